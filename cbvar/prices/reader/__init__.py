"""Reading closes from files and pasted cells.

Bytes become sheets (`containers`). A sheet's first rows, as they stand or in other `arrangements`,
give tables (`layout`) with `columns`, and the best table is taken (`tables`). Its chosen columns
(`choice`) are read in full (`rows`, `stocks`, `dates`, `numbers`), and reduced to one close a day
(`closes`).
"""
