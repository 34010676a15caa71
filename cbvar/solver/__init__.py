"""The optimisation, on NumPy arrays and numbers. It knows no dates, tickers or currencies."""
