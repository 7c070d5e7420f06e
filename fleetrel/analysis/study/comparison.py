"""Do some parts last longer than others? By life number, vehicle model, depot, failure mode or supplier."""

from dataclasses import dataclass, field, replace
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Scope, Source, load_fleet
from fleetrel.analysis.study.life_choice import settle
from fleetrel.analysis.study.life_data import GROUPINGS, LifeData, component_data
from fleetrel.common import phrases
from fleetrel.common.errors import NotEnoughData
from fleetrel.common.notes import Note
from fleetrel.life.checks.groups import life_ratios, log_rank
from fleetrel.life.choice import FEWEST_FAILURES, USUAL_LAWS, rank_laws
from fleetrel.life.result import LEVEL, Estimate, check_level
from fleetrel.life.sample import Sample
from fleetrel.records import names

SIGNIFICANCE = 0.05
MOST_GROUPS = 30
CAVEAT = " The mix of vehicle models may explain that: model for model, no difference shows."
NOUNS = {
    "order": "life number",
    "model": "vehicle model",
    "depot": "depot",
    "mode": "failure mode",
    "supplier": "supplier",
}


@dataclass(frozen=True)
class Group:
    """One group with its own fit. A failure mode's fit is the life that parts would have with no other mode."""

    name: str
    lives: int
    failures: int
    expected_failures: float | None  # if all groups were alike; None for failure modes
    law: str | None
    parameters: dict[str, float] | None
    mean_life: float | None
    b10: float | None
    relative_life: Estimate  # as a multiple of the reference group's; for modes, the age at failure
    _sample: Sample = field(repr=False, compare=False)


@dataclass(frozen=True)
class Comparison:
    """`differ` is the log-rank test's answer at 5%, and None where there is nothing to test."""

    by: str
    unit: str | None
    verdict: str
    differ: bool | None
    chi_square: float | None
    degrees_of_freedom: int
    p_value: float | None
    reference: str | None
    groups: tuple[Group, ...]
    warnings: tuple[str, ...] = ()


def compare_groups(
    database: Source, component: str, by: str = "order", level: float = LEVEL, **scope: Unpack[Scope]
) -> Comparison:
    """Compare a component's lives by "order", "model", "depot", "mode" or "supplier"."""
    fleet = load_fleet(database, **scope)
    data = component_data(fleet, component)
    result = compare(data, names.pick(by, GROUPINGS, "grouping"), fleet.law, check_level(level))
    return replace(result, warnings=(*data.warnings, *result.warnings))


def compare(data: LifeData, by: str, law: str | None = None, level: float = LEVEL) -> Comparison:
    labels = data.labels.get(by)
    code = np.full(len(data.rows), -1) if labels is None else labels.code
    sizes = np.bincount(code[code >= 0], data.rows.count[code >= 0])
    present = np.sort(np.argsort(-sizes, kind="stable")[: min(MOST_GROUPS, np.count_nonzero(sizes))])
    if labels is None or not len(present):
        return Comparison(by, data.unit, f"The records name no {NOUNS[by]}.", None, None, 0, None, None, ())
    warnings = []
    if np.count_nonzero(sizes) > MOST_GROUPS:
        warnings.append(Note("many-groups", f"Only the {MOST_GROUPS} largest groups by {NOUNS[by]} are compared."))
    subsets = [data.take(code == i) for i in present]
    samples = [subset.sample for subset in subsets]
    if by == "mode":
        # To each mode's own fit, a failure by another mode is a survivor.
        subsets = [
            replace(data, rows=replace(data.rows, upper=np.where(code == i, data.rows.upper, np.inf))) for i in present
        ]
        samples = [replace(sample, entry=np.zeros(len(sample))) for sample in samples]
    reference = 0 if by == "order" else int(np.argmax([sample.failures for sample in samples]))
    test, ratios = log_rank(samples), life_ratios(samples, reference, level)
    groups = tuple(
        _group(labels.names[i], subset, None if by == "mode" else expected, ratio, law, every_law=by == "order")
        for i, subset, expected, ratio in zip(present, subsets, test.expected, ratios, strict=True)
    )
    # The chi-square law is no guide when hardly anything has failed.
    p_value = test.p_value if sum(sample.failures for sample in samples) >= 2 * FEWEST_FAILURES else None
    differ = None if p_value is None else p_value < SIGNIFICANCE
    if differ:
        verdict = _order_sentence(groups, samples) if by == "order" else _sentence(data, by, groups)
        verdict += _caveat(by, subsets)
    elif differ is None:
        verdict = f"There is too little data to compare by {NOUNS[by]}."
    else:
        verdict = f"No clear difference by {NOUNS[by]}."
    return Comparison(
        by=by,
        unit=data.unit,
        verdict=verdict,
        differ=differ,
        chi_square=test.chi_square,
        degrees_of_freedom=test.degrees_of_freedom,
        p_value=p_value,
        reference=groups[reference].name,
        groups=groups,
        warnings=tuple(warnings),
    )


