"""The reliability study of one sample: describe, screen, fit, test, and draw the indicators."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Scope, Source, load_fleet
from fleetrel.analysis.study import fit_sentences
from fleetrel.analysis.study.comparison import compare
from fleetrel.analysis.study.fit_result import Outlier, Study, StudyOptions, SurvivalPoint
from fleetrel.analysis.study.fit_tests import tested
from fleetrel.analysis.study.life_choice import interpret, settle
from fleetrel.analysis.study.life_data import GROUPINGS, LifeData, component_data
from fleetrel.analysis.study.life_groups import life_groups
from fleetrel.analysis.study.life_story import on_thin_wear, with_life_model
from fleetrel.common.arrays import known
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input
from fleetrel.common.notes import Note
from fleetrel.life import indicators
from fleetrel.life.checks import outliers
from fleetrel.life.choice import Candidate, choose, rank_laws, too_thin
from fleetrel.life.classes import class_table
from fleetrel.life.describe import describe
from fleetrel.life.fitting import check_options, fit_sample
from fleetrel.life.laws import law_named
from fleetrel.life.result import Fit, check_level, law_of
from fleetrel.life.sample import Sample
from fleetrel.life.survival import kaplan_meier
from fleetrel.planning.lifemodel.model import STAGES

DEFAULTS = StudyOptions()
MOST_STEPS = 1000
SURVIVE = (99.0, 95.0, 90.0, 80.0, 50.0, 10.0)


def fit_component(
    database: Source,
    component: str,
    order: int | str | None = None,
    options: StudyOptions = DEFAULTS,
    **scope: Unpack[Scope],
) -> Study:
    """Study a component's lives. `order` picks one life number; "2+" picks the second and later."""
    fleet = load_fleet(database, **scope)
    data, history = component_data(fleet, component, order, options.repair_times), fleet.history(component)[0]
    if options.repair_times:
        return study(data, fleet.law, options)
    result = study(with_life_model(fleet, history, data), fleet.law, options)
    if result.pattern == indicators.WEAR_OUT and order is None:
        result = replace(result, warnings=(*result.warnings, *on_thin_wear(fleet, history)))
    if not options.compare:
        return result
    groups = life_groups(fleet, history, options.level)
    first = min(result.order or 1, STAGES)
    last = first if result.order and not result.and_later else STAGES
    return replace(result, groups=tuple(group for group in groups if first <= group.order <= last))


def study(data: LifeData, law: str | None, options: StudyOptions) -> Study:
    law = _check(law, options)
    ranked = rank_laws(data.sample)
    screening, flagged = _screen(data, ranked, options.drop_outliers)
    if flagged and options.drop_outliers:
        gone = np.bincount(np.flatnonzero(data.aged)[list(screening.rows)], minlength=len(data.rows))
        data = replace(data, rows=replace(data.rows, count=data.rows.count - gone)).take(data.rows.count > gone)
        ranked = rank_laws(data.sample)
    sample = data.sample
    outlier_verdict = screening.reason or fit_sentences.outlier_verdict(flagged, data.unit)
    compared = [compare(data, by, law, options.level) for by in GROUPINGS if options.compare and not sample.grouped]
    warnings = list(data.warnings)
    if flagged:
        warnings.append(outlier_verdict)
    warnings += [warning for comparison in compared for warning in comparison.warnings]
    result = Study(
        name=data.name,
        component=data.component,
        order=data.order,
        and_later=data.and_later,
        repair_times=data.repair_times,
        unit=data.unit,
        as_of=data.as_of,
        verdict="",
        method=options.method,
        lives=data.rows.lives,
        failures=data.rows.failures,
        level=options.level,
        description=describe(sample),
        classes=class_table(sample, options.classes),
        survival=_steps(sample, options.level),
        outlier_verdict=outlier_verdict,
        outlier_criteria=screening.criteria,
        outliers=flagged,
        comparisons=tuple(c for c in compared if len(c.groups) > 1 and sample.failures),
        warnings=tuple(warnings),
        _sample=sample,
    )
    # Only a constant rate can take the parts of unknown age, and a given shape rules that out.
    fitted_rows = sample if options.shape else data.rows
    if not fitted_rows.failures:
        return _without_failures(result, data, options)
    result, fit, thin = _fitted(result, data, ranked, law, options)
    by_method = ranked if options.method == "mle" else rank_laws(sample, options.method)
    result = tested(result, fit, by_method, options, data.inspected)
    # A bathtub has a low Weibull shape too, and there it would be wrong to say that age does not matter.
    if fit_sentences.no_law_fits(result) and result.pattern != indicators.WEAR_OUT and not result.two_kinds:
        result = replace(result, pattern=None)
    why = fit_sentences.choice_verdict(result) if law is None and not thin and options.method == "mle" else None
    verdict = fit_sentences.verdict(result, fit, data, thin, options.shape)
    if thin and thin.remedy and verdict.startswith(thin.sentence):
        verdict = Note(thin.code, verdict, thin.remedy, data.component)
    return replace(result, verdict=verdict, choice_verdict=why)


