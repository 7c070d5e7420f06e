"""The rules from records to lives, on cases small enough to work by hand."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from fleetrel import FleetrelError
from fleetrel.analysis import check, lives
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.study import lives as life_list
from tests.fleets import Builder

KM_PER_MILE = 1.609344


def day(number):
    return (date(2020, 1, 1) + timedelta(number)).isoformat()


def driven(fleet, vehicle, start=0, days=(0, 100, 200, 300, 400), pace=100):
    """Readings of a vehicle that does the same distance every day."""
    return fleet.readings(vehicle, *((day(n), start + pace * n) for n in days))


def sample(db, **scope):
    found = lives(db, "pump", **scope).lives
    return [(life.vehicle, life.order, life.entry, pytest.approx(life.life), life.ending) for life in found]


def left_out(db, **scope):
    return [(item.vehicle, item.reason, item.observed) for item in lives(db, "pump", **scope).excluded]


@pytest.fixture
def fleet(db):
    return Builder(db).component("pump")


def test_a_life_ends_in_a_failure_or_as_a_survivor(db, fleet):
    driven(fleet, "A").event("A", "pump", day(120), 12_000).event("A", "pump", day(310), 31_000, "preventive")
    driven(fleet, "B")
    driven(fleet.vehicle("C", retired=day(250)), "C", days=(0, 100, 250))
    assert sample(db) == [
        ("A", 1, 0, 12_000, "failure"),
        ("A", 2, 0, 19_000, "preventive"),
        ("A", 3, 0, 9000, "running"),
        ("B", 1, 0, 40_000, "running"),
        ("C", 1, 0, 25_000, "retired"),
    ]
    result = lives(db, "pump")
    assert [life.failed for life in result.lives] == [True, False, False, False, False]
    assert (result.failures, result.survivors, result.excluded) == (1, 4, ())


def test_a_repair_ends_no_life(db, fleet):
    driven(fleet, "A").event("A", "pump", day(120), 12_000, "repair").event("A", "pump", day(300), 30_000)
    assert sample(db) == [("A", 1, 0, 30_000, "failure"), ("A", 2, 0, 10_000, "running")]


def test_readings_after_retirement_add_nothing_to_a_survivor(db, fleet):
    driven(fleet.vehicle("A", retired=day(250)), "A")
    assert sample(db) == [("A", 1, 0, 25_000, "retired")]


def test_only_the_models_that_carry_a_component_have_its_slots(db, fleet):
    fleet.component("pump", models=("Bus",)).vehicle("A", "bus").vehicle("B", "van")
    driven(driven(fleet, "A"), "B")
    assert sample(db) == [("A", 1, 0, 40_000, "running")]


def test_lives_are_numbered_per_slot(db, fleet):
    driven(fleet.component("pump", positions=("left", "right", "spare")), "A")
    for position, n in (("left", 50), ("Right", 100), ("LEFT", 150), ("left", 350)):
        fleet.event("A", "pump", day(n), 100 * n, position=position)
    assert [(life.position, life.order, life.life) for life in lives(db, "pump").lives] == [
        *(("left", 1, 5000), ("left", 2, 10_000), ("left", 3, 20_000), ("left", 4, 5000)),
        *(("right", 1, 10_000), ("right", 2, 30_000), ("spare", 1, 40_000)),
    ]
    assert [life.life for life in lives(db, "pump", 2).lives] == [10_000, 30_000]
    assert [life.life for life in lives(db, "pump", "3+").lives] == [20_000, 5000]


def test_an_event_with_no_position_takes_the_oldest_part_and_a_pair_takes_both(db, fleet):
    driven(fleet.component("pump", positions=("left", "right")), "A")
    fleet.event("A", "pump", day(100), 10_000, position="left").event("A", "pump", day(150), 15_000)
    fleet.event("A", "pump", day(300), 30_000, quantity=2)
    result = lives(db, "pump")
    assert [(life.position, life.life) for life in result.lives] == [
        *(("left", 10_000), ("left", 20_000), ("left", 10_000)),
        *(("right", 15_000), ("right", 15_000), ("right", 10_000)),
    ]
    assert any("No position was given for 2 events" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("start", "original", "first"),
    [
        (2500, None, [("A", 1, 0, 12_500, "failure")]),
        (80_000, True, [("A", 1, 80_000, 90_000, "failure")]),
        (80_000, None, []),
        (80_000, False, []),
        (6000, None, []),
    ],
    ids=["within a month of zero", "original parts", "not said", "not original", "two months from zero"],
)
def test_the_age_of_the_first_part(db, fleet, start, original, first):
    driven(fleet.vehicle("A", original_parts=original), "A", start).event("A", "pump", day(100), start + 10_000)
    assert sample(db) == [*first, ("A", 2, 0, 30_000, "running")]
    assert left_out(db) == ([] if first else [("A", life_list.UNKNOWN_AGE, 10_000)])


def test_a_part_of_unknown_age_is_exposure_but_never_new(db, fleet):
    driven(fleet, "A", 80_000)
    every = load_fleet(db).history("pump")[0].lives
    assert (every.observed.tolist(), every.usable.tolist()) == ([40_000], [False])


def test_records_that_open_on_a_replaced_meter_do_not_open_on_a_new_vehicle(db, fleet):
    fleet.readings("A", (day(0), 0, True), (day(100), 10_000))
    assert (sample(db), left_out(db)) == ([], [("A", life_list.UNKNOWN_AGE, 10_000)])


@pytest.mark.parametrize("kinds", [("failure", "preventive"), ("preventive", "failure")])
def test_a_failure_and_a_preventive_replacement_on_one_day_are_one_failure(db, fleet, kinds):
    driven(fleet, "A")
    for kind in kinds:
        fleet.event("A", "pump", day(150), 15_000 if kind == "failure" else 15_020, kind)
    assert sample(db) == [("A", 1, 0, 15_000, "failure"), ("A", 2, 0, 25_000, "running")]
    assert left_out(db) == [("A", life_list.SAME_JOB, None)]
    assert len(load_fleet(db).history("pump")[0].derived.replacements) == 1


def test_two_failures_at_one_odometer_use_two_parts_and_give_one_life(db, fleet):
    driven(fleet, "A").event("A", "pump", day(150), 15_000).event("A", "pump", day(150), 15_000)
    assert sample(db) == [("A", 1, 0, 15_000, "failure"), ("A", 3, 0, 25_000, "running")]
    assert left_out(db) == [("A", life_list.ZERO_LENGTH, 0)]
    assert len(load_fleet(db).history("pump")[0].derived.replacements) == 2


def test_an_extra_digit_condemns_no_later_reading(db, fleet):
    fleet.readings("A", (day(0), 0), (day(30), 300_000), (day(60), 6000), (day(90), 9000), (day(120), 1_200_000))
    assert sample(db) == [("A", 1, 0, 9000, "running")]
    assert [(v.distance, v.readings, v.set_aside) for v in check(db).vehicles] == [(9000, 5, 2)]


def test_a_life_runs_on_across_a_replaced_meter(db, fleet):
    driven(fleet, "A", days=(0, 100, 200)).readings("A", (day(200), 0, True), (day(400), 20_000))
    fleet.event("A", "pump", day(150), 15_000).event("A", "pump", day(280), 8000)
    assert [life for *_, life, _ in sample(db)] == [15_000, 13_000, 12_000]


def test_a_life_runs_on_across_a_rollover(db, fleet):
    fleet.readings("A", (day(0), 85_000), (day(100), 95_000), (day(200), 5000), (day(300), 15_000))
    fleet.event("A", "pump", day(50), 90_000).event("A", "pump", day(220), 7000)
    assert sample(db) == [("A", 2, 0, 17_000, "failure"), ("A", 3, 0, 8000, "running")]


def test_same_day_records_sort_by_odometer_and_back_dated_ones_by_date(db, fleet):
    fleet.event("A", "pump", day(300), 30_250).event("A", "pump", day(300), 30_000).event("A", "pump", day(40), 4000)
    driven(fleet, "A", days=(400, 0, 200))
    assert [life for *_, life, _ in sample(db)] == [4000, 26_000, 250, 9750]


@pytest.mark.parametrize(
    ("written", "used", "estimated"),
    [
        (15_400, 15_400, False),
        (21_000, 21_000, False),
        (8000, 8000, False),
        (None, 15_000, True),
        (150_000, 15_000, True),
        (1500, 15_000, True),
        (0, 15_000, True),
    ],
)
def test_an_event_is_never_dropped_for_its_odometer(db, fleet, written, used, estimated):
    driven(fleet, "A").event("A", "pump", day(150), written)
    found = [(life.life, life.failed, life.estimated) for life in lives(db, "pump").lives]
    assert found == [(used, True, estimated), (40_000 - used, False, estimated)]


def test_an_event_after_the_last_reading_is_carried_on_at_the_vehicles_pace(db, fleet):
    driven(fleet, "A").event("A", "pump", day(450))
    assert sample(db) == [("A", 1, 0, 45_000, "failure")]


def test_as_of_sees_nothing_later(db, fleet):
    driven(fleet.vehicle("A", retired=day(400)), "A")
    fleet.event("A", "pump", day(120), 12_000).event("A", "pump", day(201), 20_100)
    for table, fact in (("price", "part_cost"), ("stock", "on_hand")):
        fleet.add(table, *({"component": "pump", "date": day(n), fact: Decimal(n - 195)} for n in (200, 201)))
    assert sample(db, as_of=day(200)) == [("A", 1, 0, 12_000, "failure"), ("A", 2, 0, 8000, "running")]
    assert sample(db, as_of=day(199)) == [("A", 1, 0, 12_000, "failure")]
    assert sample(db)[-1] == ("A", 3, 0, 19_900, "retired")
    then = load_fleet(db, as_of=day(200)).snapshot
    assert ([price.part_cost for price in then.prices], [count.on_hand for count in then.counts]) == ([5], [5])


def test_later_readings_do_not_help_to_judge_earlier_ones(db, fleet):
    driven(fleet, "A", days=(0, 100, 300, 400)).readings("A", (day(200), 60_000))
    assert sample(db, as_of=day(200)) == [("A", 1, 0, 60_000, "running")]
    assert sample(db) == [("A", 1, 0, 40_000, "running")]


def test_every_event_is_in_a_life_or_listed_with_its_reason(db, fleet):
    driven(fleet, "A", 80_000).event("A", "pump", day(100), 90_000).event("A", "pump", day(100), None, "preventive")
    fleet.event("A", "pump", day(150), 95_000, "repair").event("A", "pump", day(400), 120_000)
    fleet.event("B", "pump", day(10))
    fleet.vehicle("C", "loader", "hours").event("C", "pump", day(10), 70)
    result = lives(db, "pump")
    assert [life.record for life in result.lives] == ["E1.4"]
    assert {(item.vehicle, item.record, item.reason) for item in result.excluded} == {
        ("A", "E1.1", life_list.UNKNOWN_AGE),
        ("A", "E1.2", life_list.SAME_JOB),
        ("A", "E1.3", life_list.REPAIRED),
        ("A", None, life_list.NOT_RUN),
        ("B", "E2.1", life_list.UNPLACED),
        ("B", None, life_list.NO_ODOMETER),
        ("C", "E3.1", life_list.OTHER_UNIT),
    }
    assert result.verdict == "pump: 1 life, of which 1 ended in failure. Left out: 7."


def test_engine_hours_keep_their_decimals(db, fleet):
    driven(fleet.vehicle("A", "loader", "hours"), "A", 0.5, pace=6.25).event("A", "pump", day(150), 940.3)
    assert sample(db) == [("A", 1, 0, 940.3, "failure"), ("A", 2, 0, 1560.2, "running")]
    assert lives(db, "pump").unit == "hours"


def test_miles_convert_to_the_fleets_kilometres(db, fleet):
    fleet.vehicle("A", "van", original_parts=True).vehicle("B", "truck", "mi", original_parts=True)
    for name in "AB":
        driven(fleet, name, 50_000).event(name, "pump", day(100), 60_000)
    assert sample(db) == [
        ("A", 1, 50_000, 60_000, "failure"),
        ("A", 2, 0, 30_000, "running"),
        ("B", 1, pytest.approx(50_000 * KM_PER_MILE), 60_000 * KM_PER_MILE, "failure"),
        ("B", 2, 0, 30_000 * KM_PER_MILE, "running"),
    ]


def test_hours_and_distance_never_mix(db, fleet):
    driven(fleet.vehicle("A", "van"), "A").event("A", "pump", day(100), 10_000).event("A", "pump", day(200), 20_000)
    driven(fleet.vehicle("B", "loader", "hours"), "B", pace=5).event("B", "pump", day(100), 500)
    both = lives(db, "pump")
    assert (both.unit, {life.vehicle for life in both.lives}) == ("km", {"A"})
    assert any("hours and km do not mix" in warning for warning in both.warnings)
    assert sample(db, model="loader") == [("B", 1, 0, 500, "failure"), ("B", 2, 0, 1500, "running")]


def test_an_asset_with_no_meter_ages_by_the_calendar(db, fleet):
    fleet.vehicle("A", "crane", "days", in_service=day(0)).event("A", "pump", day(70)).event("A", "pump", day(100))
    assert [life for *_, life, _ in sample(db, as_of=day(145))] == [70, 30, 45]


def test_records_with_no_dates_give_lives(db, fleet):
    fleet.readings("A", (None, 0), (None, 50_000)).event("A", "pump", None, 30_000).event("A", "pump", None, 12_000)
    assert [life for *_, life, _ in sample(db)] == [12_000, 18_000, 20_000]


def test_an_empty_fleet_has_a_clear_answer(db):
    assert check(db).verdict == "Nothing doubtful was found."
    with pytest.raises(FleetrelError, match="no components yet"):
        lives(db, "pump")


def test_the_buses(cli, field):
    cli("init --unit mi")
    for kind in ("vehicles", "odometer", "events"):
        cli(f"import {kind}", field / f"madison-buses/{kind}.csv")
    found = cli.json("lives engine")["lives"]
    assert (len(found), sum(life["failed"] for life in found)) == (290, 124)
    assert {"vehicle", "order", "entry", "life", "failed"} <= set(found[0])
