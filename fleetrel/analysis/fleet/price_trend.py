"""How logged costs have moved over the years, so that old jobs can be brought to today's prices."""

import math
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats, Ints, ratio, totals
from fleetrel.common.dates import YEAR, to_day
from fleetrel.common.notes import Note
from fleetrel.records.kinds import EVENT_KINDS

TREND_YEARS = 5  # of costs, from which the trend is read
OLDEST_YEARS = 10  # for which it is applied
_CLEAR = 3  # standard errors, within which a trend is taken as none
_FEWEST_COSTS = 10  # beyond each group's first
_SHORTEST_SPREAD = 0.25  # the standard deviation of the dates in years, which is that of about ten months' log
_STEEPEST = math.log(2)  # a year


@dataclass(frozen=True, eq=False)
class Trend:
    """The yearly change of a cost's logarithm."""

    fleet: float
    by_component: Floats


@dataclass(frozen=True, eq=False)
class PresentCosts:
    """By event, at the prices of the as-of date. NaN where none was logged."""

    cost: Floats
    parts_cost: Floats
    job_trend: Trend
    parts_trend: Trend


def present_costs(fleet: Fleet) -> PresentCosts:
    def compute() -> PresentCosts:
        events, size = fleet.snapshot.events, len(fleet.snapshot.components)
        years_ago = (to_day(fleet.as_of) - events.day) / YEAR
        quantity = np.where(events.quantity > 0, events.quantity, 1.0)
        job_trend = _trend(events.component, events.kind, years_ago, events.cost, size)
        parts_trend = _trend(events.component, events.kind, years_ago, events.parts_cost / quantity, size)
        years = np.minimum(np.nan_to_num(years_ago), OLDEST_YEARS)

        def today(costs: Floats, trend: Trend) -> Floats:
            return costs * np.exp(trend.by_component[events.component] * years) if trend.by_component.any() else costs

        return PresentCosts(
            today(events.cost, job_trend), today(events.parts_cost, parts_trend), job_trend, parts_trend
        )

    return fleet.remember("present costs", compute)


def on_price_trend(fleet: Fleet) -> list[Note]:
    """For results that stand on logged costs."""
    present = present_costs(fleet)
    change = math.expm1(present.parts_trend.fleet or present.job_trend.fleet)
    if abs(change) < 0.01:
        return []
    sentence = (
        f"Logged costs have {'risen' if change > 0 else 'fallen'} by about {phrases.percent(abs(change))} a year, "
        "so they are brought to today's prices."
    )
    return [Note("price-trend", sentence)]


def _trend(component: Ints, kind: Ints, years_ago: Floats, cost: Floats, size: int) -> Trend:
    """Least squares on log cost = level of the component and kind of job + slope * years. Arrays are by event.

    The fleet's slope is shrunk toward none, and each component's toward the fleet's.
    """
    rows = np.flatnonzero((cost > 0) & (years_ago < TREND_YEARS))
    component, groups = component[rows], size * len(EVENT_KINDS)
    group = component * len(EVENT_KINDS) + kind[rows]
    count = np.bincount(group, minlength=groups)
    time, level = (x - ratio(totals(group, x, groups), count)[group] for x in (-years_ago[rows], np.log(cost[rows])))
    spread, covariation = totals(component, time * time, size), totals(component, time * level, size)
    freedom = len(rows) - np.count_nonzero(count)
    if freedom < _FEWEST_COSTS or spread.sum() < _SHORTEST_SPREAD**2 * freedom:
        return Trend(0.0, np.zeros(size))

    pooled = covariation.sum() / spread.sum()
    residual = level - pooled * time
    # The sandwich variance, as one part's costs scatter far more than another's.
    pooled_variance = np.sum((time * residual) ** 2) / spread.sum() ** 2 * len(rows) / (freedom - 1)
    fleet = float(np.clip(_shrunk(pooled, pooled_variance), -_STEEPEST, _STEEPEST))
    slope = ratio(covariation, spread, fleet)
    spare = np.maximum(count - 1, 0).reshape(size, -1).sum(axis=1)
    scatter = ratio(totals(component, (level - slope[component] * time) ** 2, size), spare - 1)
    can_tell = (spare >= _FEWEST_COSTS) & (spread >= _SHORTEST_SPREAD**2 * spare)
    apart = np.where(can_tell, _shrunk(slope - fleet, ratio(scatter, spread)), 0.0)
    return Trend(fleet, np.clip(fleet + apart, -_STEEPEST, _STEEPEST).round(9))


def _shrunk(estimate: Floats, variance: Floats) -> Floats:
    """estimate * (1 - (3 standard errors / estimate)²), and 0 within 3 standard errors."""
    return estimate * np.maximum(1 - ratio(_CLEAR**2 * variance, estimate**2, 1.0), 0)
