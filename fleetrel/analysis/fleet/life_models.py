"""Each component's life model and the parts that it has in service: what plans and forecasts stand on."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.workers import each
from fleetrel.common import phrases
from fleetrel.common.arrays import Bools, Floats, Ints, ratio
from fleetrel.common.dates import MONTH, to_day
from fleetrel.history.components import History
from fleetrel.history.lives import Lives
from fleetrel.life.laws import Law, law_title
from fleetrel.planning.lifemodel.component_log import CALENDAR, HALF_YEAR, MARKS, METER, ComponentLog, VehicleDates
from fleetrel.planning.lifemodel.estimation import FAILURES_TO_SHOW_WEAR
from fleetrel.planning.lifemodel.learning import Learned, as_learned, learn, learn_rate, slots_of
from fleetrel.planning.lifemodel.model import LifeModel
from fleetrel.planning.lifemodel.relabelling import Habits
from fleetrel.planning.lifemodel.slots import Slots
from fleetrel.records import names
from fleetrel.records.entries import Component
from fleetrel.records.kinds import FAILURE

T = TypeVar("T")
SELDOM_REPLACED = 0.1  # replacements to expect in a slot before its records begin


def known_histories(fleet: Fleet) -> list[History]:
    """Every history on the chosen vehicles, but for components that only records after the as-of date name."""

    def described(c: Component) -> bool:
        return c != Component(c.id, c.name, aliases=c.aliases)

    return [history for history in fleet.all_histories() if len(history.rows) or described(history.component)]


def model_codes(fleet: Fleet) -> Ints:
    """A number for each vehicle's model, in the order of their names."""
    return fleet.remember("model codes", lambda: np.unique(fleet.model_keys.astype(str), return_inverse=True)[1])


def depot_codes(fleet: Fleet) -> Ints:
    """A number for each vehicle's depot, in the order of their names."""

    def number() -> Ints:
        keys = [names.key(vehicle.depot or "") for vehicle in fleet.snapshot.vehicles]
        return np.unique(np.array(keys, dtype=str), return_inverse=True)[1]

    return fleet.remember("depot codes", number)


def component_log(fleet: Fleet, history: History) -> ComponentLog:
    """The component's lives as they were logged, in the meter's unit. Nothing is fitted for this."""
    return fleet.remember(_key("component log", fleet, history), lambda: _component_log(fleet, history))


def learned(fleet: Fleet, histories: Sequence[History]) -> list[Learned]:
    return _once_each("Life models fitted", fleet, histories, learn, lambda history: component_log(fleet, history))


def learned_briefly(fleet: Fleet, histories: Sequence[History]) -> list[Learned]:
    """Like `learned`, but a part with too few events to show wear-out gets a constant rate, which is quick."""

    def rare(history: History) -> bool:
        component = history.component
        declared = fleet.law or component.min_reliability or component.clock or component.inspected
        return len(history.rows) < FAILURES_TO_SHOW_WEAR and not declared

    def rate(history: History) -> Learned:
        return fleet.remember(_key("rate", fleet, history), lambda: learn_rate(component_log(fleet, history)))

    busy = [history for history in histories if not rare(history)]
    of_busy = dict(zip(busy, learned(fleet, busy), strict=True))
    return [of_busy.get(history) or rate(history) for history in histories]


def service_lives(fleet: Fleet, history: History) -> Learned:
    """How long the parts serve. Where "failures" are a schedule, that is its interval, so they are taken as logged."""
    (fitted,) = learned(fleet, [history])
    if not fitted.fixed_interval:
        return fitted
    log = replace(component_log(fleet, history), clock=METER)
    return fleet.remember(_key("service lives", fleet, history), lambda: learn(log, Habits()))


def life_model(fleet: Fleet, history: History) -> LifeModel | None:
    """Of the service lives; None when the component has never failed."""
    return service_lives(fleet, history).life_model


def in_service(fleet: Fleet, history: History, among: Bools | None = None, fitted: Learned | None = None) -> Slots:
    """The parts now on the chosen vehicles, or on those `among`, on the part's own clock.

    A vehicle of unknown usage counts as parked. `fitted` is what `learned_briefly` gave, if that was used.
    """
    fitted = fitted or learned(fleet, [history])[0]
    chosen = fleet.selected if among is None else among
    log = as_learned(component_log(fleet, history), fitted)
    if fitted.clock == CALENDAR:
        log = replace(log, rate=(fleet.times.presence > 0).astype(float))
    return slots_of(log, fitted, chosen & fleet.times.active)


def meter_per_clock(fleet: Fleet, history: History, fitted: Learned, vehicles: Bools) -> float:
    """From the part's clock to the history's unit: 1, or for a calendar part the vehicles' mean use per day."""
    if fitted.clock != CALENDAR:
        return 1.0
    pace = component_log(fleet, history).pace
    used = history.members & (pace > 0)
    return float(pace[used & vehicles if (used & vehicles).any() else used].mean())


def typical_law(fleet: Fleet, history: History, stage: int) -> Law:
    """The service life of the parts to come on the chosen vehicles, in the history's unit. They must have a model."""
    fitted = service_lives(fleet, history)
    assert fitted.life_model is not None
    chosen = history.members & fleet.selected
    law = fitted.life_model.law(np.unique(fitted.cohorts.vehicle_class[chosen]), stage)
    return law.scaled(meter_per_clock(fleet, history, fitted, chosen))


def describe(life_model: LifeModel) -> str:
    failures = phrases.count(life_model.all_failures, "failure")
    return (
        f"constant rate from {failures}"
        if life_model.constant
        else f"{law_title(life_model.family.name)} law from {failures}"
    )


