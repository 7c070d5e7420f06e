"""The main job on a synthetic fleet."""

from datetime import date
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.common import shell
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action
from fleetrel.output.document import Column, Table, Verdict, table
from fleetrel_cli.dialogue import change
from fleetrel_cli.show import draw, note

if TYPE_CHECKING:
    from fleetrel.analysis.parts.forecast import Forecast

DATABASE = "demo.db"
MINIBUS_PRICE = 45_000
WIDTH = 100
_PARTS_SHOWN = 5


def demo(folder: Annotated[Path, typer.Option(help="Where to put the demo's files.")] = Path("fleetrel-demo")) -> None:
    """Build a synthetic fleet in a folder of its own, and run the main job on it. Your own database is not touched.

    Example: fleetrel demo
    """
    from fleetrel import analysis
    from fleetrel.analysis.fleet.fleet import load_fleet
    from fleetrel.analysis.records.words import words
    from fleetrel.output import export
    from fleetrel.output.parts.workbook import workbook_document
    from fleetrel.store import open_database
    from fleetrel_seed_data.demo import write_diagram

    note("Building a synthetic fleet. Its vehicles, records and prices are all invented.")
    _build(folder)
    database = open_database(folder / DATABASE)
    fleet, held = load_fleet(database), analysis.status(database)
    _section(
        f"Imported {held.vehicles} vehicles, {held.components} components, {held.events:,} events and "
        f"{held.readings:,} readings.",
        f"The service trucks' log is in the mechanics' words. {words(database, suggestions=0).verdict}",
    )
    _section("\n1. How long parts last", analysis.fit_all(fleet).verdict)
    _section("\n2. When to replace them", analysis.plan(fleet).verdict)
    forecast, order, backtest = analysis.forecast(fleet), analysis.order(fleet), analysis.backtest(fleet)
    _section("\n3. How many to buy", forecast.verdict, order.verdict, backtest.verdict)
    typer.echo()
    draw([_dearest(forecast)])
    diagram = write_diagram(folder)
    _section(
        "\n4. Wear, economic life and systems",
        analysis.wear(fleet, "front tyre").verdict,
        f"{analysis.overhaul(fleet, model='Minibus', price=MINIBUS_PRICE).verdict} A new one costs {MINIBUS_PRICE:,}.",
        analysis.system(fleet, diagram).verdict,
        analysis.system(fleet, vehicle="CO-101", at=3000).verdict,
    )
    workbook = folder / "forecast.xlsx"
    export.write(workbook, forecast, workbook_document(order, forecast, backtest))
    _section(f"\nWrote {workbook}. Try these on the synthetic fleet:")
    prefix = f"fleetrel {shell.option('db', folder / DATABASE)}"
    tries = ["dashboard", "plan", 'fit "water pump"', "due --days 7", "words", "check", 'wear "front tyre"']
    tries.append(f"overhaul --model Minibus --price {MINIBUS_PRICE}")
    tries.append(f"system {shell.quoted(str(diagram))}")
    draw([f"  {prefix} {command}" for command in tries])


def _section(heading: str, *sentences: str) -> None:
    draw([Verdict(heading), *(fill(sentence, WIDTH, break_on_hyphens=False) for sentence in sentences)])


def _dearest(forecast: "Forecast") -> Table:
    parts = sorted(forecast.components, key=lambda part: -(part.parts_cost or 0))[:_PARTS_SHOWN]
    return table(
        f"The {len(parts)} parts that will cost most",
        parts,
        ("component", Column("Component")),
        ("last_year", Column("Last year", "count")),
        ("expected", Column("Next year", "count")),
        ("low", Column("Low", "count")),
        ("high", Column("High", "count")),
        ("parts_cost", Column("Price of the parts", "about", forecast.currency)),
    )


def _build(folder: Path) -> None:
    from fleetrel.analysis import status
    from fleetrel.common.files import replacing
    from fleetrel.store import open_database
    from fleetrel.store.migrate import create_database
    from fleetrel_seed_data.demo import write_demo
    from fleetrel_seed_data.work_orders import move_into_words

    target = folder / DATABASE
    others = [path for path in folder.glob("*") if not path.name.startswith(("synthetic-", f".{DATABASE}"))]
    if folder.is_file() or (not status(open_database(target)).synthetic if target.exists() else others):
        raise FleetrelError(
            f"{folder} holds files that are not the demo's, and was left as it is. Name another with --folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(target) as scratch, create_database(scratch, synthetic=True) as database:
        files = write_demo(folder, date.today())
        work_orders = move_into_words(files["events"])
        for kind, path in (*files.items(), ("events", work_orders)):
            change(database, Action("import", kind, str(path)))
