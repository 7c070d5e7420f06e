"""One vehicle: its odometer and jobs, its parts' ages and risks, and its next service."""

from dataclasses import replace

import streamlit as st

from fleetrel import analysis
from fleetrel.analysis.figures.kpi import Kpi
from fleetrel.analysis.maintenance.due import Due, VehicleDue
from fleetrel.analysis.overview import MONTHS
from fleetrel.analysis.records.vehicle_sheet import timeline
from fleetrel.common import phrases
from fleetrel.output.charts.records import timeline_chart
from fleetrel.output.document import tables
from fleetrel.output.figures.kpi import figures_table
from fleetrel.output.maintenance.due import due_document
from fleetrel.output.records.history import history_document
from fleetrel_dashboard import selection, show
from fleetrel_dashboard.selection import Selection
from fleetrel_dashboard.show import Card


def page(chosen: Selection) -> None:
    if not chosen.has_records():
        return
    fleet, year = chosen.fleet, chosen.ask(analysis.kpi, MONTHS)
    vehicles = {v.name: v for v, selected in zip(fleet.snapshot.vehicles, fleet.selected, strict=True) if selected}
    worst_first = [row.vehicle for row in year.worst_vehicles]
    worst_first += [*(row.name for row in year.vehicles if row.breakdowns), *sorted(vehicles, key=str.casefold)]
    left, right = st.columns([1, 2], gap="medium", vertical_alignment="bottom")
    with left:
        name = selection.choose("Vehicle (the worst come first)", list(dict.fromkeys(worst_first)), "vehicle")
    assert name is not None
    vehicle, due = vehicles[name], chosen.ask(analysis.due, name, **chosen.plan_terms())
    dates = (
        vehicle.in_service and f"in service since {vehicle.in_service}",
        vehicle.retired and f"retired {vehicle.retired}",
    )
    with right:
        show.sentence(" · ".join(fact for fact in (vehicle.model, vehicle.depot, *dates) if fact), "small")
    show.sentence(due.verdict if due.vehicles else f"{name} is not in service on {fleet.as_of}.", "verdict")
    cards = [card for row in due.vehicles for card in _service(row)]
    for figures in (row for row in year.vehicles if row.name == name):
        cost = f"All jobs cost {phrases.about(figures.cost)} {year.currency}" if figures.cost else ""
        cards.append(Card("Breakdowns, last 12 months", f"{figures.breakdowns:,}", foot=cost))
    show.cards(cards)
    chosen.chart(timeline_chart, chosen.ask(timeline, name), height=330)
    selection.tabs(
        "vehicle_tab",
        {
            "Parts and next service": lambda: _parts(due),
            "Records": lambda: _records(chosen, name),
            "All vehicles": lambda: _all_vehicles(chosen, year),
        },
    )


def _service(row: VehicleDue) -> list[Card]:
    cards = []
    if row.odometer is not None:
        cards.append(Card("Odometer now", f"{row.odometer:,.0f} {row.unit}", foot="Carried on from the last reading"))
    if row.next_at is not None:
        when = f"About {row.next_date}" if row.next_date else ""
        cards.append(Card("Next service", f"{row.next_at:,.0f} {row.unit}", foot=when))
    for part in row.risks[:1]:
        chance = phrases.percent(part.risk) if part.risk >= 0.001 else "Under 0.1%"
        cards.append(Card("Likeliest failure in 30 days", chance, foot=part.component))
    return cards


def _parts(due: Due) -> None:
    for block in tables(due_document(due)):
        show.table(block, brief=True, without=["Vehicle"])


def _all_vehicles(chosen: Selection, year: Kpi) -> None:
    figures = chosen.work(figures_table, year, "vehicle", year.vehicles)
    show.table(replace(figures, title="The last 12 months, by vehicle"), brief=True)


def _records(chosen: Selection, name: str) -> None:
    book = chosen.work(analysis.history, chosen.database, name)
    known = tuple(line for line in reversed(book.records) if not line.date or line.date <= chosen.fleet.as_of)
    show.document(history_document(replace(book, records=known, hidden=0)))


if __name__ == "__main__":
    page(selection.current())
