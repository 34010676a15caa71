"""Closing prices: from files, from Yahoo, or simulated."""
