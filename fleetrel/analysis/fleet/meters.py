"""The fleet's meters: which unit to total in when they differ, and whether they are read often enough."""

from collections import Counter

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common import phrases
from fleetrel.common.arrays import Bools, Floats
from fleetrel.common.messages import Mention, Message
from fleetrel.common.notes import Note
from fleetrel.history.chain import ABOUT_A_MONTH
from fleetrel.records.units import UNITS

UNREAD = 0.15  # of the watched distance: more than this, run since the last records, deserves a warning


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
    return fleet.times.scale_to[unit]


def unread(fleet: Fleet) -> list[Note]:
    """For results that stop at each vehicle's last record: where that is a job, the good running since is missing."""
    vehicles = _unread_since_job(fleet)
    if not vehicles.any():
        return []
    sentence = (
        f"The last odometer of {fleet.named(vehicles)} is that of a job. What they have run since is "
        "not counted, so lives look too short and rates too high."
    )
    return [Note("unread-meters", sentence, "Log a present reading for each vehicle.")]


def carried_on(fleet: Fleet) -> list[Note]:
    """For results that stand on `Timelines.watched_total`: what was assumed about the time after the last records."""
    if failures := fleet.times.ends_at_failure:
        sentence = (
            f"Every vehicle's log ends after exactly {phrases.count(failures, 'failure')}, as in a study that stops "
            "there. No part is taken to have lasted beyond its vehicle's last record."
        )
        return [Note("ends-at-failure", sentence, "If the vehicles were followed further, log a reading for each.")]
    vehicles = _unread_since_job(fleet)
    if not vehicles.any():
        return []
    sentence = (
        f"The last odometer of {fleet.named(vehicles)} is that of a job. Their parts are taken to have run on since "
        "at the usual pace, as far as each vehicle is likely to be still in the fleet."
    )
    return [Note("carried-on", sentence, "Log a present reading for each vehicle, or retire those that have gone.")]


def gone(fleet: Fleet) -> list[Note]:
    """For results that count vehicles by the chance that they are still there."""
    vehicles = fleet.selected & fleet.times.active & fleet.times.silent
    if not vehicles.any():
        return []
    sentence = (
        f"Probably gone, as their records have stopped: {fleet.named(vehicles)}. "
        "Each counts only by the chance that it is still there."
    )
    return [
        Note(
            "probably-gone",
            sentence,
            Message("Retire them, or log a reading: ", Mention("check"), " has the commands."),
        )
    ]


def _unread_since_job(fleet: Fleet) -> Bools:
    """The vehicles that have run for over a month since a job gave their last odometer, if that adds up to much."""
    times, snapshot = fleet.times, fleet.snapshot
    ends_with_job = np.zeros(len(times.end), dtype=bool)
    for records, total in ((snapshot.events, times.event_total), (snapshot.jobs, times.job_total)):
        ends_with_job[records.vehicle[total >= times.end[records.vehicle]]] = True
    running = fleet.selected & times.active & (times.now > times.end) & (times.unit != "days")
    days_unread = np.where(running & ends_with_job, np.nan_to_num(times.newest - times.last_day, posinf=0), 0.0)
    first_day, last_day = times.curves.span
    days_read = np.nansum((last_day - first_day)[fleet.selected])
    return (days_unread > ABOUT_A_MONTH) & (days_unread.sum() > UNREAD * days_read)
