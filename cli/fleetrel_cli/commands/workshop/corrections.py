"""Correcting single records."""

from typing import Annotated, Any

import typer

from fleetrel.common.messages import Action
from fleetrel_cli.dialogue import Force, New, Text, answer, change, filled, settle, text
from fleetrel_cli.field_options import of_any_record, with_fields
from fleetrel_cli.options import Json, database

Record = Annotated[str, typer.Argument(metavar="RECORD", help="As `fleetrel history` names it, such as E12.3.")]
Reason = Annotated[Text, text("TEXT", "Why, for the history.")]


def void(
    record: Record,
    reason: Reason = None,
    undo: Annotated[bool, typer.Option("--undo", help="Bring a voided record back.")] = False,
    json: Json = False,
) -> None:
    """Take a record out of every result, and a job's events with it. It stays in the history.

    Example: fleetrel void E12.3 --reason "logged twice"
    """
    db = database()
    answer(db, change(db, Action("void", record), reason=reason, undo=undo), json)


@with_fields(of_any_record())
def amend(
    record: Record, *, reason: Reason = None, new: New = False, force: Force = False, json: Json = False, **given: Any
) -> None:
    """Correct a record. The old one stays in the history. An empty value, as in --note "", clears a field.

    Example: fleetrel amend E12.3 --odometer 154200
    """
    given |= {"reason": reason, "new": new, "force": force}
    db = database()
    answer(db, settle(db, Action("amend", record), filled(given)), json)
