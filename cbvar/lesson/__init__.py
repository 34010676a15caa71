"""What a class needs to follow and check a decision."""
