"""Renewal calculations, against the textbook, closed forms and plain simulation."""

import numpy as np
import pytest
from scipy import stats

from fleetrel.life import laws
from fleetrel.planning.demand import counts
from fleetrel.planning.demand.by_renewal import UsageSd, demand
from fleetrel.planning.demand.by_simulation import follow
from fleetrel.planning.demand.periods import Ahead, Periods
from fleetrel.planning.demand.reorder import Draw, order_quantity
from fleetrel.planning.lifemodel.preventive_hazard import Curve, PreventiveHazard
from fleetrel.planning.lifemodel.renewal import renewal_function
from fleetrel.planning.lifemodel.slots import risk, states_of
from fleetrel.planning.lifemodel.unknown_ages import UnknownAgeLives
from fleetrel.planning.policy.schedule_rules import Rules
from fleetrel.records.kinds import FAILURE
from tests.planning.models import slots_of, weibull_model
from tests.planning.workshop import follow_steps

DAYS = np.array([50.0, 100.0, 250.0])
SURE = UsageSd()


def forecast(slots, model, practice=None, usage_sd=SURE):
    return demand(
        slots,
        states_of(slots, model, practice),
        Ahead.throughout(Periods.up_to(DAYS), len(slots)),
        model,
        practice,
        usage_sd,
    )


def replacement_times(shape, scale, later, most=np.inf, runs=200_000):
    lives = scale * np.random.default_rng(3).weibull(shape, (runs, 14)) * np.append(1, np.full(13, later))
    return np.minimum(lives, most).cumsum(axis=1), lives < most


def test_the_textbook_renewal_function():
    lives = [laws.Weibull(2.4234, 81.14), laws.Weibull(1.367, 55.11833), laws.Weibull(2.1013, 64.31155)]
    omega, _ = renewal_function(lives, np.array([70.0, 140.0, 200.0]))
    assert omega == pytest.approx([0.648, 1.965, 2.994], abs=0.001)


def test_the_renewal_function_and_flow_of_an_erlang_law():
    t = np.array([0.5, 1.0, 3.0, 20.0])
    omega, flow = renewal_function([laws.Gamma(2, 1)], t)
    assert omega == pytest.approx(t / 2 - (1 - np.exp(-2 * t)) / 4, abs=0.001)
    assert flow == pytest.approx((1 - np.exp(-2 * t)) / 2, abs=0.001)


def test_random_failures_come_as_a_poisson_count_whatever_the_ages():
    found = forecast(slots_of([0, 40, 500]), weibull_model(1, 100))
    assert found.mean == pytest.approx(3 * DAYS / 100, rel=0.005)
    assert found.chance_variance == pytest.approx(found.mean, rel=0.02)


@pytest.mark.parametrize("age", [0, 45, 110])
def test_a_part_of_known_age_and_the_shorter_lives_after_it(age):
    times, _ = replacement_times(3, 100, 0.7)
    count = (times[times[:, 0] > age, :, None] <= age + DAYS).sum(axis=1)
    found = forecast(slots_of([age]), weibull_model(3, 100, 0.7))
    assert found.mean == pytest.approx(count.mean(axis=0), rel=0.015)
    assert found.chance_variance == pytest.approx(count.var(axis=0), rel=0.04)


@pytest.mark.parametrize(("unwatched", "watched"), [(30, 0), (90, 20), (300, 60)])
def test_an_unknown_age_is_averaged_over(unwatched, watched):
    times, _ = replacement_times(3, 100, 0.7)
    now = unwatched + watched
    times = times[~((times > unwatched) & (times <= now)).any(axis=1), :, None]
    count = ((times > now) & (times <= now + DAYS)).sum(axis=1)
    found = forecast(slots_of([watched], unwatched), weibull_model(3, 100, 0.7))
    assert found.mean == pytest.approx(count.mean(axis=0), rel=0.02)


@pytest.mark.parametrize("unwatched", [20.0, 90.0, 300.0])
def test_the_likelihood_of_a_first_stretch_of_unknown_age(unwatched):
    times, _ = replacement_times(3, 100, 0.7)
    wait = np.where(times > unwatched, times - unwatched, np.inf).min(axis=1)
    model = weibull_model(3, 100, 0.7)
    endings, no_effects = np.array([FAILURE, -1]), np.zeros((1, 0))
    both = UnknownAgeLives(np.zeros(2, int), np.full(2, unwatched), np.full(2, 40.0), endings, no_effects, None)
    density, lasts = np.exp(both.log_likelihoods(model.family, model.terms[None])[0])
    assert lasts == pytest.approx((wait > 40).mean(), rel=0.04)
    assert density == pytest.approx((abs(wait - 40) < 2).mean() / 4, rel=0.05)


