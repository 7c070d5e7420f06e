"""A component's life model by vehicle model and life number: what plans and forecasts use."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.history.components import History
from fleetrel.life.mixture import main_law
from fleetrel.life.result import LEVEL, Estimate
from fleetrel.planning.lifemodel.learning import as_learned
from fleetrel.planning.lifemodel.model import STAGES, stage_of
from fleetrel.records.kinds import FAILURE


@dataclass(frozen=True)
class LifeGroup:
    """`order` 3 stands for third and later lives. The counts are the group's own; the law also draws on the others.

    It is the law of the parts to come at the chosen depots, and `parameters` leave any comebacks aside. For a part that
    ages by the calendar, ages are those at the group's mean usage.
    """

    model: str | None
    order: int
    lives: int
    failures: int
    law: str
    parameters: dict[str, float]
    mean_life: Estimate
    b10: float


def life_groups(fleet: Fleet, history: History, level: float = LEVEL) -> tuple[LifeGroup, ...]:
    learned = life_models.service_lives(fleet, history)
    life_model = learned.life_model
    if life_model is None:
        return ()
    chosen, codes = history.members & fleet.selected, life_models.model_codes(fleet)
    lives = as_learned(life_models.component_log(fleet, history), learned).lives
    counted = lives.take(lives.observed > 0 if life_model.constant else lives.usable)
    stages, z = stage_of(counted.order), float(special.ndtri((1 + level) / 2))
    groups = []
    for code in np.unique(codes[chosen]):
        vehicles = chosen & (codes == code)
        classes = np.unique(learned.cohorts.vehicle_class[vehicles])
        scale = life_models.meter_per_clock(fleet, history, learned, vehicles)
        for stage in range(STAGES):
            endings = counted.ending[(codes[counted.vehicle] == code) & (stages == stage)]
            law = life_model.law(classes, stage).scaled(scale)
            group = LifeGroup(
                model=fleet.snapshot.vehicles[int(vehicles.argmax())].model,
                order=stage + 1,
                lives=len(endings),
                failures=int((endings == FAILURE).sum()),
                law=main_law(law).name,
                parameters={name: float(value) for name, value in main_law(law).parameters.items()},
                mean_life=Estimate(*(value * scale for value in life_model.mean_life(classes, stage, z))),
                b10=float(law.quantile(0.1)),
            )
            groups.append(group)
    return tuple(groups)
