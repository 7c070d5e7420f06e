"""Charts of the whole fleet: the trend with age, the key figures, and the components' lives."""

import altair as alt
import numpy as np

from fleetrel.analysis.figures.kpi import Kpi
from fleetrel.analysis.study.fit_list import FitList
from fleetrel.analysis.study.trend import Trend
from fleetrel.common import phrases
from fleetrel.common.errors import NotEnoughData
from fleetrel.output.charts.base import (
    BLUE,
    ORANGE,
    TICKS,
    Chart,
    band_and_line,
    colours,
    data,
    finish,
    log_axis,
    stacked,
    thinned,
    tip,
    x_axis,
    y_axis,
)

MOST_BARS = 15
ROW = 22
NEARLY_A_MONTH = 24  # days


def trend_chart(result: Trend) -> Chart:
    """The mean cumulative function in its bounds, and the power law."""
    if not result.points:
        raise NotEnoughData("There is no chart, as nothing has failed.")
    points, start = [result.points[i] for i in thinned(len(result.points))], result.first_age or 0.0
    columns = {name: [0.0, *(getattr(point, name) for point in points)] for name in ("mcf", "low", "high")}
    ages = [start, *(point.age for point in points)]
    colour = colours("series", ["Records", "Power law"][: 1 + bool(result.power_law)], (ORANGE, BLUE))
    x = x_axis("age", "Age of the vehicle", result.unit, axis=alt.Axis(tickCount=7, format=TICKS))
    y = y_axis("mcf", "Failures per vehicle, cumulative")
    tips = [tip("age", "Age"), tip("mcf", "Failures per vehicle")]
    chart = band_and_line(data(age=ages, **columns, series=["Records"] * len(ages)), x, y, colour, tips, step=True)
    if power := result.power_law:
        grid = np.linspace(start, ages[-1], 80)
        expected = (grid / power.scale) ** (power.shape.value or 1)
        rows = data(age=grid, mcf=expected - expected[0], series=["Power law"] * len(grid))
        chart += alt.Chart(rows).mark_line(strokeDash=[6, 3]).encode(x=x, y=y, color=colour)
    subtitle = (
        f"{result.component or 'All components'}, with {result.level * 100:g}% bounds. Bending upward is getting worse."
    )
    return finish(chart, "Mean cumulative failures", subtitle)


def monthly_chart(result: Kpi, figure: str = "breakdowns") -> Chart:
    """`figure` by month: "breakdowns", "failures_per_1000", "cost", "cost_per_unit" or "availability"."""
    title, label, unit = {
        "breakdowns": ("Breakdowns", "Breakdowns", None),
        "failures_per_1000": ("Failure rate", "Failures", f"per 1,000 {result.unit}"),
        "cost": ("Cost", "Cost", result.currency),
        "cost_per_unit": (
            f"Cost per {phrases.per(result.unit)}",
            "Cost",
            f"{result.currency} per {phrases.per(result.unit)}",
        ),
        "availability": ("Availability", "Availability", None),
    }[figure]
    # The few days with which the records begin would look like a very good month.
    months = [m for m in result.months if m.start and (m.end - m.start).days >= NEARLY_A_MONTH] or result.months
    values = [getattr(month, figure) for month in months]
    if all(value is None for value in values):
        raise NotEnoughData(f"There is no chart of {title.lower()} by month, as no dated job gives it.")
    share = figure == "availability"
    style = ".2%" if share else TICKS if figure.endswith(("1000", "unit")) else ",.0f"
    steps = {"tickMinStep": 1} if figure == "breakdowns" else {}
    line = alt.Chart(data(month=[month.end for month in months], value=values))
    chart = line.mark_line(color=BLUE, point=alt.OverlayMarkDef(color=BLUE, size=35 if len(values) < 40 else 8)).encode(
        x=x_axis("month", "Month ending", kind="T", axis=alt.Axis(format="%b %Y", tickCount=min(len(values), 6))),
        y=y_axis("value", label, unit, scale=alt.Scale(zero=not share), axis=alt.Axis(format=style, **steps)),  # type: ignore[arg-type]
        tooltip=[tip("month", "Month ending", "T"), tip("value", label, format=style if share else None)],
    )
    return finish(chart, f"{title} by month", height=240)


def cost_chart(result: Kpi, by: str = "component") -> Chart:
    """The costliest components, systems, models, depots or vehicles; with no costs, those that break down most."""
    figure, label, unit = ("cost", "Cost", result.currency) if result.total.cost else ("breakdowns", "Breakdowns", None)
    groups = [group for group in getattr(result, f"{by}s") if getattr(group, figure)]
    if not groups:
        raise NotEnoughData(f"There is no chart by {by}, as the period has no breakdown and no cost.")
    shown = groups[:MOST_BARS]
    rows = data(name=[group.name for group in shown], value=[getattr(group, figure) for group in shown])
    chart = alt.Chart(rows).mark_bar(color=BLUE)
    chart = chart.encode(
        x=x_axis("value", label, unit, axis=alt.Axis(tickCount=6, tickMinStep=1, format=",.0f")),
        y=y_axis("name", by.capitalize(), kind="N", sort=None),
        tooltip=[tip("name", "Name", "N"), tip("value", label, format=",.0f")],
    )
    note = result.total.name
    if len(shown) < len(groups):
        note += f", the top {len(shown)} of {len(groups):,}"
    return finish(chart, f"{label} by {by}", note, max(ROW * len(shown), 60))


def kpi_chart(result: Kpi) -> Chart:
    """The costs and the monthly series as one picture."""
    known = [f for f in ("breakdowns", "cost_per_unit", "availability") if any(getattr(m, f) for m in result.months)]
    return stacked([cost_chart(result), *(monthly_chart(result, figure) for figure in known)], columns=2)


def mean_lives_chart(result: FitList) -> Chart:
    """Each component's mean life in its bounds, for the components in the commonest unit."""
    fitted = [(row, row.bounds["mean_life"]) for row in result.components if row.bounds]
    if not fitted:
        raise NotEnoughData("There is no chart, as nothing has failed.")
    units = [row.unit for row, _ in fitted]
    unit = max(dict.fromkeys(units), key=units.count)
    shown = sorted([pair for pair in fitted if pair[0].unit == unit][:40], key=lambda pair: pair[1].value or 0)
    means = [mean.value or 0 for _, mean in shown]
    columns = {side: [getattr(mean, side) for _, mean in shown] for side in ("low", "high")}
    span = [min(means) / 2, max(means) * 2]
    scale, axis = alt.Scale(type="log", domain=span, nice=False, clamp=True), log_axis(*span)
    base = alt.Chart(data(name=[row.component for row, _ in shown], value=means, **columns)).encode(
        y=y_axis("name", "Component", kind="N", sort=None), color=alt.value(BLUE)
    )
    ranges = base.mark_rule(strokeWidth=2).encode(
        x=x_axis("low", "Mean life", unit, scale=scale, axis=axis), x2="high:Q"
    )
    tips = [tip("name", "Component", "N"), tip("value", "Mean life"), tip("low", "Low"), tip("high", "High")]
    points = base.mark_circle(size=60, opacity=1).encode(x=x_axis("value", "Mean life", unit), tooltip=tips)
    subtitle = f"With {result.level * 100:g}% bounds, on a logarithmic scale"
    return finish(ranges + points, "Mean life by component", subtitle, max(ROW * len(shown), 60))
