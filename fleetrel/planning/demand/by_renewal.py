"""The replacements that the life model expects, with their variance.

A slot is one place for a part on one vehicle. Its part is replaced when it fails or when the workshop changes it early,
and the same then befalls the next part. With F(x) the chance that the present part has gone within a distance x, the
expected number of replacements within x is the renewal equation

    N(x) = F(x) + the integral over u from 0 to x of N_new(x - u) dF(u)

where N_new is N for the new part that follows. The work has three steps:

1. `Rows.of` sorts the slots into rows, by law and age, so that a large fleet has no more equations than a small one.
2. `Rows.solve` solves the equation for every row, on a grid of distances. That gives a table: (rows, grid points).
3. `Lookup` reads each slot from that table, at the distance that it will have run by the end of each period.

A stage is a life number: first, second or later. A cohort is parts that are alike, and a group is one stage of one
cohort, numbered cohort * STAGES + stage. `Slots` are the parts in service, and `States` give each its age and its
group; a part of unknown age has several states, with weights. The `life_model` has each group's law of failure, and the
workshop's `practice` the hazard of being changed early. Either may be None. "Distance" is on the part's own clock: km,
miles, hours or days.

`Ahead` has the periods to forecast, and each slot's days in service up to each "edge": a day on which a period starts
or ends. A period's count is N at its end less N at its start. A slot counts by its `presence`, the chance that its
vehicle is still in the fleet.

For example, a part that fails at random every 50,000 km has F(x) = 1 - exp(-x / 50,000), and the equation gives
N(x) = x / 50,000. Ten slots that each run 30,000 km then need 6 parts, with a variance of 6.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetrel.common.arrays import Floats, ratio, rises, starts
from fleetrel.life.laws import Law
from fleetrel.planning.demand.periods import Ahead
from fleetrel.planning.demand.renewal_table import Lookup, Rows
from fleetrel.planning.lifemodel.model import LifeModel, pick
from fleetrel.planning.lifemodel.preventive_hazard import PreventiveHazard
from fleetrel.planning.lifemodel.slots import Slots, States

_COARSENING = 3  # a third of the rows and of the points serve where only the spread between forecasts is wanted
_BATCH = 14_000  # grid values worked on at once: few enough for their memory to be reused, and to stay in the cache
_MORE_USAGE = 0.1  # the change of usage by which its effect is measured


@dataclass(frozen=True)
class UsageSd:
    """By how much next year's usage may differ from what is expected, as a share of it."""

    of_fleet: float = 0.0
    of_vehicle: float = 0.0


@dataclass(frozen=True, eq=False)
class Demand:
    """Replacements. Each array has one value for each period."""

    mean: Floats
    breakdowns: Floats  # those of them that follow a failure
    chance_variance: Floats  # what would be left if the laws, the usage and the fleet were known
    parameter_variance: Floats  # what comes from not knowing them

    @classmethod
    def nothing(cls, periods: int) -> Self:
        return cls(np.zeros(periods), np.zeros(periods), np.zeros(periods), np.zeros(periods))

    @property
    def variance(self) -> Floats:
        return self.chance_variance + self.parameter_variance

    def plus(self, other: "Demand") -> "Demand":
        """With that of other vehicles."""
        return Demand(
            self.mean + other.mean,
            self.breakdowns + other.breakdowns,
            self.chance_variance + other.chance_variance,
            self.parameter_variance + other.parameter_variance,
        )

    def times(self, factor: float) -> "Demand":
        """When each replacement counts `factor` times."""
        return Demand(
            self.mean * factor,
            self.breakdowns * factor,
            self.chance_variance * factor**2,
            self.parameter_variance * factor**2,
        )

    def mixed_with(self, other: "Demand", weight: float) -> "Demand":
        """When `other` is right with a chance of `weight`. The gap between the two adds to the variance."""

        def mix(first: Floats, second: Floats) -> Floats:
            return (1 - weight) * first + weight * second

        gap_variance = weight * (1 - weight) * (self.mean - other.mean) ** 2
        return Demand(
            mix(self.mean, other.mean),
            mix(self.breakdowns, other.breakdowns),
            mix(self.chance_variance, other.chance_variance),
            mix(self.parameter_variance, other.parameter_variance) + gap_variance,
        )


