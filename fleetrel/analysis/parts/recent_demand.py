"""What the fleet's past teaches about each component, beside its life model: its recent rate, its season, how its
replacements bunch, and what forecasts from past dates would have been worth.

Components learn from each other, so this is worked out once for the whole fleet, whichever vehicles are chosen.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.job_costs import costs
from fleetrel.analysis.fleet.workers import each
from fleetrel.analysis.parts.exposure import SEASON_MONTHS, Exposure, exposure
from fleetrel.common.arrays import Bools, Floats, Ints, ratio, totals
from fleetrel.common.dates import MONTH
from fleetrel.history.components import History
from fleetrel.planning.demand import by_recent_rate
from fleetrel.planning.demand.by_recent_rate import Rate, Tally
from fleetrel.planning.demand.evidence import Evidence, Trial, rate_weight, weigh
from fleetrel.planning.demand.seasons import NO_SEASON, Season, find_seasons
from fleetrel.planning.demand.trials import Past, age_says, try_out
from fleetrel.planning.lifemodel.component_log import CALENDAR
from fleetrel.planning.lifemodel.learning import Learned
from fleetrel.records.kinds import FAILURE

MOST_TRIED = 32  # components: the busiest, whose trials say the most
CLEARLY_BETTER = 2 / 3  # a weight that the trials have earned the recent rate, from its start at a half
DATED_ENOUGH = 0.9  # of a component's replacements, for a rate by month to mean anything


@dataclass(frozen=True, eq=False)
class RecentDemand:
    """About one component."""

    replacements: int  # that came after a watched distance
    rare: bool  # it is forecast by `rate` alone, and has no life model fitted for that
    exposure: Exposure
    rate: Rate | None  # out of season; None where the log has too few dates
    breakdown_share: Floats  # of that rate, by group
    season: Season  # of replacements over distance
    bunching: float
    evidence: Evidence
    rate_did_better: bool = False  # than the life model, in the trials

    @property
    def demand_season(self) -> Season:
        return self.season * self.exposure.season


@dataclass(frozen=True, eq=False)
class FleetDemand:
    evidence: Evidence  # of all components together; the weight is their mean, by replacements
    trials: int
    _by_component: dict[tuple[int, str], RecentDemand]

    def of(self, history: History) -> RecentDemand:
        return self._by_component[history.component.id, history.unit]


@dataclass(frozen=True, eq=False)
class _Log:
    """A component's dated replacements, but for those that open a vehicle's records."""

    history: History
    exposure: Exposure
    vehicle: Ints
    month: Ints
    failed: Bools
    undated: int

    @property
    def has_rate(self) -> bool:
        return len(self.month) >= DATED_ENOUGH * self.replacements and bool(self.exposure.by_month.any())

    @property
    def replacements(self) -> int:
        return len(self.month) + self.undated

    @property
    def rare(self) -> bool:
        return self.replacements <= by_recent_rate.RARE and self.has_rate


@dataclass(frozen=True, eq=False)
class _CommonPart:
    """One with enough replacements for a life model."""

    log: _Log
    learned: Learned
    season: Season
    bunching: float

    def tally(self, among: Bools | slice = np.s_[:]) -> Tally:
        """Of all its replacements, or of those `among` them. The distance counts at the season's factor."""
        log, groups, distance = self.log, self.log.exposure.groups, self.log.exposure.by_group
        cell = (groups.of_vehicle[log.vehicle] * distance.shape[1] + log.month)[among]
        counts = totals(cell, np.ones(len(cell)), distance.size).reshape(distance.shape)
        return Tally(counts, distance * log.exposure.factors(self.season), groups.model, groups.depot, self.bunching)


def recent_demand(fleet: Fleet) -> FleetDemand:
    whole_fleet = replace(fleet, selected=np.ones(len(fleet.selected), dtype=bool))
    return fleet.remember(("recent demand", fleet.law), lambda: _of_fleet(whole_fleet))


def _of_fleet(fleet: Fleet) -> FleetDemand:
    logs = [_log(fleet, history) for history in life_models.known_histories(fleet)]
    common, shared_season, usual_bunching = _common_parts(fleet, [log for log in logs if not log.rare])
    trials = _trials(fleet, common)
    fleet_evidence, evidence_by_place = weigh(trials)
    by_history = {
        part.log.history: _of_common_part(part, evidence_by_place.get(place, fleet_evidence))
        for place, part in enumerate(common)
    }
    if by_history:
        weights = [recent.evidence.recent_weight for recent in by_history.values()]
        sizes = [recent.replacements + 1 for recent in by_history.values()]
        fleet_evidence = replace(fleet_evidence, recent_weight=float(np.average(weights, weights=sizes)))

    expected_again = by_recent_rate.rare_counts(np.array([log.replacements for log in logs], dtype=np.intp))
    for log in logs:
        if log.rare:
            by_history[log.history] = _of_rare_part(log, expected_again, shared_season, usual_bunching, fleet_evidence)
    by_component = {(history.component.id, history.unit): recent for history, recent in by_history.items()}
    return FleetDemand(fleet_evidence, len(trials), by_component)


