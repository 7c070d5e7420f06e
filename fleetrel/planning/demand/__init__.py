"""How many replacements are to come, and how many parts to order for them."""