def demand(
    slots: Slots,
    states: States,
    ahead: Ahead,
    life_model: LifeModel | None,
    practice: PreventiveHazard | None,
    usage_sd: UsageSd | None,
) -> Demand:
    """The replacements in each period ahead. Without `usage_sd`, the costly `parameter_variance` is left at zero."""
    periods = ahead.periods
    distance = slots.rate[:, None] * ahead.days  # (slots, edges of the periods)
    if not distance.any() or not (life_model or practice):
        return Demand.nothing(len(periods))
    rows = Rows.of(states, float(distance.max()) * (1 + _MORE_USAGE), life_model, practice)
    count_table, breakdown_table, square_table = _tables(rows, life_model)

    lookup = Lookup(rows, states, distance)
    by_slot = periods.within(lookup.by_slot(count_table))  # (slots, periods)
    fleet_total = lookup.summing(ahead.presence)
    mean = ahead.presence @ by_slot
    breakdowns = periods.within(fleet_total @ breakdown_table.ravel())

    # For a period that starts today, a slot's variance is E[N^2] - E[N]^2.
    from_today = periods.at_end(fleet_total @ square_table.ravel()) - ahead.presence @ by_slot**2
    # For a later one, a slot with a mean of m has about max(m - (1 - c) m^2, c m), where c is the irregularity. Random
    # lives (c = 1) give a Poisson count's m. Lives that are all alike (c = 0) give a single trial's m (1 - m).
    irregularity = _irregularity(life_model)
    later = ahead.presence @ np.maximum(by_slot * (1 - by_slot * (1 - irregularity)), irregularity * by_slot)
    chance_variance = np.where(periods.start == 0, np.maximum(from_today, 0), later)
    if usage_sd is None:
        return Demand(mean, breakdowns, chance_variance, np.zeros(len(periods)))

    with_more_usage = periods.within(Lookup(rows, states, distance * (1 + _MORE_USAGE)).by_slot(count_table))
    response = (with_more_usage - by_slot) / _MORE_USAGE
    first_slots = np.flatnonzero(starts(slots.vehicle))
    of_vehicles = vehicle_variance(
        np.add.reduceat(by_slot, first_slots),
        np.add.reduceat(response, first_slots),
        ahead.presence[first_slots],
        usage_sd,
    )
    of_fit = _variance_of_fit(states, distance, ahead, life_model, practice)
    return Demand(mean, breakdowns, chance_variance, of_vehicles + of_fit)


def expected(
    states: States, distance: Floats, life_model: LifeModel | None, practice: PreventiveHazard | None
) -> Floats:
    """Each slot's expected replacements over its `distance`, and nothing more."""
    if not distance.any() or not (life_model or practice):
        return np.zeros(len(distance))
    rows = Rows.of(states, float(distance.max()), life_model, practice)
    table = rows.count_table(rows.failure_hazard(rows.laws(life_model)) + rows.preventive_hazard)
    return Lookup(rows, states, distance[:, None]).by_slot(table)[:, 0]


def vehicle_variance(count: Floats, response: Floats, presence: Floats, usage_sd: UsageSd) -> Floats:
    """The variance from not knowing how far each vehicle will run, nor whether it is still there.

    `count` and `response` are (vehicles, periods): the expected replacements, and their slope against relative usage.
    """
    of_usage = (usage_sd.of_fleet * (presence @ response)) ** 2 + usage_sd.of_vehicle**2 * (presence @ response**2)
    return np.asarray(of_usage + (presence * (1 - presence)) @ count**2)


def _tables(rows: Rows, life_model: LifeModel | None) -> tuple[Floats, Floats, Floats]:
    """At the best fit: the expected replacements E[N], the expected breakdowns among them, and E[N^2]."""
    grid, failure_hazard = rows.grid, rows.failure_hazard(rows.laws(life_model))
    hazard = failure_hazard + rows.preventive_hazard
    gone = -np.expm1(-hazard)
    # In each step of the grid, the parts that go are failures in proportion to the two hazards.
    failed = np.cumsum(rises(gone) * ratio(rises(failure_hazard), rises(hazard), 0), axis=-1)

    ending = grid.kernel(gone)
    count = rows.solve(ending, grid.forward(gone))
    breakdowns = rows.solve(ending, grid.forward(failed))
    # Let each replacement count itself and all later ones. That sums to N + (N - 1) + ... + 1 = N (N + 1) / 2, which so
    # obeys the same equation, with N as the reward.
    triangle = rows.solve(ending, count)
    return rows.table(count), rows.table(breakdowns), rows.table(2 * triangle - count)


def _variance_of_fit(
    states: States, distance: Floats, ahead: Ahead, life_model: LifeModel | None, practice: PreventiveHazard | None
) -> Floats:
    """By period: how far the fleet's count moves under laws drawn from the fit's uncertainty, as a mean square."""
    rows = Rows.of(states, float(distance.max()), life_model, practice, _COARSENING)
    fleet_total = Lookup(rows, states, distance).summing(ahead.presence)

    def counts(laws: Law | None, practice_factor: Floats) -> Floats:
        """(draws, periods)."""
        tables = rows.count_table(rows.failure_hazard(laws) + practice_factor[:, None, None] * rows.preventive_hazard)
        return ahead.periods.within((fleet_total @ tables.reshape(len(tables), -1).T).T)

    draws = len(life_model.draws) if life_model else 2
    practice_factor = np.ones(draws)
    if practice:  # estimated from n replacements, its hazard has a relative error of 1 / sqrt(n): up and down in turn
        practice_factor = np.exp(np.resize([1, -1], draws) / practice.replacements**0.5)
    laws = rows.laws(life_model, life_model.draws if life_model else None)
    at_once = max(1, _BATCH // rows.ages.size)
    batches = [slice(first, first + at_once) for first in range(0, draws, at_once)]
    by_draw = np.vstack([counts(pick(laws, batch) if laws else None, practice_factor[batch]) for batch in batches])
    at_best_fit = counts(rows.laws(life_model), np.ones(1))
    return np.asarray(((by_draw - at_best_fit) ** 2).mean(axis=0))


def _irregularity(life_model: LifeModel | None) -> float:
    """The variance of a life over its squared mean: 1 for random failures, and near 0 for lives that are all alike."""
    if life_model is None or life_model.constant:
        return 1.0
    lives = life_model.law().quantile((np.arange(200) + 0.5) / 200)
    return float(lives.var() / lives.mean() ** 2)
