"""The seven kinds of import, and the headers under which other programs export their columns."""

from dataclasses import replace

from fleetrel import names
from fleetrel.ingest.fields import Field
from fleetrel.units import UNIT_OF_WORD, UNITS

_VEHICLE = Field(
    "vehicle",
    required=True,
    literal=True,
    also="unit, unit no, unit id, asset, asset no, asset id, asset name, vehicle id, vehicle no, vehicle name, veh, "
    "veh no, veh id, fleet no, fleet id, equipment, equipment id, equipment no, truck, truck no, truck id, bus, "
    "bus no, bus id, machine, "
    "машина, автомобиль, авто, тс, транспортное средство, гос номер, гос no, государственный номер, "
    "гос рег знак, гаражный номер, гар no, номер тс, номер машины, номер автомобиля, бортовой номер, техника",
    perhaps="plate, plate no, license plate, licence plate, registration, reg, reg no, rego, vin, car, van, "
    "инвентарный номер, инв no, рег номер",
)
_COMPONENT = Field(
    "component",
    required=True,
    also="part, part name, component name, spare part, деталь, запчасть, запасная часть, компонент, "
    "наименование детали, наименование запчасти",
    perhaps="item, item name, part description, assembly, узел, агрегат, номенклатура, наименование",
)
_DATE = Field("date", "date", also="дата", perhaps="day, when, timestamp, completed, день", containing="date, дата")
_ODOMETER = Field(
    "odometer",
    "meter",
    also="meter, meter reading, reading, hour meter, engine hours, odo, miles, km, kms, kilometers, kilometres, "
    "моточасы, наработка, показания, показания счетчика, км",
    containing="odometer, mileage, meter, odo, пробег, одометр, одометра, спидометр, спидометра",
)
_POSITION = Field("position", also="pos, side, wheel position, позиция, положение, сторона, место установки")
_QUANTITY = Field("quantity", "number", also="qty, qty used, quantity used, количество, кол-во", unit="pieces")
_LABOR_HOURS = Field(
    "labor_hours",
    "number",
    also="labor hrs, labor time, man hours, hours worked, трудоемкость, трудозатраты, нормо-часы",
    unit="hours",
)
_PART_COST = Field(
    "part_cost",
    "money",
    also="price, part price, parts cost, unit price, unit cost, цена, цена детали, цена за единицу, стоимость детали",
    perhaps="cost, стоимость",
)

