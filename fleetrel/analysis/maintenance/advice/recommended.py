"""Each vehicle model's preventive schedule, which `plan` shows and `due` and `forecast` follow."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.job_costs import Costs
from fleetrel.analysis.maintenance.advice.plan_lives import Life, Subject, TrialCosts, subjects
from fleetrel.common.arrays import Bools, Floats, Ints, totals
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.history.lives import RUNNING
from fleetrel.planning.lifemodel.learning import Learned
from fleetrel.planning.lifemodel.model import STAGES, stage_of
from fleetrel.planning.policy import steps
from fleetrel.planning.policy.best_age import LIKELY, NEGLIGIBLE
from fleetrel.records.entries import Interval
from fleetrel.records.intervals import PLAN, InForce

METHODS = ("optimal", "textbook")
MOST_STEPS_PER_LIFE = 1000
WORTH_OF_FEWER_STEPS = 0.005  # of the cost. With free visits, the shortest base would always win by a hair
_NONE = (0,) * STAGES


class PlanScope(Scope, total=False):
    """The keyword arguments of every analysis that shows or follows the plan."""

    method: str
    visit_cost: float | None
    base: float | None


@dataclass(frozen=True)
class Terms:
    method: str = "optimal"
    visit_cost: float = 0.0
    base: float | None = None
    trial_costs: TrialCosts | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise FleetrelError(f'There is no method "{self.method}". Choose from: {", ".join(METHODS)}.')
        tried = self.trial_costs[1:] if self.trial_costs else ()
        if not all(0 <= cost < 1e12 for cost in (self.visit_cost, *tried) if cost is not None):
            remedy = Message("Check ", Input("visit_cost"), " and any other that you gave.")
            raise FleetrelError(Note("bad-cost", "A cost must be a number from 0 up.", remedy))
        if self.base is not None and not 0 < self.base < 1e12:
            remedy = Message("Give ", Input("base"), " the service interval, such as 15000.")
            raise FleetrelError(Note("bad-base", f"The base interval cannot be {self.base:g}.", remedy))


def stored(fleet: Fleet) -> InForce:
    return fleet.remember("intervals in force", lambda: InForce(fleet.snapshot.intervals))


def fleet_and_terms(source: Source, scope: PlanScope) -> tuple[Fleet, Terms]:
    """With no visit cost given, that of the adopted plan serves. Until a plan is adopted, visits are free."""
    rest = scope.copy()
    method, visit_cost, base = rest.pop("method", "optimal"), rest.pop("visit_cost", None), rest.pop("base", None)
    fleet_scope: Scope = rest
    fleet = load_fleet(source, **fleet_scope)
    if visit_cost is None:
        visit_cost = stored(fleet).visit_cost or 0.0
    return fleet, Terms(method, visit_cost, base)


@dataclass(frozen=True, eq=False)
class PartAdvice:
    """The advice for one component on one vehicle model: at one depot where its lives differ by depot, else at all."""

    subject: Subject
    depot: str | None
    vehicles: Bools  # those in service that it is for
    weights: Floats  # by stage: such parts on the model's average vehicle
    lives: tuple[Life, ...]  # by stage, then all together; empty when nothing has failed
    keep_practice: bool  # the workshop should go on as it does, outside the plan
    base: float | None = None  # one day, for a part that goes by the calendar
    multiples: tuple[int, ...] = _NONE  # by stage; 0 is "not replaced early"

    @property
    def history(self) -> History:
        return self.subject.history

    @property
    def learned(self) -> Learned:
        return self.subject.learned

    @property
    def costs(self) -> Costs:
        return self.subject.costs

    @property
    def missing_costs(self) -> list[str]:
        """The names of the component's fields that the plan lacks."""
        return [f"{name}_cost" for name in ("failure", "preventive") if getattr(self.costs, name) is None]

    def interval(self, stage: int) -> float | None:
        """By the meter."""
        return None if self.subject.by_calendar else self.multiples[stage] * (self.base or 0) or None

    def interval_days(self, stage: int) -> float | None:
        return float(self.multiples[stage]) or None if self.subject.by_calendar else None

    @cached_property
    def advised_rates(self) -> list[Floats]:
        """By stage: one part's cost per unit of its clock when the advice is followed, by draw."""
        if self.keep_practice:
            return [life.present for life in self.lives[:STAGES]]
        return [life.in_steps(self.base, k) for life, k in zip(self.lives, self.multiples, strict=False)]

    @cached_property
    def gains(self) -> list[Floats]:
        """By stage: what the advice takes off the present cost. None is claimed on a habit that cannot be priced."""
        by_stage = zip(self.lives, self.advised_rates, strict=False)
        gains: list[Floats] = [life.present - rates for life, rates in by_stage]
        if self.subject.unpriced_habit:
            return [np.minimum(gain, 0) for gain in gains]
        return gains


