"""The survey of an XLS workbook: a stream of BIFF records, kept in the sectors of a compound file."""

import struct
from collections.abc import Iterator

import numpy as np

from fleetrel.common.arrays import Array
from fleetrel.ingest.formats.survey import SheetSurvey, Survey

XLS = b"\xd0\xcf\x11\xe0"
_NO_SECTOR = 0xFFFFFFFA  # and above
_SMALL_STREAM = 4_096  # bytes. A shorter stream lies in small sectors, within the stream of the root entry
_SMALL_SECTOR = 64
_ENTRY = 128  # bytes of the directory

_BEGIN, _END, _ENCRYPTED, _CALENDAR, _SHEET = 0x0809, 0x000A, 0x002F, 0x0022, 0x0085
_FORMULA, _FLAG_OR_ERROR, _NUMBERS = 0x0006, 0x0205, 0x00BD
_OTHER_CELLS = (0x00FD, 0x0203, 0x0204, 0x027E)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def survey_xls(data: bytes) -> Survey:
    """Raises ValueError if the file is cut short."""
    stream = _workbook_stream(data)
    sheets, from_1904, unicode_names = {}, False, True
    for kind, body in _records(stream, 0) if stream else ():
        if kind == _ENCRYPTED:
            return Survey()
        if kind == _BEGIN:
            unicode_names = body[:2] == b"\x00\x06"  # since Excel 97
        elif kind == _CALENDAR:
            from_1904 = body[:1] == b"\x01"
        elif kind == _SHEET:
            wide = unicode_names and body[7] & 1
            name = body[8 if unicode_names else 7 :].decode("utf-16-le" if wide else "latin-1")[: body[6]]
            sheets[name] = _survey_sheet(stream, struct.unpack_from("<I", body)[0])
    return Survey(sheets, from_1904)


def _survey_sheet(stream: bytes, start: int) -> SheetSurvey:
    survey = SheetSurvey()
    for kind, body in _records(stream, start):
        if kind in _OTHER_CELLS or kind in (_FORMULA, _FLAG_OR_ERROR, _NUMBERS):
            row, column = struct.unpack_from("<HH", body)
            survey.count(row, struct.unpack("<H", body[-2:])[0] if kind == _NUMBERS else column)
            if kind == _FLAG_OR_ERROR and body[7]:
                survey.errors[row, column] = _ERRORS.get(body[6], "#VALUE!")
            elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                survey.errors[row, column] = _ERRORS.get(body[8], "#VALUE!")
    return survey


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record, up to the end of the part that begins at `place`."""
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        if kind == _END:
            return
        yield kind, stream[place + 4 : place + 4 + size]
        place += 4 + size
    raise ValueError("the records break off")


def _workbook_stream(data: bytes) -> bytes:
    """Empty if there is none, as in an XLSX file that is protected by a password."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    if size not in (512, 4096):
        raise ValueError("no such size of sector")
    sectors = data[size:]
    directory_start, _, _, small_table_start, _, more_start = struct.unpack_from("<6I", data, 48)
    # The header lists the first sectors of the allocation table, and a chain of further sectors lists the rest.
    listed = list(struct.unpack_from("<109I", data, 76))
    while more_start < _NO_SECTOR and len(listed) * size < len(data):
        *more, more_start = struct.unpack_from(f"<{size // 4}I", sectors, more_start * size)
        listed += more
    table = np.frombuffer(b"".join(sectors[n * size : (n + 1) * size] for n in listed if n < _NO_SECTOR), "<u4")
    directory = _chain(sectors, size, table, directory_start)
    for place in range(0, len(directory), _ENTRY):
        name = directory[place : place + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name.lower() in ("workbook", "book"):
            start, length = struct.unpack_from("<II", directory, place + 116)
            if length >= _SMALL_STREAM:
                return _chain(sectors, size, table, start)[:length]
            small_sectors = _chain(sectors, size, table, struct.unpack_from("<I", directory, 116)[0])
            small_table = np.frombuffer(_chain(sectors, size, table, small_table_start), "<u4")
            return _chain(small_sectors, _SMALL_SECTOR, small_table, start)[:length]
    return b""


def _chain(sectors: bytes, size: int, table: Array, sector: int) -> bytes:
    """A stream, whose sectors each have the number of the next in `table`."""
    pieces: list[bytes] = []
    while sector < _NO_SECTOR:
        if sector >= len(table) or sector * size >= len(sectors) or len(pieces) * size > len(sectors):
            raise ValueError("a sector is missing")
        pieces.append(sectors[sector * size : (sector + 1) * size])
        sector = int(table[sector])
    return b"".join(pieces)
