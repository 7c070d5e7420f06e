"""The usage that a forecast carries forward."""

import numpy as np
import pytest

from fleetrel.history.odometers import Curves
from fleetrel.history.usage import recent_rate


def rates(yearly):
    """From each vehicle's distance a day in each year."""
    size, years = yearly.shape
    totals = np.hstack([np.zeros((size, 1)), 365.25 * yearly.cumsum(axis=1)])
    days = np.tile(365.25 * np.arange(years + 1), size)
    return recent_rate(Curves(np.repeat(np.arange(size), years + 1), days, totals.ravel(), size))


def test_changes_that_have_lasted_are_followed():
    yearly = 100 * np.exp(np.random.default_rng(0).normal(0, 0.08, (500, 6)).cumsum(axis=1))
    assert rates(yearly) == pytest.approx(yearly[:, -1], rel=0.02)


def test_busy_and_quiet_years_that_have_passed_are_averaged_out():
    yearly = np.random.default_rng(0).normal(100, 8, (500, 6))
    yearly[0, -1] = 40
    found = rates(yearly)
    assert found[1:].std() < 0.7 * yearly[1:, -1].std()
    assert found[0] == pytest.approx(40)


def test_a_fleet_that_runs_less_each_year_is_not_pulled_back_up():
    assert rates(np.tile([150.0, 140, 130, 120, 110, 100], (50, 1))) == pytest.approx(100)
