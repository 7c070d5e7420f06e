"""The fleet's key figures, for a reader."""

from collections.abc import Sequence
from typing import Any

from fleetrel.analysis.figures.kpi import UNNAMED, Figures, Kpi
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Kind, Table, Verdict, table

GROUPINGS = ("component", "system", "model", "depot", "vehicle", "month")


def kpi_document(result: Kpi, by: str | None = None) -> Document:
    """A terminal shows the totals, the components and the worst vehicles; with `by`, that grouping alone, in full."""
    groups = {"period": figures_table(result, "period", _periods(result), 0)}
    for name in GROUPINGS:
        rows = _rows(result, name)
        if name == by or any(row.name != UNNAMED for row in rows):
            groups[name] = figures_table(result, name, rows, None if name == by else 0)
    if by:
        return [Verdict(result.verdict), groups.pop(by), *groups.values(), worst_table(result, 0)]
    groups["component"] = figures_table(result, "component", _rows(result, "component"), 15)
    document: Document = [Verdict(result.verdict), groups.pop("period"), *totals_tables(result), *groups.values()]
    document.append(worst_table(result))
    if result.worst_vehicles:
        document.append(worst_sentence(result))
    return document


def _rows(result: Kpi, by: str) -> list[Figures]:
    """With what whole jobs leave over among the parts, so that the costs add up."""
    rows = list(getattr(result, f"{by}s"))
    if by in ("component", "system") and result._whole_jobs and result._whole_jobs.cost:
        return sorted([*rows, result._whole_jobs], key=lambda row: -(row.cost or 0))
    return rows


def worst_sentence(result: Kpi) -> str:
    if standing_out := [vehicle.vehicle for vehicle in result.worst_vehicles if vehicle.stands_out]:
        return f"More breakdowns than chance explains: {phrases.listing(standing_out)}. Look for a cause."
    return "Chance alone could explain each of these vehicles' breakdowns."


def _periods(result: Kpi) -> list[Figures]:
    return [result.total, result.previous] if result.previous else [result.total]


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def totals_tables(result: Kpi) -> list[Table]:
    unit, money = result.unit, result.currency
    totals: dict[str, Any] = {
        "Vehicles": lambda p: p.vehicles,
        f"Use ({unit})": lambda p: p.distance,
        "Jobs": lambda p: p.jobs if result._whole_jobs else None,
        "Of these, planned": lambda p: p.planned_jobs if result._whole_jobs else None,
        "Breakdowns": lambda p: p.breakdowns,
        "Of these, failures (part replaced)": lambda p: p.failures,
        "Of these, repairs in place": lambda p: p.repairs,
        "Preventive replacements": lambda p: p.preventive,
        f"Cost ({money})": lambda p: p.cost,
        "Downtime (hours)": lambda p: p.downtime_hours,
    }
    rates: dict[str, Any] = {
        f"Failures per 1,000 {unit}": lambda p: p.failures_per_1000,
        f"Mean use between failures ({unit})": lambda p: p.mean_distance_between_failures,
        f"Cost per {phrases.per(unit)} ({money})": lambda p: p.cost_per_unit,
        "Mean time to repair (hours)": lambda p: p.mean_time_to_repair,
    }
    shares: dict[str, Any] = {
        "Availability (%)": lambda p: _percent(p.availability),
        "Technical utilisation (%)": lambda p: _percent(p.technical_utilisation),
    }

    def listed(title: str, lines: dict[str, Any], kind: Kind) -> Table:
        headings = ("This period", "Period before") if result.previous else ("Value",)
        rows = [[label, *map(get, _periods(result))] for label, get in lines.items() if get(result.total) is not None]
        return Table(title, (Column("Figure"), *(Column(heading, kind) for heading in headings)), tuple(rows))

    tables = [listed(f"Totals, {result.total.name}", totals, "count"), listed("Rates", rates, "about")]
    return [table for table in (*tables, listed("Time fit for work", shares, "precise")) if table.rows]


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
        key=f"by-{by}",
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
