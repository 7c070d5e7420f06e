"""The rows that hold a job's lines. They are written with their job, never changed, and voided by its void."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import fields

from sqlalchemy import ColumnElement, Connection, insert, select

from fleetrel.records.job_lines import Line, Lines
from fleetrel.store import schema

JobKey = tuple[int, int]  # the id of the vehicle that a job is stored under, and its number
_BATCH = 10_000


def add(connection: Connection, lines_of_jobs: Iterable[tuple[JobKey, Lines]]) -> None:
    rows = [
        vars(line) | {"vehicle_id": vehicle_id, "job_number": job_number, "number": number}
        for (vehicle_id, job_number), lines in lines_of_jobs
        for number, line in enumerate(lines, 1)
    ]
    for start in range(0, len(rows), _BATCH):
        connection.execute(insert(schema.job_line), rows[start : start + _BATCH])


def of_jobs(connection: Connection, *where: ColumnElement[bool]) -> dict[JobKey, Lines]:
    """The lines of the jobs that meet the conditions. Most jobs have none, and are left out."""
    table = schema.job_line
    query = select(table.c.vehicle_id, table.c.job_number, *(table.c[field.name] for field in fields(Line)))
    query = query.select_from(table.join(schema.job)).where(*where).order_by(*table.primary_key)
    lines = defaultdict(list)
    for vehicle_id, job_number, *values in connection.execute(query):
        lines[vehicle_id, job_number].append(Line(*values))
    return {key: tuple(of_job) for key, of_job in lines.items()}
