"""The Alembic environment and every database format. A released migration is never edited."""
