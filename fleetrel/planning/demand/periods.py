"""The spans of time that a forecast is asked for, and how long each slot serves in them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fleetrel.common.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Periods:
    """Each runs from after `start` to the end of `end`, in days after the as-of date. They may overlap."""

    start: Floats
    end: Floats

    @classmethod
    def up_to(cls, days: Floats) -> Self:
        """From the as-of date to each of `days`."""
        return cls(np.zeros(len(days)), np.asarray(days, dtype=float))

    def __len__(self) -> int:
        return len(self.end)

    @cached_property
    def edges(self) -> Floats:
        """Every day on which a period starts or ends, rising from 0. Running totals are worked out for these."""
        return np.unique(np.concatenate([[0.0], self.start, self.end]))

    @cached_property
    def _places(self) -> tuple[Ints, Ints]:
        return np.searchsorted(self.edges, self.start), np.searchsorted(self.edges, self.end)

    def within(self, running_total: Floats) -> Floats:
        """What each period adds to a total that is given at the edges: (..., edges) -> (..., periods)."""
        first, last = self._places
        return np.maximum(running_total[..., last] - running_total[..., first], 0)

    def at_end(self, running_total: Floats) -> Floats:
        """(..., edges) -> (..., periods)."""
        return running_total[..., self._places[1]]


@dataclass(frozen=True, eq=False)
class Ahead:
    """The service that lies ahead of some slots."""

    periods: Periods
    # (slots, edges): the days of use up to each edge. They stand still before a delivery and after a retirement, and
    # a day of a busy season counts for more than one. Times a slot's rate, they are its distance.
    days: Floats
    presence: Floats  # (slots,): the chance that the slot's vehicle is still in the fleet

    @classmethod
    def throughout(cls, periods: Periods, slots: int) -> Self:
        """For slots that are surely there, and stay."""
        return cls(periods, np.tile(periods.edges, (slots, 1)), np.ones(slots))
