"""The methods around a fit: by hand, against SciPy, or against their own promised error rates."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from fleetrel.life import fit, laws
from fleetrel.life.checks.arbiters import Arbiters, arbitrate
from fleetrel.life.checks.bootstrap import bootstrap_test, excess
from fleetrel.life.checks.groups import life_ratios, log_rank
from fleetrel.life.checks.outliers import limits, screen
from fleetrel.life.choice import choose
from fleetrel.life.classes import class_table
from fleetrel.life.indicators import pattern
from fleetrel.life.paper import plotting_positions
from fleetrel.life.recurrence import Recurrences, mean_cumulative, power_law, trend_test
from fleetrel.life.result import law_of
from fleetrel.life.sample import make_sample
from fleetrel.life.survival import kaplan_meier


def watched(random, life):
    """The lives as a fleet's log would see them: half enter late, and all are watched for a while."""
    entry = random.uniform(0, 60, len(life)) * (random.random(len(life)) < 0.5)
    end = entry + random.uniform(20, 200, len(life))
    return make_sample(*(x[life > entry] for x in (np.minimum(life, end), life <= end, entry)))


def quantiles(shape, size, scale=100):
    return stats.weibull_min(shape, scale=scale).ppf((np.arange(size) + 0.5) / size)


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_kaplan_meier_agrees_with_scipy():
    random = np.random.default_rng(1)
    life, failed = random.integers(1, 30, 60), random.random(60) < 0.6
    curve = kaplan_meier(make_sample(life, failed)).take(slice(-1))
    theirs = stats.ecdf(stats.CensoredData.right_censored(life, ~failed)).sf
    bounds = theirs.confidence_interval(0.9, method="log-log")
    assert curve.reliability == approx(theirs.evaluate(curve.age))
    assert (curve.low, curve.high) == (approx(bounds.low.evaluate(curve.age)), approx(bounds.high.evaluate(curve.age)))


def test_kaplan_meier_with_late_entry_by_hand():
    curve = kaplan_meier(make_sample([2, 4, 5, 6], [1, 1, 0, 1], [0, 0, 3, 4]))
    assert (curve.at_risk.tolist(), curve.reliability.tolist()) == ([2, 2, 1], [0.5, 0.25, 0])


def test_overlapping_ranges_by_hand():
    # The range from 0 to 2 is shared 2:1, like the failures that are known to lie in its halves.
    curve = kaplan_meier(make_sample([0, 1, 0, 2], upper=[1, 2, 2, None], count=[2, 1, 3, 4]))
    assert curve.reliability == approx([0.6, 0.4], abs=1e-6)


def test_johnsons_ranks_by_hand():
    ages, share = plotting_positions(make_sample([10, 20, 30, 40], [1, 0, 1, 1]))
    assert (ages.tolist(), share) == ([10, 30, 40], approx((np.array([1, 7 / 3, 11 / 3]) - 0.3) / 4.4))


def test_classes_by_hand():
    life = [0.5] * 6 + [1.5] * 7 + [2.0] * 2 + [4.5] * 5
    table = class_table(make_sample(life), "sqrt")
    assert [(row.lower, row.upper, row.failures) for row in table] == [(0.5, 1.5, 13), (1.5, 4.5, 7)]
    assert (table[1].density, table[1].hazard) == approx((7 / 20 / 3, 7 / 3.5 / 3))


def test_the_arbiters_abstain_without_a_complete_sample_or_degrees_of_freedom():
    law, censored, small = (
        laws.Weibull(2, 100),
        make_sample(quantiles(2, 40), np.arange(40) % 2),
        make_sample(quantiles(2, 9)),
    )
    assert arbitrate(censored, law, 2, class_table(censored)) == Arbiters()
    found = arbitrate(small, law, 2, class_table(small))
    assert (found.chi_square, found.stands, found.kolmogorov) == (None, None, approx(3 / 18))


def test_irwins_limits_match_his_table():
    assert [limits(n)[2] for n in (10, 20, 50, 100)] == approx([1.46, 1.27, 1.11, 1.02], abs=0.02)


def test_a_long_life_is_an_outlier_only_for_its_own_law():
    def outliers(life):
        sample = make_sample(life)
        return screen(sample, law_of(choose(sample)))

    healthy = outliers(quantiles(0.7, 60))
    assert healthy.criteria[-1].statistic > healthy.criteria[-1].limit and not healthy.rows
    assert outliers([*quantiles(3, 20), 900]).rows == (20,)
    assert outliers([0.01, *quantiles(3, 40)]).rows == (0,)
    # Forty lives seldom tell a lognormal law from a Weibull, under which its long tail would be flagged.
    assert np.mean([bool(outliers(life).rows) for life in np.random.default_rng(8).lognormal(0, 0.7, (40, 40))]) < 0.2


def test_excess_by_hand():
    # Up to age 1 two parts are at risk, so two failures are expected just before the first comes.
    assert excess(make_sample([1, 1.5], [1, 0]), laws.Exponential(1.0)) == approx(2)


def test_the_bootstrap_keeps_its_level_and_finds_a_wrong_law():
    random = np.random.default_rng(7)
    p = np.array(
        [bootstrap_test(watched(random, 100 * random.weibull(2, 50)), "weibull", seed=i).p_value for i in range(60)]
    )
    assert (p < 0.05).mean() <= 0.1 and 0.33 < (p < 0.5).mean() < 0.67
    mixed = watched(random, np.append(30 * random.weibull(5, 100), 130 * random.weibull(5, 100)))
    assert bootstrap_test(mixed, "weibull").p_value == 1 / 200


