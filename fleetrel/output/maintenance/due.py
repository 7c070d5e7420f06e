"""What is due, for a reader."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from fleetrel.analysis.maintenance.due_result import Due, FittedPart, VehicleDue
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Table, Verdict, table


def due_document(result: Due, most: int = 20) -> Document:
    """The next visits come first, for a CSV file. Where there is work to do, a terminal shows that in their place."""
    visits, work, wear = _next_visits(result, most), work_table(result, most), _wear(result)
    if work.rows and len(result.vehicles) > 1:
        visits = replace(visits, most=0)
    schedule = [listing for listing in (visits, work) if listing.rows]
    if not wear.rows:
        return [Verdict(result.verdict), *schedule, likely_failures_table(result)]
    return [Verdict(result.verdict), *schedule, likely_failures_table(result), wear]


def work_table(result: Due, most: int | None = None) -> Table:
    """A row for each vehicle that needs work within the days asked for."""
    return table(
        f"Work in the next {phrases.count(result.days, 'day')}",
        result.needing_work,
        ("vehicle", Column("Vehicle")),
        ("depot", Column("Depot")),
        (result.visit_date, Column("Due", "date")),
        (_most_overdue, Column("Overdue by")),
        (lambda row: sum(part.labor_hours or 0.0 for part in row.work) or None, Column("Labour", "decimal", "h")),
        (lambda row: _names(row.work), Column("Replace")),
        most=most,
        key="work",
    )


def _most_overdue(row: VehicleDue) -> str | None:
    if not row.overdue:
        return None
    distance = max(part._overdue_by for part in row.overdue)
    return phrases.amount(distance, row.unit) if distance >= 1 else "the calendar"


def _names(parts: Iterable[FittedPart]) -> str:
    counts = sorted(Counter(part.component for part in parts).items())
    return ", ".join(f"{name} ({count})" if count > 1 else name for name, count in counts)


def _next_visits(result: Due, most: int) -> Table:
    return table(
        "Next steps",
        [row for row in result.vehicles if row.overdue or row.jobs or row.catch_up],
        ("vehicle", Column("Vehicle")),
        ("depot", Column("Depot", brief=False)),
        ("odometer", Column("Odometer now", "count")),
        ("next_at", Column("Next step at", "count")),
        ("unit", Column("Unit")),
        ("next_date", Column("Expected", "date")),
        (lambda row: _names(row.jobs), Column("Replace then")),
        (lambda row: _names(row.overdue), Column("Overdue now")),
        (lambda row: _names(row.catch_up), Column("To catch up on", brief=False)),
        most=most,
        key="next-steps",
    )


def likely_failures_table(result: Due) -> Table:
    soon = result.as_of + timedelta(result.days)
    risks = [(row, part) for row in result.vehicles for part in row.parts or row.risks]
    return table(
        "Parts most likely to fail",
        sorted(risks, key=lambda pair: -pair[1].risk),
        (lambda pair: pair[0].vehicle, Column("Vehicle")),
        (lambda pair: pair[1].component, Column("Component")),
        (lambda pair: pair[1].position, Column("Position")),
        (lambda pair: pair[1].age, Column("Age", "about")),
        (lambda pair: pair[0].unit, Column("Unit")),
        (lambda pair: pair[1].age_known, Column("Age known")),
        (lambda pair: pair[1].risk, Column(f"Chance by {soon}", "share")),
        (lambda pair: pair[1].due_at, Column("Planned at", "count")),
        most=10,
        key="likely-failures",
    )


def _wear(result: Due) -> Table:
    worn = sorted(
        (part for row in result.vehicles for part in row.wear),
        key=lambda part: (part.expected_date is None, part.expected_date),
    )
    return table(
        "Measured wear",
        worn,
        ("vehicle", Column("Vehicle")),
        ("component", Column("Component")),
        ("position", Column("Position")),
        ("remaining", Column("Left", "about")),
        ("unit", Column("Unit")),
        ("expected_date", Column("Reaches its limit", "date")),
        ("earliest_date", Column("Earliest", "date")),
        ("latest_date", Column("Latest", "date")),
        most=10,
        key="wear",
    )
