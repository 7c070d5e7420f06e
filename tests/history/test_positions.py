"""Slots from what free text gives: full, partial and missing positions, with quantities, in one component."""

import numpy as np
import pytest

from fleetrel.analysis import fit_all, forecast, lives, plan
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.fleet.part_counts import on_missing_counts
from tests.fleets import Builder
from tests.history.test_lives import day, driven

SIX = tuple("123456")


def logged(db, events, positions=(), name="tyre"):
    """Each event is (thousand km, position, quantity). Returns each slot's failures, in thousand km."""
    fleet = driven(Builder(db).component(name, positions=positions or None), "A")
    for km, position, quantity in events:
        fleet.event("A", name, day(10 * km), 1000 * km, position=position, quantity=quantity)
    failures = {}
    for life in lives(db, name).lives:
        failures.setdefault(life.position, []).extend([life.life / 1000] if life.failed else [])
    return failures


def test_a_partial_position_takes_the_oldest_parts_within_it(db):
    events = [(5, "front-left", None), (6, "rear-left", None), (10, "front", None), (20, "front", 2), (30, None, 1)]
    assert logged(db, events, ("front-left", "front-right", "rear-left", "rear-right")) == {
        "front-left": [5, 15],
        "front-right": [10, 10],
        "rear-left": [6],
        "rear-right": [30],
    }


def test_a_pair_on_an_axle_implies_the_side_that_was_never_named(db):
    assert logged(db, [(5, "front-left", None), (20, "front", 2)]) == {"front-left": [5, 15], "front-right": [20]}


def test_a_set_that_is_logged_by_the_axle_stays_one_slot(db):
    events = [(10, "front", None), (20, "front", None), (30, "front-left", None)]
    assert logged(db, events, name="pads") == {"front": [10, 10, 10]}


def test_four_pads_with_no_position_are_one_axles(db):
    events = [(10, "front", 4), (15, "rear", 4), (25, None, 4), (35, None, 8)]
    assert logged(db, events, name="pads") == {"front": [10, 15, 10], "rear": [15, 20]}


def test_named_positions_fall_inside_a_count(db):
    events = [(10, "front", 2), (20, None, 4), (30, "front", 2), (35, None, None)]
    assert sorted(logged(db, events, SIX).values()) == [[10, 20], [10, 20], [20], [20], [20], [20, 15]]


def test_a_count_beyond_the_named_positions_goes_where_most_parts_are_used(db):
    events = [(km, side, None) for side in ("rear-left", "rear-right") for km in (10, 12, 30, 32)]
    events += [(km, side, None) for side in ("front-left", "front-right") for km in (15, 35)]
    assert sorted(logged(db, events, SIX).values()) == [[10, 20]] * 2 + [[12, 20]] * 2 + [[15, 20]] * 2


@pytest.mark.parametrize(
    ("name", "positions", "quantity", "needed"),
    [("tyre", (), None, True), ("tyre", SIX, None, False), ("tyre", (), 4, False), ("battery", (), None, False)],
)
def test_the_number_of_tyres_is_asked_for_until_it_is_known(db, name, positions, quantity, needed):
    logged(db, [(km, None, quantity) for km in (10, 11, 19, 35)], positions, name)
    fleet = load_fleet(db)
    notes = on_missing_counts(fleet, fleet.all_histories())
    assert [note.remedy.endswith("component edit tyre --positions 4") for note in notes] == ([True] if needed else [])


def test_one_odd_position_does_not_name_the_only_slot(db):
    events = [(10, None, None), (25, "front-left", None), (30, None, None)]
    assert logged(db, events, name="wiper blades") == {None: [10, 15, 5]}


def test_six_tyres_logged_one_at_a_time_last_six_gaps_once_they_are_counted(db):
    random, events = np.random.default_rng(0), []
    for van in "ABC":
        for _ in range(6):
            changes = np.cumsum([random.uniform(5, 60), *random.normal(60, 9, 3)])
            events += [(van, round(1000 * km)) for km in changes if km < 190]
    facts = ({"vehicle": van, "date": day(km // 100), "odometer": km} for van, km in events)
    Builder(db).add("event", *({"component": "tyre", "kind": "failure", **fact} for fact in facts))
    for answer in (fit_all(db), plan(db), forecast(db)):
        assert "count-needed" in [note.code for note in answer.warnings]
    Builder(db).component("tyre", positions=SIX)
    counted = fit_all(db)
    assert counted.components[0].mean_life == pytest.approx(60_000, rel=0.06)
    assert "count-needed" not in [note.code for note in counted.warnings]
