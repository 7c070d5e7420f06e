"""Jobs as readings, and odometers that stand for "not recorded": zeros and stale copies."""

from datetime import date

import pytest

from fleetrel.analysis import check, lives
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.history.chain import Point, trace
from tests.fleets import Builder
from tests.history.test_lives import day, driven, sample


@pytest.fixture
def fleet(db):
    return Builder(db).component("pump")


def job(fleet, vehicle, number, odometer):
    return fleet.add("job", {"vehicle": vehicle, "date": day(number), "odometer": odometer, "text": "wash"})


def test_a_job_that_names_no_part_is_a_reading_and_dates_the_results(db, fleet):
    job(job(fleet, "A", 0, 500), "A", 400, 40_000).event("A", "pump", day(100), 10_000)
    assert sample(db) == [("A", 1, 0, 10_000, "failure"), ("A", 2, 0, 30_000, "running")]
    assert load_fleet(db).as_of == date.fromisoformat(day(400))
    assert [(v.distance, v.readings) for v in check(db).vehicles] == [(39_500, 0)]


def test_a_job_with_no_odometer_shows_that_the_vehicle_ran_on(db, fleet):
    job(driven(fleet, "A"), "A", 500, None)
    assert sample(db) == [("A", 1, 0, 50_000, "running")]


def test_a_wrong_odometer_on_a_job_is_reported_once(db, fleet):
    job(job(driven(fleet, "A"), "A", 150, 150_000), "A", 250, 250_000).event("A", "pump", day(150), 150_000)
    findings = [(f.kind, f.record) for f in check(db).findings if f.record]
    assert findings == [("set_aside", "J1.2"), ("estimated", "E1.1")]


@pytest.mark.parametrize("blank", [0, None])
def test_zeros_give_the_lives_that_empty_cells_give(db, fleet, blank):
    for number, odometer in ((0, blank), (400, 80_000), (800, blank), (1200, 160_000), (1600, blank)):
        fleet.event("A", "pump", day(number), odometer)
    assert sample(db) == [("A", order, 0, 40_000, "failure") for order in (2, 3, 4, 5)]


@pytest.mark.parametrize("table", ["event", "reading"])
def test_a_zero_in_the_first_row_makes_no_old_vehicle_new(db, fleet, table):
    if table == "event":
        fleet.event("A", "battery", day(0), 0)
    else:
        fleet.readings("A", (day(0), 0))
    fleet.readings("A", (day(150), 151_000)).event("A", "pump", day(330), 159_000)
    assert sample(db) == []
    assert "unknown" in lives(db, "pump").excluded[0].reason


def test_a_new_vehicles_zero_counts(db, fleet):
    fleet.readings("A", (day(0), 0), (day(300), 50_000), (day(600), 80_000))
    fleet.vehicle("B", in_service=day(0)).readings("B", (day(300), 90_000), (day(600), 91_000))
    job(fleet, "B", 2, 0)
    assert sample(db) == [("A", 1, 0, 80_000, "running"), ("B", 1, 0, 91_000, "running")]
    assert check(db).counts["set_aside"] == 0


def test_zeros_do_not_outvote_fewer_true_readings():
    points = [Point(30 * month, value) for month, value in enumerate([0, 0, 70_000, 0, 0, 76_000, 0])]
    assert trace(points, "km").trusted == [point.value > 0 for point in points]


def test_a_log_of_nothing_but_zeros_has_no_odometers(db, fleet):
    fleet.vehicle("A", annual_usage=36_525)
    for number in (0, 100, 300):
        fleet.event("A", "pump", day(number), 0)
    assert [life for *_, life, _ in sample(db)] == [10_000, 20_000]


def test_a_stale_odometer_on_a_job_is_estimated_from_its_date(db, fleet):
    for number, odometer in ((0, 50_000), (100, 50_000), (200, 50_000), (300, 80_000)):
        fleet.event("A", "pump", day(number), odometer)
    assert [life for *_, life, _ in sample(db)] == [10_000, 10_000, 10_000]
    assert "a copy of an earlier odometer" in check(db).findings[0].detail


def test_readings_that_repeat_are_a_parked_vehicles(db, fleet):
    fleet.readings("A", (day(0), 0), (day(100), 10_000), (day(200), 10_000), (day(300), 20_000))
    fleet.event("A", "pump", day(203), 10_000)
    assert [(life.life, life.estimated) for life in lives(db, "pump").lives] == [(10_000, False)] * 2
