"""The imports that were made, and taking back one of them or another change of many rows."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Mention
from fleetrel.common.notes import Note
from fleetrel.records.entries import Vehicle
from fleetrel.store import Database, imported, origins, registers, undoing
from fleetrel.workshop.jobs import teaching
from fleetrel.workshop.jobs.events import read_all_again

if TYPE_CHECKING:
    from sqlalchemy import Connection

_UNDOABLE = ("import", "teach", "adopt", "schedule", "order", "receive", "cancel", "count")


@dataclass(frozen=True)
class PastImport:
    id: int
    kind: str
    source: str
    author: str
    imported_at: datetime  # UTC
    added: int
    duplicates: int
    rejected: int
    undone: bool


@dataclass(frozen=True)
class Imports:
    imports: tuple[PastImport, ...]


@dataclass(frozen=True)
class Undone:
    id: int
    kind: str
    source: str
    voided: int
    removed_vehicles: tuple[str, ...]
    removed_components: tuple[str, ...]
    warnings: tuple[str, ...]
    _imported: bool = True  # False for a change that came from no file of records


def list_imports(database: Database) -> Imports:
    """Every import and every teaching, oldest first, undone ones included."""
    with database.reading() as connection:
        changes = origins.load(connection).values()
    return Imports(tuple(_past(origin) for origin in changes if origin.action in ("import", "teach")))


def undo_import(database: Database, number: int | str) -> Undone:
    """Void all that an import, a teaching or another change of many rows brought. Nothing is erased."""
    number = int(number)
    with database.writing() as connection:
        changes = {n: origin for n, origin in origins.load(connection).items() if origin.action in _UNDOABLE}
        if number not in changes:
            raise FleetrelError(f"There is no import {number}. ", Mention("imports"), " lists them.")
        change = changes[number]
        noun = "import" if change.action == "import" else "change"
        if change.undone_by:
            remedy = " To bring its rows back, import the file again." if change.source else ""
            raise FleetrelError(f"{noun.capitalize()} {number} is already undone.{remedy}")
        undo = origins.begin(connection, "undo", f"{noun} {number}")
        if change.action == "teach":
            return _undo_teaching(connection, _past(change), undo)
        undone = _undo_records(connection, _past(change), undo)
    later = [
        str(other.id)
        for other in changes.values()
        if other.id > number and other.action == "import" and other.subject == change.subject
        if other.duplicates and not other.undone_by
    ]
    notes = list(undone.warnings)
    if later and undone.voided:
        sentence = (
            f"Later imports ({phrases.listing(later)}) skipped rows that were already stored, perhaps by this one."
        )
        notes.append(Note("later-imports", sentence, "Import their files again to restore any such rows."))
    return replace(undone, warnings=tuple(notes), _imported=change.action == "import")


def _undo_teaching(connection: "Connection", past: PastImport, undo: int) -> Undone:
    voided = undoing.void_words(connection, past.id, undo)
    changes = read_all_again(connection, undo)
    notes = [Note("read-again", f"The jobs were read again. {teaching.in_words(changes)}")]
    notes += teaching.notes(replace(changes, removed_components=[]))
    removed = tuple(changes.removed_components)
    return Undone(past.id, past.kind, past.source, voided + changes.voided, (), removed, tuple(notes), _imported=False)


def _undo_records(connection: "Connection", past: PastImport, undo: int) -> Undone:
    before = registers.vehicles(connection) if past.kind == "vehicles" else []
    corrected = undoing.corrected(connection, past.id)
    voided = undoing.void_import(connection, past.id, undo)
    read_later = undoing.void_later_readings(connection, undo)
    if before:
        _refuse_a_change_of_unit(connection, before, past.id)
    vehicles, components, _ = (
        undoing.withdraw_unused(connection, register, past.id, undo)
        for register in ("vehicle", "component", "vehicle_model")
    )
    for entry in sorted(set(read_later)):
        if name := registers.withdraw_if_unused(connection, "component", entry, undo):
            components.append(name)
    notes = []
    if corrected:
        sentence = f"{phrases.count(corrected, 'record')} of it had been voided or amended by hand."
        notes.append(Note("corrections-stand", f"{sentence} Those corrections stand."))
    voided += len(read_later)
    return Undone(past.id, past.kind, past.source, voided, tuple(vehicles), tuple(components), tuple(notes))


def _refuse_a_change_of_unit(connection: "Connection", before: list[Vehicle], number: int) -> None:
    unit_now = {vehicle.id: vehicle.unit for vehicle in registers.vehicles(connection)}
    measured = imported.measured_vehicles(connection)
    for vehicle in before:
        if vehicle.id in measured and unit_now[vehicle.id] != vehicle.unit:
            raise FleetrelError(
                f'Undoing import {number} would turn the stored readings of "{vehicle.name}" from {vehicle.unit} into '
                f"{unit_now[vehicle.id]}. Nothing was changed. Undo the imports of those readings first, or correct "
                "the vehicles by importing a corrected file."
            )


def _past(origin: origins.Origin) -> PastImport:
    kind, source = origin.subject, origin.source or ""
    if origin.action != "import":
        kind, source = "words" if origin.action == "teach" else origin.action, source or origin.subject
    counts = (origin.added or 0, origin.duplicates or 0, origin.rejected or 0)
    when = origin.recorded_at.replace(microsecond=0)
    return PastImport(origin.id, kind, source, origin.author, when, *counts, origin.undone_by is not None)
