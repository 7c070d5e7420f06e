"""The intervals in force, and the habits in the log that could become intervals."""

from dataclasses import dataclass
from datetime import date
from typing import Unpack

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.maintenance.advice.recommended import stored
from fleetrel.analysis.maintenance.kept_intervals import FEWEST_GAPS, habits
from fleetrel.analysis.maintenance.vehicle_intervals import stored_intervals
from fleetrel.common import phrases
from fleetrel.records import names
from fleetrel.records.entries import Interval


@dataclass(frozen=True)
class IntervalInForce:
    """An empty `model`, `depot` or `order` means all. With `every` and `every_days`, whichever comes first counts."""

    record: str
    component: str
    model: str | None
    depot: str | None
    order: int | None  # the life number; 3 is the third and later
    every: float | None
    unit: str | None
    every_days: float | None
    source: str | None  # plan, habit or entered
    since: date | None
    base: float | None


@dataclass(frozen=True)
class OfferedHabit:
    component: str
    model: str | None
    every: float | None
    unit: str
    every_days: float | None
    replacements: int


@dataclass(frozen=True)
class Schedule:
    as_of: date
    verdict: str
    intervals: tuple[IntervalInForce, ...]
    habits: tuple[OfferedHabit, ...]  # of parts with no interval
    visit_cost: float | None
    hours_per_week: float | None
    warnings: tuple[str, ...]


def schedule(database: Source, **scope: Unpack[Scope]) -> Schedule:
    """The intervals in force on the chosen vehicles."""
    fleet = load_fleet(database, **scope)
    in_force = stored(fleet)
    chosen = [vehicle for vehicle, selected in zip(fleet.snapshot.vehicles, fleet.selected, strict=True) if selected]
    models = {"", *(names.key(vehicle.model or "") for vehicle in chosen)}
    depots = {"", *(names.key(vehicle.depot or "") for vehicle in chosen)}
    intervals = [
        _row(fleet, interval)
        for interval in in_force.intervals
        if fleet.selected.all()
        or (names.key(interval.model or "") in models and names.key(interval.depot or "") in depots)
    ]
    intervals.sort(key=lambda row: (row.component.casefold(), row.model or "", row.depot or "", row.order or 0))
    offered = _offered(fleet)
    return Schedule(
        as_of=fleet.as_of,
        verdict=_verdict(intervals, offered),
        intervals=tuple(intervals),
        habits=tuple(offered),
        visit_cost=in_force.visit_cost,
        hours_per_week=in_force.hours_per_week,
        warnings=fleet.warnings,
    )


def _row(fleet: Fleet, interval: Interval) -> IntervalInForce:
    return IntervalInForce(
        record=interval.reference,
        component=fleet.snapshot.components[interval.component].name,
        model=interval.model,
        depot=interval.depot,
        order=int(interval.life_number) if interval.life_number else None,
        every=interval.every,
        unit=interval.unit,
        every_days=interval.every_days,
        source=interval.source,
        since=interval.date,
        base=interval.base,
    )


def _offered(fleet: Fleet) -> list[OfferedHabit]:
    busy = [place for place in range(len(fleet.snapshot.components)) if len(fleet.rows(place)) > FEWEST_GAPS]
    histories = [history for place in busy for history in fleet.histories(place)]
    life_models.learned(fleet, histories)  # all at once, so that the work can be spread
    offered = []
    for history in histories:
        wanting = fleet.selected & fleet.times.active & ~stored_intervals(fleet, history, stored(fleet)).given
        offered += [
            OfferedHabit(
                history.component.name, habit.model, habit.every, habit.unit, habit.every_days, habit.replacements
            )
            for habit in habits(fleet, history)
            if (habit.vehicles & wanting).any()
        ]
    return offered


def _verdict(intervals: list[IntervalInForce], offered: list[OfferedHabit]) -> str:
    verdict = "No interval is stored."
    if intervals:
        components = phrases.count(len({row.component for row in intervals}), "component")
        verdict = f"In force: {phrases.count(len(intervals), 'interval')}, for {components}."
    if offered:
        parts = phrases.listing(list(dict.fromkeys(habit.component for habit in offered)))
        verdict += f" The log shows a regular habit for {parts}."
    return verdict
