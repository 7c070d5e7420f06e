"""From a file's bytes to its sheets. The format is told by the content, and not by the name.

Each format has a module with one function that gives `Sheet`s. To add a format, write that module and give it a branch
in `_File.read` (for a binary format) or `_File._read_text`. A binary format's first bytes also go in `SIGNATURES`.
"""

import io
import lzma
import re
import struct
import zipfile
import zlib
from dataclasses import replace
from pathlib import PurePosixPath
from xml.parsers.expat import ExpatError

import numpy as np

from fleetrel.common.errors import FleetrelError
from fleetrel.ingest.basics.limits import NotATable
from fleetrel.ingest.formats import packed, spreadsheetml
from fleetrel.ingest.formats.delimited import read_delimited
from fleetrel.ingest.formats.encodings import to_utf8
from fleetrel.ingest.formats.excel import read_excel
from fleetrel.ingest.formats.ods import read_ods
from fleetrel.ingest.formats.sheet import Sheet, damaged, protected
from fleetrel.ingest.formats.survey import Survey
from fleetrel.ingest.formats.webpage import read_webpage
from fleetrel.ingest.formats.xls import XLS, survey_xls
from fleetrel.ingest.formats.xlsx import survey_xlsx
from fleetrel.ingest.grid.header_row import Score
from fleetrel.records.names import printable

# How the files begin that are not text.
SIGNATURES = (packed.ZIP, XLS, *packed.COMPRESSED)
_OTHER_FILES = (b"%PDF", b"SQLite format 3", b"Rar!", b"7z\xbc\xaf", b"\x89PNG", b"\xff\xd8\xff")
_DEEPEST = 3  # archives within archives
_HEAD = 20_000  # bytes of text that tell its format
# What the standard library's readers raise on a broken file.
_BROKEN = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, ExpatError),
    *(OSError, EOFError, LookupError, ValueError, OverflowError, RuntimeError),
)


def read_sheets(data: bytes, source: str, score: Score, encoding: str | None) -> list[Sheet]:
    """`score` helps to find the separator of delimited text."""
    return _File(packed.Unpacker(source), score, encoding).read(data, source, depth=0)


class _File:
    def __init__(self, unpacker: packed.Unpacker, score: Score, encoding: str | None) -> None:
        self.unpacker = unpacker
        self.score = score
        self.encoding = encoding

    def read(self, data: bytes, source: str, depth: int) -> list[Sheet]:
        if data.startswith(_OTHER_FILES) or depth > _DEEPEST:
            raise NotATable(f"{source} is not a table. Give a CSV, TSV, XLSX, XLS or ODS file, or a zip of them.")
        try:
            if data.startswith(packed.COMPRESSED):
                return self.read(self.unpacker.decompress(data), source, depth + 1)
            if data.startswith(packed.ZIP):
                return self._read_zip(data, source, depth)
            if data.startswith(XLS):
                return read_excel(data, source, survey_xls(data))
        except _BROKEN:
            if data.startswith(packed.COMPRESSED):
                raise FleetrelError(f"{source} is damaged or cut short. Pack it or download it again.") from None
            raise damaged(source) from None
        return self._read_text(data, source)

    def _read_zip(self, data: bytes, source: str, depth: int) -> list[Sheet]:
        with self.unpacker.open_zip(data) as archive:
            paths = archive.namelist()
            if "xl/workbook.xml" in paths:
                return read_excel(data, source, survey_xlsx(archive))
            if "xl/workbook.bin" in paths:
                return read_excel(data, source, Survey())
            if "content.xml" in paths:
                manifest = [member for member in archive.infolist() if member.filename == "META-INF/manifest.xml"]
                if manifest and b"encryption-data" in packed.read_member(archive, manifest[0]):
                    raise protected(source)
                with archive.open("content.xml") as content:
                    return read_ods(content, source)
            if "[Content_Types].xml" in paths:
                raise NotATable(f"{source} is a document and not a workbook. Copy its table into a spreadsheet.")
            return [
                sheet
                for member in packed.members(archive)
                for sheet in self._read_member(archive, member, source, depth)
            ]

    def _read_member(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, source: str, depth: int) -> list[Sheet]:
        """Its sheets bear the name of the file, unless that is a workbook of several."""
        path = PurePosixPath(printable(member.filename))
        try:
            sheets = self.read(packed.read_member(archive, member), f"{source} [{path}]", depth + 1)
        except NotATable as error:
            return [Sheet(path.name, [], np.arange(0), unread=error.message, incidental=True)]
        if len(sheets) == 1:
            return [replace(sheets[0], name=path.stem, path=str(path))]
        return [replace(sheet, path=f"{path}: {sheet.path or sheet.name}") for sheet in sheets]

    def _read_text(self, data: bytes, source: str) -> list[Sheet]:
        text, warnings = to_utf8(data, source, self.encoding)
        if not re.search(rb"[^\s\0]", text):
            raise NotATable(f"{source} is empty. Export it again.")
        if re.match(rb'\s*(?:\[\s*)?\{\s*"[^"]*"\s*:', text):
            raise NotATable(f"{source} is JSON. Export it as CSV or XLSX.")
        if re.match(
            rb"(?i)\s*<(?:\?xml|!doctype|!--|(?:html|head|body|meta|style|div|table|h\d|p|\w*:?workbook)\b)", text
        ):
            sheets = _read_markup(text.lstrip(), source)
        else:
            sheets = [read_delimited(text, source, self.score)]
        return [replace(sheet, warnings=tuple(warnings)) for sheet in sheets]


def _read_markup(text: bytes, source: str) -> list[Sheet]:
    head = text[:_HEAD]
    # The text is UTF-8 by now, whatever it declares.
    xml = io.BytesIO(re.sub(rb"^<\?xml[^>]*>", b"", text, count=1))
    try:
        if spreadsheetml.NAMESPACE in head and re.search(rb"<(?:\w+:)?Workbook\b", head):
            return spreadsheetml.read_spreadsheetml(xml, source)
        if b"opendocument.spreadsheet" in head:
            return read_ods(xml, source)
        if re.search(rb"(?i)<t[dh]\b", text):
            return read_webpage(text.decode(), source)
    except _BROKEN:
        raise FleetrelError(f"{source} is damaged or cut short. Export it again.") from None
    raise NotATable(
        f"{source} is a web page or XML with no table. Open it in a spreadsheet and save it as XLSX or CSV."
    )
