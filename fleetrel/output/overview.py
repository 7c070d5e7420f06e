"""The components ranked by what they cost, with how long they last and what to do."""

from fleetrel.analysis.figures.kpi import Kpi
from fleetrel.analysis.maintenance.advice.plan_result import ComponentPlan, Plan
from fleetrel.analysis.maintenance.advice.plan_sentences import INSPECTED, KEEP_HABIT, SCHEDULED
from fleetrel.analysis.study.fit_list import FitList
from fleetrel.life.indicators import EARLY, RANDOM, WEAR_OUT
from fleetrel.output.document import Column, Table, table

_PATTERNS = {WEAR_OUT: "Wears out", EARLY: "Fails early", RANDOM: "At random", None: "Not clear yet"}
# Where the models differ, the first of these that applies to any of them is given.
_ADVICE = {
    "replace": "Replace before failure",
    "enter costs": "Enter its costs",
    INSPECTED: "Keep inspecting",
    SCHEDULED: "Keep the schedule",
    "habit": KEEP_HABIT,
    "run to failure": "Run to failure",
    "not enough data": "Not enough data",
}


def _kind(row: ComponentPlan) -> str:
    if not row.keep_practice:
        return row.action
    return row._reason if row._reason in _ADVICE else "habit"


def ranking_table(lives: FitList, figures: Kpi, planned: Plan) -> Table:
    """`figures` are those of the last 12 months. Each row begins with the component's name."""
    year = {row.name: row for row in figures.components}
    place = {name: i for i, name in enumerate(year)}
    actions = {(row.component, _kind(row)) for row in planned.advice}
    units = {row.unit for row in lives.components}
    unit = next(iter(units)) if len(units) == 1 else None
    return table(
        "Components, the costliest first" if figures.total.cost else "Components, the most breakdowns first",
        sorted(lives.components, key=lambda row: place.get(row.component, len(place))),
        ("component", Column("Component")),
        (
            lambda r: getattr(year.get(r.component), "cost", None),
            Column("Cost in 12 months", "count", figures.currency),
        ),
        (lambda r: getattr(year.get(r.component), "breakdowns", 0), Column("Breakdowns in 12 months", "count")),
        (lambda row: _PATTERNS[row.pattern], Column("How it fails")),
        ("mean_life", Column("Mean life", "about", unit)),
        ("b10", Column("One in ten fails by", "about", unit)),
        (lambda row: None if unit else row.unit, Column("Unit")),
        ("failures", Column("Failures studied", "count")),
        (lambda r: next((say for a, say in _ADVICE.items() if (r.component, a) in actions), None), Column("Advice")),
    )