def no_failure(fleet: Fleet, history: History) -> str:
    """Why a component has no life model."""
    if not (fleet.snapshot.events.kind[history.rows] == FAILURE).any():
        return "no failure yet"
    if learned_briefly(fleet, [history])[0].fixed_interval:
        return "no failure but for its scheduled changes"
    return "no failure after a known distance"


def _key(what: str, fleet: Fleet, history: History) -> tuple[Any, ...]:
    return what, history.component.id, history.unit, fleet.law


def _once_each(
    what: str, fleet: Fleet, histories: Sequence[History], work: Callable[[Any], T], task: Callable[[History], Any]
) -> list[T]:
    done: dict[Any, T] = fleet.remember(what, dict)
    if todo := [history for history in histories if _key(what, fleet, history) not in done]:
        results = each(fleet.executor, work, [task(history) for history in todo], what)
        done.update((_key(what, fleet, history), result) for history, result in zip(todo, results, strict=True))
    return [done[_key(what, fleet, history)] for history in histories]


def _component_log(fleet: Fleet, history: History) -> ComponentLog:
    lives, times, component, events = history.lives, fleet.times, history.component, fleet.snapshot.events
    totals = fleet.remember("marks", lambda: _totals_at_marks(fleet)) * history.scale
    # A log with few readings last sees a vehicle at a job. Without its good running since, lives would look short.
    so_far = np.fmax(lives.life, totals[0, lives.vehicle] - lives.start)
    running = (lives.event < 0) & times.active[lives.vehicle]

    watched = lives.vehicle[lives.observed > 0]
    model, models = _renumbered(model_codes(fleet), watched)
    depot, depots = _renumbered(depot_codes(fleet), watched)
    # A part comes from the supplier named on the event that fitted it: the one that ended the life before.
    supplier = np.zeros(len(lives), dtype=np.intp)
    refitted = np.flatnonzero(lives.order > 1)
    supplier[refitted] = events.supplier[lives.event[refitted - 1]]
    pace, dates = fleet.remember("vehicle dates", lambda: _pace_and_dates(fleet))
    return ComponentLog(
        lives=_with_likely_originals(replace(lives, life=np.where(running, so_far, lives.life)), times.metered),
        supplier=supplier,
        vehicle_model=model,
        vehicle_models=models,
        depot=depot,
        depots=depots,
        members=history.members,
        metered=times.metered,
        start=times.start * history.scale,
        totals=totals,
        now=times.now * history.scale,
        rate=np.nan_to_num(times.rate * history.scale),
        pace=pace * history.scale,
        dates=dates,
        today=to_day(fleet.as_of),
        law=fleet.law,
        clock=METER if history.unit == "days" else component.clock,
        inspected=component.inspected,
        logged_as_planned=_logged_as_planned(fleet, history),
    )


def _with_likely_originals(lives: Lives, metered: Bools) -> Lives:
    """A part of unknown age is taken as the original where, at the log's own rate, it very probably is.

    It then enters observation at its vehicle's age. Otherwise a long-lived part, whose logged failures are nearly all
    first ones, could never show that it wears out.
    """
    rate = ratio((lives.event >= 0).sum() + 1, lives.observed.clip(min=0).sum(), np.nan)
    original = ~lives.age_known & metered[lives.vehicle] & (rate * lives.start < SELDOM_REPLACED)
    if not original.any():
        return lives
    unwatched = np.where(original, lives.start, 0.0)
    return replace(
        lives,
        start=lives.start - unwatched,
        entry=lives.entry + unwatched,
        life=lives.life + unwatched,
        age_known=lives.age_known | original,
    )


def _renumbered(codes: Ints, watched: Ints) -> tuple[Ints, int]:
    """A number for each code that a `watched` vehicle has, and a last one for all the rest; and how many that makes."""
    seen = np.bincount(codes[watched], minlength=codes.max() + 1) > 0
    return np.where(seen, seen.cumsum() - 1, seen.sum())[codes], int(seen.sum()) + 1


def _totals_at_marks(fleet: Fleet) -> Floats:
    today = to_day(fleet.as_of)
    return np.array([fleet.times.watched_total(today - mark * HALF_YEAR) for mark in range(MARKS)])


def _pace_and_dates(fleet: Fleet) -> tuple[Floats, VehicleDates]:
    """With no in-service date, the vehicle's pace leads back from its first record to a total of 0."""
    times = fleet.times
    (first_day, last_day), (first_total, last_total) = times.curves.span, times.curves.ends(times.curves.total)
    pace = ratio(last_total - first_total, np.where(last_day - first_day >= MONTH, last_day - first_day, 0))
    pace = np.where(pace > 0, pace, times.rate)
    in_service = np.array([to_day(vehicle.in_service) for vehicle in fleet.snapshot.vehicles])
    by_pace = first_day - ratio(first_total, pace, 0.0)
    born = np.where(np.isnan(in_service), by_pace, np.fmin(in_service, first_day))
    first = np.where(times.start > 0, np.fmax(first_day, born), born)
    last = np.fmax(np.where(times.active, times.watched_day, np.nan), last_day)
    return pace, VehicleDates(born, first, np.fmin(np.fmax(last, first), to_day(fleet.as_of)))


def _logged_as_planned(fleet: Fleet, history: History) -> bool:
    """Nothing in the fleet is logged as planned, and this part's jobs cost far nearer a planned one than a failure."""
    component, events = history.component, fleet.snapshot.events
    if not (component.failure_cost and component.preventive_cost):
        return False
    if not fleet.remember("only failures", lambda: bool((events.kind == FAILURE).all())):
        return False
    logged = events.cost[history.rows]
    logged = logged[logged > 0]
    return bool(len(logged) and np.median(logged) ** 2 < float(component.failure_cost * component.preventive_cost))
