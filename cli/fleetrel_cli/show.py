"""Results on the terminal and in files."""

import re
import shutil
import sys
import textwrap
from pathlib import Path
from typing import Any

import typer

from fleetrel.output.document import Block, Document, Table, Verdict
from fleetrel.records.names import printable
from fleetrel_cli.options import chosen
from fleetrel_cli.tables import draw_table

_COMMAND = re.compile(r"`fleetrel [^`]*`|fleetrel .*")
_GLUE = "\0"  # no text has it, as `printable` drops it


def show(result: Any, document: Document, as_json: bool = False, output: Path | None = None) -> None:
    """Print a result, and write it to `output`. Its `warnings`, if it has any, go to standard error."""
    warnings = list(getattr(result, "warnings", ()))
    if output:
        from fleetrel.output.export import write

        write(output, result, [*document, *warnings])
    if as_json:
        from fleetrel.output.plain import to_json

        typer.echo(to_json(result))
        chosen.json_owed = False
    else:
        draw(document)
    for warning in warnings:
        note(f"Note: {warning}")
    if output:
        note(f"Wrote {output}.")


def plot_to(path: Path, chart: Any) -> None:
    from fleetrel.output.charts.base import save_chart

    save_chart(chart, path)
    note(f"Wrote {path}.")


def note(text: str) -> None:
    typer.echo(_wrapped(text), err=True)


def draw(document: Document) -> None:
    """A blank line sets each table apart from what comes before and after it."""
    previous: Block | None = None
    for block in document:
        if isinstance(block, Table) and (not block.rows or block.most == 0):
            continue
        if previous is not None and (isinstance(block, Table) or isinstance(previous, Table)):
            typer.echo()
        if isinstance(block, Table):
            typer.secho(printable(block.title), bold=True)
            draw_table(block)
        elif isinstance(block, Verdict):
            typer.secho(_wrapped(block.text), bold=True)
        else:
            typer.echo(_wrapped(block))
        previous = block


def _wrapped(text: str) -> str:
    """Break at words on a terminal. A command stays whole, to be pasted."""
    if not sys.stdout.isatty():
        return printable(text)
    width = min(shutil.get_terminal_size().columns, 120)
    lines = []
    for line in printable(text).splitlines():
        joined = _COMMAND.sub(lambda command: command[0].replace(" ", _GLUE), line)
        lines.append(textwrap.fill(joined, width, break_on_hyphens=False, break_long_words=False).replace(_GLUE, " "))
    return "\n".join(lines)
