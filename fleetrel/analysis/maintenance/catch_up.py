"""Phasing in the work that was already overdue when a plan was adopted.

The jobs that are still undone form one queue for the whole fleet, laid out in weeks from the as-of date. Safety
parts come first. The rest go by the loss that an hour of labour averts: the chance of a failure in the next month,
times what a failure costs more than a planned replacement, over the job's hours.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.job_costs import costs
from fleetrel.analysis.maintenance.vehicle_intervals import present_stage, rules_of, stored_intervals
from fleetrel.common.arrays import Floats, Ints
from fleetrel.common.dates import MONTH, to_day
from fleetrel.history.components import History
from fleetrel.planning.lifemodel.slots import Slots, risk, states_of
from fleetrel.planning.policy.schedule_rules import Rules, catch_up_weeks
from fleetrel.records.intervals import InForce

USUAL_JOB_HOURS = 1.0  # for a job whose hours are not known


@dataclass(frozen=True, eq=False)
class CatchUp:
    jobs: int = 0
    hours: float = 0.0
    weeks: int = 0
    unknown_hours: tuple[str, ...] = ()  # the components whose jobs are taken at USUAL_JOB_HOURS
    days: dict[History, Floats] = field(default_factory=dict)  # (vehicles, positions): until each job's week

    def wait(self, history: History, slots: Slots, rules: Rules) -> Floats:
        """By slot. The new parts of a vehicle that a scenario copies wait for nothing."""
        if history not in self.days:
            return np.zeros(len(slots))
        return np.where(rules.overdue, self.days[history][slots.vehicle, slots.position], 0.0)


@dataclass(frozen=True, eq=False)
class _Backlog:
    """One component's overdue parts."""

    history: History
    vehicle: Ints
    position: Ints
    job_hours: float | None
    loss: Floats  # that a month's delay is expected to cost


def catch_up(fleet: Fleet, in_force: InForce, hours_per_week: float | None = None) -> CatchUp:
    """At the pace that was stored with the plan, unless another is given."""
    whole = replace(fleet, selected=np.ones_like(fleet.selected))
    components = sorted({interval.component for interval in in_force.adopted})
    backlogs = [_backlog(whole, history, in_force) for place in components for history in whole.histories(place)]
    backlogs = [backlog for backlog in backlogs if len(backlog.loss)]
    if not backlogs:
        return CatchUp()
    sizes = [len(backlog.loss) for backlog in backlogs]
    hours = np.repeat([backlog.job_hours or USUAL_JOB_HOURS for backlog in backlogs], sizes)
    safety = np.repeat([bool(backlog.history.component.min_reliability) for backlog in backlogs], sizes)
    loss = np.concatenate([backlog.loss for backlog in backlogs])
    queue = np.lexsort((-loss / hours, ~safety))
    week = np.empty(len(queue))
    week[queue] = catch_up_weeks(hours[queue], hours_per_week or in_force.hours_per_week or np.inf)

    days: dict[History, Floats] = {}
    for backlog, weeks in zip(backlogs, np.split(week, np.cumsum(sizes)[:-1]), strict=True):
        days[backlog.history] = np.zeros((len(fleet.selected), len(backlog.history.lives.positions)))
        days[backlog.history][backlog.vehicle, backlog.position] = 7 * weeks
    unknown = dict.fromkeys(backlog.history.component.name for backlog in backlogs if not backlog.job_hours)
    return CatchUp(len(queue), float(hours.sum()), int(week.max()) + 1, tuple(unknown), days)


def _backlog(fleet: Fleet, history: History, in_force: InForce) -> _Backlog:
    (learned,), job = life_models.learned(fleet, [history]), costs(fleet, history)
    slots, intervals = life_models.in_service(fleet, history), stored_intervals(fleet, history, in_force)
    states = states_of(slots, learned.life_model, learned.practice)
    rules = rules_of(fleet, history, slots, states, intervals)
    # Work that has come due since the adoption is not put off: it is simply overdue.
    since = np.maximum(to_day(fleet.as_of) - intervals.adopted_day[slots.vehicle, present_stage(states)], 0)
    behind = (rules.due_total < rules.total - rules.rate * since - 1e-6) | (rules.due_day < -since)
    extra_cost = max((job.failure or 0.0) - (job.preventive or 0.0), 1e-6)
    loss = risk(states, learned.life_model, slots.rate * MONTH) * extra_cost
    return _Backlog(history, slots.vehicle[behind], slots.position[behind], job.labor_hours, loss[behind])
