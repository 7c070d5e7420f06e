"""Every kind of record, with its fields.

The tables, the columns of an import, the options of the commands, the export, the history and the checks for duplicates
all follow this file. A new field goes at the end of its kind, because programs read an export's columns by position.
"""

from dataclasses import replace

from fleetrel.records.fields import (
    CHOICE,
    DATE,
    DAYS,
    FLAG,
    HOURS,
    LINK,
    METER,
    MONEY,
    NAME,
    NAMES,
    NUMBER,
    PIECES,
    SHARE,
    SIZE,
    TEXT,
    UNIT,
    Field,
    RecordKind,
    Register,
)

EVENT_KINDS = ("failure", "preventive", "repair")
FAILURE, PREVENTIVE, REPAIR = range(3)
MOVEMENT_KINDS = ("order", "delivery", "cancellation")
CLOCKS = ("meter", "calendar")

_MOST_PIECES = 100_000
_VEHICLE = Field("vehicle", LINK, "The vehicle.", required=True, key=True, of_job=True)
_COMPONENT = Field("component", LINK, "The component.", required=True, key=True)
_DATE = Field("date", DATE, "As 2024-02-03, or yesterday.", key=True, of_job=True)
_ODOMETER = Field("odometer", METER, "What the meter shows.", key=True, of_job=True)
_POSITION = Field("position", NAME, "Which one, such as front-left.", key=True)
_KIND = Field("kind", CHOICE, "failure, preventive or repair.", choices=EVENT_KINDS, key=True)
_QUANTITY = Field("quantity", PIECES, "How many parts.", positive=True, largest=_MOST_PIECES)
_PART_COST = Field("part_cost", MONEY, "The price of one part.")
_NOTE = Field("note", TEXT, "Anything else.")
_WORK_ORDER = Field("work_order", NAME, "The job's number.", of_job=True)
_SUPPLIER = Field("supplier", NAME, "The supplier or brand of the parts.", of_job=True, identifies=False)
# A job's figures include those of its events.
_FIGURES = (
    Field("parts_cost", MONEY, "The cost of the parts.", credits=True),
    Field("labor_cost", MONEY, "The cost of the labour.", credits=True),
    Field("cost", MONEY, "The whole cost of the job.", credits=True),
    Field("labor_hours", HOURS, "Hours worked."),
    Field("downtime_hours", HOURS, "Hours off the road."),
)
FIGURES = tuple(field.name for field in _FIGURES)

VEHICLE_MODEL = Register(
    name="vehicle_model", noun="vehicle model", file="", fields=(Field("unit", UNIT, "Its meter."),)
)
VEHICLE = Register(
    name="vehicle",
    noun="vehicle",
    file="vehicles",
    fields=(
        Field("model", LINK, "Its make and model."),
        Field("unit", UNIT, "Its model's meter: km, mi, hours, or days for none.", stored=False),
        Field("depot", NAME, "Where it is based."),
        Field("in_service", DATE, "When it entered service."),
        Field("retired", DATE, "When it left service."),
        Field("original_parts", FLAG, "Whether it still had its factory parts when its records began."),
        Field("annual_usage", METER, "Its use in a year, for as long as readings do not tell."),
    ),
)
COMPONENT = Register(
    name="component",
    noun="component",
    file="components",
    fields=(
        Field("system", NAME, "Such as brakes or engine."),
        Field("part_number", NAME, "The number to order by."),
        Field("part_cost", MONEY, "The price of one part. Earlier prices are kept.", stored=False),
        Field("date", DATE, "When that price began. Default: today; a first price holds from the start.", stored=False),
        replace(_QUANTITY, meaning="Parts used in one replacement."),
        Field("positions", NAMES, "Such as front-left,front-right; or how many a vehicle has, as 6."),
        Field("models", NAMES, "The models that carry it. Default: all."),
        Field("labor_hours", HOURS, "The work of one replacement."),
        Field("failure_cost", MONEY, "The full cost of a failure, towing and downtime included."),
        Field("preventive_cost", MONEY, "The full cost of a planned replacement."),
        Field("lead_time_days", DAYS, "From order to delivery.", largest=1_825),
        Field("pack_size", PIECES, "Parts in one pack.", positive=True, largest=_MOST_PIECES),
        Field("min_reliability", SHARE, "For a safety part: the share that must last until replaced, such as 0.95."),
        Field("supplier", NAME, "Whom it is ordered from."),
        Field("clock", CHOICE, "What it ages by: meter or calendar. Default: as the records show.", choices=CLOCKS),
        Field(
            "inspected", FLAG, "Whether it is looked at, and replaced when nearly worn. Default: as the records show."
        ),
    ),
)

