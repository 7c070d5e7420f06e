"""Replacements to come, by renewal calculation. Slots of one group and similar age share a row of it."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from fleetrel.arrays import Array, Floats, Ints, ratio, rises, totals, within
from fleetrel.life.laws import Law
from fleetrel.planning.model import STAGES, LifeModel, pick
from fleetrel.planning.practice import Practice
from fleetrel.planning.renewal import Grid, accumulate, fineness
from fleetrel.planning.slots import Slots, States

FEWEST_STEPS, MOST_STEPS = 32, 2048
_BATCH = 14_000  # grid values worked on at once: few enough for their memory to be reused, and to stay in the cache
_NUDGE = 0.1  # the change of usage by which its effect is measured


@dataclass(frozen=True, eq=False)
class Demand:
    """Replacements, in two rows: within each period, and from the start to each period's end."""

    mean: Floats
    breakdowns: Floats
    chance: Floats  # the variance if the laws and the usage were known
    doubt: Floats  # the variance that comes from not knowing them

    @classmethod
    def nothing(cls, periods: int) -> Self:
        return cls(*np.zeros((len(fields(cls)), 2, periods)))

    @property
    def variance(self) -> Floats:
        return self.chance + self.doubt


def both(cumulative: Floats) -> Floats:
    """The two rows of a `Demand`, from totals along the last axis."""
    return np.array([np.maximum(rises(cumulative), 0), cumulative])


@dataclass(frozen=True, eq=False)
class _Cells:
    """A new part for every stage of each vehicle model present, and then the rows that slots share."""

    grid: Grid
    group: Ints
    ages: Floats  # by row and grid point
    habit: Floats  # the cumulative hazard of preventive replacement from the row's age on
    new: int  # how many rows are new parts
    follows: Ints  # for each row, the new part that comes next
    of_state: Ints

    def laws(self, model: LifeModel | None, terms: Floats | None = None) -> Law | None:
        return pick(model.group_laws(terms), np.s_[..., self.group, None]) if model else None

    def hazard(self, laws: Law | None) -> Floats:
        """The cumulative hazard of failure from each row's age on."""
        if laws is None:
            return np.zeros(self.ages.shape)
        logs = laws.log_reliability(self.ages)
        hazard: Floats = logs[..., :1] - logs
        # Past any believable age, the difference of two huge numbers would be noise: such a part fails at once.
        hazard[logs[..., 0] < -1e9] = 1e3 * np.arange(self.grid.steps + 1)
        return hazard

    def onward(self, kernel: Array, reward: Array) -> Array:
        """What all lives from each row on yield, given what the row's own life yields."""
        stages = [np.s_[..., stage : self.new : STAGES, :] for stage in range(STAGES)]
        fresh = np.concatenate(accumulate([kernel[s] for s in stages], [reward[s] for s in stages]), axis=-1)
        onward = fresh.reshape(*fresh.shape[:-2], self.new, -1).take(self.follows, axis=-2)
        onward *= kernel
        onward += reward
        return onward


