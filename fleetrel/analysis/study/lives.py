"""One component's lives, as a fit takes them, and everything that was left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.part_counts import on_missing_counts
from fleetrel.analysis.study.life_data import parse_order
from fleetrel.common.arrays import Bools, Ints, known
from fleetrel.common.dates import from_day
from fleetrel.common.messages import Mention, Message
from fleetrel.common.notes import Note
from fleetrel.common.phrases import count
from fleetrel.history.components import History
from fleetrel.history.lives import RUNNING
from fleetrel.records.kinds import EVENT_KINDS, FAILURE, REPAIR, reference

UNKNOWN_AGE = "fitted before the records began, so its age is unknown"
NO_ODOMETER = "the vehicle has no odometer record"
NEVER_SEEN = "ended at the vehicle's first record, so it was never seen running"
ZERO_LENGTH = "replaced at the odometer at which it was fitted"
NOT_RUN = "has not run since it was fitted or first seen"
SAME_JOB = "a failure of the same day records the same replacement"
REPAIRED = "a repair: the life goes on"
UNPLACED = "no odometer, and no readings to estimate one from"
OTHER_UNIT = "the vehicle's meter measures something else"


@dataclass(frozen=True)
class Life:
    """`entry` is the part's age when observation began, and `life` its age at the end.

    `ending` is failure, preventive, retired or running. `record` is the event that ended it.
    """

    vehicle: str
    position: str | None
    order: int
    entry: float
    life: float
    failed: bool
    ending: str
    ended: date | None
    estimated: bool
    record: str | None


@dataclass(frozen=True)
class Excluded:
    """A stretch of a slot, with the distance `observed`; or an event that ends no life, which has no `order`."""

    vehicle: str
    reason: str
    position: str | None = None
    order: int | None = None
    observed: float | None = None
    record: str | None = None


@dataclass(frozen=True)
class LifeList:
    component: str
    unit: str
    as_of: date
    verdict: str
    failures: int
    survivors: int
    lives: tuple[Life, ...]
    excluded: tuple[Excluded, ...]
    warnings: tuple[str, ...]


def lives(database: Source, component: str, order: int | str | None = None, **scope: Unpack[Scope]) -> LifeList:
    """The lives of a component. `order` picks one life number; "2+" picks the second and later."""
    number, and_later = parse_order(order)
    fleet = load_fleet(database, **scope)
    history, warnings = fleet.history(component)
    every = history.lives
    wanted = fleet.selected[every.vehicle]
    if number:
        wanted &= every.order >= number if and_later else every.order == number
    used = tuple(_used(fleet, history, wanted & every.usable))
    excluded = [*_stretches(fleet, history, wanted & ~every.usable)]
    if order is None:
        excluded += _events(fleet, history)
    name, notes = history.component.name, on_missing_counts(fleet, [history])
    if guessed := int(fleet.selected[fleet.snapshot.events.vehicle[history.derived.unpositioned]].sum()):
        sentence = (
            f"No position was given for {count(guessed, 'event')}, or only part of one; "
            "each counts against the oldest part that it may mean."
        )
        notes.append(Note("no-position", sentence, subject=name))
    if estimated := sum(life.estimated for life in used):
        sentence = f"An estimated odometer starts or ends {count(estimated, 'life', 'lives')}."
        notes.append(Note("estimated-odometers", sentence, Message(Mention("check"), " lists them."), name))
    failures = sum(life.failed for life in used)
    verdict = f"{name}: {count(len(used), 'life', 'lives')}, of which {failures:,} ended in failure."
    if excluded:
        verdict += f" Left out: {len(excluded):,}."
    return LifeList(
        name,
        history.unit,
        fleet.as_of,
        verdict,
        failures,
        len(used) - failures,
        used,
        tuple(excluded),
        (*fleet.warnings, *warnings, *notes),
    )


def _record(fleet: Fleet, event: int) -> str | None:
    events = fleet.snapshot.events
    return reference("event", events.owner[event], events.number[event]) if event >= 0 else None


def _used(fleet: Fleet, history: History, rows: Bools) -> Iterator[Life]:
    chosen = history.lives.take(rows)
    columns = (
        chosen.vehicle,
        chosen.position,
        chosen.order,
        chosen.entry,
        chosen.life,
        chosen.ending,
        chosen.end_day,
        chosen.estimated,
    )
    for index, position, order, entry, life, ending, day, estimated, event in zip(
        *(column.tolist() for column in (*columns, chosen.event)), strict=True
    ):
        vehicle = fleet.snapshot.vehicles[index]
        if ending == RUNNING:
            word, ended = "retired" if vehicle.retired else "running", vehicle.retired
        else:
            word, ended = EVENT_KINDS[ending], from_day(day)
        place = chosen.positions[position] or None
        yield Life(
            vehicle.name, place, order, entry, life, ending == FAILURE, word, ended, estimated, _record(fleet, event)
        )


def _stretches(fleet: Fleet, history: History, rows: Bools) -> Iterator[Excluded]:
    chosen = history.lives.take(rows)
    reasons = np.select(
        [np.isnan(chosen.life), ~chosen.age_known, chosen.ending == RUNNING, chosen.entry > 0],
        [NO_ODOMETER, UNKNOWN_AGE, NOT_RUN, NEVER_SEEN],
        ZERO_LENGTH,
    )
    columns = (chosen.vehicle, reasons, chosen.position, chosen.order, chosen.life - chosen.entry, chosen.event)
    for index, reason, position, order, observed, event in zip(*(column.tolist() for column in columns), strict=True):
        name, place = fleet.snapshot.vehicles[index].name, chosen.positions[position] or None
        yield Excluded(name, reason, place, order, known(observed), _record(fleet, event))


def _events(fleet: Fleet, history: History) -> Iterator[Excluded]:
    events, derived = fleet.snapshot.events, history.derived
    logged = fleet.rows(history.index)
    groups: list[tuple[Ints, str]] = [
        (derived.merged, SAME_JOB),
        (derived.unplaced, UNPLACED),
        (history.rows[events.kind[history.rows] == REPAIR], REPAIRED),
        (logged[~history.members[events.vehicle[logged]]], OTHER_UNIT),
    ]
    for rows, reason in groups:
        for event in rows[fleet.selected[events.vehicle[rows]]].tolist():
            name, place = fleet.snapshot.vehicles[events.vehicle[event]].name, events.positions[events.position[event]]
            yield Excluded(name, reason, place or None, record=_record(fleet, event))
