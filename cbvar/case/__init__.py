"""A case (prices, bond and settings), and its forms as a file and as a link."""
