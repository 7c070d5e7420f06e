"""One column's text as the values of its field."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common.arrays import Bools, Floats
from fleetrel.common.dates import from_day
from fleetrel.common.messages import Input, Message
from fleetrel.ingest import languages
from fleetrel.ingest.basics.column_specs import ColumnSpec, spellings
from fleetrel.ingest.basics.typed import CURRENCY_OF_WORD, CUT_SHORT, DITTO, NO_NAME, PLACEHOLDER, SPREADSHEET_ERROR
from fleetrel.ingest.columns.days import Clues, read_days
from fleetrel.ingest.columns.mapping import without_table
from fleetrel.ingest.columns.numbers import Style, read_numbers
from fleetrel.ingest.grid.cells import EXACT, NO_DATE, Cells, flags
from fleetrel.ingest.grid.headers import UNITS, read_unit, split_unit, words
from fleetrel.ingest.grid.problems import Problems, Scrutiny, quoted
from fleetrel.ingest.layout.rules import DECIMAL_MARKS, Rules
from fleetrel.records import names
from fleetrel.records.units import MEASURE, UNIT_OF_WORD

YES_NO = {
    "yes": f"y, true, t, 1, x, да, д, истина, {languages.meanings('flag').get('yes', '')}",
    "no": f"n, false, f, 0, нет, н, ложь, {languages.meanings('flag').get('no', '')}",
}
_HOURS = {"minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0, "months": 730.5}
DOLLARS = ("USD", "CAD", "AUD", "NZD", "MXN")
_COLOUR_CODE = r"\x1b\[[0-9;]*m"
_MADE_A_DATE = r"^(?:\d{4}-\d\d-\d\d|\d\d?-(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec))$"
# What is left of letters that were saved in a code page without them, or of UTF-8 that was opened as Windows-1252.
_GARBLED = r"\x{fffd}|\?{3,} \?{3,}|Ã[\x{a1}-\x{bf}]|Ð[\x{b0}-\x{bf}][ÐÑ]"
_ONLY_WORDS = r"^[^\d#]*\pL[^\d]*\pL[^\d]*$"
_EITHER = r"(?i)/ ?(?:engine )?h|h\w* ?/| or "  # as in Miles/Hours, where each vehicle has its own
_UNTIDY = r"[^ -~А-я]|  "


@dataclass(frozen=True, eq=False)
class Values:
    """A field's column. Dates are day numbers, flags are 1 or 0, and what is missing is NaN or ""."""

    field: ColumnSpec
    header: str
    cells: Cells
    numbers: Floats | None = None
    units: Cells | None = None  # by row, from the cell or else the header

    def shown(self, row: int) -> str:
        """A cell as it was understood."""
        if self.numbers is None:
            return quoted(self.cells[row])[1:-1]
        number = self.numbers[row]
        if np.isnan(number):
            return ""
        if self.field.type == "flag":
            return "yes" if number else "no"
        return str(from_day(number)) if self.field.type == "date" else f"{number:.12g}"

    def repeated(self, size: int) -> "Values":
        """One value in every row."""
        rows = np.zeros(size, dtype=np.int32)
        numbers = None if self.numbers is None else self.numbers[rows]
        return Values(
            self.field, self.header, self.cells.take(rows), numbers, self.units.take(rows) if self.units else None
        )


