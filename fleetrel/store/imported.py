"""What an import needs to know about the rows that are already there."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa
from sqlalchemy import Connection, select

from fleetrel.records import kinds
from fleetrel.store import bulk, registers, schema


class Said(NamedTuple):
    """What one row of an imported file said about a vehicle or a component."""

    entry: int
    source: str
    facts: dict[str, Any]
    voided: bool = False


def record_types(name: str) -> Any:
    """The Arrow schema of a record table's facts."""
    table = schema.RECORDS[name]
    return pa.schema([(column, bulk.arrow_type(table.c[column])) for column in kinds.RECORDS[name].columns])


def measured_vehicles(connection: Connection) -> set[int]:
    """The vehicles that have an odometer value in a live record."""
    targets = registers.targets(connection, "vehicle")
    measured: set[int] = set()
    vehicle_ids = schema.REGISTERS["vehicle"][0].c.id
    for table in (table for table in schema.RECORDS.values() if "odometer" in table.c):
        live = select(table.c.number).where(table.c.voided_by.is_(None), table.c.odometer.is_not(None))
        query = select(vehicle_ids).where(live.where(table.c.vehicle_id == vehicle_ids).exists())
        measured.update(targets[vehicle] for vehicle in connection.scalars(query))
    return measured


def details(connection: Connection, register: str) -> Iterator[Said]:
    """The details that imports gave, oldest first, other than those of undone imports."""
    table, origin = schema.REGISTERS[register][1], schema.origin
    targets, names = registers.targets(connection, register), kinds.REGISTERS[register].columns
    query = select(table, origin.c.source).join(origin, origin.c.id == table.c.origin_id)
    query = query.where(origin.c.action == "import", table.c.voided_by.is_(None)).order_by(table.c.id)
    for row in connection.execute(query).mappings():
        facts = {name: row[name] for name in names if row[name] is not None}
        facts |= {name: tuple(facts[name].split("\n")) for name in registers.LISTS if name in facts}
        facts |= dict.fromkeys((row["cleared"] or "").split(), ())
        yield Said(targets[row["owner_id"]], row["source"], facts)


def undated(connection: Connection, name: str) -> Iterator[Said]:
    """The prices or stock counts that were imported without a date, oldest first."""
    table, origin = schema.RECORDS[name], schema.origin
    targets = registers.targets(connection, "component")
    names = [column for column in kinds.RECORDS[name].columns if column not in ("component_id", "date")]
    query = select(table, origin.c.source).join(origin, origin.c.id == table.c.origin_id)
    query = query.where(origin.c.action == "import", origin.c.undone_by.is_(None), table.c.date.is_(None))
    for row in connection.execute(query.order_by(table.c.origin_id, table.c.number)).mappings():
        facts = {column: row[column] for column in names}
        yield Said(targets[row["component_id"]], row["source"], facts, row["voided_by"] is not None)
