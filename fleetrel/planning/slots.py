"""The parts now in service and their ages. An unknown age is spread over the ages that the part could have."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrel.arrays import Bools, Columns, Floats, Ints, totals
from fleetrel.life.laws import Law
from fleetrel.planning.model import STAGES, LifeModel, pick
from fleetrel.planning.practice import Practice
from fleetrel.planning.renewal import Grid, expected_replacements

_AGES = 16
_SETTLED = 8  # lives after which a slot's replacements come at a steady rate


@dataclass(frozen=True, eq=False)
class Slots(Columns):
    vehicle: Ints
    position: Ints
    model: Ints
    stage: Ints
    age: Floats  # where it is unknown, the distance for which the part has been watched
    age_known: Bools
    unwatched: Floats  # the vehicle's total before its first record; infinite when that is unknown too
    total: Floats  # the vehicle's
    rate: Floats  # use per day


@dataclass(frozen=True, eq=False)
class States(Columns):
    """One row for a slot of known age, and several weighted rows for any other. Sorted by slot."""

    slot: Ints
    group: Ints
    age: Floats
    weight: Floats

    @cached_property
    def slots(self) -> int:
        return int(self.slot.max(initial=-1)) + 1

    def mean(self, values: Floats) -> Floats:
        """By slot."""
        return totals(self.slot, self.weight * values, self.slots)


def states_of(slots: Slots, model: LifeModel | None, practice: Practice | None) -> States:
    index, group = np.arange(len(slots)), slots.model * STAGES + slots.stage
    known = States(index, group, slots.age, np.ones(len(slots)))
    if slots.age_known.all() or not (practice or (model and not model.constant)):
        return known
    parts = [known.take(slots.age_known)]
    for m in np.unique(slots.model[~slots.age_known]):
        rows = index[~slots.age_known & (slots.model == m)]
        spread = _possible_ages(slots.take(rows), int(m), model, practice)
        parts.append(replace(spread, slot=rows[spread.slot]))
    joined = States(*(np.concatenate([getattr(p, name) for p in parts]) for name in ("slot", "group", "age", "weight")))
    return joined.take(np.argsort(joined.slot, kind="stable"))


def _possible_ages(slots: Slots, m: int, model: LifeModel | None, practice: Practice | None) -> States:
    """Either the original part is still there, or it is one that was fitted before the records begin and has lasted."""
    laws: list[Law] = [model.law(m, stage) for stage in range(STAGES)] if model else []

    def log_lasts(stage: int, age: Floats) -> Floats:
        return (laws[stage].log_reliability(age) if laws else 0 * age) - (practice.curves[m].at(age) if practice else 0)

    trial = np.geomspace(1e-4, 1e4, 161) * (laws[1].quantile(0.5) if laws else max(slots.age.max(), 1.0))
    typical, oldest = trial[np.searchsorted(-log_lasts(1, trial), [0.7, 6]).clip(max=len(trial) - 1)]
    grid = Grid(max(_SETTLED * typical, oldest), 256)
    fitted = expected_replacements(grid, [-np.expm1(log_lasts(stage, grid.x)) for stage in range(STAGES)])
    steady = (fitted[-1] - fitted[len(fitted) // 2]) / (grid.x[-1] / 2)

    before = np.minimum(slots.unwatched, 1e3 * grid.x[-1])[:, None]
    edges = np.minimum(before, oldest) * np.linspace(0, 1, _AGES + 1)
    by_then = np.interp(before - edges, grid.x, fitted) + steady * np.maximum(before - edges - grid.x[-1], 0)
    ages = np.hstack([before, (edges[:, 1:] + edges[:, :-1]) / 2]) + slots.age[:, None]
    logs = np.hstack(
        [log_lasts(0, ages[:, :1]), np.log(np.maximum(-np.diff(by_then), 1e-12)) + log_lasts(1, ages[:, 1:])]
    )
    weight = np.exp(logs - logs.max(axis=1, keepdims=True))
    weight[weight < 1e-4] = 0
    weight /= weight.sum(axis=1, keepdims=True)
    stage = np.hstack([np.zeros(before.shape, dtype=np.intp), np.where(by_then[:, 1:] < 1, 1, 2)])
    slot, column = np.nonzero(weight)
    return States(slot, m * STAGES + stage[slot, column], ages[slot, column], weight[slot, column])


def risk(states: States, model: LifeModel | None, distance: Floats) -> Floats:
    """Each slot's chance that its present part fails within its `distance`."""
    if model is None:
        return np.zeros(states.slots)
    law = pick(model.group_laws(), states.group)
    further = law.log_reliability(states.age + distance[states.slot]) - law.log_reliability(states.age)
    # A part that the law calls impossibly old has both terms at the overflow guard.
    return states.mean(
        np.where((law.log_reliability(states.age) < -1e200), distance[states.slot] > 0, -np.expm1(further))
    )
