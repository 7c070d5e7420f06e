"""Tables on the terminal. Rich folds those that need it; loading it would make `job` a tenth slower to start."""

import shutil
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import typer

from fleetrel.common import phrases
from fleetrel.output.document import Table
from fleetrel.records.names import printable

_PIPED_WIDTH = 400
_WIDEST_UNFOLDED = 24  # characters; a wider column holds prose
_GAP = "  "


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: list[str]
    numeric: bool

    @cached_property
    def width(self) -> int:
        """Headings fold over narrow cells."""
        return max(*map(len, self.cells), *map(len, self.heading.split()), 1)

    def padded(self, text: str) -> str:
        return text.rjust(self.width) if self.numeric else text.ljust(self.width)


def draw_table(table: Table) -> None:
    rows = table.rows[: table.most]
    columns = [
        _Column(printable(column.heading), [printable(column.text(row[x])) for row in rows], column.numeric)
        for x, column in enumerate(table.columns)
        if column.brief
    ]
    columns = [column for column in columns if any(column.cells)]
    if _is_short_and_plain(columns):
        _draw_plainly(columns)
    else:
        _draw_folded(columns)
    if hidden := len(table.rows) - len(rows):
        typer.echo(f"... and {phrases.count(hidden, 'more row')}. -o FILE.xlsx writes them all.")


def _is_short_and_plain(columns: list[_Column]) -> bool:
    """Nothing has to fold, and each character is one cell wide."""
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH
    text = "".join(column.heading + "".join(column.cells) for column in columns)
    return (
        bool(columns)
        and text.isascii()
        and text.isprintable()
        and all(len(column.heading) <= column.width for column in columns)
        and sum(column.width + len(_GAP) for column in columns) <= room
    )


def _draw_plainly(columns: list[_Column]) -> None:
    headings = _GAP.join(column.padded(column.heading) for column in columns)
    typer.secho(headings, bold=True)
    typer.echo(("─" if (sys.stdout.encoding or "").lower().startswith("utf") else "-") * len(headings))
    padded = [[column.padded(cell) for cell in column.cells] for column in columns]
    typer.echo("\n".join(_GAP.join(row) for row in zip(*padded, strict=True)))


def _draw_folded(columns: list[_Column]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in columns:
        justify: Any = "right" if column.numeric else "left"
        limits: Any = {"max_width": column.width} if column.width > _WIDEST_UNFOLDED else {"width": column.width}
        grid.add_column(Text(column.heading), justify=justify, overflow="fold", **limits)
    for row in zip(*(column.cells for column in columns), strict=True):
        grid.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH, highlight=False).print(grid)
