"""Logging one event, reading or wear measurement. Each reads one vehicle's records and loads no array library."""

from datetime import date
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Input, Message
from fleetrel.records import kinds
from fleetrel.records.fields import RecordKind
from fleetrel.store import Database, origins, registers, rows
from fleetrel.store.database import settings
from fleetrel.workshop import due_work, lookup, sizes, typed_fields
from fleetrel.workshop.lookup import New
from fleetrel.workshop.replies import Reply, WasDue
from fleetrel.workshop.review import Review
from fleetrel.workshop.typed_fields import Typed

_SAID_BACK = ("quantity", *kinds.FIGURES)


def log_event(
    database: Database,
    vehicle: str,
    component: str,
    *,
    new: New = False,
    force: bool = False,
    offer: bool = False,
    **given: Typed,
) -> Reply:
    """Store one event. `given` takes the columns of an events file; by default it is a failure of today.

    `new` enters names that are not registered. `force` keeps a record that looks like a mistake. With `offer`,
    work that was due and has no `kind` raises `WasDue`.
    """
    return _log(database, kinds.EVENT, {"vehicle": vehicle, "component": component}, given, new, force, offer)


def log_reading(
    database: Database, vehicle: str, odometer: Typed, *, new: New = False, force: bool = False, **given: Typed
) -> Reply:
    """Store one odometer reading. With `meter_replaced`, it is the first of a new meter."""
    return _log(database, kinds.READING, {"vehicle": vehicle}, {"odometer": odometer, **given}, new, force)


def log_measurement(
    database: Database, vehicle: str, component: str, *, new: New = False, force: bool = False, **given: Typed
) -> Reply:
    """Store one wear measurement. `given` takes the columns of a wear file; the odometer may be that day's reading."""
    return _log(database, kinds.WEAR, {"vehicle": vehicle, "component": component}, given, new, force)


def _log(
    database: Database,
    kind: RecordKind,
    named: dict[str, str],
    given: dict[str, Typed],
    new: New,
    force: bool,
    offer: bool = False,
) -> Reply:
    typed_fields.only(given, [field for field in kind.typed if field.name not in named], "This record")
    table = kind.name
    with database.writing() as connection:
        origin = origins.begin(connection, "log", table)
        facts: dict[str, Any] = {"date": date.today()}
        facts |= {field.name: field.default for field in kind.fields if field.default is not None}
        warnings = []
        for register, name in named.items():
            facts[f"{register}_id"], entered = lookup.entered(connection, register, name, new, origin)
            warnings += entered
        unit = registers.vehicles(connection, facts["vehicle_id"])[0].unit
        typed = typed_fields.read(kind, given, unit, settings(connection).currency)
        facts |= {name: value for name, value in typed.items() if value is not None}
        review = Review.of(connection, table, facts)
        if table == "wear" and "odometer" not in facts:
            facts["odometer"] = _days_odometer(review)
            review = Review.of(connection, table, facts)
        if missing := typed_fields.missing(kind, facts):
            raise FleetrelError("Nothing was stored: give ", typed_fields.inputs(missing, " and "), ".")
        if table == "reading" and (twin := review.twin()):
            return Reply(f"Already logged as {twin.reference}: {review.described(twin)}.", twin.reference, unit=unit)
        warnings += review.accept(force) + review.notes()
        due = due_work.was_due(connection, review) if table == "event" and not typed.get("kind") else None
        if due and offer:
            raise WasDue(due)
        record = rows.add(connection, table, facts, origin)
    if due:
        warnings.append(due_work.note(due, record))
    ran, sentence = review.run() if table == "event" else (None, "")
    if table == "wear":
        sentence = sizes.remark(review.record, review.siblings)
    figures = typed_fields.in_words({name: facts[name] for name in _SAID_BACK if name in facts})
    logged = f"Logged {record}: {'; '.join([review.described(review.record), *figures])}."
    verdict = Message(logged, " ", sentence) if sentence else logged
    return Reply(verdict, record, ran, unit, Action("void", record), tuple(warnings))


def _days_odometer(review: Review) -> float:
    """The meter on the day of a measurement. A wear rate needs the true figure, so an older one will not do."""
    day, vehicle = review.record.facts["date"], review.vehicle
    if vehicle.unit == "days" and vehicle.in_service and vehicle.in_service <= day:
        return float((day - vehicle.in_service).days)
    seen = [r.facts["odometer"] for r in review.metered if r.facts["date"] == day and r.facts["odometer"] is not None]
    if not seen:
        raise FleetrelError(
            f"Nothing was stored: {vehicle.name} has no reading of {day}, so give ", Input("odometer"), "."
        )
    return float(max(seen))