def test_a_habit_of_early_replacement_takes_more_parts_and_spares_breakdowns():
    times, failed = replacement_times(3, 100, 1, most=70)
    practice = PreventiveHazard(10_000, (Curve(np.array([0, 69.5, 70]), np.array([0, 0, 20]), 1.0),))
    found = forecast(slots_of([0]), weibull_model(3, 100), practice)
    assert found.mean[-1] == pytest.approx((times <= 250).sum(axis=1).mean(), rel=0.02)
    assert found.breakdowns[-1] == pytest.approx(((times <= 250) & failed).sum(axis=1).mean(), rel=0.03)


def test_doubt_on_the_fit_and_on_usage_widen_the_variance():
    # 100 slots at a constant rate expect 250 parts, and that is proportional to both the rate and the usage.
    slots = slots_of(np.zeros(100))
    assert forecast(slots, weibull_model(1, 100)).parameter_variance[-1] == pytest.approx(0, abs=0.01)
    assert forecast(slots, weibull_model(1, 100, scale_sd=0.1)).parameter_variance[-1] == pytest.approx(25**2, rel=0.05)
    assert forecast(slots, weibull_model(1, 100), usage_sd=UsageSd(0.1, 0)).parameter_variance[-1] == pytest.approx(
        25**2, rel=0.02
    )
    assert forecast(slots, weibull_model(1, 100), usage_sd=UsageSd(0, 0.1)).parameter_variance[-1] == pytest.approx(
        2.5**2, rel=0.02
    )


def test_following_the_steps_uses_what_a_simulated_workshop_uses():
    draw = np.random.default_rng(9).weibull
    done = [row for _ in range(20_000) for row in follow_steps(lambda: 100 * draw(3), 2, 30, 250)]
    slots, model = slots_of(np.zeros(50)), weibull_model(3, 100)
    rules = Rules(
        total=np.zeros(50),
        rate=slots.rate,
        every=np.full((50, 3), 60.0),
        base=np.full((50, 3), 30.0),
        every_days=np.full((50, 3), np.inf),
        due_total=np.full(50, 60.0),
        due_day=np.full(50, np.inf),
        wait=np.zeros(50),
        as_logged=np.zeros(50, dtype=bool),
    )
    ahead = Ahead.throughout(Periods.up_to(DAYS), 50)
    found = follow(slots, states_of(slots, model, None), ahead, model, rules, SURE)
    assert found.mean / 50 == pytest.approx([sum(r[0] <= day for r in done) / 20_000 for day in DAYS], rel=0.04)
    assert found.breakdowns[-1] / 50 == pytest.approx(sum(r[2] for r in done) / 20_000, rel=0.03)


def test_the_risk_of_a_part_is_conditional_on_its_age():
    model, law = weibull_model(3, 100), stats.weibull_min(3, scale=100)
    found = risk(states_of(slots_of([0, 80, 1e6]), model, None), model, np.full(3, 10.0))
    assert found == pytest.approx([law.cdf(10), 1 - law.sf(90) / law.sf(80), 1])


@pytest.mark.parametrize("law", [stats.poisson(7.3), stats.nbinom(2.5, 0.1), stats.binom(40, 0.6), stats.poisson(0.02)])
def test_counts_agree_with_scipy(law):
    for share in (0.05, 0.5, 0.95, 0.999):
        assert counts.quantile(share, law.mean(), law.var()) == law.ppf(share)
    assert counts.at_most(8, law.mean(), law.var()) == pytest.approx(law.cdf(8), rel=1e-3)


def test_parts_that_go_in_sets_are_stocked_in_sets():
    sets, draw = stats.poisson(3), Draw(mean=12, variance=48, lot=4)
    assert draw.quantile(0.95) == 4 * sets.ppf(0.95)
    assert draw.exceeds(15) == pytest.approx(sets.sf(3), rel=1e-4)


@pytest.mark.parametrize(("position", "pack", "quantity"), [(3, 1, 7), (3, 4, 8), (10, 4, 0), (15, 1, 0), (9, 50, 50)])
def test_orders_come_in_whole_packs(position, pack, quantity):
    assert order_quantity(position, 10, pack) == quantity
