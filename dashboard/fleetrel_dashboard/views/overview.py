"""What fails, what it costs and what to do this month."""

from collections.abc import Sequence

import streamlit as st

from fleetrel import analysis
from fleetrel.analysis.figures.kpi import Kpi
from fleetrel.analysis.overview import MONTHS, NextStep, Spend, best_actions, coming_spend, workshop_month
from fleetrel.analysis.parts.order import SERVICE_LEVEL
from fleetrel.common import phrases
from fleetrel.output.charts import figures
from fleetrel.output.figures.kpi import worst_sentence, worst_table
from fleetrel_dashboard import links, selection, show
from fleetrel_dashboard.selection import Selection
from fleetrel_dashboard.show import Card

SPEND = "Spend, next 12 months"
TRENDS = {"breakdowns": "Breakdowns", "cost": "Cost", "availability": "Availability"}


def page(chosen: Selection) -> None:
    if not chosen.has_records():
        return
    year, terms = chosen.ask(analysis.kpi, MONTHS), chosen.plan_terms()
    # The past is quick to tell. It is there to read while the plan and the forecast fill in above it.
    top, actions, this_month = st.empty(), st.container(), st.container()
    with top:
        show.cards([*_figures(year), Card(SPEND, "…", foot="Forecasting")])
    _charts(chosen, year)
    if year.worst_vehicles:
        show.table(worst_table(year))
        show.sentence(
            f"{worst_sentence(year)} The table covers the last 12 months. "
            "Expected is the breakdowns that the vehicle's model has over the same use.",
            "small",
        )
    with actions, show.explained():
        show.cards(_actions(best_actions(year, chosen.ask(analysis.plan, **terms)), year.currency))
    with this_month:
        spend = chosen.ask(coming_spend, year)
        with top:
            show.cards([*_figures(year), _spend(spend, year)])
        order = chosen.ask(analysis.order, SERVICE_LEVEL)
        work = chosen.work(workshop_month, chosen.ask(analysis.due, **terms))
        uncounted = "" if chosen.fleet.snapshot.counts else "No stock has been counted."
        leads = links.current.get()
        to_order = leads.to_page("parts", parts_tab="Order list")
        stores = Card("This month, in stores", text=order.verdict, foot=uncounted, address=to_order)
        show.cards([Card("This month, in the workshop", text=work, address=leads.to_page("week")), stores])
    if len(chosen.fleet.snapshot.jobs):
        understood = chosen.work(analysis.words, chosen.database, 0).verdict
        show.cards([Card("The log's text", text=understood, address=leads.to_page("quality", quality_tab="Words"))])
    chosen.notes(year, spend, order)


def _charts(chosen: Selection, year: Kpi) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        chosen.chart(figures.cost_chart, year, height=360)
    with right:
        picture, trend = st.container(), "breakdowns"
        if len(known := [name for name in TRENDS if getattr(year.total, name) is not None]) > 1:
            trend = st.segmented_control(
                "Trend",
                known,
                default=trend,
                required=True,
                format_func=TRENDS.__getitem__,
                label_visibility="collapsed",
            )
        with picture:
            chosen.chart(figures.monthly_chart, chosen.ask(analysis.kpi, 2 * MONTHS), trend, height=310)


def _figures(year: Kpi) -> list[Card]:
    now, changes = year.total, year.changes
    per = f"Cost per {phrases.per(now.unit)}, last 12 months"
    cost = Card(per, "Not known", foot="Needs odometer readings" if now.cost else "Needs the jobs' costs")
    if now.cost_per_unit is not None:
        cost = _changed(
            per, f"{phrases.about(now.cost_per_unit)} {year.currency}", changes.cost_per_unit if changes else None
        )
        if year._uncosted:
            cost = Card(per, cost.value, foot=f"Too low: {year._uncosted:,} of {now.jobs:,} jobs have no cost")
    available = Card("Availability, last 12 months", "Not known", foot="Needs downtime hours in the log")
    if now.availability is not None:
        points = changes.availability if changes else None
        available = _changed(available.label, f"{now.availability:.2%}", points, in_points=True)
    breakdowns = _changed("Breakdowns, last 12 months", f"{now.breakdowns:,}", changes.breakdowns if changes else None)
    return [cost, breakdowns, available]


def _spend(spend: Spend, year: Kpi) -> Card:
    if spend.amount is None:
        return Card(SPEND, "Not known", foot="Needs a forecast and the jobs' costs")
    amount = phrases.amount(spend.amount, year.currency)
    if year._uncosted:
        return Card(SPEND, amount, foot="Too low: many jobs have no cost")
    return _changed(SPEND, amount, spend.change, "the last 12 months")


def _changed(
    label: str, value: str, change: float | None, against: str = "the year before", in_points: bool = False
) -> Card:
    """Availability changes in points, and is the one figure of which more is better."""
    if change is None:
        return Card(label, value, foot="Nothing earlier to compare with")
    if abs(change) < (0.00005 if in_points else 0.005):
        return Card(label, value, foot=f"The same as {against}")
    size = f"{100 * abs(change):.2f} points" if in_points else f"{abs(change):.0%}"
    foot = f"{'▲' if change > 0 else '▼'} {size} on {against}"
    return Card(label, value, foot=foot, better=(change > 0) == in_points)


def _actions(actions: Sequence[NextStep], currency: str) -> list[Card]:
    if not actions:
        return [Card("Actions", text="The records show no change of practice that would pay.")]
    cards, leads = [], links.current.get()
    for number, action in enumerate(actions, 1):
        address = leads.to("component", action.component) or leads.to("vehicle", action.vehicle)
        foot = _worth(action, currency)
        cards.append(Card(f"Action {number}", "", action.text, foot, True, address or leads.to_page("quality")))
    return cards


def _worth(action: NextStep, currency: str) -> str:
    if not action.yearly_value:
        return ""
    worth = f"Worth about {phrases.about(action.yearly_value, 2)} {currency} a year"
    if action.low is None or action.high is None:
        return worth
    return f"{worth} ({phrases.about(action.low, 2)} to {phrases.about(action.high, 2)})"


if __name__ == "__main__":
    page(selection.current())
