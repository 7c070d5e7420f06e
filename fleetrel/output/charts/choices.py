"""Charts that set one course of action against another."""

from collections import defaultdict
from collections.abc import Sequence

import altair as alt

from fleetrel.analysis.maintenance.advice.plan_result import Plan
from fleetrel.analysis.parts.forecast import Forecast
from fleetrel.common.errors import NotEnoughData
from fleetrel.output.charts import base
from fleetrel.output.charts.base import Chart
from fleetrel.output.parts.forecast import POLICY_NAMES

MOST_BARS = 15


def _bars(bars: Sequence[tuple[str, float]], what: str, label: str, unit: str | None) -> Chart:
    rows = base.data(name=[name for name, _ in bars], value=[value for _, value in bars])
    chart = alt.Chart(rows).mark_bar(color=base.BLUE)
    return chart.encode(
        base.x_axis("value", label, unit, axis=alt.Axis(tickCount=5, format=base.TICKS)),
        base.y_axis("name", what, kind="N", sort=None),
        tooltip=[base.tip("name", what, "N"), base.tip("value", label, format=",.0f")],
    )


def policy_chart(result: Forecast, figure: str) -> Chart:
    """`figure` under each policy: "cost" or "breakdowns"."""
    label, unit = {"cost": ("Full cost", result.currency), "breakdowns": ("Breakdowns", None)}[figure]
    bars = [(POLICY_NAMES[totals.policy], getattr(totals, figure)) for totals in result.policies]
    if not any(value for _, value in bars):
        raise NotEnoughData(f"There is no chart of {label.lower()} by policy, as the records give none to forecast.")
    return base.finish(_bars(bars, "Policy", label, unit), f"{label} by policy", f"Up to {result.until}", 90)


def savings_chart(result: Plan) -> Chart:
    """The components on which the plan differs most from present practice."""
    saved: dict[str, float] = defaultdict(float)
    for row in result.components:
        saved[row.component] += (row.yearly_saving or 0) if row.order is None else 0
    largest = sorted((pair for pair in saved.items() if abs(pair[1]) >= 1), key=lambda pair: -abs(pair[1]))[:MOST_BARS]
    if not largest:
        raise NotEnoughData("The plan costs the same as present practice on every component.")
    chart = _bars(sorted(largest, key=lambda pair: -pair[1]), "Component", "Saving", f"{result.currency} a year")
    return base.finish(chart, "Largest savings", "Against present practice, before visit costs", 20 * len(largest) + 20)
