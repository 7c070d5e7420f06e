"""How often a shelf that is ordered for at a 95% service level runs out before the next order arrives."""

import tempfile
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks.simulated import FIRST, KNOWN, SEEDS, simulate
from fleetrel.analysis import order

REVIEWS = range(KNOWN, KNOWN + 271, 90)  # far enough apart that no two cycles share a day


def main() -> int:
    short, promised = [], []
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as folder:
            fleet = simulate(Path(folder), seed)
            for day in REVIEWS:
                result = order(fleet.database, 0.95, as_of=FIRST + timedelta(day))
                for line in result.lines:
                    used = fleet.used(line.components[0], day, day + line.lead_time_days + result.review_days)
                    short.append(used > line.on_hand + line.on_order + line.quantity)
                    promised.append(line.risk_with_order)
    print(f"Of {len(short):,} synthetic order cycles at a 95% service level, {np.mean(short):.1%} ran out.")
    print(f"The orders' own stated risk was {np.mean(promised):.1%}. The target is about 5% or fewer.")
    return int(np.mean(short) > 0.055)


if __name__ == "__main__":
    raise SystemExit(main())
