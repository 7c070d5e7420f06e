"""One component's history on the vehicles whose meters measure the same thing."""

from dataclasses import dataclass

import numpy as np

from fleetrel.arrays import Array, Bools, Floats, Ints
from fleetrel.history.lives import Derived, Lives, carriers, derive
from fleetrel.history.timelines import Timelines
from fleetrel.records import Component
from fleetrel.snapshot import Snapshot
from fleetrel.units import UNITS, factor


@dataclass(frozen=True, eq=False)
class History:
    component: Component
    unit: str
    scale: Floats  # by vehicle: from its own unit to `unit`; NaN where it measures something else
    members: Bools  # by vehicle: it carries the component, and its meter converts to `unit`
    rows: Ints  # the members' events of this component, repairs included
    derived: Derived

    @property
    def lives(self) -> Lives:
        return self.derived.lives


def histories(snapshot: Snapshot, times: Timelines, index: int, rows: Ints, model_keys: Array) -> list[History]:
    """One history each for distance, hours and days, where the component has any; the most eventful first."""
    component, events = snapshot.components[index], snapshot.events
    carries = carriers(snapshot, component, model_keys, rows)
    in_unit = {unit: times.unit == unit for unit in UNITS}
    present = [unit for unit in UNITS if (carries & in_unit[unit]).any()]
    if "km" in present and "mi" in present:
        present.remove("km" if snapshot.settings.unit == "mi" else "mi")
    found = []
    for unit in present:
        scale = np.select(list(in_unit.values()), [factor(own, unit) for own in in_unit])
        members = carries & np.isfinite(scale)
        own = rows[members[events.vehicle[rows]]]
        found.append(
            History(component, unit, scale, members, own, derive(events, times, component, own, members, scale))
        )
    # A component that names no models is not taken to be on another kind of asset that never logged it.
    logged = [history for history in found if len(history.rows) or component.models]
    return sorted(logged or found, key=lambda history: (-len(history.rows), -history.members.sum()))
