"""From one component's events to its lives. A slot is one position of the component on one vehicle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrel.common.arrays import Bools, Columns, Floats, Ints, rank_in_run, starts
from fleetrel.history.positions import Assigned, Layout, assign, layout_of, visits
from fleetrel.history.timelines import Timelines
from fleetrel.records.entries import Component
from fleetrel.records.kinds import FAILURE, REPAIR
from fleetrel.records.snapshot import Events

RUNNING = -1  # a life's `ending`, beside FAILURE and PREVENTIVE


@dataclass(frozen=True, eq=False)
class Lives(Columns):
    """Every stretch of every slot, in slot order. Each slot's last stretch is RUNNING."""

    vehicle: Ints
    position: Ints  # into `positions`
    order: Ints  # 1 for the first life
    start: Floats  # the vehicle's total where `life` counts from
    entry: Floats  # the part's age when observation began
    life: Floats  # its age at the end; where the age is unknown, the distance observed
    ending: Ints
    age_known: Bools
    start_day: Floats  # -inf for a first life
    end_day: Floats  # +inf while it runs
    event: Ints  # the snapshot's event that ended it, or -1
    estimated: Bools
    positions: tuple[str, ...]

    @cached_property
    def observed(self) -> Floats:
        """The use for which each was watched; 0 on a vehicle with no odometer."""
        watched = self.life - self.entry
        return np.where(np.isnan(watched), 0.0, watched)

    @property
    def usable(self) -> Bools:
        """The lives that an age-based fit can take."""
        return self.age_known & (self.observed > 0)

    @property
    def completed(self) -> Bools:
        """The usable lives that a replacement ended, whatever its reason."""
        return self.usable & (self.ending != RUNNING)


@dataclass(frozen=True, eq=False)
class Derived:
    """A component's lives, and the events that needed a decision. Event numbers index the snapshot."""

    lives: Lives
    replacements: Ints  # the events that used a part
    weight: Floats  # the share of its event's parts and cost that each of them stands for
    merged: Ints  # preventive records of a failure's own day
    unplaced: Ints  # no odometer, and nothing to estimate one from
    unpositioned: Ints  # its position leaves a choice, so it is put on the oldest part


def derive(
    events: Events, times: Timelines, component: Component, rows: Ints, members: Bools, scale: Floats
) -> Derived:
    """The lives on the `members` vehicles, from their event `rows` of the component, with totals times `scale`."""
    logged = rows[events.kind[rows] != REPAIR]
    layout = layout_of(events, component, logged)
    assigned, unpositioned = assign(events, times.event_total, logged, layout)
    merged = unplaced = logged[:0]
    if (twice := _recorded_twice(events, assigned)).any():
        assigned = assigned.take(~twice)
        # A job that covered several slots is merged only if it has no slot left.
        merged, unpositioned = np.setdiff1d(logged, assigned.event), np.intersect1d(unpositioned, assigned.event)
    placed = assigned
    if (lost := np.isnan(times.event_total[assigned.event])).any():
        placed, unplaced = assigned.take(~lost), np.unique(assigned.event[lost])
    lives = _stretches(events, times, placed, layout, members, scale)
    return Derived(lives, assigned.event, assigned.weight, merged, unplaced, unpositioned)


def _recorded_twice(events: Events, assigned: Assigned) -> Bools:
    """Preventive records with a failure of the same slot in the same visit."""
    failed = events.kind[assigned.event] == FAILURE
    if failed.all() or not failed.any():
        return np.zeros(len(failed), dtype=bool)
    slot_visit = visits(events, assigned.event) * (assigned.position.max() + 1) + assigned.position
    with_failure = np.zeros(slot_visit.max() + 1, dtype=bool)
    with_failure[slot_visit[failed]] = True
    return ~failed & with_failure[slot_visit]


def _stretches(
    events: Events, times: Timelines, placed: Assigned, layout: Layout, members: Bools, scale: Floats
) -> Lives:
    """Each slot has a stretch for each of its events, in order of total, and then the one that is still running.

    life = end - start, where a stretch starts at the total of the event before it. A first stretch starts at 0 if the
    parts are original, and then enters at the first record; otherwise it starts there, with its age unknown.
    `members` and `scale` are by vehicle, and the result is by stretch, in the history's unit.
    """
    width, rows = len(layout.names), placed.event
    event_slot = events.vehicle[rows] * width + placed.position
    order = np.lexsort((events.kind[rows], times.event_day[rows], times.event_total[rows], event_slot))
    rows, event_slot = rows[order], event_slot[order]
    has_slot = np.zeros((len(members), width), dtype=bool)
    has_slot[:, : layout.common] = members[:, None]
    has_slot.ravel()[event_slot] = True
    slot = np.repeat(np.arange(has_slot.size), np.bincount(event_slot, minlength=has_slot.size) + has_slot.ravel())
    vehicle, position = np.divmod(slot, width)
    first = starts(slot)
    ended = np.flatnonzero(~first) - 1  # the stretches that `rows` end; each is followed by the one that it begins

    event, ending = np.full(len(slot), -1), np.full(len(slot), RUNNING)
    event[ended], ending[ended] = rows, events.kind[rows]
    end = times.end[vehicle]
    end[ended] = times.event_total[rows]
    original, opening = times.original[vehicle], times.start[vehicle]
    start = np.where(original, 0.0, opening)
    start[ended + 1] = end[ended]
    start_day, end_day = np.full(len(slot), -np.inf), np.full(len(slot), np.inf)
    start_day[ended + 1] = end_day[ended] = times.event_day[rows]
    estimated = np.zeros(len(slot), dtype=bool)
    estimated[ended] = times.event_estimated[rows]
    estimated[ended + 1] |= times.event_estimated[rows]
    to_unit = scale[vehicle]
    return Lives(
        vehicle=vehicle,
        position=position,
        order=rank_in_run(first) + 1,
        start=start * to_unit,
        entry=np.where(first & original, opening, 0.0) * to_unit,
        life=(end - start) * to_unit,
        ending=ending,
        age_known=~first | original,
        start_day=start_day,
        end_day=end_day,
        event=event,
        estimated=estimated,
        positions=layout.names,
    )
