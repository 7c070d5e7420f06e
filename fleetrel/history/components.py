"""One component's history on the vehicles whose meters measure the same thing."""

from dataclasses import dataclass

import numpy as np

from fleetrel.common.arrays import Array, Bools, Floats, Ints
from fleetrel.history.lives import Derived, Lives, derive
from fleetrel.history.timelines import Timelines
from fleetrel.records.entries import Component
from fleetrel.records.names import key
from fleetrel.records.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class History:
    component: Component
    index: int  # its place in the snapshot's components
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
    carries = _carriers(component, model_keys, events.vehicle[rows])
    units = [unit for unit, measured_in in times.in_unit.items() if (carries & measured_in).any()]
    if "km" in units and "mi" in units:
        units.remove("km" if snapshot.settings.unit == "mi" else "mi")
    by_measure = []
    for unit in units:
        scale = times.scale_to[unit]
        members = carries & np.isfinite(scale)
        member_rows = rows[members[events.vehicle[rows]]]
        derived = derive(events, times, component, member_rows, members, scale)
        by_measure.append(History(component, index, unit, scale, members, member_rows, derived))
    if len(by_measure) == 1:
        return by_measure
    # A component that names no models is not taken to be on another kind of asset that never logged it.
    logged = [history for history in by_measure if len(history.rows) or component.models]
    return sorted(logged or by_measure, key=lambda history: (-len(history.rows), -history.members.sum()))


def _carriers(component: Component, model_keys: Array, logged_on: Ints) -> Bools:
    """The vehicles that carry a component: its models', and any that logged it."""
    carries = np.full(len(model_keys), not component.models)
    for model in component.models:
        carries |= model_keys == key(model)
    carries[logged_on] = True
    return carries
