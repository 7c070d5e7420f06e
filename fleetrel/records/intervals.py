"""Which of the stored service intervals are in force. This loads no array library, so that `log` can ask."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import product

from fleetrel.common import phrases
from fleetrel.records import names
from fleetrel.records.entries import Component, Interval

# An interval's source.
PLAN, HABIT, ENTERED = "plan", "habit", "entered"
LAST_LIFE_NUMBER = 3  # stands for the third life and all later ones

Target = tuple[str, str, int]  # a model, a depot and a life number; empty or 0 for all


@lru_cache(maxsize=4096)
def target(model: str | None, depot: str | None, life_number: float | None) -> Target:
    return names.key(model or ""), names.key(depot or ""), int(life_number or 0)


def target_of(interval: Interval) -> Target:
    return target(interval.model, interval.depot, interval.life_number)


def covers(wide: Target, narrow: Target) -> bool:
    return all(not said or said == other for said, other in zip(wide, narrow, strict=True))


class InForce:
    """The newest interval for each component and target, without those that were ended."""

    def __init__(self, records: Iterable[Interval]) -> None:
        self._by_component: dict[int, dict[Target, Interval]] = defaultdict(dict)
        for record in sorted(records, key=_age):
            intervals = self._by_component[record.component]
            whom = target_of(record)
            intervals.pop(whom, None)
            if record.every or record.every_days:
                intervals[whom] = record
        every = (interval for intervals in self._by_component.values() for interval in intervals.values())
        self.intervals = sorted(every, key=_age)
        self.adopted = [interval for interval in self.intervals if interval.source == PLAN]
        self._bases = {names.key(interval.model or ""): interval.base for interval in self.adopted if interval.base}

    def of_component(self, component: int) -> dict[Target, Interval]:
        return self._by_component.get(component, {})

    def of(self, component: int, model: str | None, depot: str | None, life_number: int) -> Interval | None:
        """The interval for one part on one vehicle. A model's wins over a depot's, and both over the fleet's."""
        intervals = self.of_component(component)
        if not intervals:
            return None
        model_key, depot_key, life = target(model, depot, min(life_number, LAST_LIFE_NUMBER))
        for whom in product((model_key, ""), (depot_key, ""), (life, 0)):
            interval = intervals.get(whom)
            # A plan is adopted for each model, so there an empty model means the vehicles that have none.
            if interval and (interval.source not in (PLAN, HABIT) or whom[0] == model_key):
                return interval
        return None

    def base(self, model: str | None) -> float | None:
        """The base interval with which a vehicle model's plan was adopted."""
        return self._bases.get(names.key(model or ""))

    @property
    def visit_cost(self) -> float | None:
        """The visit cost of the last adoption."""
        return float(self.adopted[-1].visit_cost or 0) if self.adopted else None

    @property
    def hours_per_week(self) -> float | None:
        """The labour that the last adoption allows for catching up."""
        return self.adopted[-1].hours_per_week if self.adopted else None


def _age(record: Interval) -> tuple[date, int]:
    return record.date or date.min, record.origin_id


def in_words(every: float | None, unit: str | None, every_days: float | None) -> str:
    """Such as "10,000 km or 365 days"."""
    limits = []
    if every:
        limits.append(f"{phrases.exact(every)} {unit}")
    if every_days:
        limits.append(phrases.count(every_days, "day"))
    return " or ".join(limits)


def ending(interval: Interval, day: date) -> Interval:
    """The record that ends an interval on `day`."""
    return replace(
        interval, date=day, every=None, unit=None, every_days=None, base=None, visit_cost=None, hours_per_week=None
    )


@dataclass(frozen=True)
class Adoption:
    """A plan's intervals, to take the place of all that earlier plans gave some components on some models."""

    components: tuple[Component, ...]  # which an interval's `component` indexes
    day: date
    intervals: tuple[Interval, ...]
    replaces: frozenset[tuple[int, str]]  # a component's place, and a model's key

    def records(self, in_force: InForce) -> list[Interval]:
        """What has to be stored. An interval that stays as it is keeps its record and its date."""
        wanted = {(interval.component, target_of(interval)): interval for interval in self.intervals}
        records = []
        for old in in_force.intervals:
            whom = target_of(old)
            new = wanted.get((old.component, whom))
            if new and replace(new, reference=old.reference, origin_id=old.origin_id, date=old.date) == old:
                del wanted[old.component, whom]
            elif not new and old.source in (PLAN, HABIT) and (old.component, whom[0]) in self.replaces:
                records.append(ending(old, self.day))
        return [*records, *wanted.values()]
