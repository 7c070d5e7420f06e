"""What the key figures add up: every cost and every hour of downtime, each once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.arrays import Bools, Columns, Floats, Ints, ratio, totals
from fleetrel.common.dates import to_day
from fleetrel.records.kinds import EVENT_KINDS, FAILURE, PREVENTIVE
from fleetrel.records.snapshot import Events, Jobs

NO_COMPONENT = -1
UNSAID = -1  # the kind of a job of which the log does not say whether it was planned


@dataclass(frozen=True, eq=False)
class Ledger(Columns):
    """A line for each event, and one for each job with what its events' shares leave over. In order of date.

    Cost and downtime are NaN where nothing tells them.
    """

    day: Floats
    vehicle: Ints
    total: Floats  # the vehicle's, in its own unit; NaN when the line cannot be placed
    visit: Ints  # one number for a job and its events, and one for each event that belongs to none
    component: Ints  # NO_COMPONENT on a job's line
    kind: Ints
    is_job: Bools
    stands_alone: Bools  # it is a job, or an event that belongs to none
    cost: Floats
    cost_assumed: Bools
    cost_missing: Bools
    downtime: Floats
    downtime_assumed: Bools
    downtime_missing: Bools
    stops: Floats  # its share of one stop whose downtime was logged, for the mean time to repair
    opening: Bools  # it begins its vehicle's records

    def between(self, after: float, until: float) -> "Ledger":
        return self.take(slice(*np.searchsorted(self.day, [after, until], "right")))

    def jobs_among(self, which: Bools) -> int:
        """The number of jobs to which these lines belong."""
        return int(np.count_nonzero(np.bincount(self.visit[which])))


class _Amounts(NamedTuple):
    """One figure, by line: the events' and then the jobs'."""

    value: Floats
    assumed: Bools
    missing: Bools
    share: Floats  # of the logged figure of its job, or of its own


def ledger(fleet: Fleet) -> Ledger:
    """The chosen vehicles' lines. Where nothing gives an event's figure, it is the mean of similar events."""
    events, jobs, times = fleet.snapshot.events, fleet.snapshot.jobs, fleet.times
    counted, logged_cost, logged_downtime = _without_twins(fleet)
    job = np.where(counted, _job_of(events, jobs), -1)
    component_and_kind = events.component * len(EVENT_KINDS) + events.kind
    cost = _shared(logged_cost, _or(_usual(component_and_kind, logged_cost), _listed_cost(fleet)), job, jobs.cost)
    downtime = _shared(logged_downtime, _usual(component_and_kind, logged_downtime), job, jobs.downtime_hours)
    vehicle, day = np.append(events.vehicle, jobs.vehicle), np.append(times.event_day, times.job_day)
    total, of_jobs = np.append(times.event_total, times.job_total), np.ones(len(jobs), dtype=bool)
    lines = Ledger(
        day=day,
        vehicle=vehicle,
        total=total,
        visit=np.append(np.where(job < 0, len(jobs) + np.arange(len(events)), job), np.arange(len(jobs))),
        component=np.append(events.component, np.full(len(jobs), NO_COMPONENT)),
        kind=np.append(events.kind, _job_kinds(events, jobs, job)),
        is_job=np.append(np.zeros(len(events), dtype=bool), of_jobs),
        stands_alone=np.append(job < 0, of_jobs),
        cost=cost.value,
        cost_assumed=cost.assumed,
        cost_missing=cost.missing,
        downtime=downtime.value,
        downtime_assumed=downtime.assumed,
        downtime_missing=downtime.missing,
        stops=downtime.share,
        opening=times.opens(vehicle, total),
    )
    rows = np.flatnonzero(np.append(counted, of_jobs) & fleet.selected[vehicle])
    return lines.take(rows[np.argsort(day[rows], kind="stable")])


def _without_twins(fleet: Fleet) -> tuple[Bools, Floats, Floats]:
    """By event: whether it counts, its cost and its downtime.

    A failure that the workshop's log repeats as a preventive replacement counts once, with the figures of either.
    """
    events, day = fleet.snapshot.events, fleet.times.event_day
    counted, cost, downtime = np.ones(len(events), dtype=bool), events.cost.copy(), events.downtime_hours.copy()
    for history in fleet.all_histories():
        twins = history.derived.merged
        if not len(twins):
            continue
        counted[twins] = False
        failures = history.rows[events.kind[history.rows] == FAILURE]
        twin_visits, failure_visits = (events.vehicle[rows] * 1e6 + day[rows] for rows in (twins, failures))
        _, twin, failure = np.intersect1d(twin_visits, failure_visits, return_indices=True)
        for values in (cost, downtime):
            values[failures[failure]] = _or(values[failures[failure]], values[twins[twin]])
    return counted, cost, downtime


def _job_of(events: Events, jobs: Jobs) -> Ints:
    """By event: its job's row, or -1."""
    if not len(jobs):
        return np.full(len(events), -1)
    job_key = (jobs.owner.astype(np.int64) << 32) + jobs.number
    wanted = (events.owner.astype(np.int64) << 32) + events.job_number
    order = np.argsort(job_key)
    nearest = order[np.minimum(np.searchsorted(job_key[order], wanted), len(jobs) - 1)]
    return np.where(job_key[nearest] == wanted, nearest, -1)


