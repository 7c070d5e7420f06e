"""Logging a whole job in the mechanic's words."""

from typing import Annotated, Any

import typer

from fleetrel.common.messages import Action
from fleetrel.records import kinds
from fleetrel_cli.commands.workshop.entry import ask_odometer, named
from fleetrel_cli.dialogue import Force, MaybeVehicle, Text, answer, at_terminal, filled, needed, settle
from fleetrel_cli.field_options import with_fields
from fleetrel_cli.options import Json, database


@with_fields((field for field in kinds.JOB.typed if field.name != "text"), date="today", kind="as the words say")
def job(
    vehicle: MaybeVehicle = None,
    words: Annotated[Text, typer.Argument(metavar="[TEXT]", help="What was done, in quotes.")] = None,
    *,
    new: Annotated[bool, typer.Option("--new", help="Enter a vehicle that is not yet registered.")] = False,
    force: Force = False,
    json: Json = False,
    **given: Any,
) -> None:
    """Record a whole job in your own words, and see which parts were read from them.

    Example: fleetrel job 101 "oil, oil filter, 2 front tyres" --odometer 154200
    """
    from fleetrel.output.workshop.jobs import understood_table

    given |= {"vehicle": vehicle, "new": new, "force": force}
    db = database()
    unit = named(db, given, "vehicle", "unit")
    given = filled(given)
    given["text"] = needed(words, "TEXT", "What was done")
    if given["odometer"] is None and unit != "days" and at_terminal():
        given["odometer"] = ask_odometer("Odometer (Enter if not known)", unit, "")
    logged = settle(db, Action("job"), given | {"offer": at_terminal()})
    answer(db, logged, json, [understood_table(logged)])
