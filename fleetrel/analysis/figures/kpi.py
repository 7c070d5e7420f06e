"""The fleet's key figures: how often it fails, what that costs, and how much of the time it can work."""

import math
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Unpack

import numpy as np

from fleetrel.analysis.figures.ledger import NO_COMPONENT, Ledger, ledger
from fleetrel.analysis.figures.sums import Figures as Figures
from fleetrel.analysis.figures.sums import Grouping, Window, figures_of
from fleetrel.analysis.figures.use import Use
from fleetrel.analysis.figures.worst import WorstVehicle as WorstVehicle
from fleetrel.analysis.figures.worst import worst_vehicles
from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.meters import fleet_units, meter_scale, unread
from fleetrel.analysis.study.life_data import Labels, text_labels, vehicle_labels
from fleetrel.common import phrases
from fleetrel.common.dates import add_months, from_day, to_day
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input, Mention, Message
from fleetrel.common.notes import Note

MOST_MONTHS = 600
MANY_UNCOSTED = 0.25  # of the jobs: with more, the verdict says that the cost is too low
UNNAMED = "(none)"
WHOLE_JOBS = "(no single part)"  # the row for what jobs cost beyond their parts' own shares


@dataclass(frozen=True)
class Period(Figures):
    start: date | None
    end: date


@dataclass(frozen=True)
class KpiChanges:
    """Against the previous period: as shares of its figures, except availability, which is a difference."""

    breakdowns: float | None
    failures_per_1000: float | None
    cost: float | None
    cost_per_unit: float | None
    availability: float | None


@dataclass(frozen=True)
class Kpi:
    """Groups are in order of cost, then of breakdowns. Months end on the as-of day: only the first may be short."""

    as_of: date
    unit: str
    currency: str
    verdict: str
    total: Period
    previous: Period | None
    changes: KpiChanges | None
    months: tuple[Period, ...]
    components: tuple[Figures, ...]
    systems: tuple[Figures, ...]
    models: tuple[Figures, ...]
    depots: tuple[Figures, ...]
    vehicles: tuple[Figures, ...] = field(repr=False)
    worst_vehicles: tuple[WorstVehicle, ...]
    warnings: tuple[str, ...]
    _whole_jobs: Figures | None = field(default=None, repr=False)  # what `components` and `systems` leave over
    _uncosted: int = field(default=0, repr=False)  # jobs with no cost, where they are too many to trust the sum


