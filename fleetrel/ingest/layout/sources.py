"""Opening a user's file, whose kind is told by its content and not by its name."""

import os
import sys
from pathlib import Path
from typing import BinaryIO

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input
from fleetrel.ingest.basics import limits
from fleetrel.ingest.formats import read_sheets
from fleetrel.ingest.grid.grid import Grid, Score
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.layout.choosing import choose_tables
from fleetrel.ingest.layout.rules import Rules
from fleetrel.records.names import printable

FilePath = str | os.PathLike[str]
STANDARD_INPUT = "standard input"


def load(path: FilePath) -> tuple[bytes, str]:
    """A file's bytes and the name that messages give it. `-` is standard input."""
    if os.fspath(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise FleetrelError("Nothing is piped to standard input. Name a file in place of -.")
        source, data = STANDARD_INPUT, _bounded(sys.stdin.buffer, STANDARD_INPUT)
    else:
        source = printable(os.fspath(path))
        try:
            limits.check(source, Path(path).stat().st_size, limits.FILE_BYTES, "bytes")
            with Path(path).open("rb") as file:
                data = file.read() if Path(path).is_file() else _bounded(file, source)
        except OSError as error:
            raise FleetrelError(f"Cannot read {source}: {error.strerror}. Check its name and permissions.") from None
    return data, source


def _bounded(stream: BinaryIO, source: str) -> bytes:
    data = bytearray()
    while block := stream.read(1 << 20):
        data += block
        limits.check(source, len(data), limits.FILE_BYTES, "bytes")
    return bytes(data)


def to_grids(data: bytes, source: str, score: Score, needed: int, rules: Rules) -> list[Grid]:
    """Every table whose header names `needed` columns, or else the likeliest one.

    A table is a sheet, a file of an archive, or one of several sections of either. The first grid's warnings name the
    tables that were passed over.
    """
    return choose_tables(read_sheets(data, source, score, rules.encoding), source, score, needed, rules.sheet)


def to_grid(data: bytes, source: str, score: Score, needed: int, rules: Rules) -> Grid:
    """The table of a file that must hold only one."""
    grids = to_grids(data, source, score, needed, rules)
    if len(grids) > 1:
        tables = phrases.listing([quoted(grid.source.removeprefix(source).strip(" []")) for grid in grids])
        raise FleetrelError(
            f"{source}: the tables {tables} could be meant. To import one sheet, name it with ",
            Input("sheet"),
            "; for other commands, save the table as a file of its own.",
        )
    return grids[0]
