"""From a text file's bytes to UTF-8."""

import codecs
import re

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input, Message, joined
from fleetrel.common.notes import Note
from fleetrel.ingest.basics.limits import NotATable
from fleetrel.ingest.formats.code_pages import Guess, guess_alphabetic, guess_east_asian, guess_other
from fleetrel.ingest.grid.problems import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NAMES = {"cp932": "Japanese", "euc_jp": "Japanese", "cp949": "Korean", "gb18030": "Chinese", "cp950": "Chinese"}
_SAMPLED_LINES = 5_000
_LONGEST_LINE = 10_000  # bytes of it that are looked at
_DECLARED = re.compile(rb"""(?is)\s*<.*?(?:encoding|charset) ?= ?["']?([-\w]+)""")
_REMEDY = Message("Save it as CSV UTF-8, or name its encoding, as in ", Input("encoding", "cp1250"), ".")


def to_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text without its byte-order mark, and a warning if its code page had to be judged from the letters."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    if encoding is None and len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:4096])) > len(data[:4096]) / 50:
        raise NotATable(f"{source} is not a table. Give a CSV, TSV, XLSX, XLS or ODS file.")
    if encoding is None and data.isascii():
        return data, []
    try:
        return data.decode(encoding or "utf-8").removeprefix("\ufeff").encode(), []
    except (LookupError, UnicodeEncodeError):
        raise FleetrelError(f'"{encoding}" is not an encoding. Use a name such as utf-8, cp1251 or cp1252.') from None
    except UnicodeDecodeError as error:
        if encoding:
            raise _invalid(data, source, encoding, error.start) from None
        first_invalid = error.start
    if declared := _as_declared(data):
        return declared, []
    return _from_code_page(data, source, first_invalid)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 20 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _as_declared(data: bytes) -> bytes | None:
    """A web page or XML names its encoding. As in a browser, Latin-1 means Windows-1252."""
    declared = _DECLARED.match(data[:4096])
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else "utf-8"
        return None if name.startswith("utf") else data.decode("cp1252" if name == "iso8859-1" else name).encode()
    except (LookupError, UnicodeError):
        return None


def _from_code_page(data: bytes, source: str, first_invalid: int) -> tuple[bytes, list[str]]:
    lines = _telling_lines(data)
    sample = b"\n".join(lines)
    asian = guess_east_asian(sample)
    if not asian.pages and any(map(_is_utf8, lines)):
        raise _invalid(data, source, "utf-8", first_invalid)
    guess = asian if asian.sure else guess_alphabetic(sample)
    if asian.pages and not asian.sure:
        guess = Guess([*guess.pages, *asian.pages])
    if not guess.sure:
        pages = guess.pages or guess_other(sample).pages
        raise _in_doubt(f"{source}, line {_line(data, first_invalid)}", sample, pages)
    page = guess.pages[0]
    try:
        text = data.decode(page)
    except UnicodeDecodeError as error:
        raise _invalid(data, source, page, error.start) from None
    name = f"{_NAMES[page]} ({page})" if page in _NAMES else f"Windows-{page[2:]}"
    sentence = f"{source} is not UTF-8 and was read as {name}."
    remedy = Message(
        f"If {_example(sample, page)} is wrong, undo the import and name the file's ", Input("encoding"), "."
    )
    return text.encode(), [Note("code-page", sentence, remedy, source)]


def _telling_lines(data: bytes) -> list[bytes]:
    """The first distinct lines that are not plain ASCII, each from its first such word."""
    lines: dict[bytes, None] = {}
    for count, line in enumerate(re.finditer(rb"[\x80-\xff][^\r\n]*", data)):
        before = re.search(rb"[A-Za-z0-9 ]*\Z", data[max(line.start() - 30, 0) : line.start()])
        # A long line is cut at a space, which is never the half of a character.
        cut = line[0].find(b" ", _LONGEST_LINE)
        lines[(before[0] if before else b"") + (line[0] if cut < 0 else line[0][:cut])] = None
        if len(lines) == _SAMPLED_LINES or count == 20 * _SAMPLED_LINES:
            break
    return list(lines)


def _is_utf8(line: bytes) -> bool:
    return "\ufffd" not in line.decode(errors="replace")


def _line(data: bytes, place: int) -> int:
    return max(data.count(b"\n", 0, place), data.count(b"\r", 0, place)) + 1


def _invalid(data: bytes, source: str, encoding: str, place: int) -> FleetrelError:
    return FleetrelError(
        f"{source}, line {_line(data, place)}: a character is not valid {encoding.upper()}, so the file's encoding is "
        "mixed or is another. If the rest reads well, retype that character. ",
        _REMEDY,
    )


def _in_doubt(place: str, sample: bytes, pages: list[str]) -> FleetrelError:
    if not pages:
        return FleetrelError(f"{place}: the text is not UTF-8, and its letters do not show its encoding. ", _REMEDY)
    choices = [Message(Input("encoding", page), f" for {_example(sample, page, pages)}") for page in pages]
    return FleetrelError(
        f"{place}: the text is not UTF-8, and its letters do not prove its encoding. Add ",
        joined(", or ", choices),
        ".",
    )


def _example(sample: bytes, page: str, rivals: list[str] | None = None) -> str:
    """A cell as it reads in a code page: if there is one, a cell that reads otherwise in the rivals."""
    cells = [cell for cell in re.split(rb'[,;\t\n"<>]', sample) if not cell.isascii()]
    others = [other for other in rivals or ["latin-1"] if other != page]
    differing = (c for c in cells if any(c.decode(page, "replace") != c.decode(other, "replace") for other in others))
    return quoted(next(differing, cells[0]).decode(page, "replace"))
