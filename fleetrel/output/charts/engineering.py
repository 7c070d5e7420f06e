"""Charts of wear, of economic life and of a system's reliability."""

import altair as alt
import numpy as np

from fleetrel.analysis.engineering.overhaul import Overhaul
from fleetrel.analysis.engineering.system import SystemReliability, chance, curve
from fleetrel.analysis.engineering.wear import WearStudy, runs_of
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats
from fleetrel.common.errors import NotEnoughData
from fleetrel.output.charts import base
from fleetrel.output.charts.base import Chart
from fleetrel.output.engineering import cost_rate_unit, per_amount

MOST_BARS = 15


def wear_chart(result: WearStudy) -> Chart:
    """Each part's wear against its mileage, and each surface's line to the limit."""
    wearing = [surface for surface in result.surfaces if surface.life]
    runs = runs_of(result)
    runs = runs.take(base.thinned(len(runs)))
    x = base.x_axis("mileage", "The part's own mileage", result.unit, axis=alt.Axis(format=base.TICKS))
    y = base.y_axis("worn", "Share of the allowance worn", axis=alt.Axis(format="%"))
    colour = base.colours_by_data("surface")
    tips = [base.tip("surface", "Surface", "N"), base.tip("mileage", "Mileage"), base.tip("worn", "Worn", format=".0%")]
    measured = base.data(mileage=runs.mileage, worn=runs.worn, surface=[runs.surfaces[s] for s in runs.surface])
    # Each line has two ends: new at zero, and at the limit after the surface's life.
    lines = base.data(
        mileage=[end for surface in wearing for end in (0, surface.life)],
        worn=[0, 1] * len(wearing),
        surface=[surface.surface for surface in wearing for _ in range(2)],
    )
    chart = alt.layer(
        alt.Chart(measured).mark_circle(size=36, opacity=0.55).encode(x, y, colour, tooltip=tips),
        alt.Chart(lines).mark_line(strokeWidth=2.2).encode(x, y, colour, tooltip=tips),
        alt.Chart(base.data(worn=[1])).mark_rule(color=base.GREY, strokeDash=[5, 4]).encode(y),
    )
    note = "The dashed line is the limit."
    if result.life:
        note += f" Reached at {phrases.amount(result.life, result.unit)}: {result.limiting_surface}."
    return base.finish(chart, f"Measured wear: {result.component}", note)


def limit_chart(result: WearStudy) -> Chart:
    """When the most urgent fitted parts will reach their limit."""
    parts = [part for part in result.parts if part.expected_date][:MOST_BARS]
    if not parts:
        raise NotEnoughData("No fitted part has a date at which it reaches its limit.")
    rows = base.data(
        part=[f"{part.vehicle}, {part.position}" if part.position else part.vehicle for part in parts],
        expected=[part.expected_date for part in parts],
        earliest=[part.earliest_date or part.expected_date for part in parts],
        latest=[part.latest_date or part.expected_date for part in parts],
    )
    chart = alt.Chart(rows).encode(base.y_axis("part", "Part", kind="N", sort=None))
    axis = {"axis": alt.Axis(format="%Y-%m-%d", tickCount=6), "scale": alt.Scale(padding=12)}
    ranges = chart.mark_rule(color=base.BLUE, strokeWidth=7, opacity=0.3)
    dots = chart.mark_circle(color=base.BLUE, size=90, opacity=1)
    tips = [base.tip("part", "Part", "N"), base.tip("expected", "Expected", "T")]
    layers = alt.layer(
        ranges.encode(base.x_axis("earliest", "Reaches its limit", None, "T", **axis), x2="latest:T"),
        dots.encode(base.x_axis("expected", "Reaches its limit", None, "T", **axis), tooltip=tips),
    )
    note = f"At present usage, with {phrases.percent(result.level)} ranges."
    return base.finish(layers, f"Next at the limit: {result.component}", note, 30 + 20 * len(parts))


