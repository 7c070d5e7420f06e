"""A first look at a fleet: what is used, what to buy, and what would improve the answer most."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from fleetrel.analysis.figures.kpi import kpi
from fleetrel.analysis.fleet.fleet import Fleet, load_fleet
from fleetrel.analysis.fleet.job_costs import costs, parts_used
from fleetrel.analysis.fleet.part_counts import usual_count
from fleetrel.analysis.parts.backtest import Backtest, backtest
from fleetrel.analysis.parts.forecast import Forecast, forecast
from fleetrel.analysis.parts.order import Order, order
from fleetrel.analysis.records.status import Status, status
from fleetrel.analysis.records.words import Words, words
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Blank
from fleetrel.common.phrases import count, listing, percent
from fleetrel.history.components import History
from fleetrel.history.lives import RUNNING
from fleetrel.life.sample import make_sample
from fleetrel.life.survival import kaplan_meier
from fleetrel.store import Database

_OLD_DAYS = 90
_FEWEST_LIVES = 3
_MANY_DAYS = 30  # of work, from which the usual gap between them is known


@dataclass(frozen=True)
class UsedPart:
    """`used` counts the parts fitted in the whole log; `expected`, `low` and `high` those of the next year."""

    component: str
    replacements: int
    used: float
    unit: str
    changed_after: float | None  # the age by which half are replaced, for whatever reason
    job_cost: float | None  # of one replacement, with its labour where the log has that
    expected: float | None
    low: float | None
    high: float | None
    order_now: float


@dataclass(frozen=True)
class Improvement:
    sentence: str
    command: Action
    _weight: float  # roughly, the share of the answer that it would change


@dataclass(frozen=True)
class FirstLook:
    """`spent` is all that the log's jobs and events cost. Where nothing can be forecast, `no_forecast` says why."""

    status: Status
    words: Words
    spent: float | None
    jobs_with_cost: int
    parts: tuple[UsedPart, ...]
    improvements: tuple[Improvement, ...]
    forecast: Forecast | None
    order: Order | None
    backtest: Backtest | None
    no_forecast: str | None


def first_look(database: Database, known: Sequence[Improvement] = ()) -> FirstLook:
    """`known` are improvements that only the caller can see, such as rows that an import left out."""
    held, text = status(database), words(database, suggestions=0)
    fleet = load_fleet(database)
    ahead, to_buy, tested, no_forecast = None, None, None, None
    try:
        ahead, to_buy, tested = forecast(fleet), order(fleet), backtest(fleet)
    except FleetrelError as reason:
        no_forecast = reason.message
    parts = _parts(fleet, ahead, to_buy)
    candidates = [*known, *_of_the_log(fleet, held, text), *_of_the_parts(fleet, held, parts)]
    best = sorted(candidates, key=lambda improvement: -improvement._weight)[:3]
    costed = int((fleet.snapshot.jobs.cost > 0).sum())
    return FirstLook(held, text, _spent(fleet), costed, parts, tuple(best), ahead, to_buy, tested, no_forecast)


def _spent(fleet: Fleet) -> float | None:
    try:
        return kpi(fleet).total.cost or None
    except FleetrelError:
        return None


def _parts(fleet: Fleet, ahead: Forecast | None, to_buy: Order | None) -> tuple[UsedPart, ...]:
    """The parts that were ever replaced, the most often replaced first."""
    histories = [history for history in fleet.all_histories() if len(history.derived.replacements)]
    needs = {need.component: need for need in ahead.components} if ahead else {}
    ordered = {line.components[0]: line.quantity for line in to_buy.lines} if to_buy else {}
    parts: dict[str, UsedPart] = {}
    for history in histories:
        name, need = history.component.name, needs.get(history.component.name)
        part = UsedPart(
            name,
            replacements=len(np.unique(history.derived.replacements)),
            used=float(parts_used(fleet, history).sum()),
            unit=history.unit,
            changed_after=_changed_after(fleet, history),
            job_cost=costs(fleet, history).job_prices[0],
            expected=need.expected if need else None,
            low=need.low if need else None,
            high=need.high if need else None,
            order_now=ordered.get(name, 0.0),
        )
        parts.setdefault(name, part)
    return tuple(sorted(parts.values(), key=lambda part: -part.replacements))


def _changed_after(fleet: Fleet, history: History) -> float | None:
    """The Kaplan-Meier median of the age at replacement, if half the parts have been seen to come off.

    The parts that are still on count too: in a short log, those that were replaced twice are the short-lived ones.
    """
    lives = history.lives.take(history.lives.usable)
    replaced = lives.ending != RUNNING
    # Until it is known how many of the part a vehicle has, the gaps between replacements are no lives.
    if replaced.sum() < _FEWEST_LIVES or usual_count(fleet, history):
        return None
    still_on = kaplan_meier(make_sample(lives.life, failed=replaced, entry=lives.entry))
    past_half = still_on.age[still_on.reliability <= 0.5]
    return float(past_half[0]) if len(past_half) else None


