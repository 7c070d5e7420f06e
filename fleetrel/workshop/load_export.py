"""Loading a folder that `export` wrote into a new database, with each event under its job.

The registers, readings, prices and wear go through `import`. The other files refer to each other, and are read here.
"""

import csv
import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Input, Mention
from fleetrel.common.phrases import count, listing
from fleetrel.ingest.grid.cells import unguarded
from fleetrel.records import exported, kinds, names
from fleetrel.records.amounts import LARGEST_NUMBER
from fleetrel.records.fields import LINK, Field
from fleetrel.records.job_lines import from_json
from fleetrel.store import Database, job_lines, origins, registers, rows, taught_phrases
from fleetrel.store.database import settings
from fleetrel.workshop.importing.files import import_files
from fleetrel.workshop.jobs.teaching import read_words
from fleetrel.workshop.replies import Reply

if TYPE_CHECKING:
    from sqlalchemy import Connection

_LINKED = ("jobs", "events", "stock", "intervals", "movements")
_IMPORTED = [file for file in kinds.IMPORTED if file not in _LINKED]
_STRUCK_FIELDS = [kinds.EVENT[name] for name in ("vehicle", "component", "position")]
_LONGEST_CELL = 10_000_000

Row = dict[str, Any]


def load_export(database: Database, folder: str | os.PathLike[str], dry_run: bool = False) -> Reply:
    """Load an export. The database must have no records yet, so nothing can be doubled."""
    path = Path(folder)
    if not exported.is_export(path):
        raise FleetrelError(
            f"{path} is not a folder that ", Mention("export"), f" wrote: it has no such {exported.GUIDE}."
        )
    with database.reading() as connection:
        _check_new(connection, path)
    # These are read first, so that a fault in one of them stores nothing.
    linked = {kind: _read(path / f"{kind}.csv", kinds.RECORDS[exported.TABLES[kind]].stored) for kind in _LINKED}
    struck = _read(path / f"{exported.STRUCK}.csv", _STRUCK_FIELDS)
    _check_links(path, linked, struck)
    taught = read_words(path / "words.csv")[1] if _has_rows(path / "words.csv") else []
    sizes = {kind: len(records) for kind, records in linked.items()} | {"words": len(taught)}
    for kind in _IMPORTED:
        if _has_rows(file := path / f"{kind}.csv"):
            sizes[kind] = import_files(database, kind, file, dry_run=dry_run).added
    if not dry_run:
        with database.writing() as connection:
            if taught:
                origin = origins.begin(connection, "teach", "words", str(path / "words.csv"))
                taught_phrases.add(connection, [(word, None) for word in taught], origin)
            _store(connection, path, linked, struck)
    said = listing([f"{size:,} in {kind}.csv" for kind, size in sizes.items() if size], 12)
    total = count(sum(sizes.values()), "row")
    return Reply(f"{'Would load' if dry_run else 'Loaded'} {total} from {path}{': ' if said else ''}{said}.")


def _check_new(connection: "Connection", path: Path) -> None:
    if any(rows.summary(connection, exported.TABLES[kind])[0] for kind in _LINKED):
        raise FleetrelError(
            f"This database already has records, which {path} would double. Nothing was imported. Load the folder "
            "into a new one: ",
            Mention("start", Blank("FOLDER")),
            ", with another ",
            Input("db"),
            ".",
        )
    fleet, (unit, currency) = settings(connection), exported.settings(path)
    if (fleet.unit, fleet.currency) != (unit, currency):
        raise FleetrelError(
            f"{path} is in {unit} and {currency}, and this database in {fleet.unit} and {fleet.currency}. "
            f"Nothing was imported. {exported.GUIDE} there has the command that creates the right one."
        )


