"""Forecasting one component from past dates, by its life model and by its smoothed rate, to see what each is worth.

Both are told the distance that was then run, so a miss is their own and not that of the usage.
"""

from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Floats, Ints
from fleetrel.planning.demand.by_recent_rate import Tally, smoothed_rate
from fleetrel.planning.demand.by_renewal import expected
from fleetrel.planning.demand.evidence import AgeSays, Trial
from fleetrel.planning.lifemodel.component_log import ComponentLog
from fleetrel.planning.lifemodel.learning import Learned, look_back
from fleetrel.planning.lifemodel.preventive_hazard import Curve
from fleetrel.planning.lifemodel.slots import states_of

MONTHS_AGO = (6, 12, 18, 24)
MOST_MONTHS_AHEAD = 12
FEWEST_MONTHS_BEFORE = 6  # of records, for a past date to be tried
FIXED_INTERVAL = 1.3  # the ages of the middle half of its replacements lie within this factor
_MONTHS_APART = 6  # the past dates, which are marks of a `ComponentLog`


@dataclass(frozen=True, eq=False)
class Past:
    """One component's. Months count back from the as-of date, the latest first."""

    component: int
    log: ComponentLog
    learned: Learned
    tally: Tally
    repeats: float  # replacements for each one that ends a life
    group: Ints  # (vehicles,): each one's row in the tally
    distance: Floats  # (vehicles, months)
    season: Floats  # (months,): the factor of each
    # By replacement:
    replaced_vehicle: Ints
    replaced_month: Ints


def age_says(learned: Learned) -> AgeSays:
    life_model, practice = learned.life_model, learned.practice
    if practice and practice.replacements > (life_model.all_failures if life_model else 0):
        return AgeSays.NEARLY_ALL if all(map(_is_fixed_interval, practice.curves)) else AgeSays.MUCH
    # Wear-out in first lives alone is no proof: failures also rise with age where a fleet or its log is getting going.
    _, later_lives_wear_out = life_model.wears_out if life_model else (False, False)
    return AgeSays.MUCH if later_lives_wear_out else AgeSays.NOTHING


def _is_fixed_interval(habit: Curve) -> bool:
    quarter_gone, three_quarters_gone = (habit.age_at(-np.log(still_on)) for still_on in (0.75, 0.25))
    return three_quarters_gone < FIXED_INTERVAL * quarter_gone


def try_out(past: Past) -> list[Trial]:
    months_with_records = np.flatnonzero(past.tally.exposure.any(axis=0))
    dates = [ago for ago in MONTHS_AGO if (months_with_records >= ago).sum() >= FEWEST_MONTHS_BEFORE]
    return [trial for months_ago in dates if (trial := _trial(past, months_ago))]


def _trial(past: Past, months_ago: int) -> Trial | None:
    """None where the two had nothing to go on, or nothing was run."""
    months = min(months_ago, MOST_MONTHS_AHEAD)
    first, last = months_ago - months, months_ago
    distance, rate = past.distance[:, first:last] @ past.season[first:last], smoothed_rate(past.tally, months_ago)
    if not rate.events or not distance.any():
        return None
    then, slots = look_back(past.log, past.learned, months_ago // _MONTHS_APART)
    slots = slots.take(distance[slots.vehicle] > 0)
    events = (then.life_model.all_failures if then.life_model else 0) + (
        then.practice.replacements if then.practice else 0
    )
    if not len(slots) or not events:
        return None
    states = states_of(slots, then.life_model, then.practice)
    by_life_model = expected(states, distance[slots.vehicle], then.life_model, then.practice).sum()

    # Vehicles that joined later count for and against neither.
    in_service = np.zeros(len(distance), dtype=bool)
    in_service[slots.vehicle] = True
    used = in_service[past.replaced_vehicle] & (past.replaced_month >= first) & (past.replaced_month < last)
    return Trial(
        component=past.component,
        months=months,
        used=int(used.sum()),
        by_life_model=float(by_life_model) * past.repeats,
        by_rate=float(rate.by_group[past.group] @ (distance * in_service)),
        life_model_events=events,
        rate_events=rate.events,
        bunching=past.tally.bunching,
        age_says=age_says(past.learned),
    )
