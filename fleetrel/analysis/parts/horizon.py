"""The months that a forecast covers: counted from the as-of date's day of the month, and by the calendar."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from fleetrel.common.arrays import Floats
from fleetrel.common.dates import add_months, to_day
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input
from fleetrel.planning.demand.periods import Periods

MOST_MONTHS = 120
PAST_MONTHS = 24
WHOLE = 0  # the place among a horizon's periods of the one that covers it all


@dataclass(frozen=True)
class Months:
    """Each runs from the day after one of the `limits`, to the end of the next."""

    limits: tuple[date, ...]

    def __len__(self) -> int:
        return len(self.limits) - 1

    @cached_property
    def first_days(self) -> list[date]:
        return [limit + timedelta(1) for limit in self.limits[:-1]]

    @property
    def last_days(self) -> tuple[date, ...]:
        return self.limits[1:]

    @cached_property
    def edges(self) -> Floats:
        """The limits as day numbers."""
        return np.array([to_day(limit) for limit in self.limits])


@dataclass(frozen=True)
class Horizon:
    as_of: date
    months: int

    def __post_init__(self) -> None:
        if not 1 <= self.months <= MOST_MONTHS:
            raise FleetrelError(Input("months"), f" is {self.months}. Give a number from 1 to {MOST_MONTHS}.")

    @property
    def until(self) -> date:
        return add_months(self.as_of, self.months)

    @cached_property
    def rolling(self) -> Months:
        return Months(tuple(add_months(self.as_of, month) for month in range(self.months + 1)))

    @cached_property
    def calendar(self) -> Months:
        inside = [day for day in self._month_ends(0, self.months) if self.as_of < day < self.until]
        return Months((self.as_of, *inside, self.until))

    @cached_property
    def past(self) -> Months:
        return Months(tuple(add_months(self.as_of, month) for month in range(-PAST_MONTHS, 1)))

    @cached_property
    def calendar_past(self) -> Months:
        """The last of them ends on the as-of date."""
        return Months((*self._month_ends(-PAST_MONTHS, -1), self.as_of))

    @cached_property
    def whole(self) -> Periods:
        return Periods.up_to(np.array([(self.until - self.as_of).days]))

    @cached_property
    def periods(self) -> Periods:
        """The whole, then each rolling month, and then each calendar month."""
        rolling, calendar = self.rolling.edges - to_day(self.as_of), self.calendar.edges - to_day(self.as_of)
        return Periods(
            start=np.concatenate([self.whole.start, rolling[:-1], calendar[:-1]]),
            end=np.concatenate([self.whole.end, rolling[1:], calendar[1:]]),
        )

    @property
    def rolling_periods(self) -> slice:
        return slice(1, 1 + self.months)

    @property
    def calendar_periods(self) -> slice:
        return slice(1 + self.months, None)

    def _month_ends(self, first: int, last: int) -> list[date]:
        """Of the months from `first` to `last` after the as-of date's."""
        start = self.as_of.replace(day=1)
        return [add_months(start, month + 1) - timedelta(1) for month in range(first, last + 1)]
