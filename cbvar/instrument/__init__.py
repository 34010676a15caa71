"""The bond, scenarios of its stock, and what holding on is worth."""
