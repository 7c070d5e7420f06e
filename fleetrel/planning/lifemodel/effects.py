"""Finding what drives a component's lives beside the vehicle model and the life number.

Each candidate passes two tests. A cheap screen looks for it in the residuals of the fit so far. Only then is the model
fitted with it, and it stays if that raises the evidence by a margin. So a fleet without it loses neither time nor
precision.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from fleetrel.common.arrays import Floats, Ints
from fleetrel.common.dates import MONTH, YEAR
from fleetrel.common.errors import NotEnoughData
from fleetrel.planning.lifemodel import estimation
from fleetrel.planning.lifemodel.batches import with_batch
from fleetrel.planning.lifemodel.candidates import FAILURES_FOR_EFFECTS, LEAST_EFFECT, Candidate, sample_of
from fleetrel.planning.lifemodel.cohorts import Cohorts, Factor
from fleetrel.planning.lifemodel.component_log import ComponentLog
from fleetrel.planning.lifemodel.model import COMEBACKS, LOCATION, MINORITY_MEAN, NEVER_FAILS
from fleetrel.planning.lifemodel.residuals import surprise
from fleetrel.records.kinds import FAILURE

MOST_LEVELS = 12  # with more vehicle models, depots or suppliers than this, those with like lives share a term
LEVEL_STEP = 0.15  # and their terms lie this far apart, in the log of the life
SCREEN_CHANCE = 0.05
SCREEN_SURPRISE = 3.0  # in log-likelihood

# The gain in log evidence that each candidate needs. A gain of 3 is odds of 20 to 1. A fleet has dozens of components,
# so each margin must keep chance findings to a few in a thousand.
FACTOR_MARGIN = 3.0
COMEBACK_MARGIN = 2.0
NEVER_FAILS_MARGIN = 4.0
CALENDAR_MARGIN = 5.0
PATCHED_MARGIN = 7.0  # more, if only the calendar needs a batch: a wrong clock can be patched up with one
HOPELESS = 10.0  # a calendar that starts this far behind the meter is not searched

LATEST_COMEBACK = 0.15  # of the typical life; a later mean is no fault of fitting
_RECENT_FITTINGS = 20


def model_cohorts(log: ComponentLog) -> Cohorts:
    """A cohort for each vehicle model, or one for all where there are too many to fit."""
    if log.vehicle_models <= MOST_LEVELS + 1:
        return Cohorts(Factor(log.vehicle_model, log.vehicle_models))
    return Cohorts(Factor(np.zeros_like(log.vehicle_model), 1, np.zeros(1)))


def by_vehicle_model(log: ComponentLog, law: str = "weibull") -> Candidate:
    sample = sample_of(log, model_cohorts(log))
    candidate = Candidate(log, sample, estimation.first_fit(sample, law))
    if sample.cohorts.vehicle_model.fixed is None:
        return candidate
    factor = _screened_factor(candidate, log.vehicle_model[sample.lives.vehicle], log.vehicle_model, log.vehicle_models)
    return candidate.with_cohorts(Cohorts(factor)) if factor else candidate


def search(plain: Candidate) -> Candidate:
    """The best account of the lives on one clock, starting from that `by_vehicle_model`."""
    best = plain
    if best.sample.failures < FAILURES_FOR_EFFECTS:
        return best
    # Comebacks come first, as they flatten the shape and so blur the rest. Any effect left out would pass for a share
    # that never fails, so that comes last.
    trials: list[Callable[[Candidate], Candidate | None]] = [_depots, _suppliers, with_batch]
    if plain.log.law is None:
        trials = [_comebacks, *trials, _never_failing]
    for trial in trials:
        with suppress(NotEnoughData):
            best = trial(best) or best
    return best


def by_calendar(plain_on_meter: Candidate, on_meter: Candidate) -> Candidate | None:
    """The account in days, if it is clearly better than `on_meter`, which `search` made of `plain_on_meter`.

    The screen: little-used vehicles have more failures per distance.
    """
    log, lives = on_meter.log, on_meter.sample.lives
    if on_meter.sample.failures < FAILURES_FOR_EFFECTS or not log.dated:
        return None
    seen, expected = on_meter.residuals.by(lives.vehicle, len(log.pace))
    log_pace = np.log(np.where(log.pace > 0, log.pace, 1.0))
    log_pace -= expected @ log_pace / expected.sum()
    # The score test for a slope of the hazard on usage.
    score, variance = (seen - expected) @ log_pace, expected @ log_pace**2
    if variance < 1e-6 or score > -2 * variance**0.5:
        return None
    # A density per day is one per distance times the distance per day.
    failed = log.lives.usable & (log.lives.ending == FAILURE)
    distance, days = log.lives.observed[failed], log.in_days.lives.observed[failed]
    pace = log.pace[log.lives.vehicle[failed]]
    per_day = np.where((days > MONTH) | ~(pace > 0), distance / days, pace)
    change_of_unit = np.log(per_day).sum()
    plain_on_calendar = by_vehicle_model(log.in_days)
    if plain_on_calendar.gain_on(plain_on_meter) - change_of_unit < -HOPELESS:
        return None
    on_calendar = search(plain_on_calendar)
    margin = CALENDAR_MARGIN
    if on_calendar.cohorts.batch and not on_meter.cohorts.batch:
        margin += PATCHED_MARGIN
    return on_calendar if on_calendar.gain_on(on_meter) - change_of_unit > margin else None


def _comebacks(current: Candidate) -> Candidate | None:
    """The screen: more failures than expected among the youngest parts."""
    seen, expected = current.residuals.up_to(np.array([0.001, 0.003, 0.01, 0.03, 0.1]))
    if not ((seen > expected) & (surprise(seen, expected) > SCREEN_SURPRISE)).any():
        return None
    tried = current.with_minority(COMEBACKS)
    early = tried.fit.terms[MINORITY_MEAN] - tried.fit.terms[LOCATION] < np.log(LATEST_COMEBACK)
    return tried if early and tried.gain_on(current) > COMEBACK_MARGIN else None


def _never_failing(current: Candidate) -> Candidate | None:
    """The screen: fewer failures than expected among the oldest parts. A lognormal's long tail must not explain it."""
    if current.fit.family.minority or current.sample.failures < estimation.FAILURES_TO_CHOOSE_LAW:
        return None
    left = current.residuals
    edges = np.append(np.quantile(left.end_hazard[left.failed], [0.8, 0.9, 1.0]), np.inf)
    seen, expected = (counts[-1] - counts[:-1] for counts in left.up_to(edges))
    if not ((seen < expected / 2) & (surprise(seen, expected) > SCREEN_SURPRISE)).any():
        return None
    tried = current.with_minority(NEVER_FAILS)
    return tried if tried.log_evidence - current.log_evidence_of_better_law > NEVER_FAILS_MARGIN else None