def test_the_bootstrap_bounds_its_work():
    found = bootstrap_test(make_sample([0, 1, 2, 3], upper=[1, 2, 3, None], count=[2e8, 3e8, 3e8, 2e8]), "weibull")
    assert found.lives == 5000


@pytest.mark.parametrize(
    ("shape", "size", "expected"),
    [(3, 30, "wear-out"), (0.5, 30, "early"), (1, 200, "random"), (1, 8, None), (1.4, 8, None)],
)
def test_a_pattern_needs_evidence(shape, size, expected):
    assert pattern(fit(quantiles(shape, size))) == expected


def test_log_rank_agrees_with_scipy():
    random = np.random.default_rng(2)
    data = [(random.integers(1, top, 40), random.random(40) < 0.7) for top in (30, 40)]
    theirs = stats.logrank(*(stats.CensoredData.right_censored(life, ~failed) for life, failed in data))
    found = log_rank([make_sample(*pair) for pair in data])
    assert (found.chi_square, found.p_value) == approx((theirs.statistic**2, theirs.pvalue))


def test_life_ratio_and_its_bounds_hold_the_truth_with_late_entry():
    random, held, ratios = np.random.default_rng(3), [], []
    for _ in range(300):
        ratio = life_ratios([watched(random, scale * random.weibull(2.5, 60)) for scale in (130, 130 * 0.62)])[1]
        held.append(ratio.low < 0.62 < ratio.high)
        ratios.append(ratio.value)
    assert np.median(ratios) == approx(0.62, abs=0.01) and 0.85 < np.mean(held) < 0.95


def recurrences(random, shape, size=40):
    """A power-law process on vehicles that differ from one another and enter late."""
    entry = random.uniform(0, 1, size) * (random.random(size) < 0.5)
    end = entry + random.uniform(0.5, 2, size)
    vehicle = np.repeat(np.arange(size), random.poisson(random.gamma(2, 1, size) * (end**shape - entry**shape)))
    return Recurrences(
        entry, end, vehicle, random.uniform(entry[vehicle] ** shape, end[vehicle] ** shape) ** (1 / shape)
    )


def test_mean_cumulative_equals_its_definition():
    data = recurrences(np.random.default_rng(4), 1.5)
    found = mean_cumulative(data)
    at_risk = (data.entry[:, None] < found.age) & (found.age <= data.end[:, None])
    failures = np.array([[(data.age[data.vehicle == v] == age).sum() for age in found.age] for v in range(40)])
    step = failures.sum(axis=0) / at_risk.sum(axis=0)
    influence = np.cumsum(at_risk * (failures - step) / at_risk.sum(axis=0), axis=1)
    assert (found.mcf, found.se) == (approx(np.cumsum(step)), approx(np.sqrt((influence**2).sum(axis=0))))


def test_power_law_maximises_the_poisson_likelihood():
    data = recurrences(np.random.default_rng(5), 1.8)

    def loss(x):
        shape, scale = np.exp(x)
        expected = ((data.end / scale) ** shape - (data.entry / scale) ** shape).sum()
        return expected - np.log(shape / scale * (data.age / scale) ** (shape - 1)).sum()

    found = power_law(data)
    assert (found.shape.value, found.scale) == approx(np.exp(optimize.minimize(loss, [0, 0]).x), rel=1e-4)


def test_trend_test_and_shape_bounds_keep_their_levels_when_vehicles_differ():
    random = np.random.default_rng(6)
    steady = [recurrences(random, 1.0) for _ in range(400)]
    assert 0.02 < np.mean([trend_test(data).p_value < 0.05 for data in steady]) < 0.08
    assert 0.86 < np.mean([shape.low < 1 < shape.high for shape in (power_law(data).shape for data in steady)]) < 0.96
    assert trend_test(recurrences(random, 2.0)).statistic > 2 and trend_test(recurrences(random, 0.5)).statistic < -2


def test_laplace_by_hand():
    # The failure at 12 ends the records, so five are tested: they lie 10 in all after the middle, at 6.
    found = trend_test(Recurrences(np.zeros(1), np.array([12.0]), np.zeros(6, int), np.array([5.0, 7, 8, 9, 11, 12])))
    assert (found.name, found.statistic) == ("Laplace", approx(10 / 60**0.5))


def test_stratified_log_rank_by_hand():
    # In each stratum one of two parts fails: half a failure is expected of each group, with a variance of a quarter.
    stratum = [make_sample([1]), make_sample([2], [0])]
    found = log_rank(stratum, stratum, stratum, [make_sample([]), make_sample([5])])
    assert (found.expected, found.chi_square) == ((1.5, 2.5), approx(1.5**2 / 0.75))


def test_classes_with_survivors_take_their_rate_from_the_exposure():
    table = class_table(make_sample([1, 3, 4], [1, 1, 0], count=[5, 5, 10]), "sqrt")
    assert [row.upper for row in table] == approx([8 / 3, 4])
    assert [row.hazard for row in table] == approx([5 / (5 + 15 * 8 / 3), 5 / (5 / 3 + 10 * 4 / 3)])
    assert [row.reliability for row in table] == approx([0.75, 0.5])