def _has_rows(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as lines:
        return bool(lines.readline() and lines.readline())


def _read(file: Path, fields: Sequence[Field]) -> list[Row]:
    """A file's rows, each with all of the `fields`, the columns that link it, and its `source_row`."""
    if not file.is_file():
        return []
    needed = [field.name for field in fields if field.required]
    parsers = {field.name: _parser(field) for field in fields}
    parsers |= {name: _PARSERS[kind] for name, kind in exported.LINKS.items()}

    csv.field_size_limit(_LONGEST_CELL)
    records = []
    try:
        with file.open(encoding="utf-8-sig", newline="") as lines:
            for number, cells in enumerate(csv.DictReader(lines), 2):
                row: Row = {"source_row": number}
                for name, parse in parsers.items():
                    try:
                        row[name] = parse(cells[name]) if cells.get(name) else None
                    except (ValueError, ArithmeticError, KeyError, FleetrelError):
                        raise _not_as_exported(file, number, f'"{cells[name][:60]}" is no {name}') from None
                if missing := [name for name in needed if row[name] is None]:
                    raise _not_as_exported(file, number, f"it has no {missing[0]}")
                if file.stem == "events" and row["date"] is None and row["odometer"] is None:
                    raise _not_as_exported(file, number, "it has neither a date nor an odometer")
                records.append(row)
    except (UnicodeDecodeError, csv.Error):
        raise _not_as_exported(file, len(records) + 2, "it is not CSV in UTF-8") from None
    return records


def _parser(field: Field) -> Callable[[str], Any]:
    if field.choices:
        return lambda text: names.pick(text, field.choices, field.name)
    return _PARSERS[str if field.type is LINK else field.type.python]


def _number(text: str) -> Decimal:
    number = Decimal(text)
    if not abs(number) <= LARGEST_NUMBER:
        raise ValueError(text)
    return number


_PARSERS: dict[type, Callable[[str], Any]] = {
    str: lambda text: names.printable(unguarded(text) if text.startswith("'") else text),
    int: int,
    float: lambda text: float(_number(text)),
    Decimal: _number,
    date: date.fromisoformat,
    tuple: from_json,
    bool: {"yes": True, "no": False}.__getitem__,
}


def _not_as_exported(file: Path, row: int, problem: str) -> FleetrelError:
    return FleetrelError(
        f"{file}, row {row}: {problem}. Nothing was imported. The file is not as it was exported: export it again."
    )


def _check_links(path: Path, linked: dict[str, list[Row]], struck: list[Row]) -> None:
    jobs = {(job["job_record"], job["vehicle"]) for job in linked["jobs"]}
    under_jobs = [("events", event) for event in linked["events"] if event["job_record"]]
    for kind, row in under_jobs + [(exported.STRUCK, part) for part in struck]:
        if (row["job_record"], row["vehicle"]) not in jobs:
            raise _not_as_exported(path / f"{kind}.csv", row["source_row"], "its job is not in jobs.csv")


def _store(connection: "Connection", path: Path, linked: dict[str, list[Row]], struck: list[Row]) -> None:
    def begin(kind: str, action: str = "import") -> int:
        return origins.begin(connection, action, kind, str(path / f"{kind}.csv"))

    job_numbers: dict[str, int] = {}

    def add(kind: str, records: list[Row], origin: int) -> list[int]:
        table = exported.TABLES[kind]
        for register in ("vehicle", "component"):
            if register in records[0]:
                ids, _ = registers.ensure(connection, register, [row[register] for row in records], origin)
                for row, entry in zip(records, ids, strict=True):
                    row[f"{register}_id"] = entry
        columns = [*kinds.RECORDS[table].columns, "source_row"]
        if table == "event":
            columns += ["job_number", "from_text"]
            records = [row | {"job_number": job_numbers.get(row["job_record"])} for row in records]
        return rows.add_all(connection, table, [{name: row.get(name) for name in columns} for row in records], origin)

    # Jobs and most events come in one import. The rest counts in its order of entry, which `entry` gives.
    jobs, events = linked["jobs"], [event for event in linked["events"] if event["entry"] is None]
    if jobs or events:
        origin = begin("events")
        origins.note(connection, origin, added=len(jobs) + len(events))
        if jobs:
            numbered = list(zip(jobs, add("jobs", jobs, origin), strict=True))
            job_numbers |= {job["job_record"]: number for job, number in numbered}
            job_lines.add(connection, [((job["vehicle_id"], number), job["lines"] or ()) for job, number in numbered])
        if events:
            add("events", events, origin)
    by_entry: dict[tuple[int, bool, str], list[Row]] = defaultdict(list)
    for kind in ("stock", "intervals", "movements"):
        for row in linked[kind]:
            by_entry[row["entry"] or 0, False, kind].append(row)
    for event in linked["events"]:
        if event["entry"] is not None:
            by_entry[event["entry"], True, "events"].append(event)
    for (_, after_a_count, kind), records in sorted(by_entry.items()):
        action = "import"
        if after_a_count:
            action = "log"
        elif records[0]["typed"]:
            action = "count"
        origin = begin(kind, action)
        origins.note(connection, origin, added=len(add(kind, records, origin)))

    # A part that was voided by hand is stored and voided again, so that teaching does not bring it back.
    job_of = {job["job_record"]: job for job in jobs}
    for part in struck:
        job, origin = job_of[part["job_record"]], begin(exported.STRUCK, "amend")
        part |= {"date": job["date"], "odometer": job["odometer"], "kind": "failure", "from_text": True}
        (number,) = add("events", [part], origin)
        stored = rows.get(connection, f"E{part['vehicle_id']}.{number}")
        voiding = origins.begin(connection, "void", stored.reference)
        rows.void(connection, stored, voiding)
        registers.withdraw_if_unused(connection, "component", part["component_id"], voiding)
