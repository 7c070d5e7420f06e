"""What the maintenance plan holds."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fleetrel.life.laws import Law
from fleetrel.planning.policy.best_age import cost_rate


@dataclass(frozen=True)
class ComponentPlan:
    """Ages are in `unit`, and cost rates are for one part per unit. `order` 3 stands for third and later lives.

    For a part that goes by the calendar, `unit` is days.
    """

    component: str
    model: str | None
    order: int | None
    unit: str
    action: str  # "replace", "run to failure", "enter costs" or "not enough data"
    verdict: str
    failures: int  # on all models, as they all inform the estimate
    failure_cost: float | None
    preventive_cost: float | None
    lives_differ: bool = False
    mean_life: float | None = None
    replace_at: float | None = None  # the part's own best age
    replace_from: float | None = None  # these ages cost at most 2% more
    replace_to: float | None = None
    cost_rate: float | None = None
    failure_cost_rate: float | None = None
    saving: float | None = None  # as a share of running to failure
    interval: float | None = None  # the age that the steps give it
    step_cost_rate: float | None = None
    yearly_saving: float | None = None  # of the steps against present practice, on the chosen vehicles
    yearly_saving_low: float | None = None  # its 90% range
    yearly_saving_high: float | None = None
    chance_to_pay: float | None = None  # None where the advice changes nothing
    interval_days: float | None = None  # in place of `interval`, for a part that goes by the calendar
    keep_practice: bool = False  # the advice is to go on as the workshop does
    depot: str | None = None  # in `Plan.depots`
    _reason: str = ""  # for leaving it out of the steps, as a heading
    _jobs: int = 0  # that the log has of this component
    _law: Law | None = None
    _curve: tuple[tuple[float, float], ...] = ()  # the expected cost rate by age, where an age was chosen on it


@dataclass(frozen=True)
class Comebacks:
    """Parts that fail soon after they are fitted: on all chosen vehicles, at one depot, or from one supplier."""

    component: str
    depot: str | None
    supplier: str | None
    fitted: int
    share: float
    share_low: float  # its 90% range
    share_high: float
    yearly_cost: float | None  # at the last 12 months' rate of fitting


@dataclass(frozen=True)
class StepJob:
    component: str
    parts: float
    labor_hours: float | None
    cost: float | None
    depot: str | None = None  # where only that depot does it at this step

    @property
    def label(self) -> str:
        return f"{self.component} ({self.depot})" if self.depot else self.component


@dataclass(frozen=True)
class Step:
    """The jobs at one mileage of a vehicle that has had no failure. Where depots differ, the totals are their mean."""

    model: str | None
    step: int
    at: float
    unit: str
    jobs: tuple[StepJob, ...]
    labor_hours: float
    cost: float


@dataclass(frozen=True)
class ModelPlan:
    """Cost rates are for one vehicle, over the components whose costs are known."""

    model: str | None
    unit: str
    vehicles: int
    base_interval: float | None
    cost_rate: float
    ungrouped_cost_rate: float  # each part at its own best age, with no visit cost
    failure_cost_rate: float
    present_cost_rate: float
    yearly_saving: float  # against present practice
    yearly_saving_on_failure: float


@dataclass(frozen=True)
class Plan:
    """`base_interval` is that of the largest model that has steps; `models` gives each one's.

    Where a part's lives differ by depot, `depots` has the advice, and `components` the best one interval for them all.
    """

    as_of: date
    method: str
    visit_cost: float
    currency: str
    verdict: str
    base_interval: float | None
    models: tuple[ModelPlan, ...]
    components: tuple[ComponentPlan, ...]
    steps: tuple[Step, ...]
    warnings: tuple[str, ...]
    yearly_saving: float = 0.0  # against present practice, visits included
    yearly_saving_low: float = 0.0  # its 90% range
    yearly_saving_high: float = 0.0
    depots: tuple[ComponentPlan, ...] = ()
    comebacks: tuple[Comebacks, ...] = ()

    @property
    def advice(self) -> list[ComponentPlan]:
        """The rows to act on: by depot where that matters."""
        by_depot = {(row.component, row.model) for row in self.depots}
        return [*(row for row in self.components if (row.component, row.model) not in by_depot), *self.depots]


def cost_curve(row: ComponentPlan, points: int = 120) -> list[tuple[float, float]]:
    """The cost per unit of distance against the age of replacement; empty without a law or costs."""
    if row._curve:
        return list(row._curve)
    if row._law is None or row.failure_cost is None or row.preventive_cost is None:
        return []
    last = max(float(row._law.quantile(0.99)), 1.2 * (row.replace_at or 0))
    ages = np.linspace(min(last / 10, (row.replace_at or last) / 3), last, points)
    return list(
        zip(ages.tolist(), cost_rate(row._law, ages, row.failure_cost, row.preventive_cost).tolist(), strict=True)
    )
