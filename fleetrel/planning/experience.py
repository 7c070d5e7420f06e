"""All that a forecast needs to know about one component's past, and nothing about any other component."""

from dataclasses import dataclass, replace

import numpy as np

from fleetrel.arrays import Bools, Floats, Ints
from fleetrel.dates import YEAR
from fleetrel.history.lives import RUNNING, Lives
from fleetrel.planning.model import stage_of
from fleetrel.planning.slots import Slots

HALF_YEAR = YEAR / 2
MARKS = 7  # the as-of date and the six half-years before it


@dataclass(frozen=True, eq=False)
class Experience:
    """Arrays are by vehicle, with distances in the component's unit."""

    lives: Lives
    model: Ints
    models: int  # the last number stands for every model that has no records
    members: Bools
    metered: Bools
    start: Floats  # the total at which records begin
    totals: Floats  # at each mark, the newest first, and no later than the log's end
    today: float
    law: str | None

    @property
    def unwatched(self) -> Floats:
        """What each vehicle had run before its first record; infinite where its meter does not tell."""
        return np.where(self.metered, self.start, np.inf)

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

    def lives_at(self, mark: int) -> Lives:
        """The lives as they stood at an earlier mark."""
        lives = self.lives.take((self.lives.start_day <= self.day(mark)) & self.watched(mark)[self.lives.vehicle])
        running = lives.end_day > self.day(mark)
        age = np.maximum(self.totals[mark][lives.vehicle] - lives.start, lives.entry)
        return replace(lives, life=np.where(running, age, lives.life), ending=np.where(running, RUNNING, lives.ending))

    def slots(self, lives: Lives, totals: Floats, rate: Floats, among: Bools) -> Slots:
        """The parts running on the `among` vehicles, when these have run `totals`."""
        parts = lives.take((lives.ending == RUNNING) & among[lives.vehicle])
        v = parts.vehicle
        total = np.nan_to_num(totals[v])
        # A vehicle with no record at all is watched from now on.
        start = np.where(np.isnan(parts.start), total, parts.start)
        return Slots(
            vehicle=v,
            position=parts.position,
            model=self.model[v],
            stage=stage_of(parts.order),
            age=np.maximum(total - start, 0),
            age_known=parts.age_known,
            unwatched=np.where(self.metered[v] & np.isfinite(totals[v]), start, np.inf),
            total=total,
            rate=rate[v],
        )