@dataclass(frozen=True, eq=False)
class Programme:
    model: str | None
    unit: str
    vehicles: Bools  # those in service, whatever their depot
    base: float | None
    pinned: bool
    parts: tuple[PartAdvice, ...]


def programmes(fleet: Fleet, terms: Terms) -> list[Programme]:
    """One for each model that has a chosen vehicle in service, the largest first."""
    codes, times = life_models.model_codes(fleet), fleet.times
    count = totals(codes, fleet.selected & times.active, int(codes.max(initial=-1)) + 1)
    groups = [(codes == code) & times.active for code in np.argsort(-count, kind="stable") if count[code]]
    # A programme covers its model at every depot, and so every component that any of those vehicles carries.
    whole_models = replace(fleet, selected=np.isin(codes, np.flatnonzero(count)))
    carried = subjects(whole_models, terms.visit_cost, terms.trial_costs)
    planned = []
    for group in groups:
        first = int(group.argmax())
        # An interval in km means nothing on an hour meter.
        its_terms = terms if times.unit[first] == times.unit[groups[0].argmax()] else replace(terms, base=None)
        key = ("programme", first, its_terms, fleet.law)
        planned.append(fleet.remember(key, partial(_programme, fleet, group, its_terms, carried)))
    return planned


def running_parts(fleet: Fleet, history: History) -> Floats:
    """How many parts each vehicle has running: (vehicles, stages)."""

    def count() -> Floats:
        lives, size = history.lives, len(fleet.selected) * STAGES
        running = lives.ending == RUNNING
        place = lives.vehicle[running] * STAGES + stage_of(lives.order[running])
        return np.bincount(place, minlength=size).reshape(-1, STAGES).astype(np.float32)

    return fleet.remember(("running parts", history.index, history.unit), count)


def _programme(fleet: Fleet, group: Bools, terms: Terms, carried: list[Subject]) -> Programme:
    members, vehicle = np.flatnonzero(group), fleet.snapshot.vehicles[int(group.argmax())]
    in_force = stored(fleet)
    parts = [part for subject in carried for part in _parts(fleet, subject, group, members)]
    pinned_base = terms.base or in_force.base(vehicle.model)
    parts = _in_steps(parts, terms, pinned_base, vehicle.unit)
    for place, part in enumerate(parts):
        if part.subject.by_calendar:
            part = _in_days(part)
        if in_force.adopted and any(part.multiples):
            depot = fleet.snapshot.vehicles[int(part.vehicles.argmax())].depot
            adopted = [in_force.of(part.history.index, vehicle.model, depot, stage + 1) for stage in range(STAGES)]
            part = _as_adopted(part, adopted)
        if _habit_is_as_good(part, terms):
            part = replace(part, keep_practice=True, base=None, multiples=_NONE)
        parts[place] = part
    base = next((part.base for part in parts if any(part.multiples) and not part.subject.by_calendar), None)
    return Programme(vehicle.model, vehicle.unit, group, base, terms.base is not None, tuple(parts))


