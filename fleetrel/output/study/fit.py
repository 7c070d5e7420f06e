"""Life studies for a reader: the answer first, then each step's table."""

from typing import Any

from fleetrel.analysis.study.comparison import CAVEAT, NOUNS, Comparison
from fleetrel.analysis.study.fit_list import ComponentFit, FitList, mostly_planned
from fleetrel.analysis.study.fit_result import Study
from fleetrel.analysis.study.life_groups import LifeGroup
from fleetrel.common import phrases
from fleetrel.common.messages import Input, Message
from fleetrel.life.choice import FEWEST_FAILURES
from fleetrel.life.laws import law_title
from fleetrel.output.document import Column, Document, Table, Verdict, table
from fleetrel.output.study.steps import bounded
from fleetrel.output.study.steps import steps as steps

METHOD_TITLES = {"mle": "maximum likelihood", "moments": "moments", "rank": "rank regression"}
SHORT_LIST = 25  # components: a terminal shows a longer list only down to those that failed often enough to fit
_IN_UNITS = ("scale", "shift", "mean", "sd", "mode")


def study_title(result: Study) -> str:
    if result.repair_times:
        return f"{result.name}, repair times"
    if not result.order:
        return result.name
    return (
        f"{result.name}, life {result.order} and later" if result.and_later else f"{result.name}, life {result.order}"
    )


def study_document(result: Study, full: bool = False, by: str | None = None, ages: bool = False) -> Document:
    """A terminal shows the main tables; with `full` all of them, and else those of the grouping `by` and the `ages`."""
    hidden = None if full else 0
    document: Document = [Verdict(result.verdict), basis(result)]
    if result.law:
        document.append(estimates_table(result))
    if result.laws:
        document.append(laws_table(result))
        if result.choice_verdict:
            document.append(result.choice_verdict)
        if result.fit_verdict and (full or result.fit_verdict not in result.warnings):
            document.append(result.fit_verdict)
    document += two_kinds_document(result)
    document += life_model_document(result, hidden)
    for comparison in result.comparisons:
        shown = full or comparison.by == (by or "order")
        document.append(comparison_table(comparison, None if shown else 0, result.repair_times))
        if shown or comparison.differ:
            document.append(comparison_sentence(comparison))
    if by and by not in [comparison.by for comparison in result.comparisons]:
        document.append(f"There is nothing to compare by {NOUNS[by]}: it takes failures, and two groups.")
    for _, blocks in steps(result, hidden, None if ages else hidden):
        document += [block for block in blocks if full or isinstance(block, Table)]
    return document


def basis(result: Study) -> str:
    """How much data stands behind the figures."""
    if result.repair_times:
        text = phrases.count(result.lives, "job")
    else:
        text = f"{phrases.count(result.lives, 'life', 'lives')} with {phrases.count(result.failures, 'failure')}"
    if result.as_of:
        text += f", as of {result.as_of}"
    if result.law:
        text += f"; {law_title(result.law)} law by {METHOD_TITLES[result.method]}"
    return f"{study_title(result)}: {text}."


def parameters_text(parameters: dict[str, float] | None) -> str:
    return ", ".join(f"{name} {phrases.about(value, 5)}" for name, value in (parameters or {}).items())


def estimates_table(result: Study) -> Table:
    mean = "Mean time to repair" if result.repair_times else "Mean life"
    rows = [(mean, result.bounds["mean_life"], True)]
    if not result.repair_times:
        rows.append(("B10 life", result.bounds["b10"], True))
    rows += [(name.capitalize(), result.bounds[name], name in _IN_UNITS) for name in result.parameters or {}]
    if result.weibull_shape and result.law != "weibull" and not result.repair_times:
        rows.append(("Shape of a Weibull law", result.weibull_shape, False))
    if result.classical_mean:
        rows.append((f"{mean}, chi-square bounds", result.classical_mean, True))
    return table(
        f"Estimates with {result.level * 100:g}% bounds"
        if result.method == "mle"
        else Message(
            f"Estimates by {METHOD_TITLES[result.method]} (", Input("method", "mle"), " gives bounds on each)"
        ),
        rows,
        (lambda row: row[0], Column("Quantity")),
        (lambda row: row[1].value, Column("Estimate", "precise")),
        (lambda row: row[1].low, Column("Low", "about")),
        (lambda row: row[1].high, Column("High", "about")),
        (lambda row: result.unit if row[2] else None, Column("Unit")),
    )


def laws_table(result: Study) -> Table:
    best = min((row.aicc for row in result.laws if row.aicc is not None), default=0.0)
    return table(
        "Laws, ranked by AICc (within 2: alike; 10 behind: clearly worse)",
        result.laws,
        (lambda row: f"{row.law} (used)" if row.law == result.law else row.law, Column("Law")),
        (lambda row: parameters_text(row.parameters) or "cannot be fitted", Column("Parameters")),
        ("mean_life", Column("Mean", "about", result.unit)),
        (lambda row: None if result.repair_times else row.b10, Column("B10", "about", result.unit)),
        ("log_likelihood", Column("Log-likelihood", "decimal", brief=False)),
        ("aicc", Column("AICc", "decimal", brief=False)),
        (lambda row: None if row.aicc is None else row.aicc - best, Column("AICc behind", "decimal")),
        ("stands", Column("Stands")),
    )


