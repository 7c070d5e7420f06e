"""What a manager should know first: the actions that are worth the most, and this month's work."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from fleetrel.analysis.figures.kpi import Figures, Kpi
from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.job_costs import costs
from fleetrel.analysis.maintenance.advice.plan_result import ComponentPlan, Plan
from fleetrel.analysis.maintenance.due import Due
from fleetrel.analysis.parts.forecast import forecast_cost
from fleetrel.common import phrases
from fleetrel.common.notes import Note
from fleetrel.records.intervals import in_words
from fleetrel.records.kinds import FAILURE

MONTHS = 12
MOST_ACTIONS = 3
NOTABLE_GAP = 0.1


@dataclass(frozen=True)
class NextStep:
    """`yearly_value` is in money, and None where it cannot be told. `low` and `high` are its 90% range."""

    text: str
    yearly_value: float | None = None
    low: float | None = None
    high: float | None = None
    component: str | None = None
    vehicle: str | None = None


@dataclass(frozen=True)
class Spend:
    """The next `MONTHS` months' cost, and its `change` on the last ones' as a share. None is "not known"."""

    amount: float | None
    change: float | None
    warnings: tuple[str, ...] = ()


def best_actions(figures: Kpi, planned: Plan) -> tuple[NextStep, ...]:
    """The most valuable first. `figures` are those of the last `MONTHS` months."""
    actions = [*_replacements(planned), *_comebacks(planned), *_inspections(figures), *_missing_costs(planned)]
    return tuple(sorted(actions, key=lambda action: -(action.yearly_value or 0))[:MOST_ACTIONS])


def coming_spend(fleet: Fleet, figures: Kpi) -> Spend:
    """The forecast prices a job at its component's full cost, and a log may hold less, such as the parts alone.

    So the last year's jobs are priced in the same way before the two are compared.
    """
    (amount, warnings), logged = forecast_cost(fleet, MONTHS), figures.total.cost
    spent = sum(_priced(fleet, component) for component in figures.components)
    # Less than a year of records is no yardstick for a year.
    if not (amount and spent and figures.previous):
        return Spend(amount or None, None, warnings)
    sentence = (
        f"The forecast prices each job at its component's full cost. Priced so, the last {MONTHS} months come to "
        f"{phrases.amount(spent, fleet.currency)}, where the log has {phrases.amount(logged or 0, fleet.currency)}. "
        "The change in spend compares like with like."
    )
    if abs((logged or 0) / spent - 1) > NOTABLE_GAP:
        warnings = (Note("full-cost", sentence), *warnings)
    return Spend(amount, amount / spent - 1, warnings)


def _priced(fleet: Fleet, jobs: Figures) -> float:
    history = fleet.histories(fleet.component(jobs.name))[0]
    job_costs = costs(fleet, history)
    failure, preventive = (price or 0.0 for price in job_costs.job_prices)
    # "Failures" that are a schedule are forecast as planned work, and so must be priced as that here.
    if jobs.failures and (fixed := life_models.learned_briefly(fleet, [history])[0].fixed_interval):
        planned_share = fixed.replacements / max((history.lives.ending == FAILURE).sum(), 1)
        failure += float(planned_share) * (preventive - failure)
    return jobs.failures * failure + jobs.preventive * preventive + jobs.repairs * (job_costs.repair or 0.0)


def workshop_month(due: Due) -> str:
    """How much planned work is coming, and which vehicles to see first."""
    if not due.vehicles:
        return due.verdict
    last = due.as_of + timedelta(due.days)
    soon = sum(1 for row in due.vehicles if row.next_date and row.next_date <= last)
    late = sorted((row for row in due.vehicles if row.overdue), key=lambda row: -sum(p.risk for p in row.overdue))
    text = f"Planned service for {phrases.count(soon, 'vehicle')}." if soon else "No planned service falls due."
    if late:
        text += f" Parts are past their planned age on {phrases.count(len(late), 'vehicle')}"
        first = phrases.listing([row.vehicle for row in late[:MOST_ACTIONS]])
        return f"{text}: start with {first}." if len(late) > MOST_ACTIONS else f"{text}: {first}."
    if risks := [(part.risk, part.component, row.vehicle) for row in due.vehicles for part in row.risks]:
        risk, component, vehicle = max(risks)
        text += f" Likeliest to fail: {component} on {vehicle}, with a chance of {phrases.percent(risk)}."
    return text


def _replacements(planned: Plan) -> Iterator[NextStep]:
    """For each component, the one change that is worth the most. Vehicle models that share it make one group."""
    on_vehicles: dict[tuple[str, str | None, str | None], list[ComponentPlan]] = defaultdict(list)
    for row in planned.advice:
        if row.yearly_saving:
            on_vehicles[row.component, row.model, row.depot].append(row)
    changes: dict[_Change, list[ComponentPlan]] = defaultdict(list)
    for rows in on_vehicles.values():
        for change, lives in _changes(rows):
            changes[change] += lives
    actions = [_action(change, rows, len(planned.models)) for change, rows in changes.items()]
    best = {action.component: action for action in sorted(actions, key=lambda action: action.yearly_value or 0)}
    return (action for action in best.values() if (action.yearly_value or 0) >= 1)


class _Change(NamedTuple):
    component: str
    depot: str | None
    every: str  # empty for "run to failure"
    lives: str  # empty for all


def _changes(rows: list[ComponentPlan]) -> Iterator[tuple[_Change, list[ComponentPlan]]]:
    """`rows` are one component's on one model and depot. Life numbers with the same interval make one change."""
    by_interval: dict[str, list[ComponentPlan]] = defaultdict(list)
    for row in rows:
        if row.order:
            by_interval[in_words(row.interval, row.unit, row.interval_days)].append(row)
    component, depot = rows[0].component, rows[0].depot
    for every, lives in by_interval.items():
        if len(by_interval) == 1:
            yield _Change(component, depot, every, ""), [row for row in rows if row.order is None]
        elif [row.order for row in lives] == [2, 3]:
            yield _Change(component, depot, every, "second and later"), lives
        else:
            yield _Change(component, depot, every, " and ".join(phrases.LIFE_NUMBERS[r.order] for r in lives)), lives


