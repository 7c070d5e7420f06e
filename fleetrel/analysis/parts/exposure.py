"""What the fleet ran in each past month: the exposure that rates and seasons are measured against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.arrays import Floats, Ints, ratio
from fleetrel.common.dates import MONTH, to_day
from fleetrel.history.components import History
from fleetrel.planning.demand.seasons import NO_SEASON, Season, find_seasons

MOST_MONTHS = 121  # the oldest holds everything before it too
SEASON_MONTHS = 96
_READING_WORTH = 10  # a vehicle's distance in a month varies by about a third, as a count of 10 does


@dataclass(frozen=True, eq=False)
class Groups:
    """The vehicles of one model at one depot are a group."""

    of_vehicle: Ints
    model: Ints  # by group
    depot: Ints


@dataclass(frozen=True, eq=False)
class Exposure:
    """Of the vehicles that carry some component, on its clock. Months count back from the as-of date, latest first."""

    month_ends: Floats  # (months + 1,): day numbers
    by_vehicle: Floats  # (vehicles, months): distance, or days for a part that ages by the calendar
    days: Floats  # (months,): vehicle-days under watch
    groups: Groups
    by_calendar: bool
    metered: bool  # it goes by a meter, whose use may change

    @cached_property
    def by_month(self) -> Floats:
        return np.asarray(self.by_vehicle.sum(axis=0))

    @cached_property
    def by_group(self) -> Floats:
        total = np.zeros((len(self.groups.model), len(self.days)))
        np.add.at(total, self.groups.of_vehicle, self.by_vehicle)
        return total

    @cached_property
    def season(self) -> Season:
        """Of the distance that a vehicle runs in a day."""
        if not self.metered:
            return NO_SEASON
        as_counts = self.by_month * ratio(_READING_WORTH * self.days.sum() / MONTH, self.by_month.sum(), 0)
        recent = np.s_[None, :SEASON_MONTHS]
        return find_seasons(as_counts[recent], self.days[recent], self.month_ends - MONTH / 2)[1][0]

    def month_of(self, day: Floats) -> Ints:
        return np.minimum((self.month_ends[0] - day) // MONTH, len(self.days) - 1).astype(np.intp)

    def factors(self, season: Season) -> Floats:
        """(months,): the season's mean factor in each."""
        return season.days_between(self.month_ends[1:], self.month_ends[:-1]) / MONTH


def exposure(fleet: Fleet, history: History, by_calendar: bool = False) -> Exposure:
    """Components that are on the same vehicles share it."""

    def gather() -> Exposure:
        month_ends, distance, days = fleet.remember("monthly exposure", lambda: _monthly(fleet))
        days = days * history.members[:, None]
        by_vehicle = days if by_calendar else distance * np.where(history.members, history.scale, 0)[:, None]
        metered = not by_calendar and history.unit != "days"
        return Exposure(month_ends, by_vehicle, days.sum(axis=0), groups(fleet), by_calendar, metered)

    return fleet.remember(("exposure", history.unit, history.members.tobytes(), by_calendar), gather)


def groups(fleet: Fleet) -> Groups:
    def gather() -> Groups:
        pairs = np.column_stack([life_models.model_codes(fleet), life_models.depot_codes(fleet)])
        kinds, of_vehicle = np.unique(pairs, axis=0, return_inverse=True)
        return Groups(of_vehicle.ravel(), model=kinds[:, 0], depot=kinds[:, 1])

    return fleet.remember("model and depot groups", gather)


def _monthly(fleet: Fleet) -> tuple[Floats, Floats, Floats]:
    """The months' ends, and each vehicle's distance (in its own unit) and days under watch in each month."""
    times, today = fleet.times, to_day(fleet.as_of)
    first_day, last_day = times.curves.span
    log_start = np.nanmin(np.append(first_day, times.event_day), initial=today)
    months = int(np.clip(np.ceil((today - log_start) / MONTH), 1, MOST_MONTHS))
    month_ends = today - MONTH * np.arange(months + 1)
    edges = np.append(month_ends[:-1], min(month_ends[-1], log_start))

    # After a vehicle's last record, each day counts by the chance that it is still there. `watched_total` counts the
    # same days in full, and the rest not at all, which would leave the latest months short and their rate too high.
    last_seen = times.last_day[:, None]
    counted = np.fmin(edges, last_seen + times.presence[:, None] * (edges - last_seen))  # (vehicles, edges)
    totals = np.column_stack([times.watched_total(days) for days in counted.T])
    distance = np.nan_to_num(totals[:, :-1] - totals[:, 1:]).clip(min=0)
    last_day = np.where(times.active, np.maximum(last_day, times.watched_day), last_day)
    watched = np.clip(counted, first_day[:, None], last_day[:, None])
    # A vehicle with no odometer runs by its stated usage, whenever it is watched.
    days = np.where(np.isnan(first_day)[:, None], ratio(distance, times.rate[:, None], 0), -np.diff(watched))
    return month_ends, distance, np.nan_to_num(days)