def read_values(
    field: ColumnSpec,
    header: str,
    cells: Cells,
    problems: Problems,
    rules: Rules,
    usual: str | None,
    units: Cells | None = None,
    clues: Clues | None = None,
) -> Values:
    """`usual` is the decimal mark that the file's separator suggests, and `units` a column that gives each row's.

    `clues` are the rest of the table, which helps to read dates and decimal marks.
    """
    cells = cells.changed(lambda text: re.sub(_COLOUR_CODE, "", text), _COLOUR_CODE)
    if field.type in ("name", "text"):
        cells = cells.changed(names.tidy if field.type == "name" else _clean, _UNTIDY)
    else:
        cells = cells.changed(_tidy_number, f"[^ -~А-я{EXACT}]|  ")
    if field.literal:
        absent = cells.matching(NO_NAME) & (field.type == "name")
    else:
        absent = cells.matching(f"{PLACEHOLDER}|{NO_DATE}" if field.type == "date" else PLACEHOLDER)
    column = Scrutiny(cells, header, problems)
    if field.required:
        problems.reject(cells.where("^$"), header, f"The cell is empty. Fill in the {field.name}.")
        column.reject(absent, f"stands for a missing value. Fill in the {field.name}.")
    elif absent.any():
        column.warn(absent, f"{column.example(absent)[1]} was read as an empty cell.", code="placeholder")
    if field.excusable and cells.matching(r"\d").any():
        excuses = cells.matching(_ONLY_WORDS) & ~absent & ~cells.matching(f"{SPREADSHEET_ERROR}|{DITTO}")
        if excuses.any():
            missing = "amount" if field.type == "money" else "reading"
            column.warn(excuses, f"{column.example(excuses)[1]} was read as a missing {missing}.", code=f"no-{missing}")
        absent |= excuses
    cells = Cells(pc.if_else(absent, "", cells.texts), cells.codes)
    column = Scrutiny(cells, header, problems)

    match field.type:
        case "name":
            long = flags(pc.greater(pc.utf8_length(cells.texts), names.MAX_NAME_LENGTH))
            column.reject(long, f"is longer than {names.MAX_NAME_LENGTH} characters. Shorten it.")
            column.reject(cells.matching(SPREADSHEET_ERROR), "is a spreadsheet's error. Correct the cell.")
            column.reject(cells.matching(DITTO), "points to the row above. Write the name out.")
            shortened = "a long number that a spreadsheet has cut short. Format the column as text and export it again."
            if field.required:
                column.reject(cells.matching(CUT_SHORT), f"is {shortened}")
                column.warn(cells.matching(PLACEHOLDER), "This may mark a missing value, but was kept as a name.")
                column.warn(cells.matching(_MADE_A_DATE), "A spreadsheet may have turned this name into a date.")
            else:
                column.warn(cells.matching(CUT_SHORT), f"This looks like {shortened}")
            _note_floats(column)
            _note_garbled(column)
            return Values(field, header, cells)
        case "text":
            _note_garbled(column)
            return Values(field, header, cells)
        case "choice":
            return Values(field, header, _choose(column, field, field.choices))
        case "flag":
            said = _choose(column, field, field.choices or YES_NO)
            return Values(field, header, cells, said.each(lambda text: {"yes": 1, "no": 0}.get(text, np.nan), float))
        case "date":
            return Values(field, header, cells, read_days(column, _day_order(header, rules), clues))
        case "share":
            return Values(field, header, cells, _shares(column, rules))
    return _quantity(field, column, rules, usual, units, clues)


def _note_floats(column: Scrutiny) -> None:
    """Dataframes write a column of whole numbers as 501.0. The names stay, since earlier imports stored them so."""
    floats = column.cells.matching(r"^[1-9][0-9]+\.0$")
    if floats.any() and not column.cells.matching(r"\.[0-9]*[1-9]").any():
        example = column.example(floats)[1]
        column.warn(
            floats,
            f"{example} was kept as written, and is another name than {example.replace('.0', '')}.",
            "If a program added the .0, undo the import and save the column as text.",
        )


def _note_garbled(column: Scrutiny) -> None:
    garbled = column.cells.matching(_GARBLED)
    if garbled.any():
        column.warn(
            garbled,
            f"{column.example(garbled)[1]} seems to have lost its letters when the file was saved.",
            "If so, undo the import and save the original as CSV UTF-8 or as a workbook.",
        )


def _tidy_number(text: str) -> str:
    """Tidying would drop the mark of a workbook's exact number."""
    return EXACT + names.tidy(text) if text.startswith(EXACT) else names.tidy(text)


def _clean(text: str) -> str:
    return unicodedata.normalize("NFC", names.printable(text)).replace("\r\n", "\n").replace("\u00a0", " ").strip()


def _day_order(header: str, rules: Rules) -> bool | None:
    """As the user says, else as a header such as `Date (dd/mm/yyyy)` does."""
    shown = re.search(r"(?i)(dd\W?mm|дд\W?мм)\W?[yг]|mm\W?dd\W?y", header)
    return bool(shown[1]) if shown and rules.dayfirst is None else rules.dayfirst


def _choose(column: Scrutiny, field: ColumnSpec, choices: Mapping[str, str]) -> Cells:
    meaning = {words(said): value for value, others in choices.items() for said in (value, *spellings(others))}
    # A minus sign matters: -1 is not 1.
    texts = pc.replace_substring_regex(column.cells.texts, r"^([01])[.,]0+$", r"\1").to_pylist()
    chosen = Cells(
        pa.array(["" if text.startswith("-") else meaning.get(words(text), "") for text in texts], pa.string()),
        column.cells.codes,
    )
    *most, last = choices
    remedy = "Write 1 for a failure or 0 for a survivor." if field.name == "failed" else "Correct it."
    if column.problems.options:
        remedy = Message(
            "Correct it, translate it in a ",
            Input("profile"),
            ", or pass over the column with ",
            Input("column", f"{field.name}="),
        )
    complaint = Message(f"is not {', '.join(most)} or {last}. ", remedy)
    column.reject(column.cells.matching(".") & ~chosen.matching("."), complaint)
    return chosen


def _shares(column: Scrutiny, rules: Rules) -> Floats:
    cells = column.cells
    numbers, beside = read_numbers(column, Style(DECIMAL_MARKS.get(rules.decimal or ""), fine=True, small=True))
    # A workbook's 95% is the number 0.95, whatever its header says.
    percent = beside.where("^%$") | (("%" in column.header) & (numbers >= 1))
    shares = np.where(percent, np.round(numbers / 100, 12), numbers)
    column.problems.reject(
        (shares <= 0) | (shares >= 1) | beside.where("[^%]"),
        column.header,
        lambda row: f"{quoted(cells[row])} is not a share between 0 and 1. Write it as 0.95 or 95%.",
    )
    return shares


