"""What the running server shares with its pages. It stays in this process, as a database's URL may hold a password."""

from concurrent.futures import Executor

from fleetrel.store import Database
from fleetrel_dashboard.access import SignIn, Visitors
from fleetrel_dashboard.cache import Cache


class Site:
    def __init__(self, database: Database, sign_in: SignIn, pool: Executor | None = None) -> None:
        self.database, self.sign_in, self.pool = database, sign_in, pool
        self.visitors, self.cache = Visitors(), Cache(database)


current: Site | None = None
