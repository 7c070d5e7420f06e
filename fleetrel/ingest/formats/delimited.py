"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from fleetrel.common.errors import FleetrelError
from fleetrel.ingest.basics import limits
from fleetrel.ingest.formats.sheet import Sheet, to_columns
from fleetrel.ingest.grid.header_row import HEADER_WITHIN, Score, find_header
from fleetrel.ingest.grid.headers import is_unit

_SEPARATORS = ",;\t|"
_ONE_COLUMN = "\x1f"
_PLAINLY_SEPARATED = 4  # cells of a header. With so many, spaces are not tried
_HEAD_BYTES = 1_000_000


class _Layout(NamedTuple):
    separator: str
    head: list[list[str]]  # the rows down to the header, which is the last
    head_lines: int  # more than the rows, if a cell holds a line break


def read_delimited(data: bytes, source: str, score: Score) -> Sheet:
    """`data` is UTF-8."""
    limits.check_rows(source, max(data.count(b"\n"), data.count(b"\r")) - HEADER_WITHIN)
    lines = io.StringIO(data[:_HEAD_BYTES].decode(errors="ignore"), newline="").readlines()
    separator, head, head_lines = _find_layout(lines, source, score)
    header = head[-1]
    limits.check_columns(source, max(map(len, head)))
    if separator == _ONE_COLUMN and header and any(score(header[0].split(mark)) > 1 for mark in _SEPARATORS):
        raise FleetrelError(
            f"{source}: each row is one cell, in quotation marks. In a spreadsheet, split it with Text to Columns, "
            "and save it again."
        )
    start = len("".join(lines[:head_lines]).encode())
    widths = [len(row) for row in head]
    # A wider row above the header may belong to another table, whose rows must each keep their own width.
    body = _read_regular(data, start, separator, len(header)) if max(widths) == len(header) else None
    if body is None:
        columns = to_columns(chain(head, _read_ragged(data[start:], source, separator, widths)))
    else:
        top = to_columns(head)
        body += [pa.chunked_array([pa.repeat("", len(body[0]))])] * (len(top) - len(body))
        columns = [pa.chunked_array(upper.chunks + lower.chunks) for upper, lower in zip(top, body, strict=True)]
    return Sheet(
        "",
        columns,
        np.arange(1, len(columns[0]) + 1 if columns else 1),
        delimited=True,
        separator="" if separator == _ONE_COLUMN else separator,
        header_place=len(head) - 1,
        usual_width=len(header),
        widths=np.array(widths) if body is None else None,
        cut_short=data[-1] not in b"\r\n",
        has_quotes=b'"' in data,
    )


def _find_layout(lines: list[str], source: str, score: Score) -> _Layout:
    """By the separator that gives the best header."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
    layouts = []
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
        if len(header) == 2 and ", " in whole[0] and is_unit(header[1]) and score(whole) >= merit.known:
            header = whole
        layout = _Layout(separator if len(header) > 1 else _ONE_COLUMN, [*rows[:place], header], ends[place])
        layouts.append((merit, layout))
    if not layouts:
        raise limits.too_long(f"{source}, row 1")
    merit, layout = max(layouts, key=lambda pair: pair[0])
    if merit.known < 2 and len(layout.head[-1]) < _PLAINLY_SEPARATED:
        return _spaced_layout(lines, score) or layout
    return layout


def _spaced_layout(lines: list[str], score: Score) -> _Layout | None:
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
    return _Layout(" ", rows[: place + 1], place + 1) if named > 1 and fitting > len(below) / 2 else None


def _read_regular(data: bytes, start: int, separator: str, width: int) -> list[Any] | None:
    """The fast way, for a file whose rows are all as long as its header."""
    if not width or separator == " " or f'{separator} "'.encode() in data:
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


def _read_ragged(body: bytes, source: str, separator: str, widths: list[int]) -> Iterator[list[str]]:
    """The slow way. It adds each row's number of cells to `widths`."""
    text: Iterator[str] = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")
    if separator == " ":
        text = map(str.strip, text)
    try:
        for row in csv.reader(text, delimiter=separator, skipinitialspace=True):
            widths.append(len(row))
            if len(row) > limits.COLUMNS:
                limits.check_columns(f"{source}, row {len(widths)},", len(row))
            yield row
    except csv.Error:
        raise limits.too_long(f"{source}, row {len(widths) + 1}") from None
