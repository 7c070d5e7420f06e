"""Rows of delimited text whose cells have slipped out of their columns."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from fleetrel.common import phrases
from fleetrel.common.arrays import Ints
from fleetrel.common.errors import FleetrelError
from fleetrel.common.notes import Note
from fleetrel.ingest.grid.cells import flags, matches
from fleetrel.ingest.grid.grid import Grid


def with_slipped_rows(grid: Grid, widths: Ints | None, cut_short: bool) -> Grid:
    """The grid with those rows marked as broken. `widths` holds each row's number of cells, if they differ."""
    width, numbers = len(grid.headers), grid.row_numbers
    broken: dict[int, str] = {}
    overlong: list[int] = []
    warnings = list(grid.warnings)
    if widths is not None and len(widths):
        short = numbers[(widths > 1) & (widths < width)].tolist()
        if grid.separator == " ":
            broken |= dict.fromkeys(short, "A cell is missing, and spaces do not show which. Write - in its place.")
        elif 0 < len(short) < len(widths) / 2:
            sentence = (
                f"{grid.source}, row {phrases.listing([str(row) for row in short])}: fewer cells than the header has. "
                "The last columns were taken as empty."
            )
            warnings.append(Note("short-rows", sentence, subject=grid.source))
        # A failed download ends in the middle of a row.
        earlier = widths[:-1][widths[:-1] > 0]
        if cut_short and len(earlier) and widths[-1] < width <= earlier.min():
            broken[int(numbers[-1])] = "The file ends in the middle of this row. Export it again."
        if grid.separator == ",":
            overlong += _split_numbers(grid, widths)
    for column in grid.columns[width:]:
        overlong += np.flatnonzero(flags(pc.not_equal(pc.utf8_trim_whitespace(column), ""))).tolist()
    for place in overlong:
        broken[int(numbers[place])] = (
            f"The row has more cells than the header's {width}. "
            f'Put quotation marks around any value with "{grid.separator}" in it.'
        )
    return replace(grid, broken=broken, warnings=tuple(warnings))


def _split_numbers(grid: Grid, widths: Ints) -> list[int]:
    """Rows in which a bare 93,600 pushed only an empty cell past the header. A comma that ends every row is a habit."""
    long = np.flatnonzero(widths > len(grid.headers))
    if not len(long) or not (widths == len(grid.headers)).any():
        return []
    rows = pc.binary_join_element_wise(*(column.take(long) for column in grid.columns), ",")
    return long[matches(rows, r"(?:^|,)\D{0,4}[\d .]+,\d{1,3}(?:\.\d+)?[^\d,./-]*,")].tolist()


def check_quotes(grid: Grid) -> None:
    """A quotation mark that is never closed makes one cell of the rows after it, and no parser objects."""
    if len(grid.headers) < 2:
        return
    separator = re.escape(grid.separator)
    for column in grid.columns:
        broken_lines = flags(pc.or_(pc.match_substring(column, "\n"), pc.match_substring(column, "\r")))
        places = np.flatnonzero(broken_lines)
        if not len(places):
            continue
        crowded = flags(
            pc.greater_equal(pc.count_substring(column.take(places), grid.separator), len(grid.headers) - 1)
        )
        for place in places[crowded].tolist():
            # Prose has a space after its commas.
            lines = [line for line in column[place].as_py().splitlines()[1:] if re.search(f"{separator}(?! )", line)]
            if any(line.count(grid.separator) >= len(grid.headers) - 1 for line in lines):
                raise FleetrelError(
                    f"{grid.source}, row {grid.row_numbers[place]}: a quotation mark opens a cell and takes in the "
                    "rows after it. Close it or remove it."
                )
