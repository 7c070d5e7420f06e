"""The parts now in service and their ages. An unknown age is spread over the ages that the part could have."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from fleetrel.common.arrays import Bools, Columns, Floats, Ints, totals
from fleetrel.history.lives import RUNNING
from fleetrel.life.laws import Law
from fleetrel.life.mixture import main_law
from fleetrel.planning.lifemodel.component_log import ComponentLog
from fleetrel.planning.lifemodel.model import STAGES, LifeModel, pick, stage_of
from fleetrel.planning.lifemodel.preventive_hazard import PreventiveHazard
from fleetrel.planning.lifemodel.renewal import Grid, expected_replacements, read

_AGES, _GRID = 16, Grid(1.0, 256)
_EDGES, _STAGES = np.linspace(0, 1, _AGES + 1), np.arange(STAGES)[:, None, None]
_TRIAL = np.geomspace(1e-4, 1e4, 161)  # ages, in median lives, among which the typical and the oldest are sought
_SETTLED = 8  # lives after which a slot's replacements come at a steady rate


@dataclass(frozen=True, eq=False)
class Slots(Columns):
    """Distances are on the part's own clock: in days for one that ages by the calendar."""

    vehicle: Ints
    position: Ints
    cohort: Ints  # of the part now fitted
    stage: Ints
    age: Floats  # where it is unknown, the distance for which the part has been watched
    age_known: Bools
    unwatched: Floats  # the vehicle's total before its first record; infinite when that is unknown too
    total: Floats  # the vehicle's
    rate: Floats  # use per day

    @classmethod
    def of_new_vehicles(cls, like: "Slots", vehicle: Ints, rate: Floats, life_model: LifeModel | None) -> Self:
        """The slots `like` on other vehicles, which are new and have the parts to come."""
        zero = np.zeros(len(like))
        return cls(
            vehicle=vehicle,
            position=like.position,
            cohort=like.cohort % life_model.classes if life_model else like.cohort,
            stage=np.zeros(len(like), dtype=np.intp),
            age=zero,
            age_known=np.ones(len(like), dtype=bool),
            unwatched=zero,
            total=zero,
            rate=rate,
        )

    @classmethod
    def joined(cls, tables: Sequence["Slots"]) -> Self:
        return cls(*(np.concatenate([getattr(table, column.name) for table in tables]) for column in fields(cls)))


def running_slots(log: ComponentLog, cohort: Ints, among: Bools) -> Slots:
    """The parts running on the `among` vehicles. `cohort` is by life."""
    lives = log.lives
    rows = np.flatnonzero((lives.ending == RUNNING) & among[lives.vehicle])
    vehicle = lives.vehicle[rows]
    total_known = np.isfinite(log.now[vehicle])
    total = np.where(total_known, log.now[vehicle], 0.0)
    # A vehicle with no record at all is watched from now on.
    start = np.where(np.isnan(lives.start[rows]), total, lives.start[rows])
    return Slots(
        vehicle=vehicle,
        position=lives.position[rows],
        cohort=cohort[rows],
        stage=stage_of(lives.order[rows]),
        age=np.maximum(total - start, 0),
        age_known=lives.age_known[rows],
        unwatched=np.where(log.metered[vehicle] & total_known, start, np.inf),
        total=total,
        rate=log.rate[vehicle],
    )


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


def states_of(slots: Slots, life_model: LifeModel | None, practice: PreventiveHazard | None) -> States:
    index = np.arange(len(slots))
    states = States(index, slots.cohort * STAGES + slots.stage, slots.age, np.ones(len(slots)))
    age_matters = practice or (life_model and not life_model.constant)
    if slots.age_known.all() or not age_matters:
        return states
    spread = _possible_ages(slots.take(~slots.age_known), life_model, practice)
    tables = [states.take(slots.age_known), replace(spread, slot=index[~slots.age_known][spread.slot])]
    joined = States(*(np.concatenate([getattr(table, column.name) for table in tables]) for column in fields(States)))
    return joined.take(np.argsort(joined.slot, kind="stable"))


def _possible_ages(slots: Slots, life_model: LifeModel | None, practice: PreventiveHazard | None) -> States:
    """Either the original part is still there, or it is one that was fitted before the records begin and has lasted.

    With u run before the first record and x since, the original has the weight S₁(u + x). A later part that was a old
    at the first record has S₂(a + x) m(u - a), where S is the chance of lasting and m the renewal density.
    """
    cohorts, place = np.unique(slots.cohort, return_inverse=True)

    def laws(of: Ints, stage: Any) -> Law:
        assert life_model is not None
        return pick(life_model.group_laws(), of[:, None] * STAGES + stage)

    def log_lasts(of: Ints, stage: Any, age: Floats) -> Floats:
        """ln S, for a row of ages in each of the cohorts `of`."""
        unfailed = laws(of, stage).log_reliability(age) if life_model else np.zeros(np.broadcast(stage, age).shape)
        return unfailed - practice.hazard(of, age) if practice else unfailed

    # By cohort, and by trial age or grid point:
    if life_model:
        trial = _TRIAL * main_law(laws(cohorts, 1)).quantile(0.5)
    else:
        trial = _TRIAL * np.array([[max(slots.age[slots.cohort == cohort].max(), 1.0)] for cohort in cohorts])
    spent, rows = -log_lasts(cohorts, 1, trial), np.arange(len(cohorts))
    typical, oldest = (trial[rows, (spent[:, :-1] < hazard).sum(axis=1)] for hazard in (0.7, 6))
    # No part is older than its vehicle, which keeps the grid fine where some never fail.
    length = np.minimum(np.maximum(_SETTLED * typical, oldest), max(slots.unwatched.max(), 1.0))[:, None]
    renewals = expected_replacements(_GRID, -np.expm1(log_lasts(cohorts, _STAGES, length * _GRID.x)))

    # By slot. The original part comes first, and then a band of ages in each column.
    before = np.minimum(slots.unwatched[:, None], 1e3 * length[place])
    edges = np.minimum(before, oldest[place, None]) * _EDGES
    fitted_by_then = read(renewals, place[:, None], (before - edges) / length[place])
    ages = np.concatenate([before, (edges[:, 1:] + edges[:, :-1]) / 2], axis=1) + slots.age[:, None]
    is_later = np.arange(_AGES + 1) > 0
    logs = log_lasts(slots.cohort, is_later, ages)
    logs[:, 1:] += np.log(np.maximum(fitted_by_then[:, :-1] - fitted_by_then[:, 1:], 1e-12))
    weight = np.exp(logs - logs.max(axis=1, keepdims=True))
    weight[weight < 1e-4] = 0
    weight /= weight.sum(axis=1, keepdims=True)
    stage = np.where(is_later, np.where(fitted_by_then < 1, 1, 2), 0)
    group, kept = slots.cohort[:, None] * STAGES + stage, weight > 0
    return States(np.nonzero(kept)[0], group[kept], ages[kept], weight[kept])


def risk(states: States, life_model: LifeModel | None, distance: Floats) -> Floats:
    """Each slot's chance that its present part fails within its `distance`."""
    if life_model is None:
        return np.zeros(states.slots)
    law = pick(life_model.group_laws(), states.group)
    further = law.log_reliability(states.age + distance[states.slot]) - law.log_reliability(states.age)
    # A part that the law calls impossibly old has both terms at the overflow guard.
    return states.mean(
        np.where((law.log_reliability(states.age) < -1e200), distance[states.slot] > 0, -np.expm1(further))
    )
