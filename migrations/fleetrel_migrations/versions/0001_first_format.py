"""The first format: registers, their details, dated records and origins."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

UNIT = "unit IN ('km', 'mi', 'hours', 'days')"


def link(table: str, column: str, target: str, nullable: bool = True) -> sa.Column[int]:
    return sa.Column(column, sa.Integer, sa.ForeignKey(f"{target}.id", name=f"fk_{table}_{column}"), nullable=nullable)


def optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, autoincrement=False) for name in names]


def provenance(table: str) -> list[sa.Column[int]]:
    origin = link(table, "origin_id", "origin", nullable=False)
    return [origin, *optional(sa.Integer, "source_row"), link(table, "voided_by", "origin")]


def numbered(name: str, *columns: Any) -> None:
    op.create_table(name, *required(sa.Integer, "id"), *columns, sa.PrimaryKeyConstraint("id", name=f"pk_{name}"))


def register(name: str, *details: Any) -> None:
    numbered(
        name,
        *required(sa.Text, "name", "key"),
        link(name, "origin_id", "origin", nullable=False),
        link(name, "merged_into", name),
        link(name, "merged_by", "origin"),
        link(name, "withdrawn_by", "origin"),
        sa.UniqueConstraint("key", name=f"uq_{name}_key"),
    )
    op.create_index(f"ix_{name}_merged_into", name, ["merged_into"])
    detail = f"{name}_detail"
    owner = link(detail, "owner_id", name, nullable=False)
    numbered(detail, owner, *details, *optional(sa.Text, "cleared"), *provenance(detail))
    op.create_index(f"ix_{detail}_owner_id", detail, ["owner_id"])


def records(name: str, owner: str, *columns: Any) -> None:
    op.create_table(
        name,
        link(name, f"{owner}_id", owner, nullable=False),
        *required(sa.Integer, "number"),
        *optional(sa.Date, "date"),
        *columns,
        *provenance(name),
        *optional(sa.Text, "supersedes"),
        sa.PrimaryKeyConstraint(f"{owner}_id", "number", name=f"pk_{name}"),
        sqlite_with_rowid=False,
    )


def upgrade() -> None:
    numbered(
        "fleet",
        *required(sa.Text, "unit", "currency"),
        *required(sa.Boolean, "synthetic"),
        sa.CheckConstraint(UNIT, name="ck_fleet_unit"),
    )
    numbered(
        "origin",
        *required(sa.Text, "action", "subject"),
        *optional(sa.Text, "source"),
        *required(sa.Text, "author"),
        *required(sa.DateTime, "recorded_at"),
        *optional(sa.Integer, "added", "duplicates", "rejected"),
        link("origin", "undone_by", "origin"),
    )
    register("vehicle_model", *optional(sa.Text, "unit"), sa.CheckConstraint(UNIT, name="ck_vehicle_model_detail_unit"))
    register(
        "vehicle",
        link("vehicle_detail", "model_id", "vehicle_model"),
        *optional(sa.Text, "depot"),
        *optional(sa.Date, "in_service", "retired"),
        *optional(sa.Boolean, "original_parts"),
        *optional(sa.Double, "annual_usage"),
    )
    register(
        "component",
        *optional(sa.Text, "system", "part_number"),
        *optional(sa.Double, "quantity"),
        *optional(sa.Text, "positions", "models"),
        *optional(sa.Double, "labor_hours"),
        *optional(sa.BigInteger, "failure_cost", "preventive_cost"),
        *optional(sa.Double, "lead_time_days", "pack_size", "min_reliability"),
    )
    records(
        "event",
        "vehicle",
        link("event", "component_id", "component", nullable=False),
        *optional(sa.Text, "position"),
        *optional(sa.Double, "odometer"),
        *required(sa.Text, "kind"),
        *optional(sa.Double, "quantity"),
        *optional(sa.BigInteger, "parts_cost", "labor_cost", "cost"),
        *optional(sa.Double, "labor_hours", "downtime_hours"),
        *optional(sa.Text, "mode", "note", "work_order"),
        sa.CheckConstraint("kind = 'failure' OR kind = 'preventive' OR kind = 'repair'", name="ck_event_kind"),
        sa.CheckConstraint("date IS NOT NULL OR odometer IS NOT NULL", name="ck_event_placed"),
    )
    records("reading", "vehicle", *required(sa.Double, "odometer"), *required(sa.Boolean, "meter_replaced"))
    records(
        "wear",
        "vehicle",
        link("wear", "component_id", "component", nullable=False),
        *optional(sa.Text, "position"),
        *required(sa.Text, "surface"),
        *optional(sa.Text, "plane"),
        *required(sa.Double, "odometer", "size"),
        *optional(sa.Double, "nominal", "limit"),
    )
    records("price", "component", *required(sa.BigInteger, "part_cost"))
    records("stock", "component", *required(sa.Double, "on_hand"), *optional(sa.Double, "on_order"))
