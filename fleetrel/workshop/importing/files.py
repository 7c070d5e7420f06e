"""Importing files. However many files and rows it has, an import is stored whole or not at all."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fleetrel.common.arrays import Bools, Ints
from fleetrel.common.errors import FleetrelError
from fleetrel.ingest.basics.typed import CURRENCY_OF_WORD
from fleetrel.ingest.columns.import_columns import KINDS, kind_named
from fleetrel.ingest.columns.tables import checked
from fleetrel.ingest.columns.values import DOLLARS, Values
from fleetrel.ingest.grid.problems import refusal
from fleetrel.ingest.imports import Checked, read_file
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.layout.sources import FilePath, load
from fleetrel.ingest.survey import Survey, kind_of_data
from fleetrel.store import Database, origins
from fleetrel.store.database import settings
from fleetrel.workshop.importing import spellings
from fleetrel.workshop.importing.incoming import Incoming
from fleetrel.workshop.importing.records import RECORD_OF_KIND, check_records, store_records
from fleetrel.workshop.importing.registers import ComponentImport, VehicleImport
from fleetrel.workshop.importing.rejects import write_rejects
from fleetrel.workshop.importing.results import Imported, ImportedFile
from fleetrel.workshop.importing.sheet_notes import notes_of_file
from fleetrel.workshop.importing.work_orders import store_log

__all__ = ["Imported", "ImportedFile", "Progress", "Survey", "import_files", "kind_of", "survey"]

# Told what is being done, how many rows of it are done, and of how many (0 while that is unknown).
Progress = Callable[[str, int, int], None]
_STRAY_SHARE = 0.005
_COUNTS = ("added", "duplicates", "rejected")


class _DryRun(Exception):
    """Leaves the transaction, which rolls it back."""


def import_files(
    database: Database,
    kind: str,
    paths: FilePath | Iterable[FilePath],
    rules: Rules | None = None,
    *,
    dry_run: bool = False,
    skip_bad: bool = False,
    rejects_folder: FilePath = ".",
    progress: Progress | None = None,
    join_vehicles: bool = False,
    name_by_file: bool = False,
) -> Imported:
    """Import CSV files or workbooks (`-` is standard input) of one kind. Rows that are already stored add nothing.

    `kind` is vehicles, components, events, odometer, prices, stock, wear, intervals or movements. `rules` holds what
    the files do not show: columns, fixed values, filters and translations. A bad row raises an error that lists them
    all, unless `skip_bad`, which writes them to a new file in `rejects_folder`. In a log of free text, up to one row in
    200 is skipped in any case. A dry run does all the work and then takes it back.
    `join_vehicles` merges new vehicles whose names differ only in spacing or punctuation. With `name_by_file`, the log
    of one vehicle that is named nowhere takes the name of its file.
    """
    kind = kind_named(kind)
    rules = checked(rules or Rules(), KINDS[kind])
    tell = progress or (lambda *_: None)
    read: list[tuple[str, list[Checked]]] = []
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        tell(f"Reading {os.fspath(path)}", 0, 0)
        read.append(_read(path, kind, rules, name_by_file))
    tables = [one.table for _, of_file in read for one in of_file]

    def blocked() -> bool:
        if any(table.problems.questions for table in tables):
            return True
        return not skip_bad and not all(_is_clean_enough(of_file) for _, of_file in read)

    files: list[ImportedFile] = []
    every: list[Incoming] = []
    try:
        # Every id that the rows point at is read or made under this lock, so SQLite need not look each one up again.
        with database.writing(foreign_keys=False) as connection:
            for source, of_file in read:
                origin = origins.begin(connection, "import", kind, source)
                for one in of_file:
                    incoming = Incoming(
                        connection, one.table, origin, partial(tell, f"Storing {one.table.grid.source}")
                    )
                    every.append(incoming)
                    store = _check(incoming, one)
                    unusable = _excuse_unread(one)
                    if not blocked():
                        files.append(replace(_store(incoming, one, store, unusable, rules), _file=source))
                        if join_vehicles:
                            spellings.join_vehicles(incoming)
                        spellings.note_lookalikes(incoming)
                counts = {name: sum(getattr(file, name) for file in files if file.id == origin) for name in _COUNTS}
                origins.note(connection, origin, **counts)
            if len(files) < len(tables):
                raise FleetrelError(refusal([table.problems for table in tables]))
            if dry_run:
                raise _DryRun
            for i, table in enumerate(tables):
                if files[i].rejected:
                    files[i] = replace(files[i], rejects_file=str(write_rejects(table, Path(rejects_folder))))
    except _DryRun:
        files = [replace(file, id=None) for file in files]
    notes = [note for source, of_file in read for note in notes_of_file(source, [one.table for one in of_file])]
    return _result(kind, dry_run, files, every, notes)


def kind_of(path: FilePath, rules: Rules | None = None) -> str:
    """The kind of import that suits a file best; events if none does."""
    return kind_of_data(*load(path), rules or Rules())


def survey(path: FilePath, rules: Rules | None = None) -> Survey:
    """A file's kind, and the unit and the currency that it shows."""
    data, source = load(path)
    kind = kind_of_data(data, source, rules or Rules())
    try:
        read = read_file(data, source, kind, checked(rules or Rules(), KINDS[kind]), name_by_file=True)
    except FleetrelError:
        return Survey(kind, None, None)
    tables = [one.table for one in read]
    unit = next(filter(None, (table.unit("odometer") for table in tables)), None)
    if kind == "events" and not any((table.numbers("odometer") > 0).any() for table in tables):
        unit = "days"
    currencies = (table.unit(field.name) for table in tables for field in KINDS[kind] if field.type == "money")
    return Survey(kind, unit, next((currency for currency in currencies if currency and currency.isalpha()), None))


