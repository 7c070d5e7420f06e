"""The recommended plan against the schedule in force: what adopting it would change, and what that is worth."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet, Source
from fleetrel.analysis.maintenance.advice import recommended
from fleetrel.analysis.maintenance.advice.plan_pricing import change_worth, yearly_distance, yearly_use
from fleetrel.analysis.maintenance.advice.plan_result import Plan
from fleetrel.analysis.maintenance.advice.recommended import PartAdvice, PlanScope, Programme, stored
from fleetrel.analysis.maintenance.in_force import goes_on_as_logged
from fleetrel.analysis.maintenance.kept_intervals import habits
from fleetrel.common import phrases
from fleetrel.planning.lifemodel.model import STAGES
from fleetrel.planning.policy.best_age import LIKELY, NEGLIGIBLE
from fleetrel.records.entries import Interval
from fleetrel.records.intervals import ENTERED, HABIT, PLAN, in_words
from fleetrel.records.units import factor

ADD, CHANGE, DROP, KEEP = "add", "change", "drop", "keep"
BY_PRACTICE = "as the log shows"  # in place of an interval, for a part that is often replaced early
_LIVES = ("first", "second", "later")


@dataclass(frozen=True)
class Intervals:
    """A part's intervals on some vehicles, by stage, in their unit and in days."""

    every: tuple[float | None, ...]
    every_days: tuple[float | None, ...]
    base: float | None
    source: str

    @classmethod
    def for_all_lives(cls, every: float | None, every_days: float | None, source: str) -> "Intervals":
        return cls((every,) * STAGES, (every_days,) * STAGES, None, source)

    @property
    def by_stage(self) -> list[tuple[float | None, float | None]]:
        return list(zip(self.every, self.every_days, strict=True))

    def words(self, unit: str) -> str:
        said = [in_words(every, unit, days) or "at failure" for every, days in self.by_stage]
        if len(set(said)) == 1:
            return said[0]
        if said[1] == said[2]:
            return f"first {said[0]}, later {said[1]}"
        return ", ".join(f"{life} {words}" for life, words in zip(_LIVES, said, strict=True))


@dataclass(frozen=True)
class Change:
    """For one component on one vehicle model, or on those of its vehicles that are at one depot."""

    component: str
    model: str | None
    depot: str | None
    action: str  # add, change, drop, or keep for a difference that is not worth a change
    in_force: str | None  # in words; None is "run to failure"
    recommended: str | None
    yearly_saving: float | None  # of the recommended over the one in force
    _for_safety: bool = False  # it is made to keep a least reliability, whatever it costs


@dataclass(frozen=True, eq=False)
class Decision:
    programme: Programme
    part: PartAdvice
    to_store: Intervals | None  # what an adopted plan holds for these vehicles afterwards
    change: Change | None


@dataclass(frozen=True)
class ScheduleChanges:
    verdict: str
    yearly_saving: float
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class ReviewedPlan(Plan):
    schedule: ScheduleChanges | None = field(default=None, kw_only=True)  # None while no interval is stored


def schedule_changes(database: Source, component: str | None = None, **scope: Unpack[PlanScope]) -> ScheduleChanges:
    """What `plan --adopt` would do."""
    fleet, terms = recommended.fleet_and_terms(database, scope)
    return summary(decisions(fleet, terms, component), fleet.currency)


def decisions(fleet: Fleet, terms: recommended.Terms, component: str | None = None) -> list[Decision]:
    only = fleet.component(component) if component else None
    return [
        _decide(fleet, programme, part)
        for programme in recommended.programmes(fleet, terms)
        for part in programme.parts
        if only in (None, part.history.index)
    ]


def summary(decided: Sequence[Decision], currency: str) -> ScheduleChanges:
    changes = [decision.change for decision in decided if decision.change]
    changes.sort(key=lambda change: (change.action == KEEP, -(change.yearly_saving or 0.0)))
    made = [change for change in changes if change.action != KEEP]
    saving = sum(change.yearly_saving or 0.0 for change in made)
    verdict = "The plan would change nothing in the schedule in force."
    if made:
        worth = f", worth about {phrases.about(saving, 2)} {currency} a year" if saving >= 1 else ""
        verdict = f"The plan would make {phrases.count(len(made), 'change')} to the schedule in force{worth}."
    if safety_parts := list(dict.fromkeys(change.component for change in made if change._for_safety)):
        verdict += f" The least reliability asks for a shorter interval for {phrases.listing(safety_parts)}."
    if kept := len(changes) - len(made):
        verdict += f" It keeps {phrases.count(kept, 'interval')} that it cannot clearly better."
    return ScheduleChanges(verdict, saving, tuple(changes))


