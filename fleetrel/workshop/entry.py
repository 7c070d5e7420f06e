"""Logging one event, reading or wear measurement. Each reads one vehicle's records and loads no array library."""

from datetime import date
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.phrases import command
from fleetrel.store import Database, origins, registers, rows
from fleetrel.store.database import settings
from fleetrel.workshop import due_work, fields, lookup, sizes
from fleetrel.workshop.fields import Typed
from fleetrel.workshop.lookup import New
from fleetrel.workshop.replies import Reply, WasDue
from fleetrel.workshop.review import Review

DEFAULTS: dict[str, dict[str, Any]] = {"event": {"kind": "failure"}, "reading": {"meter_replaced": False}, "wear": {}}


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
    return _log(database, "event", {"vehicle": vehicle, "component": component}, given, new, force, offer)


def log_reading(
    database: Database, vehicle: str, odometer: Typed, *, new: New = False, force: bool = False, **given: Typed
) -> Reply:
    """Store one odometer reading. With `meter_replaced`, it is the first of a new meter."""
    return _log(database, "reading", {"vehicle": vehicle}, {"odometer": odometer, **given}, new, force)


def log_measurement(
    database: Database, vehicle: str, component: str, *, new: New = False, force: bool = False, **given: Typed
) -> Reply:
    """Store one wear measurement. `given` takes the columns of a wear file; the odometer may be that day's reading."""
    return _log(database, "wear", {"vehicle": vehicle, "component": component}, given, new, force)


def _log(
    database: Database,
    table: str,
    named: dict[str, str],
    given: dict[str, Typed],
    new: New,
    force: bool,
    offer: bool = False,
) -> Reply:
    fields.only(given, [name for name in rows.fact_names(table) if not name.endswith("_id")], "This record")
    with database.writing() as connection:
        origin = origins.begin(connection, "log", table)
        facts: dict[str, Any] = {"date": date.today(), **DEFAULTS[table]}
        warnings = []
        for register, name in named.items():
            facts[f"{register}_id"], entered = lookup.entered(connection, register, name, new, origin)
            warnings += entered
        unit = registers.vehicles(connection, facts["vehicle_id"])[0].unit
        typed = fields.read(given, unit, settings(connection).currency)
        facts |= {name: value for name, value in typed.items() if value is not None}
        review = Review.of(connection, table, facts)
        if table == "wear" and "odometer" not in facts:
            facts["odometer"] = _days_odometer(review)
            review = Review.of(connection, table, facts)
        if missing := [fields.option(name) for name in rows.required(table) if name not in facts]:
            raise FleetrelError(f"Nothing was stored: give {' and '.join(missing)}.")
        if table == "reading" and (twin := review.twin()):
            return Reply(f"Already logged as {twin.reference}: {review.words(twin)}.", twin.reference, unit=unit)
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
    rest = [f"{name.replace('_', ' ')} {fields.shown(facts[name])}" for name in _FIGURES if name in facts]
    verdict = f"Logged {record}: {'; '.join([review.words(review.record), *rest])}. {sentence}".strip()
    return Reply(verdict, record, ran, unit, command("void", record), tuple(warnings))


_FIGURES = ("quantity", "parts_cost", "labor_cost", "cost", "labor_hours", "downtime_hours")


def _days_odometer(review: Review) -> float:
    """The meter on the day of a measurement. A wear rate needs the true figure, so an older one will not do."""
    day, vehicle = review.record.facts["date"], review.vehicle
    if vehicle.unit == "days" and vehicle.in_service and vehicle.in_service <= day:
        return float((day - vehicle.in_service).days)
    seen = [r.facts["odometer"] for r in review.metered if r.facts["date"] == day and r.facts["odometer"] is not None]
    if not seen:
        raise FleetrelError(f"Nothing was stored: {vehicle.name} has no reading of {day}, so give --odometer.")
    return float(max(seen))
