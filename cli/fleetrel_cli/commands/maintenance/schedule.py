"""The intervals in force."""

from typing import Annotated, Any

import typer

from fleetrel.common.messages import Action
from fleetrel_cli.dialogue import Component, Force, Text, answer, change, here, settle, text
from fleetrel_cli.options import Json, OptionalComponent, Output, database, scoped
from fleetrel_cli.show import show

schedule = typer.Typer(
    no_args_is_help=True, help="Keep the service intervals that `due` follows.\n\nExample: fleetrel schedule list"
)

Model = Annotated[Text, text("NAME", "Only on the vehicles of this model.")]
Date = Annotated[Text, text("DATE", "From when. Default: today.")]


@schedule.command("list")
@scoped
def list_(scope: dict[str, Any], json: Json = False, output: Output = None) -> None:
    """List the intervals in force, and the log's regular habits that have none.

    Example: fleetrel schedule list --model Coach
    """
    from fleetrel.analysis.maintenance.schedule import schedule
    from fleetrel.output.maintenance.schedule import schedule_document

    db = database()
    result = schedule(db, **scope)
    document = [here(db, block) if isinstance(block, Action) else block for block in schedule_document(result)]
    show(result, document, json, output)


@schedule.command("set")
def set_(
    component: Component,
    every: Annotated[Text, text("N", "The distance, or the hours, between changes.")] = None,
    every_days: Annotated[Text, text("DAYS", "The days between changes. With --every: whichever comes first.")] = None,
    model: Model = None,
    date: Date = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Enter the workshop's own interval for a part, or the maker's.

    Example: fleetrel schedule set "engine oil" --every 10000 --every-days 365
    """

    db = database()
    given: dict[str, Any] = {"component": component, "every": every, "force": force}
    answer(db, settle(db, Action("schedule set", every_days=every_days, model=model, date=date), given), json)


@schedule.command()
def clear(component: OptionalComponent = None, model: Model = None, date: Date = None, json: Json = False) -> None:
    """End a component's intervals, or with no component, all of them.

    Example: fleetrel schedule clear "engine oil"
    """

    db = database()
    answer(db, change(db, Action("schedule clear"), component=component, model=model, date=date), json)
