"""Storing a file's rows. `common/files.py` is the way in."""
