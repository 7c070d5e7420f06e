"""When to replace: the best age of a part, the steps that group the work, and when a schedule falls due."""
