"""Keeping the data safe."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fleetrel.output.document import Verdict
from fleetrel_cli.dialogue import at_terminal, confirm, say
from fleetrel_cli.options import Json, chosen, database
from fleetrel_cli.show import show


def _forced(meaning: str) -> Any:
    return typer.Option("--force", help=meaning)


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")],
    force: Annotated[bool, _forced("Replace a file that is not a backup.")] = False,
    json: Json = False,
) -> None:
    """Copy the whole database to one file, while others go on working.

    Example: fleetrel backup fleet-2024-06-30.bak
    """
    from fleetrel.store import Database
    from fleetrel.workshop import backups

    # An older format can be backed up too: that is the step before an upgrade.
    result = backups.backup(Database(chosen.db), file, force)
    show(result, [Verdict(result.verdict)], json)


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A backup, from either engine.")],
    force: Annotated[bool, _forced("Replace the records that are there, after backing them up.")] = False,
    json: Json = False,
) -> None:
    """Verify a backup and load it. This also moves a fleet between SQLite and PostgreSQL.

    Example: fleetrel --db restored.db restore fleet-2024-06-30.bak
    """
    from fleetrel.workshop import backups

    try:
        result = backups.restore(file, chosen.db, force)
    except backups.HoldsData as refusal:
        if not at_terminal():
            raise
        say(refusal.message)
        if not confirm("Replace it? A copy of what is there will be kept."):
            raise typer.Exit(1) from None
        result = backups.restore(file, chosen.db, force=True)
    show(result, [Verdict(result.verdict)], json)


def export(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write; it is made if need be.")],
    force: Annotated[bool, _forced("Replace files that no export wrote.")] = False,
    json: Json = False,
) -> None:
    """Write the live records as plain CSV files, which import reads back.

    Example: fleetrel export fleet-csv
    """
    from fleetrel.output.workshop.folder import export

    result = export(database(), folder, force)
    show(result, [Verdict(result.verdict)], json)


def upgrade(json: Json = False) -> None:
    """Bring an older database to this release's format. A SQLite file is backed up first.

    Example: fleetrel upgrade
    """
    from fleetrel.workshop import backups

    result = backups.upgrade(chosen.db)
    show(result, [Verdict(result.verdict)], json)
