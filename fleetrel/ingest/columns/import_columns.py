"""The columns of each kind of import: the fields of `records.kinds`, and the headers that other programs give them.

A field that is not listed here is read under its own name.
"""

from dataclasses import replace
from typing import Any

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
from fleetrel.records import kinds, names
from fleetrel.records.fields import LINK, NAMES, UNIT, Field, FieldType, Kind, Register
from fleetrel.records.units import UNIT_OF_WORD, UNITS

_UNIT = ColumnSpec(
    "unit",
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
            also="in service date, date in service, in service since, commissioned, дата ввода, ввод в эксплуатацию, "
            "дата ввода в эксплуатацию, в эксплуатации с",
            perhaps="start date, purchase date, acquired, acquisition date",
        ),
        ColumnSpec(
            "retired",
            also="retired date, date retired, retirement date, out of service date, disposal date, списан, "
            "дата списания, дата выбытия",
        ),
        ColumnSpec("original_parts", also="заводские детали, исходные детали"),
        ColumnSpec(
            "annual_usage", also="annual mileage, yearly mileage, annual distance, годовой пробег, среднегодовой пробег"
        ),
    ),
    "components": (
        replace(COMPONENT, perhaps=f"{COMPONENT.perhaps}, name, description, название"),
        ColumnSpec("system", also="vehicle system, система", perhaps="group, category, группа"),
        ColumnSpec("part_number", also="sku, pn, catalog no, артикул, каталожный номер, номер детали", literal=True),
        PART_COST,
        QUANTITY,
        ColumnSpec("positions", also="position, позиции"),
        ColumnSpec("models", also="model, модели, модель, применяемость"),
        LABOR_HOURS,
        ColumnSpec("failure_cost", also="cost of failure, breakdown cost, стоимость отказа"),
        ColumnSpec("preventive_cost", also="preventative cost, pm cost, стоимость плановой замены"),
        ColumnSpec("lead_time_days", also="lead time, delivery time, срок поставки"),
        ColumnSpec("pack_size", also="pack, pack qty, упаковка, кратность"),
        ColumnSpec("min_reliability", also="minimum reliability, required reliability, минимальная надежность"),
        SUPPLIER,
        ColumnSpec(
            "clock",
            also="ages by",
            choices={"meter": "distance, mileage, km, mi, hours, пробег", "calendar": "time, days, age, календарь"},
        ),
        ColumnSpec("inspected", also="on condition, по состоянию"),
    ),
    "events": EVENT_FIELDS,
    "odometer": (
        VEHICLE,
        replace(ODOMETER, perhaps="hours, часы"),
        DATE,
        ColumnSpec("meter_replaced", also="new meter, meter reset, замена одометра, замена счетчика"),
    ),
    "prices": (
        replace(COMPONENT, perhaps=f"{COMPONENT.perhaps}, description"),
        PART_COST,
        DATE,
    ),
    "stock": (
        COMPONENT,
        ColumnSpec(
            "on_hand",
            also="in stock, stock, qty on hand, quantity on hand, on hand qty, qoh, остаток, в наличии, на складе",
            perhaps="quantity, qty, balance, количество, кол-во",
        ),
        ColumnSpec("on_order", also="ordered, qty on order, quantity on order, заказано, в пути"),
        DATE,
    ),
    "wear": (
        VEHICLE,
        COMPONENT,
        ODOMETER,
        ColumnSpec("surface", also="поверхность"),
        ColumnSpec("size", also="measurement, measured, measured size, размер, замер"),
        ColumnSpec("plane", also="плоскость"),
        POSITION,
        ColumnSpec("nominal", also="nominal size, номинал, номинальный размер"),
        ColumnSpec("limit", also="limit size, wear limit, предел, предельный размер"),
        DATE,
    ),
    "intervals": (
        COMPONENT,
        ColumnSpec("every", also="interval, service interval, периодичность, интервал"),
        _UNIT,
        ColumnSpec("every_days", also="interval days, days"),
        ColumnSpec("model", also="vehicle model, модель", literal=True),
        ColumnSpec("depot", also="депо", literal=True),
        ColumnSpec("life_number"),
        DATE,
    ),
    "movements": (
        COMPONENT,
        ColumnSpec(
            "kind",
            also="movement, movement type, type, операция",
            choices={
                "order": "ordered, purchase order, заказ",
                "delivery": "delivered, received, receipt, поставка, приход",
                "cancellation": "cancelled, canceled, отмена",
            },
        ),
        QUANTITY,
        DATE,
        ColumnSpec("purchase_order", also="po, po no, order no, номер заказа", literal=True),
        ColumnSpec("expected", also="expected date, due date, eta, ожидается"),
        SUPPLIER,
        replace(PART_COST, perhaps=""),
    ),
}
_COLUMN_TYPES: dict[FieldType, Any] = {LINK: "name", NAMES: "text", UNIT: "choice"}  # the others have the same name


def _columns(kind: Kind) -> tuple[ColumnSpec, ...]:
    """The listed columns in their order, and then the kind's other fields."""
    fields = {field.name: field for field in kind.fields}
    if kind is kinds.EVENT:
        fields |= {field.name: field for field in kinds.JOB.typed if field.name not in kind}
    specs = {spec.name: spec for spec in _ENGLISH_AND_RUSSIAN.get(kind.file, ())}
    if isinstance(kind, Register):
        specs[kind.name] = replace(specs[kind.name], required=True)
    specs |= {name: ColumnSpec(name) for name, field in fields.items() if field.stored and name not in specs}
    return tuple(
        translated(_with_rules(spec, fields[name]) if name in fields else spec) for name, spec in specs.items()
    )


def _with_rules(spec: ColumnSpec, field: Field) -> ColumnSpec:
    return replace(
        spec,
        type=_COLUMN_TYPES.get(field.type, field.type.name),
        required=field.required and field.default is None,
        sign="any" if field.credits else "positive" if field.positive else "not negative",
        largest=field.largest,
        unit=field.type.unit,
        choices=dict.fromkeys(field.choices, "") | dict(spec.choices),
    )


KINDS = {file: _columns(kind) for file, kind in kinds.IMPORTED.items()}


def kind_named(kind: str) -> str:
    return names.pick(kind, KINDS, "kind of import")
