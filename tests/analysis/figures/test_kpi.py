"""Key figures of a fleet worked by hand."""

from decimal import Decimal

import pytest
from pytest import approx

from fleetrel.analysis.figures.kpi import kpi
from fleetrel.common.errors import FleetrelError
from tests.fleets import Builder


@pytest.fixture
def fleet(db):
    """Two buses, which ran 10,000 + 20,000 km in 2022 and 30,000 + 20,000 km in 2023."""
    fleet = Builder(db).component("pump", system="cooling").component("fan", system="Cooling", models=("city",))
    fleet.vehicle("a", model="city", depot="north").vehicle("b", model="coach", depot="south")
    fleet.readings("a", ("2021-12-31", 100_000), ("2022-12-31", 110_000), ("2023-12-31", 140_000))
    fleet.readings("b", ("2021-12-31", 200_000), ("2022-12-31", 220_000), ("2023-12-31", 240_000))
    fleet.event("a", "pump", "2022-06-01", cost=Decimal(300), downtime_hours=10)
    fleet.event("a", "pump", "2023-03-01", cost=Decimal(500), downtime_hours=20)
    fleet.event("b", "pump", "2023-12-31", kind="repair", cost=Decimal(100), downtime_hours=4)
    return fleet.event("a", "fan", "2023-01-01", kind="preventive", cost=Decimal(400), downtime_hours=6)


def test_a_period_and_the_one_before(fleet):
    found = kpi(fleet.database, 12)
    now, hours = found.total, 2 * 365 * 24
    assert (now.failures, now.repairs, now.breakdowns, now.preventive, now.distance) == (1, 1, 2, 1, 50_000)
    assert (now.failures_per_1000, now.mean_distance_between_failures) == approx((0.02, 50_000))
    assert (now.cost, now.cost_per_unit, now.mean_time_to_repair) == approx((1000, 0.02, 12))
    assert (now.availability, now.technical_utilisation) == approx(
        ((hours - 30) / (hours - 6), 1 - 30 / hours), rel=1e-9
    )
    assert (found.previous.cost_per_unit, found.changes.cost_per_unit, found.changes.breakdowns) == approx((0.01, 1, 1))
    assert "2 breakdowns (up 100%)" in found.verdict
    assert [m.breakdowns for m in found.months] == [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1]
    assert sum(m.distance for m in found.months) == approx(50_000)
    assert kpi(fleet.database, 12, hours_per_day=8).total.technical_utilisation == approx(1 - 90 / hours, rel=1e-9)


def test_groups_use_their_own_vehicles_distance(fleet):
    found = kpi(fleet.database)
    assert [(g.name, g.distance, g.cost) for g in found.components] == [("pump", 80_000, 900), ("fan", 40_000, 400)]
    assert [(g.distance, g.cost) for g in found.systems] == [(80_000, 1300)]
    assert [(g.name, g.cost_per_unit) for g in found.depots] == [("north", 0.03), ("south", 0.0025)]
    assert [(g.name, g.failures) for g in found.models] == [("city", 2), ("coach", 0)] and found.previous is None
    assert (kpi(fleet.database, depot="south").total.cost, kpi(fleet.database, as_of="2022-12-31").total.cost) == (
        100,
        300,
    )


def test_missing_figures_are_filled_and_a_job_logged_twice_counts_once(fleet):
    fleet.event("b", "pump", "2023-05-01").event("a", "pump", "2023-03-01", kind="preventive", cost=Decimal(500))
    fleet.component("belt", quantity=2).add(
        "price", {"component": "belt", "part_cost": Decimal(7), "date": "2020-01-01"}
    )
    found = kpi(fleet.event("b", "belt", "2023-07-01").database)
    assert (found.total.cost, found.total.preventive, found.total.downtime_hours) == (1300 + 400 + 14, 1, 40 + 15)
    assert any("Costed from like jobs" in w and "2 jobs" in w for w in found.warnings)


def test_miles_convert_and_hours_stay_apart(fleet):
    fleet.vehicle("m", model="import", unit="mi").readings("m", ("2021-12-31", 50_000), ("2023-12-31", 60_000))
    fleet.vehicle("h", model="digger", unit="hours").readings("h", ("2021-12-31", 5000), ("2023-12-31", 7000))
    found = kpi(fleet.event("h", "pump", "2023-02-01", cost=Decimal(5000)).database)
    assert (found.total.distance, found.total.cost) == approx((96_093.44, 6300))
    assert found.total.cost_per_unit == approx(1300 / 96_093.44)
    assert (found.models[0].name, found.models[0].unit, found.models[0].cost_per_unit) == ("digger", "hours", 2.5)