def _quantity(
    field: ColumnSpec, column: Scrutiny, rules: Rules, usual: str | None, by_row: Cells | None, clues: Clues | None
) -> Values:
    header, problems, cells = column.header, column.problems, column.cells
    stated, multiple = _header_unit(field, column)
    style = Style(
        DECIMAL_MARKS.get(rules.decimal or ""),
        fine=field.type in ("life", "size") or field.unit == "hours" or multiple > 1,
        small=field.type == "size" or field.unit == "hours" or multiple > 1,
        # Stock programs write one piece as 1,000.
        usual=usual or ("," if field.unit == "pieces" else None),
        table=clues.grid if clues else None,
    )
    if field.unit == "hours":
        column = Scrutiny(cells.changed(_from_clock, r"^\d{1,5}:[0-5]\d(?::[0-5]\d)?$"), header, problems)
    numbers, beside = read_numbers(column, style)
    units = beside.changed(lambda word: UNITS.get(word, "?") if word else stated)
    if by_row:
        codes = np.where(beside.where(".") | by_row.where("^$"), units.codes, by_row.codes + len(units.texts))
        units = Cells(pa.concat_arrays([units.texts, by_row.texts]), codes).take(np.arange(len(codes)))
    known = np.isfinite(numbers)

    def reject(where: Bools, complaint: str) -> None:
        problems.reject(where & known, header, lambda row: f"{quoted(cells[row])} {complaint}")

    fitting = units.each(lambda unit: not unit or _fits(field, unit), bool)
    reject(~fitting, "is not a number, or has a unit that does not fit here. Write it in digits, as 1250.5.")
    numbers = numbers * np.where(beside.where("."), 1.0, multiple) if multiple > 1 else numbers
    if field.unit in _HOURS:
        numbers = np.round(
            numbers * units.each(lambda u: _HOURS.get(u or field.unit, 1) / _HOURS[field.unit], float), 9
        )
    elif field.type in ("money", "life", "size"):
        named = np.flatnonzero(units.where(".") & fitting & known)
        if len(named):
            main = stated or units.texts[int(np.bincount(units.codes[named]).argmax())].as_py()
            alike = {main, ""}
            if main == "$":
                alike.update(DOLLARS)
            elif main in DOLLARS:
                alike.add("$")
            reject(fitting & units.each(lambda unit: unit not in alike, bool), f"is not in {main}. Convert it.")
    reject(np.abs(numbers) > field.largest, f"cannot be right. The most that is taken is {field.largest:,.0f}.")
    if field.sign != "any":
        low = numbers <= 0 if field.sign == "positive" else numbers < 0
        reject(low, f"must be {'above zero' if field.sign == 'positive' else 'zero or more'}. Correct it.")
    return Values(field, header, cells, numbers, units)


def _header_unit(field: ColumnSpec, column: Scrutiny) -> tuple[str, float]:
    name, text = split_unit(without_table(column.header))
    if words(column.header) == words(field.name):
        text = ""  # as in hours_per_week
    if field.type != "size" and text.casefold() == "in":
        text = ""  # Mileage In is read as the vehicle comes in
    # Not among the units at large, where it would turn "Cost Parts" into a cost in pieces.
    if field.unit == "pieces" and words(text) == "parts":
        text = ""
    unit, multiple = read_unit(text)
    if not text and field.type in ("meter", "life") and not re.search(_EITHER, name):
        # "Miles" and "Engine hours" carry their own.
        unit = next((UNIT_OF_WORD[w] for w in words(name).replace("hour ", "hours ").split() if w in UNIT_OF_WORD), "")
    if unit is None or (unit and not _fits(field, unit)):
        place = column.problems.place([], column.header)
        if unit or multiple > 1:
            column.problems.questions.append(
                f"{place}: the {field.name} cannot be in {quoted(text)}. Convert the column and correct its header."
            )
        else:
            column.problems.note(
                "unknown-unit", f"{place}: {quoted(text)} is no unit that converts; the numbers stand."
            )
        return "", 1.0
    return unit, multiple


def _fits(field: ColumnSpec, unit: str) -> bool:
    if field.type == "money":
        return unit in CURRENCY_OF_WORD.values()
    if field.type == "meter":
        return unit in MEASURE
    if field.type == "size":
        return unit in ("mm", "µm", "inches")
    if field.type == "life":
        return unit in (*MEASURE, *_HOURS, "years", "cycles")
    return unit in (_HOURS if field.unit in _HOURS else ("pieces", "litres"))


def _from_clock(text: str) -> str:
    hours = sum(int(part) / 60**place for place, part in enumerate(text.split(":")))
    return f"{EXACT}{hours:.6f} h"
