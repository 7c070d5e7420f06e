"""What fails, what it costs and what to do this month."""

import streamlit as st

from fleetrel import analysis, phrases
from fleetrel.analysis.overview import MONTHS, Overview, overview_of
from fleetrel.output.charts import figures
from fleetrel.output.kpi import worst_table
from fleetrel_dashboard import selection, show
from fleetrel_dashboard.selection import Selection
from fleetrel_dashboard.show import Card

TRENDS = {"breakdowns": "Breakdowns", "cost": "Cost", "availability": "Availability"}


def page(chosen: Selection) -> None:
    if not chosen.has_records():
        return
    year = chosen.ask(analysis.kpi, MONTHS)
    result = chosen.work(
        overview_of, year, chosen.ask(analysis.plan, **selection.plan_terms()), chosen.ask(analysis.forecast, MONTHS)
    )
    show.cards(_figures(result))
    show.cards(_actions(result))
    this_month = st.container()
    left, right = st.columns(2, gap="medium")
    with left:
        chosen.chart(figures.cost_chart, year, height=390)
    with right:
        picture = st.container()
        known = [name for name in TRENDS if getattr(year.total, name) is not None]
        trend = st.segmented_control(
            "Trend", known, default=known[0], required=True, format_func=TRENDS.get, label_visibility="collapsed"
        )
        with picture:
            chosen.chart(figures.monthly_chart, chosen.ask(analysis.kpi, 2 * MONTHS), trend, height=340)
    if year.worst_vehicles:
        show.table(worst_table(year))
        show.sentence(
            "Over the last 12 months. Expected is the breakdowns that its model has over the same use. "
            'A vehicle that is not "beyond chance" may only have been unlucky.',
            "small",
        )
    chosen.notes(result)
    # The slowest answers come last, so that the rest is already there to read.
    with this_month, show.explained():
        show.sentence(
            f"This month: {chosen.ask(analysis.due, **selection.plan_terms()).verdict} {chosen.ask(analysis.order).verdict}"
        )


def _figures(result: Overview) -> list[Card]:
    now, changes, money = result.kpi.total, result.kpi.changes, result.kpi.currency
    per = f"Cost per {phrases.per(now.unit)}, last 12 months"
    cost = Card(per, "Not known", foot="Needs costs and odometer readings")
    if now.cost_per_unit is not None:
        cost = _changed(per, f"{phrases.about(now.cost_per_unit)} {money}", changes and changes.cost_per_unit)
    available = Card("Availability, last 12 months", "Not known", foot="Needs downtime hours in the log")
    if now.availability is not None:
        points = changes.availability if changes else None
        available = _changed(available.label, f"{now.availability:.2%}", points, in_points=True)
    spend = Card("Spend, next 12 months", "Not known", foot="Needs costs and dated failures")
    if result.spend:
        spend = _changed(spend.label, f"{phrases.about(result.spend)} {money}", result.spend_change, "the last 12")
    breakdowns = _changed("Breakdowns, last 12 months", f"{now.breakdowns:,}", changes and changes.breakdowns)
    return [cost, breakdowns, available, spend]


def _changed(
    label: str, value: str, change: float | None, against: str = "the year before", in_points: bool = False
) -> Card:
    """Availability changes in points, and is the one figure of which more is better."""
    if change is None:
        return Card(label, value, foot="Nothing earlier to compare with")
    if abs(change) < (0.00005 if in_points else 0.005):
        return Card(label, value, foot=f"The same as {against}")
    size = f"{100 * abs(change):.2f} points" if in_points else f"{abs(change):.0%}"
    foot = f"{'▲ Up' if change > 0 else '▼ Down'} {size} on {against}"
    return Card(label, value, foot=foot, better=(change > 0) == in_points)


def _actions(result: Overview) -> list[Card]:
    def worth(value: float | None) -> str:
        return f"Worth about {phrases.about(value, 2)} {result.kpi.currency} a year" if value else ""

    return [
        Card(f"Action {number}", text=action.text, foot=worth(action.yearly_value), better=True)
        for number, action in enumerate(result.actions, 1)
    ] or [Card("Actions", text="The records show no change of practice that would pay.")]


if __name__ == "__main__":
    page(selection.current())
