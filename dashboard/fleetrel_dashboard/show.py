"""The one way in which text reaches a page.

Streamlit reads Markdown in labels, captions, metrics and alerts, so a part named `![x](y)` would be fetched as a
picture. Anything that is not the code's own literal goes through here, and is escaped into HTML.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from typing import Literal

import streamlit as st

from fleetrel.analysis.fleet.progress import Stage, watched
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Action, Input, Mention, Message, joined, worded
from fleetrel.output.document import Block, Table, Verdict
from fleetrel.output.export import to_csv
from fleetrel.records.names import printable
from fleetrel_dashboard import links
from fleetrel_dashboard.remedies import as_label, on_a_page, with_page_remedy

MOST_ROWS = 200
PROGRESS_SECONDS = 1.0
_LONGEST_LINE = 24  # characters in a cell that is not folded


def _safe(text: str) -> str:
    return escape(printable(text))


def _marked_up(named: Input | Action) -> str:
    if isinstance(named, Mention):
        return f"<code>{_safe(Action(named.name, *named.targets, **named.given))}</code>"
    return _safe(as_label(named))


def sentence(text: str, style: Literal["plain", "verdict", "small", "notice", "problem"] = "plain") -> None:
    html = worded(with_page_remedy(text), _marked_up, _safe)
    st.html(f'<p class="fleetrel {style}">{html}</p>')


def brand(fleet: str) -> None:
    st.html(f'<div class="fleetrel brand"><strong>fleetrel</strong><span>{_safe(fleet)}</span></div>')


def command(text: str) -> None:
    """With a button that copies it."""
    st.code(printable(text), language=None, wrap_lines=True)


@contextmanager
def explained() -> Iterator[None]:
    """What cannot be worked out is said in its place, and the rest of the page goes on."""
    try:
        yield
    except FleetrelError as error:
        sentence(error.message, "notice" if isinstance(error, NotEnoughData) else "problem")


@contextmanager
def working(doing: str, patience: float = 1.0) -> Iterator[None]:
    """A spinner, and a bar once the work proves long. `doing` must be the code's own words.

    With a `patience` of 0, the bar shows at once. Drawing it also lets Streamlit stop the work when the visitor
    has gone on to another page.
    """
    place, next_drawing = st.empty(), time.monotonic() + patience * PROGRESS_SECONDS

    def draw(stages: tuple[Stage, ...]) -> None:
        nonlocal next_drawing
        if time.monotonic() >= next_drawing:
            next_drawing = time.monotonic() + PROGRESS_SECONDS / 4
            text = " · ".join(f"{stage.what}: {stage.done} of {stage.total}" for stage in stages)
            place.progress(stages[0].done / stages[0].total, text)

    try:
        with st.spinner(doing, show_time=True), watched(draw):
            yield
    finally:
        place.empty()


@dataclass(frozen=True)
class Card:
    label: str
    value: str = ""
    text: str = ""
    foot: str = ""
    better: bool | None = None
    address: str | None = None


def cards(items: Iterable[Card]) -> None:
    st.html(f'<div class="fleetrel cards">{"".join(map(_card, items))}</div>')


def _card(card: Card) -> str:
    foot = {None: "foot", True: "foot better", False: "foot worse"}[card.better]
    lines = {"label": card.label, "value": card.value, "text": on_a_page(card.text), foot: card.foot}
    inner = "".join(f'<span class="{style}">{_safe(text)}</span>' for style, text in lines.items() if text)
    if card.address:
        return f'<a class="card" href="{escape(card.address)}" target="_self">{inner}</a>'
    return f'<div class="card">{inner}</div>'


def _linked(pieces: Iterable[links.Piece]) -> str:
    html = ""
    for text, address in pieces:
        html += f'<a href="{escape(address)}" target="_self">{_safe(text)}</a>' if address else _safe(text)
    return html


def table(block: Table, brief: bool = False, short: bool = False, without: Sequence[str] = ()) -> None:
    """Without its empty columns, and with names as links. A long one shows its first rows, and offers all as a file.

    A `short` one scrolls sooner. `without` names columns that say what the page has already said.
    """
    rows = block.rows[:MOST_ROWS]
    head, body = "", [""] * len(rows)
    for x, column in enumerate(block.columns):
        cells = [column.text(row[x]) for row in rows]
        if not any(cells) or (brief and not column.brief) or column.label in without:
            continue
        if column.numeric:
            style, contents = "number", [_safe(cell) for cell in cells]
        else:
            style = "prose" if max(map(len, cells)) > _LONGEST_LINE else "name"
            contents = [_linked(pieces) for pieces in links.current.get(links.Links()).of_column(cells)]
        head += f'<th scope="col" class="{style}">{_safe(column.heading)}</th>'
        body = [f'{row}<td class="{style}">{cell}</td>' for row, cell in zip(body, contents, strict=True)]
    if not head:
        return
    lines = "".join(f"<tr>{row}</tr>" for row in body)
    size, rows_in_view = ("rows short", 6) if short else ("rows", 13)
    more = f"<small>{len(block.rows):,} rows: scroll for the rest</small>" if len(rows) > rows_in_view else ""
    st.html(
        f'<div class="fleetrel title">{_safe(block.title)}{more}</div>'
        f'<div class="fleetrel {size}" tabindex="0">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{lines}</tbody></table></div>"
    )
    if len(block.rows) > len(rows):
        with st.container(horizontal=True, vertical_alignment="center"):
            sentence(f"These are the first {len(rows)} of {len(block.rows):,} rows.", "small")
            download("Download them all", lambda: to_csv(block), "table.csv", key=f"rows {block.title} {head}")


def download(label: str, make: Callable[[], bytes | str], name: str, key: str | None = None) -> None:
    """The file is made on the click. `label` and `name` must be the code's own words."""
    st.download_button(label, make, name, key=key, on_click="ignore", icon=":material/download:")


def document(blocks: Iterable[Block], brief: bool = False) -> None:
    for block in blocks:
        if isinstance(block, Table):
            table(block, brief)
        elif isinstance(block, Verdict):
            sentence(block.text, "verdict")
        elif block:
            sentence(block)


def notes(warnings: Iterable[str], said: Sequence[str] = ()) -> None:
    if new := [warning for warning in dict.fromkeys(warnings) if not any(warning in text for text in said)]:
        sentence(joined("\n", (Message("Note: ", with_page_remedy(warning)) for warning in new)), "small")
