"""The tables of one sheet. Most sheets hold one; some stack several, each under its own title and header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common import phrases
from fleetrel.common.arrays import Array, Ints
from fleetrel.common.notes import Note
from fleetrel.ingest.formats.sheet import Sheet
from fleetrel.ingest.grid.cells import EXACT, flags, matches, unguarded
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.header_row import (
    HEADER_WITHIN,
    VALUE,
    Row,
    Score,
    filled,
    find_header,
    is_value,
    is_worded,
    two_storeys,
)
from fleetrel.ingest.grid.labels import BLANK, FOOTER, TOTAL
from fleetrel.ingest.layout import ragged
from fleetrel.ingest.layout.extras import only_records
from fleetrel.records import names

_MARK = "##"  # by which some programs begin a section's name
_FEWEST_ROWS = 3  # of a table above the main one; fewer are a form among its titles
_MOST_TITLES = 6  # lines between two tables


@dataclass(frozen=True)
class Section:
    """Places are those of the sheet's rows."""

    header_rows: Sequence[Row]  # one or two
    header: Row
    titles: Sequence[Row]
    top: int  # of its first title
    start: int  # of its first record
    stop: int

    @property
    def name(self) -> str:
        marked = [title[0] for title in map(filled, self.titles) if title and title[0].startswith(_MARK)]
        return marked[-1].strip("# ") if marked else ""


def find_sections(sheet: Sheet, score: Score) -> list[Section]:
    head = sheet.rows(range(min(len(sheet), HEADER_WITHIN + 2)))
    best = find_header(head, score)[1] if sheet.header_place is None else sheet.header_place
    sizes = _sizes(sheet)
    headers = sorted({best, *_other_headers(sheet, sizes, head[best], score)})
    first = next(place for place in headers if place == best or _is_table(sheet, sizes, head, place, best))
    sections = [_section(sheet, head, first, score)]
    later = [place for place in headers if place >= sections[0].start]
    for place, header in zip(later, sheet.rows(later), strict=True):
        last = sections[-1]
        titles = _titles_above(sheet, sizes, place, last.start)
        header_rows: Sequence[Row] = [header]
        if _keys(header) == _keys(last.header_rows[0]):
            # A printed report repeats its header on every page. Only under a title does it begin another table.
            if not any(map(filled, titles)):
                continue
            if len(last.header_rows) > 1:
                header_rows = last.header_rows
        top, start = place - len(titles), min(place + len(header_rows), len(sheet))
        sections[-1] = replace(last, stop=max(top, last.start))
        joined = last.header if len(header_rows) > 1 else header
        sections.append(Section(header_rows, joined, titles, top, start, len(sheet)))
    return sections


def _keys(row: Row) -> list[str]:
    return [names.key(cell) for cell in filled(row)]


def _sizes(sheet: Sheet) -> Ints:
    """How many filled cells each row has."""
    sizes = np.zeros(len(sheet), dtype=np.intp)
    for column in sheet.columns:
        sizes += flags(pc.not_equal(column, ""))
    return sizes


def _other_headers(sheet: Sheet, sizes: Ints, main_header: Row, score: Score) -> list[int]:
    """The rows of words that follow a gap or a title, and either name two columns or have a marked title."""
    after_gap = np.append(True, (sizes[:-1] < 2) | (np.diff(sheet.row_numbers) > 1))
    places = np.flatnonzero(after_gap & (sizes > 1))
    for column in sheet.columns:
        if len(places):
            places = places[~matches(column.take(places), VALUE)]
    if not len(places):
        return []
    marked = flags(pc.starts_with(sheet.columns[0].take(np.maximum(places - 1, 0)), _MARK))
    rows, below = sheet.rows(places), sheet.rows(np.minimum(places + 1, len(sheet) - 1))
    known_names = set(_keys(main_header))
    headers = []
    for place, row, next_row, is_marked in zip(places.tolist(), rows, below, marked, strict=True):
        # In a table of words alone, a record such as "Truck, Garage" could pass for a header.
        stands_out = any(map(is_value, next_row)) or len(known_names & set(_keys(row))) > 1
        if is_marked or (stands_out and score(row) >= max(2, len(filled(row)) / 4)):
            headers.append(place)
    return headers


def _is_table(sheet: Sheet, sizes: Ints, head: list[list[str]], place: int, main: int) -> bool:
    """Whether a header above the main one has a table of its own, and a gap below that."""
    marked = place > 0 and head[place - 1][0].startswith(_MARK)
    gap = sizes[main - 1] < 2 or sheet.row_numbers[main] - sheet.row_numbers[main - 1] > 1
    # Two names in common make it the same sort of table, however short.
    alike = len(set(_keys(head[place])) & set(_keys(head[main]))) > 1
    records = int((sizes[place + 1 : main] > 1).sum())
    return bool(gap) and (marked or records >= (1 if alike else _FEWEST_ROWS))


def _titles_above(sheet: Sheet, sizes: Ints, place: int, highest: int) -> list[list[str]]:
    """The lone cells and blank rows above a later header, up to the end of the table before it."""
    top = place
    while top > max(highest, place - _MOST_TITLES) and sizes[top - 1] < 2:
        top -= 1
    rows = sheet.rows(range(top, place))
    ends = [y for y, row in enumerate(rows) if any(re.match(f"{TOTAL}|{FOOTER}|{BLANK}", c) for c in filled(row))]
    return rows[ends[-1] + 1 :] if ends else rows


