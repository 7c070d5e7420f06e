"""The plan, for a reader."""

from dataclasses import replace

from fleetrel.analysis.maintenance.advice.plan_result import ComponentPlan, Plan
from fleetrel.analysis.maintenance.advice.plan_sentences import (
    AS_GOOD,
    HIDES_WEAR,
    KEEP_HABIT,
    NO_GAIN,
    NO_WEAR,
    TOO_FEW,
    money_range,
)
from fleetrel.common import phrases
from fleetrel.output.document import Column, Document, Table, Verdict, table

_SHORT_REASON = {HIDES_WEAR: KEEP_HABIT, AS_GOOD: KEEP_HABIT, NO_WEAR: NO_GAIN, TOO_FEW: NO_GAIN, "": "Replace"}


def shown_rows(result: Plan) -> list[ComponentPlan]:
    """A row for each life number where that changes the advice, else one for all lives."""
    rows = result.advice
    split = {(row.component, row.model, row.depot) for row in rows if row.lives_differ and _is_early(row)}
    return [row for row in rows if (row.order is None) != ((row.component, row.model, row.depot) in split)]


def plan_document(result: Plan, most: int = 40) -> Document:
    rows = shown_rows(result)
    early = sorted(filter(_is_early, rows), key=lambda row: (row.component.casefold(), row.model or ""))
    rest = [row for row in rows if not _is_early(row)]
    verdicts = _part_verdicts(rows)
    document: Document = [Verdict(result.verdict), *verdicts, _ages_table(result, early, rest, most)]
    if not verdicts:
        document += _left_alone(rest, {row.component for row in early})
    changes_anything = early or any(model.yearly_saving for model in result.models)
    savings = savings_table(result, most if changes_anything else 0)
    document += [_worth_table(result, most), *_step_tables(result, most), savings]
    if result.steps:
        document.append(
            "Each part goes at the step nearest to its planned age, so one that fails just before a step skips it."
        )
    if any(row.interval_days for row in early):
        document.append("A part whose unit is days goes by the calendar, outside the steps.")
    if result.comebacks:
        document.append(_comebacks_table(result, most))
    return document


def _is_early(row: ComponentPlan) -> bool:
    return bool(row.replace_at) and not row.keep_practice


def _part_verdicts(rows: list[ComponentPlan]) -> list[str]:
    """Where the plan is for one component, and its advice is short."""
    if len({row.component for row in rows}) != 1:
        return []
    if len({row.verdict for row in rows}) == 1:
        return [rows[0].verdict]
    return [f"{_group(row)}: {row.verdict}" for row in rows] if len(rows) <= 3 else []


def _group(row: ComponentPlan) -> str:
    words = [row.model, row.depot, row.order and f"{phrases.LIFE_NUMBERS[row.order]} life"]
    return ", ".join(word for word in words if word) or "With no model"


def _ages_table(result: Plan, early: list[ComponentPlan], rest: list[ComponentPlan], most: int) -> Table:
    rate = f"{result.currency} per unit"
    # A terminal has no room for the depots beside the range of ages.
    no_depots = not result.depots
    return table(
        "Replacement ages",
        early + rest,
        ("component", Column("Component")),
        ("model", Column("Model")),
        (lambda row: phrases.LIFE_NUMBERS[row.order], Column("Life")),
        (lambda row: _SHORT_REASON.get(row._reason, row._reason), Column("Advice", brief=False)),
        ("unit", Column("Unit")),
        ("mean_life", Column("Mean life", "about", brief=False)),
        ("replace_at", Column("Best age", "about")),
        ("replace_from", Column("Within 2% from", "about", brief=no_depots)),
        ("replace_to", Column("Within 2% to", "about", brief=no_depots)),
        ("saving", Column("Saving", "share")),
        ("interval", Column("In the steps", "count")),
        ("cost_rate", Column("Cost at best age", "about", rate, brief=False)),
        ("step_cost_rate", Column("Cost in the steps", "about", rate, brief=False)),
        ("failure_cost_rate", Column("Cost run to failure", "about", rate, brief=False)),
        ("failures", Column("Failures", "count")),
        ("verdict", Column("Why", brief=False)),
        ("depot", Column("Depot")),
        ("interval_days", Column("Every", "count", "days", brief=False)),
        ("yearly_saving", Column("Saving a year", "about", result.currency, brief=False)),
        ("yearly_saving_low", Column("Saving from", "about", result.currency, brief=False)),
        ("yearly_saving_high", Column("Saving to", "about", result.currency, brief=False)),
        ("chance_to_pay", Column("Chance that it pays", "share", brief=False)),
        most=min(len(early), most),
        key="ages",
    )


