"""What is worked out from a case: the decision, sweeps and evidence."""
