"""The tables of a web page, which many programs export under the name .xls. Each table is a sheet."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from fleetrel.ingest.basics import limits
from fleetrel.ingest.formats.sheet import Sheet, SheetBuilder

_BREAKS = ("br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption")
_UNSEEN = ("script", "style", "title", "xml")
_TITLES = 5  # of the lines before a table


def read_webpage(page: str, source: str) -> list[Sheet]:
    reader = _Reader(source)
    reader.feed(page)
    reader.close()
    if reader.open_tables and not re.search(r"(?i)</(?:body|html)>", page[-1_000:]):
        raise ValueError("the page ends inside a table")
    return [sheet.sheet() for sheet in reader.sheets]


@dataclass
class _Table:
    sheet: SheetBuilder
    row: int = -1
    column: int = 0
    across: int = 1  # how many columns the open cell spans
    pieces: list[str] | None = None  # of the open cell's text
    covered_until: dict[int, int] = field(default_factory=dict)  # by column, the last row that a cell above spans

    def open_cell(self, down: int, across: int) -> None:
        while self.covered_until.get(self.column, -1) >= self.row:
            self.column += 1
        self.sheet.merge(self.row, self.column, down, across)
        if down > 1:
            self.covered_until |= dict.fromkeys(range(self.column, self.column + across), self.row + down - 1)
        self.across, self.pieces = across, []

    def close_cell(self) -> None:
        """HTML lets the next cell or row close a cell."""
        if self.pieces is not None:
            self.sheet.put(self.row, self.column, "\n".join(_lines(self.pieces)))
            self.column += self.across
            self.pieces = None


class _Reader(HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.source = source
        self.sheets: list[SheetBuilder] = []
        self.open_tables: list[_Table] = []  # a page may be laid out as tables within tables
        self.outside: list[str] = []  # the text since the last table, which holds the next one's titles
        self.unseen = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self.unseen = self.unseen or tag
        elif tag in _BREAKS:
            self._add("\n")
        elif tag == "table":
            self.sheets.append(SheetBuilder(self.source, f"table {len(self.sheets) + 1}"))
            self.open_tables.append(_Table(self.sheets[-1]))
        elif self.open_tables and tag in ("tr", "td", "th"):
            table = self.open_tables[-1]
            table.close_cell()
            if table.row < 0:
                for title in _lines(self.outside)[-_TITLES:]:
                    table.row += 1
                    table.sheet.put(table.row, 0, title)
                self.outside = []
                table.row += 1 if tag != "tr" else 0
            if tag == "tr":
                table.row, table.column = table.row + 1, 0
            else:
                spans = dict(attrs)
                table.open_cell(_span(spans.get("rowspan")), min(_span(spans.get("colspan")), limits.COLUMNS))

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen:
            self.unseen = ""
        elif tag in _BREAKS:
            self._add("\n")
        elif self.open_tables and tag in ("td", "th", "tr", "table"):
            self.open_tables[-1].close_cell()
            if tag == "table":
                self.open_tables.pop()

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            self._add(re.sub(r"[ \t\r\n]+", " ", data))

    def _add(self, text: str) -> None:
        cell = self.open_tables[-1].pieces if self.open_tables else None
        (self.outside if cell is None else cell).append(text)


def _lines(pieces: list[str]) -> list[str]:
    return [line.strip() for line in "".join(pieces).split("\n") if line.strip()]


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and re.fullmatch(r"\s*[0-9]{1,6}\s*", text) else 1
