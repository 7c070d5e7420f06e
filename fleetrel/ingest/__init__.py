"""A user's file -> checked records and problems."""