def _read(path: FilePath, kind: str, rules: Rules, name_by_file: bool) -> tuple[str, list[Checked]]:
    """The name under which a file is recorded, and its tables."""
    data, source = load(path)
    tables = read_file(data, source, kind, rules, name_by_file)
    return source if len(tables) > 1 else tables[0].table.grid.source, tables


def _check(incoming: Incoming, one: Checked) -> Callable[[Ints], Bools]:
    """Find the problems that only the database shows, and return the function that stores the good rows."""
    table, currency = incoming.table, settings(incoming.connection).currency
    kept = CURRENCY_OF_WORD.get(currency.casefold(), currency)
    for field in KINDS[one.kind]:
        given = table.unit(field.name) if field.type == "money" else None
        if given and given not in ("?", kept) and not ("$" in (given, kept) and {given, kept} & set(DOLLARS)):
            text = f"the amounts are in {given} and the database is in {currency}. They were not converted."
            table.problems.warn_of_column("other-currency", table.header(field.name), text)
    if not len(table):
        reason = "every row was left out" if table.filtered else "there are no rows under the header"
        table.problems.note("no-rows", f"{table.grid.source}: {reason}.")
    if one.kind not in RECORD_OF_KIND:
        return (VehicleImport if one.kind == "vehicles" else ComponentImport)(incoming).store
    if one.kind in ("stock", "prices", "movements"):
        spellings.split_shelves(incoming)
    check_records(incoming, RECORD_OF_KIND[one.kind])
    if one.log:
        return partial(store_log, incoming, one.log)
    return partial(store_records, incoming, RECORD_OF_KIND[one.kind])


def _is_clean_enough(of_file: list[Checked]) -> bool:
    """A long log in the mechanics' words always has a stray row. That is set aside, and must not hold up the rest."""
    bad = sum(int(one.table.problems.bad().sum()) for one in of_file if one.table.problems.faults)
    in_words = any(name in one.table for one in of_file for name in ("text", "task", "complaint"))
    return bad <= (_STRAY_SHARE * sum(len(one.table) for one in of_file) if in_words else 0)


def _excuse_unread(one: Checked) -> Bools:
    """The bad rows. Those that the profile filters out are not stored, and stop nothing."""
    problems = one.table.problems
    bad = problems.bad()
    if one.log and one.log.unread.any():
        # Such a row's part is not read, so what is wrong with it does not matter.
        header = one.table.header("component")
        elsewhere = replace(
            problems, faults=[fault for fault in problems.faults if fault.column != header or not header]
        )
        bad = np.where(one.log.unread, elsewhere.bad(), bad)
        problems.excuse(one.log.unread)
    return bad


def _store(
    incoming: Incoming, one: Checked, store: Callable[[Ints], Bools], unusable: Bools, rules: Rules
) -> ImportedFile:
    table = incoming.table
    good = np.flatnonzero(~unusable)
    unread = one.log.unread if one.log else np.zeros(len(table), dtype=bool)
    added = int((store(good) & ~unread[good]).sum()) if len(good) else 0
    good = good[~unread[good]]
    sample = {name: _first_values(values, good) for name, values in table.values.items()}
    if one.log:
        sample |= {name: legend for name, legend in one.log.legend.items() if legend}
    return ImportedFile(
        table.grid.source,
        incoming.origin,
        added=added,
        duplicates=len(good) - added,
        rejected=int(table.problems.bad().sum()),
        filtered=table.filtered + int(unread.sum()),
        mapping={name: table.grid.label(place) for name, place in table.columns.items()},
        fixed=dict(rules.set),
        ignored=tuple(table.grid.label(place) for place in table.ignored()),
        problems=tuple(table.problems.lines()),
        rejects_file=None,
        _sample=sample,
        _vehicle_from=one.vehicle_from,
    )


def _first_values(values: Values, rows: Ints) -> tuple[str, ...]:
    return tuple(map(values.shown, rows[values.cells.where(".")[rows]][:3]))


def _result(kind: str, dry_run: bool, files: list[ImportedFile], every: list[Incoming], notes: list[str]) -> Imported:
    def created(register: str) -> tuple[str, ...]:
        return tuple(name for incoming in every for name in incoming.created.get(register, ()))

    def stored(name: str) -> int:
        return sum(incoming.stored.get(name, 0) for incoming in every)

    return Imported(
        kind,
        dry_run,
        added=sum(file.added for file in files),
        duplicates=sum(file.duplicates for file in files),
        rejected=sum(file.rejected for file in files),
        files=tuple(files),
        new_vehicles=created("vehicle"),
        new_components=created("component"),
        new_models=created("vehicle_model"),
        warnings=tuple(notes),
        jobs=stored("job"),
        events=stored("event"),
        readings=stored("reading"),
    )
