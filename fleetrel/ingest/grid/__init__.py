"""A table as text: its cells, its header, and the problems found in it."""
