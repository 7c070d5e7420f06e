"""The headers of the fields that several kinds of import have."""

from fleetrel.ingest.basics.column_specs import ColumnSpec

VEHICLE = ColumnSpec(
    "vehicle",
    literal=True,
    also="unit, unit no, unit id, asset, asset no, asset id, asset name, vehicle id, vehicle no, vehicle name, veh, "
    "veh no, veh id, fleet no, fleet id, equipment, equipment id, equipment no, truck, truck no, truck id, bus, "
    "bus no, bus id, machine, "
    "машина, автомобиль, авто, тс, транспортное средство, гос номер, гос no, государственный номер, "
    "гос рег знак, гаражный номер, гар no, номер тс, номер машины, номер автомобиля, бортовой номер, техника",
    perhaps="plate, plate no, license plate, licence plate, registration, reg, reg no, rego, vin, car, van, "
    "car name, lorry, number plate, equnr, "
    "инвентарный номер, инв no, рег номер",
)
COMPONENT = ColumnSpec(
    "component",
    also="part, part name, component name, spare part, деталь, запчасть, запасная часть, компонент, "
    "наименование детали, наименование запчасти",
    perhaps="item, item name, part description, assembly, узел, агрегат, номенклатура, наименование",
)
DATE = ColumnSpec("date", also="дата", perhaps="day, when, timestamp, completed, день", containing="date, дата")
ODOMETER = ColumnSpec(
    "odometer",
    also="meter, meter reading, reading, hour meter, engine hours, odo, miles, km, kms, kilometers, kilometres, "
    "моточасы, наработка, показания, показания счетчика, км",
    containing="odometer, mileage, meter, odo, пробег, одометр, одометра, спидометр, спидометра",
)
POSITION = ColumnSpec("position", also="pos, side, wheel position, позиция, положение, сторона, место установки")
QUANTITY = ColumnSpec("quantity", also="qty, qty used, quantity used, количество, кол-во")
LABOR_HOURS = ColumnSpec(
    "labor_hours", also="labor hrs, labor time, man hours, hours worked, трудоемкость, трудозатраты, нормо-часы"
)
PART_COST = ColumnSpec(
    "part_cost",
    also="price, part price, parts cost, unit price, unit cost, цена, цена детали, цена за единицу, стоимость детали",
    perhaps="cost, стоимость",
)
SUPPLIER = ColumnSpec(
    "supplier",
    also="brand, part brand, part supplier, parts supplier, supplier name, поставщик, бренд",
    perhaps="vendor, vendor name, производитель",
    literal=True,
)
