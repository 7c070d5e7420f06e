"""Published and textbook values."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from fleetrel.common.errors import NotEnoughData
from fleetrel.life import fit, laws
from fleetrel.life.checks.arbiters import arbitrate
from fleetrel.life.checks.outliers import screen
from fleetrel.life.choice import choose
from fleetrel.life.classes import class_table
from fleetrel.life.describe import describe, first_guess
from fleetrel.life.fitting import fit_sample
from fleetrel.life.indicators import classical_mean, least_mean_life
from fleetrel.life.result import law_of
from fleetrel.life.sample import make_sample
from tests.life.samples import read

TURBODRILL = read("turbodrill-hours.csv")


def test_description():
    found = describe(read("three-elements-km.csv", "component == 'element 1' and order == 1"))
    assert (found.mean, found.sd) == approx((48_276.5, 12_754.6), abs=0.05)
    found = describe(TURBODRILL)
    assert (found.lives, found.mean, found.sd) == approx((63, 52.968, 33.808), abs=5e-4)
    assert describe(read("exercise-km.csv")).skewness == approx(-0.10653, abs=5e-6)
    assert [first_guess(v) for v in (0.35, 0.36, 0.8, 0.81)] == ["normal", "weibull", "weibull", "exponential"]


def test_life_table():
    table = class_table(read("bench-test-grouped.csv"))
    assert (table[0].reliability, table[0].density, table[0].hazard) == approx((0.91, 6.00e-4, 6.283e-4), rel=1e-4)
    assert (len(table), table[-1].reliability) == (15, approx(0.423))


def test_turbodrill_has_no_outlier():
    found = screen(TURBODRILL, law_of(choose(TURBODRILL)))
    grubbs = max((c for c in found.criteria if c.name == "Grubbs"), key=lambda c: c.statistic)
    assert (grubbs.statistic, grubbs.limit) == approx((2.101, 3.218), abs=5e-4)
    assert not found.rows and not any(c.flagged for c in found.criteria)


@pytest.mark.parametrize(
    ("file", "law", "method", "expected", "mean"),
    [
        ("turbodrill-hours", "weibull", "mle", (1.46169, 57.9172), None),
        ("turbodrill-hours", "weibull", "moments", (1.60447, 59.0936), 52.968),
        ("exercise-km", "weibull3", "moments", (4.098, 79_349, -38_078), None),
        ("truck-brakes-grouped", "weibull", "moments", (1.4770, 40.515), 36.646),
        ("truck-brakes-grouped", "weibull", "mle", (1.4887, 40.526), None),
        ("diagnosis-minutes-grouped", "exponential", "moments", (29.971,), 29.971),
        ("handbrake-grouped", "gamma", "moments", (3.830, 13.410), 51.368),
        ("handbrake-grouped", "gamma", "mle", (3.386, 15.176), None),
        ("process-plant-hours", "normal", "moments", (223.923, 65.221), 223.923),
        ("process-plant-hours", "normal", "mle", (223.923, 64.380), 223.923),
    ],
)
def test_textbook_fits(file, law, method, expected, mean):
    found = fit_sample(read(f"{file}.csv"), law, method)
    assert tuple(found.parameters.values()) == approx(expected, rel=1.5e-4)
    assert mean is None or found.mean_life == approx(mean, abs=5e-4)
    assert any("shift is negative" in warning for warning in found.warnings) == (law == "weibull3")


@pytest.mark.parametrize(
    ("file", "shape", "scale"),
    [
        ("shock-absorbers-km", 3.16047, 27_718.7),
        ("bearing-cages-hours", 2.03532, 11_792.2),
        ("fans-hours", 1.05845, 26_296.8),
        ("cracks-days", 1.48477, 2_182.0),
        ("transformers-years", 1.47262, 156.62),
    ],
)
def test_field_samples(field, cli, file, shape, scale):
    found = cli.json("fit --law weibull --file", field / "samples" / f"{file}.csv")
    assert found["parameters"] == approx({"shape": shape, "scale": scale}, rel=3e-5)


def test_arbiters_accept_the_diagnosis_times():
    sample = read("diagnosis-minutes-grouped.csv")
    law = law_of(fit_sample(sample, "exponential", "moments"))
    found = arbitrate(sample, law, 1, class_table(sample))
    assert {"Pearson", "Romanovsky"} <= set(found.accepted_by) and found.stands
    # By hand: 4 joins the 5 after it, and the last three, 2 + 3 + 2, make the open tail.
    observed, edges = [49, 27, 32, 20, 15, 8, 8, 9, 7], [0, 10, 20, 30, 40, 50, 60, 70, 90, np.inf]
    expected = stats.chisquare(observed, 175 * np.diff(stats.expon(scale=law.scale).cdf(edges)), ddof=1)
    assert (found.chi_square, found.degrees_of_freedom, found.pearson_p) == approx((expected[0], 7, expected[1]))
    assert found.romanovsky == approx(abs(expected[0] - 7) / 14**0.5)


def test_kolmogorov_rejects_the_misprinted_law():
    shape = optimize.brentq(lambda b: stats.weibull_min(b, scale=110).mean() - 99.64, 1, 2)
    law = laws.Weibull(shape, 110)
    found = arbitrate(TURBODRILL, law, 2, class_table(TURBODRILL))
    expected = stats.ks_1samp(TURBODRILL.life, stats.weibull_min(shape, scale=110).cdf)
    assert found.kolmogorov == approx(expected.statistic * 63**0.5)
    assert found.kolmogorov_p == approx(2e-7, abs=5e-8) and found.stands is False


def test_classical_bounds_on_the_mean():
    found = classical_mean(52.968, 1.60447, 63)
    assert (found.low, found.high) == approx((46.89, 60.77), abs=5e-3)


def test_chance_of_finishing_in_time():
    law = laws.Exponential(1 / 3)
    assert law.unreliability(0.7) - law.unreliability(0.13) == approx(0.5546, abs=5e-5)


def test_samples_that_break_other_fitters():
    heavy = fit([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 100])
    assert heavy.parameters == approx({"shape": 1.21554, "scale": 71.832}, rel=1e-5)
    assert fit([3600, 4000, 2500, 4800, 5500], shape=3).parameters["scale"] == approx(4320.50, abs=5e-3)
    with pytest.raises(NotEnoughData, match="no finite shape"):
        fit([13760, 13467, 12011, 7798, 7928], [1, 0, 0, 0, 0])
    with pytest.raises(NotEnoughData, match="no spread"):
        fit([10, 10, 10])
    with pytest.raises(NotEnoughData, match="No failure"):
        choose(make_sample([5, 7], [0, 0]))
    assert least_mean_life(make_sample([500, 700], [0, 0])) == approx(2 * 1200 / stats.chi2.ppf(0.9, 2))
