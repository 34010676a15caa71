"""Reading closes from files and pasted cells.

Bytes become sheets (`containers`); a sheet's first rows give its table (`layout`) and
its `columns`; the chosen ones (`choice`) are read in full (`rows`, `stocks`, `dates`, `numbers`),
and reduced to one close a day (`closes`).
"""
