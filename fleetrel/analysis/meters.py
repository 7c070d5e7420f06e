"""Which unit to total in, when a fleet's meters differ."""

from collections import Counter

import numpy as np

from fleetrel.analysis.fleet import Fleet
from fleetrel.arrays import Floats
from fleetrel.units import UNITS, factor


def fleet_units(fleet: Fleet) -> list[str]:
    """One unit for each thing that the chosen vehicles' meters measure, the commonest first."""
    counts = Counter(fleet.times.unit[fleet.selected].tolist())
    if counts["km"] and counts["mi"]:
        kept, other = ("mi", "km") if fleet.snapshot.settings.unit == "mi" else ("km", "mi")
        counts[kept] += counts.pop(other)
    return sorted(+counts, key=lambda unit: (-counts[unit], UNITS.index(unit))) or [fleet.snapshot.settings.unit]


def main_unit(fleet: Fleet) -> str:
    return fleet_units(fleet)[0]


def meter_scale(fleet: Fleet, unit: str) -> Floats:
    """By vehicle: from its own unit to `unit`; NaN where it measures something else."""
    return np.select([fleet.times.unit == own for own in UNITS], [factor(own, unit) for own in UNITS])