def _section(sheet: Sheet, head: list[list[str]], place: int, score: Score) -> Section:
    """The table whose header is at `place`, or takes that row and the one below or above it."""
    for upper in (place, place - 1):
        if upper >= 0 and upper + 1 < len(head) and _is_two_storeys(sheet, head, upper, place, score):
            rows = head[upper : upper + 2]
            return Section(rows, two_storeys(rows[0], rows[1], score), head[:upper], 0, upper + 2, len(sheet))
    return Section([head[place]], head[place], head[:place], 0, place + 1, len(sheet))


def _is_two_storeys(sheet: Sheet, head: list[list[str]], place: int, main: int, score: Score) -> bool:
    upper, lower = head[place], head[place + 1]
    y = sheet.row_numbers[place] - 1
    if sheet.row_numbers[place + 1] != y + 2 or not is_worded(upper):
        return False
    if any(
        merge.top == y and merge.bottom == y + 1 and upper[merge.left : merge.left + 1] != [""]
        for merge in sheet.merges
    ):
        return True
    # With no merged cells to show it, the two rows must name more columns together, or both be mostly names.
    if not is_worded(lower) or any(cell.endswith(":") for cell in filled(upper)):
        return False
    # In a table of words alone, the lower row may be the first record.
    has_gaps = any(bottom.strip() and not top.strip() for top, bottom in zip(upper, lower, strict=True))
    heads_values = any(is_value(cell) for row in head[place + 2 : place + 3] for cell in row)
    together, alone = score(two_storeys(upper, lower, score)), score(head[main])
    if place == main and heads_values and _keys(lower) != _keys(upper) and 2 * score(lower) >= len(filled(lower)) > 3:
        return together >= alone
    return (has_gaps or heads_values) and together > max(alone, 1)


def section_grid(sheet: Sheet, section: Section, source: str) -> Grid:
    """The section's records under its header."""
    rows = slice(section.start, section.stop)
    header = section.header
    if sheet.delimited:
        header = header[: _header_width(sheet, section)]
    columns, merged = _with_merged_cells(sheet, rows)
    titles = (names.tidy(" ".join(filled(row)).replace(EXACT, "")) for row in section.titles)
    grid = Grid(
        source,
        tuple(unguarded(names.tidy(cell)) for cell in header),
        tuple(columns),
        sheet.row_numbers[rows].astype(np.int32),
        sheet.separator,
        warnings=(*sheet.warnings, *_records_among_titles(sheet, section, source)),
        name=section.name or sheet.name,
        titles=tuple(title for title in titles if title and not title.lower().startswith("sep=")),
        merged=merged,
        from_1904=sheet.from_1904,
    )
    if sheet.delimited:
        if sheet.has_quotes:
            ragged.check_quotes(grid)
        widths = None if sheet.widths is None else sheet.widths[rows]
        grid = ragged.with_slipped_rows(grid, widths, sheet.cut_short and section.stop == len(sheet))
    return only_records(grid, section.header_rows)


def _header_width(sheet: Sheet, section: Section) -> int:
    """How many cells the header's line has, the empty ones at its end included."""
    if sheet.widths is None:
        return sheet.usual_width
    return int(sheet.widths[max(section.start - len(section.header_rows), 0) : max(section.start, 1)].max())


def _with_merged_cells(sheet: Sheet, rows: slice) -> tuple[list[Any], dict[int, Array]]:
    """The rows' columns, where a cell merged down stands in each row; and the row numbers that repeat one."""
    columns = [column[rows] for column in sheet.columns]
    numbers = sheet.row_numbers[rows]
    origins: dict[int, Ints] = {}  # by column, the place from which each row takes its text
    for merge in sheet.merges:
        if merge.bottom > merge.top and merge.left < len(columns):
            first, stop = np.searchsorted(numbers, [merge.top + 1, merge.bottom + 2])
            if first < stop and numbers[first] == merge.top + 1:
                if merge.left not in origins:
                    origins[merge.left] = np.arange(len(numbers))
                origins[merge.left][first:stop] = first
    if origins:
        # A row that holds nothing but the lower parts of merged cells is no record of its own.
        own = np.zeros(len(numbers), dtype=bool)
        for x, column in enumerate(columns):
            own |= flags(pc.not_equal(column, "")) & (origins[x] == np.arange(len(numbers)) if x in origins else True)
        for x, origin in origins.items():
            columns[x] = pc.if_else(pa.array(own), columns[x].take(origin), "")
    return columns, {x: numbers[origin != np.arange(len(numbers))] for x, origin in origins.items()}


def _records_among_titles(sheet: Sheet, section: Section, source: str) -> list[Note]:
    width = len(filled(section.header))
    numbers = [
        str(sheet.row_numbers[section.top + y])
        for y, row in enumerate(map(filled, section.titles))
        if len(row) >= max(3, 0.75 * width) and any(map(is_value, row)) and not row[0].endswith(":")
    ]
    if not numbers:
        return []
    sentence = f"{source}, row {phrases.listing(numbers)}: left out as a title above the header."
    return [Note("rows-above-header", sentence, "If these are records, move the header above them.", source)]
