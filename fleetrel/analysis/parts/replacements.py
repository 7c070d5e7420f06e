"""The replacements to expect of each component. What the fleet knows is put to `planning.demand` as a question."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.job_costs import costs
from fleetrel.analysis.fleet.workers import each
from fleetrel.analysis.maintenance import in_force
from fleetrel.analysis.maintenance.late_routine import late_routine
from fleetrel.analysis.parts.recent_demand import RecentDemand, recent_demand
from fleetrel.analysis.parts.scenario import Scenario, Service, service
from fleetrel.common.arrays import Floats, Ints, rank_in_run, ratio, starts
from fleetrel.history import usage
from fleetrel.history.components import History
from fleetrel.planning.demand.blend import Intervals, Question, look_ahead, widened
from fleetrel.planning.demand.by_renewal import Demand, UsageSd, vehicle_variance
from fleetrel.planning.demand.evidence import AgeSays
from fleetrel.planning.demand.periods import Ahead, Periods
from fleetrel.planning.demand.seasons import Season
from fleetrel.planning.demand.trials import age_says
from fleetrel.planning.lifemodel.learning import Learned
from fleetrel.planning.lifemodel.slots import Slots
from fleetrel.planning.policy.schedule_rules import Rules
from fleetrel.records.entries import Component

RulesFor = Callable[[History, Slots], Rules | None]


@dataclass(frozen=True, eq=False)
class Case:
    """One component on the vehicles with one kind of meter, in one scenario. Distances are on the component's clock."""

    fleet: Fleet
    history: History
    recent: RecentDemand
    scenario: Scenario
    service: Service
    periods: Periods

    def daily_distance(self) -> Floats:
        """By vehicle of the `service`; 0 for one that does not carry the component."""
        like = self.service.like
        if self.recent.exposure.by_calendar:
            return self.history.members[like].astype(float)
        daily = self.service.rate * self.history.scale[like] * self.scenario.usage
        return np.where(self.history.members[like], daily, 0.0)

    def fleet_distance(self) -> Floats:
        """By period: what those vehicles can be expected to run."""
        days = self.service.days_within(self.recent.exposure.season, self.periods)
        return np.asarray((self.service.presence * self.daily_distance()) @ days)

    def distance_watched(self) -> float:
        """By all the vehicles that carry the component, chosen or not. Only the lives hold what has no date."""
        if self.recent.rate is not None:
            return float(self.recent.exposure.by_month.sum())
        lives = self.history.lives
        return float(lives.observed.clip(min=0).sum()) / len(lives.positions)

    def daily_rate(self) -> Floats:
        """By vehicle: its replacements in a day at the smoothed rate, out of season."""
        assert self.recent.rate is not None
        return self.recent.rate.by_group[self.groups()] * self.daily_distance()

    def groups(self) -> Ints:
        return self.recent.exposure.groups.of_vehicle[self.service.like]

    def usage_sd(self) -> UsageSd:
        if not self.recent.exposure.metered:
            return UsageSd()
        times, scale = self.fleet.times, self.history.scale
        return self.fleet.remember(
            ("usage sd", self.history.unit),
            lambda: UsageSd(*usage.variability(times.curves, times.rate, np.isfinite(scale), scale)),
        )

    def bunching(self) -> float:
        """The largest of the three signs of it: in the months' counts, in one visit, and at one odometer."""
        job = costs(self.fleet, self.history)
        return max(self.recent.bunching, job.bunching, job.repeats)

    def ahead(self, slots: Slots, season: Season) -> Ahead:
        days = self.service.days(season, self.periods)
        return Ahead(self.periods, days[slots.vehicle], self.service.presence[slots.vehicle])


@dataclass(frozen=True, eq=False)
class Expectation:
    case: Case
    demand: Demand
    by_rate: Demand | None  # what the smoothed rate alone expects, of the present practice
    question: Question | None  # None for a rare part, which has no life model


