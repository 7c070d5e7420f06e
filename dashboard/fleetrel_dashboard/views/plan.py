"""The preventive steps, their job lists and savings, the schedule in force, and what is due."""

import streamlit as st

from fleetrel import analysis
from fleetrel.analysis.fleet.meters import main_unit
from fleetrel.analysis.maintenance.advice.plan_result import Plan
from fleetrel.analysis.maintenance.advice.recommended import stored
from fleetrel.analysis.maintenance.changes import KEEP, schedule_changes
from fleetrel.common.messages import Action
from fleetrel.output.charts.choices import savings_chart
from fleetrel.output.charts.maintenance import steps_chart
from fleetrel.output.document import Table, tables
from fleetrel.output.maintenance.due import due_document
from fleetrel.output.maintenance.plan import plan_document
from fleetrel.output.maintenance.schedule import changes_table, schedule_document
from fleetrel_dashboard import selection, show
from fleetrel_dashboard.selection import Selection


def page(chosen: Selection) -> None:
    if not chosen.has_records():
        return
    verdict = st.container()
    first, second, third = st.columns(3, gap="medium")
    first.number_input(
        "Cost of a workshop visit",
        0.0,
        1e9,
        None,
        placeholder=f"{stored(chosen.fleet).visit_cost or 0:,.0f}",
        step=50.0,
        format="%.0f",
        key="visit_cost",
        **selection.SHARED,
        help="What it costs to bring a vehicle in, whatever is done to it. Dearer visits make fewer, larger steps.",
    )
    hint = "Your own service interval. Every step falls on a multiple of it."
    blank = "As adopted" if stored(chosen.fleet).adopted else "The cheapest"
    selection.amount(second, f"Base interval ({main_unit(chosen.fleet)})", "base", blank, hint)
    terms = chosen.plan_terms()
    result = chosen.ask(analysis.plan, **terms)
    with verdict:
        show.sentence(result.verdict, "verdict")
    models = {step.model or "Vehicles with no model": step.model for step in result.steps}
    with third:
        label = next(iter(models), None)
        if len(models) > 1:
            label = selection.choose("Steps and job lists of", list(models), "steps_of")
    document = plan_document(result)
    named = {block.key: block for block in tables(document)}

    def steps() -> None:
        if label:
            chosen.chart(steps_chart, result, models[label])
            show.table(_of_model(named["steps"], models[label]))
        else:
            show.sentence("There are no preventive steps. Replacement ages says why, part by part.", "notice")
        show.document(block for block in document if isinstance(block, str))

    def jobs() -> None:
        if label:
            show.table(_of_model(named["jobs"], models[label]))
        else:
            show.sentence("There are no preventive steps, so there are no job lists.", "notice")

    def due() -> None:
        coming = chosen.ask(analysis.due, **terms)
        show.document(chosen.work(due_document, coming))
        chosen.notes(coming)

    selection.tabs(
        "plan_tab",
        {
            "Steps": steps,
            "In force": lambda: _in_force(chosen, result.currency),
            "What is due": due,
            "Job lists": jobs,
            "Savings": lambda: _savings(chosen, result, named),
            "Replacement ages": lambda: show.table(_with_reasons(named["ages"])),
        },
    )
    chosen.notes(result)


def _of_model(block: Table, model: str | None) -> Table:
    """The rows of one model, without the first column, which names it."""
    return Table(block.title, block.columns[1:], tuple(row[1:] for row in block.rows if row[0] == model))


def _with_reasons(block: Table) -> Table:
    kept = [x for x, column in enumerate(block.columns) if column.brief or column.label == "Why"]
    return Table(
        block.title, tuple(block.columns[x] for x in kept), tuple([row[x] for x in kept] for row in block.rows)
    )


def _in_force(chosen: Selection, currency: str) -> None:
    schedule = chosen.ask(analysis.schedule)
    changes = chosen.ask(schedule_changes, **chosen.plan_terms())
    show.sentence(schedule.verdict, "verdict")
    show.sentence(changes.verdict)
    show.table(changes_table(changes, currency))
    if any(change.action != KEEP for change in changes.changes):
        terms = {name: round(value) for name, value in chosen.plan_terms().items()}
        show.sentence("The dashboard only reads. To adopt the plan for the whole fleet, run:", "small")
        show.command(chosen.pointed(Action("plan", adopt=True, **terms)))
    show.document(tables(schedule_document(schedule)), brief=True)


def _savings(chosen: Selection, result: Plan, named: dict[str, Table]) -> None:
    savings = named["savings"]
    if savings.rows:
        chosen.chart(savings_chart, result, height=380)
        show.table(named["worth"])
        show.document([savings, "The saving is that of the steps against present practice, for the chosen vehicles."])
    else:
        show.sentence("Savings need failures and their costs. Data quality lists the costs that are missing.", "notice")
    if "comebacks" in named:
        show.table(named["comebacks"])


if __name__ == "__main__":
    page(selection.current())
