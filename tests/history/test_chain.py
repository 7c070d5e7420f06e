"""Which readings to believe: the longest chain, replaced meters and rollovers."""

from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleetrel.history.chain import Point, longest_chain, trace, unmarked_change


def monthly(*values):
    return [Point(30 * i, value) for i, value in enumerate(values)]


def believed(points, unit="km"):
    return [total if trusted else None for total, trusted in zip(*trace(points, unit), strict=True)]


def possible(chain):
    """At most 1,500 miles on each calendar day that a step touches."""
    return all(0 <= b.value - a.value <= 1500 * (b.day - a.day + 1) for a, b in pairwise(chain))


@settings(max_examples=400)
@given(st.sets(st.tuples(st.integers(0, 6), st.integers(0, 24)), max_size=9), st.randoms(use_true_random=False))
def test_the_chain_is_as_long_as_brute_force_finds(pairs, random):
    points = [Point(day, 500 * steps, is_event=random.random() < 0.3) for day, steps in sorted(pairs)]
    longest = max(n for n in range(len(points) + 1) if any(map(possible, combinations(points, n))))
    chain = [points[i] for i in longest_chain(points, [point.value for point in points], "mi")]
    assert possible(chain)
    assert len(chain) == longest


@pytest.mark.parametrize("place", range(5))
@pytest.mark.parametrize("slip", [lambda v: v * 10, lambda v: v + 900_000], ids=["extra digit", "leading digit"])
def test_one_wild_reading_costs_only_itself(place, slip):
    values = [41_000, 42_000, 43_000, 44_000, 45_000]
    typed = [slip(value) if i == place else value for i, value in enumerate(values)]
    assert believed(monthly(*typed)) == [None if i == place else value for i, value in enumerate(values)]


def test_of_two_equally_long_chains_the_steadier_wins():
    assert believed(monthly(10_000, 11_000, 21_000, 13_000)) == [10_000, 11_000, None, 13_000]


def test_a_reading_outranks_an_event_that_contradicts_it():
    points = [Point(0, 1000), Point(30, 3000, is_event=True), Point(31, 2000), Point(90, 4000)]
    assert believed(points) == [1000, None, 2000, 4000]


def test_a_job_with_many_parts_has_one_vote():
    job = [Point(45, 90_000, is_event=True)] * 5
    points = [Point(0, 8000), Point(30, 8700), *job, Point(60, 9400), Point(90, 10_100)]
    assert believed(points) == [8000, 8700, *[None] * 5, 9400, 10_100]


def test_an_engine_cannot_run_more_than_the_clock():
    points = [Point(0, 100.5), Point(1, 110.25), Point(2, 210.0), Point(3, 130.75)]
    assert believed(points, "hours") == [100.5, 110.25, None, 130.75]


def test_a_replaced_meter_continues_the_total_at_the_vehicles_pace():
    points = [Point(0, 50_000), Point(30, 53_000), Point(40, 0, meter_replaced=True), Point(70, 2500)]
    assert believed(points) == [50_000, 53_000, 54_000, 56_500]


def test_both_meters_read_on_the_day_of_the_change():
    points = [Point(0, 50_000), Point(30, 7, meter_replaced=True), Point(30, 60), Point(30, 53_000), Point(60, 2007)]
    assert believed(points) == [50_000, 53_000, 53_053, 53_000, 55_000]


@pytest.mark.parametrize(
    ("unit", "earlier", "last", "first"),
    [("km", [0], 15_000, 0), ("km", [0, 3000, 6000], 15_000, 9000), ("hours", [], 900, 0)],
    ids=["young vehicle", "used meter", "no earlier reading"],
)
def test_the_old_meters_last_reading_is_not_given_to_the_new_one(unit, earlier, last, first):
    points = [Point(30 * i, value) for i, value in enumerate(earlier)]
    points += [Point(150, first, meter_replaced=True), Point(150, last), Point(180, first + 300)]
    assert believed(points, unit) == [*earlier, last, last, last + 300]


def test_a_second_hand_meter_that_reads_higher():
    points = [Point(0, 5000), Point(30, 8000), Point(30, 400_000, meter_replaced=True), Point(60, 403_000)]
    assert believed(points) == [5000, 8000, 8000, 11_000]


@pytest.mark.parametrize(
    ("unit", "values", "totals"),
    [
        ("km", (96_000, 98_500, 1000, 3500), [96_000, 98_500, 101_000, 103_500]),
        ("mi", (997_000, 999_000, 1000), [997_000, 999_000, 1_001_000]),
        ("hours", (9700.5, 9900.5, 100.25, 300), [9700.5, 9900.5, 10_100.25, 10_300]),
    ],
)
def test_a_rollover_continues_the_total(unit, values, totals):
    assert believed(monthly(*values), unit) == totals


def test_a_meter_that_rolls_over_twice():
    totals = list(range(80_000, 230_000, 7000))
    assert believed(monthly(*(total % 100_000 for total in totals))) == totals


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([Point(0, 120), Point(365, 52_000), Point(425, 60_000), Point(1025, 6000)], [120, 52_000, 60_000, None]),
        (monthly(97_000, 98_000, 99_000, 0), [97_000, 98_000, 99_000, None]),
        (monthly(98_000, 99_000, 0, 101_000, 102_000), [98_000, 99_000, None, 101_000, 102_000]),
        ([Point(0, 90_000), Point(60, 97_000), Point(90, 9800), Point(150, 99_000)], [90_000, 97_000, None, 99_000]),
    ],
    ids=["missing digit after a long gap", "zero at the end", "zero on a six-digit dial", "missing digit near the end"],
)
def test_a_slip_is_not_taken_for_a_rollover(points, expected):
    assert believed(points) == expected


def test_a_meter_change_that_nobody_recorded_is_spotted():
    points = monthly(50_000, 51_000, 52_000, 53_000, 400, 1400, 2400)
    assert unmarked_change(points, trace(points, "km").trusted, "km") == (4, [4, 5, 6])
    points = monthly(50_000, 51_000, 52_000, 5300, 540, 55_000, 0, 57_000)
    assert unmarked_change(points, trace(points, "km").trusted, "km") is None
