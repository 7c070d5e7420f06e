"""The forecast, for a reader."""

from fleetrel.analysis.parts.forecast_result import Forecast
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Table, Verdict, table

POLICY_NAMES = {"current": "Present practice", "failure": "Run to failure", "plan": "Follow the plan"}


def forecast_document(result: Forecast) -> Document:
    """The months from the as-of date's day come first, as that is the table which a CSV file holds."""
    alone = len(result.components) == 1
    document: Document = [
        Verdict(result.verdict),
        monthly_table(result, calendar=False, most=0),
        monthly_table(result, most=None if alone else 0),
        component_table(result),
    ]
    if alone:
        document.append(f"Basis: {result.components[0].basis}.")
    elif any(row.expected for row in result.components):
        document.append(result.basis)
    document += [f"{change}." for change in result.fleet_changes]
    if result.policies:
        document.append(policy_table(result))
    return document


def _range(result: Forecast) -> tuple[Column, Column]:
    level = phrases.percent(result.level)
    return Column(f"Low, {level} range", "reading", "parts"), Column(f"High, {level} range", "reading", "parts")


def monthly_table(result: Forecast, calendar: bool = True, most: int | None = None) -> Table:
    columns = (
        Column("Component", brief=len(result.components) > 1),
        Column("Part number", brief=False),
        Column("From", "date"),
        Column("To", "date"),
        Column("Expected", "decimal", "parts"),
        *_range(result),
        Column("Replacement jobs", "decimal", brief=False),
        Column("Repairs in place", "decimal", brief=False),
        Column("Labour", "decimal", "h"),
        # Programs read the CSV file by its headings, so its full cost keeps the short one.
        Column("Full cost" if calendar else "Cost", "money", result.currency),
        Column("Parts cost", "money", result.currency),
    )
    rows = tuple(
        [
            row.component,
            row.part_number,
            month.start,
            month.end,
            month.expected,
            month.low,
            month.high,
            month.jobs,
            month.repairs,
            month.labor_hours,
            month.cost,
            month.parts_cost,
        ]
        for row in result.components
        for month in (row.calendar_months if calendar else row.months)
    )
    if calendar:
        return Table("Demand by month", columns, rows, most, key="calendar-months")
    return Table("Demand by month from today's date", columns, rows, most, key="months")


def component_table(result: Forecast) -> Table:
    low, high = _range(result)
    return table(
        "Parts, labour and cost",
        sorted(result.components, key=lambda row: (-(row.cost or 0), -(row.expected or 0))),
        ("component", Column("Component")),
        ("part_number", Column("Part number", brief=False)),
        ("expected", Column("Expected", "decimal", "parts")),
        ("low", low),
        ("high", high),
        ("last_year", Column("Last 12 months", "reading", "parts")),
        ("jobs", Column("Jobs", "decimal", brief=False)),
        ("breakdowns", Column("Breakdowns", "decimal", brief=False)),
        ("repairs", Column("Repairs in place", "decimal", brief=False)),
        ("labor_hours", Column("Labour", "count", "h")),
        ("parts_cost", Column("Parts cost", "money", result.currency)),
        ("cost", Column("Full cost", "money", result.currency)),
        ("basis", Column("Basis", brief=any(row.expected is None for row in result.components))),
        ("season", Column("Busy season", brief=False)),
        key="components",
    )


def policy_table(result: Forecast) -> Table:
    return table(
        "Policies side by side",
        result.policies,
        (lambda totals: POLICY_NAMES[totals.policy], Column("Policy")),
        ("parts", Column("Parts", "count")),
        ("breakdowns", Column("Breakdowns", "count")),
        ("labor_hours", Column("Labour", "count", "h")),
        ("parts_cost", Column("Parts cost", "money", result.currency)),
        ("cost", Column("Full cost", "money", result.currency)),
        key="policies",
    )
