"""From one component's events to its lives. A slot is one position of the component on one vehicle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrel.arrays import Array, Bools, Columns, Floats, Ints, rank_in_run, starts
from fleetrel.history.timelines import Timelines
from fleetrel.names import key, position_key
from fleetrel.records import FAILURE, REPAIR, Component
from fleetrel.snapshot import Events, Snapshot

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
        return np.nan_to_num(self.life - self.entry)

    @property
    def usable(self) -> Bools:
        """The lives that an age-based fit can take."""
        return self.age_known & (self.observed > 0)


@dataclass(frozen=True, eq=False)
class Derived:
    """A component's lives, and the events that needed a decision. Event numbers index the snapshot."""

    lives: Lives
    replacements: Ints  # the events that used a part
    weight: Floats  # the share of its event's parts and cost that each of them stands for
    merged: Ints  # preventive records of a failure's own day
    unplaced: Ints  # no odometer, and nothing to estimate one from
    unpositioned: Ints  # no position given, so put on the oldest part


def carriers(snapshot: Snapshot, component: Component, model_keys: Array, rows: Ints) -> Bools:
    """The vehicles that carry a component: its models', and any that logged it."""
    carries = np.full(len(snapshot.vehicles), not component.models)
    for model in component.models:
        carries |= model_keys == key(model)
    carries[snapshot.events.vehicle[rows]] = True
    return carries


def derive(
    events: Events, times: Timelines, component: Component, rows: Ints, members: Bools, scale: Floats
) -> Derived:
    """The lives on the `members` vehicles, from the component's event `rows`, with totals multiplied by `scale`."""
    rows = rows[members[events.vehicle[rows]] & (events.kind[rows] != REPAIR)]
    positions, common, position = _positions(events, component, rows)
    unpositioned, logged = rows[position < 0], rows
    weight: Floats = np.ones(len(rows))
    if len(unpositioned):
        rows, position, weight = _assign(events, times, component, rows, position, common)
    twice = _recorded_twice(events, rows, position)
    merged = rows[twice]
    rows, position, weight = rows[~twice], position[~twice], weight[~twice]
    if len(unpositioned):
        # A job that covered several slots is merged only if it has no slot left.
        merged, unpositioned = np.setdiff1d(logged, rows), np.intersect1d(unpositioned, rows)
    placed = np.isfinite(times.event_total[rows])
    slots = (np.flatnonzero(members)[:, None] * len(positions) + np.arange(common)).ravel()
    lives = _stretches(events, times, rows[placed], position[placed], slots, positions, scale)
    return Derived(lives, rows, weight, merged, np.unique(rows[~placed]), unpositioned)


def _positions(events: Events, component: Component, rows: Ints) -> tuple[tuple[str, ...], int, Ints]:
    """The position names, how many of them every carrier has, and each event's position (-1: not given).

    Every carrier has the declared positions, or with none declared, all that the log names.
    """
    declared = {position_key(name): name for name in component.positions}
    logged = [events.positions[code] for code in np.unique(events.position[rows]) if code]
    keys = [*declared, *(name for name in logged if name not in declared)] or [""]
    place = np.array([keys.index(name) if name in keys else -1 for name in events.positions])
    if len(keys) == 1:
        place[0] = 0
    return tuple(declared.get(name, name) for name in keys), len(declared) or len(keys), place[events.position[rows]]


def _visits(events: Events, rows: Ints) -> Ints:
    """One number for the events of one vehicle on one day (with no date: at one odometer)."""
    when = np.where(np.isnan(events.day[rows]), -1e6 - events.odometer[rows], events.day[rows])
    order = np.lexsort((when, events.vehicle[rows]))
    visit = np.empty(len(rows), dtype=np.intp)
    visit[order] = np.cumsum(starts(events.vehicle[rows][order], when[order]))
    return visit


def _recorded_twice(events: Events, rows: Ints, position: Ints) -> Bools:
    """Preventive records with a failure of the same slot in the same visit."""
    failed = events.kind[rows] == FAILURE
    if failed.all():
        return ~failed
    slot = _visits(events, rows) * (position.max() + 1) + position
    return ~failed & np.isin(slot, slot[failed])


