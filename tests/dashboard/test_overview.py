"""The Overview's sentences and a vehicle's timeline, on cases small enough to work by hand."""

from dataclasses import replace
from datetime import date

import pytest

from fleetrel import analysis
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.maintenance.due import Due, FittedPart, VehicleDue
from fleetrel.analysis.overview import best_actions, coming_spend, workshop_month
from fleetrel.analysis.records.vehicle_sheet import Mark, timeline
from fleetrel.common.dates import add_months
from tests.dashboard.sites import DAILY, PART, TODAY, Visitor, day
from tests.fleets import Builder


def test_actions_come_in_order_of_value(fleet):
    repair = {"vehicle": "V9", "component": "bulb", "kind": "repair", "cost": 10}
    Builder(fleet).add(
        "event", *(repair | {"date": day(age), "odometer": age * DAILY} for age in range(1200, 1500, 20))
    )
    replace_part, inspect = best_actions(analysis.kpi(fleet, 12), analysis.plan(fleet))
    assert replace_part.text.startswith(f"Replace {PART} before failure")
    assert inspect.text.startswith("Inspect V9: ")
    # A Weibull life of shape 4 and scale 80,000 km costs 0.0276 a km run to failure, and 0.0111 at its best age.
    assert replace_part.yearly_value == pytest.approx((0.0276 - 0.0111) * 12 * 365 * DAILY, rel=0.15)
    assert 0 < inspect.yearly_value < replace_part.yearly_value


def test_the_change_in_spend_does_not_depend_on_how_much_of_the_cost_is_logged(fleet, events, cli):
    def spend():
        loaded = load_fleet(fleet)
        return coming_spend(loaded, analysis.kpi(loaded, 12))

    before, logged = spend(), sum(e["cost"] for e in events if e["date"] > add_months(TODAY, -12))
    assert before.change == pytest.approx(before.amount / logged - 1)
    assert "full-cost" not in [note.code for note in before.warnings]
    cli("component edit bulb --failure-cost 200")
    cli("component edit --failure-cost 10000", PART)
    after = spend()
    assert after.amount == pytest.approx(5 * before.amount)
    assert after.change == pytest.approx(before.change)
    assert "where the log has" in after.warnings[0]


def month(*vehicles):
    return workshop_month(Due(date(2024, 3, 1), 30, "USD", "", vehicles, ()))


def test_this_month_starts_with_the_overdue_parts_likeliest_to_fail():
    idle = VehicleDue("A", None, None, "km", 0, None, None, None, (), (), (), (), ())
    pump = FittedPart("pump", None, 1, True, 0.25, None, None, None)
    late = [
        replace(idle, vehicle=name, overdue=(pump,) * size) for name, size in zip("BCDE", (1, 4, 2, 3), strict=True)
    ]
    coming = [replace(idle, next_date=when) for when in (date(2024, 3, 31), date(2024, 4, 1))]
    assert month(*coming, *late) == (
        "Planned service for 1 vehicle. Parts are past their planned age on 4 vehicles: start with C, E and D."
    )
    assert month(replace(idle, risks=(pump,))) == (
        "No planned service falls due. Likeliest to fail: pump on A, with a chance of 25%."
    )


def test_a_timeline_keeps_jobs_and_set_aside_readings_apart(db):
    first, second, third, fourth = (date(2024, number, 1) for number in (1, 2, 3, 4))
    build = Builder(db).readings("A", (first, 1000), (second, 200_000), (third, 3000), (fourth, 4000))
    build.event("A", "pump", "2024-03-15", 3500, "repair").readings("B", (first, 7))
    found = timeline(db, "a")
    assert {mark.total for mark in found.trusted} - {3500} == {1000, 3000, 4000}
    assert found.set_aside == (Mark(second, 200_000),)
    assert found.events == (Mark(date(2024, 3, 15), 3500, "repair", "pump"),)


def test_nobody_is_told_to_stop_an_early_replacement_that_may_hide_wear_out(fleet, cli):
    def saving():
        return cli.json("plan --visit-cost 20")["models"][0]["yearly_saving"]

    before, build = saving(), Builder(fleet)
    build.component("filter", failure_cost=900, preventive_cost=400)
    for number in range(1, 12):
        jobs = {"vehicle": f"V{number}", "component": "filter", "kind": "preventive"}
        build.add("event", *(jobs | {"date": day(age), "odometer": age * DAILY} for age in range(50, 1500, 50)))
    for number, age in enumerate((103, 412, 730, 1244), 1):
        build.event(f"V{number}", "filter", day(age), age * DAILY)
    visitor = Visitor(fleet)
    assert "Action 1" in visitor.text and "Stop replacing" not in visitor.text
    text = visitor.open("components").set("Look closer at", "filter").text
    assert "|4|Keep replacing early|" in text
    assert "Keep replacing it early. There is no clear sign of wear-out in 4 failures" in text
    assert "Keep replacing early, as that can hide wear-out: filter." in cli("plan").out
    assert saving() == pytest.approx(before)


def test_a_cost_that_most_jobs_lack_is_called_too_low(db):
    log = Builder(db).readings("A", (day(0), 0), (TODAY, 150_000))
    failure = {"vehicle": "A", "kind": "failure"}
    log.add("event", failure | {"component": "pump", "date": day(1300), "cost": 400})
    for age in (1350, 1400, 1450):
        log.add("event", failure | {"component": f"part {age}", "date": day(age)})
    assert "Too low: 3 of 4 jobs have no cost" in Visitor(db).text
