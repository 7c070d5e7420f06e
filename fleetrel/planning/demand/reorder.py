"""How much to order for one shelf that is reviewed at regular times.

An order placed now must last until the next one arrives: for the lead time and one review period. With D the parts
drawn in that time, the reorder point is the least s with P(D <= s) >= the service level. All amounts are in parts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fleetrel.planning.demand import counts


@dataclass(frozen=True)
class Draw:
    """Parts taken from the shelf over some time, `lot` at once."""

    mean: float
    variance: float
    lot: float = 1.0

    def quantile(self, share: float) -> float:
        return float(counts.quantile(share, self.mean / self.lot, self.variance / self.lot**2)) * self.lot

    def exceeds(self, parts: float) -> float:
        return 1 - float(counts.at_most(parts / self.lot, self.mean / self.lot, self.variance / self.lot**2))

    def during(self, share: float) -> "Draw":
        """The draw in a share of the time, at an even pace."""
        return Draw(self.mean * share, self.variance * share, self.lot)

    def by_chance_alone(self) -> "Draw":
        """The same mean from jobs that come singly, at a rate that is known: a Poisson count of lots."""
        return Draw(self.mean, self.mean * self.lot, self.lot)


@dataclass(frozen=True)
class Arrival:
    """An open order."""

    days: float  # from now; 0 for one that is late or has no date
    parts: float


def position(on_hand: float, arrivals: Sequence[Arrival], days: float) -> float:
    """The parts on hand, and those on order that come within `days`."""
    return on_hand + sum(arrival.parts for arrival in arrivals if arrival.days <= days)


def risk_while_waiting(waiting: Draw, lead_days: float, on_hand: float, arrivals: Sequence[Arrival]) -> float:
    """The chance of running out before an order placed now can come. `waiting` is the draw over the lead time.

    The shelf is lowest just before each arrival, and the worst of those moments counts.
    """
    if not lead_days:
        return 0.0
    moments = {arrival.days for arrival in arrivals if 0 < arrival.days < lead_days} | {lead_days}
    return max(waiting.during(day / lead_days).exceeds(position(on_hand, arrivals, day - 1e-6)) for day in moments)


def order_quantity(position: float, reorder_point: float, pack_size: float) -> float:
    """The fewest whole packs that bring stock on hand and on order up to the reorder point."""
    return max(math.ceil((reorder_point - position) / pack_size - 1e-9), 0) * pack_size


def common_lot(lots: Sequence[float]) -> float:
    """The parts that leave a shared shelf at once: the smallest job's, if that divides every other's."""
    smallest = min(lots)
    if smallest.is_integer() and all((lot / smallest).is_integer() for lot in lots):
        return smallest
    return min(smallest, 1.0)