def overhaul_chart(result: Overhaul) -> Chart:
    """The price spread over the mileage, the cost of repairs, and their sum with its lowest point."""
    amount, _ = per_amount(result.unit)
    mileage = np.array([repair.at for repair in result.repairs])
    cost_rate = np.array([repair.cost_rate for repair in result.repairs])
    life, last_mileage = result.economic_life, mileage[-1]
    right_edge = max(1.1 * last_mileage, 1.3 * (life or 0))
    top_edge = 1.3 * max(cost_rate.max(), 1e-9)
    if result.price:
        top_edge = max(top_edge, 2 * (result.cost_rate or cost_rate[-1] + result.price / last_mileage))
    ages = np.linspace(right_edge / 200, right_edge, 200)
    lines = _cost_lines(result, ages)

    scale = alt.Scale(domain=[0, right_edge], nice=False)
    x = base.x_axis("at", "Mileage at replacement", result.unit, scale=scale, axis=alt.Axis(format=base.TICKS))
    y = base.y_axis("cost", "Cost since new", cost_rate_unit(result), scale=alt.Scale(domain=[0, amount * top_edge]))
    tips = [base.tip("at", "Mileage"), base.tip("cost", "Cost")]
    colour = base.colours("line", list(dict.fromkeys(["Repairs", *lines])))
    curves = base.data(
        at=np.tile(ages, len(lines)),
        cost=[amount * value for values in lines.values() for value in values],
        line=[name for name in lines for _ in ages],
    )
    shown = base.thinned(len(mileage))
    points = base.data(at=mileage[shown], cost=amount * cost_rate[shown], line=["Repairs"] * len(shown))
    beyond_data = base.data(at=[last_mileage], end=[right_edge])
    layers = [
        alt.Chart(beyond_data).mark_rect(color=base.GREY, opacity=0.12).encode(x, x2="end:Q"),
        alt.Chart(curves).mark_line(strokeWidth=2.2, clip=True).encode(x, y, colour, tooltip=tips),
        alt.Chart(points).mark_circle(size=60, opacity=1, clip=True).encode(x, y, colour, tooltip=tips),
    ]
    note = "Grey is beyond the data."
    if life and result.cost_rate:
        best = alt.Chart(base.data(at=[life], cost=[amount * result.cost_rate]))
        layers.append(best.mark_point(filled=True, size=140, color=base.GREEN, opacity=1).encode(x, y, tooltip=tips))
        note = f"Cheapest at {phrases.amount(life, result.unit)} on the {result.curve} curve. {note}"
    return base.finish(alt.layer(*layers), f"Economic life: {result.name}", note)


def _cost_lines(result: Overhaul, ages: Floats) -> dict[str, Floats]:
    """By the line's name: the cost for each unit of mileage, if it is replaced at each of the `ages`."""
    lines = {}
    fitted = next((candidate for candidate in result.curves if candidate.curve == result.curve), None)
    if fitted:
        lines["Repairs"] = fitted.at(ages)
    if result.price:
        lines["Price"] = result.price / ages
    if fitted and result.price:
        lines["Both"] = lines["Price"] + lines["Repairs"]
    return lines


def system_chart(result: SystemReliability) -> Chart:
    """R and F by mileage. Where mileage changes nothing, the elements' gains."""
    mileage, reliability = curve(result)
    if not len(mileage) or result.at is None:
        return gain_chart(result)
    names = ["Still working, R", "Failed, F"]
    rows = base.data(
        mileage=np.tile(mileage, 2), chance=[*reliability, *1 - reliability], line=np.repeat(names, len(mileage))
    )
    label = "Mileage from now" if result.vehicle else "Mileage from new"
    x = base.x_axis("mileage", label, result.unit, axis=alt.Axis(format=base.TICKS))
    y = base.y_axis("chance", "Chance", scale=alt.Scale(domain=[0, 1]), axis=alt.Axis(format="%"))
    tips = [base.tip("mileage", "Mileage"), base.tip("chance", "Chance", format=".2%")]
    asked = alt.Chart(base.data(mileage=[result.at], chance=[result.reliability]))
    chart = alt.layer(
        alt.Chart(rows).mark_line(strokeWidth=2.2).encode(x, y, base.colours("line", names), tooltip=tips),
        asked.mark_point(filled=True, size=110, color=base.BLUE, opacity=1).encode(x, y, tooltip=tips),
    )
    note = f"{chance(result.unreliability)} at {phrases.amount(result.at, result.unit, 6)}."
    return base.finish(chart, f"Reliability: {result.name}", note)


def gain_chart(result: SystemReliability) -> Chart:
    """What halving each element's failures adds to the system's reliability."""
    elements = result.elements[:MOST_BARS]
    rows = base.data(element=[row.element for row in elements], gain=[100 * row.gain for row in elements])
    chart = alt.Chart(rows).mark_bar(color=base.BLUE)
    chart = chart.encode(
        base.x_axis("gain", "Gain in the system's reliability", "percentage points"),
        base.y_axis("element", "Element", kind="N", sort=None),
        tooltip=[base.tip("element", "Element", "N"), base.tip("gain", "Gain")],
    )
    over = f", over {phrases.amount(result.at, result.unit, 6)}" if result.at else ""
    note = f"If one element failed half as often{over}."
    return base.finish(chart, f"What to improve: {result.name}", note, 30 + 22 * len(elements))
