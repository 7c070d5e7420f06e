"""Changing the schedule: entering an interval, ending one, and adopting a plan."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Blank, Input, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.common.phrases import as_typed
from fleetrel.ingest.basics.typed import parse_meter, parse_number
from fleetrel.records import kinds, names
from fleetrel.records.entries import Component, Interval, Vehicle
from fleetrel.records.intervals import (
    ENTERED,
    HABIT,
    PLAN,
    Adoption,
    InForce,
    covers,
    ending,
    in_words,
    target,
    target_of,
)
from fleetrel.records.units import MEASURE
from fleetrel.store import Database, origins, registers, rows, stock_and_intervals
from fleetrel.store.database import settings
from fleetrel.workshop import lookup
from fleetrel.workshop.replies import Doubtful, Reply
from fleetrel.workshop.typed_fields import Day, day_or_today

if TYPE_CHECKING:
    from sqlalchemy import Connection

LONGEST_DAYS = 36_525
# A shorter interval has probably lost its thousands.
_SHORTEST_LIKELY = {"km": 200, "mi": 200, "hours": 5, "days": 1}


def set_interval(
    database: Database,
    component: str,
    *,
    every: str | float | None = None,
    every_days: str | float | None = None,
    model: str | None = None,
    date: Day = None,
    force: bool = False,
) -> Reply:
    """Enter the workshop's or the maker's interval. It takes the place of an adopted one on the same vehicles."""
    if every is None and every_days is None:
        raise FleetrelError(
            "Give the interval: ",
            Input("every", 10000),
            ", ",
            Input("every_days", 365),
            ", or both for whichever comes first.",
        )
    since = day_or_today(date)
    days = None if every_days is None else _days(every_days)
    with database.writing() as connection:
        (entry,) = registers.components(connection, lookup.existing(connection, "component", component))
        model, vehicles = _vehicles(connection, entry, model)
        unit = _unit(vehicles, settings(connection).unit)
        distance = None if every is None else _distance(every, unit, force)
        if unit == "days" and distance:
            days = min(distance, days or distance)
            distance = None
        whom, in_force = target(model, None, None), _in_force(connection, [entry], since)
        narrower = [old for old in in_force.intervals if covers(whom, target_of(old)) and target_of(old) != whom]
        ended = [old for old in narrower if old.source in (PLAN, HABIT)]
        origin = origins.begin(connection, "schedule", entry.name)
        _store(connection, [entry], [ending(old, since) for old in ended], origin)
        facts = {"component_id": entry.id, "date": since, "model": model, "source": ENTERED}
        limits = {"every": distance, "unit": unit if distance else None, "every_days": days}
        record = rows.add(connection, "interval", facts | limits, origin)

    first = ", whichever comes first" if distance and days else ""
    verdict = f"From {since}, {entry.name}{_on(model)} is due every {in_words(distance, unit, days)}{first} ({record})."
    if ended:
        verdict += f" That ends {phrases.count(len(ended), 'adopted interval')}."
    notes = []
    if others := [old.model or "" for old in narrower if old not in ended]:
        sentence = f"The interval entered for {phrases.listing(others)} still holds there."
        notes.append(
            Note(
                "model-interval",
                sentence,
                Message("End it with ", Mention("schedule clear", model=Blank()), "."),
                entry.name,
            )
        )
    if distance and (unmetered := {vehicle.unit for vehicle in vehicles if MEASURE[vehicle.unit] != MEASURE[unit]}):
        sentence = f"An interval in {unit} means nothing on vehicles measured in {phrases.listing(sorted(unmetered))}."
        notes.append(
            Note("other-meter", sentence, Message("Give them their own with ", Input("model"), "."), entry.name)
        )
    if not in_force.intervals and not _any_other(database, record):
        sentence = "From now on only the stored intervals and the log's habits are due, and not the plan's advice."
        notes.append(Note("first-interval", sentence, Message(Mention("plan", adopt=True), " adds that.")))
    return Reply(verdict, record, undo=Action("undo", str(origin)), warnings=tuple(notes))


def clear_intervals(
    database: Database, component: str | None = None, *, model: str | None = None, date: Day = None
) -> Reply:
    """End the intervals of one component, of one model, or all of them."""
    until = day_or_today(date)
    with database.writing() as connection:
        only = lookup.existing(connection, "component", component) if component else None
        components = registers.components(connection, only)
        in_force = _in_force(connection, components, until)
        if model:
            known = {vehicle.model for vehicle in registers.vehicles(connection)} | {
                i.model for i in in_force.intervals
            }
            model = names.pick(model, sorted(name for name in known if name), "model")
        ended = [old for old in in_force.intervals if covers(target(model, None, None), target_of(old))]
        what = f" of {components[0].name}" if component else ""
        if not ended:
            raise FleetrelError(
                f"No interval{what}{_on(model)} is stored. ", Mention("schedule list"), " shows those that are."
            )
        origin = origins.begin(connection, "schedule", f"clear{what}{_on(model)}")
        _store(connection, components, [ending(old, until) for old in ended], origin)
    verdict = f"Ended {phrases.count(len(ended), 'interval')}{what}{_on(model)} on {until}."
    return Reply(verdict, undo=Action("undo", str(origin)))


def adopt(database: Database, adoption: Adoption) -> Reply:
    """Store a plan's intervals as one change."""
    with database.writing() as connection:
        records = adoption.records(_in_force(connection, adoption.components, adoption.day))
        if not records and adoption.intervals:
            return Reply("The schedule in force stays as it is, so nothing was stored.")
        if not records:
            remedy = Message("Enter your own with ", Mention("schedule set"), ".")
            return Reply(f"The plan has no interval to adopt, so nothing was stored. {remedy}")
        origin = origins.begin(connection, "adopt", f"the plan of {adoption.day}")
        _store(connection, adoption.components, records, origin)
    begun = sum(1 for record in records if record.every or record.every_days)
    ended = f", and {len(records) - begun:,} ended" if len(records) > begun else ""
    verdict = f"Adopted from {adoption.day}: {phrases.count(begun, 'interval')} stored{ended}."
    return Reply(verdict, undo=Action("undo", str(origin)))


