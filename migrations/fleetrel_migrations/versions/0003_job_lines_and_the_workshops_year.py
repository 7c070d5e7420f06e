"""A job's lines become rows, and an event gets a foreign key to its job.

It also makes room for services, fitments, warranties, defects, second meters, depots' shelves and settings.
"""

import json
from decimal import Decimal
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

MONEY = sa.BigInteger  # whole ten-thousandths
BATCH = 5_000
NEW_COLUMNS: dict[str, dict[str, Any]] = {
    "origin": {"updated": sa.Integer, "request": sa.Text},
    "vehicle_model_detail": {"vehicle_class": sa.Text, "purchase_price": MONEY, "resale_value": MONEY},
    "vehicle_detail": {"purchase_price": MONEY, "resale_value": MONEY},
    "component_detail": {
        **dict.fromkeys(["handbook_key", "care"], sa.Text),
        **dict.fromkeys(["safety", "stocked", "service"], sa.Boolean),
        **dict.fromkeys(["replaces", "inspects", "includes"], sa.Text),
        **dict.fromkeys(["warranty_months", "warranty_distance"], sa.Double),
    },
    "event": {"garage": sa.Text, "warranty": sa.Boolean, "engine_hours": sa.Double},
    "job": {
        "garage": sa.Text,
        "warranty": sa.Boolean,
        "engine_hours": sa.Double,
        "job_type": sa.Text,
        "order_key": sa.Text,
    },
    "reading": {"meter": sa.Text},
    "price": {"model": sa.Text},
    "stock": {"model": sa.Text, "depot": sa.Text},
    "interval": {"vehicle_name": sa.Text, "every_hours": sa.Double, "fixed_day": sa.Text},
    "movement": {"model": sa.Text, "depot": sa.Text, "to_depot": sa.Text},
}


def link(table: str, column: str, target: str, nullable: bool = True) -> sa.Column[int]:
    return sa.Column(column, sa.Integer, sa.ForeignKey(f"{target}.id", name=f"fk_{table}_{column}"), nullable=nullable)


def optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, autoincrement=False) for name in names]


def provenance(table: str) -> list[sa.Column[int]]:
    origin = link(table, "origin_id", "origin", nullable=False)
    return [origin, *optional(sa.Integer, "source_row"), link(table, "voided_by", "origin")]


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


def statements(name: str, *columns: Any) -> None:
    key = sa.PrimaryKeyConstraint("id", name=f"pk_{name}")
    op.create_table(name, *required(sa.Integer, "id"), *columns, *provenance(name), key)


def upgrade() -> None:
    move_lines_into_rows()
    # SQLite rebuilds both tables to make these changes.
    with op.batch_alter_table("job", table_kwargs={"sqlite_with_rowid": False}) as job:
        job.drop_column("lines")
    with op.batch_alter_table("event", table_kwargs={"sqlite_with_rowid": False}) as event:
        event.create_foreign_key("fk_event_job", "job", ["vehicle_id", "job_number"], ["vehicle_id", "number"])

    for table, columns in NEW_COLUMNS.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind))
    op.create_index("ix_origin_request", "origin", ["request"], unique=True)
    records(
        "defect",
        "vehicle",
        *optional(sa.Double, "odometer"),
        *required(sa.Text, "text"),
        link("defect", "component_id", "component"),
        *optional(sa.Text, "work_order", "order_key"),
        *optional(sa.Date, "closed"),
        *optional(sa.Text, "closed_by"),
    )
    records("fitment", "component", *required(sa.Text, "model"), *optional(sa.Text, "part_number"))
    statements("fleet_setting", *required(sa.Text, "name"), *optional(sa.Text, "value"))
    statements("import_answer", *required(sa.Text, "layout", "question"), *optional(sa.Text, "answer"))
    statements("distinct_pair", *required(sa.Text, "kind", "first", "second"))
    terms = optional(sa.Double, "warranty_months", "warranty_distance")
    statements("supplier_terms", *required(sa.Text, "supplier"), *terms)


def move_lines_into_rows() -> None:
    """Format 0002 kept them in `job.lines`: a JSON list of objects, each without its empty fields."""
    job_line = op.create_table(
        "job_line",
        *required(sa.Integer, "vehicle_id", "job_number", "number"),
        *required(sa.Text, "text"),
        *optional(sa.Text, "action", "position"),
        *optional(sa.Double, "quantity"),
        *optional(MONEY, "parts_cost", "labor_cost", "cost"),
        *optional(sa.Double, "labor_hours"),
        *optional(sa.Text, "kind"),
        *required(sa.Boolean, "labor"),
        sa.PrimaryKeyConstraint("vehicle_id", "job_number", "number", name="pk_job_line"),
        sa.ForeignKeyConstraint(["vehicle_id", "job_number"], ["job.vehicle_id", "job.number"], name="fk_job_line_job"),
        sqlite_with_rowid=False,
    )
    empty = dict.fromkeys(job_line.c.keys()) | {"labor": False}
    jobs = op.get_bind().execute(sa.text("SELECT vehicle_id, number, lines FROM job WHERE lines IS NOT NULL"))
    for some_jobs in jobs.partitions(BATCH):
        rows = []
        for vehicle_id, job_number, lines in some_jobs:
            for number, line in enumerate(json.loads(lines), 1):
                for name in {"parts_cost", "labor_cost", "cost"} & line.keys():
                    line[name] = int((Decimal(line[name]) * 10_000).to_integral_value())
                rows.append(empty | line | {"vehicle_id": vehicle_id, "job_number": job_number, "number": number})
        op.bulk_insert(job_line, rows)
