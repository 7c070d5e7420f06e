"""The tables. Migrations create them; a test holds the two in agreement.

Nothing is overwritten. Every write adds an `origin` row, and a correction marks the old row `voided_by` its own
origin. Writers hold the database's write lock, so they number rows themselves and no engine's sequences are needed.
"""

from decimal import Decimal
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)

from fleetrel.records.amounts import money_units, money_value

# Every format there has been, oldest first.
REVISIONS = ("0001", "0002")

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


class Money(TypeDecorator[Decimal]):
    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> int | None:
        return None if value is None else money_units(value)

    def process_result_value(self, value: int | None, dialect: Dialect) -> Decimal | None:
        return None if value is None else money_value(value)


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True, autoincrement=False)


def _link(name: str, table: str, nullable: bool = True, **options: Any) -> Column[int]:
    return Column(name, Integer, ForeignKey(f"{table}.id"), nullable=nullable, **options)


def _provenance() -> list[Column[int]]:
    return [_link("origin_id", "origin", nullable=False), Column("source_row", Integer), _link("voided_by", "origin")]


def _register(name: str) -> Table:
    """Names only. A merged name stays as an alias; one that an undone import brought is withdrawn."""
    return Table(
        name,
        metadata,
        _id(),
        Column("name", Text, nullable=False),
        Column("key", Text, nullable=False, unique=True),
        _link("origin_id", "origin", nullable=False),
        _link("merged_into", name, index=True),
        _link("merged_by", "origin"),
        _link("withdrawn_by", "origin"),
    )


def _details(name: str, *columns: Any) -> Table:
    """What was said about a register's entries. A row holds only the fields that it set or `cleared`."""
    owner = _link("owner_id", name, nullable=False, index=True)
    return Table(f"{name}_detail", metadata, _id(), owner, *columns, Column("cleared", Text), *_provenance())


def _records(name: str, owner: str, *columns: Any) -> Table:
    """Dated facts, keyed and clustered by their vehicle or component."""
    return Table(
        name,
        metadata,
        _link(f"{owner}_id", owner, nullable=False, primary_key=True),
        Column("number", Integer, primary_key=True, autoincrement=False),
        Column("date", Date),
        *columns,
        *_provenance(),
        Column("supersedes", Text),
        sqlite_with_rowid=False,
    )


_UNIT = "unit IN ('km', 'mi', 'hours', 'days')"