def _in_force(connection: "Connection", components: Sequence[Component], day: datetime.date) -> InForce:
    records = stock_and_intervals.intervals(connection, stock_and_intervals.places(connection, components))
    return InForce(record for record in records if (record.date or day) <= day)


def _any_other(database: Database, record: str) -> bool:
    with database.reading() as connection:
        in_force = _in_force(connection, registers.components(connection), datetime.date.max)
    return any(interval.reference != record for interval in in_force.intervals)


def _store(connection: "Connection", components: Sequence[Component], records: Sequence[Interval], origin: int) -> None:
    for record in records:
        facts = asdict(record) | {"component_id": components[record.component].id}
        rows.add(connection, "interval", {name: facts[name] for name in kinds.INTERVAL.columns}, origin)


def _vehicles(connection: "Connection", component: Component, model: str | None) -> tuple[str | None, list[Vehicle]]:
    """The model as it is registered, and the vehicles that the interval is for."""
    vehicles = registers.vehicles(connection)
    if model:
        model = names.pick(model, sorted({vehicle.model for vehicle in vehicles if vehicle.model}), "model")
    models = {names.key(name) for name in ([model] if model else component.models)}
    return model, [vehicle for vehicle in vehicles if not models or names.key(vehicle.model or "") in models]


def _unit(vehicles: Sequence[Vehicle], fleet_unit: str) -> str:
    """The fleet's own unit if some of the vehicles have it, else their commonest."""
    units = Counter(vehicle.unit for vehicle in vehicles)
    return fleet_unit if not units or fleet_unit in units else units.most_common(1)[0][0]


def _distance(typed: str | float, unit: str, force: bool) -> float:
    written = as_typed(typed)
    distance = 0.0 if written.lstrip().startswith("-") else parse_meter(written, unit, Input("every"))
    if distance <= 0:
        raise FleetrelError(
            Input("every"), f': "{typed}" must be above zero. To end an interval, use ', Mention("schedule clear"), "."
        )
    if distance < _SHORTEST_LIKELY[unit] and not force:
        raise Doubtful([f"Every {phrases.exact(distance)} {unit} is very often. Write the interval in full."], "every")
    return distance


def _days(typed: str | float) -> float:
    days = parse_number(as_typed(typed), Input("every_days"))
    if not (1 <= days <= LONGEST_DAYS and float(days).is_integer()):
        raise FleetrelError(Input("every_days"), f': "{typed}" must be a whole number from 1 to {LONGEST_DAYS:,}.')
    return days


def _on(model: str | None) -> str:
    return f" on {model}" if model else ""
