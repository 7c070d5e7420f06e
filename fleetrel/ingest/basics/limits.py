"""How much one file may hold. The limits lie well above real use, and keep a wrong file from filling the memory."""

from fleetrel.common.errors import FleetrelError

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 1_000_000_000
ROWS = 20_000_000
COLUMNS = 1_000
SHEET_CELLS = 50_000_000
SPARSE_SHEET_CELLS = 2_000_000
SPARSEST = 100  # a larger sheet must have one cell in so many filled
CELL_CHARACTERS = 32_767


class NotATable(FleetrelError):
    """A file of another sort, such as a picture or a PDF. Among the files of an archive it does no harm."""


def check(source: str, size: int, limit: int, what: str, remedy: str = "Split it into smaller files.") -> None:
    if size > limit:
        raise FleetrelError(f"{source} is over the limit of {limit:,} {what}. {remedy}")


def check_columns(source: str, size: int) -> None:
    check(source, size, COLUMNS, "columns", "Delete the columns that are not needed.")


def check_rows(source: str, size: int) -> None:
    check(source, size, ROWS, "rows")


def check_unpacked(source: str, size: int) -> None:
    check(source, size, UNPACKED_BYTES, "bytes once unpacked", "Save the table as a plain CSV file, or split it.")


def check_sheet(source: str, height: int, width: int, filled: int | None = None) -> None:
    """A sheet takes the memory of its whole rectangle, so a large one must be worth it."""
    remedy = "Delete any stray cell far from the table, or save the sheet as CSV."
    check(source, width, COLUMNS, "columns", f"Delete the columns that are not needed. {remedy}")
    check(source, height * width, SHEET_CELLS, "cells in a sheet", remedy)
    if filled is not None and height * width > max(SPARSE_SHEET_CELLS, filled * SPARSEST):
        raise FleetrelError(
            f"{source} has {filled:,} filled cells in a sheet of {height:,} rows and {width:,} columns. {remedy}"
        )


def too_long(place: str) -> FleetrelError:
    return FleetrelError(
        f"{place}: a cell is over the limit of {CELL_CHARACTERS:,} characters. "
        "Shorten it, or close the quotation mark that opens it."
    )