def _check(law: str | None, options: StudyOptions) -> str | None:
    check_options(law, options.method, options.shape, options.unbias)
    check_level(options.level)
    for age in options.ages:
        if not 0 <= age < 1e100:
            raise FleetrelError(Input("ages"), f" is {age:g}. Give an age of zero or more.")
    if options.shape or options.unbias:
        return "weibull"
    return law_named(law).name if law else None


def _screen(
    data: LifeData, ranked: tuple[Candidate, ...], drop: bool
) -> tuple[outliers.Screening, tuple[Outlier, ...]]:
    sample = data.sample
    if not sample.failures or too_thin(sample, ranked):
        return outliers.Screening(reason="There is too little data to look for outliers."), ()
    screening = outliers.screen(sample, law_of(choose(sample, ranked)))
    vehicles: dict[int, str | None] = dict.fromkeys(screening.rows)
    if labels := data.labels.get("vehicle"):
        vehicles = {i: (*labels.names, None)[labels.code[data.aged][i]] for i in screening.rows}
    return screening, tuple(
        Outlier(float(sample.life[i]), bool(sample.failed[i]), vehicles[i], drop) for i in screening.rows
    )


def _steps(sample: Sample, level: float) -> tuple[SurvivalPoint, ...]:
    curve = kaplan_meier(sample, level)
    curve = curve.take(np.linspace(0, len(curve) - 1, min(len(curve), MOST_STEPS)).round().astype(int))
    rows = np.column_stack([curve.age, curve.at_risk, curve.failures, curve.reliability, curve.low, curve.high])
    return tuple(
        SurvivalPoint(age, at_risk, failures, reliability, known(low), known(high))
        for age, at_risk, failures, reliability, low, high in rows.tolist()
    )


def _without_failures(result: Study, data: LifeData, options: StudyOptions) -> Study:
    watched = data.sample if options.shape else data.rows
    least = indicators.least_mean_life(watched, options.shape or 1.0, options.level) if len(watched) else None
    result = replace(result, lives=watched.lives, failures=0, mean_life_at_least=least)
    if options.shape and len(watched):
        result = _with_fit(result, fit_sample(watched, shape=options.shape), options)
    verdict = f"{fit_sentences.mostly_planned(data)} {fit_sentences.nothing_failed(result, options.shape)}"
    return replace(result, verdict=verdict.lstrip())


def _fitted(
    result: Study, data: LifeData, ranked: tuple[Candidate, ...], law: str | None, options: StudyOptions
) -> tuple[Study, Fit, Note | None]:
    sample, thin = data.sample, None
    if options.shape:
        fit = fit_sample(sample, shape=options.shape)
    else:
        settled = interpret(settle(data, law, ranked), data, options.level)
        assert settled.fit is not None
        fit = settled.fit
        if options.method != "mle" or options.unbias:
            fit = fit_sample(sample, fit.law, options.method, unbias=options.unbias)
        if law is None:
            sentence = "Every failure is of a part of unknown age, so a constant rate is assumed."
            unaged = Note("constant-rate-assumed", sentence)
            thin = too_thin(sample, ranked) if sample.failures else unaged
        shape = settled.weibull.parameter("shape", options.level) if settled.weibull else None
        result = replace(result, pattern=settled.pattern, weibull_shape=shape, two_kinds=settled.two_kinds)
    notes = [thin] if thin else []
    if unknown := data.rows.lives - sample.lives:
        fate = "count towards the constant rate" if fit.lives > sample.lives else "are left out of the fit"
        failed = data.rows.failures - sample.failures
        sentence = f"Parts of unknown age {fate}: {unknown:,}, of which {failed:,} failed."
        remedy = "If they were the vehicles' first parts, set original_parts on those vehicles."
        notes.append(Note("unknown-ages", sentence, remedy, data.component))
    return _with_fit(replace(result, warnings=(*result.warnings, *notes)), fit, options), fit, thin


def _with_fit(result: Study, fit: Fit, options: StudyOptions) -> Study:
    level, sample = options.level, result._sample
    bounds = {name: fit.parameter(name, level) for name in fit.parameters}
    ages = options.ages or indicators.round_ages(float(sample.middle.max()) if len(sample) else fit.mean_life)
    classical = None
    if fit.failures and (fit.law == "exponential" or (fit.law == "weibull" and sample.complete)):
        classical = indicators.classical_mean(fit.mean_life, fit.parameters.get("shape", 1.0), fit.failures, level)
    mean = fit.mean(level)
    return replace(
        result,
        law=fit.law,
        parameters=fit.parameters,
        lives=fit.lives,
        failures=fit.failures,
        mean_life=fit.mean_life,
        b10=fit.b10,
        bounds=bounds | {"mean_life": mean, "b10": fit.gamma_life(90, level)},
        standard_errors=fit.standard_errors,
        classical_mean=classical,
        at_ages=indicators.at_ages(fit, ages, level),
        gamma_lives=tuple(indicators.GammaLife(p, fit.gamma_life(p, level)) for p in options.survive or SURVIVE),
        warnings=tuple(dict.fromkeys([*result.warnings, *fit.warnings])),
        _fit=fit,
    )
