"""Seeing what was not understood in the log, and going through it."""

import sys
from typing import Annotated

import typer

from fleetrel.common import phrases
from fleetrel.common.messages import Action
from fleetrel_cli.dialogue import at_terminal, confirm, here
from fleetrel_cli.options import Json, Output, database
from fleetrel_cli.show import draw, note, show


def words(
    taught: Annotated[bool, typer.Option("--taught", help="List what has been taught.")] = False,
    json: Json = False,
    output: Output = None,
) -> None:
    """List the phrases in the log that were not understood. At a terminal, it offers to go through them.

    To teach many at once, write them with -o, fill in Part or Action, and load the file with `import words`.

    Example: fleetrel words -o words.xlsx
    """
    from dataclasses import replace

    from fleetrel.analysis.records.words import words
    from fleetrel.output.document import tables
    from fleetrel.output.export import write
    from fleetrel.output.records.words import narrowed, words_document

    db = database()
    result = words(db)
    document = words_document(result)
    if taught:
        listed = replace(tables(document)[1], most=None)
        show(result, [f"{phrases.count(len(result.taught), 'phrase')} taught.", listed], json, output)
        return
    if output:
        write(output, result, [block for block in document if block is not tables(document)[1]])
    show(result, narrowed(document, result), json)
    if output:
        note(f"Wrote {output}.")
    if json or not result.phrases:
        return
    if output and output.suffix.lower() != ".json":
        load = here(db, Action("import words", str(output)))
        draw(
            ['Fill in Part, or an Action such as "replace" or "ignore", for the phrases that matter.', f"Then: {load}"]
        )
    elif at_terminal() and sys.stdout.isatty() and confirm("Go through them now?"):
        from fleetrel_cli.teach_dialogue import walk

        walk(db, result.phrases)
    else:
        one = here(db, Action("teach", result.phrases[0].phrase))
        draw(["Teach a phrase, or any one word of it, with --part NAME, --action VERB or --ignore:", f"  {one}"])
        draw([f"To teach many in a spreadsheet: {here(db, Action('words', output='words.xlsx'))}"])
