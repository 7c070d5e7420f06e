"""The options that the commands on spare parts share."""

from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.common.dates import parse_date
from fleetrel.common.errors import FleetrelError

if TYPE_CHECKING:
    from fleetrel.analysis.parts.scenario import Delivery, Retirement

Months = Annotated[int, typer.Option(help="How many months ahead.")]

Policy = Annotated[str, typer.Option(help="current: as the log shows; failure: nothing early; plan: the steps.")]

Usage = Annotated[float, typer.Option(metavar="FACTOR", help="What if usage changes: 1.2 is a fifth more.")]

AddVehicles = Annotated[
    list[str] | None,
    typer.Option(
        metavar="N|MODEL=N",
        help='New vehicles that join: "Van=10", or "Van=10@2027-03-01" from that date. N alone is the largest model.',
    ),
]

Retire = Annotated[
    list[str] | None,
    typer.Option(
        metavar="VEHICLE@DATE",
        help='Vehicles that will leave: "V12@2027-03-31", or "Van=5@2027-03-31" for the five highest meters.',
    ),
]

ServiceLevel = Annotated[float, typer.Option(help="The chance of not running out before the next order arrives.")]

ReviewDays = Annotated[int, typer.Option(help="The days between your orders.")]


def added_vehicles(given: list[str] | None) -> "list[Delivery]":
    from fleetrel.analysis.parts.scenario import Delivery

    deliveries = []
    for text in given or ():
        model, _, how_many = text.rpartition("=")
        count, dated, when = how_many.partition("@")
        if not count.strip().isdecimal():
            raise FleetrelError(f'--add-vehicles "{text}" has no count. Write 10, "MODEL=10" or "MODEL=10@2027-03-01".')
        deliveries.append(Delivery(int(count), model, parse_date(when, "--add-vehicles") if dated else None))
    return deliveries


def retired_vehicles(given: list[str] | None) -> "list[Retirement]":
    from fleetrel.analysis.parts.scenario import Retirement

    retirements = []
    for text in given or ():
        which, _, when = text.rpartition("@")
        if not which.strip():
            raise FleetrelError(
                f'--retire "{text}" needs a name and a date. Write "VEHICLE@2027-03-31" or "MODEL=5@2027-03-31".'
            )
        model, counted, count = which.rpartition("=")
        if counted and count.strip().isdecimal():
            retirements.append(Retirement(model, parse_date(when, "--retire"), int(count)))
        else:
            retirements.append(Retirement(which, parse_date(when, "--retire")))
    return retirements
