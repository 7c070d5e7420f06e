"""The smoothed rate, rare parts, bunching, seasons and the weighing of trials, on counts whose law is known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from fleetrel.common.dates import MONTH, to_day
from fleetrel.planning.demand.by_recent_rate import Tally, bunching, rare_counts, rare_rate, smoothed_rate
from fleetrel.planning.demand.evidence import Trial, drift_growth, weigh
from fleetrel.planning.demand.seasons import NO_SEASON, find_seasons

NEW_YEARS_EVE = to_day(date(2023, 12, 31))


def tally(counts, exposure=1.0, model=None, depot=None):
    counts = np.atleast_2d(counts).astype(float)
    one_kind = [0] * len(counts)
    return Tally(counts, np.full(counts.shape, exposure), np.array(model or one_kind), np.array(depot or one_kind))


def test_a_steady_rate_is_itself():
    assert smoothed_rate(tally([6] * 30, 1000.0)).by_group == approx([0.006])


def test_the_smoothed_rate_of_two_months_by_hand():
    # 9 in the latest month and 1 in the one before. The long-run rate is 5, at which one event takes 0.2 months.
    half_lives = np.array([2, 4, 8, 16, 32])
    fading = 0.5 ** (1 / half_lives)
    events, months = 9 + fading + 1, 1 + fading + 0.2
    error = 1 / events + 0.1 * half_lives / 12
    assert smoothed_rate(tally([9, 1])).by_group == approx([np.average(events / months, weights=1 / error**2)])


def test_bunches_say_no_more_than_as_many_single_replacements():
    singly = tally([3, 0, 0, 1, 0, 2, 0, 0])
    in_forties = smoothed_rate(replace(singly, counts=40 * singly.counts, bunching=40))
    assert in_forties.by_group == approx(40 * smoothed_rate(singly).by_group)
    assert in_forties.events == approx(smoothed_rate(singly).events)


def test_a_past_rate_is_blind_to_the_months_since():
    assert smoothed_rate(tally([500, 0, 9, 1]), months_ago=2).by_group == smoothed_rate(tally([9, 1])).by_group


def test_a_depot_shows_though_every_vehicle_is_a_model_of_its_own():
    counts = np.repeat([0.4, 0.2], 50)[:, None] * np.ones(36)
    rate = smoothed_rate(tally(counts, model=list(range(100)), depot=[0] * 50 + [1] * 50)).by_group
    assert rate == approx(counts[:, 0], rel=0.03)


def test_a_small_group_stays_near_the_fleet():
    counts, exposure = np.array([[10.0] * 24, [1] + [0] * 23]), np.array([[100.0] * 24, [1] + [0] * 23])
    busy, new = smoothed_rate(Tally(counts, exposure, np.arange(2), np.zeros(2, int))).by_group
    # Its own rate is ten times the fleet's. Among the busy group's 36 or more faded events, its one moves it by 2%.
    assert new == approx(busy * (1 + 5) / (0.1 + 5), rel=0.02)


@pytest.mark.parametrize(("shape", "scale"), [(0.3, 2.0), (3.0, 0.2)])
def test_rare_parts_expect_what_their_like_go_on_to_use(shape, scale):
    random = np.random.default_rng(1)
    rates = random.gamma(shape, scale, 60_000)
    logged = random.poisson(rates)
    assert rare_counts(logged[logged > 0])[1:] == approx([rates[logged == k].mean() for k in (1, 2, 3)], rel=0.08)


def test_a_rare_part_with_no_peers_keeps_its_count():
    assert rare_counts(np.array([2, 40, 300])) == approx([0, 1, 2, 3])


def test_one_replacement_last_month_is_not_one_every_month():
    lately, long_ago = (120 * rare_rate(np.array([month]), np.ones(120), 1.0) for month in (0, 119))
    assert 0.8 < long_ago < 1 < lately < 2


def test_bunches_of_three_triple_the_variance_and_a_trend_does_not():
    random, exposure = np.random.default_rng(2), np.ones((200, 36))
    assert bunching(3.0 * random.poisson(2, (200, 36)), exposure)[0] == approx(3, rel=0.1)
    assert bunching(1.0 * random.poisson(np.linspace(40, 5, 36), (200, 36)), exposure)[0] == approx(1, abs=0.08)


def seasons_of(monthly_means, years, seed=0):
    """`monthly_means` has January to December for each component."""
    counts = np.random.default_rng(seed).poisson(np.tile(np.array(monthly_means)[:, ::-1], years)).astype(float)
    return find_seasons(counts, np.ones(counts.shape), NEW_YEARS_EVE - MONTH * (np.arange(12 * years) + 0.5))


WINTER = np.array([2.2, 2.2, *[0.6] * 9, 2.2])


def test_a_winter_is_found_and_named():
    _, (season,) = seasons_of([30 * WINTER], 4)
    assert season.peak == ("December to February", approx(2.2, rel=0.12))
    assert season.days_between(NEW_YEARS_EVE, NEW_YEARS_EVE + 365.25) == approx(365.25)


def test_one_year_shows_no_season():
    assert seasons_of([300 * WINTER], 1)[1] == [NO_SEASON]


@pytest.mark.parametrize("burst_in", [2, 14, 20])
def test_a_burst_that_came_once_is_not_a_season(burst_in):
    counts = np.full((1, 36), 20.0)
    counts[0, burst_in] = 200
    _, (season,) = find_seasons(counts, np.ones(counts.shape), NEW_YEARS_EVE - MONTH * (np.arange(36) + 0.5))
    assert season.by_month.max() < 1.3


def test_chance_and_growth_seldom_pass_for_a_season():
    counts = np.random.default_rng(3).poisson(np.geomspace(12, 4, 36), (200, 36)).astype(float)
    shared, seasons = find_seasons(counts, np.ones(counts.shape), NEW_YEARS_EVE - MONTH * (np.arange(36) + 0.5))
    assert shared is NO_SEASON and sum(season is not NO_SEASON for season in seasons) <= 10


def test_thin_components_share_a_season_that_none_could_show():
    _, seasons = seasons_of([0.5 * WINTER] * 40, 3)
    assert np.median([season.by_month[[11, 0, 1]].mean() for season in seasons]) == approx(2.2, rel=0.2)


def test_bad_months_that_strike_every_component_are_not_a_season():
    random, middles = np.random.default_rng(0), NEW_YEARS_EVE - MONTH * (np.arange(36) + 0.5)
    fleets = [random.poisson(random.gamma(8, 1, 36), (20, 36)).astype(float) for _ in range(30)]
    assert sum(find_seasons(counts, np.ones(counts.shape), middles)[0] is not NO_SEASON for counts in fleets) <= 5


def test_one_seasonal_component_does_not_lend_its_season_to_the_rest():
    _, (battery, *others) = seasons_of([60 * WINTER, *[np.full(12, 8)] * 10], 3)
    assert battery.by_month[0] > 2 and max(season.by_month[0] for season in others) < 1.2


def trials(components, weight, drift, seed=0):
    """Four for each component, whose outcomes follow the given weight and drift."""
    random, made = np.random.default_rng(seed), []
    for component in np.repeat(components, 4).tolist():
        by_life_model, by_rate = 200 * random.lognormal(0, 0.3, 2)
        mean = by_life_model ** (1 - weight) * by_rate**weight * random.gamma(drift**-2, drift**2)
        made.append(Trial(component, 12, random.poisson(mean), by_life_model, by_rate, 1e6, 1e6, 1.0))
    return made


def test_with_no_trial_the_two_forecasts_weigh_the_same():
    fleet, by_component = weigh([])
    assert fleet.recent_weight == approx(0.5) and 0.25 < fleet.drift < 0.5 and by_component == {}


@pytest.mark.parametrize(("weight", "drift"), [(0, 0.05), (1, 0.05), (0.5, 0.5)])
def test_many_trials_find_the_weight_and_the_drift(weight, drift):
    fleet, _ = weigh(trials(range(60), weight, drift))
    assert fleet.recent_weight == approx(weight, abs=0.15) and fleet.drift == approx(drift, abs=0.08)


def test_a_past_with_no_drift_still_leaves_some_in_the_ranges():
    assert 0.075 < weigh(trials(range(60), 0.5, 0.001))[0].drift < 0.09


def test_a_component_that_goes_its_own_way_does_not_take_the_fleet_along():
    odd = [Trial(99, 12, 400, 100.0, 380.0, 1e6, 1e6, 1.0)] * 4
    fleet, by_component = weigh(trials(range(20), 0, 0.05) + odd)
    assert by_component[99].recent_weight > 0.6 and max(fleet.recent_weight, by_component[0].recent_weight) < 0.15


def test_drift_grows_as_the_mean_of_a_random_walk_does():
    walks = np.random.default_rng(4).standard_normal((4000, 1096)).cumsum(axis=1)
    for start, end in ((0, 30), (335, 365), (0, 1096)):
        of_walk = walks[:, start:end].mean(axis=1).var() / walks[:, :365].mean(axis=1).var()
        assert drift_growth(start, end) == approx(0.5 + 0.5 * of_walk, rel=0.06)
