"""The live records as plain CSV files with the standard columns, which `import` reads back to the same lives."""

import csv
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.files import replacing
from fleetrel.common.messages import Action, Input
from fleetrel.common.phrases import count, unmistakable
from fleetrel.ingest.grid.cells import literal
from fleetrel.records import exported, kinds, names
from fleetrel.records.entries import Count, Interval, Movement
from fleetrel.records.exported import GUIDE, OPENING, STRUCK, TABLES, is_export
from fleetrel.records.fields import RecordKind
from fleetrel.records.job_lines import to_json
from fleetrel.records.kinds import reference
from fleetrel.store import Database, job_lines, registers, rows, stock_and_intervals, taught_phrases
from fleetrel.store.database import settings

if TYPE_CHECKING:
    from sqlalchemy import Connection

# A fleet with any of these is loaded as a whole, since they refer to its other records.
_ONLY_AS_A_WHOLE = ("jobs", "intervals", "movements", "words")
_VEHICLE = [field.name for field in kinds.VEHICLE.fields]
_COMPONENT = [field.name for field in kinds.COMPONENT.stored]  # prices have a file of their own


@dataclass(frozen=True)
class Exported:
    """`rows` counts the rows of each file, by the kind of import that reads it."""

    verdict: str
    folder: str
    rows: dict[str, int]


def export(database: Database, folder: str | os.PathLike[str], force: bool = False) -> Exported:
    """Write one state of the live records to `folder`. Only `force` replaces files that no earlier export wrote."""
    path = Path(folder)
    _prepare(path, force)
    counts = {}
    # No file takes its place until all have been written.
    with ExitStack() as files, database.reading() as connection:
        for kind, header, lines in _contents(connection):
            counts[kind] = _write(files.enter_context(replacing(path / f"{kind}.csv")), header, lines)
        fleet = settings(connection)
        steps: list[str] = [Action("init", unit=fleet.unit, currency=fleet.currency)]
        if any(counts[kind] for kind in _ONLY_AS_A_WHOLE):
            steps.append(Action("import", "folder", "."))
        else:
            steps += [Action("import", kind, f"{kind}.csv") for kind, size in counts.items() if size]
        if counts["jobs"]:
            steps += ["", "A job's costs include those of its events, so do not add jobs.csv to events.csv."]
        if fleet.synthetic:
            steps += ["", "This is a synthetic fleet: no record in it is real."]
        guide = files.enter_context(replacing(path / GUIDE))
        guide.write_text("\n".join([OPENING, "", *steps, ""]), encoding="utf-8")
    verdict = f"Wrote {count(sum(counts.values()), 'row')} to {path}. {GUIDE} there has the commands that load them."
    return Exported(verdict, str(path), counts)


def _prepare(path: Path, force: bool) -> None:
    if path.exists() and not path.is_dir():
        raise FleetrelError(f"{path} is a file. Give the name of a folder.")
    path.mkdir(parents=True, exist_ok=True)
    files = [GUIDE, *(f"{kind}.csv" for kind in ("vehicles", "components", *TABLES, "words", STRUCK))]
    if not (is_export(path) or force) and (taken := [name for name in files if (path / name).exists()]):
        raise FleetrelError(
            f"{path} has a {taken[0]} that no export wrote. Give another folder, or ", Input("force"), " to replace it."
        )


def _contents(connection: "Connection") -> Iterator[tuple[str, Sequence[str], Iterable[Sequence[Any]]]]:
    # The unit belongs to the model; a vehicle with none has the database's.
    vehicles = [[v.name, *(getattr(v, name) for name in _VEHICLE)] for v in registers.vehicles(connection)]
    yield "vehicles", ("vehicle", *_VEHICLE), ([*v[:2], v[2] if v[1] else None, *v[3:]] for v in vehicles)
    models = {names.key(model) for model in registers.live_names(connection, "vehicle_model")}
    components = ([c.name, *(getattr(c, name) for name in _COMPONENT)] for c in registers.components(connection))
    lines = ([_listed(value, models) if isinstance(value, tuple) else value for value in c] for c in components)
    yield "components", ("component", *_COMPONENT), lines
    known = {register: registers.names_by_id(connection, register) for register in ("vehicle", "component")}
    links = _Links(connection)
    for kind in kinds.RECORDS.values():
        header = exported.header(kind)
        cells = map(itemgetter(*header), links.records(kind))
        yield kind.file, header, _named(cells, [known[register] for register in known if register in kind])
    taught = taught_phrases.taught(connection)
    yield (
        "words",
        ("phrase", "part", "action"),
        ([word.phrase, word.part, word.action or (None if word.part else taught_phrases.IGNORE)] for word in taught),
    )
    yield STRUCK, ("vehicle", "component", "position", "job_record"), _named(links.struck(), list(known.values()))