def expectations(fleet: Fleet, periods: Callable[[Component], Periods], scenario: Scenario) -> list[Expectation]:
    """For every history on the chosen vehicles, in the order of the components."""
    in_service, fleet_demand = service(fleet, scenario), recent_demand(fleet)
    cases = [
        Case(fleet, history, fleet_demand.of(history), scenario, in_service, periods(history.component))
        for history in life_models.known_histories(fleet)
    ]
    rules_for, scheduled = None, set()
    if scenario.policy == "plan":
        rules_for, scheduled = in_force.rules_in_force(fleet, scenario.terms), in_force.scheduled(fleet)
    modelled = [case for case in cases if not case.recent.rare or case.history.component.id in scheduled]
    questions = [_question(case, rules_for) for case in modelled]
    answers = each(fleet.executor, look_ahead, questions, "Components forecast")
    by_case = {
        case: Expectation(case, answer, question.by_rate, question)
        for case, question, answer in zip(modelled, questions, answers, strict=True)
    }
    return [by_case.get(case) or _of_rare_part(case) for case in cases]


def _question(case: Case, rules_for: RulesFor | None) -> Question:
    recent, (learned,) = case.recent, life_models.learned(case.fleet, [case.history])
    slots = _slots(case, learned)
    run_to_failure, intervals = case.scenario.policy == "failure", None
    # A new vehicle follows the rules of the one that it copies.
    copied_slots = replace(slots, vehicle=case.service.like[slots.vehicle])
    if rules_for and (rules := rules_for(case.history, copied_slots)):
        if rules.any:
            intervals = Intervals(rules, case.ahead(slots, recent.exposure.season))
        else:
            run_to_failure = True
    elif not run_to_failure and (routine := late_routine(case.fleet, case.history, copied_slots)):
        intervals = Intervals(routine, case.ahead(slots, recent.exposure.season), by_habit=True)
    presence, brand_new, fleet_size = case.service.presence, None, len(case.fleet.selected)
    if len(presence) > fleet_size and age_says(learned) is not AgeSays.NOTHING:
        presence, brand_new = np.where(np.arange(len(presence)) < fleet_size, presence, 0), slots.vehicle >= fleet_size
    return Question(
        learned=learned,
        slots=slots,
        ahead=case.ahead(slots, recent.demand_season),
        usage_sd=case.usage_sd() if case.scenario.ranges else None,
        by_rate=_by_rate(case, presence),
        evidence=recent.evidence,
        repeats=costs(case.fleet, case.history).repeats,
        bunching=case.bunching(),
        run_to_failure=run_to_failure,
        intervals=intervals,
        brand_new=brand_new,
    )


def _slots(case: Case, learned: Learned) -> Slots:
    """The parts in service, and after them those of the vehicles to be delivered."""
    slots, like = life_models.in_service(case.fleet, case.history), case.service.like
    new_vehicles = np.arange(len(case.fleet.selected), len(like))
    if len(new_vehicles):
        # Slots are sorted by vehicle, so those to copy are a run of rows for each new one.
        first, last = (np.searchsorted(slots.vehicle, like[new_vehicles], side) for side in ("left", "right"))
        vehicle = np.repeat(new_vehicles, last - first)
        copied = slots.take(np.repeat(first, last - first) + rank_in_run(starts(vehicle)))
        slots = Slots.joined([slots, Slots.of_new_vehicles(copied, vehicle, copied.rate, learned.life_model)])
    return replace(slots, rate=case.daily_distance()[slots.vehicle])


def _by_rate(case: Case, presence: Floats) -> Demand | None:
    """The smoothed rate, times the distance to come."""
    recent = case.recent
    if recent.rate is None:
        return None
    by_vehicle = case.daily_rate()[:, None] * case.service.days_within(recent.demand_season, case.periods)
    mean = presence @ by_vehicle
    of_vehicles = vehicle_variance(by_vehicle, by_vehicle, presence, case.usage_sd())
    return Demand(
        mean=mean,
        breakdowns=(presence * recent.breakdown_share[case.groups()]) @ by_vehicle,
        chance_variance=mean,
        parameter_variance=ratio(mean**2, recent.rate.events, 0) + of_vehicles,
    )


def _of_rare_part(case: Case) -> Expectation:
    by_rate = forecast = _by_rate(case, case.service.presence)
    assert forecast is not None
    if case.scenario.policy == "failure":
        forecast = replace(forecast, mean=forecast.breakdowns, chance_variance=forecast.breakdowns)
    forecast = widened(forecast, case.bunching(), case.recent.evidence.drift * forecast.mean, case.periods)
    return Expectation(case, forecast, by_rate, None)
