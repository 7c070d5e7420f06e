"""The components ranked, then one of them in depth."""

import streamlit as st

from fleetrel import analysis
from fleetrel.analysis.maintenance.advice.plan_result import ComponentPlan
from fleetrel.analysis.overview import MONTHS
from fleetrel.common import phrases
from fleetrel.common.messages import Message
from fleetrel.output.charts.maintenance import cost_chart
from fleetrel.output.maintenance.plan import shown_rows
from fleetrel.output.overview import ranking_table
from fleetrel.output.study.lives import lives_document
from fleetrel_dashboard import selection, show, study
from fleetrel_dashboard.remedies import with_page_remedy
from fleetrel_dashboard.selection import Selection


def page(chosen: Selection) -> None:
    if not chosen.has_records():
        return
    lives, planned = chosen.ask(analysis.fit_all), chosen.ask(analysis.plan, **chosen.plan_terms())
    show.sentence(lives.verdict, "verdict")
    ranking = ranking_table(lives, chosen.ask(analysis.kpi, MONTHS), planned)
    if not ranking.rows:
        return
    show.table(ranking, short=True)
    left, right = st.columns(2, gap="medium")
    with left:
        name = selection.choose("Look closer at", list(dict.fromkeys(row[0] for row in ranking.rows)), "component")
    assert name is not None
    rows = {_group(row): row for row in shown_rows(planned) if row.component == name}
    with right:
        group = selection.choose("Best age for", list(rows), "group") if len(rows) > 1 else next(iter(rows), None)
    result = chosen.ask(analysis.fit_component, name, None, study.QUICK)
    study.lead(result)
    costs: list[tuple[object, ...]] = []
    if group:
        show.sentence(
            Message(f"{group}: ", with_page_remedy(rows[group].verdict)) if len(rows) > 1 else rows[group].verdict,
            "notice",
        )
        costs.append((cost_chart, rows[group], planned.currency))
    selection.tabs(
        "component_tab",
        {
            "Life and cost": lambda: study.curves(chosen, result, *costs),
            "Models and life numbers": lambda: study.groups(chosen, result),
            **study.working(chosen, lambda: chosen.ask(analysis.fit_component, name)),
            "Lives": lambda: show.document(chosen.work(lives_document, chosen.ask(analysis.lives, name))),
        },
    )
    chosen.notes(result)


def _group(row: ComponentPlan) -> str:
    life = f", {phrases.LIFE_NUMBERS[row.order]} life" if row.order else ""
    depot = f" at {row.depot}" if row.depot else ""
    return (row.model or f"Vehicles with no model ({row.unit})") + depot + life


if __name__ == "__main__":
    page(selection.current())
