"""The kinds of import, and the headers under which other programs export their columns."""

from dataclasses import replace

from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.common_fields import (
    COMPONENT,
    DATE,
    LABOR_HOURS,
    ODOMETER,
    PART_COST,
    POSITION,
    QUANTITY,
    SUPPLIER,
    VEHICLE,
)
from fleetrel.ingest.columns.log_fields import EVENT_FIELDS
from fleetrel.ingest.languages import translated
from fleetrel.records import names
from fleetrel.records.units import UNIT_OF_WORD, UNITS

_UNIT = ColumnSpec(
    "unit",
    "choice",
    also="meter unit, meter units, meter type, odometer unit, units, единица, единица измерения, ед изм",
    choices={unit: ", ".join(w for w, meant in UNIT_OF_WORD.items() if meant == unit) for unit in UNITS},
)

_ENGLISH_AND_RUSSIAN: dict[str, tuple[ColumnSpec, ...]] = {
    "vehicles": (
        replace(VEHICLE, perhaps=f"{VEHICLE.perhaps}, name, id, номер"),
        ColumnSpec(
            "model",
            also="vehicle model, make model, make and model, модель, марка модель, марка и модель",
            perhaps="make, vehicle type, марка",
            literal=True,
        ),
        _UNIT,
        ColumnSpec(
            "depot",
            also="garage, base, yard, депо, парк, автопарк, гараж, автоколонна, колонна",
            perhaps="location, site, branch, филиал, подразделение",
            literal=True,
        ),
        ColumnSpec(
            "in_service",
            "date",
            also="in service date, date in service, in service since, commissioned, дата ввода, ввод в эксплуатацию, "
            "дата ввода в эксплуатацию, в эксплуатации с",
            perhaps="start date, purchase date, acquired, acquisition date",
        ),
        ColumnSpec(
            "retired",
            "date",
            also="retired date, date retired, retirement date, out of service date, disposal date, списан, "
            "дата списания, дата выбытия",
        ),
        ColumnSpec("original_parts", "flag", also="заводские детали, исходные детали"),
        ColumnSpec(
            "annual_usage",
            "meter",
            also="annual mileage, yearly mileage, annual distance, годовой пробег, среднегодовой пробег",
        ),
    ),
    "components": (
        replace(COMPONENT, perhaps=f"{COMPONENT.perhaps}, name, description, название"),
        ColumnSpec("system", also="vehicle system, система", perhaps="group, category, группа"),
        ColumnSpec("part_number", also="sku, pn, catalog no, артикул, каталожный номер, номер детали", literal=True),
        PART_COST,
        replace(QUANTITY, sign="positive"),
        ColumnSpec("positions", "text", also="position, позиции"),
        ColumnSpec("models", "text", also="model, модели, модель, применяемость"),
        LABOR_HOURS,
        ColumnSpec("failure_cost", "money", also="cost of failure, breakdown cost, стоимость отказа"),
        ColumnSpec("preventive_cost", "money", also="preventative cost, pm cost, стоимость плановой замены"),
        ColumnSpec(
            "lead_time_days", "number", also="lead time, delivery time, срок поставки", unit="days", largest=1_825
        ),
        ColumnSpec(
            "pack_size",
            "number",
            also="pack, pack qty, упаковка, кратность",
            sign="positive",
            unit="pieces",
            largest=100_000,
        ),
        ColumnSpec(
            "min_reliability", "share", also="minimum reliability, required reliability, минимальная надежность"
        ),
        SUPPLIER,
        ColumnSpec(
            "clock",
            "choice",
            also="ages by",
            choices={"meter": "distance, mileage, km, mi, hours, пробег", "calendar": "time, days, age, календарь"},
        ),
        ColumnSpec("inspected", "flag", also="on condition, по состоянию"),
    ),
    "events": EVENT_FIELDS,
    "odometer": (
        VEHICLE,
        replace(ODOMETER, required=True, perhaps="hours, часы"),
        DATE,
        ColumnSpec("meter_replaced", "flag", also="new meter, meter reset, замена одометра, замена счетчика"),
    ),
    "prices": (
        replace(COMPONENT, perhaps=f"{COMPONENT.perhaps}, description"),
        replace(PART_COST, required=True),
        DATE,
    ),
    "stock": (
        COMPONENT,
        ColumnSpec(
            "on_hand",
            "number",
            required=True,
            also="in stock, stock, qty on hand, quantity on hand, on hand qty, qoh, остаток, в наличии, на складе",
            perhaps="quantity, qty, balance, количество, кол-во",
            unit="pieces",
        ),
        ColumnSpec(
            "on_order", "number", also="ordered, qty on order, quantity on order, заказано, в пути", unit="pieces"
        ),
        DATE,
    ),
    "wear": (
        VEHICLE,
        COMPONENT,
        replace(ODOMETER, required=True),
        ColumnSpec("surface", required=True, also="поверхность"),
        ColumnSpec("size", "size", required=True, also="measurement, measured, measured size, размер, замер"),
        ColumnSpec("plane", also="плоскость"),
        POSITION,
        ColumnSpec("nominal", "size", also="nominal size, номинал, номинальный размер"),
        ColumnSpec("limit", "size", also="limit size, wear limit, предел, предельный размер"),
        DATE,
    ),
    "intervals": (
        COMPONENT,
        ColumnSpec("every", "meter", also="interval, service interval, периодичность, интервал", sign="positive"),
        _UNIT,
        ColumnSpec("every_days", "number", also="interval days, days", sign="positive", unit="days"),
        ColumnSpec("model", also="vehicle model, модель", literal=True),
        ColumnSpec("depot", also="депо", literal=True),
        ColumnSpec("life_number", "number", sign="positive"),
        DATE,
        ColumnSpec("source", "text"),
        ColumnSpec("base", "size", sign="positive"),
        ColumnSpec("visit_cost", "money"),
        ColumnSpec("hours_per_week", "size", sign="positive"),
    ),
    "movements": (
        COMPONENT,
        ColumnSpec(
            "kind",
            "choice",
            required=True,
            also="movement, movement type, type, операция",
            choices={
                "order": "ordered, purchase order, заказ",
                "delivery": "delivered, received, receipt, поставка, приход",
                "cancellation": "cancelled, canceled, отмена",
            },
        ),
        replace(QUANTITY, required=True, sign="positive"),
        DATE,
        ColumnSpec("purchase_order", also="po, po no, order no, номер заказа", literal=True),
        ColumnSpec("expected", "date", also="expected date, due date, eta, ожидается"),
        SUPPLIER,
        replace(PART_COST, perhaps=""),
    ),
}
KINDS = {kind: tuple(map(translated, fields)) for kind, fields in _ENGLISH_AND_RUSSIAN.items()}


def kind_named(kind: str) -> str:
    return names.pick(kind, KINDS, "kind of import")