def _cells(states: States, reach: float, model: LifeModel | None, practice: Practice | None) -> _Cells:
    models = np.unique(states.group // STAGES)
    new = (models[:, None] * STAGES + np.arange(STAGES)).ravel()
    step = float(fineness(pick(model.group_laws(), new)).min()) if model else reach
    if practice:
        step = min(step, *(practice.curves[m].age_at(0.7) / 24 for m in models))
    grid = Grid(reach, int(within(np.ceil(reach / step), FEWEST_STEPS, MOST_STEPS)))

    ageless = not practice and (model is None or model.constant)
    band = np.zeros(len(states)) if ageless else np.minimum(np.floor(states.age / step), 999_999)
    _, first, of_state = np.unique(states.group * 1e6 + band, return_index=True, return_inverse=True)
    age = totals(of_state, states.weight * states.age, len(first)) / totals(of_state, states.weight, len(first))
    group = np.append(new, states.group[first])
    ages = np.append(np.zeros(len(new)), age)[:, None] + grid.x
    habit = practice.hazard(group // STAGES, ages) if practice else np.zeros(ages.shape)
    follows = np.searchsorted(new, group + (group % STAGES < STAGES - 1))
    return _Cells(grid, group, ages, habit - habit[:, :1], len(new), follows, of_state + len(new))


class _Lookup:
    """Reads a table of the cells at each state's distances."""

    def __init__(self, cells: _Cells, states: States, distance: Floats) -> None:
        place = distance[states.slot] / cells.grid.step
        below = np.minimum(place.astype(np.intp), cells.grid.steps - 1)
        self._index, self._share = below + cells.of_state[:, None] * (cells.grid.steps + 1), place - below
        self._states, self._size = states, cells.ages.size

    def by_slot(self, table: Floats) -> Floats:
        low = table.ravel()[self._index]
        values = (low + self._share * (table.ravel()[self._index + 1] - low)) * self._states.weight[:, None]
        if len(self._states) == self._states.slots:
            return values
        return np.add.reduceat(values, np.searchsorted(self._states.slot, np.arange(self._states.slots)))

    def summing(self) -> Any:
        """The matrix that turns a flat table into the total of all slots for each period."""
        weight, periods = self._states.weight[:, None], self._index.shape[1]
        values = np.hstack([weight * (1 - self._share), weight * self._share]).ravel()
        where = (np.tile(np.arange(periods), 2 * len(weight)), np.hstack([self._index, self._index + 1]).ravel())
        return sparse.coo_array((values, where), shape=(periods, self._size)).tocsr()


def _best_fit(cells: _Cells, model: LifeModel | None) -> tuple[Floats, Floats, Floats]:
    """Tables of the expected replacements N, the breakdowns among them, and the expectation of N(N+1)/2."""
    grid, hazard = cells.grid, cells.hazard(cells.laws(model))
    ended = -np.expm1(-hazard - cells.habit)
    share = ratio(rises(hazard), rises(hazard + cells.habit), 0)
    kernel = grid.kernel(ended)
    count = cells.onward(kernel, grid.forward(ended))
    broken = cells.onward(kernel, grid.forward(np.cumsum(rises(ended) * share, axis=-1)))
    tables = [grid.back(spectrum) for spectrum in (count, broken, cells.onward(kernel, count))]
    for table in tables:
        table[:, 0] = 0
    return tables[0], tables[1], tables[2]


def expected(
    states: States, distance: Floats, model: LifeModel | None, practice: Practice | None
) -> tuple[Floats, Floats]:
    """Each slot's expected replacements and breakdowns over its `distance`."""
    if not distance.any():
        return np.zeros(len(distance)), np.zeros(len(distance))
    cells = _cells(states, float(distance.max()), model, practice)
    lookup, (count, broken, _) = _Lookup(cells, states, distance[:, None]), _best_fit(cells, model)
    return lookup.by_slot(count)[:, 0], lookup.by_slot(broken)[:, 0]


def demand(
    slots: Slots,
    states: States,
    days: Floats,
    model: LifeModel | None,
    practice: Practice | None,
    usage_sd: tuple[float, float] | None,
) -> Demand:
    """Replacements up to each of `days`. `usage_sd` is the relative doubt on usage: the fleet's, and each vehicle's.

    Without it, `doubt` is not worked out, which is most of the work.
    """
    distance = slots.rate[:, None] * days
    if not distance.any() or not (model or practice):
        return Demand.nothing(len(days))
    cells = _cells(states, float(distance.max()) * (1 + _NUDGE), model, practice)
    lookup, (count, broken, pairs) = _Lookup(cells, states, distance), _best_fit(cells, model)
    own, summing = both(lookup.by_slot(count)), lookup.summing()
    mean = own.sum(axis=1)
    so_far = np.maximum(2 * (summing @ pairs.ravel()) - mean[1] - (own[1] ** 2).sum(axis=0), 0)
    # Within a period, a slot's count lies between a single trial and a Poisson, as its lives are regular or not.
    irregular = _irregularity(model)
    within = np.maximum(own[0] * (1 - own[0] * (1 - irregular)), irregular * own[0]).sum(axis=0)
    within[0] = so_far[0]
    result = Demand(mean, both(summing @ broken.ravel()), np.stack([within, so_far]), np.zeros(mean.shape))
    if usage_sd is None:
        return result

    more = both(_Lookup(cells, states, distance * (1 + _NUDGE)).by_slot(count))
    doubt = usage_variance(slots.vehicle, (more - own) / _NUDGE, usage_sd)
    return replace(result, doubt=doubt + _fit_variance(cells, summing, mean, model, practice))


def usage_variance(vehicle: Ints, response: Floats, usage_sd: tuple[float, float]) -> Floats:
    """`response` is each slot's change of demand for a relative change of usage, with slots on its middle axis."""
    by_vehicle = np.add.reduceat(response, np.flatnonzero(np.diff(vehicle, prepend=-1)), axis=1)
    return (usage_sd[0] * by_vehicle.sum(axis=1)) ** 2 + usage_sd[1] ** 2 * (by_vehicle**2).sum(axis=1)


def _irregularity(model: LifeModel | None) -> float:
    """The squared coefficient of variation of a life."""
    if model is None or model.constant:
        return 1.0
    lives = model.law().quantile((np.arange(200) + 0.5) / 200)
    return float(lives.var() / lives.mean() ** 2)


def _fit_variance(
    cells: _Cells, summing: Any, mean: Floats, model: LifeModel | None, practice: Practice | None
) -> Floats:
    """The mean squared change of demand when the laws are drawn from their uncertainty."""
    draws = len(model.draws) if model else 2
    swing = np.exp((-1.0) ** np.arange(draws) / practice.replacements**0.5) if practice else np.ones(draws)
    laws = cells.laws(model, model.draws if model else None)
    batch, found = max(1, _BATCH // cells.ages.size), []
    for start in range(0, draws, batch):
        some = slice(start, start + batch)
        ended = -np.expm1(-swing[some, None, None] * cells.habit - cells.hazard(laws and pick(laws, some)))
        count = cells.grid.back(cells.onward(cells.grid.kernel(ended), cells.grid.forward(ended)))
        found += [summing @ table.ravel() for table in count]
    return ((both(np.vstack(found)) - mean[:, None]) ** 2).mean(axis=1)
