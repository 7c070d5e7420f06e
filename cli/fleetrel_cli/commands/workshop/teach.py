"""Saying what a phrase in the log means."""

from typing import Annotated

import typer

from fleetrel.common.messages import Action
from fleetrel_cli import completion
from fleetrel_cli.dialogue import Text, answer, ask, at_terminal, change, say, text
from fleetrel_cli.options import Json, database

_ACTIONS = "replace, repair, adjust, inspect, clean, lubricate, top-up, rotate, refit, report, advise or decline"
ANSWERS = """Answer with a part's name, with an action, or with ignore. The actions are
replace, repair, adjust, inspect, clean, lubricate, top-up, rotate, refit,
report (a fault), advise and decline."""


def teach(
    phrase: Annotated[str, typer.Argument(metavar="PHRASE", help="A word or words, as the log has them.")],
    part: Annotated[
        Text, typer.Option(metavar="NAME", autocompletion=completion.components, help="It names this part.")
    ] = None,
    action: Annotated[Text, text("VERB", f"It names this action: {_ACTIONS}.")] = None,
    ignore: Annotated[bool, typer.Option("--ignore", help="It says nothing about parts.")] = False,
    json: Json = False,
) -> None:
    """Say what a phrase means, in any language. The stored jobs are read again, and `undo` takes it all back.

    Example: fleetrel teach tayar --part tyre
    """
    from fleetrel.store.taught_phrases import IGNORE
    from fleetrel.workshop.jobs import teaching

    if ignore and (part or action):
        raise typer.BadParameter("give it alone, or give --part or --action.", param_hint="--ignore")
    db = database()
    if part or action or ignore or not at_terminal():
        word = teaching.word_of(phrase, part, IGNORE if ignore else action)
    else:
        say(ANSWERS)
        word = teaching.word_from(phrase, ask(f'"{phrase}" is'), teaching.reader_after(db))
    answer(db, change(db, Action("teach words"), words=[word]), json)