def _assign(
    events: Events, times: Timelines, component: Component, rows: Ints, position: Ints, common: int
) -> tuple[Ints, Ints, Floats]:
    """Give events with no position to the oldest part; one whose quantity covers several slots takes that many.

    A slot with a record of the other kind in the same visit comes first: the two logs describe one job.
    """
    settled = ~np.isin(events.vehicle[rows], events.vehicle[rows[position < 0]])
    kept = (rows[settled], position[settled], np.ones(settled.sum()))
    rows, position = rows[~settled], position[~settled]
    vehicle, kind, visit = events.vehicle[rows], events.kind[rows], _visits(events, rows)
    covers = np.clip(np.nan_to_num(events.quantity[rows]) // (component.quantity or 1), 1, common).astype(int)
    reached = np.full(visit.max() + 1, np.inf)
    np.minimum.at(reached, visit, np.nan_to_num(times.event_total[rows]))
    order = np.lexsort((covers, times.event_total[rows], kind, -position, visit, reached[visit], vehicle))
    columns = (starts(vehicle[order]), starts(visit[order]), *(x[order] for x in (rows, position, kind, covers)))
    assigned: list[tuple[int, int, float]] = []
    fitted: list[int] = []  # the vehicle's positions, oldest part first
    done: dict[int, int] = {}  # the kind of each position's record in this visit; a pair of kinds leaves none
    for new_vehicle, new_visit, row, given, own_kind, many in zip(*(x.tolist() for x in columns), strict=True):
        if new_vehicle:
            fitted = list(range(common))
        if new_visit:
            done, ages = {}, fitted
        twins = [p for p in ages if done.get(p, own_kind) != own_kind] if done else []
        chosen = [given] if given >= 0 else [*twins, *(p for p in fitted if p not in twins)][:many]
        fitted = [p for p in fitted if p not in chosen] + [p for p in chosen if p < common]
        for p in chosen:
            if done.setdefault(p, own_kind) != own_kind:
                del done[p]
            assigned.append((row, p, 1 / len(chosen)))
    table = np.array(assigned)
    return (
        np.concatenate([kept[0], table[:, 0].astype(np.intp)]),
        np.concatenate([kept[1], table[:, 1].astype(np.intp)]),
        np.concatenate([kept[2], table[:, 2]]),
    )


def _stretches(
    events: Events, times: Timelines, rows: Ints, position: Ints, slots: Ints, positions: tuple[str, ...], scale: Floats
) -> Lives:
    event_slot = events.vehicle[rows] * len(positions) + position
    slots = np.union1d(slots, event_slot[~np.isin(event_slot, slots)])
    slot = np.concatenate([event_slot, slots])
    event = np.concatenate([rows, np.full(len(slots), -1)])
    ending = np.concatenate([events.kind[rows], np.full(len(slots), RUNNING)])
    end = np.concatenate([times.event_total[rows], times.end[slots // len(positions)]])
    end_day = np.concatenate([times.event_day[rows], np.full(len(slots), np.inf)])
    estimated = np.concatenate([times.event_estimated[rows], np.zeros(len(slots), dtype=bool)])
    order = np.lexsort((ending, end_day, np.where(event < 0, np.inf, end), slot))
    slot, event, ending, end, end_day, estimated = (x[order] for x in (slot, event, ending, end, end_day, estimated))

    vehicle, first = slot // len(positions), starts(slot)
    original, opening = times.original[vehicle], times.start[vehicle]
    start = np.where(first, np.where(original, 0.0, opening), np.roll(end, 1))
    return Lives(
        vehicle=vehicle,
        position=slot % len(positions),
        order=rank_in_run(first) + 1,
        start=start * scale[vehicle],
        entry=np.where(first & original, opening, 0.0) * scale[vehicle],
        life=(end - start) * scale[vehicle],
        ending=ending,
        age_known=~first | original,
        start_day=np.where(first, -np.inf, np.roll(end_day, 1)),
        end_day=end_day,
        event=event,
        estimated=estimated | (~first & np.roll(estimated, 1)),
        positions=positions,
    )
