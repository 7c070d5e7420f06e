"""Each law and each fit against SciPy's, and the properties that every fit has."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.life import fit, laws
from fleetrel.life.choice import choose, rank_laws
from fleetrel.life.result import law_of
from fleetrel.life.sample import make_sample

SCIPY = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "weibull3": lambda shape, scale, shift: stats.weibull_min(shape, shift, scale),
    "exponential": lambda scale: stats.expon(scale=scale),
    "normal": stats.norm,
    "truncated-normal": lambda mode, sd: stats.truncnorm(-mode / sd, np.inf, mode, sd),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}
TRUE = {
    "weibull": (2.2, 100),
    "weibull3": (2.0, 70, 30),
    "exponential": (90,),
    "normal": (100, 20),
    "truncated-normal": (60, 50),
    "lognormal": (4.4, 0.5),
    "gamma": (3.5, 28),
}


def censored(law, size, seed=1):
    random = np.random.default_rng(seed)
    life, end = SCIPY[law](*TRUE[law]).rvs(size, random_state=random), random.uniform(1, 260, size)
    return np.minimum(life, end), life <= end


@pytest.mark.parametrize("law", TRUE)
def test_law_agrees_with_scipy(law):
    ours, theirs, ages = laws.LAWS[law](*TRUE[law]), SCIPY[law](*TRUE[law]), np.array([35.0, 80, 150])
    assert ours.reliability(ages) == approx(theirs.sf(ages))
    assert ours.hazard(ages) == approx(theirs.pdf(ages) / theirs.sf(ages))
    assert ours.quantile(np.array([0.1, 0.5, 0.99])) == approx(theirs.ppf([0.1, 0.5, 0.99]))
    assert ours.mean_life() == approx(theirs.mean())
    assert ours.remaining_life(80.0) == approx(theirs.expect(lambda t: t - 80, lb=80) / theirs.sf(80), rel=1e-5)


@pytest.mark.parametrize("size", [60, 3000])
@pytest.mark.parametrize(
    ("law", "kind", "fixed", "convert"),
    [
        ("weibull", stats.weibull_min, {"floc": 0}, lambda c, _, s: (c, s)),
        ("exponential", stats.expon, {"floc": 0}, lambda _, s: (s,)),
        ("normal", stats.norm, {}, lambda m, s: (m, s)),
        ("lognormal", stats.lognorm, {"floc": 0}, lambda c, _, s: (math.log(s), c)),
        ("gamma", stats.gamma, {"floc": 0}, lambda c, _, s: (c, s)),
    ],
)
def test_censored_fit_agrees_with_scipy(law, kind, fixed, convert, size):
    life, failed = censored(law, size)
    expected = convert(*kind.fit(stats.CensoredData.right_censored(life, ~failed), **fixed))
    found = fit(life, failed, law=law)
    assert tuple(found.parameters.values()) == approx(expected, rel=2e-4)
    theirs = SCIPY[law](*found.parameters.values())
    assert found.log_likelihood == approx(
        theirs.logpdf(life[failed]).sum() + theirs.logsf(life[~failed]).sum(), abs=1e-4
    )


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("law", TRUE)
def test_late_entry_and_classes_agree_with_a_direct_search(law, grouped):
    life, failed = censored(law, 300)
    entry = np.resize([0.0, 0, 40], 300)
    life, failed, entry = (x[life > entry] for x in (life, failed, entry))
    lower, upper = (life // 20 * 20, life // 20 * 20 + 20) if grouped else (life, life)
    lower = np.where(failed, lower, life)

    def loss(parameters):
        theirs = SCIPY[law](*parameters)
        inside = np.log(theirs.cdf(upper) - theirs.cdf(lower) + 1e-300) if grouped else theirs.logpdf(life)
        return -(inside[failed].sum() + theirs.logsf(life[~failed]).sum() - theirs.logsf(entry[entry > 0]).sum())

    expected = optimize.minimize(loss, TRUE[law], method="Nelder-Mead", options={"xatol": 1e-3, "fatol": 1e-7})
    found = fit(lower, entry=entry, upper=np.where(failed, upper, np.inf), law=law)
    assert tuple(found.parameters.values()) == approx(expected.x, rel=2e-3)
    assert found.log_likelihood == approx(-expected.fun, abs=1e-4)


@pytest.mark.parametrize("size", [30, 600])
def test_bounds_lie_where_the_profile_likelihood_has_dropped(size):
    life, failed = censored("weibull", size)
    found = fit(life, failed)

    def drop(law_at):
        def loss(x):
            theirs = law_at(math.exp(x))
            return -(theirs.logpdf(life[failed]).sum() + theirs.logsf(life[~failed]).sum())

        return 2 * (found.log_likelihood + optimize.minimize_scalar(loss, bounds=(-1, 6), method="bounded").fun)

    limit = stats.chi2.ppf(0.9, 1) * (1 + 1.5 / failed.sum())
    shape, b10 = found.parameter("shape"), found.gamma_life(90)
    for bound in (shape.low, shape.high):
        assert drop(lambda scale, b=bound: stats.weibull_min(b, scale=scale)) == approx(limit, rel=5e-3)
    for bound in (b10.low, b10.high):
        at = lambda b, t=bound: stats.weibull_min(min(b, 20), scale=t / (-math.log(0.9)) ** (1 / min(b, 20)))  # noqa: E731
        assert drop(at) == approx(limit, rel=5e-3)


def test_standard_errors_of_a_complete_normal_sample():
    life = np.random.default_rng(2).normal(100, 10, 50)
    assert fit(life, law="normal").standard_errors == approx(
        {"mean": life.std() / 50**0.5, "sd": life.std() / 10}, rel=1e-4
    )


@pytest.mark.parametrize("law", TRUE)
def test_rank_regression_recovers_a_law_from_its_own_median_ranks(law):
    life = SCIPY[law](*TRUE[law]).ppf((np.arange(1, 21) - 0.3) / 20.4)
    assert tuple(fit(life, law=law, method="rank").parameters.values()) == approx(TRUE[law], rel=1e-4)


@pytest.mark.parametrize("law", TRUE)
def test_moments_reproduce_the_mean_and_spread(law):
    life = SCIPY[law](*TRUE[law]).rvs(80, random_state=4)
    theirs = SCIPY[law](*fit(life, law=law, method="moments").parameters.values())
    assert theirs.mean() == approx(life.mean())
    assert law == "exponential" or theirs.std() == approx(life.std(ddof=1))


def test_the_correction_removes_the_small_sample_bias():
    samples = np.random.default_rng(3).weibull(2, (1500, 6))
    assert np.mean([fit(life).parameters["shape"] for life in samples]) > 2.5
    assert np.mean([fit(life, unbias=True).parameters["shape"] for life in samples]) == approx(2, abs=0.07)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"life": [1, -2]}, r"life\[1\] is -2"),
        ({"life": [1, 2], "failed": [1]}, "one value for each"),
        ({"life": [1, 2], "entry": [0, 3]}, r"entry\[1\]"),
        ({"life": ["a"]}, "numbers only"),
        ({"life": [1, 2], "law": "weibul"}, "Did you mean"),
        ({"life": [1, 2, 3], "failed": [1, 1, 0], "method": "moments"}, "use the mle method"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(FleetrelError, match=message):
        fit(**arguments)


@pytest.mark.parametrize(
    ("truth", "size", "expected"),
    [
        ("exponential", 200, "exponential"),
        ("weibull", 200, "weibull"),
        ("gamma", 30, "weibull"),
        ("lognormal", 1500, "lognormal"),
        ("gamma", 9000, "gamma"),
    ],
)
def test_the_choice_leaves_the_weibull_only_on_clear_evidence(truth, size, expected):
    sample = make_sample(*censored(truth, size))
    assert choose(sample).law == choose(sample, rank_laws(sample)).law == expected


def test_thin_data_gets_a_constant_rate():
    found = choose(make_sample([100, 110, 300], [1, 1, 0]))
    assert (found.law, found.mean_life) == ("exponential", approx(255))
    assert "constant rate is assumed" in found.warnings[0]


rows = st.lists(
    st.tuples(st.integers(1, 5000), st.booleans(), st.sampled_from([0, 0, 0.3, 0.9]), st.integers(1, 4)),
    min_size=1,
    max_size=12,
)


def fits(life, failed, entry, count=None):
    return {c.law: c for c in rank_laws(make_sample(life, failed, entry, count))}


@settings(max_examples=60)
@given(rows, st.sampled_from([1e-6, 1.609344, 1e6]))
def test_a_change_of_unit_changes_only_the_scale(rows, factor):
    life, failed, share, count = np.array(rows, dtype=float).T
    before, after = fits(life, failed, life * share, count), fits(life * factor, failed, life * share * factor, count)
    for law in laws.LAWS:
        old, new = before[law].fit, after[law].fit
        assert (old is None) == (new is None)
        if old:
            assert new.parameters == approx(
                law_of(old).scaled(factor).parameters, rel=1e-3, abs=1e-6 * (law == "lognormal")
            )
            assert math.isfinite(new.gamma_life().low)


@settings(max_examples=60)
@given(rows)
def test_counts_equal_repeated_rows_and_every_law_has_a_fit_or_a_reason(rows):
    life, failed, share, count = np.array(rows, dtype=float).T
    counted = fits(life, failed, life * share, count)
    repeated = fits(*(np.repeat(x, count.astype(int)) for x in (life, failed, life * share)))
    for law, candidate in counted.items():
        assert (candidate.fit is None) == (repeated[law].fit is None) == bool(candidate.reason)
        if found := candidate.fit:
            assert np.isfinite([*found.parameters.values(), found.mean_life, found.b10]).all()
            assert found.mean_life == approx(repeated[law].fit.mean_life, rel=1e-3)


def test_no_lives():
    with pytest.raises(NotEnoughData, match="no lives"):
        fit([])