def _group(
    name: str, data: LifeData, expected: float | None, ratio: Estimate, law: str | None, every_law: bool
) -> Group:
    sample = data.sample
    try:
        ranked = None if law or every_law else rank_laws(sample, names=USUAL_LAWS)
        fit = settle(data, law, ranked).fit
    except NotEnoughData:
        fit = None
    return Group(
        name=name,
        lives=sample.lives,
        failures=sample.failures,
        expected_failures=expected,
        law=fit.law if fit else None,
        parameters=fit.parameters if fit else None,
        mean_life=fit.mean_life if fit else None,
        b10=fit.b10 if fit else None,
        relative_life=ratio,
        _sample=sample,
    )


def _caveat(by: str, subsets: list[LifeData]) -> str:
    """A depot can look bad only for the models that it runs, and so can later lives: short-lived models have more."""
    if by not in ("order", "depot", "supplier") or "model" not in subsets[0].labels:
        return ""
    models = np.unique(np.concatenate([subset.labels["model"].code for subset in subsets]))
    if len(models) < 2:
        return ""
    strata = [
        [subset.rows.take(subset.aged & (subset.labels["model"].code == model)) for subset in subsets]
        for model in models
    ]
    within = log_rank(*strata)
    if within.p_value is not None and within.p_value < SIGNIFICANCE:
        return ""
    return CAVEAT


def _change(ratio: float, less: str = "less", more: str = "longer") -> str:
    return f"{phrases.percent(abs(ratio - 1))} {less if ratio < 1 else more}"


def _order_sentence(groups: tuple[Group, ...], samples: list[Sample]) -> str:
    if groups[0].name == phrases.LIFE_NUMBERS[1]:
        columns = (np.concatenate([getattr(s, n) for s in samples[1:]]) for n in ("life", "upper", "entry", "count"))
        ratio = life_ratios([samples[0], Sample(*columns)], level=1 - SIGNIFICANCE)[1]
        if ratio.value and ratio.low and ratio.high and not ratio.low < 1 < ratio.high:
            return f"Replacements last {_change(ratio.value)} than the originals."
    ends = _extremes(groups)
    if not ends:
        return "Lives differ by life number."
    short, long, share = ends
    return f"{short.capitalize()} lives are {_change(share, 'shorter')} than {long} lives."


def _extremes(groups: tuple[Group, ...]) -> tuple[str, str, float] | None:
    """The shortest-lived and the longest-lived group that have enough failures, and the ratio of their lives."""
    lives = [(g.relative_life.value, g.name) for g in groups if g.relative_life.value and g.failures >= FEWEST_FAILURES]
    if len(lives) < 2:
        return None
    (shortest, short_name), (longest, long_name) = min(lives), max(lives)
    return short_name, long_name, shortest / longest


def _sentence(data: LifeData, by: str, groups: tuple[Group, ...]) -> str:
    ends = _extremes(groups)
    if not ends:
        worst = max(groups, key=lambda group: group.failures - (group.expected_failures or 0))
        if worst.expected_failures is None or data.repair_times:
            return f"The figures differ by {NOUNS[by]}."
        return (
            f"{NOUNS[by].capitalize()} {worst.name} had {phrases.count(worst.failures, 'failure')}, "
            f"where {phrases.about(worst.expected_failures, 2)} would be its share."
        )
    short, long, ratio = ends
    if by == "mode":
        return f'Failures by "{short}" come {_change(ratio, "earlier")} than those by "{long}".'
    place = {"model": "on model", "depot": "at depot", "supplier": "from supplier"}[by]
    if data.repair_times:
        return f"Repairs take {_change(ratio, 'less time')} {place} {short} than {place} {long}."
    return f"It lasts {_change(ratio)} {place} {short} than {place} {long}."
