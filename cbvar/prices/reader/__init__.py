"""Reading closes from files and pasted cells.

Bytes become sheets (`containers`); a sheet's first rows give its layout (`layout`); the chosen
columns (`choice`) are then read in full (`rows`, `dates`, `numbers`).
"""
