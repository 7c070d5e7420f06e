"""What `fleetrel check` finds, with the command that mends each item, and how much of the text is understood."""

import streamlit as st

from fleetrel import analysis
from fleetrel.analysis.records.check import KINDS
from fleetrel.analysis.records.findings import Finding
from fleetrel.common.messages import Action, Mention, Message
from fleetrel.output.export import to_workbook
from fleetrel.output.records.check import BLANKS, check_document
from fleetrel.output.records.words import words_document
from fleetrel_dashboard import selection, show
from fleetrel_dashboard.selection import Selection

PER_PAGE = 15
LISTED = 1000


def page(chosen: Selection) -> None:
    if not chosen.fleet.snapshot.vehicles and not chosen.has_records():
        return
    selection.tabs("quality_tab", {"Doubtful records": lambda: _findings(chosen), "Words": lambda: _words(chosen)})


def _words(chosen: Selection) -> None:
    words = chosen.work(analysis.words, chosen.database, show.MOST_ROWS)
    show.document(words_document(words))
    if words.phrases:
        show.sentence("This covers the whole log, whatever the filters. To teach these phrases, run:", "small")
        show.command(chosen.pointed(Action("words")))


def _findings(chosen: Selection) -> None:
    if len(chosen.fleet.snapshot.jobs):
        show.sentence(chosen.work(analysis.words, chosen.database, 0).verdict)
    # With a date of the visitor's own, later records are not doubtful but merely unseen.
    as_of = chosen.fleet.as_of if chosen.dated else None
    result = chosen.ask(analysis.check, None, LISTED, chosen.database, as_of=as_of)
    show.sentence(result.verdict, "verdict")
    # Missing costs come first, as they hold up the plan.
    counts = sorted(result.counts.items(), key=lambda pair: pair[0] != "missing_cost")
    kinds = {kind: KINDS[kind][1].capitalize() for kind, total in counts if total}
    if not kinds:
        return
    left, middle, right = st.columns([2, 1, 1], gap="medium", vertical_alignment="bottom")
    # Without its count, a kind keeps its name, and so stays chosen, while its findings are being mended.
    kind = left.selectbox("Kind of finding", list(kinds), 0, kinds.__getitem__, "finding_kind", **selection.SHARED)
    findings = [finding for finding in result.findings if finding.kind == kind]
    starts = range(0, len(findings), PER_PAGE)
    start = middle.selectbox("Showing", starts, format_func=lambda i: f"{i + 1} to {min(i + PER_PAGE, len(findings))}")
    with right:
        show.download("As a workbook", lambda: to_workbook(check_document(result)), "findings.xlsx")
    show.sentence(f"The dashboard only reads. To mend an item, run its command in a terminal. {BLANKS}", "small")
    for finding in findings[start : start + PER_PAGE]:
        _item(chosen, finding)
    if result.counts[kind] > len(findings):
        show.sentence(
            Message(f"Only the first {len(findings):,} are here. ", Mention("check", all=True), " lists every one."),
            "small",
        )


def _item(chosen: Selection, finding: Finding) -> None:
    left, right = st.container(border=True).columns(2, gap="medium", vertical_alignment="center")
    with left:
        subject = ", ".join(name for name in (finding.vehicle, finding.component) if name)
        show.sentence(f"{subject}: {finding.detail}" if subject else finding.detail)
        if finding.origin:
            show.sentence(f"From: {finding.origin}", "small")
    with right:
        show.command(chosen.pointed(finding.command))


if __name__ == "__main__":
    page(selection.current())
