"""The renewal function, and the needs of a new fleet by mileage."""

from dataclasses import dataclass
from datetime import date
from typing import Unpack

import numpy as np

from fleetrel.analysis.fleet import caveats, life_models
from fleetrel.analysis.fleet.fleet import Scope, Source, load_fleet
from fleetrel.analysis.fleet.job_costs import Costs, costs
from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Input
from fleetrel.planning.lifemodel.model import STAGES
from fleetrel.planning.lifemodel.renewal import renewal_function
from fleetrel.planning.policy.steps import round_numbers

MOST_ROWS = 2000
MOST_LIVES = 1000


@dataclass(frozen=True)
class RenewalPoint:
    """`renewals` and `flow` are for one slot. The rest is the whole fleet's, over the step that ends at `mileage`."""

    mileage: float
    renewals: float
    flow: float
    parts: float
    jobs: float
    labor_hours: float | None
    parts_cost: float | None
    cost: float | None


@dataclass(frozen=True)
class Renewal:
    component: str
    as_of: date
    unit: str
    currency: str
    vehicles: int
    positions: int
    verdict: str
    basis: str
    points: tuple[RenewalPoint, ...]
    warnings: tuple[str, ...]


def renewal(
    database: Source,
    component: str,
    *,
    vehicles: int | None = None,
    step: float | None = None,
    to: float | None = None,
    **scope: Unpack[Scope],
) -> Renewal:
    """What `vehicles` new vehicles need up to the mileage `to`, when every part runs to failure."""
    if vehicles is not None and vehicles < 1:
        raise FleetrelError(Input("vehicles"), f" is {vehicles}. Give 1 or more.")
    if not all(0 < value < np.inf for value in (step, to) if value is not None):
        raise FleetrelError(Input("step"), " and ", Input("to"), " must be mileages above zero.")
    fleet = load_fleet(database, **scope)
    history, warnings = fleet.history(component)
    name, life_model, job = history.component.name, life_models.life_model(fleet, history), costs(fleet, history)
    if life_model is None:
        raise NotEnoughData(
            f'Not enough data for a renewal function: "{name}" has {life_models.no_failure(fleet, history)}.'
        )
    chosen = history.members & fleet.selected
    lives = [life_models.typical_law(fleet, history, stage) for stage in range(STAGES)]
    three_lives = sum(law.mean_life() for law in lives)
    step = step or float(round_numbers((to or three_lives) / 20, (to or three_lives) / 10)[-1])
    to = to or float(np.ceil(three_lives / step) * step)
    if to / step > MOST_ROWS or to > MOST_LIVES * lives[-1].mean_life():
        raise FleetrelError(
            f"That table would pass {MOST_ROWS:,} rows or {MOST_LIVES:,} lives. Give a ",
            Input("to"),
            " of a few lives, and a ",
            Input("step"),
            " of about a tenth of it.",
        )
    mileage = np.minimum(step * np.arange(1, np.ceil(to / step - 1e-9) + 1), to)
    renewals_by_mileage, flow = renewal_function(lives, mileage)
    vehicles = vehicles or int((chosen & fleet.times.active).sum()) or 1
    positions = len(history.component.positions or history.lives.positions)
    jobs = np.diff(renewals_by_mileage, prepend=0) * vehicles * positions
    points = tuple(_point(job, *row) for row in np.column_stack([mileage, renewals_by_mileage, flow, jobs]).tolist())
    verdict = (
        f"Run to failure, {phrases.count(vehicles, 'new vehicle')} will use about "
        f"{phrases.about(jobs.sum() * job.parts)} parts of {name} by {phrases.exact(to)} {history.unit}."
    )
    caveats_of_fit = caveats.on_few_failures(fleet, [history]) + caveats.on_dropped_habits(fleet, [history])
    notes = (*fleet.warnings, *warnings, *caveats_of_fit)
    return Renewal(
        name,
        fleet.as_of,
        history.unit,
        fleet.currency,
        vehicles,
        positions,
        verdict,
        life_models.describe(life_model),
        points,
        notes,
    )


def _point(job: Costs, mileage: float, renewals: float, flow: float, jobs: float) -> RenewalPoint:
    parts = jobs * job.parts
    return RenewalPoint(
        mileage,
        renewals,
        flow,
        parts,
        jobs,
        labor_hours=None if job.labor_hours is None else jobs * job.labor_hours,
        parts_cost=None if job.part_price is None else parts * job.part_price,
        cost=None if job.failure is None else jobs * job.failure,
    )
