"""Logging at the terminal."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.common.messages import Action
from fleetrel.records import kinds
from fleetrel.records.fields import Kind
from fleetrel_cli.dialogue import (
    Force,
    MaybeComponent,
    MaybeVehicle,
    New,
    Text,
    answer,
    ask,
    at_terminal,
    needed,
    say,
    settle,
    settle_name,
)
from fleetrel_cli.field_options import with_fields
from fleetrel_cli.options import Json, database

if TYPE_CHECKING:
    from fleetrel.store import Database


@with_fields(kinds.EVENT.typed, date="today", kind="failure")
def log(
    vehicle: MaybeVehicle = None,
    component: MaybeComponent = None,
    *,
    new: New = False,
    force: Force = False,
    json: Json = False,
    **given: Any,
) -> None:
    """Record a failure, a preventive replacement or a repair. At a terminal, it asks for what is missing.

    Example: fleetrel log 101 "water pump" --odometer 154200
    """
    given |= {"vehicle": vehicle, "component": component, "new": new, "force": force}
    db = database()
    unit = named(db, given, "vehicle", "unit")
    positions = named(db, given, "component", "positions")
    if at_terminal():
        if given["position"] is None and len(positions or ()) > 1:
            question = f"Position ({', '.join(positions)}; Enter if not known)"
            given["position"] = _ask_until_valid(question, kinds.EVENT, "position", unit, "")
        if given["odometer"] is None and unit != "days":
            given["odometer"] = ask_odometer("Odometer (Enter if not known)", unit, "")
        if given["kind"] is None and component is None:
            given["kind"] = _ask_until_valid(
                "Kind (failure, preventive or repair)", kinds.EVENT, "kind", unit, "failure"
            )
    answer(db, settle(db, Action("log"), given | {"offer": at_terminal()}), json)


@with_fields((field for field in kinds.READING.typed if field.name != "odometer"), date="today")
def odometer(
    vehicle: MaybeVehicle = None,
    reading: Annotated[Text, typer.Argument(help=kinds.READING["odometer"].meaning)] = None,
    *,
    meter_replaced: Annotated[
        bool, typer.Option("--meter-replaced", help=kinds.READING["meter_replaced"].meaning)
    ] = False,
    new: New = False,
    force: Force = False,
    json: Json = False,
    **given: Any,
) -> None:
    """Record an odometer or hour-meter reading.

    Example: fleetrel odometer 101 154200
    """
    db = database()
    given |= {"vehicle": vehicle, "meter_replaced": meter_replaced, "new": new, "force": force}
    unit = named(db, given, "vehicle", "unit")
    if reading is None and at_terminal():
        reading = ask_odometer("Odometer", unit)
    given["odometer"] = needed(reading, "READING", "Odometer")
    answer(db, settle(db, Action("odometer"), given), json)


@with_fields(kinds.WEAR.typed, date="today", odometer="that day's reading")
def measure(
    vehicle: MaybeVehicle = None,
    component: MaybeComponent = None,
    *,
    new: New = False,
    force: Force = False,
    json: Json = False,
    **given: Any,
) -> None:
    """Record one measurement of a wearing surface.

    Example: fleetrel measure 101 "brake disc" --surface face --size 28.6 --nominal 30 --limit 26 --odometer 154200
    """
    given |= {"vehicle": vehicle, "component": component, "new": new, "force": force}
    db = database()
    unit = named(db, given, "vehicle", "unit")
    named(db, given, "component", "positions")
    given["surface"] = needed(given["surface"], "--surface", "Surface")
    if given["size"] is None and at_terminal():
        given["size"] = _ask_until_valid("Size", kinds.WEAR, "size", unit, None)
    given["size"] = needed(given["size"], "--size", "Size")
    if given["odometer"] is None and at_terminal():
        given["odometer"] = ask_odometer("Odometer (Enter for that day's reading)", unit, "")
    answer(db, settle(db, Action("measure"), given), json)


def named(db: "Database", given: dict[str, Any], what: str, detail: str) -> Any:
    """Settle a name before anything else is asked. At a terminal, return a detail of its entry, if it has one."""
    from fleetrel.workshop.lookup import find_component, find_vehicle
    from fleetrel.workshop.replies import UnknownName

    find: Callable[..., Any] = find_vehicle if what == "vehicle" else find_component
    given[what] = needed(given[what], what.upper(), what.capitalize())
    while at_terminal():
        try:
            return getattr(find(db, given[what]), detail)
        except UnknownName as unknown:
            if given["new"] is True or what in (given["new"] or ()):
                break
            settle_name(unknown, given)
    return None


def ask_odometer(question: str, unit: str | None, default: str | None = None) -> str:
    return _ask_until_valid(
        question.replace("Odometer", f"Odometer in {unit}") if unit else question,
        kinds.READING,
        "odometer",
        unit,
        default,
    )


def _ask_until_valid(question: str, kind: Kind, field: str, unit: str | None, default: str | None) -> str:
    from fleetrel.workshop.replies import Unreadable
    from fleetrel.workshop.typed_fields import read

    while True:
        typed = ask(question, default)
        try:
            read(kind, {field: typed}, unit or "km", "")
        except Unreadable as slip:
            say(slip.reason(field))
        else:
            return typed
