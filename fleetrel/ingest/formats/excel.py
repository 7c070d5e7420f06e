"""Excel's workbooks, XLSX and XLS, as calamine reads them."""

import io
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from fleetrel.common.errors import FleetrelError
from fleetrel.ingest.basics import limits
from fleetrel.ingest.formats.sheet import Merge, Sheet, cell_text, damaged, protected, to_columns
from fleetrel.ingest.formats.survey import SheetSurvey, Survey


def read_excel(data: bytes, source: str, survey: Survey) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _read_sheet(book, about.name, about.visible != SheetVisibleEnum.Visible, source, survey)
            for about in book.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet
        ]
    except PasswordError:
        raise protected(source) from None
    except CalamineError:
        raise damaged(source) from None
    except BaseException as error:
        # A panic in Rust comes as a class that cannot be imported, and that is no Exception.
        if type(error).__name__ == "PanicException":
            raise damaged(source) from None
        raise


def _read_sheet(book: CalamineWorkbook, name: str, hidden: bool, source: str, survey: Survey) -> Sheet:
    surveyed = survey.sheets.get(name, SheetSurvey())
    try:
        limits.check_sheet(source, surveyed.height, surveyed.width, surveyed.filled)
        sheet = book.get_sheet_by_name(name)
        bottom, right = sheet.end or (0, 0)
        limits.check_sheet(source, bottom + 1, right + 1)
    except FleetrelError as error:
        return Sheet(name, [], np.arange(0), hidden=hidden, unread=error.message)
    columns = to_columns(_rows(sheet, surveyed, survey.from_1904)) if sheet.start else []
    height = len(columns[0]) if columns else 0
    merges = [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
    return Sheet(name, columns, np.arange(1, height + 1), merges, hidden, from_1904=survey.from_1904)


def _rows(sheet: CalamineSheet, surveyed: SheetSurvey, from_1904: bool) -> Iterator[list[str]]:
    """Every row from the sheet's first, with its errors written out."""
    margin = [""] * (sheet.start or (0, 0))[1]
    errors_of_row = defaultdict(list)
    for (y, x), error in surveyed.errors.items():
        errors_of_row[y].append((x, error))
    for y, values in enumerate(sheet.iter_rows()):
        row = margin + [value if isinstance(value, str) else cell_text(value, from_1904) for value in values]
        for x, error in errors_of_row.get(y, ()):
            if x < limits.COLUMNS:
                row += [""] * (x + 1 - len(row))
                row[x] = error
        yield row
