"""Creating a database and seeing what it holds."""

from typing import Annotated

import typer

from fleetrel_cli.options import Json, Output, chosen, database
from fleetrel_cli.show import draw, show


def init(
    unit: Annotated[str, typer.Option(help="The fleet's meter unit: km, mi, hours or days.")] = "km",
    currency: Annotated[str, typer.Option(help="The currency of all costs.")] = "USD",
) -> None:
    """Create a database.

    Example: fleetrel init --unit mi --currency USD
    """
    from fleetrel.store.migrate import create_database

    with create_database(chosen.db, unit, currency) as created:
        draw([f"Created {created.label}.", "Next, load your records: fleetrel import events FILE"])


def status(json: Json = False, output: Output = None) -> None:
    """Show what the database holds.

    Example: fleetrel status --json
    """
    from fleetrel.analysis.holdings import status
    from fleetrel.output.status import status_document

    result = status(database())
    show(result, status_document(result), json, output)
