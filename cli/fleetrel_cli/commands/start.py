"""From nothing to the answer in one command."""

from functools import partial
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Blank
from fleetrel_cli.commands.workshop.import_options import (
    Column,
    DayFirst,
    DecimalMark,
    Encoding,
    Fixed,
    Profile,
    Sheet,
    progress,
    rules_from,
)
from fleetrel_cli.dialogue import Text, here, say, text
from fleetrel_cli.options import Json, author, chosen, with_wildcards
from fleetrel_cli.show import draw, note, show


def start(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Work orders, and any other files that import takes.")
    ],
    unit: Annotated[Text, text("UNIT", "km, mi, hours or days. Default: as the files show, else km.")] = None,
    currency: Annotated[Text, text("CODE", "The currency of all costs. Default: as the files show, else USD.")] = None,
    column: Column = None,
    fixed: Fixed = None,
    dayfirst: DayFirst = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    profile: Profile = None,
    save_profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the work orders' columns and options as a new profile.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the findings, and store nothing.")] = False,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Go on however many rows are bad. Default: up to a fifth of a file.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The workbook. Default: forecast.xlsx, by the database."),
    ] = None,
    json: Json = False,
) -> None:
    """Create a database from your files, show what is used and what to buy, and write the workbook.

    It tells the kinds of file apart by itself, and never overwrites a database or a workbook.

    Example: fleetrel start work-orders.xlsx --currency EUR
    """
    if output and output.suffix.lower() != ".xlsx":
        raise typer.BadParameter("end the name in .xlsx.", param_hint="--output")
    for path in filter(None, (output, save_profile)):
        if path.exists():
            raise FleetrelError(f"{path} already exists and was left as it is. Give another name.")
        if not path.parent.is_dir():
            raise FleetrelError(f"Cannot write {path}: the folder {path.parent} does not exist. Create it first.")
    rules = rules_from(column, fixed, dayfirst, decimal, sheet, encoding, profile)

    from fleetrel.actions.start import start
    from fleetrel.ingest.layout import rules as profiles
    from fleetrel.output import export
    from fleetrel.output.parts import start as screen
    from fleetrel_cli.progress import shown_if_long

    with shown_if_long():
        begun = start(
            chosen.db,
            author(),
            with_wildcards(files),
            rules,
            unit=unit,
            currency=currency,
            skip_bad=skip_bad,
            dry_run=dry_run,
            loading=progress(),
        )
    database, loaded, look = begun.database, begun.loaded, begun.look
    written = None
    if database:
        workbook = output or _free_name(database.path.parent if database.path else Path())
        try:
            export.write(workbook, look, screen.start_workbook(look, loaded))
            written = str(workbook)
        except FleetrelError as problem:
            again = here(database, Action("forecast", output=Blank("FILE.xlsx")))
            note(f"{problem.message} The database is whole. For the workbook: {again}")
    result = screen.summary(look, loaded, database.label if database else None, written)
    if json:
        show(result, [], as_json=True)
    else:
        for line in screen.notes_shown(result):
            say(line)
        draw(screen.start_document(look, result, partial(here, database) if database else str))
    if save_profile and loaded.imports:
        orders = next((imported for imported in loaded.imports if imported.kind == "events"), loaded.imports[0])
        profiles.save_profile(save_profile, rules.over(profiles.Rules(columns=orders.files[0].mapping)))
        note(f"Wrote {save_profile}.")


def _free_name(folder: Path) -> Path:
    names = (folder / ("forecast.xlsx" if number == 1 else f"forecast-{number}.xlsx") for number in count(1))
    return next(name for name in names if not (name.exists() or name.is_symlink()))
