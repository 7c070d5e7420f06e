"""Charts of the plan."""

import altair as alt

from fleetrel.analysis.maintenance.advice.plan_result import ComponentPlan, Plan, cost_curve
from fleetrel.analysis.maintenance.advice.plan_sentences import INSPECTED
from fleetrel.common import phrases
from fleetrel.common.errors import NotEnoughData
from fleetrel.output.charts import base
from fleetrel.output.charts.base import Chart

MOST_MODELS = 6


def cost_chart(row: ComponentPlan, currency: str) -> Chart:
    """The cost of replacing at each age, against running to failure."""
    curve = cost_curve(row)
    if row._reason == INSPECTED:
        raise NotEnoughData(f"There is no cost curve for {row.component}: it is replaced on inspection, not by age.")
    if not curve or row.failure_cost_rate is None:
        raise NotEnoughData(f"There is no cost curve for {row.component}: it needs failures and both costs.")
    ages, rates = [age for age, _ in curve], [1000 * rate for _, rate in curve]
    unplanned, names = 1000 * row.failure_cost_rate, ["Replace at this age", "Run to failure"]
    rows = base.data(age=ages * 2, cost=rates + [unplanned] * len(ages), line=[name for name in names for _ in ages])
    x = base.x_axis("age", "Age at replacement", row.unit, axis=alt.Axis(tickCount=7, format=base.TICKS))
    y = base.y_axis("cost", "Cost", f"{currency} per 1,000 {row.unit}", scale=alt.Scale(domain=[0, 1.6 * unplanned]))
    tips = [base.tip("age", "Age"), base.tip("cost", "Cost")]
    chart = (
        alt.Chart(rows).mark_line(clip=True, strokeWidth=2.2).encode(x, y, base.colours("line", names), tooltip=tips)
    )
    layers = [chart]
    if row.replace_at and row.cost_rate:
        best = alt.Chart(
            base.data(age=[row.replace_at], cost=[1000 * row.cost_rate], low=[row.replace_from], high=[row.replace_to])
        )
        layers.append(
            best.mark_rect(opacity=0.15, color=base.GREEN, clip=True).encode(
                base.x_axis("low", "Age at replacement", row.unit), x2="high:Q"
            )
        )
        layers.append(
            best.mark_point(filled=True, size=110, color=base.GREEN, opacity=1, clip=True).encode(x, y, tooltip=tips)
        )
    note = (
        f"Best at {phrases.amount(row.replace_at, row.unit, 2)}; the shaded ages cost at most 2% more."
        if row.replace_from and row.replace_at
        else None
    )
    subject = ", ".join(name for name in (row.component, row.model, row.depot) if name)
    return base.finish(alt.layer(*layers), f"Cost by age of replacement: {subject}", note)


def steps_chart(result: Plan, model: str | None) -> Chart:
    """Which component is replaced at which mileage."""
    jobs = [(step, job) for step in result.steps if step.model == model for job in step.jobs]
    if not jobs:
        raise NotEnoughData("There are no preventive steps to draw.")
    rows = base.data(
        at=[step.at for step, _ in jobs],
        component=[job.label for _, job in jobs],
        cost=[job.cost for _, job in jobs],
    )
    stops = sorted({step.at for step, _ in jobs})
    scale = alt.Scale(domain=[0, 1.04 * stops[-1]], nice=False)
    ticks = alt.Axis(values=stops, format=base.TICKS, labelOverlap="greedy", labelSeparation=8, labelFlush=False)
    chart = alt.Chart(rows).mark_square(size=170, color=base.BLUE, opacity=1)
    chart = chart.encode(
        base.x_axis("at", "Vehicle's meter", jobs[0][0].unit, scale=scale, axis=ticks),
        base.y_axis("component", "Component", kind="N", sort=None, axis=alt.Axis(grid=True)),
        tooltip=[base.tip("component", "Component", "N"), base.tip("at", "At"), base.tip("cost", "Cost")],
    )
    height = 30 + 20 * len({job.label for _, job in jobs})
    title = f"Preventive steps: {model}" if model else "Preventive steps"
    return base.finish(chart, title, "For a vehicle that has had no failure.", height)


def plan_chart(result: Plan) -> Chart:
    """One component's cost curve on the largest model, at each depot if they differ; or every model's steps."""
    if len({row.component for row in result.components}) == 1:
        first = result.components[0]
        at_depots = [row for row in result.depots if (row.model, row.order) == (first.model, None)]
        if not at_depots:
            return cost_chart(first, result.currency)
        return base.stacked([cost_chart(row, result.currency) for row in at_depots[:MOST_MODELS]])
    stepped = list(dict.fromkeys(step.model for step in result.steps)) or [None]
    return base.stacked([steps_chart(result, model) for model in stepped[:MOST_MODELS]])
