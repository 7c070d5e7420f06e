"""Replacements to come when a schedule is followed. Its rules depend on the vehicle's meter, so they are simulated.

A path is one slot in one run. It goes from one replacement to the next, on the earlier of two days: that on which its
part fails, and that on which the rules replace it. Days are days of use, counted from the as-of date.
"""

from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Floats, Ints, ratio, totals
from fleetrel.life.laws import Law
from fleetrel.planning.demand.by_renewal import Demand, UsageSd
from fleetrel.planning.demand.periods import Ahead
from fleetrel.planning.lifemodel.model import STAGES, LifeModel, next_group, pick
from fleetrel.planning.lifemodel.preventive_hazard import PreventiveHazard
from fleetrel.planning.lifemodel.slots import Slots, States
from fleetrel.planning.policy.schedule_rules import Rules

PATHS = 48_000
FEWEST_RUNS, MOST_RUNS = 64, 4096  # with 64, the mean's own noise is at most an eighth of a year's scatter
_AT_ONCE = 1e-4  # days: overdue work falls just inside the first period


@dataclass(frozen=True, eq=False)
class _Fleet:
    slots: Slots
    states: States
    ahead: Ahead
    life_model: LifeModel | None
    practice: PreventiveHazard | None  # for the slots that go on as logged
    rules: Rules


def _runs(fleet: _Fleet, usage_sd: UsageSd | None) -> tuple[Floats, Floats]:
    """(runs, periods): replacements, and the breakdowns among them. With `usage_sd`, laws and usage are drawn too."""
    slots, states, rules, ahead = fleet.slots, fleet.states, fleet.rules, fleet.ahead
    random, edges = np.random.default_rng(0), len(ahead.periods.edges)
    runs = int(np.clip(PATHS // len(slots), FEWEST_RUNS, MOST_RUNS))
    laws = _laws(fleet.life_model, runs, drawn=usage_sd is not None)

    # From here on, arrays are by path.
    run, slot = np.divmod(np.arange(runs * len(slots)), len(slots))
    # Each slot's first draws are spread evenly over the runs, which takes most of the noise out of the mean.
    rank = random.permuted(np.tile(np.arange(runs), (len(slots), 1)), axis=1).T.ravel()
    luck = (rank + random.random(len(run))) / runs
    state = np.searchsorted(np.cumsum(states.weight), slot + random.uniform(1e-6, 1 - 1e-6, len(run)))
    pace = _paces(random, slots, ahead, runs, usage_sd)[run, slot]
    group, age, day = states.group[state], states.age[state], np.zeros(len(run))
    planned_day = rules.first_day(slot, pace)

    # All slots' edges are set on one line, slot after slot, so that one search finds every path's period.
    last_day = ahead.days[:, -1]
    slot_start = np.arange(len(slots)) * (last_day.max() + 1)
    edges_in_line = (ahead.days + slot_start[:, None]).ravel()

    replaced, broken = np.zeros((2, runs * edges))
    while len(run):
        rate = slots.rate[slot] * pace
        failure_day = np.full(len(run), np.inf)
        if laws is not None:
            law = pick(laws, (run, group))
            life_left = np.maximum(law.age_at(law.log_reliability(age) + np.log1p(-luck)) - age, 0)
            failure_day = day + ratio(life_left, rate, np.inf)
        if fleet.practice and (habit := np.flatnonzero(rules.as_logged[slot])).size:
            left = _until_replaced_early(random, fleet.practice, group[habit] // STAGES, age[habit])
            planned_day[habit] = day[habit] + np.maximum(ratio(left, rate[habit], np.inf), 1.0)
        day = np.minimum(failure_day, planned_day)
        going = (day <= last_day[slot]) & (last_day[slot] > _AT_ONCE) & (rate > 0)
        broke = (failure_day < planned_day)[going]
        run, slot, group, pace, day = (values[going] for values in (run, slot, group, pace, day))
        edge = np.searchsorted(edges_in_line, slot_start[slot] + np.maximum(day, _AT_ONCE)) - slot * edges
        cell = run * edges + edge
        replaced += totals(cell, np.ones(len(run)), runs * edges)
        broken += totals(cell, broke, runs * edges)
        group = next_group(fleet.life_model, group)
        planned_day = rules.next_day(slot, group % STAGES, day, pace)
        age, luck = np.zeros(len(run)), random.random(len(run))
    within = ahead.periods.within
    return within(replaced.reshape(runs, edges).cumsum(axis=1)), within(broken.reshape(runs, edges).cumsum(axis=1))


def _laws(life_model: LifeModel | None, runs: int, drawn: bool) -> Law | None:
    """With parameters of the shape (runs, groups)."""
    if life_model is None:
        return None
    return life_model.group_laws(
        life_model.draws[np.arange(runs) % len(life_model.draws)] if drawn else np.tile(life_model.terms, (runs, 1))
    )


def _paces(random: np.random.Generator, slots: Slots, ahead: Ahead, runs: int, usage_sd: UsageSd | None) -> Floats:
    """(runs, slots): usage as a multiple of the expected, lognormal with a mean of 1; 0 where the vehicle has gone."""
    _, first_slot, vehicle = np.unique(slots.vehicle, return_index=True, return_inverse=True)
    pace = (random.random((runs, len(first_slot))) < ahead.presence[first_slot]).astype(float)
    if usage_sd is not None:
        shared = usage_sd.of_fleet * random.standard_normal((runs, 1))
        by_vehicle = usage_sd.of_vehicle * random.standard_normal(pace.shape)
        pace *= np.exp(shared + by_vehicle - (usage_sd.of_fleet**2 + usage_sd.of_vehicle**2) / 2)
    return pace[:, vehicle]


def _until_replaced_early(random: np.random.Generator, practice: PreventiveHazard, cohort: Ints, age: Floats) -> Floats:
    """A draw of how much further each part runs before the workshop's habit replaces it."""
    hazard = practice.hazard(cohort, age) + random.exponential(size=len(age))
    replaced_at = np.empty(len(age))
    for number in np.unique(cohort):
        curve, parts = practice.curves[number], cohort == number
        beyond = np.maximum(hazard[parts] - curve.hazard[-1], 0) / curve.tail
        replaced_at[parts] = np.interp(hazard[parts], curve.hazard, curve.age) + beyond
    return np.maximum(replaced_at - age, 0)


def follow(
    slots: Slots,
    states: States,
    ahead: Ahead,
    life_model: LifeModel | None,
    rules: Rules,
    usage_sd: UsageSd | None,
    practice: PreventiveHazard | None = None,
) -> Demand:
    """Without `usage_sd`, the variance from not knowing the laws and the usage is left out."""
    fleet = _Fleet(slots, states, ahead, life_model, practice, rules)
    replaced, broken = _runs(fleet, None)
    mean, by_chance = replaced.mean(axis=0), replaced.var(axis=0)
    drawn = replaced if usage_sd is None else _runs(fleet, usage_sd)[0]
    in_all = ((drawn - mean) ** 2).mean(axis=0)
    return Demand(mean, broken.mean(axis=0), by_chance, np.maximum(in_all - by_chance, 0))
