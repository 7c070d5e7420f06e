"""Single records: add, find, void and count."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, func, insert, select, tuple_, update

from fleetrel.errors import FleetrelError
from fleetrel.records import reference
from fleetrel.store import origins, schema

_TABLE_OF_LETTER = {name[0].upper(): name for name in schema.RECORDS}


@dataclass(frozen=True)
class Record:
    table: str
    owner: int
    number: int
    facts: dict[str, Any]
    origin_id: int
    source_row: int | None
    voided_by: int | None
    supersedes: str | None

    @property
    def reference(self) -> str:
        return reference(self.table, self.owner, self.number)


def fact_names(name: str) -> list[str]:
    return schema.facts(schema.RECORDS[name])


def required(name: str) -> list[str]:
    """The facts that a record cannot do without."""
    return [fact for fact in fact_names(name) if not schema.RECORDS[name].c[fact].nullable]


def last_numbers(connection: Connection, name: str) -> dict[int, int]:
    table = schema.RECORDS[name]
    query = select(schema.owner(table), func.max(table.c.number)).group_by(schema.owner(table))
    return {row[0]: row[1] for row in connection.execute(query)}


def add(connection: Connection, name: str, facts: Mapping[str, Any], origin: int, **bookkeeping: Any) -> str:
    """Store one record and return its reference."""
    table = schema.RECORDS[name]
    owner = facts[schema.owner(table).name]
    number = (connection.scalar(select(func.max(table.c.number)).where(schema.owner(table) == owner)) or 0) + 1
    connection.execute(insert(table), {**facts, "number": number, "origin_id": origin, **bookkeeping})
    return reference(name, owner, number)


def of_owners(connection: Connection, name: str, owners: Sequence[int], voided: bool = False) -> list[Record]:
    table = schema.RECORDS[name]
    live = [] if voided else [table.c.voided_by.is_(None)]
    return _select(connection, table, schema.owner(table).in_(owners), *live)


def live(connection: Connection, name: str) -> list[Record]:
    table = schema.RECORDS[name]
    return _select(connection, table, table.c.voided_by.is_(None))


def stream(connection: Connection, name: str, columns: Sequence[str]) -> Iterator[Sequence[Any]]:
    """Columns of the live records, in key order, without holding them all in memory."""
    table = schema.RECORDS[name]
    query = select(*(table.c[column] for column in columns)).where(table.c.voided_by.is_(None))
    yield from connection.execute(query.order_by(*table.primary_key).execution_options(yield_per=10_000))


def dated_after(connection: Connection, name: str, day: date) -> list[Record]:
    table = schema.RECORDS[name]
    return _select(connection, table, table.c.voided_by.is_(None), table.c.date > day)


def successor(connection: Connection, record: Record) -> Record | None:
    """The record that took a voided one's place."""
    table = schema.RECORDS[record.table]
    return next(iter(_select(connection, table, table.c.supersedes == record.reference)), None)


def get(connection: Connection, text: str) -> Record:
    name, owner, number = _parse(text)
    table = schema.RECORDS[name]
    found = _select(connection, table, schema.owner(table) == owner, table.c.number == number)
    if not found:
        raise FleetrelError(f"There is no record {text}. `fleetrel history VEHICLE` lists a vehicle's records.")
    return found[0]


def void(connection: Connection, record: Record, origin: int) -> None:
    table = schema.RECORDS[record.table]
    this = (schema.owner(table) == record.owner, table.c.number == record.number)
    connection.execute(update(table).where(*this).values(voided_by=origin))


def places(connection: Connection, references: Iterable[str]) -> dict[str, str]:
    """Where each record came from, in words."""
    wanted = defaultdict(list)
    for text in references:
        name, owner, number = _parse(text)
        wanted[name].append((owner, number))
    found: list[Record] = []
    for name, keys in wanted.items():
        table = schema.RECORDS[name]
        for start in range(0, len(keys), 400):
            some = keys[start : start + 400]
            # The first condition lets SQLite use the key.
            near = schema.owner(table).in_({owner for owner, _ in some})
            found += _select(connection, table, near, tuple_(*table.primary_key).in_(some))
    known = origins.load(connection, {record.origin_id for record in found})
    return {record.reference: known[record.origin_id].place(record.source_row) for record in found}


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
            f'"{text}" does not name a record. Records look like E12.3; `fleetrel history VEHICLE` lists them.'
        )
    return _TABLE_OF_LETTER[match[1]], int(match[2]), int(match[3])


def _select(connection: Connection, table: Table, *where: ColumnElement[bool]) -> list[Record]:
    names, owner = schema.facts(table), schema.owner(table).name
    return [
        Record(
            table.name,
            row[owner],
            row["number"],
            {name: row[name] for name in names},
            row["origin_id"],
            row["source_row"],
            row["voided_by"],
            row["supersedes"],
        )
        for row in connection.execute(select(table).where(*where).order_by(*table.primary_key)).mappings()
    ]
