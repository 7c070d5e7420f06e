"""One component's intervals on each vehicle, and from them, when each of its parts is due."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.arrays import Bools, Floats, ratio
from fleetrel.common.dates import to_day
from fleetrel.history.components import History
from fleetrel.history.lives import RUNNING
from fleetrel.planning.lifemodel.component_log import CALENDAR
from fleetrel.planning.lifemodel.model import STAGES
from fleetrel.planning.lifemodel.slots import Slots, States
from fleetrel.planning.policy.schedule_rules import Rules, total_when_due
from fleetrel.records.intervals import PLAN, InForce
from fleetrel.records.units import factor


@dataclass(frozen=True, eq=False)
class VehicleIntervals:
    """Arrays are (vehicles, stages), in each vehicle's own unit or in days. Infinity is "none"."""

    every: Floats
    every_days: Floats
    base: Floats  # 0 outside the steps
    adopted_day: Floats  # NaN unless it came from a plan
    as_logged: Bools  # (vehicles,)

    @classmethod
    def none(cls, vehicles: int) -> Self:
        shape = (vehicles, STAGES)
        return cls(
            every=np.full(shape, np.inf),
            every_days=np.full(shape, np.inf),
            base=np.zeros(shape),
            adopted_day=np.full(shape, np.nan),
            as_logged=np.zeros(vehicles, dtype=bool),
        )

    def give(
        self, vehicles: Any, stage: int | slice, every: float | None, days: float | None, base: float | None = None
    ) -> None:
        self.every[vehicles, stage] = every or np.inf
        self.every_days[vehicles, stage] = days or np.inf
        self.base[vehicles, stage] = base if base and every else 0.0

    @property
    def given(self) -> Bools:
        """By vehicle: some life of the part has an interval."""
        return np.asarray(np.isfinite(np.minimum(self.every, self.every_days)).any(axis=1))


def stored_intervals(fleet: Fleet, history: History, in_force: InForce) -> VehicleIntervals:
    intervals = VehicleIntervals.none(len(fleet.selected))
    if not in_force.of_component(history.index):
        return intervals
    for (model, depot, unit), vehicles in _alike(fleet).items():
        for stage in range(STAGES):
            if interval := in_force.of(history.index, model, depot, stage + 1):
                to_meter = factor(interval.unit or unit, unit)
                every = interval.every * to_meter if interval.every and np.isfinite(to_meter) else None
                intervals.give(vehicles, stage, every, interval.every_days, interval.base and interval.base * to_meter)
                if interval.source == PLAN:
                    intervals.adopted_day[vehicles, stage] = to_day(interval.date)
    return intervals


def _alike(fleet: Fleet) -> dict[tuple[str | None, str | None, str], list[int]]:
    """The vehicles of each model, depot and unit."""

    def group() -> dict[tuple[str | None, str | None, str], list[int]]:
        groups = defaultdict(list)
        for place, vehicle in enumerate(fleet.snapshot.vehicles):
            groups[vehicle.model, vehicle.depot, vehicle.unit].append(place)
        return groups

    return fleet.remember("vehicles alike", group)


@dataclass(frozen=True, eq=False)
class Ages:
    """By slot, in the vehicle's own unit. A part of unknown age is given its expected age."""

    total: Floats  # the vehicle's meter now; NaN with no odometer at all
    rate: Floats
    by_meter: Floats
    in_days: Floats


def ages(fleet: Fleet, history: History, slots: Slots, states: States) -> Ages:
    """`slots` are on the part's own clock. The other clock comes from the dates and odometers in its log."""
    lives, times, vehicle = history.lives, fleet.times, slots.vehicle
    running = np.flatnonzero(lives.ending == RUNNING)
    slot_keys = lives.vehicle[running] * len(lives.positions) + lives.position[running]
    life = running[np.searchsorted(slot_keys, vehicle * len(lives.positions) + slots.position)]
    # A vehicle that a scenario adds has the number of the one that it copies, but has run nothing.
    unused = (slots.total == 0) & slots.age_known
    age, scale = states.mean(states.age), history.scale[vehicle]

    if life_models.learned_briefly(fleet, [history])[0].clock == CALENDAR:
        total, rate = np.where(unused, 0.0, times.now[vehicle]), np.nan_to_num(times.rate[vehicle])
        watched = np.where(unused, 0.0, np.nan_to_num(total - lives.start[life] / scale))
        return Ages(total, rate, np.where(slots.age_known, watched, np.maximum(watched, age * rate)), age)

    total, rate = np.where(np.isnan(times.now[vehicle]), np.nan, slots.total / scale), slots.rate / scale
    in_service = fleet.remember("in service", lambda: np.array([to_day(v.in_service) for v in fleet.snapshot.vehicles]))
    fitted_day = np.where(lives.order[life] > 1, lives.start_day[life], in_service[vehicle])
    dated = np.isfinite(fitted_day) & ((lives.order[life] > 1) | slots.age_known)
    in_days = np.where(dated, to_day(fleet.as_of) - fitted_day, ratio(age / scale, times.rate[vehicle], 0.0))
    return Ages(total, rate, age / scale, np.where(unused, 0.0, in_days))


def present_stage(states: States) -> Any:
    """By slot. Where the part's age is unknown, so is its life number, and the expected one is taken."""
    return np.round(states.mean((states.group % STAGES).astype(float))).astype(np.intp)


def rules_of(fleet: Fleet, history: History, slots: Slots, states: States, intervals: VehicleIntervals) -> Rules:
    age, present = ages(fleet, history, slots, states), (slots.vehicle, present_stage(states))
    total = np.nan_to_num(age.total)
    due_total = total_when_due(total - age.by_meter, intervals.every[present], intervals.base[present])
    return Rules(
        total=total,
        rate=age.rate,
        every=intervals.every[slots.vehicle],
        base=intervals.base[slots.vehicle],
        every_days=intervals.every_days[slots.vehicle],
        # With no odometer at all, nothing can be said to be due by it.
        due_total=np.where(np.isnan(age.total), np.inf, due_total),
        due_day=intervals.every_days[present] - age.in_days,
        wait=np.zeros(len(slots)),
        as_logged=intervals.as_logged[slots.vehicle],
    )
