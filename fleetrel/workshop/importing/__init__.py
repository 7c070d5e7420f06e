"""Storing a file's rows. `files.py` is the way in."""
