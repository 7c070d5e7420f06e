"""Single records: add, find, void and count."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, bindparam, func, insert, select, tuple_, update

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Mention
from fleetrel.records import kinds
from fleetrel.records.fields import RecordKind
from fleetrel.records.kinds import reference
from fleetrel.store import job_lines, origins, schema

_TABLE_OF_LETTER = {kind.letter: kind.name for kind in kinds.RECORDS.values()}
_BATCH = 10_000


@dataclass(frozen=True)
class Record:
    table: str
    owner: int
    number: int
    facts: dict[str, Any]  # by column. A job's also hold its "lines"
    origin_id: int
    source_row: int | None
    voided_by: int | None
    supersedes: str | None
    job_number: int | None = None  # for an event, its job among those of the same owner
    from_text: bool | None = None  # for an event, whether it stands as it was read from its job's words

    @property
    def reference(self) -> str:
        return reference(self.table, self.owner, self.number)

    @property
    def kind(self) -> RecordKind:
        return kinds.RECORDS[self.table]


def last_numbers(connection: Connection, name: str) -> dict[int, int]:
    table = schema.RECORDS[name]
    query = select(schema.owner(table), func.max(table.c.number)).group_by(schema.owner(table))
    return {row[0]: row[1] for row in connection.execute(query)}


def add(connection: Connection, name: str, facts: Mapping[str, Any], origin: int, **bookkeeping: Any) -> str:
    """Store one record and return its reference."""
    table = schema.RECORDS[name]
    owner = facts[schema.owner(table).name]
    number = (connection.scalar(select(func.max(table.c.number)).where(schema.owner(table) == owner)) or 0) + 1
    row = {**facts, "number": number, "origin_id": origin, **bookkeeping}
    lines = row.pop("lines", ())
    connection.execute(insert(table), row)
    job_lines.add(connection, [((owner, number), lines)])
    return reference(name, owner, number)


def add_all(connection: Connection, name: str, records: Sequence[Mapping[str, Any]], origin: int) -> list[int]:
    """Store records that all have the same columns, and return their numbers."""
    if not records:
        return []
    table, last = schema.RECORDS[name], last_numbers(connection, name)
    numbers = []
    for record in records:
        owner = record[schema.owner(table).name]
        last[owner] = last.get(owner, 0) + 1
        numbers.append(last[owner])
    for start in range(0, len(records), _BATCH):
        batch = zip(records[start : start + _BATCH], numbers[start : start + _BATCH], strict=True)
        connection.execute(insert(table), [{**record, "number": n, "origin_id": origin} for record, n in batch])
    return numbers


def events_of(connection: Connection, job: Record) -> list[Record]:
    """A job's events, voided ones included."""
    table = schema.event
    return _select(connection, table, table.c.vehicle_id == job.owner, table.c.job_number == job.number)


def struck(connection: Connection) -> list[Record]:
    """The events that were read from a job's words, and then voided or amended by hand."""
    table, by_hand = schema.event, origins.corrections(connection)
    corrections = select(schema.origin.c.id).where(schema.origin.c.action.in_(origins.BY_HAND))
    voided = _select(connection, table, table.c.from_text.is_(True), table.c.voided_by.in_(corrections))
    return [event for event in voided if by_hand[event.voided_by or 0] == event.reference]


def job_of(connection: Connection, event: Record) -> Record:
    assert event.job_number
    return get(connection, reference("job", event.owner, event.job_number))


def of_owners(connection: Connection, name: str, owners: Sequence[int], voided: bool = False) -> list[Record]:
    table = schema.RECORDS[name]
    live = [] if voided else [table.c.voided_by.is_(None)]
    return _select(connection, table, schema.owner(table).in_(owners), *live)


def stream(connection: Connection, name: str, columns: Sequence[str]) -> Iterator[Sequence[Any]]:
    """Columns of the live records, in key order, without holding them all in memory."""
    table = schema.RECORDS[name]
    query = select(*(table.c[column] for column in columns)).where(table.c.voided_by.is_(None))
    yield from connection.execute(query.order_by(*table.primary_key).execution_options(yield_per=10_000))


