"""The pages. Each is a script that chooses, calls an analysis and shows its result."""
