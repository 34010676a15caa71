"""A case in; numbers and typed findings out. `decide.py` is the way in."""
