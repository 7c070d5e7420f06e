"""Schema, connections, writes and queries: the only SQL."""

from fleetrel.store.database import Database, open_database

__all__ = ["Database", "open_database"]
