"""Visitors take turns at the costly work.

NumPy gives up Python's global lock in each small step of a lattice, and then waits behind every
other busy thread to get it back. In a full room that starves the contract's visitors.
"""

import threading

ONE_AT_A_TIME = threading.RLock()
