"""The filters, and the part of the fleet that they choose."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fleetrel.analysis.fleet.fleet import Fleet, load_fleet
from fleetrel.common.dates import EARLIEST, LATEST
from fleetrel.common.messages import Action, Blank, Mention, Message, joined
from fleetrel.output.charts import Chart
from fleetrel.records import names
from fleetrel.records.snapshot import Snapshot
from fleetrel.store import Database
from fleetrel_dashboard import links, show
from fleetrel_dashboard.cache import Memo, State
from fleetrel_dashboard.remedies import with_page_remedy
from fleetrel_dashboard.served import Site

P = ParamSpec("P")
T = TypeVar("T")
# For a control whose value belongs in the page's address, so that a colleague who is sent it sees the same.
SHARED: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}
_FRAME = 110  # pixels for a chart's title, legend and lower axis, which Streamlit counts in its height
# Streamlit's theme gives the colours of text. Its wide margins would leave a small chart little room.
_LOOK: dict[str, dict[str, Any]] = {
    "axis": {"labelPadding": 4, "titlePadding": 8, "labelFlush": False},
    "axisYDiscrete": {"labelOverlap": False},
    "legend": {"padding": 0, "offset": 6, "labelFontSize": 12},
}
_DOING = {
    "backtest": "Making past forecasts again, to test them…",
    "check": "Checking the records…",
    "due": "Finding what is due…",
    "fit_all": "Working out how long each part lasts…",
    "forecast": "Forecasting…",
    "order": "Working out the order…",
    "plan": "Working out the plan…",
}


@dataclass(frozen=True)
class Selection:
    database: Database
    fleet: Fleet
    memo: Memo
    dated: bool  # the visitor chose the as-of date

    def ask(self, analysis: Callable[Concatenate[Fleet, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """An analysis of the chosen vehicles."""
        return self.work(analysis, self.fleet, *args, **kwargs)

    def work(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """A remembered call. Its function must come from an imported module: a page's own are new on every run."""
        with show.working(_DOING.get(function.__name__, "Working it out…")):
            return self.memo.call(function, *args, **kwargs)

    def chart(self, draw: Callable[..., Chart], *args: Any, height: int = 2000) -> None:
        """Draw a chart of `fleetrel.output.charts`, at most `height` high, or say why there is none."""
        with show.explained():
            specification = deepcopy(self.memo.call(_specification, draw, *args))
            specification["height"] = min(specification["height"] + _FRAME, height)
            st.vega_lite_chart(specification, width="stretch", alt=specification["title"]["text"])

    def charts(self, *charts: tuple[Any, ...], height: int = 320) -> None:
        """Two to a row. Each is a function and its arguments."""
        for first in range(0, len(charts), 2):
            for column, (draw, *args) in zip(st.columns(2, gap="medium"), charts[first : first + 2], strict=False):
                with column:
                    self.chart(draw, *args, height=height)

    def notes(self, *results: Any) -> None:
        """The results' warnings, but for those that the sidebar or a verdict gives."""
        said = [*self.fleet.warnings, *(getattr(result, "verdict", "") for result in results)]
        show.notes((warning for result in results for warning in result.warnings), said)

    def plan_terms(self) -> dict[str, Any]:
        """Every page follows the same plan."""
        return visitors_terms()

    def pointed(self, action: Action) -> str:
        """A command that works from any folder, as it names the database."""
        path = self.database.path
        return action.aimed_at(str(path.absolute()) if path else self.database.public_location())

    def has_records(self) -> bool:
        """Says what to do when it has none."""
        snapshot, selected = self.fleet.snapshot, self.fleet.selected
        if not snapshot.vehicles:
            show.sentence("The database is empty. Load the workshop's records, and this page will fill in.", "notice")
            show.command(Action("import", "events", Blank("FILE")))
            return False
        kinds = (snapshot.events, snapshot.jobs, snapshot.readings, snapshot.wear)
        if not any(selected[records.vehicle].any() for records in kinds):
            show.sentence(
                Message(
                    f"The chosen vehicles have no records up to {self.fleet.as_of}. "
                    "Widen the filters, choose a later date, or load records with ",
                    Mention("import", "events", Blank("FILE")),
                    ".",
                ),
                "notice",
            )
            return False
        return True