def _decide(fleet: Fleet, programme: Programme, part: PartAdvice) -> Decision:
    advised = _advised(programme, part)
    in_force = _in_force(fleet, programme, part)
    habit = None if in_force else _habit(fleet, part)

    def decision(
        action: str, old: Intervals | None, new: Intervals | None, saving: float | None, unsafe: bool = False
    ) -> Decision:
        old_words = old.words(programme.unit) if old else None
        new_words = new.words(programme.unit) if new else None
        if old is None and (part.learned.practice or part.learned.inspection):
            old_words = BY_PRACTICE
        change = Change(
            part.history.component.name, programme.model, part.depot, action, old_words, new_words, saving, unsafe
        )
        stays = old if action == KEEP else new
        return Decision(programme, part, stays if stays and stays.source != ENTERED else None, change)

    if in_force is None:
        if advised:
            return decision(CHANGE if habit else ADD, habit, advised, _gain_on_practice(fleet, part))
        if habit and goes_on_as_logged(part):
            return decision(ADD, None, habit, None)
        if habit:
            return decision(DROP, habit, None, _gain_on_practice(fleet, part))
        return Decision(programme, part, None, None)

    if advised and (advised.by_stage, advised.base) == (in_force.by_stage, in_force.base or advised.base):
        return Decision(programme, part, None if in_force.source == ENTERED else advised, None)
    if advised is None and (in_force.source != PLAN or goes_on_as_logged(part)):
        # The log cannot show why a workshop or a maker wants a part changed, so only a plan's interval is dropped.
        return Decision(programme, part, None if in_force.source == ENTERED else in_force, None)
    saving, pays = _worth(fleet, part, in_force)
    other_steps = bool(advised and advised.base and in_force.base and advised.base != in_force.base)
    unsafe = _unsafe(fleet, part, in_force, advised)
    if pays or other_steps or unsafe:
        return decision(CHANGE if advised else DROP, in_force, advised, saving, unsafe)
    return decision(KEEP, in_force, advised, saving)


def _advised(programme: Programme, part: PartAdvice) -> Intervals | None:
    every = tuple(part.interval(stage) for stage in range(STAGES))
    days = tuple(part.interval_days(stage) for stage in range(STAGES))
    return Intervals(every, days, programme.base if any(every) else None, PLAN) if any(every + days) else None


def _in_force(fleet: Fleet, programme: Programme, part: PartAdvice) -> Intervals | None:
    """On the part's first vehicle, which stands for the rest."""
    depot = fleet.snapshot.vehicles[int(part.vehicles.argmax())].depot
    by_stage = [stored(fleet).of(part.history.index, programme.model, depot, stage + 1) for stage in range(STAGES)]
    given = [interval for interval in by_stage if interval]
    if not given:
        return None
    every = tuple(_in_unit(interval, programme.unit) for interval in by_stage)
    days = tuple(interval.every_days if interval else None for interval in by_stage)
    sources = {interval.source for interval in given}
    source = next((source for source in (PLAN, HABIT) if source in sources), ENTERED)
    base = next((interval.base for interval in given if interval.base), None)
    return Intervals(every, days, base, source)


def _in_unit(interval: Interval | None, unit: str) -> float | None:
    """An interval's limit on the meter. None if it has none, or one in a unit that measures something else."""
    if interval is None or not interval.every:
        return None
    every = interval.every * factor(interval.unit or unit, unit)
    return every if np.isfinite(every) else None


def _habit(fleet: Fleet, part: PartAdvice) -> Intervals | None:
    for habit in habits(fleet, part.history):
        if (habit.vehicles & part.vehicles).any():
            return Intervals.for_all_lives(habit.every, habit.every_days, HABIT)
    return None


def _gain_on_practice(fleet: Fleet, part: PartAdvice) -> float | None:
    """The yearly gain of the plan's advice over what the log shows the workshop doing."""
    if not part.lives or part.missing_costs:
        return None
    use = yearly_use(fleet, part, yearly_distance(fleet))
    return float(use @ [gain.mean() for gain in part.gains])


def _worth(fleet: Fleet, part: PartAdvice, old: Intervals) -> tuple[float | None, bool]:
    """The yearly gain of the plan's advice over `old`, and whether that is large and sure enough for a change."""
    worth = change_worth(fleet, part, old.every, old.every_days, base=old.base)
    if worth is None:
        return None, False
    return worth.expected, worth.share > NEGLIGIBLE and (worth.chance or 0) >= LIKELY


def _unsafe(fleet: Fleet, part: PartAdvice, in_force: Intervals, advised: Intervals | None) -> bool:
    """A safety part is left on for longer than the plan allows. Its cost does not matter then."""
    if not part.history.component.min_reliability or advised is None:
        return False
    rates = fleet.times.rate[part.vehicles]
    rate = float(rates[rates > 0].mean()) if (rates > 0).any() else 1.0

    def distance(every: float | None, days: float | None) -> float:
        return min(every or np.inf, (days or np.inf) * rate)

    return any(distance(*old) > distance(*new) for old, new in zip(in_force.by_stage, advised.by_stage, strict=True))
