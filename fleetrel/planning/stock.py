"""How much to order for one shelf that is reviewed at regular times."""

import math
from dataclasses import dataclass

from fleetrel.planning import counts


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


def order_quantity(position: float, reorder_point: float, pack_size: float) -> float:
    """The fewest whole packs that bring stock on hand and on order up to the reorder point."""
    return max(math.ceil((reorder_point - position) / pack_size - 1e-9), 0) * pack_size
