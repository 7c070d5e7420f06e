"""The chart of one vehicle."""

from collections.abc import Sequence

import altair as alt

from fleetrel.analysis.records.vehicle_sheet import Mark, Timeline
from fleetrel.common.errors import NotEnoughData
from fleetrel.output.charts import base
from fleetrel.output.charts.base import Chart

MOST_MARKS = 2000
# Each kind of mark has a shape as well as a colour.
_KINDS = {
    "failure": ("Failure", base.RED, "circle"),
    "preventive": ("Preventive", base.BLUE, "square"),
    "repair": ("Repair", base.GREEN, "triangle-up"),
    None: ("Reading set aside", base.PINK, "cross"),
}


def _some(marks: Sequence[Mark]) -> list[Mark]:
    return [marks[i] for i in base.thinned(len(marks), MOST_MARKS)]


def timeline_chart(result: Timeline) -> Chart:
    """A reading with an extra digit would flatten the rest, so it is drawn at the chart's edge."""
    if not result.trusted and not result.events:
        raise NotEnoughData(f"There is no timeline for {result.vehicle}, as none of its odometers has a date.")
    line, marks = _some(result.trusted), _some(result.events) + _some(result.set_aside)
    totals = [mark.total for mark in (*result.trusted, *result.events)]
    margin = 0.08 * (max(totals) - min(totals)) or 1.0
    low, high = max(min(totals) - margin, 0), max(totals) + margin
    drawn = [min(max(mark.total, low), high) for mark in marks]
    x = base.x_axis("day", "Date", kind="T", axis=alt.Axis(format="%b %Y", tickCount=8))
    scale = alt.Scale(domain=[low, high], nice=False)
    y = base.y_axis("drawn", "Odometer", result.unit, scale=scale, axis=alt.Axis(format=base.TICKS))
    rows = base.data(day=[mark.day for mark in line], drawn=[mark.total for mark in line])
    layers = [alt.Chart(rows).mark_line(color=base.GREY, point=len(line) == 1).encode(x, y)]
    if marks:
        present = {mark.kind for mark in marks}
        labels, colours, shapes = zip(*(look for kind, look in _KINDS.items() if kind in present), strict=True)
        rows = base.data(
            day=[mark.day for mark in marks],
            drawn=drawn,
            total=[mark.total for mark in marks],
            kind=[_KINDS[mark.kind][0] for mark in marks],
            what=[mark.component or "odometer reading" for mark in marks],
        )
        shape = alt.Shape("kind:N", scale=alt.Scale(domain=list(labels), range=list(shapes)), title=None)
        tips = [base.tip("kind", "Kind", "N"), base.tip("what", "What", "N"), base.tip("day", "Date", "T")]
        tips.append(base.tip("total", "Odometer", format=",.0f"))
        points = alt.Chart(rows).mark_point(filled=True, size=70, opacity=0.85)
        layers.append(points.encode(x, y, base.colours("kind", labels, colours), shape, tooltip=tips))
    moved = any(at != mark.total for at, mark in zip(drawn, marks, strict=True))
    note = "Point at a mark to see it." if marks else "No job is on record."
    if moved:
        note += " Readings far off the scale are drawn at its edge."
    return base.finish(alt.layer(*layers), f"Odometer and jobs: {result.vehicle}", note, 260)
