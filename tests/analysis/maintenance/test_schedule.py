"""The schedule in force, and what is due by it."""

import shutil
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from fleetrel.planning.policy.schedule_rules import catch_up_weeks
from tests.fleets import Builder
from tests.helpers import commands_on
from tests.synthetic import END, Synthetic

START = date(2020, 1, 6)


def day(number):
    return str(START + timedelta(number))


@pytest.fixture
def serviced(db):
    """Two vans that run 100 km a day had their oil changed every 10,000 km, but not in the last 25,000."""
    fleet = Builder(db)
    for van in ("V1", "V2"):
        fleet.vehicle(van, model="Van").readings(van, (day(1250), 125_000))
        changes = ({"date": day(100 * n), "odometer": 10_000 * n} for n in range(1, 11))
        fleet.add("event", *({"vehicle": van, "component": "oil", "kind": "preventive"} | c for c in changes))
    return fleet


def vehicle(cli, name="V1", *options):
    return cli.json("due", name, *options)["vehicles"][0]


def test_a_regular_habit_is_offered_and_used_meanwhile(cli, serviced):
    listed = cli.json("schedule list")
    assert listed["intervals"] == []
    assert [(habit["component"], habit["every"]) for habit in listed["habits"]] == [("oil", 10_000)]
    van = vehicle(cli)
    assert [(part["component"], part["due_at"], part["due_date"]) for part in van["overdue"]] == [
        ("oil", 110_000, day(1100))
    ]
    # Everything is overdue, so the next visit is now.
    assert (van["next_at"], van["next_date"]) == (125_000, day(1250))
    assert "15,000 km" in cli("due").out
    (offer,) = (line for line in cli("schedule list").out.splitlines() if line.startswith("fleetrel "))
    cli(offer.removeprefix("fleetrel "))
    listed = cli.json("schedule list")
    assert [(row["model"], row["every"]) for row in listed["intervals"]] == [("Van", 10_000)] and not listed["habits"]


def test_a_yearly_habit_goes_by_the_calendar_and_scattered_work_is_no_habit(cli, db):
    fleet = Builder(db)
    for van, daily in (("V1", 30), ("V2", 100), ("V3", 250)):
        for year in range(1, 5):
            fleet.event(van, "coolant", day(365 * year), daily * 365 * year, "preventive")
        for days in (100, 150, 400, 520, 1100, 1130):
            fleet.event(van, "wipers", day(days), daily * days, "preventive")
    habits = cli.json("schedule list")["habits"]
    assert [(habit["component"], habit["every"], habit["every_days"]) for habit in habits] == [("coolant", None, 365)]


@pytest.mark.parametrize(
    ("limits", "due_at", "due_day"),
    [
        ("--every 30000", 130_000, 1300),
        ("--every-days 280", 128_000, 1280),
        ("--every 30000 --every-days 280", 128_000, 1280),
        ("--every '20000 mi' --every-days 400", 132_186.88, 1321),
    ],
)
def test_an_interval_goes_by_distance_by_days_or_by_whichever_comes_first(cli, serviced, limits, due_at, due_day):
    cli(f"schedule set oil {limits}")
    van = vehicle(cli)
    assert (van["next_at"], van["next_date"], van["overdue"]) == (pytest.approx(due_at, abs=1), day(due_day), [])
    assert len(vehicle(cli, "V1", "--days", due_day - 1250)["work"]) == 1
    assert vehicle(cli, "V1", "--days", due_day - 1251)["work"] == []


def test_intervals_are_dated_and_can_be_undone_and_cleared(cli, serviced):
    serviced.vehicle("V2", model="Truck")

    def due_at(*options):
        return {v["vehicle"]: v["work"][0]["due_at"] for v in cli.json("due --days 3000", *options)["vehicles"]}

    cli(f"schedule set oil --every 40000 --model truck --date {day(1200)}")
    undo = cli.json(f"schedule set oil --every 30000 --date {day(1220)}")["undo"]
    assert due_at() == {"V1": 130_000, "V2": 140_000}
    assert due_at("--as-of", day(1210)) == {"V1": 110_000, "V2": 140_000}
    cli(undo.removeprefix("fleetrel "))
    assert due_at() == {"V1": 110_000, "V2": 140_000}
    cli("schedule clear oil")
    assert due_at() == {"V1": 110_000, "V2": 110_000}
    assert "No interval of oil is stored" in cli("schedule clear oil", status=1).err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("schedule set oil", "Give the interval"),
        ("schedule set oil --every 0", "above zero"),
        ("schedule set oil --every 10", "very often"),
        ("schedule set oil --every-days 0.5", "whole number"),
        ("schedule set oil --every 9000 --model Vna", 'no model "Vna"'),
        ("schedule set oli --every 9000", 'no component "oli"'),
        ("plan --adopt --hours-per-week 0", "from 1 up"),
        ("plan --hours-per-week 5", "Add --adopt"),
        ("plan oil --adopt --failure-cost 900", "trial costs"),
    ],
)
def test_slips_are_refused_and_store_nothing(cli, serviced, words, said):
    assert said in cli(words, status=1).err
    assert cli.json("schedule list")["intervals"] == []


