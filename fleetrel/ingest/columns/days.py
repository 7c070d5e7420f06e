"""A column of dates. Whether the day or the month comes first is decided once, from the whole column."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common.arrays import Bools, Floats
from fleetrel.common.dates import EARLIEST, LATEST, to_day
from fleetrel.common.messages import Input, Message
from fleetrel.ingest.columns import day_order
from fleetrel.ingest.columns.months import is_beside_date, month_number
from fleetrel.ingest.grid.cells import EXACT, Cells, matches
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.headers import without_accents
from fleetrel.ingest.grid.problems import Scrutiny

_TIME = (
    r"(?i)(?:T|,?\s+(?:at |um |à |às |a las )?)"
    r"\d{1,2}(?::\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?|\s*[ap]\.?m\.?|h\d\d)"
    r"\s*(?:Uhr|h|Z|UTC|GMT|MSK|МСК|[A-Z]{1,2}[SDE]T)?(?:[-+]\d\d(?::?\d\d)?)?$"
)
_NOISE = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b|г(?:ода)?\.?$")
_SERIAL = rf"^{EXACT}?[1-7]\d{{4}}(?:[.,]\d+)?$"
_SERIAL_OF_1970 = 25_569
_DAYS_TO_1904 = 1_462  # from the usual start of serial numbers
_SHORT_WITH_POINTS = r"^\d\d?\. ?\d\d?\. ?\d\d?(?:\D|$)"
_SHORT_WITH_NAME = r"^\d\d[-/. ]\pL{3,}\.?[-/. ]\d\d(?:\D|$)"
_MOST_WORDS = 6  # as in "segunda-feira, 3 de maio de 2024"
_DAY_OR_YEAR = Message(
    "could begin with the day or the year. Add ", Input("dayfirst"), " if it is the day, or write the years in full."
)
_OVER_12 = r"(?:1[3-9]|2\d|3[01])"


@dataclass(frozen=True)
class Clues:
    """Where a column of dates stands, and the columns that can tell how to read it."""

    grid: Grid
    dates: int
    vehicles: int | None = None
    odometers: int | None = None


def read_days(column: Scrutiny, dayfirst: bool | None, clues: Clues | None = None) -> Floats:
    """By row, the day number; NaN where there is none. A time of day is dropped, and its zone with it."""
    cells = column.cells
    dates = pc.replace_substring_regex(cells.texts, _TIME, "").dictionary_encode()
    readings = np.array([_readings(text) for text in dates.dictionary.to_pylist()]).reshape(-1, 3)
    day_first, month_first, year_first = readings[dates.indices.to_numpy()].T
    filled, serial, counts = cells.matching("."), cells.matching(_SERIAL), cells.counts()
    if clues and clues.grid.from_1904:
        day_first = np.where(serial, day_first + _DAYS_TO_1904, day_first)
        month_first = np.where(serial, day_first, month_first)
    short = cells.matching(_SHORT_WITH_POINTS)
    if dayfirst is None and _begins_with_year(column, short, day_first, year_first, clues):
        day_first, month_first = np.where(short, year_first, day_first), np.where(short, year_first, month_first)
    # 24-Jan-18 so seldom begins with the year that it is never taken so, and only doubted if the rows say so.
    named = cells.matching(_SHORT_WITH_NAME)
    if dayfirst is None and named.any() and _first_part(column, named, day_first, year_first, clues) == "year":
        column.ask(named & (day_first != year_first), _DAY_OR_YEAR)

    readable = np.isfinite(day_first) | np.isfinite(month_first)
    # Among written dates, a bare number is more likely an odometer in the wrong column.
    if counts[serial].sum() < counts[readable & ~serial].sum():
        readable &= ~serial
    column.reject(filled & ~readable, "is not a date. Write year-month-day, as in 2024-02-03.")
    _note_swapped(column, day_first, month_first)
    if dayfirst is None:
        dayfirst = _decide(column, day_first, month_first, year_first, clues)
    if dayfirst is None:
        return np.where(readable, np.fmin(day_first, month_first), np.nan)[cells.codes]
    days = np.where(readable, day_first if dayfirst else month_first, np.nan)
    column.reject(
        readable & np.isnan(days),
        f"is not a date with the {'day' if dayfirst else 'month'} first. Write it as the others are.",
    )
    return days[cells.codes]


def _begins_with_year(
    column: Scrutiny, short: Bools, day_first: Floats, year_first: Floats, clues: Clues | None
) -> bool:
    """Whether the `short` dates, such as 23.01.18, do. It asks if nothing tells."""
    if not short.any() or column.cells.matching(r"^\d\d?\. ?\d\d?\. ?\d{4}").any():
        return False
    first = _first_part(column, short, day_first, year_first, clues)
    if first is None:
        column.ask(short & (day_first != year_first), _DAY_OR_YEAR)
    elif first == "year":
        example = column.example(short)[1]
        column.warn(short, f"{example} and its like were read with the year first, as the order of the rows shows.")
    return first == "year"


def _first_part(
    column: Scrutiny, short: Bools, day_first: Floats, year_first: Floats, clues: Clues | None
) -> str | None:
    """What the order of the rows says that the `short` dates begin with."""
    codes = column.cells.codes
    vehicles, odometers = np.zeros(len(codes), dtype=np.int64), np.full(len(codes), np.nan)
    if clues and clues.vehicles is not None:
        vehicles = Cells.of(clues.grid.columns[clues.vehicles]).codes
    if clues and clues.odometers is not None:
        odometers = Cells.of(clues.grid.columns[clues.odometers]).each(_rough_number, float)
    rows = short[codes]
    return day_order.first_part(
        day_order.Rows(day_first[codes][rows], year_first[codes][rows], vehicles[rows], odometers[rows])
    )


def _rough_number(text: str) -> float:
    """A reading's whole part, which is enough to put readings in order."""
    digits = re.sub(r"[^0-9]", "", re.sub(r"[.,][0-9]{1,2}(?![0-9])", "", text))
    return float(digits[:15]) if digits else math.nan


