"""Opening a database, and its read and write transactions."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from copy import copy
from pathlib import Path
from typing import Any, Self

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, inspect, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Input, Mention
from fleetrel.records.entries import Settings
from fleetrel.records.names import printable
from fleetrel.store import schema
from fleetrel.store.faults import explain, not_ours
from fleetrel.store.waiting import PatientConnection, busy_seconds, told_if_slow

DEFAULT_LOCATION = "fleetrel.db"
TELLING_TABLES = {"alembic_version", "fleet", "origin"}  # together, they make a database one of ours
_WRITE_LOCK = int.from_bytes(b"fleetrel")


class Database:
    """A fleetrel database: a SQLite file or a PostgreSQL URL. Get one from `open_database`."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        self._url = _parse(os.fspath(location or os.environ.get("FLEETREL_DB") or DEFAULT_LOCATION))
        self.path = Path(self._url.database or "") if self._url.drivername == "sqlite" else None
        self.label = str(self.path or self._url.set(drivername="postgresql", query={}).render_as_string())
        self._engine = _engine(self._url, self.path)
        self._recognised = False
        self._author = "unknown"

    def __repr__(self) -> str:
        return f"Database({self.label!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    def signed_by(self, author: str) -> Self:
        """The same database, with `author` recorded for each change that is made through it."""
        signed = copy(self)
        signed._author = printable(author)
        return signed

    def public_location(self) -> str:
        """How a command that is shown names this database. It leaves out every password."""
        if self.path:
            return str(self.path)
        url = self._url
        query = {name: value for name, value in url.query.items() if "password" not in name}
        return URL.create("postgresql", url.username, None, url.host, url.port, url.database, query).render_as_string()

    def reading(self) -> AbstractContextManager[Connection]:
        """A transaction that sees one state of the database, whoever writes meanwhile."""
        if self.path:
            # BEGIN alone would leave the wait for the lock to the first query.
            return self._transaction("BEGIN", "PRAGMA schema_version")
        # A snapshot taken during a restore would find the tables empty, so wait for that before taking one.
        waiting = ["LOCK TABLE fleet IN ACCESS SHARE MODE"] if self._recognised else []
        return self._transaction("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY", _lock_timeout(), *waiting)

    def writing(self, foreign_keys: bool = True) -> AbstractContextManager[Connection]:
        """A transaction that holds the one write lock, so that what it has checked stays true until it commits."""
        if self.path:
            return self._transaction(f"PRAGMA foreign_keys = {int(foreign_keys)}", "BEGIN IMMEDIATE")
        return self._transaction(
            "SET TRANSACTION ISOLATION LEVEL READ COMMITTED",
            _lock_timeout(),
            f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})",
        )

    @contextmanager
    def _transaction(self, *opening: str) -> Iterator[Connection]:
        driver_error = self._engine.dialect.loaded_dbapi.Error
        try:
            with self._engine.begin() as connection:
                _open(connection, opening)
                connection.info["author"] = self._author
                yield connection
        except (DBAPIError, driver_error) as error:
            secrets = [self._url.password, *(value for name, value in self._url.query.items() if "password" in name)]
            raise explain(getattr(error, "orig", error), self.label, secrets) from None

    def revision(self) -> str:
        """The format of the stored database, which must be one that this release knows."""
        if self.path and not self.path.exists():
            raise _absent(self.label)
        with self.reading() as connection:
            tables = tables_in_the_way(connection)
            if not tables:
                raise _absent(self.label)
            stored_format = None
            if TELLING_TABLES.issubset(tables):
                stored_format = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        if stored_format is None:
            raise not_ours(self.label)
        if stored_format not in schema.REVISIONS:
            raise FleetrelError(
                f"{self.label} was written by a newer fleetrel (format {stored_format}) and was left untouched. "
                "Install the newer release to open it."
            )
        self._recognised = True
        return str(stored_format)


def open_database(location: str | os.PathLike[str] | None = None) -> Database:
    """Open the database at a path or URL; by default FLEETREL_DB, else ./fleetrel.db. It never creates one."""
    database = Database(location)
    if database.revision() != schema.REVISIONS[-1]:
        raise FleetrelError(
            f"{database.label} has an older format. To bring it up to date, run ", Action("upgrade"), "."
        )
    return database


def stand_in(scratch: Path, path: Path) -> Database:
    """The database in a scratch file that will become `path`, and goes by that name in messages."""
    database = Database(scratch)
    database.label = str(path)
    return database


def tables_in_the_way(connection: Connection) -> set[str]:
    """The tables that keep a new fleet from being made here.

    A SQLite file is ours alone. On PostgreSQL, other programs' tables are welcome, unless one has a name of ours in
    the schema that new tables go into.
    """
    catalogue = inspect(connection)
    visible = set(catalogue.get_table_names())
    if connection.dialect.name == "sqlite" or TELLING_TABLES.issubset(visible):
        return visible
    beside = catalogue.get_table_names(catalogue.default_schema_name)
    return {"alembic_version", *schema.metadata.tables}.intersection(beside)


def settings(connection: Connection) -> Settings:
    row = connection.execute(select(schema.fleet)).one()
    return Settings(row.unit, row.currency, row.synthetic)


def _absent(label: str) -> FleetrelError:
    return FleetrelError(
        f"There is no database at {label}. Make one with ",
        Mention("init"),
        ", or name yours with ",
        Input("db"),
        " or FLEETREL_DB.",
    )


def _open(connection: Connection, statements: Sequence[str]) -> None:
    driver = connection.connection.driver_connection
    if isinstance(driver, PatientConnection):
        for statement in statements:
            driver.begin(statement)
        return
    with told_if_slow():
        for statement in statements:
            connection.exec_driver_sql(statement)


def _lock_timeout() -> str:
    return f"SET LOCAL lock_timeout = {int(busy_seconds() * 1000) + 1}"


def _parse(location: str) -> URL:
    # A mistyped URL must not pass for a file's name, which messages show whole.
    if not re.match(r"(?i)\W*(?:[\w+]{2,}:)+/|.*\bpassword\s*=|.*postgres.*:.*@|[^/\\]*//.*:.*@", location):
        return URL.create("sqlite", database=os.path.expanduser(location))
    try:
        url = make_url(location.strip())
    except (ArgumentError, ValueError):
        url = None
    # A bare @ in the password would spill the rest of it into the host name, and from there into messages.
    if url is None or "@" in f"{url.host}{url.database if url.host else ''}":
        raise FleetrelError(
            "The database URL cannot be read. Write postgresql://USER:PASSWORD@HOST:PORT/NAME, "
            "with @ in a password as %40."
        )
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return URL.create("sqlite", database=url.database)
    raise FleetrelError(Input("db"), " takes the path of a SQLite file or a postgresql:// URL.")


def _engine(url: URL, path: Path | None) -> Engine:
    options: dict[str, Any]
    if path:
        url = url.set(database=str(path.absolute()))
        # The driver's own transaction handling emits no BEGIN before DDL or SELECT, so it is off.
        options = {"timeout": busy_seconds(), "isolation_level": None, "factory": PatientConnection}
    else:
        # No prepared statements: behind a pooler such as PgBouncer, they outlive us on the server's connection.
        options = {"client_encoding": "utf8", "prepare_threshold": None}
        if "connect_timeout" not in url.query:
            options["connect_timeout"] = 10
    try:
        return create_engine(url, connect_args=options, poolclass=NullPool, hide_parameters=True)
    except ImportError:
        raise FleetrelError('PostgreSQL needs its driver. In the checkout, run: pip install ".[postgres]"') from None
