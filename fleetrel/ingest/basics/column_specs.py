"""The columns that a table may have."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

# name: tidied text of limited length; text: kept as written; number: a count or a span of time; meter: an odometer;
# life: a number in any one unit; size: the same, and never in the thousands; flag: yes or no;
# share: 0.95 or 95%.
Type = Literal["name", "text", "choice", "flag", "date", "number", "money", "meter", "life", "size", "share"]


@dataclass(frozen=True, eq=False)
class ColumnSpec:
    """A column. For a field of a record, `import_columns` fills in the type and the rules from its definition.

    Lists of header spellings are separated by commas; case and spacing do not matter in them.
    """

    name: str
    type: Type = "name"
    required: bool = False
    also: str = ""  # other headers that mean it
    perhaps: str = ""  # headers that mean it when no better one is there
    containing: str = ""  # words that make any header a candidate
    sign: Literal["any", "not negative", "positive"] = "not negative"
    largest: float = math.inf  # above it, a number is a slip, such as an odometer in the wrong column
    unit: str = ""  # of a number, if others convert to it
    choices: Mapping[str, str] = field(default_factory=dict)  # each value, with its other spellings
    literal: bool = False  # "NA" is a name like any other
    excusable: bool = False  # a word such as BROKEN in place of the number says that there is none


def spellings(listed: str) -> list[str]:
    return [spelling.strip() for spelling in listed.split(",") if spelling.strip()]
