"""Files packed with zip, gzip, bzip2 or xz. What comes out of one file stays under the limit, all told."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from fleetrel.ingest.basics import limits
from fleetrel.ingest.formats.sheet import protected

ZIP = b"PK\x03\x04"
_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
COMPRESSED = tuple(_OPENERS)
_BLOCK = 1 << 20


class Unpacker:
    """Counts the bytes that come out of one file, the workbooks inside it included."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.unpacked = 0

    def decompress(self, data: bytes) -> bytes:
        opener = next(opener for signature, opener in _OPENERS.items() if data.startswith(signature))
        with opener(io.BytesIO(data)) as stream:
            # Measured first, so that a file which is too large is refused without being held.
            while block := stream.read(_BLOCK):
                self._count(len(block))
            stream.seek(0)
            return stream.read()

    def open_zip(self, data: bytes) -> zipfile.ZipFile:
        """The archive gives no more of a member than its stated size, so the stated sizes can be trusted."""
        archive = zipfile.ZipFile(io.BytesIO(data))
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise protected(self.source)
        self._count(sum(member.file_size for member in archive.infolist()))
        return archive

    def _count(self, size: int) -> None:
        self.unpacked += size
        limits.check_unpacked(self.source, self.unpacked)


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The user's files, without the folders and what an operating system or a spreadsheet leaves among them."""
    return [
        member
        for member in archive.infolist()
        if not member.is_dir()
        and not member.filename.startswith("__MACOSX/")
        and not PurePosixPath(member.filename).name.startswith((".", "~$", "Thumbs.db", "desktop.ini"))
    ]


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """In blocks, since reading all at once unpacks all that is there before it is cut to the stated size."""
    with archive.open(member) as stream:
        return b"".join(iter(lambda: stream.read(_BLOCK), b""))
