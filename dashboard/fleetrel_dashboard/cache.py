"""Results that are kept until somebody writes to the database. All visitors share them."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from datetime import date
from typing import Any, ParamSpec, TypeVar
from weakref import WeakValueDictionary

from fleetrel.analysis.fleet.fleet import Fleet, from_snapshot
from fleetrel.records.snapshot import Snapshot
from fleetrel.store import Database, origins
from fleetrel.store.loading import load_snapshot

P = ParamSpec("P")
T = TypeVar("T")
MOST_RESULTS = 300
MOST_DATES = 3


class Memo:
    """Remembers the latest calls. Plain arguments count by value; fleets and results, by identity."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: OrderedDict[Hashable, tuple[Any, Any]] = OrderedDict()
        self._working: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()
        self._book = threading.Lock()

    def call(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (function, *map(_key, args), *((name, _key(value)) for name, value in kwargs.items()))
        with self._book:
            work = self._working.setdefault(key, threading.Lock())
        # A second visitor waits for the first one's result. Nobody waits for a result that they did not ask for.
        with work:
            # The arguments are kept too, or another object could take over their identity.
            kept = self._recall(key) or (function(*args, **kwargs), (args, kwargs))
            with self._book:
                self._kept[key] = kept
                if len(self._kept) > self._size:
                    self._kept.popitem(last=False)
        return kept[0]

    def _recall(self, key: Hashable) -> tuple[Any, Any] | None:
        with self._book:
            if key in self._kept:
                self._kept.move_to_end(key)
            return self._kept.get(key)


def _key(value: Any) -> Hashable:
    return value if value is None or isinstance(value, str | bytes | int | float | date) else ("object", id(value))


def mark_of(database: Database) -> tuple[str, date]:
    """It changes with every write, and at midnight, when "today" moves."""
    with database.reading() as connection:
        return origins.latest(connection), date.today()


class State:
    """One state of the database."""

    def __init__(self, database: Database, mark: tuple[str, date]) -> None:
        self.mark = mark
        self.snapshot = load_snapshot(database)
        self._dates = Memo(MOST_DATES)

    def on(self, as_of: date | None) -> tuple[Fleet, Memo]:
        """The whole fleet on a date, and the results that go when it goes."""
        return self._dates.call(_dated, self.snapshot, as_of)


def _dated(snapshot: Snapshot, as_of: date | None) -> tuple[Fleet, Memo]:
    return from_snapshot(snapshot, as_of), Memo(MOST_RESULTS)


class Cache:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._state: State | None = None
        self._lock = threading.Lock()

    def state(self) -> State:
        with self._lock:
            # The mark is read first: a write between it and the load costs one more load, and is never missed.
            mark = mark_of(self._database)
            if self._state is None or self._state.mark != mark:
                self._state = None  # a large fleet is not held twice
                self._state = State(self._database, mark)
            return self._state
