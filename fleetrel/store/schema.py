"""The tables, as `records.kinds` defines them. Migrations create them; a test holds the two in agreement.

Nothing is overwritten. Every write adds an `origin` row, and a correction marks the old row `voided_by` its own
origin. Writers hold the database's write lock, so they number rows themselves and no engine's sequences are needed.
"""

from datetime import date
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
    ForeignKeyConstraint,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)

from fleetrel.records import kinds, reserved
from fleetrel.records.amounts import money_units, money_value
from fleetrel.records.fields import LINK, Field, RecordKind, Register

# Every format there has been, oldest first.
REVISIONS = ("0001", "0002", "0003")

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


_SQL_TYPES: dict[type, Any] = {str: Text, tuple: Text, float: Double, Decimal: Money, bool: Boolean, date: Date}
_LINKED_TABLES = {"model": "vehicle_model"}  # any other link is named as its register is


def _column(field: Field, **options: Any) -> Column[Any]:
    """A list of names is stored as one name a line."""
    if field.type is LINK:
        return _link(field.column, _LINKED_TABLES.get(field.name, field.name), not field.required, **options)
    return Column(field.column, _SQL_TYPES[field.type.python], nullable=not field.required, **options)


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


def _details(register: Register) -> Table:
    """What was said about a register's entries. A row holds only the fields that it set or `cleared`."""
    return Table(
        f"{register.name}_detail",
        metadata,
        _id(),
        _link("owner_id", register.name, nullable=False, index=True),
        *map(_column, [*register.stored, *reserved.FIELDS.get(register.name, ())]),
        *_BEYOND_FIELDS.get(register.name, ()),
        Column("cleared", Text),
        *_provenance(),
    )


def _records(kind: RecordKind) -> Table:
    """Dated facts, keyed and clustered by their vehicle or component."""
    owner, *others = kind.stored
    return Table(
        kind.name,
        metadata,
        _column(owner, primary_key=True),
        Column("number", Integer, primary_key=True, autoincrement=False),
        *map(_column, [*others, *reserved.FIELDS.get(kind.name, ())]),
        *_BEYOND_FIELDS.get(kind.name, ()),
        *_provenance(),
        Column("supersedes", Text),
        sqlite_with_rowid=False,
    )


def _statements(name: str, *columns: Any) -> Table:
    """What the fleet has said about something that has no register. The latest live row on a subject holds."""
    return Table(name, metadata, _id(), *columns, *_provenance())


def _texts(*names: str, nullable: bool = False) -> list[Column[str]]:
    return [Column(name, Text, nullable=nullable) for name in names]


def _of_a_job(table: str) -> ForeignKeyConstraint:
    return ForeignKeyConstraint(["vehicle_id", "job_number"], ["job.vehicle_id", "job.number"], name=f"fk_{table}_job")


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
    Column("updated", Integer),  # reserved
    Column("request", Text, index=True, unique=True),  # reserved
)

# The columns and checks of a table that are no field of its kind.
_BEYOND_FIELDS: dict[str, list[Any]] = {
    "vehicle_model": [CheckConstraint(_UNIT, name="unit")],
    "event": [
        Column("job_number", Integer),  # of its job, under the same vehicle_id. Its costs are then a share of the job's
        Column("from_text", Boolean),  # read from the job's words, so teaching may read it again
        _of_a_job("event"),
        # Spelled with OR because SQLite builds a temporary table for each row that it checks against an IN list.
        CheckConstraint("kind = 'failure' OR kind = 'preventive' OR kind = 'repair'", name="kind"),
        CheckConstraint("date IS NOT NULL OR odometer IS NOT NULL", name="placed"),
    ],
}
REGISTERS = {name: (_register(name), _details(register)) for name, register in kinds.REGISTERS.items()}
RECORDS = {name: _records(kind) for name, kind in kinds.RECORDS.items()}
event, job = RECORDS["event"], RECORDS["job"]

job_line = Table(
    "job_line",
    metadata,
    *(Column(name, Integer, primary_key=True, autoincrement=False) for name in ("vehicle_id", "job_number", "number")),
    *_texts("text"),
    *_texts("action", "position", nullable=True),
    Column("quantity", Double),
    *(Column(name, Money) for name in ("parts_cost", "labor_cost", "cost")),
    Column("labor_hours", Double),
    Column("kind", Text),
    Column("labor", Boolean, nullable=False),
    _of_a_job("job_line"),
    sqlite_with_rowid=False,
)
# What a fleet has taught about a phrase. With neither a part nor an action, the phrase is ignored.
word = _statements("word", *_texts("phrase"), *_texts("part", "action", nullable=True))

# The format has these tables, and nothing writes to them yet. docs/format.md says what each is for.
RESERVED = [
    *map(_records, reserved.RECORDS),
    _statements("fleet_setting", *_texts("name"), *_texts("value", nullable=True)),
    _statements("import_answer", *_texts("layout", "question"), *_texts("answer", nullable=True)),
    _statements("distinct_pair", *_texts("kind", "first", "second")),
    _statements("supplier_terms", *_texts("supplier"), *map(_column, reserved.WARRANTY_TERMS)),
]


def owner(table: Table) -> Column[int]:
    """The vehicle or component column that a record's key begins with."""
    return next(iter(table.primary_key))
