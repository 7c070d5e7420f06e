"""The fleet's key figures, for a reader."""

from collections.abc import Sequence
from typing import Any

from fleetrel import phrases
from fleetrel.analysis.key_figures import UNNAMED, Figures, Kpi
from fleetrel.output.document import Column, Document, Table, Verdict, table

GROUPINGS = ("component", "system", "model", "depot", "vehicle", "month")


def kpi_document(result: Kpi, by: str | None = None) -> Document:
    """A terminal shows the totals, the components and the worst vehicles; with `by`, that grouping in full, first."""
    groups = {
        name: figures_table(result, name, getattr(result, f"{name}s"), None if name == by else 0) for name in GROUPINGS
    }
    if by:
        return [
            Verdict(result.verdict),
            groups.pop(by),
            totals_table(result, 0),
            *groups.values(),
            worst_table(result, 0),
        ]
    groups["component"] = figures_table(result, "component", result.components, 15)
    named = [found for found in groups.values() if any(row[0] != UNNAMED for row in found.rows)]
    return [Verdict(result.verdict), totals_table(result), *named, worst_table(result)]


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def totals_table(result: Kpi, most: int | None = None) -> Table:
    unit, money = result.unit, result.currency
    lines: list[tuple[str, Any]] = [
        ("Vehicles", lambda p: p.vehicles),
        (f"Use ({unit})", lambda p: p.distance),
        ("Failures", lambda p: p.failures),
        ("Repairs in place", lambda p: p.repairs),
        ("Preventive replacements", lambda p: p.preventive),
        (f"Failures per 1,000 {unit}", lambda p: p.failures_per_1000),
        (f"Mean use between failures ({unit})", lambda p: p.mean_distance_between_failures),
        (f"Cost ({money})", lambda p: p.cost),
        (f"Cost per {phrases.per(unit)} ({money})", lambda p: p.cost_per_unit),
        ("Mean time to repair (hours)", lambda p: p.mean_time_to_repair),
        ("Availability (%)", lambda p: _percent(p.availability)),
        ("Technical utilisation (%)", lambda p: _percent(p.technical_utilisation)),
    ]
    periods = [result.total, *[result.previous] * bool(result.previous)]
    columns = (
        Column("Figure"),
        Column("This period" if result.previous else "Value", "precise"),
        Column("Period before", "precise"),
    )
    rows = tuple([label, *map(get, periods)] for label, get in lines if get(result.total) is not None)
    return Table(f"Totals, {result.total.name}", columns[: len(periods) + 1], rows, most)


def figures_table(result: Kpi, by: str, rows: Sequence[Figures], most: int | None = None) -> Table:
    mixed = any(row.unit != result.unit for row in rows)
    unit = "units" if mixed else result.unit
    return table(
        f"By {by}",
        rows,
        ("end", Column("Month to", "date")) if by == "month" else ("name", Column(by.capitalize())),
        ("unit", Column("Unit", brief=mixed)),
        ("vehicles", Column("Vehicles", "count", brief=by in ("model", "depot"))),
        ("distance", Column("Use", "count", unit, brief=False)),
        ("failures", Column("Failures", "count")),
        ("repairs", Column("Repairs", "count", brief=False)),
        ("preventive", Column("Preventive", "count", brief=False)),
        ("failures_per_1000", Column(f"Per 1,000 {unit}", "about")),
        ("mean_distance_between_failures", Column("Between failures", "about", unit)),
        ("cost", Column("Cost", "money", result.currency)),
        ("cost_per_unit", Column(f"Cost per {'unit' if mixed else phrases.per(unit)}", "about")),
        ("downtime_hours", Column("Downtime", "decimal", "hours", brief=False)),
        ("mean_time_to_repair", Column("Time to repair", "decimal", "hours")),
        (lambda row: _percent(row.availability), Column("Available", "precise", "%")),
        (lambda row: _percent(row.technical_utilisation), Column("Technical utilisation", "precise", "%", brief=False)),
        most=most,
    )


def worst_table(result: Kpi, most: int | None = None) -> Table:
    return table(
        "Worst vehicles for their use",
        result.worst_vehicles,
        ("vehicle", Column("Vehicle")),
        ("model", Column("Model")),
        ("depot", Column("Depot")),
        ("distance", Column("Use", "count")),
        ("unit", Column("Unit")),
        ("breakdowns", Column("Breakdowns", "count")),
        ("expected", Column("Expected", "decimal")),
        ("cost", Column("Cost", "money", result.currency)),
        ("stands_out", Column("Beyond chance")),
        most=most,
    )
