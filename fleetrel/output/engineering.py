"""Wear, economic life and system reliability, for a reader."""

from typing import NamedTuple

from fleetrel.analysis.engineering.overhaul import Overhaul, Repair
from fleetrel.analysis.engineering.system import SystemReliability
from fleetrel.analysis.engineering.wear import PlaneWear, SurfaceWear, WearStudy
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Table, Verdict, table
from fleetrel.planning.engineering.economic_life import Curve


class _PlaneRow(NamedTuple):
    surface: SurfaceWear
    plane: PlaneWear


def per_amount(unit: str) -> tuple[float, str]:
    """The amount of use that rates are quoted for, and its name."""
    if unit in ("km", "mi", "hours", "cycles"):
        return 1000.0, f"1,000 {unit}"
    return 1.0, phrases.per(unit)


def cost_rate_unit(result: Overhaul) -> str:
    """Such as "EUR per 1,000 km"."""
    _, per = per_amount(result.unit)
    return f"{result.currency} per {per}" if result.currency else f"per {per}"


def wear_document(result: WearStudy, most: int = 10) -> Document:
    document: Document = [Verdict(result.verdict), _planes_table(result), _surfaces_table(result)]
    if result.parts:
        document.append(_fitted_parts_table(result, most))
    if result.left_out:
        document.append(_left_out_table(result, most))
    parts = max(surface.parts for surface in result.surfaces)
    document.append(
        f"From {phrases.count(result.measurements, 'measurement')} of {phrases.count(parts, 'part')}. "
        f"Ranges are at {phrases.percent(result.level)} confidence."
    )
    return document


def _planes_table(result: WearStudy) -> Table:
    unit = result.unit
    amount, per = per_amount(unit)
    return table(
        "Wear by surface and plane",
        [_PlaneRow(surface, plane) for surface in result.surfaces for plane in surface.planes],
        (lambda row: row.surface.surface, Column("Surface")),
        (lambda row: row.plane.plane, Column("Plane")),
        (lambda row: row.plane.parts, Column("Parts", "count")),
        (lambda row: row.surface.allowance, Column("Allowance", "precise")),
        (lambda row: row.plane.mean_mileage, Column("Mean mileage", "count", unit)),
        (lambda row: row.plane.mean_wear, Column("Mean wear", "about")),
        (lambda row: amount * row.plane.wear_rate, Column("Wear rate", "about", f"per {per}")),
        (lambda row: row.plane.life, Column("Life", "about", unit)),
    )


def _surfaces_table(result: WearStudy) -> Table:
    unit = result.unit
    return table(
        "Life by surface",
        result.surfaces,
        ("surface", Column("Surface")),
        ("kind", Column("Kind", brief=False)),
        ("nominal", Column("Nominal", "precise", brief=False)),
        ("limit", Column("Limit", "precise", brief=False)),
        ("life", Column("Life", "about", unit)),
        ("life_low", Column("From", "about", unit)),
        ("life_high", Column("To", "about", unit)),
        ("worst_plane", Column("Worst plane")),
        ("worst_plane_life", Column("Life in the worst plane", "about", unit, brief=False)),
        ("ovality", Column("Mean ovality", "about")),
        ("largest_ovality", Column("Largest ovality", "about")),
        ("taper", Column("Mean taper", "about")),
        ("largest_taper", Column("Largest taper", "about")),
    )


def _fitted_parts_table(result: WearStudy, most: int) -> Table:
    return table(
        "Parts now fitted",
        result.parts,
        ("vehicle", Column("Vehicle")),
        ("position", Column("Position")),
        ("surface", Column("Surface", brief=len(result.surfaces) > 1)),
        ("size", Column("Last size", "precise")),
        ("limit", Column("Limit", "precise", brief=False)),
        ("measurements", Column("Measurements", "count", brief=False)),
        ("remaining", Column("Left", "about")),
        ("remaining_low", Column("Left at least", "about", brief=False)),
        ("remaining_high", Column("Left at most", "about", brief=False)),
        ("unit", Column("Unit")),
        ("expected_date", Column("Reaches its limit", "date")),
        ("earliest_date", Column("Earliest", "date")),
        ("latest_date", Column("Latest", "date")),
        most=most,
    )


def _left_out_table(result: WearStudy, most: int) -> Table:
    return table(
        "Measurements left out",
        result.left_out,
        ("record", Column("Record")),
        ("vehicle", Column("Vehicle")),
        ("surface", Column("Surface")),
        ("size", Column("Size", "precise")),
        ("reason", Column("Why")),
        most=most,
    )


def overhaul_document(result: Overhaul, most: int = 25) -> Document:
    document: Document = [Verdict(result.verdict)]
    if result.cost_rate:
        amount, _ = per_amount(result.unit)
        cost_rate = phrases.amount(amount * result.cost_rate, cost_rate_unit(result))
        document.append(f"Price and repairs then come to {cost_rate}.")
    if result.vehicles_past:
        document.append(f"Already past it: {phrases.listing(result.vehicles_past, 10)}.")
    document.append(_repairs_table(result, most))
    if result.curves:
        document.append(_curves_table(result))
    if result.parts:
        document.append(_parts_table(result))
    return [*document, f"From {result.basis}."]