class _Links:
    """The columns that tie records to their jobs, and keep their order of entry. `exported.LINKS` explains each."""

    def __init__(self, connection: "Connection") -> None:
        self._connection = connection
        self._live_jobs = {
            (owner, number) for owner, number in rows.stream(connection, "job", ("vehicle_id", "number"))
        }
        self._lines = job_lines.of_jobs(connection)
        place = stock_and_intervals.places(connection, registers.components(connection))
        counts = stock_and_intervals.counts(connection, place)
        in_order: list[Count | Interval | Movement] = [
            *counts,
            *stock_and_intervals.intervals(connection, place),
            *stock_and_intervals.movements(connection, place),
        ]
        self._entry = {record.reference: record.origin_id for record in in_order}
        self._typed = {count.reference for count in counts if count.typed}
        self._after_count = {event: count.origin_id for count in counts for event in count.later_events}

    def records(self, kind: RecordKind) -> Iterator[dict[str, Any]]:
        """Each live record's fields and links, by name."""
        keys = ["number", "job_number", "from_text"] if kind is kinds.EVENT else ["number"]
        names = [*(field.name for field in kind.stored), *keys]
        for row in rows.stream(self._connection, kind.name, [*kind.columns, *keys]):
            record = dict(zip(names, row, strict=True))
            owner, number = record[kind.owner], record["number"]
            if kind is kinds.EVENT:
                job = owner, record["job_number"]
                record["job_record"] = reference("job", *job) if job in self._live_jobs else None
                record["from_text"] = record["from_text"] or None
                record["entry"] = self._after_count.get((owner, number))
            elif kind is kinds.JOB:
                lines = self._lines.get((owner, number))
                record |= {"lines": to_json(lines) if lines else None, "job_record": reference("job", owner, number)}
            elif kind.name in exported.LINKS_OF:
                own = reference(kind.name, owner, number)
                record |= {"entry": self._entry.get(own), "typed": own in self._typed}
            yield record

    def struck(self) -> Iterator[list[Any]]:
        for event in rows.struck(self._connection):
            job = rows.latest(self._connection, rows.job_of(self._connection, event))
            if not job.voided_by:
                yield [job.owner, event.facts["component_id"], event.facts["position"], job.reference]


def _listed(items: tuple[str, ...], models: set[str]) -> str:
    """A list, written so that an import parts it into the same items. It leaves a line that names a model whole."""
    if any(";" in item for item in items):
        return "\n".join(items)
    # With no semicolon in the cell, an import would part the items at commas.
    text = ";".join(items)
    if len(items) == 1 and (items[0].isdigit() or not {",", "|"}.isdisjoint(items[0])):
        text += ";"
    while ";" in text and names.key(text) in models:
        text += ";"
    return text


def _named(lines: Iterable[Sequence[Any]], linked: list[dict[int, str]]) -> Iterator[list[Any]]:
    for line in lines:
        yield [*(known[entry] for known, entry in zip(linked, line, strict=False)), *line[len(linked) :]]


def _write(path: Path, header: Sequence[str], lines: Iterable[Sequence[Any]]) -> int:
    size, first = 0, cache(partial(literal, leading=True))
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for name, *rest in lines:
            writer.writerow([first(name), *[value if value is None else _cell(value) for value in rest]])
            size += 1
    return size


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return literal(value)
    if isinstance(value, float | Decimal):
        return int(value) if value == int(value) else unmistakable(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value
