"""What the plan advises for each part, what that is worth, and how it is said."""