def dated_after(connection: Connection, name: str, day: date) -> list[Record]:
    table = schema.RECORDS[name]
    return _select(connection, table, table.c.voided_by.is_(None), table.c.date > day)


def latest(connection: Connection, record: Record) -> Record:
    """The last of the records that took a voided one's place; or, if none did, the record itself."""
    table = schema.RECORDS[record.table]
    while record.voided_by and (later := _select(connection, table, table.c.supersedes == record.reference)):
        record = later[0]
    return record


def get(connection: Connection, text: str) -> Record:
    name, owner, number = _parse(text)
    table = schema.RECORDS[name]
    matches = _select(connection, table, schema.owner(table) == owner, table.c.number == number)
    if not matches:
        raise FleetrelError(
            f"There is no record {text}. ", Mention("history", Blank("VEHICLE")), " lists a vehicle's records."
        )
    return matches[0]


def void(connection: Connection, record: Record, origin: int) -> None:
    void_all(connection, [record], origin)


def void_all(connection: Connection, records: Sequence[Record], origin: int) -> None:
    for name in {record.table for record in records}:
        table = schema.RECORDS[name]
        this = (schema.owner(table) == bindparam("its_owner"), table.c.number == bindparam("its_number"))
        keys = [{"its_owner": record.owner, "its_number": record.number} for record in records if record.table == name]
        connection.execute(update(table).where(*this).values(voided_by=origin), keys)


def places(connection: Connection, references: Iterable[str]) -> dict[str, str]:
    """Where each record came from, in words."""
    wanted = defaultdict(list)
    for text in references:
        name, owner, number = _parse(text)
        wanted[name].append((owner, number))
    stored: list[Record] = []
    for name, keys in wanted.items():
        table = schema.RECORDS[name]
        for start in range(0, len(keys), 400):
            some = keys[start : start + 400]
            # The first condition lets SQLite use the key.
            near = schema.owner(table).in_({owner for owner, _ in some})
            stored += _select(connection, table, near, tuple_(*table.primary_key).in_(some))
    known = origins.load(connection, {record.origin_id for record in stored})
    return {record.reference: known[record.origin_id].place(record.source_row) for record in stored}


def summary(connection: Connection, name: str) -> tuple[int, Any, Any]:
    """How many live records a table has, and their first and last dates."""
    table = schema.RECORDS[name]
    query = select(func.count(), func.min(table.c.date), func.max(table.c.date)).where(table.c.voided_by.is_(None))
    total, first, last = connection.execute(query).one()
    return total, first, last


def _parse(text: str) -> tuple[str, int, int]:
    match = re.fullmatch(r"([A-Z])(\d{1,9})\.(\d{1,9})", text.strip().upper())
    if not match or match[1] not in _TABLE_OF_LETTER:
        raise FleetrelError(
            f'"{text}" does not name a record. Records look like E12.3; ',
            Mention("history", Blank("VEHICLE")),
            " lists them.",
        )
    return _TABLE_OF_LETTER[match[1]], int(match[2]), int(match[3])


def _select(connection: Connection, table: Table, *where: ColumnElement[bool]) -> list[Record]:
    facts = kinds.RECORDS[table.name].columns  # the owner comes first
    bookkeeping = ["origin_id", "source_row", "voided_by", "supersedes", "job_number", "from_text"]
    columns = [table.c[name] for name in ("number", *facts, *bookkeeping) if name in table.c]
    records = []
    for number, *row in connection.execute(select(*columns).where(*where).order_by(*table.primary_key)):
        records.append(Record(table.name, row[0], number, dict(zip(facts, row, strict=False)), *row[len(facts) :]))
    if table is schema.job and records:
        lines = job_lines.of_jobs(connection, *where)
        for job in records:
            job.facts["lines"] = lines.get((job.owner, job.number), ())
    return records
