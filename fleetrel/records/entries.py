"""The registers' entries and the smaller records, as the rest of the library sees them."""

import datetime
from dataclasses import dataclass
from datetime import date
from decimal import Decimal


@dataclass(frozen=True)
class Settings:
    unit: str
    currency: str
    synthetic: bool


@dataclass(frozen=True)
class Vehicle:
    id: int
    name: str
    unit: str
    model: str | None = None
    depot: str | None = None
    in_service: date | None = None
    retired: date | None = None
    original_parts: bool | None = None
    annual_usage: float | None = None
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class Component:
    id: int
    name: str
    system: str | None = None
    part_number: str | None = None
    quantity: float | None = None
    positions: tuple[str, ...] = ()
    models: tuple[str, ...] = ()
    labor_hours: float | None = None
    failure_cost: Decimal | None = None
    preventive_cost: Decimal | None = None
    lead_time_days: float | None = None
    pack_size: float | None = None
    min_reliability: float | None = None  # for a safety part: the share that must last until replaced
    supplier: str | None = None
    clock: str | None = None  # what it ages by, one of CLOCKS. None leaves that to the data
    inspected: bool | None = None  # whether it is replaced when found nearly worn. None leaves that to the data
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class Interval:
    """A service interval from `date` on. With neither `every` nor `every_days`, it ends the one that was in force."""

    reference: str
    origin_id: int  # rises with the order of entry
    component: int  # the place in the snapshot's components
    date: date | None
    model: str | None
    depot: str | None
    life_number: float | None
    every: float | None
    unit: str | None
    every_days: float | None
    source: str | None
    base: float | None
    visit_cost: Decimal | None
    hours_per_week: float | None


@dataclass(frozen=True)
class PriceRecord:
    """A price as it was entered. `records.prices` says which one holds."""

    reference: str
    origin_id: int  # rises with the order of entry
    component: int  # the place in the snapshot's components
    date: date | None
    part_cost: Decimal


@dataclass(frozen=True)
class Count:
    """A stock count."""

    reference: str
    origin_id: int  # rises with the order of entry
    component: int  # the place in the snapshot's components
    date: date | None
    on_hand: float
    on_order: float | None
    day: datetime.date  # its date, or without one, the day on which it was entered
    typed: bool
    later_events: tuple[tuple[int, int], ...]  # the owner and number of that day's events that were typed after it


@dataclass(frozen=True)
class Movement:
    """Parts that were ordered, delivered or cancelled."""

    reference: str
    origin_id: int  # rises with the order of entry
    component: int  # the place in the snapshot's components
    kind: str
    quantity: float
    purchase_order: str | None
    expected: date | None
    date: date | None
    supplier: str | None
    part_cost: Decimal | None
