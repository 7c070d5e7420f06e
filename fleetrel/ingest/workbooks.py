"""XLSX, XLS and ODS."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from fleetrel import names, phrases
from fleetrel.errors import FleetrelError
from fleetrel.ingest import limits
from fleetrel.ingest.cells import EXACT
from fleetrel.ingest.grid import HEADER_WITHIN, Grid, Score, assemble, find_header, to_columns
from fleetrel.ingest.problems import quoted

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WHICH_SHEET = "To import one, name it with --sheet; for other commands, save it as a file of its own."
_BATCH = 20_000
_DIGITS_LOST = 1e15  # a spreadsheet keeps fifteen
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_CELL = rb'<(?:\w+:)?c (?=[^>]*?r="([A-Z]+)(\d+)")'
_ERROR_CELL = re.compile(_CELL + rb'[^>]*t="e"[^>]*>(?:<f[^>]*>[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCALCULATED_CELL = re.compile(_CELL + rb'(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
# By (row, column) from zero, text to read in place of what the reader gives.
Patches = dict[tuple[int, int], str]


def read_workbook(data: bytes, source: str, score: Score, wanted: str | None, needed: int) -> Grid:
    """The sheet that is `wanted`, or else the only one whose header names `needed` columns."""
    try:
        patches = _survey(data, source) if data.startswith(SIGNATURES[0]) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        if wanted:
            numbered = wanted not in book.sheet_names and wanted in map(str, range(1, len(titles) + 1))
            titles = [titles[int(wanted) - 1] if numbered else names.pick(wanted, book.sheet_names, "sheet")]
        sheets = [sheet for sheet in map(book.get_sheet_by_name, titles) if sheet.start]
    except PasswordError:
        raise FleetrelError(f"{source} is protected by a password. Save a copy without one.") from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, RuntimeError, EOFError):
        raise FleetrelError(
            f"{source} is damaged, or is not an XLSX, XLS or ODS workbook. Open it in a spreadsheet and save it again."
        ) from None
    if not sheets:
        raise FleetrelError(f"{source} is empty. Export it again.")
    for sheet in sheets:
        _check_size(source, sheet.total_height + 1, sheet.total_width + 1)
    headers = [find_header(list(islice(_rows(sheet, {}), HEADER_WITHIN)), score) for sheet in sheets]
    fitting = [quoted(sheet.name) for sheet, (merit, _) in zip(sheets, headers, strict=True) if merit[0] >= needed]
    if len(fitting) > 1:
        raise FleetrelError(f"{source}: the sheets {phrases.listing(fitting)} could be meant. {_WHICH_SHEET}")
    sheet, (_, place) = max(zip(sheets, headers, strict=True), key=lambda pair: pair[1][0])
    rows = _rows(sheet, patches.get(sheet.name, {}))
    header = next(islice(rows, place, None))
    if any(first[0] == place < last[0] for first, last in sheet.merged_cell_ranges or ()):
        header, place = _two_storeys(header, next(rows, header)), place + 1
    columns = to_columns(iter(lambda: list(islice(rows, _BATCH)), []))
    return assemble(f"{source} [{sheet.name}]" if len(book.sheet_names) > 1 else source, header, columns, place + 2)


def _two_storeys(upper: list[str], lower: list[str]) -> list[str]:
    """One header from two rows, in which a name such as Cost spans the columns Parts and Labour."""
    header, group = [], ""
    for top, bottom in zip(upper, lower, strict=True):
        group = top or (group if bottom else "")
        header.append(group if bottom in ("", top) else f"{group} {bottom}".strip())
    return header


def _check_size(source: str, height: int, width: int) -> None:
    limits.check_columns(source, width)
    remedy = "Delete any stray cell far from the table, or save the sheet as CSV."
    limits.check(source, height * width, limits.SHEET_CELLS, "cells in a sheet", remedy)


def _rows(sheet: CalamineSheet, patches: Patches) -> Iterator[list[str]]:
    """Every row from the sheet's first. A cell merged down several rows stands in each of them."""
    left = (sheet.start or (0, 0))[1]
    merged = {
        (y, first[1]): first for first, last in sheet.merged_cell_ranges or () for y in range(first[0], last[0] + 1)
    }
    special: dict[int, list[int]] = {}
    for y, x in (*merged, *patches):
        special.setdefault(y, []).append(x)
    tops: Patches = {}
    for y, values in enumerate(sheet.iter_rows()):
        row = [""] * left + [_text(value) for value in values]
        for x in special.get(y, ()):
            if x < len(row):
                row[x] = patches.get((y, x), row[x])
                row[x] = tops.setdefault(merged[y, x], row[x]) if (y, x) in merged else row[x]
        yield row


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, float):
        if abs(value) >= _DIGITS_LOST:
            return f"{value:E}"
        return str(int(value)) if value.is_integer() else f"{EXACT}{value:.15g}"
    return value.isoformat()[:10] if isinstance(value, date) else str(value)


def _survey(data: bytes, source: str) -> dict[str, Patches]:
    """Check a packed workbook's size before it is unpacked, and find the XLSX cells that would read as empty.

    The reader reserves memory for a sheet's whole rectangle, and gives no sign of an error such as #REF!.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check(source, unpacked, limits.UNPACKED_BYTES, "bytes once unpacked", "Save the sheet as CSV.")
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        paths = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
        found = {}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            xml = archive.read(f"xl/{paths[link]}")
            columns, last = set(), b"0"
            for cell in _FILLED_CELL.finditer(xml):
                columns.add(cell[1])
                last = cell[2]
            _check_size(source, int(last), max(map(_column, columns), default=0) + 1)
            errors = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
            if b"</f>" in xml:
                errors += [(x, y, b"a formula with no saved result") for x, y in _UNCALCULATED_CELL.findall(xml)]
            found[sheet.get("name", "")] = {(int(y) - 1, _column(x)): text.decode() for x, y, text in errors}
        return found


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
