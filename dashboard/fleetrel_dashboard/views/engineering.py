"""Wear, economic life, system reliability, and the study of a file of lives."""

from dataclasses import replace

import numpy as np
import streamlit as st

from fleetrel import analysis
from fleetrel.analysis.study.fit_result import Study, StudyOptions
from fleetrel.common.messages import Action, Blank, Mention, Message
from fleetrel.life.laws import LAWS, law_title
from fleetrel.output import engineering
from fleetrel.output.charts import engineering as charts
from fleetrel.output.document import Document, Table
from fleetrel.output.figures.report import report_html
from fleetrel_dashboard import selection, show, study
from fleetrel_dashboard.cache import Memo
from fleetrel_dashboard.selection import Selection
from fleetrel_dashboard.uploads import components_in, study_upload

UNITS = ("km", "mi", "hours", "days", "cycles")
FULL = StudyOptions()
UPLOAD_RESULTS = 20


def page(chosen: Selection) -> None:
    selection.tabs(
        "engineering_tab",
        {
            "Wear": lambda: _wear(chosen),
            "Economic life": lambda: _economic_life(chosen),
            "System reliability": lambda: _system(chosen),
            "Study a file": lambda: _file(chosen),
        },
    )


def _answer(chosen: Selection, document: Document, *pictures: tuple[object, ...]) -> None:
    """The sentences, the pictures, then the tables."""
    show.document(block for block in document if not isinstance(block, Table))
    if len(pictures) == 1:
        chosen.chart(*pictures[0], height=360)  # type: ignore[arg-type]
    else:
        chosen.charts(*pictures, height=380)
    show.document((block for block in document if isinstance(block, Table)), brief=True)


def _wear(chosen: Selection) -> None:
    if not chosen.has_records():
        return
    snapshot = chosen.fleet.snapshot
    measured = np.unique(snapshot.wear.component[chosen.fleet.selected[snapshot.wear.vehicle]])
    if not len(measured):
        show.sentence(
            Message(
                "The chosen vehicles have no wear measurements. With tread depths, disc thicknesses or other sizes, "
                "this tab tells when each part will reach its limit. Enter them with ",
                Mention("measure"),
                ", or load a file:",
            ),
            "notice",
        )
        show.command(Action("import", "wear", Blank("FILE")))
        return
    with st.columns(3)[0]:
        name = selection.choose("Measured component", sorted(snapshot.components[c].name for c in measured), "worn")
    assert name is not None
    result = chosen.ask(analysis.wear, name)
    _answer(chosen, engineering.wear_document(result), (charts.wear_chart, result), (charts.limit_chart, result))
    chosen.notes(result)


def _choose_system(chosen: Selection, key: str) -> str | None:
    systems = sorted({component.system for component in chosen.fleet.snapshot.components if component.system})
    return selection.choose("System", systems, key, "The whole vehicle")


def _economic_life(chosen: Selection) -> None:
    if not chosen.has_records():
        return
    left, middle, _ = st.columns(3, gap="medium")
    with left:
        system = _choose_system(chosen, "overhauled")
    # A bus and its brakes have different prices.
    price = selection.amount(middle, "Price of a new one", f"price of {system}", "Enter it for an answer")
    result = chosen.ask(analysis.overhaul, system=system, price=price)
    _answer(chosen, engineering.overhaul_document(result), (charts.overhaul_chart, result))
    chosen.notes(result)


def _system(chosen: Selection) -> None:
    if not chosen.has_records():
        return
    fleet = chosen.fleet
    left, middle, right = st.columns(3, gap="medium")
    with left:
        system = _choose_system(chosen, "system")
    with middle:
        in_service = (fleet.snapshot.vehicles[v].name for v in np.flatnonzero(fleet.selected & fleet.times.active))
        vehicle = selection.choose("Vehicle", sorted(in_service, key=str.casefold), "trip_vehicle", "All parts new")
    trip = selection.amount(right, "Trip, in the meter's unit", "trip", "A round figure")
    result = chosen.ask(analysis.system, system=system, vehicle=vehicle, at=trip)
    _answer(chosen, engineering.system_document(result), (charts.system_chart, result), (charts.gain_chart, result))
    chosen.notes(result)


def _file(shared: Selection) -> None:
    left, middle, right = st.columns([2, 1, 1], gap="medium")
    upload = left.file_uploader("A file of lives: CSV, text or a spreadsheet", key="upload")
    unit = middle.selectbox("Unit", UNITS, None, placeholder="As the file says")
    law = right.selectbox("Law", list(LAWS), None, law_title, placeholder="The one that fits best")
    if upload is None:
        st.session_state.pop("upload_results", None)
        show.sentence(
            'Give a bare list of lives, or a column "life" with a column "failed": 1 for a failure, 0 for a part that '
            'still works. Grouped lives take "lower", "upper" and "count". Nothing is saved to the database.',
            "notice",
        )
        return
    chosen = replace(shared, memo=st.session_state.setdefault("upload_results", Memo(UPLOAD_RESULTS)))
    name, content, component = upload.name, upload.getvalue(), None
    if len(mixed := chosen.work(components_in, name, content)) > 1:
        with st.columns(3)[0]:
            component = selection.choose("Component", mixed, "uploaded_component", "All together")
    result = chosen.work(study_upload, name, content, component, law, unit, study.QUICK)

    def full() -> Study:
        return chosen.work(study_upload, name, content, component, law, unit, FULL)

    def report() -> str:
        return report_html(chosen.memo.call(study_upload, name, content, component, law, unit, FULL))

    study.lead(result)
    groups = {"Groups": lambda: study.groups(chosen, result)} if result.comparisons else {}
    selection.tabs("file_tab", {"Life": lambda: study.curves(chosen, result), **groups, **study.working(chosen, full)})
    chosen.notes(result)
    show.download("The whole study, as a web page", report, "study.html")


if __name__ == "__main__":
    page(selection.current())
