"""What `check` looks for in each component's log as a whole."""

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.part_counts import FEWEST_LIVES, usual_count
from fleetrel.analysis.records.findings import Finding, Findings
from fleetrel.common.arrays import Bools
from fleetrel.common.messages import Action, Blank
from fleetrel.common.phrases import about, count, listing
from fleetrel.history.components import History
from fleetrel.planning.lifemodel.component_log import CALENDAR
from fleetrel.planning.lifemodel.relabelling import FEWEST_REPLACEMENTS, read_habits
from fleetrel.records.kinds import FAILURE, PREVENTIVE


def _histories(fleet: Fleet, fewest_events: int) -> list[History]:
    """Of the components that the chosen vehicles logged, and that have so many events in the fleet."""
    events, size = fleet.snapshot.events, len(fleet.snapshot.components)
    logged = np.bincount(events.component[fleet.selected[events.vehicle]], minlength=size) > 0
    busy = np.bincount(events.component, minlength=size) >= fewest_events
    return [history for index in np.flatnonzero(logged & busy).tolist() for history in fleet.histories(index)]


def schedules(fleet: Fleet, most: int | None) -> Findings:
    """Failures that come at a near-fixed interval. The command enters it as the interval in force."""
    listed = []
    entered = {interval.component for interval in fleet.snapshot.intervals}
    for history in _histories(fleet, FEWEST_REPLACEMENTS):
        schedule = read_habits(life_models.component_log(fleet, history)).fixed_interval
        if schedule is None or history.index in entered:
            continue
        in_days = schedule.clock == CALENDAR or history.unit == "days"
        every = about(schedule.every, 2)
        detail = (
            f"{count(schedule.replacements, 'replacement')} logged as failures come about every {every} "
            f"{'days' if in_days else history.unit}. That is a schedule, so plans count them as planned work. "
            "Log such work with the kind preventive, and enter its interval."
        )
        name = history.component.name
        mend = Action("schedule set", name, **{"every_days" if in_days else "every": every.replace(",", "")})
        listed.append(Finding("schedule", detail, mend, component=name))
    return Findings(len(listed), listed[:most])


def counts_needed(fleet: Fleet, most: int | None) -> Findings:
    listed = []
    for history in _histories(fleet, FEWEST_LIVES):
        if usual := usual_count(fleet, history):
            name = history.component.name
            detail = (
                f"A vehicle usually has {usual} or more, and the log does not say which was replaced, so the lives "
                "come out too short. Give the number on one vehicle."
            )
            mend = Action("component edit", name, positions=usual)
            listed.append(Finding("count_needed", detail, mend, component=name))
    return Findings(len(listed), listed[:most])


def missing_costs(fleet: Fleet, most: int | None) -> Findings:
    """Costs that neither the component nor any of its events gives, the most often replaced component first."""
    events, components, listed = fleet.snapshot.events, fleet.snapshot.components, []

    def logged(rows: Bools) -> Bools:
        return np.bincount(events.component[rows], minlength=len(components)) > 0

    failure, preventive = (logged((events.kind == kind) & (events.cost > 0)) for kind in (FAILURE, PREVENTIVE))
    priced = logged(events.parts_cost > 0)
    used = logged(fleet.selected[events.vehicle])
    event_counts = np.bincount(events.component, minlength=len(components))
    for index in np.argsort(-event_counts, kind="stable").tolist():
        component = components[index]
        has = {
            "failure cost": component.failure_cost is not None or failure[index],
            "preventive cost": component.preventive_cost is not None or preventive[index],
            "part cost": fleet.prices.of(index) is not None or priced[index],
        }
        missing = [name for name, given in has.items() if not given]
        if missing and (used[index] or fleet.selected.all()):
            asked = {name.replace(" ", "_"): Blank("AMOUNT") for name in missing}
            mend = Action("component edit", component.name, **asked)
            listed.append(Finding("missing_cost", f"It lacks its {listing(missing)}.", mend, component=component.name))
    return Findings(len(listed), listed[:most])
