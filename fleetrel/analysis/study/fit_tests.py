"""Does the law of a study fit its sample? The arbiters judge every law, and the bootstrap the one in use."""

import math
from dataclasses import replace

import numpy as np

from fleetrel.analysis.study import fit_sentences
from fleetrel.analysis.study.fit_result import LawRow, Study, StudyOptions
from fleetrel.life.checks.arbiters import arbitrate
from fleetrel.life.checks.bootstrap import Bootstrap, bootstrap_test
from fleetrel.life.choice import Candidate, plausible
from fleetrel.life.describe import first_guess
from fleetrel.life.result import Fit, estimated_count, law_of

WELL_WATCHED = 30  # parts at risk


def tested(result: Study, fit: Fit, ranked: tuple[Candidate, ...], options: StudyOptions, inspected: bool) -> Study:
    """The arbiters judge every law. The bootstrap judges the one in use and, if that fails, the best other one."""
    sample = result._sample
    if not sample.failures:
        return result
    shown = [Candidate(c.law, fit) if c.law == fit.law and fit.lives == sample.lives else c for c in ranked]
    rows = {c.law: _law_row(result, c) for c in sorted(shown, key=lambda c: (c.fit is None, c.aicc))}

    def bootstrap(law: str) -> Bootstrap | None:
        if not options.bootstrap:
            return None
        test = bootstrap_test(sample, law, options.method, options.shape if law == fit.law else None)
        if test:
            rows[law] = replace(rows[law], bootstrap_p=test.p_value)
        return test

    of_law_in_use = bootstrap(fit.law)
    rivals = [other.law for other in plausible(ranked) if other.law != fit.law]
    if rows[fit.law].stands is False and rivals and rows[rivals[0]].arbiters.stands is None:
        bootstrap(rivals[0])
    stands, verdicts = rows[fit.law].stands, {law: rows[law].stands for law in rivals}
    gap = _widest_gap(result, fit)
    other = next((law for law, passed in verdicts.items() if passed), None)
    if inspected and stands is False:
        # If the law is far out too, the life model's note says so, here as in the plan.
        sentence, misleads = fit_sentences.fit_under_inspection(fit.law, gap), False
    else:
        sentence = fit_sentences.fit_verdict(rows[fit.law], stands, gap, other, False in verdicts.values())
        misleads = stands is False and gap >= fit_sentences.CLOSE and not result.two_kinds
    standing = [row for row in rows.values() if row.arbiters.stands]
    variation = result.description.variation if sample.complete else None
    return replace(
        result,
        laws=tuple(rows.values()),
        law_fits=stands,
        widest_gap=gap,
        fit_verdict=sentence,
        bootstrap=of_law_in_use,
        first_guess=first_guess(variation) if variation else None,
        arbiters_choice=max(standing, key=lambda row: row.arbiters.margin or -math.inf).law if standing else None,
        warnings=(*result.warnings, sentence) if misleads else result.warnings,
    )


def _widest_gap(result: Study, fit: Fit) -> float:
    """Between the law's R and Kaplan-Meier's, at the ages at which enough parts were watched."""
    busiest = max(point.at_risk for point in result.survival)
    points = [point for point in result.survival if point.at_risk >= min(WELL_WATCHED, busiest / 10)]
    ages, seen = np.array([(point.age, point.reliability) for point in points]).T
    return float(np.abs(law_of(fit).reliability(ages) - seen).max())


def _law_row(result: Study, candidate: Candidate) -> LawRow:
    fit = candidate.fit
    if fit is None:
        return LawRow(candidate.law, reason=candidate.reason)
    arbiters = arbitrate(result._sample, law_of(fit), estimated_count(fit), result.classes)
    return LawRow(fit.law, fit.parameters, fit.mean_life, fit.b10, fit.log_likelihood, fit.aicc, arbiters, _fit=fit)
