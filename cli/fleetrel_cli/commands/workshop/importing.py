"""Loading files, listing the imports, and taking one back."""

from pathlib import Path
from typing import Annotated

import typer

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action
from fleetrel.records import kinds
from fleetrel_cli.commands.workshop import import_options as options
from fleetrel_cli.dialogue import change
from fleetrel_cli.options import Json, Output, database, with_wildcards
from fleetrel_cli.show import note, show

_KINDS = (*kinds.IMPORTED, "words", "folder")


def import_(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", autocompletion=lambda: list(_KINDS), help=f"One of: {', '.join(_KINDS)}.")
    ],
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help="CSV, TSV, XLSX, XLS or ODS; - is standard input.")
    ] = None,
    column: options.Column = None,
    fixed: options.Fixed = None,
    dayfirst: options.DayFirst = None,
    decimal: options.DecimalMark = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    profile: options.Profile = None,
    save_profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save this import's columns and options as a new profile.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would happen, and store nothing.")] = False,
    skip_bad: options.SkipBad = False,
    template: Annotated[bool, typer.Option("--template", help="Print an example file of this kind.")] = False,
    json: Json = False,
) -> None:
    """Load work orders, vehicles, components, readings, prices, stock counts and the like from files.

    Work orders are of the kind events, and may be in the mechanics' own words.
    Rows that are already stored add nothing. If any row is bad, nothing is stored.

    Example: fleetrel import events workshop.xlsx --column date="Service Date" --dry-run
    """
    if kind.casefold() not in _KINDS:
        raise typer.BadParameter(f"use one of: {', '.join(_KINDS)}.", param_hint="KIND")
    if kind.casefold() in ("words", "folder"):
        _read_own_output(kind.casefold(), files, dry_run, json)
        return
    if template:
        from importlib.resources import files as resources

        if files:
            raise typer.BadParameter("it takes no FILE. To save it, add > FILE.csv", param_hint="--template")
        typer.echo((resources("fleetrel_seed_data") / f"templates/{kind.casefold()}.csv").read_text("utf-8"), nl=False)
        return
    if not files:
        raise typer.BadParameter(
            "name a file, or - for standard input. --template shows an example.", param_hint="FILE"
        )
    rules = options.rules_from(column, fixed, dayfirst, decimal, sheet, encoding, profile)
    if save_profile and save_profile.exists():
        raise FleetrelError(f"{save_profile} already exists and was left as it is. Give the profile another name.")

    from fleetrel.ingest.layout import rules as profiles
    from fleetrel.output.workshop.imports import import_document

    with database() as opened, options.progress() as progress:
        paths = with_wildcards(files)
        result = change(
            opened,
            Action("import", kind),
            paths=paths,
            rules=rules,
            dry_run=dry_run,
            skip_bad=skip_bad,
            progress=progress,
        )
    show(result, import_document(result), json)
    if save_profile:
        profiles.save_profile(save_profile, rules.over(profiles.Rules(columns=result.files[0].mapping)))
        note(f"Wrote {save_profile}. Next time, add --profile {save_profile}")


def _read_own_output(kind: str, paths: list[str] | None, dry_run: bool, json: bool) -> None:
    """A table of words to teach, or an exported folder."""
    if not paths or len(paths) > 1:
        writer = "words -o FILE" if kind == "words" else "export FOLDER"
        raise typer.BadParameter(f"name just one, as `fleetrel {writer}` writes it.", param_hint="FILE")

    from fleetrel_cli.dialogue import answer

    with database() as opened:
        answer(opened, change(opened, Action(f"import {kind}", paths[0]), dry_run=dry_run), json)


def imports(json: Json = False, output: Output = None) -> None:
    """List the imports, with the numbers that undo takes.

    Example: fleetrel imports
    """
    from fleetrel.output.workshop.imports import imports_document
    from fleetrel.workshop.undo import list_imports

    result = list_imports(database())
    show(result, imports_document(result), json, output)


def undo(
    number: Annotated[int, typer.Argument(metavar="IMPORT", help="Its number, as `fleetrel imports` lists it.")],
    json: Json = False,
) -> None:
    """Take an import or a teaching back. Its records are voided, not erased, and the file can be imported again.

    Example: fleetrel undo 3
    """
    from fleetrel.output.workshop.imports import undo_document

    result = change(database(), Action("undo", str(number)))
    show(result, undo_document(result), json)