def _of_the_log(fleet: Fleet, held: Status, text: Words) -> Iterator[Improvement]:
    if text.phrases:
        doubtful = text.jobs - text.understood
        most_needed = sorted(text.phrases, key=lambda phrase: -phrase._unread)[:2]
        examples = listing([f'"{phrase.phrase}"' for phrase in most_needed])
        sentence = f"Teach the words that are not known, such as {examples}, in {count(doubtful, 'job')}."
        # Beside work that was recognised, an unknown word is more often a brand or a place than a part.
        weight = (2 * text.unread + 0.4 * doubtful) / max(held.jobs, text.jobs)
        yield Improvement(sentence, Action("words"), weight)
    if not held.events and not text.jobs:
        sentence = "No record names a part. Add a log with a column of parts, or of what was done."
        yield Improvement(sentence, Action("import", "events", Blank("FILE")), 3)
    if (date.today() - fleet.as_of).days > _OLD_DAYS:
        log = "But for stray records, the log" if held.last_date and held.last_date > fleet.as_of else "The log"
        sentence = f"{log} ends on {fleet.as_of}, so the forecast starts there. Add what has been done since."
        yield Improvement(sentence, Action("import", "events", Blank("FILE")), 0.45)
    yield from _stray_last_date(fleet)
    if held.unit != "days" and held.events and (estimated := float(fleet.times.event_estimated.mean())) > 0:
        sentence = f"For {percent(estimated)} of the parts fitted, the odometer is missing or wrong, and was estimated."
        yield Improvement(f"{sentence} Correct the worst.", Action("check"), estimated)
    if gone := int((fleet.times.presence < 0.5).sum()):
        sentence = f"{count(gone, 'vehicle has', 'vehicles have')} had no record for long. Retire any that are gone."
        yield Improvement(sentence, Action("check"), gone / held.vehicles / 2)
    yield Improvement("See which records look doubtful.", Action("check"), 0)


def _stray_last_date(fleet: Fleet) -> Iterator[Improvement]:
    """One late record makes the months before it look like months in which nothing was needed."""
    days = np.append(fleet.times.event_day, fleet.times.job_day)
    vehicles = np.append(fleet.snapshot.events.vehicle, fleet.snapshot.jobs.vehicle)
    dated = np.isfinite(days)
    gaps = np.diff(np.unique(days[dated]))
    if len(gaps) >= _MANY_DAYS and gaps[-1] > max(_OLD_DAYS, 3 * gaps[:-1].max()):
        sentence = (
            f"The last day of work comes {gaps[-1]:,.0f} days after all the others, which makes the forecast too low. "
            "Correct its date, or add the work in between."
        )
        latest = fleet.snapshot.vehicles[vehicles[dated][days[dated].argmax()]]
        yield Improvement(sentence, Action("history", latest.name), 1)


def _of_the_parts(fleet: Fleet, held: Status, parts: Sequence[UsedPart]) -> Iterator[Improvement]:
    if not parts:
        return
    replacements = sum(part.replacements for part in parts)
    share = {part.component: part.replacements / replacements for part in parts}
    uncounted = [(h.component.name, usual) for h in fleet.all_histories() if (usual := usual_count(fleet, h))]
    if uncounted:
        name, usual = max(uncounted, key=lambda entry: share[entry[0]])
        sentence = f'Say how many of "{name}" one vehicle has. Until then its life cannot be told.'
        yield Improvement(sentence, Action("component edit", name, positions=usual), 0.4 + share[name])
    histories = [history for history in fleet.all_histories() if history.component.name in share]
    unpriced = sorted(
        {h.component.name for h in histories if costs(fleet, h).part_price is None}, key=lambda n: -share[n]
    )
    if unpriced:
        sentence = f"Price the parts, the most used first, so that the order has a cost. Unpriced: {len(unpriced):,}."
        pricing = Action("component edit", unpriced[0], part_cost=Blank("AMOUNT"))
        yield Improvement(sentence, pricing, 0.7 * sum(share[name] for name in unpriced))
    if not held.stock_counts:
        sentence = "Count the shelves. The order takes them to be empty."
        yield Improvement(sentence, Action("stock count", parts[0].component, Blank("QUANTITY")), 0.4)
    if unplanned := [
        h.component.name for h in histories if None in (costs(fleet, h).failure, costs(fleet, h).preventive)
    ]:
        name = max(unplanned, key=lambda name: share[name])
        sentence = "Say what a breakdown and a planned change cost, to learn which parts to replace early."
        asked = {"failure_cost": Blank("AMOUNT"), "preventive_cost": Blank("AMOUNT")}
        yield Improvement(sentence, Action("component edit", name, **asked), 0.2)
