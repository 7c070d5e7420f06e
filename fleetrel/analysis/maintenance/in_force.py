"""The schedule that `due`, `forecast` and `order` follow.

It is the stored one, if any interval is stored, and otherwise the plan as recommended today. A part with no interval
either runs to failure or goes on as the log shows. In that case `due` lists it by its habit, if it has a regular one.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.maintenance.advice import recommended
from fleetrel.analysis.maintenance.advice.recommended import stored
from fleetrel.analysis.maintenance.catch_up import CatchUp, catch_up
from fleetrel.analysis.maintenance.kept_intervals import habits
from fleetrel.analysis.maintenance.vehicle_intervals import VehicleIntervals, rules_of, stored_intervals
from fleetrel.common.arrays import Bools
from fleetrel.history.components import History
from fleetrel.planning.lifemodel.model import STAGES
from fleetrel.planning.lifemodel.slots import Slots, States, states_of
from fleetrel.planning.policy.schedule_rules import Rules


def scheduled(fleet: Fleet) -> set[int]:
    """The ids of the components that have a stored interval, or a least reliability that may give them one."""
    components = fleet.snapshot.components
    safety_parts = {component.id for component in components if component.min_reliability}
    return safety_parts | {components[interval.component].id for interval in stored(fleet).intervals}


def goes_on_as_logged(part: recommended.PartAdvice) -> bool:
    """The plan gives no reason to stop replacing this part early: it says so, or cannot price it."""
    return bool(part.keep_practice or part.missing_costs)


def _advised(part: recommended.PartAdvice) -> bool:
    return any(part.multiples)


@dataclass(frozen=True, eq=False)
class Timetable:
    """The schedule of one fleet. `terms` shape the recommended plan, so they matter only while none is stored."""

    fleet: Fleet
    terms: recommended.Terms

    @cached_property
    def catch_up(self) -> CatchUp:
        return self.fleet.remember(("catch-up", self.fleet.law), lambda: catch_up(self.fleet, stored(self.fleet)))

    def plans(self, history: History) -> bool:
        """Whether the part can be due on any vehicle. This is quick, as real logs have thousands that cannot."""
        if stored(self.fleet).of_component(history.index) or habits(self.fleet, history):
            return True
        return not stored(self.fleet).intervals and any(_advised(part) for _, part in self._recommended[history])

    def rules(self, history: History, slots: Slots, states: States, with_habits: bool) -> Rules:
        intervals = self._intervals(history)
        if with_habits and intervals.as_logged.any():
            for habit in habits(self.fleet, history):
                vehicles = habit.vehicles & intervals.as_logged
                intervals.give(vehicles, slice(None), habit.every, habit.every_days)
        rules = rules_of(self.fleet, history, slots, states, intervals)
        return replace(rules, wait=self.catch_up.wait(history, slots, rules))

    def as_logged(self, history: History) -> Bools:
        """The vehicles on which the part has no interval, and goes on being replaced early."""
        return self._intervals(history).as_logged

    @property
    def plan_has_intervals(self) -> bool:
        return any(_advised(part) for parts in self._recommended.values() for _, part in parts)

    def _intervals(self, history: History) -> VehicleIntervals:
        in_force = stored(self.fleet)
        intervals = stored_intervals(self.fleet, history, in_force)
        if not in_force.intervals:
            for programme, part in self._recommended[history]:
                if not _advised(part):
                    continue
                for stage in range(STAGES):
                    intervals.give(
                        part.vehicles, stage, part.interval(stage), part.interval_days(stage), programme.base
                    )
        (learned,) = life_models.learned_briefly(self.fleet, [history])
        if learned.practice or learned.inspection:
            intervals.as_logged[:] = history.members & ~intervals.given
            if in_force.adopted and intervals.as_logged.any():
                intervals.as_logged[self._dropped(history)] = False
        return intervals

    def _dropped(self, history: History) -> Bools:
        """The vehicles on which an adopted plan has ended the early replacement of this part."""
        vehicles = np.zeros(len(self.fleet.selected), dtype=bool)
        adopted_models = {interval.model for interval in stored(self.fleet).adopted}
        for programme, part in self._recommended[history]:
            if programme.model in adopted_models and not _advised(part) and not goes_on_as_logged(part):
                vehicles |= part.vehicles
        return vehicles

    @cached_property
    def _recommended(self) -> dict[History, list[tuple[recommended.Programme, recommended.PartAdvice]]]:
        parts = defaultdict(list)
        for programme in recommended.programmes(self.fleet, self.terms):
            for part in programme.parts:
                parts[part.history].append((programme, part))
        return parts

    def for_forecast(self, history: History, slots: Slots) -> Rules | None:
        (learned,) = life_models.learned(self.fleet, [history])
        rules = self.rules(history, slots, states_of(slots, learned.life_model, learned.practice), with_habits=False)
        if not stored(self.fleet).intervals:
            # The forecast is then that of the plan as recommended, which ends the habits that it does not keep.
            kept = np.zeros(len(self.fleet.selected), dtype=bool)
            for _, part in self._recommended[history]:
                if goes_on_as_logged(part):
                    kept |= part.vehicles
            rules = replace(rules, as_logged=rules.as_logged & kept[slots.vehicle])
        return None if len(slots) and rules.as_logged.all() else rules


def rules_in_force(fleet: Fleet, terms: recommended.Terms) -> Callable[[History, Slots], Rules | None]:
    """For a forecast: the rules of a component's slots, or None where all of them go on as the log shows."""
    return Timetable(fleet, terms).for_forecast