KINDS: dict[str, tuple[Field, ...]] = {
    "vehicles": (
        replace(_VEHICLE, perhaps=f"{_VEHICLE.perhaps}, name, id, номер"),
        Field(
            "model",
            also="vehicle model, make model, make and model, модель, марка модель, марка и модель",
            perhaps="make, vehicle type, марка",
            literal=True,
        ),
        Field(
            "unit",
            "choice",
            also="meter unit, meter units, meter type, odometer unit, units, единица, единица измерения, ед изм",
            choices={unit: ", ".join(w for w, meant in UNIT_OF_WORD.items() if meant == unit) for unit in UNITS},
        ),
        Field(
            "depot",
            also="garage, base, yard, депо, парк, автопарк, гараж, автоколонна, колонна",
            perhaps="location, site, branch, филиал, подразделение",
            literal=True,
        ),
        Field(
            "in_service",
            "date",
            also="in service date, date in service, in service since, commissioned, дата ввода, ввод в эксплуатацию, "
            "дата ввода в эксплуатацию, в эксплуатации с",
            perhaps="start date, purchase date, acquired, acquisition date",
        ),
        Field(
            "retired",
            "date",
            also="retired date, date retired, retirement date, out of service date, disposal date, списан, "
            "дата списания, дата выбытия",
        ),
        Field("original_parts", "flag", also="заводские детали, исходные детали"),
        Field(
            "annual_usage",
            "meter",
            also="annual mileage, yearly mileage, annual distance, годовой пробег, среднегодовой пробег",
        ),
    ),
    "components": (
        replace(_COMPONENT, perhaps=f"{_COMPONENT.perhaps}, name, description, название"),
        Field("system", also="vehicle system, система", perhaps="group, category, группа"),
        Field("part_number", also="sku, pn, catalog no, артикул, каталожный номер, номер детали", literal=True),
        _PART_COST,
        replace(_QUANTITY, sign="positive"),
        Field("positions", "text", also="position, позиции"),
        Field("models", "text", also="model, модели, модель, применяемость"),
        _LABOR_HOURS,
        Field("failure_cost", "money", also="cost of failure, breakdown cost, стоимость отказа"),
        Field("preventive_cost", "money", also="preventative cost, pm cost, стоимость плановой замены"),
        Field("lead_time_days", "number", also="lead time, delivery time, срок поставки", unit="days"),
        Field("pack_size", "number", also="pack, pack qty, упаковка, кратность", sign="positive", unit="pieces"),
        Field("min_reliability", "share", also="minimum reliability, required reliability, минимальная надежность"),
    ),
    "events": (
        _VEHICLE,
        _COMPONENT,
        _DATE,
        _ODOMETER,
        Field(
            "kind",
            "choice",
            also="event kind, event type, вид события, тип события",
            perhaps="type, event, work type, job type, service type, maintenance type, repair type, вид, тип, "
            "вид работ, тип работ, вид ремонта",
            choices={
                "failure": "failed, fail, breakdown, unplanned, unscheduled, corrective, corrective maintenance, "
                "emergency, отказ, поломка, внеплановая, внеплановый, внеплановая замена, аварийная, аварийный",
                "preventive": "preventative, pm, planned, scheduled, preventive maintenance, preventative maintenance, "
                "planned maintenance, scheduled maintenance, плановая, плановый, плановое, плановая замена, "
                "профилактика, то",
                "repair": "repaired, ремонт",
            },
        ),
        _POSITION,
        _QUANTITY,
        Field(
            "parts_cost",
            "money",
            also="part cost, cost parts, parts total, material cost, materials cost, стоимость запчастей, "
            "стоимость деталей, стоимость детали",
            sign="any",
        ),
        Field("labor_cost", "money", also="labor total, cost labor, стоимость работ, стоимость работы", sign="any"),
        Field(
            "cost",
            "money",
            also="total cost, job cost, repair cost, actual cost, стоимость, общая стоимость, затраты",
            perhaps="total, amount, total amount, сумма, итого",
            sign="any",
        ),
        _LABOR_HOURS,
        Field("downtime_hours", "number", also="downtime, hours down, простой, время простоя", unit="hours"),
        Field("mode", also="failure mode, вид отказа, характер отказа", perhaps="cause, причина, неисправность"),
        Field(
            "note",
            "text",
            also="notes, comment, comments, remark, remarks, примечание, примечания, комментарий",
            perhaps="description, описание",
            literal=True,
        ),
        Field(
            "work_order",
            also="wo, wo no, work order no, work order id, ro no, repair order, job no, заказ-наряд, no заказ-наряда, "
            "наряд, номер наряда",
            literal=True,
        ),
    ),
    "odometer": (
        _VEHICLE,
        replace(_ODOMETER, required=True, perhaps="hours, часы"),
        _DATE,
        Field("meter_replaced", "flag", also="new meter, meter reset, замена одометра, замена счетчика"),
    ),
    "prices": (_COMPONENT, replace(_PART_COST, required=True), _DATE),
    "stock": (
        _COMPONENT,
        Field(
            "on_hand",
            "number",
            required=True,
            also="in stock, stock, qty on hand, quantity on hand, on hand qty, qoh, остаток, в наличии, на складе",
            perhaps="quantity, qty, balance, количество, кол-во",
            unit="pieces",
        ),
        Field("on_order", "number", also="ordered, qty on order, quantity on order, заказано, в пути", unit="pieces"),
        _DATE,
    ),
    "wear": (
        _VEHICLE,
        _COMPONENT,
        replace(_ODOMETER, required=True),
        Field("surface", required=True, also="поверхность"),
        Field("size", "size", required=True, also="measurement, measured, measured size, размер, замер"),
        Field("plane", also="плоскость"),
        _POSITION,
        Field("nominal", "size", also="nominal size, номинал, номинальный размер"),
        Field("limit", "size", also="limit size, wear limit, предел, предельный размер"),
        _DATE,
    ),
}


def kind_named(kind: str) -> str:
    return names.pick(kind, KINDS, "kind of import")