def _depots(current: Candidate) -> Candidate | None:
    depot = current.log.depot
    factor = _screened_factor(current, depot[current.sample.lives.vehicle], depot, current.log.depots)
    return _if_better(current, replace(current.cohorts, depot=factor), FACTOR_MARGIN) if factor else None


def _suppliers(current: Candidate) -> Candidate | None:
    log = current.log
    if not log.supplier.any():
        return None
    named, place = np.unique(log.supplier, return_inverse=True)
    level = np.zeros(named[-1] + 1, dtype=np.intp)
    level[named] = np.arange(len(named))
    factor = _screened_factor(current, place[log.lives.usable], level, len(named))
    if factor is None:
        return None
    cohorts = replace(current.cohorts, supplier=factor, coming_suppliers=_coming_suppliers(log, factor))
    return _if_better(current, cohorts, FACTOR_MARGIN)


def _coming_suppliers(log: ComponentLog, factor: Factor) -> Floats:
    """The parts to come are bought as the latest were: those of the last half year, or at least the last 20."""
    fitted = np.flatnonzero(log.lives.order > 1)
    days = np.nan_to_num(log.lives.start_day[fitted], nan=-np.inf)
    since = min(days.max() - YEAR / 2, np.sort(days)[-_RECENT_FITTINGS:][0])
    counts = np.bincount(factor.level[log.supplier[fitted[days >= since]]], minlength=factor.levels)
    return np.asarray(counts / counts.sum())


def _screened_factor(current: Candidate, level_of_life: Ints, level: Ints, levels: int) -> Factor | None:
    """The factor, if failures differ among its levels beyond chance. `level` is as in `Factor`."""
    seen, expected = current.residuals.by(level_of_life, levels)
    expected *= seen.sum() / expected.sum()
    informative = expected > 0.01
    pearson = ((seen - expected)[informative] ** 2 / expected[informative]).sum()
    if informative.sum() < 2 or special.chdtrc(informative.sum() - 1, pearson) > SCREEN_CHANCE:
        return None
    if levels <= MOST_LEVELS + 1:
        effects = np.log((seen + 0.5) / (expected + 0.5)) / current.shape
        return Factor(level, levels) if np.ptp(effects) > 2 * LEAST_EFFECT else None
    return _with_shared_terms(seen, expected, level, current.shape)


def _with_shared_terms(seen: Floats, expected: Floats, level: Ints, shape: float) -> Factor | None:
    """For too many levels to fit one by one. `seen` and `expected` are their failures.

    A level's true rate, as a multiple of the common one, is taken to follow a gamma law with mean 1 and variance 1 / k.
    Its estimate is then (seen + k) / (expected + k), and its count is negative binomial.
    """
    variance = ((seen - expected) ** 2 - seen).sum() / (expected @ expected)  # what is left after Poisson noise
    if variance <= 0:
        return None
    k = 1 / variance
    rate = (seen + k) / (expected + k)
    steps, shared = np.unique(np.round(-np.log(rate) / shape / LEVEL_STEP), return_inverse=True)
    if len(steps) == 1:
        return None
    # The log-likelihood at the estimated rates, and that averaged over all the rates that the gamma law allows.
    at_estimates = seen * np.log(rate) - expected * rate
    averaged = special.gammaln(seen + k) - special.gammaln(k) + k * np.log(k) - (seen + k) * np.log(expected + k)
    return Factor(shared[level], len(steps), steps * LEVEL_STEP, float((at_estimates - averaged).sum()))


def _if_better(current: Candidate, cohorts: Cohorts, margin: float) -> Candidate | None:
    tried = current.with_cohorts(cohorts)
    return tried if tried.gain_on(current) > margin else None