def _worth_table(result: Plan, most: int) -> Table:
    """All lives of a part together."""
    changed = [row for row in result.advice if row.order is None and row.chance_to_pay is not None]
    return table(
        "What each change is worth",
        sorted(changed, key=lambda row: -(row.yearly_saving or 0)),
        ("component", Column("Component")),
        ("model", Column("Model")),
        ("depot", Column("Depot")),
        (lambda row: "Replace early" if row.replace_at else "Run to failure", Column("Change")),
        ("yearly_saving", Column("Saving a year", "about", result.currency)),
        (lambda row: money_range(row.yearly_saving_low, row.yearly_saving_high), Column("90% range")),
        (lambda row: _chance(row.chance_to_pay), Column("Chance that it pays")),
        most=most // 4,
        key="worth",
    )


def _chance(chance: float) -> str:
    """A few dozen draws cannot show a certainty."""
    if chance > 0.95:
        return "over 95%"
    return "under 5%" if chance < 0.05 else phrases.percent(round(chance * 20) / 20)


def _left_alone(rows: list[ComponentPlan], early: set[str]) -> list[str]:
    """A line for each reason, with the most used parts first."""
    by_reason: dict[str, dict[str, None]] = {}
    for row in sorted(rows, key=lambda row: -row._jobs):
        if row.component not in early:
            by_reason.setdefault(row._reason, {})[row.component] = None
    return [f"{reason}: {phrases.listing(list(names), 10)}." for reason, names in by_reason.items()]


def _step_tables(result: Plan, most: int) -> list[Table]:
    steps = table(
        "Preventive steps",
        result.steps,
        ("model", Column("Model")),
        ("step", Column("Step", "count")),
        ("at", Column("At", "count")),
        ("unit", Column("Unit")),
        (lambda step: ", ".join(job.label for job in step.jobs), Column("Replace")),
        (lambda step: step.labor_hours or None, Column("Labour", "decimal", "h")),
        ("cost", Column("Cost", "money", result.currency)),
        most=most,
        key="steps",
    )
    jobs = tuple(
        [step.model, step.step, step.at, step.unit, job.label, job.parts, job.labor_hours, job.cost]
        for step in result.steps
        for job in step.jobs
    )
    columns = (*steps.columns[:4], Column("Component"), Column("Parts", "about"), *steps.columns[5:])
    return [steps, replace(steps, title="Job lists", columns=columns, rows=jobs, most=0, key="jobs")]


def savings_table(result: Plan, most: int | None = None) -> Table:
    rate = f"{result.currency} per 1,000"
    return table(
        "Cost for one vehicle, and the fleet's saving",
        [model for model in result.models if model.failure_cost_rate],
        ("model", Column("Model")),
        ("vehicles", Column("Vehicles", "count")),
        ("base_interval", Column("Base interval", "count")),
        ("unit", Column("Unit")),
        (lambda m: 1000 * m.cost_rate, Column("The steps", "about", rate)),
        (lambda m: 1000 * m.ungrouped_cost_rate, Column("Each at its best age", "about", rate)),
        (lambda m: 1000 * m.present_cost_rate, Column("Present practice", "about", rate)),
        (lambda m: 1000 * m.failure_cost_rate, Column("Run to failure", "about", rate)),
        ("yearly_saving", Column("Saving a year", "about", result.currency)),
        most=most,
        key="savings",
    )


def _comebacks_table(result: Plan, most: int) -> Table:
    return table(
        "Comebacks: parts that fail soon after they are fitted",
        result.comebacks,
        ("component", Column("Component")),
        ("depot", Column("Depot")),
        ("supplier", Column("Supplier")),
        ("fitted", Column("Fitted", "count")),
        ("share", Column("Came back", "share")),
        (lambda row: f"{phrases.percent(row.share_low)} to {phrases.percent(row.share_high)}", Column("90% range")),
        ("yearly_cost", Column("Cost a year", "about", result.currency)),
        most=most,
        key="comebacks",
    )
