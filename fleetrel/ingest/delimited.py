"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fleetrel import phrases
from fleetrel.arrays import Ints
from fleetrel.errors import FleetrelError
from fleetrel.ingest import limits
from fleetrel.ingest.cells import flags, matches
from fleetrel.ingest.grid import HEADER_WITHIN, Grid, Score, assemble, find_header, to_columns, too_long
from fleetrel.ingest.headers import is_unit

_SEPARATORS = ",;\t|"
_ONE_COLUMN = "\x1f"
_HEAD_BYTES = 1_000_000
_BATCH = 20_000


def read_delimited(data: bytes, source: str, score: Score, warnings: list[str]) -> Grid:
    """`data` is UTF-8."""
    limits.check(source, max(data.count(b"\n"), data.count(b"\r")) - HEADER_WITHIN, limits.ROWS, "rows")
    lines = io.StringIO(data[:_HEAD_BYTES].decode(errors="ignore"), newline="").readlines()
    separator, header, place, used = _find_layout(lines, source, score)
    limits.check_columns(source, len(header))
    if separator == _ONE_COLUMN and any(score(header[0].split(mark)) > 1 for mark in _SEPARATORS):
        raise FleetrelError(
            f"{source}: each row is one cell, in quotation marks. In a spreadsheet, split it with Text to Columns, "
            "and save it again."
        )
    start = len("".join(lines[:used]).encode())
    broken: dict[int, str] = {}
    overlong: list[int] = []
    columns = _read_regular(data, start, separator, len(header))
    if columns is None:
        widths: list[int] = []
        columns = to_columns(_read_ragged(data[start:], source, separator, place + 2, widths))
        short = [place + 2 + row for row, width in enumerate(widths) if 1 < width < len(header)]
        if separator == " ":
            broken |= dict.fromkeys(short, "A cell is missing, and spaces do not show which. Write - in its place.")
        elif 0 < len(short) < len(widths) / 2:
            warnings.append(
                f"{source}, row {phrases.listing([str(row) for row in short])}: fewer cells than the header has. "
                "The last columns were taken as empty."
            )
        # A failed download ends in the middle of a row.
        if widths and widths[-1] < len(header) <= min(filter(None, widths[:-1]), default=0) and data[-1] not in b"\r\n":
            broken[place + 1 + len(widths)] = "The file ends in the middle of this row. Export it again."
        if separator == ",":
            overlong += _split_numbers(columns, np.array(widths), len(header))
    if b'"' in data:
        _check_quotes(columns, source, separator, len(header), place + 2)
    for column in columns[len(header) :]:
        overlong += np.flatnonzero(flags(pc.not_equal(pc.utf8_trim_whitespace(column), ""))).tolist()
    for row in overlong:
        broken[place + 2 + row] = (
            f"The row has more cells than the header's {len(header)}. "
            f'Put quotation marks around any value with "{separator}" in it.'
        )
    shown = "" if separator == _ONE_COLUMN else separator
    return assemble(source, header, columns, place + 2, separator=shown, broken=broken, warnings=tuple(warnings))


def _find_layout(lines: list[str], source: str, score: Score) -> tuple[str, list[str], int, int]:
    """The separator that gives the best header; that header, its place among the rows, and the lines up to its end."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
    found = []
    for separator in declared[1] if declared and declared[1] in _SEPARATORS + ":^~" else _SEPARATORS:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows, ends = [], []
        try:
            for row in islice(reader, HEADER_WITHIN):
                rows.append(row)
                ends.append(reader.line_num)
        except csv.Error:
            if not rows:
                continue
        merit, place = find_header(rows, score)
        header = rows[place]
        # "Life, km" heads one column, whose numbers may have decimal commas.
        whole = [lines[ends[place] - 1].strip()]
        if len(header) == 2 and ", " in whole[0] and is_unit(header[1]) and score(whole) >= merit[0]:
            header = whole
        found.append((merit, separator if len(header) > 1 else _ONE_COLUMN, header, place, ends[place]))
    if not found:
        raise too_long(f"{source}, row 1")
    best = max(found, key=lambda layout: layout[0])
    return (best[0][0] < 2 and _spaced_layout(lines, score)) or best[1:]


def _spaced_layout(lines: list[str], score: Score) -> tuple[str, list[str], int, int] | None:
    """The layout, if spaces separate the columns. A title over a list of numbers is not such a table."""
    head = [line.strip() for line in lines[:HEADER_WITHIN]]
    try:
        rows = [next(csv.reader([line], delimiter=" ", skipinitialspace=True)) for line in head]
    except csv.Error:
        return None
    (named, _), place = find_header(rows, score)
    below = [(line, row) for line, row in zip(head[place + 1 :], rows[place + 1 :], strict=True) if line]
    listed = r"[\d.,; ]+" if score([head[place]]) else r"\d{1,3}( \d{3})+([.,]\d+)?"
    fitting = sum(len(row) == len(rows[place]) and not re.fullmatch(listed, line) for line, row in below)
    return (" ", rows[place], place, place + 1) if named > 1 and fitting > len(below) / 2 else None


def _read_regular(data: bytes, start: int, separator: str, width: int) -> list[Any] | None:
    """The fast way, for a file whose rows are all as long as its header."""
    if separator == " " or f'{separator} "'.encode() in data:
        return None
    names = [str(x) for x in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data).slice(start)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 22, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ).columns
    except pa.ArrowInvalid:
        return None


def _read_ragged(body: bytes, source: str, separator: str, first: int, widths: list[int]) -> Iterator[list[list[str]]]:
    text: Iterator[str] = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")
    if separator == " ":
        text = map(str.strip, text)
    batch: list[list[str]] = []
    try:
        for row in csv.reader(text, delimiter=separator, skipinitialspace=True):
            if len(row) > limits.COLUMNS:
                limits.check_columns(f"{source}, row {first + len(widths)},", len(row))
            widths.append(len(row))
            batch.append(row)
            if len(batch) == _BATCH:
                yield batch
                batch = []
    except csv.Error:
        raise too_long(f"{source}, row {first + len(widths)}") from None
    yield batch


def _split_numbers(columns: list[Any], widths: Ints, width: int) -> list[int]:
    """Rows in which a bare 93,600 pushed only an empty cell past the header. A comma that ends every row is a habit."""
    long = np.flatnonzero(widths > width)
    if not len(long) or not (widths == width).any():
        return []
    rows = pc.binary_join_element_wise(*(column.take(long) for column in columns), ",")
    return long[matches(rows, r"(?:^|,)\D{0,4}[\d .]+,\d{1,3}(?:\.\d+)?[^\d,./-]*,")].tolist()


def _check_quotes(columns: list[Any], source: str, separator: str, width: int, first: int) -> None:
    """A quotation mark that is never closed makes one cell of the rows after it, and no parser objects."""
    if width < 2:
        return
    row = f"[\\r\\n](?:[^\\r\\n{separator}]*[{separator}]){{{width - 1}}}"
    for column in columns:
        swallowed = flags(pc.match_substring_regex(column, row))
        for place in np.flatnonzero(swallowed):
            # Prose has a space after its commas.
            if re.search(f"[{re.escape(separator)}](?! )", column[int(place)].as_py()):
                raise FleetrelError(
                    f"{source}, row {first + place}: a quotation mark opens a cell and takes in the rows after it. "
                    "Close it or remove it."
                )
