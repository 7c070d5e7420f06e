"""A vehicle model, or one of its systems, as a set of components."""

import math
from collections import Counter
from typing import NamedTuple

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.meters import main_unit
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Blank, Input, Mention, Message, joined
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.records import names
from fleetrel.records.amounts import LARGEST_NUMBER


class OneModel(NamedTuple):
    fleet: Fleet
    name: str | None
    unit: str
    warnings: list[Note]


def one_model(fleet: Fleet) -> OneModel:
    """The chosen vehicles of the commonest model, with a note if others are left out."""
    vehicles_by_model = Counter(fleet.model_keys[fleet.selected].tolist())
    if not vehicles_by_model:
        raise NotEnoughData("The database has no vehicles yet. Load some with ", Mention("import"), ".")
    commonest = min(vehicles_by_model, key=lambda model: (-vehicles_by_model[model], model))
    fleet = fleet.only(fleet.model_keys == commonest)
    name = fleet.snapshot.vehicles[int(fleet.selected.argmax())].model
    warnings = []
    if len(vehicles_by_model) > 1:
        which = f"{name}, the commonest model" if name else "the vehicles that have no model"
        warnings.append(
            Note("other-model", f"This is for {which}.", Message("Choose another with ", Input("model"), "."))
        )
    return OneModel(fleet, name, main_unit(fleet), warnings)


def carried(fleet: Fleet, system: str | None) -> tuple[list[History], str | None]:
    """The chosen vehicles' components, or those of one system, and that system's name as it is registered."""
    histories = life_models.known_histories(fleet)
    if system is not None:
        systems = sorted({component.system for component in fleet.snapshot.components if component.system})
        if not systems:
            remedy = Message("Give them one with ", Mention("component edit", system=Blank()), ".")
            raise FleetrelError(Note("no-systems", "No component has a system yet.", remedy))
        system = names.pick(system, systems, "system")
        histories = [history for history in histories if names.key(history.component.system or "") == names.key(system)]
    if not histories:
        of_system = f" of {system}" if system else ""
        raise NotEnoughData(f"The chosen vehicles carry no component{of_system}.")
    return histories, system


def positions(history: History) -> tuple[str, ...]:
    return history.component.positions or history.lives.positions


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(float(f"{m * power:.0e}") for m in (1, 2, 5, 10) if m * power >= least * (1 - 1e-9))


def check_amount(value: float | None, place: str, *, may_be_zero: bool = False) -> None:
    least, wanted = (0, "of zero or more") if may_be_zero else (1e-9, "above zero")
    if value is not None and not least <= value < LARGEST_NUMBER:
        raise FleetrelError(place, f" is {value:g}. Give a number {wanted}, under 100 billion.")


def refuse_unused(why: str, **options: object) -> None:
    """An option that would change nothing is an error, and `why` says why it would not."""
    given = [Input(name) for name, value in options.items() if value is not None]
    if given:
        raise FleetrelError(Note("unused-option", why, Message("Leave out ", joined(" and ", given), ".")))
