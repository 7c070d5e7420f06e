"""Past forecasts, made blind, against what happened and against three simple rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet import caveats
from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.job_costs import costs, parts_between
from fleetrel.analysis.fleet.progress import stage
from fleetrel.analysis.parts.horizon import WHOLE, Horizon
from fleetrel.analysis.parts.needs import DECIMALS, needs, ranges
from fleetrel.analysis.parts.replacements import Expectation
from fleetrel.analysis.parts.scenario import Scenario
from fleetrel.common import phrases
from fleetrel.common.arrays import ratio
from fleetrel.common.dates import add_months, to_day
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input
from fleetrel.common.notes import Note
from fleetrel.life.result import LEVEL, check_level

ORIGINS, MOST_ORIGINS = 4, 60


@dataclass(frozen=True)
class Trial:
    """One component, from one past date. All figures are parts on the vehicles that were in service on that date."""

    component: str
    as_of: date
    actual: float
    expected: float
    low: float
    high: float
    last_year: float  # the 12 months before, in proportion to the horizon
    constant_rate: float
    smoothed_rate: float  # the recent rate alone, which the forecast blends with the life model


@dataclass(frozen=True)
class Score:
    """Errors are mean absolute errors in parts. A positive bias is a forecast that was too high.

    `interval_score` is the range's mean width, plus a penalty for each part by which an outcome fell outside it: 20
    for a 90% range. Lower is better, and neither a wide range nor a narrow one that misses can win it.
    """

    component: str | None
    trials: int
    actual: float
    error: float
    bias: float
    coverage: float
    last_year_error: float
    last_year_bias: float
    constant_rate_error: float
    constant_rate_bias: float
    best: str  # "forecast", "last year", "constant rate" or "smoothed rate"
    smoothed_rate_error: float
    smoothed_rate_bias: float
    interval_score: float


@dataclass(frozen=True)
class Backtest:
    as_of: date
    months: int
    level: float
    verdict: str
    overall: Score | None
    components: tuple[Score, ...]
    trials: tuple[Trial, ...]
    warnings: tuple[str, ...]


def backtest(
    database: Source, months: int = 12, *, origins: int = ORIGINS, level: float = LEVEL, **scope: Unpack[Scope]
) -> Backtest:
    """Forecast from up to `origins` past dates, `months` apart. Each needs a year of records before it."""
    check_level(level)
    if not 1 <= origins <= MOST_ORIGINS:
        raise FleetrelError(Input("origins"), f" is {origins}. Give a number from 1 to {MOST_ORIGINS}.")
    fleet = load_fleet(database, **scope)
    Horizon(fleet.as_of, months)  # checks the months
    begins = np.nanmin(fleet.snapshot.events.day, initial=np.inf)
    begins = min(begins, np.nanmin(fleet.snapshot.readings.day, initial=np.inf))
    # Months that the log has not reached yet would be scored as months with no demand.
    end = caveats.lagging(fleet) or fleet.as_of
    warnings = list(fleet.warnings)
    if end != fleet.as_of:
        warnings.append(Note("backtest-ends-early", f"Nothing is recorded after {end}, so the last trial ends there."))
    dates = [add_months(end, -back * months) for back in range(origins, 0, -1)]
    dates = [day for day in dates if to_day(add_months(day, -11)) >= begins]
    trials: list[Trial] = []
    with stage("Past dates", len(dates)) as advance:
        for day in dates:
            trials += _trials(fleet, day, months, level)
            advance()
    by_component: dict[str, list[Trial]] = {}
    for trial in trials:
        by_component.setdefault(trial.component, []).append(trial)
    scores = tuple(_score(name, by_component[name], level) for name in sorted(by_component, key=str.casefold))
    overall = _score(None, trials, level) if trials else None
    verdict = _verdict(overall, scores, len({trial.as_of for trial in trials}), months, level)
    return Backtest(fleet.as_of, months, level, verdict, overall, scores, tuple(trials), tuple(warnings))


def _trials(fleet: Fleet, day: date, months: int, level: float) -> list[Trial]:
    then, horizon = fleet.on(day), Horizon(day, months)
    # Vehicles bought later could not be foreseen, so their parts count for and against nobody.
    now = fleet.only(then.times.active)
    ahead = np.array([to_day(day), to_day(horizon.until)])
    year_before = np.array([to_day(add_months(day, -12)), to_day(day)])
    component_needs = needs(then, lambda _: horizon.whole, Scenario())
    bounds = ranges(component_needs, level)
    trials = []
    for need in component_needs:
        if need.amounts is None or not any(len(history.derived.replacements) for history in need.histories):
            continue
        later_histories = now.histories(need.histories[0].index)
        last_year = sum(parts_between(then, history, year_before).sum() for history in need.histories)
        trials.append(
            Trial(
                component=need.component.name,
                as_of=day,
                actual=float(sum(parts_between(now, history, ahead).sum() for history in later_histories)),
                expected=float(need.amounts.parts[WHOLE]),
                low=float(bounds[need.component.id].low[WHOLE]),
                high=float(bounds[need.component.id].high[WHOLE]),
                last_year=float(last_year * months / 12),
                constant_rate=round(sum(map(_at_constant_rate, need.expectations)), DECIMALS),
                smoothed_rate=round(sum(map(_at_smoothed_rate, need.expectations)), DECIMALS),
            )
        )
    return trials


def _at_constant_rate(expectation: Expectation) -> float:
    """All replacements over all the distance watched, times the distance to come."""
    case = expectation.case
    rate = ratio(case.recent.replacements, case.distance_watched(), 0.0)
    return float(rate * case.fleet_distance()[WHOLE] * costs(case.fleet, case.history).parts)


def _at_smoothed_rate(expectation: Expectation) -> float:
    """A log with too few dates has nothing to smooth."""
    if expectation.by_rate is None:
        return _at_constant_rate(expectation)
    return float(expectation.by_rate.mean[WHOLE] * costs(expectation.case.fleet, expectation.case.history).parts)


def _score(component: str | None, trials: Sequence[Trial], level: float) -> Score:
    actual = np.array([trial.actual for trial in trials])
    misses = {
        "forecast": np.array([trial.expected for trial in trials]) - actual,
        "last year": np.array([trial.last_year for trial in trials]) - actual,
        "constant rate": np.array([trial.constant_rate for trial in trials]) - actual,
        "smoothed rate": np.array([trial.smoothed_rate for trial in trials]) - actual,
    }
    error = {rule: float(np.abs(miss).mean()) for rule, miss in misses.items()}
    bias = {rule: float(miss.mean()) for rule, miss in misses.items()}
    low, high = np.array([trial.low for trial in trials]), np.array([trial.high for trial in trials])
    outside = np.maximum(low - actual, 0) + np.maximum(actual - high, 0)
    return Score(
        component=component,
        trials=len(trials),
        actual=float(actual.mean()),
        error=error["forecast"],
        bias=bias["forecast"],
        coverage=float((outside == 0).mean()),
        last_year_error=error["last year"],
        last_year_bias=bias["last year"],
        constant_rate_error=error["constant rate"],
        constant_rate_bias=bias["constant rate"],
        best=min(error, key=lambda rule: round(error[rule], 6)),
        smoothed_rate_error=error["smoothed rate"],
        smoothed_rate_bias=bias["smoothed rate"],
        interval_score=float((high - low + 2 / (1 - level) * outside).mean()),
    )


def _verdict(overall: Score | None, scores: Sequence[Score], dates: int, months: int, level: float) -> str:
    if overall is None:
        return f"Not enough history: this backtest needs {12 + months} months of dated replacements."
    lead = {
        "forecast": "The forecast beat all three simple rules",
        "last year": "Repeating last year's count beat the forecast",
        "constant rate": "A constant rate beat the forecast",
        "smoothed rate": "The smoothed recent rate alone beat the forecast",
    }[overall.best]
    verdict = (
        f"{lead}. From {phrases.count(dates, 'past date')}, the forecast missed by {phrases.about(overall.error)} "
        f"parts on average, last year's count by {phrases.about(overall.last_year_error)}, a constant rate by "
        f"{phrases.about(overall.constant_rate_error)} and the smoothed rate by "
        f"{phrases.about(overall.smoothed_rate_error)}. The {phrases.percent(level)} range held "
        f"{phrases.percent(overall.coverage)} of the outcomes."
    )
    lost = sum(score.best != "forecast" for score in scores)
    if lost and len(scores) > 1:
        verdict += f" A simple rule won on {lost} of {len(scores)} components."
    return verdict
