"""One function for each question that a user asks. Each takes an open database and returns a frozen result."""
