"""Asking for what is missing, only ever at a terminal, and answering a change."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.common.messages import Action
from fleetrel.records.names import printable
from fleetrel_cli import completion
from fleetrel_cli.options import author, chosen

if TYPE_CHECKING:
    from fleetrel.output.document import Block
    from fleetrel.store import Database
    from fleetrel.workshop.replies import Reply


Text = str | None
Vehicle = Annotated[str, typer.Argument(metavar="VEHICLE", autocompletion=completion.vehicles, help="The vehicle.")]
Component = Annotated[
    str, typer.Argument(metavar="COMPONENT", autocompletion=completion.components, help="The component.")
]
MaybeVehicle = Annotated[Text, typer.Argument(autocompletion=completion.vehicles, help="The vehicle.")]
MaybeComponent = Annotated[Text, typer.Argument(autocompletion=completion.components, help="The component.")]
New = Annotated[bool, typer.Option("--new", help="Enter a vehicle or component that is not yet registered.")]
Force = Annotated[bool, typer.Option("--force", help="Keep a record that looks like a mistake.")]

# What `fleetrel check` writes in a command where only the user knows the value.
BLANKS = ("AMOUNT", "READING", "DATE")


def text(metavar: str, meaning: str) -> Any:
    """An option that the library reads, so that it takes numbers as people write them."""
    return typer.Option(metavar=metavar, help=meaning, show_default=False)


def at_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


def ask(question: str, default: str | None = None) -> str:
    return str(typer.prompt(printable(question), default=default, show_default=bool(default), err=True)).strip()


def confirm(question: str, default: bool = False) -> bool:
    return typer.confirm(printable(question), default=default, err=True)


def say(words: str) -> None:
    typer.echo(printable(words), err=True)


def needed(value: Text, name: str, question: str) -> str:
    """A value that was given, or is asked for; away from a terminal, its absence is wrong usage."""
    if value is None and not at_terminal():
        raise typer.BadParameter("it is missing, and there is no terminal at which to ask.", param_hint=name)
    return ask(question) if value is None else value


def filled(given: dict[str, Any]) -> dict[str, Any]:
    """Ask for each value that a pasted command left blank."""
    return {
        name: ask(name.replace("_", " ").capitalize(), "") or None if value in BLANKS and at_terminal() else value
        for name, value in given.items()
    }


def change(database: "Database", action: Action, /, **given: Any) -> Any:
    """Make a change, and ask nothing."""
    from fleetrel.actions.changes import perform

    return perform(database, action, author(), **given)


def settle(database: "Database", action: Action, given: dict[str, Any]) -> Any:
    """Make a change. At a terminal, put each doubt to the user and try again; no lock is held while they think."""
    from fleetrel.common.errors import FleetrelError
    from fleetrel.workshop.replies import Doubtful, UnknownName, Unreadable, WasDue

    retyped = ""
    while at_terminal():
        try:
            return change(database, action, **given)
        except UnknownName as unknown:
            settle_name(unknown, given)
        except WasDue as due:
            given["kind"] = "preventive" if confirm(f"{due} Log it as preventive?", default=True) else "failure"
        except Doubtful as doubt:
            say(doubt.problem)
            if confirm("Keep it as typed?"):
                given["force"] = True
            elif doubt.field and (typed := ask(f"The right {doubt.field.replace('_', ' ')} (Enter to stop)", "")):
                given[doubt.field], retyped = typed, doubt.field
            else:
                raise FleetrelError("Nothing was stored.") from None
        except Unreadable as slip:
            if retyped not in slip.problems:
                raise
            say(slip.reason(retyped))
            if not (typed := ask(f"The right {retyped.replace('_', ' ')} (Enter to stop)", "")):
                raise FleetrelError("Nothing was stored.") from None
            given[retyped] = typed
    return change(database, action, **given)


def settle_name(unknown: Any, given: dict[str, Any]) -> None:
    """Take another spelling of an unknown name, or the user's word that it is new."""
    say(unknown.problem)
    answer = ask(f'Type the {unknown.what} again, or + to enter "{unknown.name}" as new', unknown.meant)
    if answer == "+":
        given["new"] = {unknown.what, *(given["new"] or ())}
    else:
        given[unknown.what] = answer


def here(database: "Database", action: Action) -> Action:
    """Point a command that we suggest at the database in use, where that was chosen with --db."""
    return action.aimed_at(database.public_location()) if chosen.db else action


def answer(database: "Database", reply: "Reply", as_json: bool = False, details: Sequence["Block"] = ()) -> None:
    from fleetrel.output.document import Document, Verdict
    from fleetrel_cli.show import show

    document: Document = [Verdict(reply.verdict), *details]
    if reply.undo:
        reply = replace(reply, undo=here(database, reply.undo))
        document.append(f"To undo: {reply.undo}")
    show(reply, document, as_json)
