"""The chance that a vehicle is still there, and the time for which the log watched it. All fleets are synthetic."""

import numpy as np
import pytest
from pytest import approx

from fleetrel.analysis import check
from fleetrel.analysis.fleet import meters
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.history.presence import DRIFTING, ROUTINE, Sightings, chance_present
from tests.fleets import Builder
from tests.history.test_lives import day


def sightings(days_by_vehicle, steadiness):
    vehicle = np.repeat(np.arange(len(days_by_vehicle)), [len(days) for days in days_by_vehicle])
    return Sightings.of(vehicle, np.floor(np.concatenate(days_by_vehicle)), len(days_by_vehicle), steadiness)


def presence(read=None, served=None):
    kinds = [sightings(days, kind) for days, kind in ((read, ROUTINE), (served, DRIFTING)) if days]
    return chance_present(kinds, np.ones(kinds[0].size, dtype=bool))


def monthly(until):
    return np.arange(0.0, until + 1, 30)


def at_random(random, mean_gap, until):
    days = random.exponential(mean_gap, 400).cumsum()
    return days[days <= until]


def test_one_missed_reading_is_forgiven_and_three_are_not():
    chance = presence([monthly(1500 - 30 * missed) for missed in [0] * 40 + [1] * 10 + [3, 4, 5] * 6])
    assert (chance[:50] == 1).all() and (chance[50:] < 0.2).all()


def test_long_gaps_are_normal_in_a_log_of_events():
    random = np.random.default_rng(0)
    chance = presence(served=[at_random(random, random.uniform(100, 700), 2000) for _ in range(300)])
    assert chance.mean() > 0.97 and (chance < 0.5).mean() < 0.01


def test_the_chances_add_up_to_the_vehicles_that_are_left():
    random = np.random.default_rng(1)
    leaves = np.minimum(random.exponential(5000, 500), 2000)
    logs = [(at_random(random, 60, until), until) for until in leaves if until > 400]
    chance, there = presence(served=[days for days, _ in logs]), np.array([until == 2000 for _, until in logs])
    assert chance.sum() == approx(there.sum(), rel=0.05)
    assert (chance[there] < 0.5).mean() < 0.01


def test_readings_that_lag_behind_the_workshops_log_silence_nobody():
    random = np.random.default_rng(2)
    chance = presence([monthly(1200)] * 50, [at_random(random, 300, 1500) for _ in range(50)])
    assert chance.min() > 0.8


def test_one_reading_typed_ahead_of_the_rest_silences_nobody():
    assert presence([np.append(monthly(1200), 1330)] + [monthly(1200)] * 7).min() == 1


def test_a_pause_that_this_fleets_vehicles_take_every_year_is_no_departure():
    seasonal = np.array([number for number in np.arange(0.0, 1400, 7) if number % 365 < 200])
    chance = presence([np.arange(0.0, 1420, 7)] * 20 + [seasonal] * 10)
    assert chance.min() > 0.5


def test_a_vehicle_that_has_gone_is_named_and_not_carried_on(db):
    fleet = Builder(db)
    for name, months in (("A", 36), ("B", 36), ("C", 36), ("SOLD", 24)):
        fleet.readings(name, *((day(30 * month), 3000 * month) for month in range(months + 1)))
    loaded = load_fleet(db, as_of=day(1100))
    assert loaded.times.watched_total(loaded.times.today).tolist() == [108_000] * 3 + [72_000]
    assert [finding.vehicle for finding in check(db).findings if finding.kind == "silent"] == ["SOLD"]
    assert [note.code for note in meters.gone(loaded)] == ["probably-gone"]


@pytest.mark.parametrize("stops", [True, False])
def test_logs_that_all_end_at_the_third_failure_invent_no_lives(db, stops):
    random, events = np.random.default_rng(3), []
    for number in range(20):
        for total in random.normal(45_000, 12_000, 3 if stops or number else 2).cumsum().round():
            when = {"date": day(int(total / 100)), "odometer": total}
            events.append({"vehicle": f"V{number}", "component": "pump", "kind": "failure", **when})
    fleet = load_fleet(Builder(db).add("event", *events).database)
    assert (fleet.times.watched_total(fleet.times.today) == approx(fleet.times.end)) == stops
    assert [note.code for note in meters.carried_on(fleet)] == ["ends-at-failure" if stops else "carried-on"]


@pytest.mark.parametrize("in_service", [day(-3000), None])
def test_assets_older_than_the_log_are_watched_from_its_start(db, in_service):
    fleet = Builder(db)
    for name in "ABC":
        fleet.vehicle(name, "crane", "days", in_service=in_service)
    fleet.event("A", "pump", day(0)).event("B", "pump", day(300))
    lives = load_fleet(db, as_of=day(400)).history("pump")[0].lives
    never_logged = 400 if in_service else 0
    assert lives.observed.tolist() == [0, 400, 300, 100, never_logged]


def test_a_mistyped_year_does_not_start_the_log(db):
    fleet = Builder(db).vehicle("A", "crane", "days", in_service=day(-9000))
    fleet.vehicle("B", "crane", in_service=day(-9000))
    fleet.add("event", *({"vehicle": "B", "component": "pump", "kind": "failure", "date": day(n)} for n in range(30)))
    times = load_fleet(fleet.event("B", "pump", day(-7300)).database).times
    assert (times.end - times.start)[0] == 29


@pytest.mark.parametrize(
    ("stray", "as_of", "codes"),
    [(330, 330, ["old-records"]), (420, 420, ["old-records", "log-stops"]), (660, 299, ["stray-records"])],
)
def test_a_stray_record_long_after_a_stopped_log_does_not_date_the_results(db, stray, as_of, codes):
    Builder(db).readings("A", *((day(number), 100 * number) for number in (*range(300), stray)))
    fleet = load_fleet(db)
    assert (str(fleet.as_of), [note.code for note in fleet.warnings]) == (day(as_of), codes)