def _common_parts(fleet: Fleet, logs: list[_Log]) -> tuple[list[_CommonPart], Season, float]:
    """The parts, and for the rare ones to borrow, the season that they share and their usual bunching."""
    if not logs:
        return [], NO_SEASON, 1.0
    models = life_models.learned(fleet, [log.history for log in logs])
    logs = [
        replace(log, exposure=exposure(fleet, log.history, by_calendar=True)) if learned.clock == CALENDAR else log
        for log, learned in zip(logs, models, strict=True)
    ]
    # Both are (components, months).
    distance = np.array([log.exposure.by_month for log in logs])
    counts = np.array([np.bincount(log.month, minlength=distance.shape[1]) for log in logs], dtype=float)
    middle_days = logs[0].exposure.month_ends - MONTH / 2
    shared_season, seasons = find_seasons(counts[:, :SEASON_MONTHS], distance[:, :SEASON_MONTHS], middle_days)
    season_factors = np.array([log.exposure.factors(season) for log, season in zip(logs, seasons, strict=True)])
    usual_bunching, bunching = by_recent_rate.bunching(counts, distance * season_factors)
    return list(map(_CommonPart, logs, models, seasons, bunching.tolist())), shared_season, usual_bunching


def _log(fleet: Fleet, history: History) -> _Log:
    events, times, rows = fleet.snapshot.events, fleet.times, history.derived.replacements
    rows = rows[times.event_total[rows] > times.start[events.vehicle[rows]]]
    dated = rows[np.isfinite(times.event_day[rows])]
    run = exposure(fleet, history, by_calendar=history.component.clock == CALENDAR)
    month, failed = run.month_of(times.event_day[dated]), events.kind[dated] == FAILURE
    return _Log(history, run, events.vehicle[dated], month, failed, undated=len(rows) - len(dated))


def _trials(fleet: Fleet, parts: Sequence[_CommonPart]) -> list[Trial]:
    """A trial names its component by the place in `parts`."""
    with_rates = [place for place, part in enumerate(parts) if part.log.has_rate]
    busiest = sorted(with_rates, key=lambda place: -parts[place].log.replacements)[:MOST_TRIED]
    pasts = [_past(fleet, parts[place], place) for place in busiest]
    by_component = each(fleet.executor, try_out, pasts, "Forecasts tried on the past")
    return [trial for trials in by_component for trial in trials]


def _past(fleet: Fleet, part: _CommonPart, place: int) -> Past:
    log = part.log
    return Past(
        component=place,
        log=life_models.component_log(fleet, log.history),
        learned=part.learned,
        tally=part.tally(),
        repeats=costs(fleet, log.history).repeats,
        group=log.exposure.groups.of_vehicle,
        distance=log.exposure.by_vehicle,
        season=log.exposure.factors(part.season),
        replaced_vehicle=log.vehicle,
        replaced_month=log.month,
    )


def _of_common_part(part: _CommonPart, evidence: Evidence) -> RecentDemand:
    log = part.log
    without_rate = RecentDemand(
        replacements=log.replacements,
        rare=False,
        exposure=log.exposure,
        rate=None,
        breakdown_share=np.ones(len(log.exposure.groups.model)),
        season=part.season,
        bunching=1.0,
        evidence=replace(evidence, recent_weight=0.0),
    )
    if not log.has_rate:
        return without_rate
    rate, breakdown_share = by_recent_rate.smoothed_rate(part.tally()), without_rate.breakdown_share
    if not log.failed.all():
        of_failures = by_recent_rate.smoothed_rate(part.tally(log.failed))
        breakdown_share = np.minimum(ratio(of_failures.by_group, rate.by_group, 0), 1)
    return replace(
        without_rate,
        rate=rate,
        breakdown_share=breakdown_share,
        bunching=part.bunching,
        evidence=replace(evidence, recent_weight=float(rate_weight(evidence.recent_weight, age_says(part.learned)))),
        rate_did_better=evidence.recent_weight > CLEARLY_BETTER,
    )


def _of_rare_part(
    log: _Log, expected_again: Floats, season: Season, bunching: float, evidence: Evidence
) -> RecentDemand:
    count, groups = log.replacements, len(log.exposure.groups.model)
    rate, breakdown_share = Rate(np.zeros(groups), 0.0), np.full(groups, log.failed.sum() / max(count, 1))
    if count:
        per_distance = by_recent_rate.rare_rate(log.month, log.exposure.by_month, expected_again[count])
        rate = Rate(np.full(groups, per_distance), expected_again[count])
    return RecentDemand(
        replacements=count,
        rare=True,
        exposure=log.exposure,
        rate=rate,
        breakdown_share=breakdown_share,
        season=season,
        bunching=bunching,
        evidence=replace(evidence, recent_weight=1.0),
    )
