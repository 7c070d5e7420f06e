"""Whole copies of a database. A backup is a SQLite file of the same format, whichever engine it came from."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Date, DateTime, MetaData, Table, delete, select

from fleetrel.common.errors import FleetrelError
from fleetrel.common.files import is_sqlite, replacing
from fleetrel.common.messages import Mention
from fleetrel.store import bulk, schema
from fleetrel.store.database import Database, stand_in, tables_in_the_way
from fleetrel.store.faults import Damaged
from fleetrel.store.migrate import check_links, migrate, set_journal_aside

# Places in SQLite's 100-byte header: its count of writes, and the two fields that it leaves to applications.
_HEADER, _WRITES, _CHECKSUM, _SEALED_AT = 100, slice(24, 28), slice(60, 64), slice(68, 72)
_JOURNAL_MODE, _WAL = 18, 2


def write_copy(database: Database, path: Path) -> None:
    """Copy one consistent state to a file, which takes its place once it is verified and sealed with a checksum."""
    with replacing(path) as scratch:
        _write_sealed(database, scratch, stand_in(scratch, path))
        set_journal_aside(path)


def _write_sealed(database: Database, path: Path, written: Database) -> None:
    revision = database.revision()
    with database.reading() as source:
        if database.path:
            # This read takes the shared lock, which keeps writers from committing until the copy is done.
            source.exec_driver_sql("SELECT count(*) FROM sqlite_master").one()
            driver: Any = source.connection.driver_connection
            try:
                with closing(sqlite3.connect(path)) as copy:
                    driver.backup(copy)
                    # A copy of a WAL database is one too, and in that mode SQLite does not count its writes.
                    copy.execute("PRAGMA journal_mode = DELETE")
            except sqlite3.Error as error:
                raise OSError(str(error)) from None
        else:
            with written.writing(foreign_keys=False) as target:
                migrate(target, revision)
                _copy_rows(source, target)
    if fault := _fault(written):
        raise FleetrelError(f"{database.label} is damaged ({fault}), so no backup was made. Restore an earlier one.")
    _seal(path)


def _seal(path: Path) -> None:
    header = _header(path)
    header[_CHECKSUM], header[_SEALED_AT] = _checksum(path), header[_WRITES]
    with path.open("rb+") as file:
        file.write(header)


def is_backup(path: Path) -> bool:
    """Whether a file is a backup that nothing has written to since."""
    if not is_sqlite(path):
        return False
    header = _header(path)
    if header[_JOURNAL_MODE] == _WAL:
        log = Path(f"{os.path.realpath(path)}-wal")
        return header[_CHECKSUM] == _checksum(path) and not (log.exists() and log.stat().st_size)
    return header[_SEALED_AT] == header[_WRITES]


def verify(path: Path) -> str:
    """The format of a backup or of a plain copy of a database, once it has proved to be whole."""
    if not path.is_file():
        raise FleetrelError(f"There is no file {path}. Give the name of a backup.")
    if not is_sqlite(path):
        raise FleetrelError(f"{path} is not a fleetrel backup. Give a file that ", Mention("backup"), " wrote.")
    altered = is_backup(path) and _header(path)[_CHECKSUM] != _checksum(path)
    if fault := "its checksum is wrong" if altered else _fault(Database(path)):
        raise FleetrelError(f"{path} is damaged ({fault}). Nothing was restored. Use another backup.")
    return Database(path).revision()


def is_damaged(database: Database) -> bool:
    """Whether a SQLite file is past reading whole."""
    return bool(database.path and is_sqlite(database.path) and _fault(database))


def has_data(connection: Connection) -> bool:
    if not tables_in_the_way(connection):
        return False
    return connection.execute(select(schema.origin.c.id).limit(1)).first() is not None


def fill(target: Connection, source: Connection) -> None:
    """Make the target hold exactly the source's rows. The source has the current format; open SQLite without keys."""
    migrate(target)
    tables = _tables(source)
    if target.dialect.name == "sqlite":
        for table in tables:
            target.execute(delete(table))
    else:
        # Every reader takes this lock first, so each ends before the restore or begins after it.
        target.exec_driver_sql("LOCK TABLE fleet")
        # Emptied and not dropped, so that other users keep their permissions.
        target.exec_driver_sql(f"TRUNCATE {', '.join(map(target.dialect.identifier_preparer.format_table, tables))}")
    _copy_rows(source, target)
    check_links(target)


def _tables(sqlite: Connection) -> list[Table]:
    """The tables of whichever format a SQLite file has, parents first."""
    metadata = MetaData()
    metadata.reflect(sqlite)
    return [table for table in metadata.sorted_tables if table.name != "alembic_version"]


def _copy_rows(source: Connection, target: Connection) -> None:
    for table in _tables(source if source.dialect.name == "sqlite" else target):
        bulk.insert_rows(target, table.name, table.c.keys(), _rows(source, table))


def _rows(source: Connection, table: Table) -> Iterator[Any]:
    """Rows with their dates as text in SQLite's form, which PostgreSQL reads too."""
    dated = [i for i, column in enumerate(table.c) if isinstance(column.type, Date | DateTime)]
    for chunk in bulk.chunks(source, str(select(table).order_by(*table.primary_key).compile(source))):
        if source.dialect.name == "sqlite":
            yield from chunk
            continue
        for row in map(list, chunk):
            for i in dated:
                row[i] = _as_text(row[i])
            yield row


def _as_text(when: date | None) -> str | None:
    if isinstance(when, datetime):
        return when.isoformat(" ", "microseconds")
    return when.isoformat() if when else None


def _fault(database: Database) -> str | None:
    try:
        with database.reading() as connection:
            verdict = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()
            orphan = connection.exec_driver_sql("PRAGMA foreign_key_check").first()
    except Damaged:
        verdict = None
    return "parts of it cannot be read" if verdict != "ok" else "records point at missing ones" if orphan else None


def _header(path: Path) -> bytearray:
    with path.open("rb") as file:
        return bytearray(file.read(_HEADER))


def _checksum(path: Path) -> bytes:
    total = 0
    with path.open("rb") as file:
        file.seek(_HEADER)
        while block := file.read(1 << 20):
            total = zlib.crc32(block, total)
    return total.to_bytes(4)
