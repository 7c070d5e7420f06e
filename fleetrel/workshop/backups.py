"""Backing up, restoring and upgrading. Each leaves all of its work or none."""

import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from fleetrel.common.errors import FleetrelError
from fleetrel.common.files import replacing
from fleetrel.common.messages import Input
from fleetrel.common.phrases import count
from fleetrel.store import Database, copies, registers, rows, schema
from fleetrel.store.database import stand_in, tables_in_the_way
from fleetrel.store.migrate import free_name, migrate, set_journal_aside

Location = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Kept:
    """`copy` is the file that was written to keep data safe, if one was."""

    verdict: str
    copy: str | None = None


class HoldsData(FleetrelError):
    """A restore that would replace records, and was not told to."""


def backup(database: Database, file: str | os.PathLike[str], force: bool = False) -> Kept:
    """Write one consistent state to `file`, corrections and origins included, while others go on working.

    An earlier backup of that name is replaced once the new one is whole. Any other file needs `force`.
    """
    path = Path(file)
    database.revision()
    if _same_file(path, database):
        raise FleetrelError(f"{path} is the database itself. Give the backup another name.")
    if path.is_file() and path.stat().st_size and not force and not copies.is_backup(path):
        raise FleetrelError(
            f"{path} is there already and is not a backup. Give another name, or ", Input("force"), " to replace it."
        )
    copies.write_copy(database, path)
    return Kept(f"Backed up {database.label} to {path}, and verified the copy.", str(path))


def restore(file: str | os.PathLike[str], location: Location = None, force: bool = False) -> Kept:
    """Verify a backup and load it into the database at `location`, on either engine.

    A database that holds records needs `force`, and is first backed up itself.
    """
    path, target = Path(file), Database(location)
    revision = copies.verify(path)
    if _same_file(path, target):
        raise FleetrelError(f"{path} is the database itself. Name the one to restore into with ", Input("db"), ".")
    with tempfile.TemporaryDirectory(prefix="fleetrel-") as folder:
        source = Database(path)
        if revision != schema.REVISIONS[-1]:
            copies.write_copy(source, Path(folder, "older.db"))
            source = Database(Path(folder, "older.db"))
            with source.writing(foreign_keys=False) as connection:
                migrate(connection)
        if target.path and (not target.path.exists() or copies.is_damaged(target)):
            kept = _restore_as_new_file(source, target.path, force)
        else:
            kept = _restore_in_place(source, target, force)
    with target.reading() as connection:
        held = [count(len(registers.live_names(connection, "vehicle")), "vehicle")]
        held += [count(rows.summary(connection, table)[0], table) for table in ("event", "reading")]
    verdict = f"Restored {path} to {target.label}: {', '.join(held)}."
    return Kept(f"{verdict} What was there before is in {kept}.", str(kept)) if kept else Kept(verdict)


def _restore_as_new_file(source: Database, path: Path, force: bool) -> Path | None:
    if path.exists() and not force:
        raise HoldsData(
            f"{path} is there, though damaged. To set it aside and restore in its place, add ", Input("force"), "."
        )
    kept = free_name(path, "damaged") if path.exists() else None
    with replacing(path) as scratch:
        with source.reading() as reading, stand_in(scratch, path).writing(foreign_keys=False) as writing:
            copies.fill(writing, reading)
        if kept:
            shutil.copy2(path, kept)
        set_journal_aside(path)
    return kept


def _restore_in_place(source: Database, target: Database, force: bool) -> Path | None:
    """In one transaction, so that other users see the old records or the new."""
    with target.reading() as connection:
        in_use = tables_in_the_way(connection)
    if in_use:
        target.revision()  # refuses another program's database, and a newer format
    kept = None
    with source.reading() as reading, target.writing(foreign_keys=False) as writing:
        if copies.has_data(writing):
            if not force:
                raise HoldsData(
                    f"{target.label} already holds records, and was left as it is. Restore into another with ",
                    Input("db"),
                    ", or add ",
                    Input("force"),
                    " to replace them.",
                )
            kept = _safety_copy(target, "before-restore")
        copies.fill(writing, reading)
    return kept


def upgrade(location: Location = None) -> Kept:
    """Bring a database to the current format, in one transaction. A SQLite file is backed up first."""
    database, current = Database(location), schema.REVISIONS[-1]
    if (revision := database.revision()) == current:
        return Kept(f"{database.label} is up to date (format {current}).")
    with database.writing(foreign_keys=False) as connection:
        # Under the write lock, so that the copy lacks no record.
        kept = _safety_copy(database, f"format-{revision}") if database.path else None
        migrate(connection)
    verdict = f"Upgraded {database.label} from format {revision} to {current}."
    return Kept(f"{verdict} The old file is kept as {kept}.", str(kept)) if kept else Kept(verdict)


def _safety_copy(database: Database, occasion: str) -> Path:
    """Beside a SQLite file; for PostgreSQL, in the current folder."""
    path = free_name(Path(f"{database.path or 'fleetrel'}.{occasion}"), "bak")
    copies.write_copy(database, path)
    return path


def _same_file(path: Path, database: Database) -> bool:
    return bool(database.path and database.path.exists() and path.exists() and path.samefile(database.path))
