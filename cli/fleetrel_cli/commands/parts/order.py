"""What to buy."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.common.errors import FleetrelError
from fleetrel_cli.commands.parts.options import (
    AddVehicles,
    Policy,
    Retire,
    ReviewDays,
    ServiceLevel,
    Usage,
    added_vehicles,
    retired_vehicles,
)
from fleetrel_cli.dialogue import here
from fleetrel_cli.options import Json, author, database, scoped
from fleetrel_cli.plan_options import Base, Method, VisitCost
from fleetrel_cli.printing import OutputOrPage, show_or_print

if TYPE_CHECKING:
    from fleetrel.analysis.parts.order import Order
    from fleetrel.store import Database


@scoped
def order(
    scope: dict[str, Any],
    service_level: ServiceLevel = 0.95,
    review_days: ReviewDays = 30,
    policy: Policy = "current",
    usage: Usage = 1.0,
    add_vehicles: AddVehicles = None,
    retire: Retire = None,
    method: Method = "optimal",
    visit_cost: VisitCost = None,
    base: Base = None,
    place: Annotated[bool, typer.Option("--place", help="Record it as placed, one order for each supplier.")] = False,
    json: Json = False,
    output: OutputOrPage = None,
) -> None:
    """Show what to buy, how many, by when and from whom, and record the order.

    Example: fleetrel order --place -o order.html
    """
    from fleetrel.analysis.parts.order import order
    from fleetrel.output.parts.order import order_document, order_page

    db = database()
    scope |= {"method": method, "visit_cost": visit_cost, "base": base}
    scope |= {"add_vehicles": added_vehicles(add_vehicles), "retire": retired_vehicles(retire)}
    result = order(db, service_level, review_days=review_days, policy=policy, usage=usage, **scope)
    said: list[str] = []
    if place:
        result, said = _place(db, result, scope["as_of"])
    try:
        show_or_print(result, [*order_document(result), *said], lambda: order_page(result), json, output)
    except (OSError, FleetrelError) as error:
        if not place or not result.purchases:
            raise
        why = error.message if isinstance(error, FleetrelError) else str(error)
        raise FleetrelError("\n".join([why, "The order is recorded all the same.", *said])) from error


def _place(db: "Database", result: "Order", day: str | None) -> tuple["Order", list[str]]:
    """The order with its numbers, and what to say of it."""
    from fleetrel.actions.place_order import place_order

    placed, reply = place_order(db, author(), result, day)
    said = [reply.verdict]
    if reply.undo:
        said.append(f"To undo: {here(db, reply.undo)}")
    return placed, said
