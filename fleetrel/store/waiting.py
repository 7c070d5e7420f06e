"""Waiting for another user's lock. A wait that lasts is told to the log, which the command line shows."""

import logging
import os
import re
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Timer

from fleetrel.common.errors import FleetrelError

BUSY_SECONDS = 120.0
QUIET_SECONDS = 1.0
_log = logging.getLogger(__name__)


def busy_seconds() -> float:
    text = os.environ.get("FLEETREL_BUSY_SECONDS", str(BUSY_SECONDS))
    if not re.fullmatch(r"\d{1,5}(\.\d+)?", text):
        raise FleetrelError(f'FLEETREL_BUSY_SECONDS is "{text}". Set it to a number of seconds.')
    return float(text)


def _tell() -> None:
    _log.info(
        "Waiting up to %g s: another program, such as an import or a backup, is using the database.", busy_seconds()
    )


@contextmanager
def told_if_slow() -> Iterator[None]:
    """Around statements that take time only when they queue for a lock."""
    timer = Timer(QUIET_SECONDS, _tell)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


class PatientConnection(sqlite3.Connection):
    """Waits in short turns, as SQLite's own wait says nothing and is deaf to Ctrl-C.

    It waits only to begin and to commit. In between, SQLite wants a lock just to spill its cache into the file. When
    a reader is in the way, it gives that up at once and keeps the pages in memory.
    """

    def begin(self, statement: str) -> None:
        self._persist(lambda: self.execute(statement).fetchall())

    def commit(self) -> None:
        self._persist(super().commit)

    def _persist(self, step: Callable[[], object]) -> None:
        start, limit, told = time.monotonic(), busy_seconds(), False
        self.execute("PRAGMA busy_timeout = 100")
        while True:
            try:
                step()
                break
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - start
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or waited >= limit:
                    raise
                if waited >= QUIET_SECONDS and not told:
                    _tell()
                    told = True
        self.execute("PRAGMA busy_timeout = 0")
