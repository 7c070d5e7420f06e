"""Creating a database and bringing it to the current format. Alembic alone makes tables."""

import os
import re
from importlib.resources import files

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection, insert, inspect

from fleetrel.errors import FleetrelError
from fleetrel.files import replacing
from fleetrel.store import schema
from fleetrel.store.database import Database
from fleetrel.units import parse_unit


def migrate(connection: Connection, revision: str = "head") -> None:
    """Run migrations inside the caller's transaction.

    Open it with foreign keys off: SQLite rebuilds a table by dropping it, which would take its children's rows.
    """
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("fleetrel_migrations")).replace("%", "%%"))
    command.upgrade(config, revision)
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
            if inspect(connection).get_table_names():
                raise FleetrelError(f"{database.label} already exists and was left as it is. Name another with --db.")
            migrate(connection)
            connection.execute(insert(schema.fleet), row)

    if database.path and not database.path.exists():
        with replacing(database.path) as scratch:
            build(Database(scratch))
    else:
        build(database)
    return database
