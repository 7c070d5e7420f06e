"""Two workshop habits that make a log say something other than it seems. Neither needs a fit to be seen.

"Failures" that come at a near-fixed interval are a schedule, and their parts were still working. Preventive
replacements that follow an inspection are of parts that were nearly worn out, and so are ends of life.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.common.arrays import Bools, Floats, Ints
from fleetrel.planning.lifemodel.component_log import CALENDAR, METER, ComponentLog
from fleetrel.records.kinds import FAILURE, PREVENTIVE

FEWEST_REPLACEMENTS = 10
NEAR = 1.15  # an age within this factor of the interval is "at" it
# The share of the failures around the interval that must be at it. A Weibull shape of 7 gives 0.6, and one of 10 gives
# 0.75. The second pair serves where the failures are also logged at the cost of a planned replacement.
SHARP, SHARP_IF_CHEAP = (0.6, 0.75), (0.5, 0.6)
LEAST_CAUGHT = 1 / 3  # of all replacements
# The scatter of the log of the planned ages. Wear with a Weibull shape of 7 gives the first, of 5.6 the second, and of
# 1.4 the last. A workshop that keeps an interval stays under the second, and one that picks parts at random is over 1.
FIXED_SCATTER, LOOSE_SCATTER, RANDOM_SCATTER = 0.17, 0.21, 0.8
_NEIGHBOURS = 20
_INSPECTION, _LOOSE_INTERVAL = "inspection", "loose interval"


@dataclass(frozen=True, eq=False)
class FixedInterval:
    every: float  # the median, in the meter's unit or in days
    clock: str
    replacements: int
    rows: Bools  # by life: logged as a failure, but taken as planned


@dataclass(frozen=True)
class Inspection:
    caught: int  # replaced when found worn
    missed: int  # failed between inspections

    @property
    def breakdown_share(self) -> float:
        return (self.missed + 0.5) / (self.caught + self.missed + 1)


@dataclass(frozen=True, eq=False)
class Habits:
    fixed_interval: FixedInterval | None = None
    inspection: Inspection | None = None
    loose_interval: bool = False  # the planned ages were taken for an interval, but inspection could give them too

    def applied(self, log: ComponentLog) -> ComponentLog:
        """The log with the endings that a life model should take."""
        if self.fixed_interval:
            return log.with_ending(self.fixed_interval.rows, PREVENTIVE)
        if self.inspection:
            return log.with_ending(log.lives.ending == PREVENTIVE, FAILURE)
        return log


def read_habits(log: ComponentLog) -> Habits:
    failures, planned = (int((log.lives.ending == ending).sum()) for ending in (FAILURE, PREVENTIVE))
    practice = _planned_practice(log) if log.inspected is None else None
    if planned and (log.inspected or practice == _INSPECTION):
        return Habits(inspection=Inspection(planned, failures))
    # Where much is logged as planned, failures crowd below that interval without being a schedule themselves.
    # A constant rate that was asked for takes no notice of ages.
    if failures >= max(FEWEST_REPLACEMENTS, planned) and log.law != "exponential":
        fixed_intervals = [
            fixed_interval for clock, on_clock in _clocks(log) if (fixed_interval := _schedule(on_clock, clock))
        ]
        if fixed_intervals:
            return Habits(fixed_interval=max(fixed_intervals, key=lambda fixed_interval: fixed_interval.replacements))
    return Habits(loose_interval=practice == _LOOSE_INTERVAL)


def _clocks(log: ComponentLog) -> list[tuple[str, ComponentLog]]:
    return [(METER, log), (CALENDAR, log.in_days)] if log.dated else [(METER, log)]


def _schedule(log: ComponentLog, clock: str) -> FixedInterval | None:
    """Vehicle models may each have an interval of their own, or only some of them one."""
    lives = log.lives
    failed = lives.ending == FAILURE
    vehicle_model = log.vehicle_model[lives.vehicle]
    busy = np.bincount(vehicle_model[failed & lives.usable], minlength=log.vehicle_models) >= 2 * FEWEST_REPLACEMENTS
    workshop = np.where(busy[vehicle_model], vehicle_model, -1)
    rows = np.zeros(len(lives), dtype=bool)
    for number in (-1, *np.flatnonzero(busy)):
        among = workshop == number
        aged = among & lives.usable
        earliest = _earliest_planned(lives.life[aged & failed], lives.life[aged], log.logged_as_planned)
        if earliest is not None:
            # A part of unknown age most likely went the way of the others.
            rows |= among & failed & ((lives.life >= earliest) | ~lives.age_known)
    if not rows.any():
        return None
    return FixedInterval(float(np.median(lives.life[rows & lives.usable])), clock, int(rows.sum()), rows)


def _earliest_planned(failure_ages: Floats, all_ages: Floats, cheap: bool) -> float | None:
    """The age from which "failures" are planned work; None if they do not crowd at one interval."""
    if len(failure_ages) < FEWEST_REPLACEMENTS:
        return None
    ages = np.sort(failure_ages)
    crowd = np.searchsorted(ages, ages * NEAR**2, "right") - np.arange(len(ages))
    first = int(crowd.argmax())
    at_interval = int(crowd[first])
    interval = float(ages[first + at_interval // 2])
    # Failures long before the interval may be real, and say nothing against it. Parts that outlast it do.
    just_before = first - int(np.searchsorted(ages, interval / NEAR**4))
    failed_later = len(ages) - first - at_interval
    passed_unfailed = int((all_ages > interval).sum() - (ages > interval).sum())
    around = at_interval + just_before + failed_later + passed_unfailed
    surely, at_least = SHARP_IF_CHEAP if cheap else SHARP
    by_chance = special.bdtrc(at_interval - 1, around, surely)
    if at_interval < max(at_least * around, len(ages) / 3) or by_chance > 0.01:
        return None
    scatter = 1.48 * float(np.median(np.abs(np.log(ages[ages > interval / NEAR**2] / interval))))
    return interval / max(float(np.exp(3 * scatter)), NEAR)


def _planned_practice(log: ComponentLog) -> str | None:
    """Inspection, a loosely kept interval, or None where it is clearly no inspection.

    Inspected parts go at ages as scattered as wear is, and at a fixed interval the ages are alike.

    In between, the failures decide. Those that miss an interval are younger than it, while those that slip between
    inspections are of any age. Doubt goes to inspection, as ending one by mistake costs the most.
    """
    lives = log.lives
    planned, failed = (lives.usable & (lives.ending == ending) for ending in (PREVENTIVE, FAILURE))
    if planned.sum() < max(FEWEST_REPLACEMENTS, LEAST_CAUGHT * (planned | failed).sum()):
        return None
    workshop = log.vehicle_model[lives.vehicle] * log.depots + log.depot[lives.vehicle]
    order = np.flatnonzero(planned)[np.lexsort((lives.end_day[planned], workshop[planned]))]
    scatter = min(_scatter(on_clock.lives.life[order], workshop[order]) for _, on_clock in _clocks(log))
    if not FIXED_SCATTER < scatter < RANDOM_SCATTER:
        return None
    planned_ages = np.sort(lives.life[planned])
    failure_ages = lives.life[failed]
    failure_ages = failure_ages[failure_ages > np.median(planned_ages) / 10]  # comebacks aside
    # The chance that a failure came at a lower age than a planned replacement, with two even votes added.
    younger = 1 - np.searchsorted(planned_ages, failure_ages) / len(planned_ages)
    chance = (younger.sum() + 1) / (len(younger) + 2)
    if chance < 0.2:
        return None  # parts go long before they would fail, so not for their wear
    return _INSPECTION if scatter > LOOSE_SCATTER or chance < 0.52 else _LOOSE_INTERVAL


def _scatter(age: Floats, workshop: Ints) -> float:
    """About the sd of the log ages, which come by workshop and then by date.

    Workshops may keep different intervals, and change them over the years. So each age is compared only with the next
    few, and with its own workshop's where there are enough. For normal data, the sd is 1.05 times the median gap.
    """
    log_age, lags = np.log(age), range(1, min(_NEIGHBOURS, max(len(age) // 6, 1)) + 1)
    gaps = np.concatenate([np.abs(log_age[lag:] - log_age[:-lag]) for lag in lags])
    same_workshop = np.concatenate([workshop[lag:] == workshop[:-lag] for lag in lags])
    return 1.05 * float(np.median(gaps[same_workshop] if same_workshop.sum() >= FEWEST_REPLACEMENTS else gaps))