def _job_kinds(events: Events, jobs: Jobs, job: Ints) -> Ints:
    """As the log says; else planned if all its events were, and a failure if any was not."""
    linked = job >= 0
    has_events = np.bincount(job[linked], minlength=len(jobs)) > 0
    unplanned = np.bincount(job[linked & (events.kind != PREVENTIVE)], minlength=len(jobs)) > 0
    return np.select([jobs.kind != UNSAID, unplanned, has_events], [jobs.kind, FAILURE, PREVENTIVE], UNSAID)


def _shared(of_event: Floats, usual: Floats, job: Ints, of_job: Floats) -> _Amounts:
    """A job's logged figure covers its events. They keep their shares of it, and its own line gets the rest.

    `of_event`, its stand-in `usual` and `job` are by event, and `of_job` is by job. Shares that add up to more than
    the job, as when each repeats the whole downtime, are scaled down to it.
    """
    linked, size = job >= 0, len(of_job)
    whole = np.append(of_job, np.nan)[job]
    covered, logged = np.isfinite(whole), np.isfinite(of_event)
    shares = totals(job[linked], np.nan_to_num(of_event[linked]), size)
    shrink = np.where(shares > of_job, ratio(of_job, shares, 1.0), 1.0)
    event_value = np.where(covered, of_event * np.append(shrink, 1.0)[job], _or(of_event, usual))
    job_value = of_job - shares * shrink
    has_events = np.bincount(job[linked], minlength=size) > 0
    return _Amounts(
        value=np.append(event_value, job_value),
        assumed=np.append(~covered & ~logged & np.isfinite(usual), np.zeros(size, dtype=bool)),
        missing=np.append(~covered & np.isnan(event_value), np.isnan(of_job) & ~has_events),
        share=np.append(
            np.where(covered, ratio(np.nan_to_num(event_value), whole, 0.0), logged),
            np.where(np.isnan(of_job), 0.0, ratio(job_value, of_job, 1.0)),
        ),
    )


def _or(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def _usual(group: Ints, values: Floats) -> Floats:
    """For each value, the mean of the known ones in its group."""
    size = int(group.max(initial=0)) + 1
    return ratio(totals(group, np.nan_to_num(values), size), totals(group, np.isfinite(values), size))[group]


def _listed_cost(fleet: Fleet) -> Floats:
    """By event: the component's own cost of such a replacement, else its parts at the price of the day."""
    events = fleet.snapshot.events
    listed = np.full(len(events), np.nan)
    for index, component in enumerate(fleet.snapshot.components):
        changes = fleet.prices.changes(index)
        for kind, cost in ((FAILURE, component.failure_cost), (PREVENTIVE, component.preventive_cost)):
            rows = fleet.rows(index)[events.kind[fleet.rows(index)] == kind]
            if cost is not None:
                listed[rows] = float(cost)
            elif changes:
                since = np.array([to_day(day) for day, _ in changes])
                amounts = np.array([float(amount) for _, amount in changes])
                parts = np.nan_to_num(events.quantity[rows], nan=component.quantity or 1)
                # An event with no date sorts last, and so has the latest price.
                listed[rows] = amounts[np.searchsorted(since, events.day[rows], "right") - 1] * parts
    return listed