fleet = Table(
    "fleet",
    metadata,
    _id(),
    Column("unit", Text, nullable=False),
    Column("currency", Text, nullable=False),
    Column("synthetic", Boolean, nullable=False),
    CheckConstraint(_UNIT, name="unit"),
)
origin = Table(
    "origin",
    metadata,
    _id(),
    Column("action", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("source", Text),
    Column("author", Text, nullable=False),
    Column("recorded_at", DateTime, nullable=False),  # UTC
    Column("added", Integer),
    Column("duplicates", Integer),
    Column("rejected", Integer),
    _link("undone_by", "origin"),
)

vehicle_model = _register("vehicle_model")
vehicle_model_detail = _details("vehicle_model", Column("unit", Text), CheckConstraint(_UNIT, name="unit"))
vehicle = _register("vehicle")
vehicle_detail = _details(
    "vehicle",
    _link("model_id", "vehicle_model"),
    Column("depot", Text),
    Column("in_service", Date),
    Column("retired", Date),
    Column("original_parts", Boolean),
    Column("annual_usage", Double),
)
component = _register("component")
component_detail = _details(
    "component",
    Column("system", Text),
    Column("part_number", Text),
    Column("quantity", Double),
    Column("positions", Text),  # one name a line
    Column("models", Text),  # one name a line
    Column("labor_hours", Double),
    Column("failure_cost", Money),
    Column("preventive_cost", Money),
    Column("lead_time_days", Double),
    Column("pack_size", Double),
    Column("min_reliability", Double),
    Column("supplier", Text),
    Column("clock", Text),  # one of records.CLOCKS
    Column("inspected", Boolean),
)

event = _records(
    "event",
    "vehicle",
    _link("component_id", "component", nullable=False),
    Column("position", Text),
    Column("odometer", Double),
    Column("kind", Text, nullable=False),
    Column("quantity", Double),
    Column("parts_cost", Money),
    Column("labor_cost", Money),
    Column("cost", Money),
    Column("labor_hours", Double),
    Column("downtime_hours", Double),
    Column("mode", Text),
    Column("note", Text),
    Column("work_order", Text),
    Column("supplier", Text),
    Column("job_number", Integer),  # of its job, under the same vehicle_id. Its costs are then a share of the job's
    Column("from_text", Boolean),  # read from the job's words, so teaching may read it again
    # Spelled with OR because SQLite builds a temporary table for each row that it checks against an IN list.
    CheckConstraint("kind = 'failure' OR kind = 'preventive' OR kind = 'repair'", name="kind"),
    CheckConstraint("date IS NOT NULL OR odometer IS NOT NULL", name="placed"),
)
job = _records(
    "job",
    "vehicle",
    Column("odometer", Double),
    Column("text", Text),
    Column("kind", Text),  # one of records.EVENT_KINDS, where the log says what sort of job it was
    Column("parts_cost", Money),
    Column("labor_cost", Money),
    Column("cost", Money),
    Column("labor_hours", Double),
    Column("downtime_hours", Double),
    Column("complaint", Text),  # what was asked for. No part is read from it
    Column("note", Text),
    Column("work_order", Text),
    Column("supplier", Text),
    Column("lines", Text),  # JSON, for an order whose lines have quantities, costs or actions of their own
)
reading = _records(
    "reading",
    "vehicle",
    Column("odometer", Double, nullable=False),
    Column("meter_replaced", Boolean, nullable=False),
)
wear = _records(
    "wear",
    "vehicle",
    _link("component_id", "component", nullable=False),
    Column("position", Text),
    Column("surface", Text, nullable=False),
    Column("plane", Text),
    Column("odometer", Double, nullable=False),
    Column("size", Double, nullable=False),
    Column("nominal", Double),
    Column("limit", Double),
)
price = _records("price", "component", Column("part_cost", Money, nullable=False))
stock = _records("stock", "component", Column("on_hand", Double, nullable=False), Column("on_order", Double))
interval = _records(
    "interval",
    "component",
    # Whom it is for. Empty means all.
    Column("model", Text),
    Column("depot", Text),
    Column("life_number", Double),
    # Whichever comes first. A row with neither ends the interval that was in force.
    Column("every", Double),
    Column("unit", Text),
    Column("every_days", Double),
    Column("source", Text),
    # The terms on which a plan was adopted.
    Column("base", Double),
    Column("visit_cost", Money),
    Column("hours_per_week", Double),
)
movement = _records(
    "movement",
    "component",
    Column("kind", Text, nullable=False),  # one of records.MOVEMENT_KINDS
    Column("quantity", Double, nullable=False),
    Column("purchase_order", Text),
    Column("expected", Date),
    Column("supplier", Text),
    Column("part_cost", Money),
)
# What a fleet has taught about a phrase. With neither a part nor an action, the phrase is ignored.
word = Table(
    "word",
    metadata,
    _id(),
    Column("phrase", Text, nullable=False),
    Column("part", Text),
    Column("action", Text),
    *_provenance(),
)

RECORDS = {table.name: table for table in (event, job, reading, wear, price, stock, interval, movement)}
REGISTERS = {
    "vehicle_model": (vehicle_model, vehicle_model_detail),
    "vehicle": (vehicle, vehicle_detail),
    "component": (component, component_detail),
}
_BOOKKEEPING = {"id", "owner_id", "number", "cleared", "origin_id", "source_row", "voided_by", "supersedes"}
_BOOKKEEPING |= {"job_number", "from_text"}


def facts(table: Table) -> list[str]:
    """The columns that hold what the user said."""
    return [column.name for column in table.c if column.name not in _BOOKKEEPING]


def owner(table: Table) -> Column[int]:
    """The vehicle or component column that a record's key begins with."""
    return next(iter(table.primary_key))
