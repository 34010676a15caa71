"""The bond: its terms and clauses, what they pay, and what it is worth."""
