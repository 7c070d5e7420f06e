"""What every stage of reading a file needs: its limits, a typed number, and what a column may hold."""