EVENT = RecordKind(
    name="event",
    letter="E",
    noun="event",
    file="events",
    fields=(
        _VEHICLE,
        _DATE,
        _COMPONENT,
        _POSITION,
        _ODOMETER,
        replace(_KIND, required=True, default="failure"),
        replace(_QUANTITY, credits=True),
        *_FIGURES,
        Field("mode", NAME, "How it failed, such as leak."),
        _NOTE,
        _WORK_ORDER,
        _SUPPLIER,
    ),
)
# A job may also have lines, which `job_lines` defines.
JOB = RecordKind(
    name="job",
    letter="J",
    noun="job",
    file="jobs",
    fields=(
        _VEHICLE,
        _DATE,
        _ODOMETER,
        Field("text", TEXT, "What was done. Its parts are read from these words."),
        # A job is the same job whatever a profile makes of its kind and its parts.
        replace(_KIND, identifies=False),
        *_FIGURES,
        Field("complaint", TEXT, "What was asked for. No part is read from it."),
        _NOTE,
        _WORK_ORDER,
        _SUPPLIER,
    ),
)
READING = RecordKind(
    name="reading",
    letter="R",
    noun="reading",
    file="odometer",
    fields=(
        _VEHICLE,
        _DATE,
        replace(_ODOMETER, required=True),
        Field("meter_replaced", FLAG, "This is a new meter's first reading.", required=True, default=False),
    ),
)
WEAR = RecordKind(
    name="wear",
    letter="W",
    noun="wear measurement",
    file="wear",
    fields=(
        _VEHICLE,
        _DATE,
        _COMPONENT,
        _POSITION,
        Field("surface", NAME, "What was measured, such as lining or journal 1.", required=True, key=True),
        Field("plane", NAME, "The direction of the measurement.", key=True),
        replace(_ODOMETER, required=True),
        Field("size", SIZE, "The size found.", required=True),
        Field("nominal", SIZE, "The size when new."),
        Field("limit", SIZE, "The size at which the part is worn out."),
    ),
)
PRICE = RecordKind(
    name="price",
    letter="P",
    noun="price",
    file="prices",
    fields=(_COMPONENT, _DATE, replace(_PART_COST, required=True)),
)
STOCK = RecordKind(
    name="stock",
    letter="S",
    noun="stock count",
    file="stock",
    fields=(
        _COMPONENT,
        _DATE,
        Field("on_hand", PIECES, "Parts on the shelf.", required=True),
        Field("on_order", PIECES, "Parts on order."),
    ),
)
# Whichever of `every` and `every_days` comes first. A record with neither ends the interval that was in force.
INTERVAL = RecordKind(
    name="interval",
    letter="I",
    noun="interval",
    file="intervals",
    fields=(
        _COMPONENT,
        _DATE,
        Field("model", NAME, "The vehicle model. Empty means all."),
        Field("depot", NAME, "The depot. Empty means all."),
        Field("life_number", NUMBER, "The life that it is for. Empty means all.", positive=True, typed=False),
        Field("every", METER, "The distance, or the hours, between changes.", positive=True),
        Field("unit", UNIT, "The unit of `every`.", typed=False),
        Field("every_days", DAYS, "The days between changes.", positive=True),
        Field("source", TEXT, "Whether it came from a plan or a habit, or was entered.", typed=False),
        Field("base", SIZE, "The base interval of the plan that was adopted.", positive=True, typed=False),
        Field("visit_cost", MONEY, "The visit cost of that plan.", typed=False),
        Field("hours_per_week", SIZE, "The labour that it allows for catching up.", positive=True, typed=False),
    ),
)
MOVEMENT = RecordKind(
    name="movement",
    letter="M",
    noun="stock movement",
    file="movements",
    fields=(
        _COMPONENT,
        _DATE,
        Field("kind", CHOICE, "What happened.", choices=MOVEMENT_KINDS, required=True, key=True, typed=False),
        replace(_QUANTITY, required=True),
        Field("purchase_order", NAME, "The order's number."),
        Field("expected", DATE, "When an order should arrive."),
        replace(_SUPPLIER, identifies=True),
        _PART_COST,
    ),
)

REGISTERS = {register.name: register for register in (VEHICLE_MODEL, VEHICLE, COMPONENT)}
# In the order in which an export writes them.
RECORDS = {kind.name: kind for kind in (EVENT, READING, PRICE, STOCK, WEAR, JOB, INTERVAL, MOVEMENT)}
# What `import` takes. Jobs come in with the events, as one log.
IMPORTED = {kind.file: kind for kind in (VEHICLE, COMPONENT, *RECORDS.values()) if kind is not JOB}


def owned_by(register: str) -> list[RecordKind]:
    return [kind for kind in RECORDS.values() if kind.owner == register]


def reference(kind: str, owner: float, number: float) -> str:
    """How a user names a record: E12.3 is the third event of the twelfth vehicle."""
    return f"{RECORDS[kind].letter}{int(owner)}.{int(number)}"
