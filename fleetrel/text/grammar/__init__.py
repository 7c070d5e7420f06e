"""How the known words of a text form clauses, and which verb goes with which part."""
