"""All that a life model needs to know about one component's past, and nothing about any other component."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrel.common.arrays import Bools, Floats, Ints
from fleetrel.common.dates import YEAR
from fleetrel.history.lives import RUNNING, Lives
from fleetrel.records.kinds import CLOCKS

HALF_YEAR = YEAR / 2
MARKS = 7  # the as-of date and the six half-years before it
METER, CALENDAR = CLOCKS
_SHORTEST_DAYS = 0.5  # the life of a part that was fitted and failed on one day


@dataclass(frozen=True, eq=False)
class VehicleDates:
    """Days by vehicle; NaN where the log has no dates."""

    born: Floats  # when its total was zero
    first: Floats  # when observation began
    last: Floats  # up to which its present parts count as survivors


@dataclass(frozen=True, eq=False)
class ComponentLog:
    """Arrays are by vehicle, with distances in the component's unit, or in days after `in_days`."""

    lives: Lives
    supplier: Ints  # by life: whose part it was; 0 is "not recorded"
    vehicle_model: Ints
    vehicle_models: int  # the last number stands for every model that has no records
    depot: Ints
    depots: int  # likewise
    members: Bools
    metered: Bools
    start: Floats  # the total at which records begin
    totals: Floats  # (marks, vehicles): at each mark, the newest first, and no later than the log's end
    now: Floats  # the total on the as-of date
    rate: Floats  # use per day from now on
    pace: Floats  # use per day so far
    dates: VehicleDates
    today: float
    law: str | None = None
    clock: str | None = None  # as declared; None leaves it to the data
    inspected: bool | None = None  # likewise
    logged_as_planned: bool = False  # its failures are logged at about the cost of a planned replacement

    @property
    def unwatched(self) -> Floats:
        """What each vehicle had run before its first record; infinite where its meter does not tell."""
        return np.where(self.metered, self.start, np.inf)

    @cached_property
    def fitted_day(self) -> Floats:
        """By life. It is minus infinity or NaN where the day is not known."""
        lives = self.lives
        return np.where((lives.order == 1) & lives.age_known, self.dates.born[lives.vehicle], lives.start_day)

    @property
    def dated(self) -> bool:
        """Whether the lives can be told in days."""
        return bool(np.isfinite(self.dates.born[self.lives.vehicle[self.lives.observed > 0]]).all())

    def day(self, mark: int) -> float:
        return self.today - mark * HALF_YEAR

    def distance(self, since: int, until: int) -> Floats:
        return np.nan_to_num(self.totals[until] - self.totals[since]).clip(min=0) * self.members

    def ended(self, since: int, until: int) -> tuple[Ints, Ints]:
        """The vehicle and the ending of each life that ended between two marks."""
        lives = self.lives
        rows = np.flatnonzero((lives.end_day > self.day(since)) & (lives.end_day <= self.day(until)))
        rows = rows[lives.life[rows] > lives.entry[rows]]
        return lives.vehicle[rows], lives.ending[rows]

    def watched(self, mark: int) -> Bools:
        return self.members & (self.totals[mark] > self.start)

    def at_mark(self, mark: int) -> "ComponentLog":
        """The log with its lives and `now` as they stood at an earlier mark."""
        begun = (self.lives.start_day <= self.day(mark)) & self.watched(mark)[self.lives.vehicle]
        lives = self.lives.take(begun)
        running = lives.end_day > self.day(mark)
        age = np.maximum(self.totals[mark][lives.vehicle] - lives.start, lives.entry)
        lives = replace(lives, life=np.where(running, age, lives.life), ending=np.where(running, RUNNING, lives.ending))
        return replace(self, lives=lives, supplier=self.supplier[begun], now=self.totals[mark])

    def with_ending(self, rows: Bools, ending: int) -> "ComponentLog":
        return replace(self, lives=replace(self.lives, ending=np.where(rows, ending, self.lives.ending)))

    @cached_property
    def in_days(self) -> "ComponentLog":
        """The same log by the calendar: a vehicle's total is its age in days."""
        lives, born = self.lives, self.dates.born
        vehicle, first_life = lives.vehicle, lives.order == 1
        opening = self.dates.first - born
        end = np.where(lives.ending == RUNNING, self.dates.last[vehicle], lives.end_day) - born[vehicle]
        with np.errstate(all="ignore"):
            end = np.where(np.isfinite(end), end, (lives.start + lives.life) / self.pace[vehicle])
        start = np.where(first_life, np.where(lives.age_known, 0.0, opening[vehicle]), np.roll(end, 1))
        entry = np.where(first_life & lives.age_known, opening[vehicle], 0.0)
        # A life that the meter cannot use stays out, so that the two clocks are judged on the same failures.
        life = np.where(lives.observed > 0, np.fmax(end - start, entry + _SHORTEST_DAYS), entry)
        marks = np.array([np.minimum(self.day(mark), self.dates.last) - born for mark in range(MARKS)])
        daily = np.ones(len(born))
        return replace(
            self,
            lives=replace(lives, start=start, entry=entry, life=life),
            start=opening,
            totals=np.maximum(marks, opening),
            now=self.today - born,
            rate=daily,
            pace=daily,
        )
