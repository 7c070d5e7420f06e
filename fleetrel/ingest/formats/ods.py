"""OpenDocument spreadsheets: ODS, and its flat form FODS.

They are read here and not by calamine, which gives neither their merged cells nor their errors, and which fills the
memory with the empty space before a far cell.
"""

import re
from datetime import timedelta
from typing import IO

from fleetrel.ingest.basics import limits
from fleetrel.ingest.formats.markup import Attributes, local, parse
from fleetrel.ingest.formats.sheet import NO_RESULT, Sheet, SheetBuilder, cell_text

_OFFICE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0 "
_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "
_TEXT = "urn:oasis:names:tc:opendocument:xmlns:text:1.0 "
_STYLE = "urn:oasis:names:tc:opendocument:xmlns:style:1.0 "
_CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 "
_ROWS_REPEATED = _TABLE + "number-rows-repeated"
_COLUMNS_REPEATED = _TABLE + "number-columns-repeated"
_ROWS_SPANNED = _TABLE + "number-rows-spanned"
_COLUMNS_SPANNED = _TABLE + "number-columns-spanned"
_FORMULA = _TABLE + "formula"
_KIND = _OFFICE + "value-type"
_CALC_KIND = _CALC + "value-type"
_NUMBER = _OFFICE + "value"
_STRING = _OFFICE + "string-value"
_DATE = _OFFICE + "date-value"
_CELLS = ("table-cell", "covered-table-cell")
# Comments, drawings and the caches of links hold paragraphs and tables that are not the sheet's.
_ASIDES = {"annotation", "frame", "custom-shape", "shapes", "tracked-changes", "dde-links"}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[^\s]+[!?]|#N/A|Err:\d+")


def read_ods(content: IO[bytes], source: str) -> list[Sheet]:
    """`content` is the workbook's content.xml, or a whole FODS file."""
    reader = _Reader(source)
    parse(content, reader.opened, reader.closed, reader.text)
    return [sheet.sheet(reader.from_1904) for sheet in reader.sheets]


class _Reader:
    def __init__(self, source: str) -> None:
        self.source = source
        self.sheets: list[SheetBuilder] = []
        self.from_1904 = False
        self.style = ""
        self.hidden_styles: set[str] = set()
        self.asides = 0  # how many are open
        self.row = self.column = 0
        self.rows_repeated = 1
        self.cell: Attributes = {}
        self.paragraphs: list[list[str]] = []
        self.in_paragraph = False

    def opened(self, name: str, attributes: Attributes) -> None:
        tag = local(name)
        if tag in _ASIDES:
            self.asides += 1
        elif self.asides:
            return
        elif tag in _CELLS:
            self.cell, self.paragraphs = attributes, []
        elif tag in ("p", "h"):
            self.paragraphs.append([])
            self.in_paragraph = True
        elif tag == "table-row":
            self.column, self.rows_repeated = 0, _count(attributes, _ROWS_REPEATED)
        elif tag == "s":
            self.text(" " * min(_count(attributes, _TEXT + "c"), limits.COLUMNS))
        elif tag in ("tab", "line-break"):
            self.text("\t" if tag == "tab" else "\n")
        elif tag == "table":
            hidden = attributes.get(_TABLE + "style-name") in self.hidden_styles
            self.sheets.append(SheetBuilder(self.source, attributes.get(_TABLE + "name", ""), hidden))
            self.row = 0
        elif tag == "style":
            self.style = attributes.get(_STYLE + "name", "")
        elif tag == "table-properties" and attributes.get(_TABLE + "display") == "false":
            self.hidden_styles.add(self.style)
        elif tag == "null-date":
            self.from_1904 = attributes.get(_TABLE + "date-value", "").startswith("1904")

    def text(self, text: str) -> None:
        if self.in_paragraph and not self.asides:
            self.paragraphs[-1].append(text)

    def closed(self, name: str) -> None:
        tag = local(name)
        if tag in _ASIDES:
            self.asides -= 1
        elif self.asides:
            return
        elif tag in ("p", "h"):
            self.in_paragraph = False
        elif tag in _CELLS:
            cell = self.cell
            repeated = _count(cell, _COLUMNS_REPEATED)
            # What a merged cell covers is not shown, whatever it still holds.
            if tag == "table-cell" and self.sheets:
                sheet = self.sheets[-1]
                sheet.put(self.row, self.column, _value(cell, self.paragraphs), self.rows_repeated, repeated)
                if _ROWS_SPANNED in cell:
                    sheet.merge(self.row, self.column, _count(cell, _ROWS_SPANNED), _count(cell, _COLUMNS_SPANNED))
            self.column += repeated
        elif tag == "table-row":
            self.row += self.rows_repeated


def _count(attributes: Attributes, name: str) -> int:
    return max(int(attributes[name]), 1) if name in attributes else 1


def _value(cell: Attributes, paragraphs: list[list[str]]) -> str:
    shown = "\n".join(map("".join, paragraphs))
    kind, formula = cell.get(_KIND), _FORMULA in cell
    # An error is saved as the number 0 or as an empty string, and only what is shown gives it away.
    if cell.get(_CALC_KIND) == "error" or (formula and _ERROR.fullmatch(shown)):
        return shown if shown.startswith("#") else "#VALUE!"
    if kind in ("float", "percentage", "currency") and _NUMBER in cell:
        return cell_text(float(cell[_NUMBER]))
    if kind == "date":
        return cell.get(_DATE, "")[:10] or shown
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        return parts[1] + cell_text(timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds))
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value", shown).capitalize()
    # A formula whose result is the empty text has an empty paragraph.
    if formula and kind != "string" and not paragraphs:
        return NO_RESULT
    return cell.get(_STRING) or shown