def _order_elsewhere(clues: Clues | None) -> bool | None:
    """Whether the day comes first under the same header in the file's other tables, if they show it and agree."""
    if clues is None:
        return None
    header = clues.grid.headers[clues.dates]
    columns = [grid.columns[grid.headers.index(header)] for grid in clues.grid.others if header in grid.headers]
    texts = pa.chunked_array([chunk for column in columns for chunk in column.chunks], pa.string())
    day = matches(texts, rf"^{_OVER_12}[-/]\d\d?[-/]\d\d").any()
    month = matches(texts, rf"^\d\d?[-/]{_OVER_12}[-/]\d\d").any()
    return None if day == month else bool(day)


def _decide(
    column: Scrutiny, day_first: Floats, month_first: Floats, year_first: Floats, clues: Clues | None
) -> bool | None:
    """True if the day comes first; None, after asking, if the column does not tell."""
    as_day, as_month = np.isfinite(day_first), np.isfinite(month_first)
    only_day, only_month = as_day & ~as_month, as_month & ~as_day
    doubtful: Bools = as_day & as_month & (day_first != month_first)
    flags = Message("Add ", Input("dayfirst"), " or ", Input("monthfirst"))
    short = (as_day | as_month) & ~column.cells.matching(r"\d{4}|\pL{3}|^\d+\.")
    if short.any() and (year_first[short] <= to_day(date.today())).all():
        column.ask(
            short, Message("could begin with the day, the month or the year. ", flags, ", or write the years in full.")
        )
    elif only_day.any() and only_month.any():
        row, text = column.example(only_month)
        number = column.problems.row_numbers[row]
        column.ask(
            only_day, Message(f"has the day first, but {text} in row {number} has the month first. ", flags, ".")
        )
    else:
        # Dates with points and dates with strokes come from different hands, and say nothing about each other.
        pointed, telling = column.cells.matching(r"^\d+\."), only_day | only_month
        # No country writes month.day.year with points.
        settled = np.where(pointed, (telling & pointed).any() or not only_month.any(), (telling & ~pointed).any())
        if settled[doubtful].all():
            return not only_month.any()
        if not pointed.any() and (elsewhere := _order_elsewhere(clues)) is not None:
            return elsewhere
        column.ask(doubtful & ~settled, Message("can be read two ways, and no date like it shows which. ", flags, "."))
    return None


def _note_swapped(column: Scrutiny, day_first: Floats, month_first: Floats) -> None:
    """A spreadsheet that expects the other order turns 03/02 into the wrong date, and leaves 13/02 as text."""
    converted, left = column.cells.matching(r"^\d{4}-"), np.isfinite(day_first) != np.isfinite(month_first)
    doubtful = np.isfinite(day_first - month_first) & (day_first != month_first)
    early = column.cells.matching(r"^\d{4}-\d\d-(?:0\d|1[012])")
    if min(converted.sum(), left.sum()) > 1 and early[converted].all() and not doubtful.any():
        column.warn(
            converted,
            f"A spreadsheet may have swapped day and month here, since it left only dates like "
            f"{column.example(left)[1]} as text. If so, undo the import and use the file as it was first exported.",
        )


def _readings(text: str) -> tuple[float, float, float]:
    """The day that a text names if its day comes first, if its month does, and if a two-digit year does."""
    text = without_accents(unicodedata.normalize("NFKC", text.replace("º", "")).casefold())
    text = re.sub(r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]$", r"\1-\2-\3", text)
    day = math.nan
    if re.match(_SERIAL, text, re.ASCII):
        day = int(text.lstrip(EXACT)[:5]) - _SERIAL_OF_1970
    elif re.fullmatch(r"[0-9]{8}", text):
        day = _day(text[:4], text[4:6], text[6:])
    elif parts := re.fullmatch(r"([0-9]{1,4})([-./ ]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?(?: ?[гrр]\.?)?", text):
        a, _, b, c = parts.groups()
        if len(a) <= 2:
            return _day(c, b, a), _day(c, a, b), _day(a, b, c)
        day = _day(a, b, c)
    else:
        words = re.findall(r"[0-9]+|[^-0-9\s.,/]+", _NOISE.sub("", text))
        numbers = [word for word in words if re.fullmatch("[0-9]{1,4}", word)]
        if len(numbers) == 2 and (month := _month([word for word in words if word not in numbers])):
            year, of_month = numbers if len(numbers[0]) == 4 else numbers[::-1]
            day = _day(year, str(month), of_month)
            if re.match(r"\d\d\D", text) and len(year) == 2:
                return day, day, _day(of_month, str(month), year)
    return day, day, math.nan


def _month(words: list[str]) -> int | None:
    """The one month among a date's words. In Spanish `mar` is both Tuesday and March, and the weekday comes first."""
    if len(words) > _MOST_WORDS:
        return None
    for place in reversed(range(len(words))):
        others = words[:place] + words[place + 1 :]
        if (month := month_number(words[place])) and all(map(is_beside_date, others)):
            return month
    return None


def _day(year: str, month: str, day: str) -> float:
    century = 0 if len(year) != 2 else 2000 if int(year) < 69 else 1900
    try:
        when = date(century + int(year), int(month), int(day))
    except ValueError:
        return math.nan
    return to_day(when) if EARLIEST <= when <= LATEST else math.nan
