"""From one part's cost rates to money a year on the chosen vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.maintenance.advice.plan_lives import Life
from fleetrel.analysis.maintenance.advice.recommended import PartAdvice, running_parts
from fleetrel.common.arrays import Floats
from fleetrel.common.dates import YEAR
from fleetrel.planning.lifemodel.model import STAGES
from fleetrel.planning.policy.best_age import Saving

ByStage = Sequence[float | None]


@dataclass(frozen=True)
class Worth(Saving):
    share: float = 0.0  # of the cost that it is saved on


def yearly_distance(fleet: Fleet) -> Floats:
    """By vehicle, in its own unit: none for one that is not chosen, and by the chance that it is still there."""
    times = fleet.times
    return np.nan_to_num(times.rate) * times.presence * (fleet.selected & times.active) * YEAR


def yearly_use(fleet: Fleet, part: PartAdvice, distance: Floats) -> Floats:
    """By stage: how far all such parts together run in a year, on their own clock. `distance` is `yearly_distance`."""
    vehicles = np.flatnonzero(part.vehicles)
    if part.subject.by_calendar:
        use = fleet.times.presence[vehicles] * fleet.selected[vehicles] * YEAR
    else:
        use = distance[vehicles]
    return np.asarray(use @ running_parts(fleet, part.history)[vehicles])


def change_worth(
    fleet: Fleet, part: PartAdvice, every: ByStage, every_days: ByStage, base: float | None = None
) -> Worth | None:
    """What the advice saves in a year on other intervals; None where the log cannot tell.

    Of two limits the earlier counts, at the vehicles' mean use. With neither, that life runs to failure. `base` is that
    of the steps which `every` goes by.
    """
    if not part.lives or part.missing_costs or part.subject.unpriced_habit:
        return None
    use = yearly_use(fleet, part, yearly_distance(fleet))
    rates = fleet.times.rate[part.vehicles]
    per_day = float(rates[rates > 0].mean()) if (rates > 0).any() else np.nan
    cost, gain = np.zeros(1), np.zeros(1)
    for stage in range(STAGES):
        other = _rates(part, part.lives[stage], every[stage], every_days[stage], base, per_day)
        cost = cost + use[stage] * other
        gain = gain + use[stage] * (other - part.advised_rates[stage])
    saving = Saving.of(gain, part.subject.failures)
    share = saving.expected / float(cost.mean()) if cost.any() else 0.0
    return Worth(saving.expected, saving.low, saving.high, saving.chance, share)


def _rates(
    part: PartAdvice, life: Life, every: float | None, every_days: float | None, base: float | None, per_day: float
) -> Floats:
    distance, days = every or np.inf, every_days or np.inf
    if part.subject.by_calendar:
        age = np.fmin(days, distance / per_day)
        return life.in_steps(1.0, max(round(age), 1) if age < np.inf else 0)
    if base and every and not days * per_day < every:
        return life.in_steps(base, max(round(every / base), 1))
    age = np.fmin(distance, days * per_day)
    return life.curves.at(float(age)) if age < np.inf else life.curves.unplanned
