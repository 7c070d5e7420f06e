"""The vehicles that break down most for their use, and whether chance could explain it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.analysis.figures.sums import Window
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.study.life_data import vehicle_labels
from fleetrel.common.arrays import Floats, Ints, ratio, totals
from fleetrel.records.kinds import PREVENTIVE

MOST_LISTED = 10
FEWEST_PEERS = 5  # vehicles that make a model its own yardstick
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class WorstVehicle:
    """`expected` is what its model would have over the same distance. `stands_out`: more than chance explains."""

    vehicle: str
    model: str | None
    depot: str | None
    unit: str
    distance: float
    breakdowns: int
    expected: float
    ratio: float
    cost: float | None
    stands_out: bool


def worst_vehicles(fleet: Fleet, window: Window) -> tuple[WorstVehicle, ...]:
    """The vehicles whose repeated breakdowns are least likely by chance, at their model's rate and their distance.

    The parts of one job are not separate accidents. With n breakdowns in each job, a count varies b = Σ n² / Σ n
    times as much as a Poisson count, so p = P(Poisson(expected / b) ≥ seen / b). Arrays are by vehicle.
    """
    lines, size, driven = window.lines, len(window.unit), window.distance > 0
    breakdown = ~lines.is_job & (lines.kind != PREVENTIVE) & window.measured
    seen = totals(lines.vehicle, breakdown, size)
    per_job = np.bincount(lines.visit[breakdown])
    bunching = float(per_job @ per_job / per_job.sum()) if breakdown.any() else 1.0

    def rate(group: Ints) -> Floats:
        return ratio(np.bincount(group, seen), np.bincount(group, window.distance))[group]

    model = (vehicle_labels(fleet, "model").code + 1) * len(window.units) + window.unit
    has_peers = np.bincount(model, driven)[model] >= FEWEST_PEERS
    expected = window.distance * np.where(has_peers, rate(model), rate(window.unit))
    above = np.flatnonzero((seen > expected * (1 + 1e-9)) & (seen > 1))
    p_value = special.gammainc(seen[above] / bunching, expected[above] / bunching)
    cost = totals(lines.vehicle, np.nan_to_num(lines.cost), size)
    worst = []
    for place in np.lexsort((expected[above] - seen[above], p_value))[:MOST_LISTED]:
        index = above[place]
        vehicle = fleet.snapshot.vehicles[index]
        worst.append(
            WorstVehicle(
                vehicle=vehicle.name,
                model=vehicle.model,
                depot=vehicle.depot,
                unit=window.units[window.unit[index]],
                distance=float(window.distance[index]),
                breakdowns=int(seen[index]),
                expected=float(expected[index]),
                ratio=float(seen[index] / expected[index]),
                cost=float(cost[index]) if window.has_cost else None,
                stands_out=bool(p_value[place] * driven.sum() < SIGNIFICANCE),
            )
        )
    return tuple(worst)
