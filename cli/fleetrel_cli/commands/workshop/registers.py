"""The registers of vehicles and components."""

from typing import Annotated, Any

import typer

from fleetrel.common.messages import Action
from fleetrel.records import kinds
from fleetrel_cli import completion
from fleetrel_cli.dialogue import Component, Text, Vehicle, answer, filled, settle, text
from fleetrel_cli.field_options import with_fields
from fleetrel_cli.options import Json, Output, database
from fleetrel_cli.show import show

vehicle = typer.Typer(no_args_is_help=True, help="Keep the list of vehicles.\n\nExample: fleetrel vehicle list")
component = typer.Typer(no_args_is_help=True, help="Keep the list of components.\n\nExample: fleetrel component list")

Name = Annotated[str, typer.Argument(metavar="NAME", help="What the workshop calls it.")]
Rename = Annotated[Text, typer.Option("--name", metavar="NAME", help="A new name. The old one stays as an alias.")]
Alias = Annotated[str, typer.Argument(metavar="OLD", help="The name that was merged.")]

ForceUnit = Annotated[bool | None, typer.Option("--force", help="Change the unit of a model that others share.")]
ForceFigure = Annotated[bool | None, typer.Option("--force", help="Keep a figure that looks like a mistake.")]


def _change(action: Action, json: bool, **given: Any) -> None:
    db = database()
    answer(db, settle(db, action, filled(given)), json)


@vehicle.command("add")
@with_fields(kinds.VEHICLE.typed)
def add_vehicle(name: Name, *, force: ForceUnit = None, json: Json = False, **given: Any) -> None:
    """Enter a vehicle.

    Example: fleetrel vehicle add 101 --model "City bus" --depot North --in-service 2021-03-01
    """
    _change(Action("vehicle add", name), json, force=force, **given)


@vehicle.command("edit")
@with_fields(kinds.VEHICLE.typed)
def edit_vehicle(
    name: Vehicle, rename: Rename = None, *, force: ForceUnit = None, json: Json = False, **given: Any
) -> None:
    """Change a vehicle's details. An empty value, as in --depot "", clears one.

    Example: fleetrel vehicle edit 101 --depot South
    """
    _change(Action("vehicle edit", name), json, rename=rename, force=force, **given)


@vehicle.command("list")
def list_vehicles(json: Json = False, output: Output = None) -> None:
    """List the vehicles.

    Example: fleetrel vehicle list -o vehicles.xlsx
    """
    from fleetrel.analysis.records.registers import vehicles
    from fleetrel.output.records.registers import vehicles_document

    result = vehicles(database())
    show(result, vehicles_document(result), json, output)


@vehicle.command("merge")
def merge_vehicles(
    old: Annotated[str, typer.Argument(autocompletion=completion.vehicles, help="The spelling to give up.")],
    kept: Annotated[str, typer.Argument(autocompletion=completion.vehicles, help="The spelling to keep.")],
    json: Json = False,
) -> None:
    """Join two spellings of one vehicle. The first stays as an alias of the second.

    Example: fleetrel vehicle merge "Bus 101" 101
    """
    _change(Action("vehicle merge", old, kept), json)


@vehicle.command("unmerge")
def unmerge_vehicle(old: Alias, json: Json = False) -> None:
    """Take back a merge.

    Example: fleetrel vehicle unmerge "Bus 101"
    """
    _change(Action("vehicle unmerge", old), json)


@vehicle.command("retire")
def retire_vehicle(
    name: Vehicle, date: Annotated[Text, text("DATE", "Its last day. Default: today.")] = None, json: Json = False
) -> None:
    """Take a vehicle out of service. Its records still count.

    Example: fleetrel vehicle retire 101 --date 2024-06-30
    """
    _change(Action("vehicle retire", name, date=date), json)


@component.command("add")
@with_fields(kinds.COMPONENT.typed)
def add_component(name: Name, *, force: ForceFigure = None, json: Json = False, **given: Any) -> None:
    """Enter a component.

    Example: fleetrel component add "brake pads" --positions front,rear --part-cost 85
    """
    _change(Action("component add", name), json, force=force, **given)


@component.command("edit")
@with_fields(kinds.COMPONENT.typed)
def edit_component(
    name: Component, rename: Rename = None, *, force: ForceFigure = None, json: Json = False, **given: Any
) -> None:
    """Change a component's details, or give it a new price. An empty value, as in --models "", clears one.

    Example: fleetrel component edit engine --failure-cost 20000 --preventive-cost 8000
    """
    _change(Action("component edit", name), json, rename=rename, force=force, **given)


@component.command("list")
def list_components(json: Json = False, output: Output = None) -> None:
    """List the components, with today's prices.

    Example: fleetrel component list -o components.xlsx
    """
    from fleetrel.analysis.records.registers import components
    from fleetrel.output.records.registers import components_document

    result = components(database())
    show(result, components_document(result), json, output)


@component.command("merge")
def merge_components(
    old: Annotated[str, typer.Argument(autocompletion=completion.components, help="The spelling to give up.")],
    kept: Annotated[str, typer.Argument(autocompletion=completion.components, help="The spelling to keep.")],
    json: Json = False,
) -> None:
    """Join two spellings of one component. The first stays as an alias of the second.

    Example: fleetrel component merge "break pads" "brake pads"
    """
    _change(Action("component merge", old, kept), json)


@component.command("unmerge")
def unmerge_component(old: Alias, json: Json = False) -> None:
    """Take back a merge.

    Example: fleetrel component unmerge "break pads"
    """
    _change(Action("component unmerge", old), json)
