"""Opening a user's file, whose kind is told by its content and not by its name."""

import os
import re
import sys
from pathlib import Path
from typing import BinaryIO

from fleetrel.errors import FleetrelError
from fleetrel.ingest import limits
from fleetrel.ingest.delimited import read_delimited
from fleetrel.ingest.encodings import to_utf8
from fleetrel.ingest.grid import Grid, Score
from fleetrel.ingest.rules import Rules
from fleetrel.ingest.workbooks import SIGNATURES, read_workbook
from fleetrel.names import printable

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


def to_grid(data: bytes, source: str, score: Score, needed: int, rules: Rules) -> Grid:
    if data.startswith(SIGNATURES):
        return read_workbook(data, source, score, rules.sheet, needed)
    if data.startswith((b"%PDF", b"\x1f\x8b", b"SQLite format 3")):
        raise FleetrelError(f"{source} is not a table. Give a CSV, TSV, XLSX, XLS or ODS file, unpacked.")
    text, warnings = to_utf8(data, source, rules.encoding)
    if not re.search(rb"[^\s\0]", text):
        raise FleetrelError(f"{source} is empty. Export it again.")
    if re.match(rb"\s*<(?:\?xml|!doctype|html|table|meta)", text, re.IGNORECASE):
        raise FleetrelError(f"{source} is a web page or XML. Open it in a spreadsheet and save it as XLSX or CSV.")
    if re.match(rb'\s*(?:\[\s*)?\{\s*"[^"]*"\s*:', text):
        raise FleetrelError(f"{source} is JSON. Export it as CSV or XLSX.")
    return read_delimited(text, source, score, warnings)
