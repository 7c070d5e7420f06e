"""The arithmetic of wear, and how often its ranges hold."""

import numpy as np
import pytest

from fleetrel.planning.engineering.wear import reach_limit, section_and_plane, share_worn, surface_life


def test_a_shaft_shrinks_and_a_bore_grows():
    size, nominal, limit = np.array([[59.9, 60, 59.8], [80.15, 80, 80.2], [60.1, 60, 59.8]]).T
    assert share_worn(size, nominal, limit).tolist() == [0.5, 0.75, -0.5]


@pytest.mark.parametrize("label", ["2b", "b2", "2/b", "2-b", "2 / b"])
def test_a_label_names_a_section_and_a_plane(label):
    assert section_and_plane(label) == ("2", "b")


def test_three_points_give_the_least_squares_line():
    mileage, worn = np.array([0.0, 10, 30]), np.array([0.02, 0.11, 0.37])
    slope, start = np.polyfit(mileage, worn, 1)
    many = 50
    jitter = np.random.default_rng(0).normal(0, 0.02, (many, 8)) + np.arange(8) * 0.1
    track = np.concatenate([[0] * 3, np.repeat(np.arange(1, many + 1), 8)])
    reach = reach_limit(track, np.append(mileage, np.tile(np.arange(8) * 8.0, many)), np.append(worn, jitter), 0, 0.9)
    assert reach.expected[0] == pytest.approx((1 - start) / slope - 30, rel=0.01)


def test_the_range_of_a_surfaces_life_holds_nine_times_in_ten():
    random, held = np.random.default_rng(1), 0
    for _ in range(1000):
        mileage = random.uniform(50, 150, 15)
        found = surface_life(np.arange(15), np.zeros(15, int), mileage, mileage / 200 * random.gamma(25, 0.04, 15), 0.9)
        held += found.low <= 200 <= found.high
    assert 860 <= held <= 930


@pytest.mark.parametrize("wander", [0, 0.01])
def test_the_range_of_a_remaining_life_holds_at_least_nine_times_in_ten(wander):
    """Parts wear at their own rates and are gauged five times; the truth is where each really meets its limit."""
    random, held = np.random.default_rng(2), []
    for _ in range(60):
        steps = random.lognormal(np.log(0.001), 0.2, (20, 1)) + random.normal(0, wander / 10, (20, 4000))
        true = np.hstack([np.zeros((20, 1)), steps.cumsum(axis=1)])
        at = np.arange(5) * 100
        read = true[:, at] + random.normal(0, 0.01, (20, 5))
        reach = reach_limit(np.repeat(np.arange(20), 5), np.tile(at * 1.0, 20), read.ravel(), 0.001, 0.9)
        left = (true >= 1).argmax(axis=1) - at[-1]
        held += ((reach.low <= left) & (left <= reach.high)).tolist()
    assert 0.9 <= np.mean(held) <= 0.99