def kpi(database: Source, months: int | None = None, hours_per_day: float = 24, **scope: Unpack[Scope]) -> Kpi:
    """The figures of all records, or of the last `months` beside the months before.

    Availability sets the logged downtime against `hours_per_day` hours of each day in the fleet.
    """
    if months is not None and not 1 <= months <= MOST_MONTHS:
        raise FleetrelError(Input("months"), f" is {months}. Give 1 to {MOST_MONTHS}, or leave it out for all records.")
    if not 0 < hours_per_day <= 24:
        raise FleetrelError(Input("hours_per_day"), f" is {hours_per_day:g}. Give more than 0 and at most 24.")
    fleet = load_fleet(database, **scope)
    if not fleet.snapshot.vehicles:
        raise FleetrelError("The database has no vehicles yet. Load some with ", Mention("import"), ".")
    lines, use, units = ledger(fleet), Use.of(fleet), fleet_units(fleet)
    scales = np.array([meter_scale(fleet, unit) for unit in units])
    unit, scale = np.isfinite(scales).argmax(axis=0), np.nansum(scales, axis=0) * fleet.selected
    has_cost, has_downtime = bool(np.isfinite(lines.cost).any()), bool(lines.stops.any())

    def window(after: date | None, until: date) -> Window:
        span = (to_day(after) if after else -math.inf, to_day(until))
        inside, distance = (lines.between(*span), use.distance(*span)) if after else (lines, use.recorded_distance())
        hours = use.days(*span) * hours_per_day * fleet.selected
        return Window(inside, units, unit, distance * scale, hours, has_cost, has_downtime)

    def back(number: int) -> date:
        return add_months(fleet.as_of, -number)

    def period(newest: int, oldest: int) -> Period:
        return _period(window(back(oldest), back(newest)), back(oldest) + timedelta(1), back(newest))

    opening = from_day(float(np.nanmin(use.first[fleet.selected], initial=math.inf)) + 1)
    now = window(back(months) if months else None, fleet.as_of)
    total = period(0, months) if months else _period(now, opening, fleet.as_of)
    previous = period(months, 2 * months) if months and opening and opening <= back(months) else None
    series = [period(n, n + 1) for n in range(months or MOST_MONTHS) if opening and opening <= back(n)]
    if series and opening and opening > back(len(series)):
        series[-1] = _period(window(back(len(series)), series[-1].end), opening, series[-1].end)
    parts = fleet.snapshot.components
    components, whole_jobs = _by_part(fleet, now, Labels(np.arange(len(parts)), tuple(part.name for part in parts)))
    changes = _changes(total, previous) if previous else None
    warnings = _notes(now)
    warnings += _undated(lines) if months else unread(fleet)
    if previous and previous.start and opening and opening > previous.start + timedelta(31):
        sentence = f"The records begin on {opening}, inside the previous period: compare its rates, not its totals."
        warnings.append(Note("short-previous-period", sentence))
    verdict = _verdict(total, changes, components, whole_jobs, months, fleet.currency)
    uncosted = now.lines.jobs_among(now.lines.cost_missing)
    too_low = bool(total.cost) and uncosted > MANY_UNCOSTED * total.jobs
    if too_low:
        verdict += f" The true cost is higher: {uncosted:,} of the {total.jobs:,} jobs have none."
    return Kpi(
        as_of=fleet.as_of,
        unit=total.unit,
        currency=fleet.currency,
        verdict=verdict,
        total=total,
        previous=previous,
        changes=changes,
        months=tuple(series[::-1]),
        components=components,
        systems=_by_part(fleet, now, text_labels([part.system for part in parts]))[0],
        models=_by_vehicles(now, vehicle_labels(fleet, "model")),
        depots=_by_vehicles(now, vehicle_labels(fleet, "depot")),
        vehicles=_by_vehicles(now, vehicle_labels(fleet, "name")),
        worst_vehicles=worst_vehicles(fleet, now),
        warnings=(*fleet.warnings, *warnings),
        _whole_jobs=whole_jobs,
        _uncosted=uncosted if too_low else 0,
    )


def _period(window: Window, start: date | None, end: date) -> Period:
    name, everyone = f"{start} to {end}" if start else "all records", np.arange(len(window.unit))
    one_group = Grouping((name,), np.zeros(len(window.lines), np.intp), np.zeros_like(everyone), everyone)
    return Period(**vars(figures_of(window, one_group)[0]), start=start, end=end)


def _ranked(rows: list[Figures]) -> tuple[Figures, ...]:
    return tuple(sorted((row for row in rows if row.vehicles), key=lambda row: (-(row.cost or 0), -row.breakdowns)))


def _by_vehicles(window: Window, labels: Labels) -> tuple[Figures, ...]:
    names = (*labels.names, UNNAMED)
    group = labels.code % len(names)
    return _ranked(figures_of(window, Grouping(names, group[window.lines.vehicle], group, np.arange(len(group)))))


def _by_part(fleet: Fleet, window: Window, labels: Labels) -> tuple[tuple[Figures, ...], Figures | None]:
    """By the components' `labels`, each over the distance of the vehicles that carry it; and what jobs leave over."""
    names = (*labels.names, UNNAMED, WHOLE_JOBS)
    group = np.append(labels.code % (len(names) - 1), len(names) - 1)  # by component, and last for NO_COMPONENT
    carries = np.zeros((len(names), len(window.unit)), dtype=bool)
    for history in fleet.all_histories():
        carries[group[history.index]] |= history.members
    carries[group[NO_COMPONENT]] = True
    *rows, whole_jobs = figures_of(window, Grouping(names, group[window.lines.component], *np.nonzero(carries)))
    return _ranked(rows), whole_jobs if whole_jobs.jobs else None