def test_the_forecast_follows_the_stored_interval_or_else_the_habit(cli, serviced):
    def changes():
        return cli.json("forecast --policy plan")["components"][0]["expected"]

    assert 6 <= changes() <= 8.5
    cli("schedule set oil --every 5000")
    # Each van is overdue now, and then runs 36,600 km.
    assert changes() == pytest.approx(2 * (1 + 7))
    cli("schedule set oil --every 5000 --every-days 30")
    assert changes() == pytest.approx(2 * (1 + 12))


def test_a_routine_that_has_fallen_behind_is_still_forecast_until_it_has_lapsed(cli, serviced):
    late = cli.json("forecast")
    # Each van is overdue now, and then runs 36,600 km.
    assert late["components"][0]["expected"] == pytest.approx(2 * (1 + 3))
    assert any("overdue or not yet logged for oil" in warning for warning in late["warnings"])
    for van in ("V1", "V2"):
        serviced.readings(van, (day(1600), 160_000))
    assert cli.json("forecast")["components"][0]["expected"] < 4


def test_a_vehicle_that_has_probably_gone_gets_no_work_unless_it_is_named(cli, db):
    fleet = Builder(db)
    for van, last_month in (("V1", 60), ("V2", 60), ("V3", 60), ("sold", 24)):
        fleet.readings(van, *((day(30 * month), 3000 * month) for month in range(last_month + 1)))
        fleet.event(van, "oil", day(300), 30_000, "preventive")
    cli("schedule set oil --every 10000")
    assert {row["vehicle"] for row in cli.json("due")["vehicles"]} == {"V1", "V2", "V3"}
    assert len(vehicle(cli, "sold")["overdue"]) == 1


def test_adopting_fixes_a_habit_that_the_plan_keeps(cli, serviced):
    cli("plan --adopt")
    assert [(row["every"], row["source"]) for row in cli.json("schedule list")["intervals"]] == [(10_000, "habit")]
    assert len(vehicle(cli)["overdue"]) == 1


def test_a_card_logs_its_own_jobs_and_keeps_names_as_text(cli, serviced):
    name = "<b>belt & pulley"
    serviced.component(name, part_number="B-7", labor_hours=1.5, positions=("left", "right"))
    cli("schedule set --every 100000", name)
    cli("due V1 --days 7 -o cards.html")
    page = Path("cards.html").read_text("utf-8")
    assert "<b>" not in page and page.count("B-7") == 2 and page.count('class="box"') == 3
    (command,) = commands_on(page)
    cli(command.removeprefix("fleetrel ").replace("READING", "125000"), "--date", day(1250))
    van = vehicle(cli)
    assert (van["overdue"], van["next_at"]) == ([], 135_000)


def test_a_worn_part_gets_a_card_though_nothing_else_is_due(cli, db):
    fleet = Builder(db).readings("A", (day(0), 0), (day(300), 30_000)).readings("B", (day(0), 0), (day(300), 30_000))
    tread = {"component": "tyre", "surface": "tread", "nominal": 12, "limit": 2, "odometer": 30_000, "date": day(300)}
    fleet.add("wear", tread | {"vehicle": "A", "size": 2.1}, tread | {"vehicle": "B", "size": 10})
    cli("due --days 7 -o cards.html")
    page = Path("cards.html").read_text("utf-8")
    assert page.count('class="card"') == 1 and "<h2>A<" in page and "Measure tyre" in page and "<code>" not in page


def test_catch_up_weeks_hold_their_hours():
    assert catch_up_weeks(np.array([4, 4, 3, 5, 20, 4, 1.0]), 8).tolist() == [0, 0, 1, 1, 2, 4, 5]


@pytest.fixture(scope="module")
def unplanned_folder(tmp_path_factory):
    """Pumps and belts have always been run to failure. An hour on a pump averts far more loss."""
    folder = tmp_path_factory.mktemp("unplanned")
    fleet = Synthetic(folder, 60)
    job = {"preventive_cost": 100, "part_cost": 50, "lead_time_days": 5}
    fleet.part("pump", fleet.weibull(3, 60_000), failure_cost=5000, labor_hours=1, **job)
    fleet.part("belt", fleet.weibull(3, 60_000), failure_cost=500, labor_hours=3, **job)
    return folder


