"""What a manager should know first: the year's figures, and the actions that are worth the most."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from fleetrel import phrases
from fleetrel.analysis.forecasting import Forecast
from fleetrel.analysis.key_figures import Kpi
from fleetrel.analysis.maintenance import ComponentPlan, Plan

MONTHS = 12
MOST_ACTIONS = 3


@dataclass(frozen=True)
class Action:
    """`yearly_value` is in money, and None where it cannot be told."""

    text: str
    yearly_value: float | None = None


@dataclass(frozen=True)
class Overview:
    """`spend_change` sets the forecast against the cost of the last 12 months, as a share of it."""

    as_of: date
    verdict: str
    kpi: Kpi
    spend: float | None
    spend_change: float | None
    actions: tuple[Action, ...]
    warnings: tuple[str, ...]


def overview_of(figures: Kpi, planned: Plan, coming: Forecast) -> Overview:
    """From the key figures and the forecast for `MONTHS` months, and the plan."""
    spend, spent = coming.totals.cost or None, figures.total.cost
    # Less than a year of records is no yardstick for a year.
    change = spend / spent - 1 if spend and spent and figures.previous else None
    actions = [*_replacements(planned), *_inspections(figures), *_missing_costs(planned)]
    actions.sort(key=lambda action: -(action.yearly_value or 0))
    warnings = tuple(dict.fromkeys((*figures.warnings, *coming.warnings)))
    return Overview(figures.as_of, figures.verdict, figures, spend, change, tuple(actions[:MOST_ACTIONS]), warnings)


def _replacements(planned: Plan) -> Iterator[Action]:
    by_component: dict[str, list[ComponentPlan]] = {}
    for row in planned.components:
        by_component.setdefault(row.component, []).append(row)
    for name, rows in by_component.items():
        whole = [row for row in rows if row.order is None]
        saving = sum(row.yearly_saving or 0 for row in whole)
        if saving < 1:
            continue
        if stepped := [row for row in rows if row.interval]:
            models = list(dict.fromkeys(row.model or "vehicles with no model" for row in stepped))
            where = f" on {phrases.listing(models, 3)}" * (len(models) < len(whole))
            yield Action(f"Replace {name}{where} {_ages(stepped)}, before it fails.", saving)
        elif all(row.action == "run to failure" for row in whole):
            yield Action(f"Stop replacing {name} early: running it to failure costs less.", saving)


def _ages(rows: list[ComponentPlan]) -> str:
    unit = rows[0].unit
    ages = [row.interval for row in rows if row.interval and row.unit == unit]
    low, high = phrases.about(min(ages)), phrases.about(max(ages))
    return f"every {low} {unit}" if low == high else f"every {low} to {high} {unit}, as the plan lists"


def _inspections(figures: Kpi) -> Iterator[Action]:
    """The worst vehicle, if chance does not explain it. Its value is its extra breakdowns at its mean cost of a job."""
    for worst in [row for row in figures.worst_vehicles if row.stands_out][:1]:
        own = next(row for row in figures.vehicles if row.name == worst.vehicle)
        extra = (worst.breakdowns - worst.expected) / (own.breakdowns + own.preventive)
        yield Action(
            f"Inspect {worst.vehicle}: {phrases.count(worst.breakdowns, 'breakdown')} in 12 months, "
            f"where its use explains {phrases.about(worst.expected, 2)}.",
            worst.cost * extra if worst.cost else None,
        )


def _missing_costs(planned: Plan) -> Iterator[Action]:
    if waiting := sorted({row.component for row in planned.components if row.action == "enter costs"}):
        yield Action(
            f"Enter what a failure and a planned replacement cost for {phrases.listing(waiting, 3)}. "
            "The records show wear-out, so replacing early may pay. Data quality has the command."
        )
