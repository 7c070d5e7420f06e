"""The shelves: what they hold, deliveries, counts and open orders."""

from typing import Annotated, Any

import typer

from fleetrel.common.messages import Action
from fleetrel_cli.dialogue import Component, Force, MaybeComponent, Text, answer, change, settle, text
from fleetrel_cli.options import Json, Output, database
from fleetrel_cli.show import show

stock = typer.Typer()

AsOf = Annotated[Text, text("DATE", "See nothing dated later. Default: today.")]
Date = Annotated[Text, text("DATE", "As 2024-02-03, or yesterday. Default: today.")]


def receive(
    component: MaybeComponent = None,
    quantity: Annotated[Text, typer.Argument(help="How many came. Default: all that are on order.")] = None,
    order: Annotated[Text, text("NUMBER", "The order that it fills. Alone: all of that order came.")] = None,
    date: Date = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Put a whole or part delivery on the shelf. A part number serves as the component.

    Example: fleetrel receive "water pump" 4
    """

    db = database()
    given: dict[str, Any] = {"component": component, "quantity": quantity, "force": force}
    answer(db, settle(db, Action("receive", order=order, date=date), given), json)


@stock.callback(invoke_without_command=True)
def shelves(context: typer.Context, as_of: AsOf = None, json: Json = False, output: Output = None) -> None:
    """List each shelf and what is on order, or take a count.

    Example: fleetrel stock
    """
    if context.invoked_subcommand is None:
        list_(as_of, json, output)
    elif as_of or json or output:
        raise typer.BadParameter(f"put the options after `{context.invoked_subcommand}`.")


@stock.command("list")
def list_(as_of: AsOf = None, json: Json = False, output: Output = None) -> None:
    """List each shelf and what is on order, as `stock` alone does.

    Example: fleetrel stock list -o shelves.xlsx
    """
    from fleetrel.analysis.parts.stock import stock
    from fleetrel.output.parts.stock import stock_document

    result = stock(database(), as_of=as_of)
    show(result, stock_document(result), json, output)


@stock.command()
def count(
    component: Component,
    on_hand: Annotated[str, typer.Argument(metavar="N", help="How many are on the shelf.")],
    on_order: Annotated[Text, text("N", "All that is on order, where some of it was never recorded.")] = None,
    date: Date = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Record what is on a shelf. Jobs logged from now on are taken off it.

    Example: fleetrel stock count "water pump" 3
    """

    db = database()
    given: dict[str, Any] = {"component": component, "force": force}
    answer(db, settle(db, Action("stock count", on_hand=on_hand, on_order=on_order, date=date), given), json)


@stock.command()
def orders(as_of: AsOf = None, json: Json = False, output: Output = None) -> None:
    """List the open orders, by their expected date.

    Example: fleetrel stock orders
    """
    from dataclasses import replace

    from fleetrel.analysis.parts.stock import stock
    from fleetrel.output.parts.stock import open_orders_document

    result = stock(database(), as_of=as_of)
    late = tuple(note for note in result.warnings if getattr(note, "code", None) == "late-order")
    show(replace(result, warnings=late), open_orders_document(result), json, output)


@stock.command()
def buy(
    component: Component,
    quantity: Annotated[str, typer.Argument(metavar="QUANTITY", help="How many were ordered.")],
    expected: Annotated[Text, text("DATE", "When they should come. Default: after the lead time.")] = None,
    date: Date = None,
    json: Json = False,
) -> None:
    """Record an order of your own, outside the order list.

    Example: fleetrel stock buy "water pump" 2
    """

    db = database()
    buying = Action("stock buy", quantity=quantity, date=date, expected=expected)
    answer(db, settle(db, buying, {"component": component}), json)


@stock.command()
def cancel(
    order: Annotated[str, typer.Argument(metavar="ORDER", help="Its number, such as PO-3.")],
    component: Annotated[Text, typer.Argument(help="Only this line of it.")] = None,
    date: Date = None,
    json: Json = False,
) -> None:
    """Stop waiting for what is still open of an order.

    Example: fleetrel stock cancel PO-3 "water pump"
    """

    db = database()
    answer(db, change(db, Action("stock cancel", order), component=component, date=date), json)


@stock.command()
def history(component: MaybeComponent = None, json: Json = False, output: Output = None) -> None:
    """List counts, orders and deliveries with their origins, and the names by which to void or amend them.

    Example: fleetrel stock history "water pump"
    """
    from fleetrel.analysis.parts.stock_history import stock_history
    from fleetrel.output.parts.stock import stock_history_document

    result = stock_history(database(), component)
    show(result, stock_history_document(result), json, output)