def _specification(draw: Callable[..., Chart], *args: Any) -> dict[str, Any]:
    specification: dict[str, Any] = draw(*args).to_dict(validate=False)
    specification.pop("width", None)
    for part, look in _LOOK.items():
        specification["config"].setdefault(part, {}).update(look)
    return specification


def choose(label: str, options: Sequence[str], key: str, blank: str | None = None) -> str | None:
    """A choice among users' names that lasts across pages and stands in the address. `blank` lets it be empty.

    A select box shows its options as typed. Radio buttons, tabs and pills read them as Markdown.
    """
    first = None if blank else 0
    return st.selectbox(label, options, first, key=key, placeholder=blank, disabled=not options, **SHARED)


def amount(place: DeltaGenerator, label: str, key: str, blank: str, hint: str | None = None) -> float | None:
    """A price or a distance that lasts across pages, and may be left empty."""
    typed = place.number_input(label, 0.0, 1e9, None, 1000.0, "%.0f", key, hint, placeholder=blank, **SHARED)
    return typed or None


def tabs(key: str, pages: dict[str, Callable[[], None]]) -> None:
    """Only the open tab is worked out."""
    for tab, draw in zip(
        st.tabs(list(pages), key=key, on_change="rerun", bind="query-params"), pages.values(), strict=True
    ):
        if tab.open:
            with tab, show.explained():
                draw()


def visitors_terms() -> dict[str, Any]:
    """What the visitor has changed on the Maintenance plan page."""
    terms = {}
    for name in ("visit_cost", "base"):
        if name not in st.session_state and re.fullmatch(r"\d{1,9}(\.\d+)?", st.query_params.get(name, "")):
            # The address was opened on a page that does not draw this control.
            st.session_state[name] = float(st.query_params[name])
        value = st.session_state.get(name)
        if value or (value == 0 and name == "visit_cost"):
            terms[name] = value
    return terms


def _values(snapshot: Snapshot, what: str) -> list[str]:
    spellings = {getattr(vehicle, what) for vehicle in snapshot.vehicles} - {None, ""}
    return sorted({names.key(name): name for name in sorted(spellings)}.values(), key=str.casefold)


def filters(site: Site, state: State) -> Selection:
    with st.sidebar:
        model = choose("Model", _values(state.snapshot, "model"), "model", "All models")
        depot = choose("Depot", _values(state.snapshot, "depot"), "depot", "All depots")
        as_of = st.date_input(
            "As of",
            None,
            EARLIEST,
            LATEST,
            "as_of",
            "See nothing dated later. Empty: today.",
            format="YYYY-MM-DD",
            **SHARED,
        )
        whole, memo = state.on(as_of)
        fleet = memo.call(load_fleet, whole, model=model, depot=depot, executor=site.pool)
        chosen = f"{fleet.selected.sum():,} of {len(fleet.selected):,} vehicles, as of {fleet.as_of}."
        if visitors_terms():
            chosen += " The plan follows your own visit cost or base interval."
        show.sentence(joined(" ", [chosen, *map(with_page_remedy, fleet.warnings)]), "small")
    return Selection(site.database, fleet, memo, as_of is not None)


_current: ContextVar[Selection] = ContextVar("selection")


@contextmanager
def offered(selection: Selection) -> Iterator[None]:
    """Streamlit runs a page as a script, with no arguments. The page takes this from `current`."""
    token, links_token = _current.set(selection), links.current.set(_links(selection.fleet))
    try:
        yield
    finally:
        _current.reset(token)
        links.current.reset(links_token)


def _links(fleet: Fleet) -> links.Links:
    known = {
        "component": frozenset(component.name for component in fleet.snapshot.components),
        "vehicle": frozenset(vehicle.name for vehicle in fleet.snapshot.vehicles),
    }
    kept = {key: value for key in ("model", "depot", "as_of") if (value := st.session_state.get(key))}
    return links.Links(known, {key: str(value) for key, value in (kept | visitors_terms()).items()})


def current() -> Selection:
    return _current.get()
