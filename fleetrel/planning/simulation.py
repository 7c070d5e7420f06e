"""Replacements to come when the plan is followed. Its rules depend on the vehicle's meter, so they are simulated."""

from dataclasses import dataclass

import numpy as np

from fleetrel.arrays import Floats, Ints, totals
from fleetrel.planning.demand import Demand, both
from fleetrel.planning.model import STAGES, LifeModel, pick
from fleetrel.planning.slots import Slots, States
from fleetrel.planning.steps import due_at

PATHS = 120_000  # slots times runs
FEWEST_RUNS, MOST_RUNS = 64, 4096


@dataclass(frozen=True, eq=False)
class Rules:
    """By slot."""

    base: Floats
    multiples: Ints  # for each stage; 0 is "run to failure"


def next_replacement(slots: Slots, states: States, rules: Rules) -> Floats:
    """The vehicle's total at the step for each present part: behind it when overdue, infinite when there is none.

    A part of unknown age is scheduled by its expected age.
    """
    stage = np.round(states.mean((states.group % STAGES).astype(float))).astype(np.intp)
    multiple = rules.multiples[np.arange(len(slots)), stage]
    return np.where(multiple > 0, due_at(slots.total - states.mean(states.age), multiple, rules.base), np.inf)


def follow(
    slots: Slots, states: States, days: Floats, model: LifeModel, rules: Rules, usage_sd: tuple[float, float] | None
) -> Demand:
    """Overdue parts are replaced at once. Without `usage_sd`, `doubt` is not worked out."""
    count, broken = _runs(slots, states, days, model, rules, None)
    mean, chance = count.mean(axis=1), count.var(axis=1)
    doubted = _runs(slots, states, days, model, rules, usage_sd)[0] if usage_sd else count
    spread = ((doubted - mean[:, None]) ** 2).mean(axis=1)
    return Demand(mean, broken.mean(axis=1), chance, np.maximum(spread - chance, 0))


def _runs(
    slots: Slots, states: States, days: Floats, model: LifeModel, rules: Rules, usage_sd: tuple[float, float] | None
) -> tuple[Floats, Floats]:
    """Replacements and breakdowns in each run. With `usage_sd`, the laws and the usage are drawn too."""
    random, size = np.random.default_rng(0), len(slots)
    runs = int(np.clip(PATHS // size, FEWEST_RUNS, MOST_RUNS))
    laws = model.group_laws(
        model.draws[np.arange(runs) % len(model.draws)] if usage_sd else np.tile(model.terms, (runs, 1))
    )
    run, slot = np.divmod(np.arange(runs * size), size)
    # Each slot's first draws are spread evenly over the runs, which takes most of the noise out of the mean.
    even = (random.permuted(np.tile(np.arange(runs), (size, 1)), axis=1).T.ravel() + random.random(len(run))) / runs
    state = np.searchsorted(np.cumsum(states.weight), slot + random.uniform(1e-6, 1 - 1e-6, len(run)))
    rate = slots.rate[slot]
    if usage_sd:
        vehicle = np.unique(slots.vehicle, return_inverse=True)[1]
        sd = np.hypot(*usage_sd)
        own = usage_sd[1] * random.standard_normal((runs, vehicle.max() + 1))[run, vehicle[slot]]
        rate = rate * np.exp(usage_sd[0] * random.standard_normal(runs)[run] + own - sd**2 / 2)

    group, age = states.group[state], states.age[state]
    run_on, planned = np.zeros(len(run)), (next_replacement(slots, states, rules) - slots.total).clip(min=0)[slot]
    counts = np.zeros((2, runs * len(days)))
    while len(run):
        law = pick(laws, (run, group))
        failure = run_on + np.maximum(law.age_at(law.log_reliability(age) + np.log1p(-even)) - age, 0)
        run_on = np.minimum(failure, planned)
        inside = (run_on <= rate * days[-1]) & (rate > 0)
        broke = (failure < planned)[inside]
        run, slot, group, rate, run_on = (values[inside] for values in (run, slot, group, rate, run_on))
        where = run * len(days) + np.searchsorted(days, run_on / rate).clip(max=len(days) - 1)
        counts += [totals(where, np.ones(len(run)), counts.shape[1]), totals(where, broke, counts.shape[1])]
        group = group + (group % STAGES < STAGES - 1)
        multiple, total = rules.multiples[slot, group % STAGES], slots.total[slot]
        planned = np.where(multiple > 0, due_at(total + run_on, multiple, rules.base[slot]) - total, np.inf)
        age, even = np.zeros(len(run)), random.random(len(run))
    count, broken = (both(row.reshape(runs, -1).cumsum(axis=1)) for row in counts)
    return count, broken
