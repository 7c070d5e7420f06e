"""Documents as CSV, XLSX and JSON files. Users' text is never written as a formula."""

import csv
import io
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.files import replacing
from fleetrel.output.document import Column, Document, Table, Verdict, is_blank, tables
from fleetrel.output.plain import to_json

FORMATS = (".csv", ".xlsx", ".json")
_UPRIGHT_WIDTH = 110  # characters that print well across an upright page
_SHEET_ROWS = 1_048_575
_NUMBER_FORMATS = {"count": "#,##0", "decimal": "#,##0.0", "money": "#,##0.00", "share": "0.0%", "date": "yyyy-mm-dd"}
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r])")


class Total(str):
    """The first cell of a row that heads or sums up others. Sheets and pages set that row in bold."""


def check_format(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        raise FleetrelError(f"Cannot tell what to write to {path}. End the name in .csv, .xlsx or .json.")
    return path.suffix.lower()


def write(path: Path, result: Any, document: Document) -> None:
    """JSON holds the result, a workbook all of the document, and CSV its first table."""
    kind = check_format(path)
    if kind == ".csv" and not tables(document):
        raise FleetrelError(f"This result has no table to write to {path}. Use a name that ends in .json.")
    with replacing(path) as scratch:
        if kind == ".json":
            scratch.write_text(to_json(result) + "\n", encoding="utf-8")
        else:
            scratch.write_bytes(to_csv(tables(document)[0]) if kind == ".csv" else to_workbook(document))


def guarded(text: str) -> str:
    """Text that a spreadsheet would run gets an apostrophe in front."""
    return f"'{text}" if _FORMULA.match(text) else text


def to_csv(table: Table) -> bytes:
    """UTF-8 with the mark by which Excel knows it."""

    def cell(value: Any) -> Any:
        if is_blank(value):
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value:.12g}"
        return guarded(value) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(guarded(column.heading) for column in table.columns)
    writer.writerows([cell(value) for value in row] for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def to_workbook(document: Document, advance: Callable[[], None] = lambda: None) -> bytes:
    """A sheet for each table, and last a sheet of the sentences. `advance` is called after each column."""
    import xlsxwriter

    sheets = tables(document)
    sentences = [block for block in document if not isinstance(block, Table)]
    if sentences:
        rows = tuple([block.text if isinstance(block, Verdict) else block] for block in sentences)
        sheets.append(Table("Notes", (Column("Notes"),), rows))
    buffer = io.BytesIO()
    taken: set[str] = set()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for table in sheets:
            if len(table.rows) > _SHEET_ROWS:
                raise FleetrelError(f'"{table.title}" has more rows than a worksheet holds. Write it as CSV.')
            _fill(book, book.add_worksheet(_sheet_name(table.title, taken)), table, advance)
    return buffer.getvalue()


def _sheet_name(title: str, taken: set[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\']", "", title)[:31].strip() or "Table"
    name, copy = base, 1
    while name.casefold() in taken:
        copy += 1
        name = f"{base[:27]} {copy}"
    taken.add(name.casefold())
    return name


def _fill(book: Any, sheet: Any, table: Table, advance: Callable[[], None]) -> None:
    heading = book.add_format({"bold": True, "bg_color": "#DDE7F0", "text_wrap": True, "valign": "top", "bottom": 1})
    totals = {y for y, row in enumerate(table.rows, 1) if isinstance(row[0], Total)}
    widths = []
    for x, column in enumerate(table.columns):
        values = [row[x] for row in table.rows]
        longest = max((len(column.text(value)) for value in values[:500]), default=0)
        look = {"num_format": _number_format(column, values), "text_wrap": longest > 80, "valign": "top"}
        plain, bold = book.add_format(look), book.add_format(look | {"bold": True})
        widths.append(_width(column, longest))
        sheet.set_column(x, x, widths[-1])
        sheet.write_string(0, x, column.heading, heading)
        for y, value in enumerate(values, 1):
            style = bold if y in totals else plain
            if isinstance(value, str | bool):
                _write_text(sheet, y, x, column.text(value), style)
            elif isinstance(value, date):
                sheet.write_datetime(y, x, value, style)
            elif not is_blank(value):
                sheet.write_number(y, x, float(value), style)
        advance()
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 1 if len(table.columns) > 3 else 0)
    if not totals:  # sorting would part them from their rows
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    _set_up_printing(sheet, sum(widths))


def _width(column: Column, longest_cell: int) -> float:
    """In characters: room for the cells, and for the heading on two lines."""
    longest_word = max(map(len, column.heading.split()), default=0)
    width = min(max(longest_cell + 3, longest_word + 3, len(column.heading) / 2 + 5), 90)
    return width + 2 if column.numeric else width


def _set_up_printing(sheet: Any, width: float) -> None:
    """One page wide, with the headings and the sheet's name on every page."""
    if width > _UPRIGHT_WIDTH:
        sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.hide_gridlines(0)
    sheet.set_margins(left=0.5, right=0.5)
    sheet.set_header("&L&B&A&R&D")
    sheet.set_footer("&CPage &P of &N")


def _write_text(sheet: Any, y: int, x: int, text: str, style: Any) -> None:
    # XlsxWriter copies a string in <r> tags into the file as rich-text markup, unescaped.
    sheet.write_string(y, x, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text, style)


def _number_format(column: Column, values: list[Any]) -> str:
    if column.kind in ("about", "precise", "reading"):
        numbers = [abs(value) for value in values if isinstance(value, int | float) and not is_blank(value)]
        whole = all(float(n).is_integer() or (n >= 100 and column.kind == "about") for n in numbers)
        return "#,##0" if whole else "General"
    return _NUMBER_FORMATS.get(column.kind, "General")
