"""Creating a database and bringing it to the current format. Alembic alone makes tables."""

import os
import re
from importlib.resources import files
from itertools import count
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection, insert, inspect

from fleetrel.common.errors import FleetrelError
from fleetrel.common.files import replacing
from fleetrel.common.messages import Input
from fleetrel.records.units import parse_unit
from fleetrel.store import schema
from fleetrel.store.database import TELLING_TABLES, Database, stand_in, tables_in_the_way

SCRIPTS = files("fleetrel_migrations")


def migrate(connection: Connection, revision: str = "head") -> None:
    """Run migrations inside the caller's transaction.

    Open it with foreign keys off: SQLite rebuilds a table by dropping it, which would take its children's rows.
    """
    # A new fleet must not take another program's Alembic table, further down the search path, for its own.
    is_new = connection.dialect.name != "sqlite" and not tables_in_the_way(connection)
    home = inspect(connection).default_schema_name if is_new else None
    config = Config(attributes={"connection": connection, "version_table_schema": home})
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    command.upgrade(config, revision)
    check_links(connection)


def check_links(connection: Connection) -> None:
    """What SQLite's foreign keys would have checked, had they been on."""
    if connection.dialect.name == "sqlite" and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise FleetrelError("The database has records that point at missing ones. Nothing was changed.")


def create_database(
    location: str | os.PathLike[str] | None = None, unit: str = "km", currency: str = "USD", synthetic: bool = False
) -> Database:
    """Create an empty database. An existing one is never touched."""
    currency = currency.strip()
    if not re.fullmatch(r"[^\W\d_]{1,8}|[$€£₽¥₸₴]", currency):
        raise FleetrelError(f'"{currency}" is not a currency. Use a code such as USD, EUR or RUB.')
    row = {"id": 1, "unit": parse_unit(unit), "currency": currency.upper(), "synthetic": synthetic}
    database = Database(location)

    def build(target: Database) -> None:
        with target.writing(foreign_keys=False) as connection:
            taken = tables_in_the_way(connection)
            if taken and not database.path and not TELLING_TABLES.issubset(taken):
                raise FleetrelError(
                    f'{database.label} has another program\'s table "{min(taken)}", a name that fleetrel needs. '
                    "Use another database, or a schema that comes first on this user's search path."
                )
            if taken:
                raise FleetrelError(
                    f"{database.label} already exists and was left as it is. Name another with ", Input("db"), "."
                )
            migrate(connection)
            connection.execute(insert(schema.fleet), row)

    if database.path and not database.path.exists():
        with replacing(database.path) as scratch:
            build(stand_in(scratch, database.path))
            set_journal_aside(database.path)
    else:
        build(database)
    return database


def set_journal_aside(path: Path) -> None:
    """A journal that outlived its database would be played back into the next file of that name, and ruin it."""
    for ending in ("journal", "wal"):
        journal = Path(f"{os.path.realpath(path)}-{ending}")
        if journal.exists():
            journal.replace(free_name(journal, "old"))


def free_name(path: Path, ending: str) -> Path:
    """`path` with an ending added, and a number too if that name is taken."""
    names = (Path(f"{path}.{ending}" if n == 1 else f"{path}.{n}.{ending}") for n in count(1))
    return next(name for name in names if not name.exists())