def _changes(now: Period, before: Period) -> KpiChanges:
    def change(new: float | None, old: float | None) -> float | None:
        return new / old - 1 if new is not None and old else None

    availability = None
    if now.availability is not None and before.availability is not None:
        availability = now.availability - before.availability
    return KpiChanges(
        breakdowns=change(now.breakdowns, before.breakdowns),
        failures_per_1000=change(now.failures_per_1000, before.failures_per_1000),
        cost=change(now.cost, before.cost),
        cost_per_unit=change(now.cost_per_unit, before.cost_per_unit),
        availability=availability,
    )


def _notes(window: Window) -> list[Note]:
    lines, notes = window.lines, []
    if len(window.units) > 1:
        sentence = f"Distances and rates leave out the vehicles measured in {phrases.listing(window.units[1:])}."
        notes.append(Note("other-unit", sentence, Message("Choose them with ", Input("model"), ".")))
    if not window.has_cost:
        notes.append(Note("no-costs", "No cost is logged or entered for any job, so there are no cost figures."))
    if not window.has_downtime:
        notes.append(Note("no-downtime", "No job has downtime_hours, so there is no availability or time to repair."))
    for code, which, text in (
        ("cost-assumed", lines.cost_assumed, "Costed from like jobs or from the component's own costs"),
        ("cost-missing", lines.cost_missing & window.has_cost, "With no known cost, and counted as free"),
        ("downtime-assumed", lines.downtime_assumed, "Given the usual downtime of like jobs"),
        (
            "downtime-missing",
            lines.downtime_missing & window.has_downtime,
            "With no known downtime, and counted as none",
        ),
        (
            "unrated",
            ~window.measured & lines.stands_alone,
            "Left out of the rates, as no known distance lies behind them",
        ),
    ):
        if which.any():
            notes.append(Note(code, f"{text}: {phrases.count(lines.jobs_among(which), 'job')}."))
    return notes


def _undated(lines: Ledger) -> list[Note]:
    number = (np.isnan(lines.day) & lines.stands_alone).sum()
    sentence = f"Left out of the period, as they have no date: {phrases.count(number, 'job')}."
    return [Note("undated-jobs", sentence)] if number else []


def _verdict(
    total: Period,
    changes: KpiChanges | None,
    parts: tuple[Figures, ...],
    whole_jobs: Figures | None,
    months: int | None,
    currency: str,
) -> str:
    def moved(share: float | None) -> str:
        if share is None:
            return ""
        return " (unchanged)" if abs(share) < 0.005 else f" ({'up' if share > 0 else 'down'} {abs(share):.0%})"

    when = f"In the last {phrases.count(months, 'month').removeprefix('1 ')}" if months else "In all records"
    facts, names_parts = [], total.breakdowns + total.preventive > 0
    if whole_jobs:
        facts.append(f"{phrases.count(total.jobs, 'job')} ({total.planned_jobs:,} planned)")
    if names_parts or not whole_jobs:
        facts.append(phrases.count(total.breakdowns, "breakdown") + moved(changes.breakdowns if changes else None))
    if total.cost_per_unit is not None:
        cost = f"{phrases.about(total.cost_per_unit)} {currency} per {phrases.per(total.unit)}"
        facts.append(cost + moved(changes.cost_per_unit if changes else None))
    if total.availability is not None:
        facts.append(f"{total.availability:.2%} availability")
    text = f"{when}: {phrases.listing(facts)}."
    if total.mean_distance_between_failures:
        text += f" A vehicle has one failure every {phrases.amount(total.mean_distance_between_failures, total.unit)}."
    if len(parts) > 1 and total.cost and parts[0].cost:
        text += f" Costliest: {parts[0].name}, with {phrases.percent(parts[0].cost / total.cost)} of the cost."
    if whole_jobs and not names_parts:
        text += " No job names a replaced part."
    elif whole_jobs and total.cost and (share := (whole_jobs.cost or 0) / total.cost) >= 0.005:
        text += f" {phrases.percent(share)} of the cost is that of whole jobs, and belongs to no single part."
    return text
