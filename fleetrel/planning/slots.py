"""The parts now in service and their ages. An unknown age is spread over the ages that the part could have."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fleetrel.arrays import Bools, Columns, Floats, Ints, totals
from fleetrel.life.laws import Law
from fleetrel.planning.model import STAGES, LifeModel, pick
from fleetrel.planning.practice import Practice
from fleetrel.planning.renewal import Grid, expected_replacements, read

_AGES, _GRID = 16, Grid(1.0, 256)
_EDGES, _STAGES = np.linspace(0, 1, _AGES + 1), np.arange(STAGES)[:, None, None]
_TRIAL = np.geomspace(1e-4, 1e4, 161)  # ages, in median lives, among which the typical and the oldest are sought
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
    spread = _possible_ages(slots.take(~slots.age_known), model, practice)
    parts = [known.take(slots.age_known), replace(spread, slot=index[~slots.age_known][spread.slot])]
    joined = States(*(np.concatenate([getattr(p, name) for p in parts]) for name in ("slot", "group", "age", "weight")))
    return joined.take(np.argsort(joined.slot, kind="stable"))


def _possible_ages(slots: Slots, model: LifeModel | None, practice: Practice | None) -> States:
    """Either the original part is still there, or it is one that was fitted before the records begin and has lasted."""
    models, own = np.unique(slots.model, return_inverse=True)

    def laws(of: Ints, stage: Any) -> Law:
        assert model is not None
        return pick(model.group_laws(), of[:, None] * STAGES + stage)

    def log_lasts(of: Ints, stage: Any, age: Floats) -> Floats:
        """For a row of ages on each of the vehicle models `of`."""
        unfailed = laws(of, stage).log_reliability(age) if model else np.zeros(np.broadcast(stage, age).shape)
        return unfailed - practice.hazard(of, age) if practice else unfailed

    watched = [[max(slots.age[slots.model == m].max(), 1.0)] for m in ([] if model else models)]
    trial = _TRIAL * (laws(models, 1).quantile(0.5) if model else np.array(watched))
    spent, rows = -log_lasts(models, 1, trial), np.arange(len(models))
    typical, oldest = (trial[rows, (spent[:, :-1] < hazard).sum(axis=1)] for hazard in (0.7, 6))
    length = np.maximum(_SETTLED * typical, oldest)[:, None]
    fitted = expected_replacements(_GRID, -np.expm1(log_lasts(models, _STAGES, length * _GRID.x)))

    before = np.minimum(slots.unwatched[:, None], 1e3 * length[own])
    edges = np.minimum(before, oldest[own, None]) * _EDGES
    by_then = read(fitted, own[:, None], (before - edges) / length[own])
    # The original part first, and then a band of ages in each column.
    ages = np.concatenate([before, (edges[:, 1:] + edges[:, :-1]) / 2], axis=1) + slots.age[:, None]
    later = np.arange(_AGES + 1) > 0
    logs = log_lasts(slots.model, later, ages)
    logs[:, 1:] += np.log(np.maximum(by_then[:, :-1] - by_then[:, 1:], 1e-12))
    weight = np.exp(logs - logs.max(axis=1, keepdims=True))
    weight[weight < 1e-4] = 0
    weight /= weight.sum(axis=1, keepdims=True)
    group, kept = slots.model[:, None] * STAGES + later * np.where(by_then < 1, 1, 2), weight > 0
    return States(np.nonzero(kept)[0], group[kept], ages[kept], weight[kept])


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
