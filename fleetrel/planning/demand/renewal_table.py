"""The renewal equation for many parts at once, solved as a table of (rows, grid points). See `by_renewal`."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from fleetrel.common.arrays import Array, Floats, Ints, starts, totals, within
from fleetrel.life.laws import Law
from fleetrel.planning.lifemodel.model import STAGES, LifeModel, next_group, pick
from fleetrel.planning.lifemodel.preventive_hazard import PreventiveHazard
from fleetrel.planning.lifemodel.renewal import Grid, accumulate, fineness
from fleetrel.planning.lifemodel.slots import States

FEWEST_STEPS, MOST_STEPS = 32, 2048  # of the grid
STEPS_TO_PLANNED_AGE = 24  # the median one, so that a set interval stays sharp
_BANDS = 1_000_000  # of age, each a grid step wide. A group and a band pack into one key: group * _BANDS + band


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of the tables. First come the new parts: each stage of each cohort that replacements come from.

    Then come the parts in service: one row for all the states of one group whose ages lie within a grid step.
    """

    grid: Grid
    group: Ints  # (rows,)
    ages: Floats  # (rows, grid points): the row's age now, plus each distance on the grid
    preventive_hazard: Floats  # (rows, grid points): cumulative, from the row's age on
    new_rows: int
    next_row: Ints  # (rows,): the new part that takes its place
    row_of_state: Ints

    @classmethod
    def of(
        cls,
        states: States,
        longest: float,
        life_model: LifeModel | None,
        practice: PreventiveHazard | None,
        coarsening: int = 1,
    ) -> Self:
        groups = np.unique(states.group)
        cohorts = np.unique(next_group(life_model, groups) // STAGES)
        new_groups = (cohorts[:, None] * STAGES + np.arange(STAGES)).ravel()
        step = _grid_step(np.union1d(groups, new_groups), longest, life_model, practice) * coarsening
        grid = Grid(longest, int(within(np.ceil(longest / step), FEWEST_STEPS // coarsening, MOST_STEPS)))

        band = np.zeros(len(states))
        if practice or (life_model and not life_model.constant):  # otherwise age does not matter
            band = np.minimum(np.floor(states.age / step), _BANDS - 1)
        _, first, row = np.unique(states.group * _BANDS + band, return_index=True, return_inverse=True)
        mean_age = totals(row, states.weight * states.age, len(first)) / totals(row, states.weight, len(first))

        group = np.append(new_groups, states.group[first])
        ages = np.append(np.zeros(len(new_groups)), mean_age)[:, None] + grid.x
        preventive = practice.hazard(group // STAGES, ages) if practice else np.zeros(ages.shape)
        return cls(
            grid=grid,
            group=group,
            ages=ages,
            preventive_hazard=preventive - preventive[:, :1],
            new_rows=len(new_groups),
            next_row=np.searchsorted(new_groups, next_group(life_model, group)),
            row_of_state=row + len(new_groups),
        )

    def laws(self, life_model: LifeModel | None, draws: Floats | None = None) -> Law | None:
        """Each row's law at the best fit, with parameters (rows, 1); or for some `draws`, (draws, rows, 1)."""
        return pick(life_model.group_laws(draws), np.s_[..., self.group, None]) if life_model else None

    def failure_hazard(self, laws: Law | None) -> Floats:
        """The cumulative hazard of failure from each row's age on: log R(age) - log R(age + x)."""
        if laws is None:
            return np.zeros(self.ages.shape)
        log_reliability = laws.log_reliability(self.ages)
        hazard: Floats = log_reliability[..., :1] - log_reliability
        # Past any believable age, the difference of two huge numbers would be noise: such a part fails at once.
        hazard[log_reliability[..., 0] < -1e9] = 1e3 * np.arange(self.grid.steps + 1)
        return hazard

    def solve(self, ending: Array, reward: Array) -> Array:
        """The renewal equation, total = reward + ending * (the next part's total), for every row.

        All three are Fourier transforms, which turn the integral into that product. `ending` is the transform of dF,
        from `Grid.kernel`. `reward`, from `Grid.forward`, is that of what the row's own part adds to the total: to
        count replacements, F itself.
        """
        by_stage = [np.s_[..., stage : self.new_rows : STAGES, :] for stage in range(STAGES)]
        stage_totals = accumulate([ending[stage] for stage in by_stage], [reward[stage] for stage in by_stage])
        new_totals = np.stack(stage_totals, axis=-2).reshape(*reward.shape[:-2], self.new_rows, -1)
        total = new_totals.take(self.next_row, axis=-2)
        total *= ending
        total += reward
        return total

    def count_table(self, hazard: Floats) -> Floats:
        """N(x), for parts that go at the cumulative `hazard`: (..., rows, grid points)."""
        gone = -np.expm1(-hazard)
        return self.table(self.solve(self.grid.kernel(gone), self.grid.forward(gone)))

    def table(self, transform: Array) -> Floats:
        values = self.grid.back(transform)
        values[..., 0] = 0  # no distance, no replacement
        return values


def _grid_step(groups: Ints, longest: float, life_model: LifeModel | None, practice: PreventiveHazard | None) -> float:
    """A step that resolves the sharpest of the groups' laws and of the practice's curves."""
    step = float(fineness(pick(life_model.group_laws(), groups)).min()) if life_model else longest
    if practice:
        median_ages = [practice.curves[cohort].age_at(np.log(2)) for cohort in np.unique(groups // STAGES)]
        step = min(step, min(median_ages) / STEPS_TO_PLANNED_AGE)
    return step


class Lookup:
    """Reads tables at each state's row and its slot's distances (slots, edges), interpolating linearly."""

    def __init__(self, rows: Rows, states: States, distance: Floats) -> None:
        place = distance[states.slot] / rows.grid.step
        point_below = np.minimum(place.astype(np.intp), rows.grid.steps - 1)
        self._states, self._table_size = states, rows.ages.size
        # Both (states, edges): the place in the flattened table, and the share of the way to the next one.
        self._below = rows.row_of_state[:, None] * (rows.grid.steps + 1) + point_below
        self._share = place - point_below

    def by_slot(self, table: Floats) -> Floats:
        """(slots, edges)."""
        states, below, above = self._states, table.ravel()[self._below], table.ravel()[self._below + 1]
        by_state = (below + self._share * (above - below)) * states.weight[:, None]
        if len(states) == states.slots:
            return by_state
        return np.add.reduceat(by_state, np.flatnonzero(starts(states.slot)))

    def summing(self, presence: Floats) -> Any:
        """The sparse matrix that turns a flattened table into the total of all slots at each edge."""
        weight = self._states.weight * presence[self._states.slot]
        values = np.hstack([(1 - self._share.T) * weight, self._share.T * weight])  # (edges, 2 * states)
        places = np.hstack([self._below.T, self._below.T + 1])
        edges, in_a_row = values.shape
        matrix = (values.ravel(), places.ravel(), in_a_row * np.arange(edges + 1))
        return sparse.csr_array(matrix, shape=(edges, self._table_size))
