"""What the stored format has room for, and no command takes or reads yet.

The tables have these columns, and a backup carries them. To bring one into use, move its entry to the end of its kind
in `kinds`: no migration is needed. docs/format.md says what each is for.
"""

from fleetrel.records.fields import (
    CHOICE,
    DATE,
    FLAG,
    LINK,
    METER,
    MONEY,
    NAME,
    NAMES,
    NUMBER,
    TEXT,
    Field,
    RecordKind,
)
from fleetrel.records.kinds import EVENT, JOB

_CARES = ("routine", "inspect", "by age", "on failure")
_VEHICLE_CLASSES = ("car", "lorry", "plant")

_GARAGE = Field("garage", NAME, "Who did the work.", of_job=True, identifies=False)
_WARRANTY = Field("warranty", FLAG, "It was done under warranty.", of_job=True, identifies=False)
_ENGINE_HOURS = Field("engine_hours", NUMBER, "What a second meter shows.", of_job=True, identifies=False)
_MODEL = Field("model", NAME, "The vehicle model that it is for. Empty means all.", key=True)
_DEPOT = Field("depot", NAME, "The depot whose shelf it is. Empty means the fleet's one shelf.", key=True)
_VALUES = (
    Field("purchase_price", MONEY, "What a new one costs."),
    Field("resale_value", MONEY, "What it would sell for today."),
)
WARRANTY_TERMS = (
    Field("warranty_months", NUMBER, "For how long a part is guaranteed.", positive=True),
    Field("warranty_distance", METER, "For how far a part is guaranteed.", positive=True),
)

# By the name of their kind.
FIELDS: dict[str, tuple[Field, ...]] = {
    "vehicle_model": (Field("vehicle_class", CHOICE, "Its class.", choices=_VEHICLE_CLASSES), *_VALUES),
    "vehicle": _VALUES,
    "component": (
        Field("handbook_key", NAME, "Its entry in the handbook."),
        Field("care", CHOICE, "How it is cared for.", choices=_CARES),
        Field("safety", FLAG, "Whether its failure is a danger."),
        Field("stocked", FLAG, "Whether it is kept on the shelf."),
        Field("service", FLAG, "Whether it is a service or an inspection, and so no part."),
        Field("replaces", NAMES, "The parts that a service replaces."),
        Field("inspects", NAMES, "The parts that a service looks at."),
        Field("includes", NAMES, "The smaller services that a service includes."),
        *WARRANTY_TERMS,
    ),
    "event": (_GARAGE, _WARRANTY, _ENGINE_HOURS),
    "job": (
        _GARAGE,
        _WARRANTY,
        _ENGINE_HOURS,
        Field("job_type", NAME, "The log's own word for the sort of job, such as PM-A.", identifies=False),
        Field("order_key", NAME, "What identifies its order from one export to the next.", typed=False),
    ),
    "reading": (Field("meter", CHOICE, "Which meter. Empty means the main one.", choices=("hours",), key=True),),
    "price": (_MODEL,),
    "stock": (_MODEL, _DEPOT),
    "interval": (
        Field("vehicle_name", NAME, "The one vehicle that it is for.", key=True),
        Field("every_hours", NUMBER, "The hours of a second meter between changes.", positive=True),
        Field("fixed_day", NAME, "The day of each year on which it is due, as MM-DD."),
    ),
    "movement": (_MODEL, _DEPOT, Field("to_depot", NAME, "Where a transfer goes.")),
}

DEFECT = RecordKind(
    name="defect",
    letter="D",
    noun="defect",
    file="defects",
    fields=(
        JOB["vehicle"],
        JOB["date"],
        JOB["odometer"],
        Field("text", TEXT, "What is wrong.", required=True),
        Field("component", LINK, "The part that it is about."),
        JOB["work_order"],
        Field("order_key", NAME, "What identifies its order from one export to the next.", typed=False),
        Field("closed", DATE, "When it was mended or dismissed."),
        Field("closed_by", NAME, "The reference of the job that mended it.", typed=False),
    ),
)
FITMENT = RecordKind(
    name="fitment",
    letter="F",
    noun="fitment",
    file="fitments",
    fields=(
        EVENT["component"],
        EVENT["date"],
        Field("model", NAME, "The vehicle model.", required=True, key=True),
        Field("part_number", NAME, "The number to order by for that model."),
    ),
)
RECORDS = (DEFECT, FITMENT)
