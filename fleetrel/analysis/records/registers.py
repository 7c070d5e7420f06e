"""The registers of vehicles and components, as lists."""

from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal

from fleetrel.records.prices import PriceBook
from fleetrel.store import Database, registers, stock_and_intervals
from fleetrel.store.database import settings


@dataclass(frozen=True)
class ListedVehicle:
    vehicle: str
    model: str | None
    unit: str
    depot: str | None
    in_service: date | None
    retired: date | None
    original_parts: bool | None
    annual_usage: float | None
    aliases: tuple[str, ...]


@dataclass(frozen=True)
class ListedComponent:
    component: str
    system: str | None
    part_number: str | None
    part_cost: Decimal | None
    quantity: float | None
    positions: tuple[str, ...]
    models: tuple[str, ...]
    labor_hours: float | None
    failure_cost: Decimal | None
    preventive_cost: Decimal | None
    lead_time_days: float | None
    pack_size: float | None
    min_reliability: float | None
    supplier: str | None
    clock: str | None
    inspected: bool | None
    aliases: tuple[str, ...]


@dataclass(frozen=True)
class VehicleList:
    vehicles: tuple[ListedVehicle, ...]


@dataclass(frozen=True)
class ComponentList:
    currency: str
    components: tuple[ListedComponent, ...]


def vehicles(database: Database) -> VehicleList:
    """Every vehicle, retired ones included, in the order of their names."""
    with database.reading() as connection:
        entries = [asdict(vehicle) for vehicle in registers.vehicles(connection)]
    for details in entries:
        del details["id"]
    return VehicleList(tuple(ListedVehicle(details.pop("name"), **details) for details in entries))


def components(database: Database) -> ComponentList:
    """Every component, with the price that holds today."""
    with database.reading() as connection:
        currency, registered = settings(connection).currency, registers.components(connection)
        entered = stock_and_intervals.prices(connection, stock_and_intervals.places(connection, registered))
    book = PriceBook(record for record in entered if (record.date or date.min) <= date.today())
    entries = [asdict(component) for component in registered]
    for place, details in enumerate(entries):
        del details["id"]
        price = book.of(place)
        details["part_cost"] = price.amount if price else None
    return ComponentList(currency, tuple(ListedComponent(details.pop("name"), **details) for details in entries))
