"""The intermediate steps of a life study, for a reader who wants to follow or check it."""

from collections.abc import Callable
from typing import Any

from fleetrel.analysis.study.fit_result import Study
from fleetrel.common import phrases
from fleetrel.life.laws import law_title
from fleetrel.life.result import Estimate
from fleetrel.output.document import Column, Document, Kind, Table, table


def steps(result: Study, most: int | None = None, ages: int | None = None) -> list[tuple[str, Document]]:
    """The study's intermediate tables and sentences, under their headings."""
    sections = [
        ("The sample", _sample(result, most)),
        ("Outliers", _outliers(result, most)),
        ("Tests of fit", _tests(result, most)),
        ("Indicators", _indicators(result, ages)),
    ]
    return [(title, [b for b in blocks if not isinstance(b, Table) or b.rows]) for title, blocks in sections]


def _sample(result: Study, most: int | None) -> Document:
    summary, unit, (size, per) = result.description, result.unit, rate_unit(result)
    facts = [
        ("Lives", summary.lives, None),
        ("Failures", summary.failures, None),
        ("Late entries", summary.late_entries, None),
        ("Exposure", summary.exposure, unit),
        ("Earliest failure", summary.minimum, unit),
        ("Latest failure", summary.maximum, unit),
        ("Mean of the failures", summary.mean, unit),
        ("Standard deviation", summary.sd, unit),
        ("Coefficient of variation", summary.variation, None),
        ("Skewness", summary.skewness, None),
        ("Excess kurtosis", summary.excess_kurtosis, None),
    ]
    columns = (Column("Quantity"), Column("Value", "precise"), Column("Unit"))
    document: Document = [Table("Description", columns, tuple(row for row in facts if row[1] is not None), most)]
    if result.first_guess:
        document.append(f"By the coefficient of variation, the first guess is the {law_title(result.first_guess)} law.")
    elif 0 < summary.failures < summary.lives:
        document.append("The moments describe the failures alone. With survivors, they understate the life.")
    return [
        *document,
        table(
            "Classes",
            result.classes,
            ("lower", Column("From", "precise", unit)),
            ("upper", Column("To", "precise", unit)),
            ("failures", Column("Failures", "reading")),
            (lambda row: row.density * size, Column("Density f", "about", per)),
            ("unreliability", Column("Failed F", "about")),
            ("reliability", Column("Surviving R", "about")),
            (lambda row: row.hazard and row.hazard * size, Column("Hazard h", "about", per)),
            most=most,
        ),
        table(
            "Kaplan-Meier estimate",
            result.survival,
            ("age", Column("Age", "precise", unit)),
            ("at_risk", Column("At risk", "reading")),
            ("failures", Column("Failures", "reading")),
            ("reliability", Column("Surviving R", "about")),
            ("low", Column("Low", "about")),
            ("high", Column("High", "about")),
            most=30 if most is None else most,
        ),
    ]


def _outliers(result: Study, most: int | None) -> Document:
    criteria = table(
        "Outlier criteria at either end",
        result.outlier_criteria,
        ("life", Column("Life", "precise", result.unit)),
        ("name", Column("Criterion")),
        ("statistic", Column("On the lives", "about")),
        ("on_scores", Column("On normal scores", "about")),
        ("limit", Column("Limit", "about")),
        ("flagged", Column("Flagged")),
        most=most,
    )
    rule = " A life is an outlier when, on the law's normal scores, Grubbs and one other criterion flag it."
    sentence = result.outlier_verdict or ""
    return [criteria, sentence + rule if result.outlier_criteria else sentence]


def _tests(result: Study, most: int | None) -> Document:
    def p(value: float | None) -> float | None:
        return None if value is None else round(value, 9)

    in_use = next((row.arbiters for row in result.laws if row.law == result.law), None)
    document: Document = [
        table(
            "Tests of fit, at 5%",
            [row for row in result.laws if row.arbiters.kolmogorov is not None or row.bootstrap_p is not None],
            ("law", Column("Law")),
            (lambda row: row.arbiters.chi_square, Column("Pearson χ²", "about")),
            (lambda row: row.arbiters.degrees_of_freedom, Column("df", "count")),
            (lambda row: p(row.arbiters.pearson_p), Column("Pearson p", "about")),
            (lambda row: row.arbiters.romanovsky, Column("Romanovsky", "about")),
            (lambda row: row.arbiters.kolmogorov, Column("Kolmogorov λ", "about")),
            (lambda row: p(row.arbiters.kolmogorov_p), Column("Kolmogorov p", "about")),
            ("bootstrap_p", Column("Bootstrap p", "about")),
            ("stands", Column("Stands")),
            most=most,
        ),
        table(
            f"Pearson's classes for the {law_title(result.law or '')} law",
            in_use.classes if in_use else (),
            ("lower", Column("From", "precise", result.unit)),
            ("upper", Column("To", "precise", result.unit)),
            ("observed", Column("Observed", "count")),
            ("expected", Column("Expected", "decimal")),
            most=most,
        ),
    ]
    if result.arbiters_choice:
        document.append(f"Of the laws that stand, the {law_title(result.arbiters_choice)} has the widest margin.")
    elif in_use and in_use.stands is None:
        document.append("The three arbiters abstain: they need a complete sample with enough classes.")
    if result.bootstrap:
        test = result.bootstrap
        part = f", on a random {test.lives:,} of the lives" if test.lives < result.description.lives else ""
        document.append(f"The bootstrap refitted {test.samples} simulated samples{part}.")
    return [*document, *dict.fromkeys(row.reason for row in result.laws if row.reason)]


def _indicators(result: Study, most: int | None) -> Document:
    unit, times, (size, per) = result.unit, result.repair_times, rate_unit(result)
    finished = [(lambda row: 1 - (row.reliability.value or 0), Column("Finished", "share"))] if times else []
    return [
        table(
            "By time" if times else "By age",
            result.at_ages,
            ("age", Column("Time" if times else "Age", "precise", unit)),
            *finished,
            *bounded(lambda row: row.reliability, "R"),
            *bounded(lambda row: _times(row.density, size), "f", per, brief=False),
            *bounded(lambda row: _times(row.hazard, size), "h", per, brief=False),
            *bounded(lambda row: row.remaining_life, "Remaining", unit),
            most=most,
        ),
        table(
            "Time that a share of the repairs exceed" if times else "Gamma-percent life",
            result.gamma_lives,
            ("percent", Column("Share" if times else "Surviving", "reading", "%")),
            *bounded(lambda row: row.life, "Time" if times else "Life", unit),
            most=most,
        ),
    ]


def bounded(
    get: Callable[[Any], Estimate], label: str, unit: str | None = None, kind: Kind = "about", brief: bool = True
) -> list[Any]:
    """The columns of an estimate and of its bounds."""
    return [
        (lambda row: get(row).value, Column(label, kind, unit)),
        (lambda row: get(row).low, Column(f"{label}, low", kind, brief=brief)),
        (lambda row: get(row).high, Column(f"{label}, high", kind, brief=brief)),
    ]


def rate_unit(result: Study) -> tuple[float, str | None]:
    """The round number of units that f and h are given per, so that they do not drown in zeros, and its words."""
    longest = result.description.maximum or result.b10 or 0
    if longest < 10_000:
        return 1.0, result.unit and f"per {phrases.per(result.unit)}"
    size = 1000.0 if longest < 100_000 else 100_000.0
    return size, f"per {size:,.0f} {result.unit or 'units'}"


def _times(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(*(x and x * factor for x in (estimate.value, estimate.low, estimate.high)))