def _repairs_table(result: Overhaul, most: int) -> Table:
    amount, _ = per_amount(result.unit)
    money, rate_unit = result.currency, cost_rate_unit(result)

    def with_price(repair: Repair) -> float | None:
        return amount * (repair.cost_rate + result.price / repair.at) if result.price else None

    details: list[tuple[object, Column]]
    if result.parts:
        title, mileage = "Repair schedule", "At"
        details = [
            (lambda repair: ", ".join(repair.parts), Column("Replace")),
            ("labor_hours", Column("Labour", "decimal", "h")),
        ]
    else:
        title, mileage = "Repair cost of one vehicle, by mileage", "Up to"
        details = [("vehicles", Column("Vehicles watched", "decimal"))]
    return table(
        title,
        result.repairs,
        ("at", Column(mileage, "count" if result.repairs[0].at >= 100 else "about", result.unit)),
        *details,
        ("cost", Column("Cost", "money", money)),
        ("cumulative_cost", Column("Cost so far", "money", money)),
        (lambda repair: amount * repair.cost_rate, Column("Repairs", "about", rate_unit)),
        (with_price, Column("With price", "about", rate_unit)),
        most=most,
    )


def _curves_table(result: Overhaul) -> Table:
    amount, per = per_amount(result.unit)
    at_x = f"at x times {per}" if amount > 1 else f"after x {result.unit}"
    return table(
        f"Repair cost, {cost_rate_unit(result)}, {at_x}",
        result.curves,
        (lambda curve: f"{curve.curve} (used)" if curve.curve == result.curve else curve.curve, Column("Curve")),
        (lambda curve: _formula(curve, amount), Column("Formula")),
        ("fisher", Column("Fisher's F", "about")),
        ("fisher_critical", Column("F needed", "about")),
        ("adequate", Column("Adequate")),
        ("p_value", Column("p", "about", brief=False)),
        ("economic_life", Column("Economic life", "about", result.unit)),
    )


def _parts_table(result: Overhaul) -> Table:
    unit, money = result.unit, result.currency
    return table(
        "Parts",
        result.parts,
        ("part", Column("Part")),
        (lambda part: part.life_after(0), Column("Mean first life", "about", unit)),
        (lambda part: part.life_after(1), Column("Second", "about", unit)),
        (lambda part: part.life_after(2), Column("Third and later", "about", unit)),
        ("cost", Column("Cost", "money", money)),
        ("labor_hours", Column("Labour", "decimal", "h")),
        most=0,
    )


def _formula(curve: Curve, amount: float) -> str:
    """The curve with its mileage in multiples of `amount`, and its cost for that much use."""
    a0, a1 = curve.coefficients[:2]
    if curve.curve == "power":
        return f"{a0 * amount ** (a1 + 1):.5g} x^{a1:.5g}"
    if curve.curve == "exponential":
        return f"{a0 * amount:.5g} exp({a1 * amount:.5g} x)"
    powers_of_x = ("", " x", " x^2")
    terms = (f"{a * amount ** (power + 1):.5g}{powers_of_x[power]}" for power, a in enumerate(curve.coefficients))
    return " + ".join(terms).replace("+ -", "- ")


def system_document(result: SystemReliability, most: int = 10) -> Document:
    document: Document = [Verdict(result.verdict)]
    if result.points:
        document += [f"{_mean_life(result)} {_b10(result)}", _points_table(result)]
    return [*document, _elements_table(result, most)]


def _mean_life(result: SystemReliability) -> str:
    if result.mean_life is None:
        return "It may never fail, so it has no mean life."
    label = "Mean remaining life" if result.vehicle else "Mean life"
    return f"{label}: {phrases.amount(result.mean_life, result.unit)}."


def _b10(result: SystemReliability) -> str:
    if result.b10 is None:
        return "Under one in ten ever fails."
    if result.b10 == 0:
        return "One in ten or more fails at the start."
    return f"B10, by which one in ten has failed: {phrases.amount(result.b10, result.unit)}."


def _points_table(result: SystemReliability) -> Table:
    return table(
        "Reliability by mileage",
        result.points,
        ("mileage", Column("From now" if result.vehicle else "From new", "precise", result.unit)),
        ("reliability", Column("Still working, R", "precise")),
        ("unreliability", Column("Failed, F", "about")),
    )


def _elements_table(result: SystemReliability, most: int) -> Table:
    return table(
        "Elements, by what half their failure rate would gain",
        result.elements,
        ("element", Column("Element")),
        ("parts", Column("Parts", "count")),
        ("age", Column("Age", "about", result.unit)),
        ("age_known", Column("Age known")),
        ("reliability", Column("Its own R", "precise")),
        ("gain", Column("System's R gains", "about")),
        ("basis", Column("From")),
        most=most,
    )
