"""What the running server shares with its pages. It stays in this process, as a database's URL may hold a password."""

from dataclasses import dataclass, field

from fleetrel.store import Database
from fleetrel_dashboard.access import SignIn, Visitors


@dataclass(frozen=True)
class Site:
    database: Database
    sign_in: SignIn = field(default_factory=SignIn)
    visitors: Visitors = field(default_factory=Visitors)


current: Site | None = None
