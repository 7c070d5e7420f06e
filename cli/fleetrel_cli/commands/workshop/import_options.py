"""The options and the progress line that `import` and `start` share."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.records.names import printable
from fleetrel_cli.show import note

if TYPE_CHECKING:
    from fleetrel.ingest.layout.rules import Rules

_SECONDS_BETWEEN_LINES = 3

Column = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="FIELD=HEADER", help="Take a field from this column; FIELD= from none."),
]
Fixed = Annotated[
    list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help="Fill a column that the file lacks.")
]
DayFirst = Annotated[
    bool | None, typer.Option("--dayfirst/--monthfirst", help="Whether 03/04/2024 is in April or in March.")
]
DecimalMark = Annotated[str | None, typer.Option("--decimal", metavar="MARK", help="The decimal mark: point or comma.")]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="Read only this sheet, by name or number.")]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The text's encoding, such as cp1250.")
]
Profile = Annotated[
    Path | None, typer.Option("--profile", metavar="FILE", help="A TOML file of columns, row filters and translations.")
]
SkipBad = Annotated[
    bool, typer.Option("--skip-bad", help="Import the good rows, and write the others to NAME.rejected.csv.")
]


def rules_from(
    column: list[str] | None,
    fixed: list[str] | None,
    dayfirst: bool | None,
    decimal: str | None,
    sheet: str | None,
    encoding: str | None,
    profile: Path | None,
) -> "Rules":
    columns, values = _pairs(column, "--column"), _pairs(fixed, "--set")

    from fleetrel.ingest.layout.rules import Rules, load_profile

    rules = Rules(dayfirst, decimal, sheet, encoding, columns, values)
    return rules.over(load_profile(profile)) if profile else rules


def _pairs(given: list[str] | None, option: str) -> dict[str, str]:
    pairs = {}
    for text in given or ():
        name, equals, value = text.partition("=")
        if not equals or name.strip() in pairs:
            raise typer.BadParameter(f'"{text}": write FIELD=..., once for each field.', param_hint=option)
        pairs[name.strip()] = value.strip()
    return pairs


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal; elsewhere a line every few seconds, so that a short import prints none."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=None)
            yield lambda what, done, total: bar.update(
                task, description=printable(what), completed=done, total=total or None
            )
        return
    last = time.monotonic()

    def line(what: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            note(f"{what}: {done:,} of {total:,} rows" if total else what)

    yield line
