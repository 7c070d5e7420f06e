"""The best age of one part. The worked example is the textbook's; the rest is checked by SciPy's integration."""

import numpy as np
import pytest
from scipy import integrate, stats

from fleetrel.life import laws
from fleetrel.planning.lifemodel.preventive_hazard import Curve
from fleetrel.planning.policy.best_age import CostCurves, Saving, age_reached_by, cost_rate

WORKED = laws.Weibull(2.1991, 85.94)


def best_age(law, failure, preventive):
    return CostCurves(law, failure, preventive).best_age()


def by_integration(law, age, failure, preventive):
    return (failure * law.cdf(age) + preventive * law.sf(age)) / integrate.quad(law.sf, 0, age)[0]


@pytest.mark.parametrize(("age", "rate"), [(10, 15.30), (30, 5.77), (80, 4.04), (170, 4.35)])
def test_cost_rates_of_the_worked_example(age, rate):
    assert cost_rate(WORKED, age, 332, 151) == pytest.approx(rate, abs=0.005)


def test_best_age_of_the_worked_example():
    grid = np.arange(10, 200, 10)
    assert WORKED.service(80) == pytest.approx(63.11, abs=0.005)
    assert grid[cost_rate(WORKED, grid, 332, 151).argmin()] == 80
    best = best_age(WORKED, 332, 151)
    assert best.age == pytest.approx(76.646, abs=0.001)
    assert best.cost_rate == pytest.approx(4.03763, abs=1e-5)
    assert CostCurves(WORKED, 332, 151).unplanned == pytest.approx(4.36208, abs=1e-5)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (laws.Weibull(3.5, 200_000), stats.weibull_min(3.5, scale=200_000)),
        (laws.Lognormal(11, 0.3), stats.lognorm(0.3, scale=np.exp(11))),
        (laws.Gamma(6, 0.5), stats.gamma(6, scale=0.5)),
    ],
)
def test_the_best_age_beats_its_neighbours_and_its_range_costs_two_percent_more(ours, theirs):
    best = best_age(ours, 1000, 200)
    least, *neighbours = (by_integration(theirs, best.age * factor, 1000, 200) for factor in (1, 0.99, 1.01))
    assert best.cost_rate == pytest.approx(least)
    assert least < min(neighbours)
    for edge in (best.earliest, best.latest):
        assert by_integration(theirs, edge, 1000, 200) == pytest.approx(1.02 * least, rel=5e-4)


@pytest.mark.parametrize(
    ("law", "failure", "preventive"),
    [
        (laws.Exponential(100), 1000, 10),
        (laws.Weibull(0.7, 100), 1000, 10),
        (laws.Weibull(4, 100), 100, 100),
        (laws.Weibull(4, 100), 100, 150),
        (laws.Weibull(1.5, 100), 100, 60),
    ],
    ids=["random", "early failures", "equal costs", "failure is cheaper", "negligible saving"],
)
def test_run_to_failure(law, failure, preventive):
    assert best_age(law, failure, preventive) is None


def test_a_habit_of_replacing_at_a_set_age_costs_what_that_age_costs():
    habit = Curve(np.array([0, 29.99, 30]), np.array([0, 0, 30]), 1.0)
    assert CostCurves(WORKED, 332, 151).with_habit(habit) == pytest.approx(5.77, abs=0.01)


def test_the_best_age_has_the_least_mean_cost_over_the_draws():
    scales = np.array([[50.0], [100.0]])
    best = best_age(laws.Weibull(3.0, scales), 1000, 200)

    def mean_cost(age):
        return np.mean([by_integration(stats.weibull_min(3, scale=scale), age, 1000, 200) for scale in (50, 100)])

    assert best.cost_rate == pytest.approx(mean_cost(best.age))
    assert best.cost_rate < min(mean_cost(0.99 * best.age), mean_cost(1.01 * best.age))


def test_an_age_that_pays_on_average_but_probably_not_is_left_out():
    one_steep_draw = laws.Weibull(np.array([[8.0], [1.0], [1.0]]), 100.0)
    curves = CostCurves(one_steep_draw, 1000, 50)
    assert curves.at(60).mean() < 0.9 * curves.unplanned.mean()
    assert curves.best_age() is None


def test_a_least_reliability_holds_on_average_over_the_draws():
    age = age_reached_by(laws.Weibull(np.array([[2.0], [4.0]]), 100.0), 0.99)
    assert np.mean([stats.weibull_min(shape, scale=100).sf(age) for shape in (2, 4)]) == pytest.approx(0.99, abs=1e-5)


def test_an_error_that_savings_share_widens_the_range_of_their_sum():
    savings = [Saving(100, 70, 130), Saving(200, 160, 240)]
    assert Saving.sum(savings, [0, 0], certain=10) == Saving(310, 260, 360)
    # (30² + 40²) * 3 / 4 + (30 / 2 + 40 / 2)² = 3100
    assert Saving.sum(savings, [0.25, 0.25]).high == pytest.approx(300 + 3100**0.5)