@pytest.fixture
def unplanned(unplanned_folder):
    shutil.copy(unplanned_folder / "fleetrel.db", "fleetrel.db")


def late_jobs(due):
    return [part for v in due["vehicles"] for part in v["overdue"] + v["catch_up"]]


def test_adopting_stores_the_plan_and_its_terms_and_is_undone_in_one_step(cli, unplanned):
    before = cli.json("due --base 10000")
    planned = cli.json("plan --base 10000 --visit-cost 5")
    undo = cli("plan --base 10000 --visit-cost 5 --adopt").out.split("To undo: fleetrel ")[1]
    stored = cli.json("schedule list")
    advised = {(row["component"], row["interval"]) for row in planned["components"] if row["order"]}
    assert {(row["component"], row["every"]) for row in stored["intervals"]} == advised
    again = cli.json("plan")
    assert (again["base_interval"], again["visit_cost"], again["schedule"]["changes"]) == (10_000, 5, [])
    assert "nothing was stored" in cli("plan --adopt").out
    cli(undo)
    assert cli.json("due --base 10000") == before


def test_overdue_work_is_phased_in_most_valuable_first_and_the_order_follows(cli, unplanned):
    at_once = cli.json("due --base 10000")
    rushed = cli.json("order --policy plan --base 10000")
    cli("plan --base 10000 --adopt --hours-per-week 6")
    due = cli.json("due --days 7")
    jobs = sorted(late_jobs(due), key=lambda part: max(part["due_date"], str(END)))
    assert len(jobs) == len(late_jobs(at_once)) > 40
    hours = Counter()
    for part in jobs:
        hours[max(part["due_date"], str(END))] += part["labor_hours"]
    assert max(hours.values()) == 6 and len(hours) <= sum(hours.values()) / 6 + 2
    assert {part["component"] for part in jobs[:12]} == {"pump"}
    pumps = [part for part in jobs if part["component"] == "pump"]
    assert min(part["age"] for part in pumps[:6]) > max(part["age"] for part in pumps[-6:])
    this_week = [part for v in due["vehicles"] for part in v["work"] if part["due_date"] < str(END)]
    assert sum(part["labor_hours"] for part in this_week) == 6

    def belts(order):
        return next(line["demand"] for line in order["lines"] if line["components"] == ["belt"])

    # In the 35 days that the order covers, no belt's turn comes. Some of those that wait will fail, though.
    waiting = [part for part in jobs if part["component"] == "belt"]
    assert min(part["due_date"] for part in waiting) > str(END + timedelta(35))
    assert belts(cli.json("order --policy plan")) == pytest.approx(belts(rushed) - 0.85 * len(waiting), abs=3)


def test_the_plan_keeps_an_interval_that_is_nearly_as_good_and_prices_one_that_is_not(cli, unplanned):
    best = {row["component"]: row["replace_at"] for row in cli.json("plan")["components"] if row["order"] is None}
    cli("schedule set belt --every", round(1.05 * best["belt"]))
    cli("schedule set pump --every 50000")
    changes = {change["component"]: change for change in cli.json("plan")["schedule"]["changes"]}
    assert (changes["belt"]["action"], changes["pump"]["action"]) == ("keep", "change")

    def true_rate(age):
        ages = np.linspace(0, age, 2001)
        lasts = np.exp(-((ages / 60_000) ** 3))
        return (100 + 4900 * (1 - lasts[-1])) / np.trapezoid(lasts, ages)

    true_saving = (true_rate(50_000) - true_rate(best["pump"])) * 60 * 36_525
    assert changes["pump"]["yearly_saving"] == pytest.approx(true_saving, rel=0.2)
    cli("plan --adopt")
    sources = {(row["component"], row["source"]) for row in cli.json("schedule list")["intervals"]}
    assert sources == {("belt", "entered"), ("pump", "plan")}


def test_a_safety_part_is_given_a_shorter_interval_whatever_it_costs(cli, unplanned):
    cli("schedule set belt --every 32000")
    cli("component edit belt --min-reliability 0.99")
    reviewed = cli.json("plan belt")["schedule"]
    assert [(change["action"], change["yearly_saving"] < 0) for change in reviewed["changes"]] == [("change", True)]
    assert "least reliability asks for a shorter interval for belt" in reviewed["verdict"]
