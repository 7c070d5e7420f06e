"""From a user's file and rules to the tables in it that are to be read."""
