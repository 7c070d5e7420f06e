"""What a field of a record is: its type, and the rules that hold however it is entered. `kinds` lists the fields."""

import datetime
import math
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, eq=False)
class FieldType:
    name: str
    python: type  # of a stored value
    placeholder: str  # what stands for a value in help
    unit: str = ""  # of a number, where others convert to it


LINK = FieldType("link", int, "NAME")  # to an entry of a register. It is typed as a name, and stored as an id
NAME = FieldType("name", str, "NAME")  # tidied, and of limited length
TEXT = FieldType("text", str, "TEXT")  # kept as written
NAMES = FieldType("names", tuple, "LIST")
CHOICE = FieldType("choice", str, "CHOICE")
UNIT = FieldType("unit", str, "UNIT")
FLAG = FieldType("flag", bool, "")
DATE = FieldType("date", datetime.date, "DATE")
METER = FieldType("meter", float, "N")  # a reading or a distance, in the unit of the vehicle's meter
MONEY = FieldType("money", Decimal, "AMOUNT")
SHARE = FieldType("share", float, "SHARE")  # 0.95 or 95%
SIZE = FieldType("size", float, "N")  # in any one unit
NUMBER = FieldType("number", float, "N")
PIECES = FieldType("number", float, "N", "pieces")
HOURS = FieldType("number", float, "HOURS", "hours")
DAYS = FieldType("number", float, "DAYS", "days")


@dataclass(frozen=True)
class Field:
    """`meaning` is the help beside an option or in a form."""

    name: str
    type: FieldType
    meaning: str
    required: bool = False  # a stored record always has it
    default: str | bool | None = None  # of a required field that may be left out
    choices: tuple[str, ...] = ()
    positive: bool = False  # zero is refused too
    credits: bool = False  # a file may give it below zero, as a return or a credit note
    largest: float = math.inf  # above it, a figure is a slip, such as an odometer in the wrong place
    typed: bool = True  # False: fleetrel fills it in, and it has no option
    stored: bool = True  # False: it is entered with this record, and kept in another
    of_job: bool = False  # an event that is read from a job's words takes it from the job
    key: bool = False  # it says which happening the record is about. Other fields describe it
    # Two rows that differ in it are two records. Give False to a field that is added later: records stored before
    # then lack it, and their file would otherwise be imported twice.
    identifies: bool = True

    @property
    def column(self) -> str:
        """Its name in the database."""
        return f"{self.name}_id" if self.type is LINK else self.name

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str  # also that of its table
    noun: str
    file: str  # what `import` and `export` call its file
    fields: tuple[Field, ...]

    def __contains__(self, name: str) -> bool:
        return any(field.name == name for field in self.fields)

    def __getitem__(self, name: str) -> Field:
        return {field.name: field for field in self.fields}[name]

    @property
    def typed(self) -> list[Field]:
        return [field for field in self.fields if field.typed]

    @property
    def stored(self) -> list[Field]:
        return [field for field in self.fields if field.stored]

    @property
    def columns(self) -> list[str]:
        return [field.column for field in self.stored]


@dataclass(frozen=True, kw_only=True)
class Register(Kind):
    """A list of names, such as the vehicles. Its fields are the details of an entry."""


@dataclass(frozen=True, kw_only=True)
class RecordKind(Kind):
    """Dated facts about one entry of a register. The first field is the link to that entry, its owner."""

    letter: str  # begins its references, as in E12.3. Users keep those, so it never changes

    @property
    def owner(self) -> str:
        return self.fields[0].name
