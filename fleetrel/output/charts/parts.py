"""Charts of forecasts and backtests."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import altair as alt
import numpy as np

from fleetrel.analysis.parts.backtest import Backtest
from fleetrel.analysis.parts.forecast_result import ComponentForecast, Forecast, Month, PastMonth
from fleetrel.analysis.parts.renewal import Renewal
from fleetrel.common import phrases
from fleetrel.common.errors import NotEnoughData
from fleetrel.output.charts import base
from fleetrel.output.charts.base import Chart

MOST_COMPONENTS = 6


def _middle(start: date, end: date) -> date:
    return start + (end - start) / 2


def _whole_months(row: ComponentForecast) -> tuple[list[PastMonth], list[Month]]:
    """Calendar months, used and forecast. A part of a month would look like a fall in demand.

    So what the present month has used already joins its forecast, and a last month that is cut short is left out.
    """
    past, ahead = list(row._calendar_past), list(row.calendar_months)
    if past and ahead[0].start.day > 1:
        so_far, rest = past.pop(), ahead[0]
        used = so_far.used
        ahead[0] = replace(
            rest, start=so_far.start, expected=used + rest.expected, low=used + rest.low, high=used + rest.high
        )
    if len(ahead) > 1 and (ahead[-1].end + timedelta(1)).day > 1:
        ahead.pop()
    return past, ahead


def demand_chart(row: ComponentForecast, level: float) -> Chart:
    """Parts used in each calendar month, and after them the forecast with its range."""
    if not row.months:
        raise NotEnoughData(f"There is no forecast for {row.component}: {row.basis}.")
    past_months, months = _whole_months(row)
    colour = base.colours("line", ["Used", "Forecast"], [base.GREY, base.BLUE])
    x = base.x_axis("month", "Month", kind="T", axis=alt.Axis(format="%b %Y", tickCount=7))
    top = alt.Scale(domain=[0, 1.1 * max(1, *(m.high for m in months), *(m.used for m in past_months))])
    y = base.y_axis("parts", "Parts a month", scale=top, axis=alt.Axis(format=base.TICKS, tickCount=5))
    ahead = base.data(
        month=[_middle(m.start, m.end) for m in months],
        parts=[m.expected for m in months],
        low=[m.low for m in months],
        high=[m.high for m in months],
        line=["Forecast"] * len(months),
    )
    past = base.data(
        month=[_middle(m.start, m.end) for m in past_months],
        parts=[m.used for m in past_months],
        line=["Used"] * len(past_months),
    )
    ends = [*past["values"][-1:], ahead["values"][0]]
    join = alt.Chart({"values": ends}).mark_line(color=base.GREY, strokeDash=[3, 3]).encode(x, y)
    tips = [base.tip("month", "Month", "T", "%b %Y"), base.tip("parts", "Parts")]
    used = alt.Chart(past).mark_line(point=True).encode(x, y, colour, tooltip=tips)
    coming = base.band_and_line(ahead, x, y, colour, [*tips, base.tip("low", "Low"), base.tip("high", "High")])
    subtitle = f"The band should hold {phrases.percent(level)} of the months."
    if row.season:
        subtitle += f" Busy season: {row.season.partition(',')[0]}."
    return base.finish(join + used + coming, f"Demand: {row.component}", subtitle)


def forecast_chart(result: Forecast) -> Chart:
    """The costliest components."""
    made: Sequence[ComponentForecast] = sorted((c for c in result.components if c.months), key=lambda c: -(c.cost or 0))
    if not made:
        raise NotEnoughData("There is no forecast to draw.")
    return base.stacked([demand_chart(row, result.level) for row in made[:MOST_COMPONENTS]], columns=2)


def backtest_chart(result: Backtest, component: str | None = None) -> Chart:
    """One component's past forecasts against what was used; or for all, each rule's error at each date."""
    component = component or (result.components[0].component if len(result.components) == 1 else None)
    trials = [trial for trial in result.trials if component in (None, trial.component)]
    if not trials:
        raise NotEnoughData("There is no past forecast to draw.")
    x = base.x_axis("made", "Forecast made on", kind="N", axis=alt.Axis(labelAngle=0, labelOverlap=True))
    if component:
        names, made = ["Forecast", "Last year's count", "Used"], [str(t.as_of) for t in trials]
        values = [getattr(t, field) for field in ("expected", "last_year", "actual") for t in trials]
        rows = base.data(made=made * 3, parts=values, line=[name for name in names for _ in trials])
        label = f"Parts in {phrases.count(result.months, 'month')}"
        ranges = alt.Chart(base.data(made=made, low=[t.low for t in trials], high=[t.high for t in trials]))
        bars = ranges.mark_bar(size=26, opacity=0.2, color=base.BLUE).encode(x, base.y_axis("low", label), y2="high:Q")
        marks = alt.Chart(rows).mark_point(size=130, strokeWidth=2.5, opacity=1)
        shape = alt.Shape("line:N", scale=alt.Scale(domain=names), legend=alt.Legend(title=None, orient="top"))
        tips = [base.tip("line", "What", "N"), base.tip("parts", "Parts")]
        colour = base.colours("line", names, [base.BLUE, base.ORANGE, base.GREY])
        marks = marks.encode(x, base.y_axis("parts", label), colour, shape, tooltip=tips)
        return base.finish(
            bars + marks, f"Past forecasts: {component}", f"Bars are the {phrases.percent(result.level)} ranges."
        )
    rules = {
        "Forecast": "expected",
        "Last year's count": "last_year",
        "Constant rate": "constant_rate",
        "Smoothed rate": "smoothed_rate",
    }
    cases = [(day, name) for day in sorted({trial.as_of for trial in trials}) for name in rules]
    errors = [
        np.mean([abs(getattr(t, rules[name]) - t.actual) for t in trials if t.as_of == day]) for day, name in cases
    ]
    rows = base.data(made=[str(day) for day, _ in cases], rule=[name for _, name in cases], error=errors)
    chart = alt.Chart(rows).mark_bar()
    chart = chart.encode(
        x,
        base.y_axis("error", "Mean error", "parts a component"),
        base.colours("rule", list(rules), [base.BLUE, base.ORANGE, base.GREY, base.GREEN]),
        xOffset=alt.XOffset("rule:N", sort=None),
        tooltip=[base.tip("rule", "Rule", "N"), base.tip("error", "Error")],
    )
    return base.finish(chart, "How far past forecasts missed", "Lower is better.")


def renewal_chart(result: Renewal) -> Chart:
    rows = base.data(
        mileage=[0, *(p.mileage for p in result.points)], renewals=[0, *(p.renewals for p in result.points)]
    )
    chart = alt.Chart(rows).mark_line(color=base.BLUE, strokeWidth=2.2)
    chart = chart.encode(
        base.x_axis("mileage", "Vehicle's meter", result.unit),
        base.y_axis("renewals", "Replacements so far", "one slot"),
    )
    return base.finish(chart, f"Renewal function: {result.component}")