def test_the_worst_vehicle_is_not_the_busiest(db):
    fleet = Builder(db)
    for name, distance, failures in (("busy", 200_000, 12), ("bad", 20_000, 9), ("good", 200_000, 0)):
        fleet.readings(name, ("2022-01-01", 0), ("2023-12-31", distance))
        for month in range(failures):
            fleet.event(name, "pump", f"2023-{month + 1:02}-15")
    found = kpi(db)
    assert [(v.vehicle, v.expected, v.stands_out) for v in found.worst_vehicles] == [
        ("bad", 1, True),
        ("busy", 10, False),
    ]
    assert (found.total.cost, found.total.availability) == (None, None)


def test_bad_options(fleet):
    with pytest.raises(FleetrelError, match="`months` is 0"):
        kpi(fleet.database, 0)


def test_a_job_counts_once_whatever_parts_it_names(db):
    fleet = Builder(db).readings("a", ("2022-01-01", 0), ("2023-12-31", 50_000))
    jobs = [
        {"date": "2022-03-01", "cost": Decimal(900), "downtime_hours": 8},
        {"date": "2022-06-01", "cost": Decimal(40), "downtime_hours": 1, "kind": "preventive"},
        {"date": "2022-09-01", "cost": Decimal(60), "downtime_hours": 4},
    ]
    fleet.add("job", *({"vehicle": "a", **job} for job in jobs))
    fleet.event("a", "pump", "2022-03-01", job_number=1, cost=Decimal(300), downtime_hours=8)
    fleet.event("a", "belt", "2022-03-01", job_number=1, downtime_hours=8)
    fleet.component("belt", failure_cost=Decimal(5000))
    found = kpi(db)
    assert (found.total.cost, found.total.downtime_hours, found.total.mean_time_to_repair) == (1000, 13, 6)
    assert (found.total.jobs, found.total.planned_jobs, found.total.breakdowns) == (3, 1, 2)
    assert [(row.name, row.cost) for row in found.components] == [("pump", 300), ("belt", None)]
    assert "70% of the cost is that of whole jobs" in found.verdict and found.warnings[1:] == ()


def test_a_log_that_names_no_part_has_its_costs(db):
    jobs = ({"vehicle": "a", "date": f"2022-0{n}-01", "odometer": 1000 * n, "cost": Decimal(50)} for n in (1, 2, 3))
    found = kpi(Builder(db).add("job", *jobs).database)
    assert found.verdict == "In all records: 3 jobs (0 planned) and 0.05 USD per km. No job names a replaced part."


def several_parts_a_job(db, jobs_by_vehicle, parts):
    fleet = Builder(db)
    for name, count in jobs_by_vehicle.items():
        fleet.readings(name, ("2022-01-01", 0), ("2022-12-31", 50_000))
        dates = [f"2022-{month + 2:02}-01" for month in range(count)]
        fleet.add("job", *({"vehicle": name, "date": when} for when in dates))
        events = [{"date": when, "job_number": number} for number, when in enumerate(dates, 1)]
        failures = ({"vehicle": name, "kind": "failure", "component": f"part {n}"} for n in range(parts))
        fleet.add("event", *(failure | event for failure in failures for event in events))
    return fleet


def test_a_job_with_no_cost_is_counted_once_and_the_verdict_owns_up(db):
    several_parts_a_job(db, {"a": 3}, parts=4).add("job", {"vehicle": "a", "date": "2022-09-01", "cost": Decimal(50)})
    figures = kpi(db)
    assert "With no known cost, and counted as free: 3 jobs." in figures.warnings
    assert figures.verdict.endswith("The true cost is higher: 3 of the 4 jobs have none.")


def test_the_parts_of_one_job_are_not_separate_accidents(db):
    # Three jobs where 1.67 are expected is ordinary (p = 0.23). Thirty parts where 16.7 are would not be (p = 0.002).
    several_parts_a_job(db, {"a": 3, "b": 1, "c": 1}, parts=10)
    assert [(row.vehicle, row.breakdowns, row.stands_out) for row in kpi(db).worst_vehicles] == [("a", 30, False)]