def _parts(fleet: Fleet, subject: Subject, group: Bools, members: Ints) -> list[PartAdvice]:
    """With no interval yet. `members` lists the vehicles of the `group`."""
    carriers = members[subject.history.members[members]]
    if not len(carriers):
        return []
    running = running_parts(fleet, subject.history)

    def part(depot: str | None, vehicles: Bools, carriers: Ints) -> PartAdvice:
        weights = running[carriers].sum(axis=0, dtype=float) / len(members)
        lives = subject.lives(int(carriers[0]))
        limited = bool(lives) and lives[-1].oldest < np.inf
        return PartAdvice(
            subject, depot, vehicles, weights, lives, keep_practice=subject.unpriced_habit and not limited
        )

    codes = life_models.depot_codes(fleet)
    if subject.learned.cohorts.depot is None or len(depots := np.unique(codes[carriers])) == 1:
        return [part(None, group, carriers)]
    by_depot = [carriers[codes[carriers] == code] for code in depots]
    return [part(fleet.snapshot.vehicles[at[0]].depot, group & (codes == codes[at[0]]), at) for at in by_depot]


def _in_steps(parts: list[PartAdvice], terms: Terms, base: float | None, unit: str) -> list[PartAdvice]:
    """The parts, with the base and the multiples of those that go by the meter."""
    jobs = {
        (place, stage): life.job
        for place, part in enumerate(parts)
        for stage, life in enumerate(part.lives[:STAGES])
        if life.job and not part.subject.by_calendar
    }
    if not jobs:
        return parts
    listed, weights = list(jobs.values()), np.array([parts[place].weights[stage] for place, stage in jobs])
    if terms.base and terms.base * MOST_STEPS_PER_LIFE < min(job.best_age for job in listed):
        sentence = f"A base interval of {terms.base:g} {unit} is far below every part's life."
        raise FleetrelError(Note("base-too-short", sentence, Message("Give ", Input("base"), " in full, as 15000.")))
    bases = np.array([base]) if base else steps.candidate_bases(listed)
    if terms.method == "textbook":
        schedule = steps.by_textbook(listed, weights, [place for place, _ in jobs], terms.visit_cost, bases)
    else:
        allowance = 0.0 if terms.visit_cost else WORTH_OF_FEWER_STEPS
        schedule = steps.optimise(listed, weights, terms.visit_cost, bases, allowance)
    chosen, stepped = dict(zip(jobs, schedule.multiples, strict=True)), list(parts)
    for place in {place for place, _ in jobs}:
        multiples = tuple(chosen.get((place, stage), 0) for stage in range(STAGES))
        stepped[place] = replace(parts[place], base=schedule.base, multiples=multiples)
    return stepped


def _in_days(part: PartAdvice) -> PartAdvice:
    """A part that goes by the calendar stays out of the steps. Its interval is its own age, to two digits."""

    def days(life: Life) -> int:
        if life.own_age is None:
            return 0
        step = 10 ** max(int(np.log10(max(life.own_age, 1))) - 1, 0)
        return max(min(round(life.own_age / step), int(min(life.oldest, 1e9) / step)) * step, 1)

    return replace(part, base=1.0, multiples=tuple(days(life) for life in part.lives[:STAGES]) or _NONE)


def _as_adopted(part: PartAdvice, adopted: list[Interval | None]) -> PartAdvice:
    """An adopted interval stays while it is nearly as good, so that the plan does not change every month."""
    multiples = list(part.multiples)
    for stage, interval in enumerate(adopted):
        life = part.lives[stage]
        if not (interval and interval.source == PLAN and part.base and multiples[stage]):
            continue
        if part.subject.by_calendar:
            kept = round(interval.every_days or 0)
        else:
            kept = round((interval.every or 0) / part.base) if interval.base == part.base else 0
        safe = (kept + 0.5) * part.base <= life.oldest
        as_good = life.in_steps(part.base, kept).mean() <= (1 + NEGLIGIBLE) * part.advised_rates[stage].mean()
        if kept and safe and as_good:
            multiples[stage] = kept
    return replace(part, multiples=tuple(multiples))


def _habit_is_as_good(part: PartAdvice, terms: Terms) -> bool:
    """The change probably does not pay. Where visits cost money, a step also gains by sharing one, and so stands."""
    if not part.subject.has_habit or part.keep_practice or part.history.component.min_reliability:
        return False
    if terms.visit_cost and any(part.multiples) and not part.subject.by_calendar:
        return False
    gain = np.asarray(sum(weight * gain for weight, gain in zip(part.weights, part.gains, strict=True)))
    return bool((gain > 0).mean() < LIKELY or gain.mean() <= 0)