def two_kinds_document(result: Study) -> Document:
    mixture = result.two_kinds
    if mixture is None:
        return []
    early = mixture.early_mean is not None
    rows = [
        ("Share that fails early" if early else "Share that ever fails", 100 * (mixture.share.value or 0), "%"),
        ("Mean life of that share", mixture.early_mean if early else mixture.main_mean, result.unit),
        ("Mean life of the rest", mixture.main_mean if early else None, result.unit),
        ("Weibull shape of the rest" if early else "Its Weibull shape", mixture.shape, None),
        ("Weibull scale of the rest" if early else "Its Weibull scale", mixture.scale, result.unit),
        ("B10 life of all", mixture.b10, result.unit),
    ]
    columns = (Column("Quantity"), Column("Estimate", "about"), Column("Unit"))
    gain = min(row.aicc for row in result.laws if row.aicc is not None) - mixture.aicc
    return [
        Table("Two kinds of part", columns, tuple(row for row in rows if row[1] is not None), key="two-kinds"),
        f"This mixture is {gain:.1f} ahead of the best single law by AICc. The other tables are for single laws.",
    ]


def life_model_document(result: Study, most: int | None = None) -> Document:
    """The mean lives at a glance, and then each group's law, of which a terminal shows `most` rows."""
    if not result.groups:
        return []
    models: dict[str | None, dict[int, LifeGroup]] = {}
    for group in result.groups:
        models.setdefault(group.model, {})[group.order] = group

    def name(model: str | None) -> str:
        return model or ("(none)" if len(models) > 1 else "all")

    def mean(order: int) -> tuple[Any, Column]:
        column = Column(("First life", "Second life", "Third and later")[order - 1], "about", result.unit)
        return (lambda model: models[model][order].mean_life.value), column

    law = result.groups[0].law
    shared = "a constant rate" if law == "exponential" else f"the {law_title(law)} law"
    return [
        table(
            "Mean life by group, as plan and forecast take it",
            models,
            (name, Column("Vehicle model")),
            (lambda model: sum(group.failures for group in models[model].values()), Column("Failures", "count")),
            *map(mean, sorted({group.order for group in result.groups})),
        ),
        f"The groups are fitted together, with {shared}, so one with few failures stays near the others.",
        table(
            f"Each group's law, with {result.level * 100:g}% bounds on the mean",
            result.groups,
            (lambda group: name(group.model), Column("Vehicle model")),
            (lambda group: phrases.LIFE_NUMBERS[group.order], Column("Life number")),
            ("lives", Column("Lives", "count")),
            ("failures", Column("Failures", "count")),
            (lambda group: parameters_text(group.parameters), Column("Parameters")),
            *bounded(lambda group: group.mean_life, "Mean", result.unit),
            ("b10", Column("B10", "about", result.unit)),
            most=most,
        ),
    ]


def comparison_table(result: Comparison, most: int | None = None, times: bool = False) -> Table:
    relative = "Relative age" if result.by == "mode" else "Relative time" if times else "Relative life"
    return table(
        f"By {NOUNS[result.by]}"
        + (", each as if it were the only one" if result.by == "mode" else ", each fitted alone"),
        result.groups,
        ("name", Column(NOUNS[result.by].capitalize())),
        ("lives", Column("Jobs" if times else "Lives", "count")),
        (lambda row: None if times else row.failures, Column("Failures", "count")),
        ("expected_failures", Column("Expected if alike", "decimal", brief=False)),
        ("law", Column("Law")),
        (lambda row: parameters_text(row.parameters), Column("Parameters", brief=False)),
        ("mean_life", Column("Mean", "about", result.unit)),
        ("b10", Column("B10", "about", result.unit)),
        *bounded(lambda row: row.relative_life, relative, kind="share", brief=False),
        most=most,
    )


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {phrases.about(p_value, 2)}"


def comparison_sentence(result: Comparison) -> str:
    finding, caveat, _ = result.verdict.partition(CAVEAT)
    return result.verdict if result.p_value is None else f"{finding} (Log-rank test: {p_text(result.p_value)}.){caveat}"


def fit_list_document(result: FitList) -> Document:
    most = None
    if len(result.components) > SHORT_LIST:
        most = max(sum(row.failures >= FEWEST_FAILURES for row in result.components), 1)
    document: Document = [
        Verdict(result.verdict),
        table(
            f"Lives as of {result.as_of}, with {result.level * 100:g}% bounds on the mean",
            result.components,
            ("component", Column("Component")),
            ("lives", Column("Lives", "count")),
            ("failures", Column("Failures", "count")),
            (lambda row: row.law or "too few data", Column("Law")),
            (lambda row: parameters_text(row.parameters), Column("Parameters", brief=False)),
            (lambda row: row.pattern or (row.law and "unclear"), Column("Pattern")),
            (lambda row: None if row._mean_is_a_guess else row.mean_life, Column("Mean life", "about")),
            (_least_mean, Column("Low", "about")),
            (lambda row: row.bounds["mean_life"].high if row.bounds else None, Column("High", "about")),
            ("b10", Column("B10", "about")),
            ("unit", Column("Unit")),
            most=most,
        ),
    ]
    if any(row._mean_is_a_guess for row in result.components[:most]):
        document.append("A mean life is left blank where a few failures put it at over twice the longest life seen.")
    if planned := mostly_planned(result.components):
        document.append(_mostly_planned_table(planned))
        document.append("Their mean life, where one is given, is a projection of how long they would last if left on.")
    return document


def _least_mean(row: ComponentFit) -> float | None:
    return row.bounds["mean_life"].low if row.bounds else row.mean_life_at_least


def _mostly_planned_table(rows: list[ComponentFit]) -> Table:
    return table(
        "Mostly replaced before failing",
        rows,
        ("component", Column("Component")),
        (lambda row: row._mostly_planned.replacements, Column("Replacements", "count")),
        (lambda row: row._mostly_planned.planned, Column("Planned", "count")),
        (lambda row: row._mostly_planned.usual_life, Column("Usually after", "about")),
        ("unit", Column("Unit")),
        most=SHORT_LIST,
        key="mostly-planned",
    )