def _action(change: _Change, rows: list[ComponentPlan], models_in_plan: int) -> NextStep:
    """The rows rest on one fit and err together, so their ranges add."""
    models = list(dict.fromkeys(row.model or "vehicles with no model" for row in rows))
    where = f" on {phrases.listing(models, 3)}" if len(models) < models_in_plan else " on every vehicle"
    if change.depot:
        where += f" at {change.depot}"
    which = f", for {change.lives} lives" if change.lives else ""
    if change.every:
        text = f"Replace {change.component} before failure{where}: every {change.every}{which}."
    else:
        text = f"Stop replacing {change.component} early{where}{which}: running it to failure costs less."
    return NextStep(
        text,
        yearly_value=sum(row.yearly_saving or 0 for row in rows),
        low=sum(row.yearly_saving_low or 0 for row in rows),
        high=sum(row.yearly_saving_high or 0 for row in rows),
        component=change.component,
    )


def _comebacks(planned: Plan) -> Iterator[NextStep]:
    """A depot or a supplier that has more of them beyond chance. Its value is the cost of the excess."""
    overall = {row.component: row.share for row in planned.comebacks if not (row.depot or row.supplier)}
    for row in planned.comebacks:
        usual = overall[row.component]
        if row.share_low > usual and row.yearly_cost:
            whose = f"fitted at {row.depot}" if row.depot else f"from {row.supplier}"
            text = (
                f"Look into {row.component} {whose}: {phrases.percent(row.share)} fail soon after fitting, "
                f"against {phrases.percent(usual)} in the whole fleet."
            )
            per_share = row.yearly_cost / row.share
            value, low, high = ((share - usual) * per_share for share in (row.share, row.share_low, row.share_high))
            yield NextStep(text, value, low, high, row.component)


def _inspections(figures: Kpi) -> Iterator[NextStep]:
    """The worst vehicle, if chance does not explain it. Its value is its extra breakdowns at its mean cost of a job."""
    for worst in [row for row in figures.worst_vehicles if row.stands_out][:1]:
        vehicle = next(row for row in figures.vehicles if row.name == worst.vehicle)
        extra = (worst.breakdowns - worst.expected) / (vehicle.breakdowns + vehicle.preventive)
        yield NextStep(
            f"Inspect {worst.vehicle}: {phrases.count(worst.breakdowns, 'breakdown')} in 12 months, "
            f"where its use explains {phrases.about(worst.expected, 2)}.",
            worst.cost * extra if worst.cost else None,
            vehicle=worst.vehicle,
        )


def _missing_costs(planned: Plan) -> Iterator[NextStep]:
    if waiting := sorted({row.component for row in planned.components if row.action == "enter costs"}):
        yield NextStep(
            f"Enter what a failure and a planned replacement cost for {phrases.listing(waiting, 3)}. "
            "The records show wear-out, so replacing early may pay. Data quality has the command."
        )
