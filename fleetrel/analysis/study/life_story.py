"""What the life model of plans and forecasts knows about a part, told in its study too, so that the two agree."""

from dataclasses import replace

import numpy as np

from fleetrel.analysis.fleet import caveats, life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.study.life_data import LifeData
from fleetrel.common import phrases
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.planning.lifemodel.component_log import CALENDAR

# The notes that explain why lives that wear out can look random as one sample, and what each names as the cause.
_CAUSES = {
    "comebacks": "comebacks",
    "depots-differ": "the depot",
    "suppliers-differ": "the supplier",
    "batch-differs": "the date of fitting",
}


def with_life_model(fleet: Fleet, history: History, data: LifeData) -> LifeData:
    """The sample with the model's notes, and with its finding of wear-out where it has one."""
    notes = caveats.on_life_models(fleet, [history])
    data = replace(data, warnings=tuple(dict.fromkeys([*data.warnings, *notes])))
    (learned,) = life_models.learned(fleet, [history])
    life_model = learned.life_model
    if data.lead or data.order or life_model is None or not any(life_model.wears_out) or life_model.wears_slightly:
        return data
    if learned.clock == CALENDAR and history.unit != "days":
        chosen = history.members & fleet.selected
        per_day = life_models.meter_per_clock(fleet, history, learned, chosen)
        days = phrases.amount(float(life_models.typical_law(fleet, history, 0).mean_life()) / per_day, "days")
        lead = f"Wears out by the calendar, in about {days}. The figures in {history.unit} only reflect usage."
        return replace(data, lead=lead, hidden_wear=lead)
    if learned.cohorts.batch and np.isinf(learned.cohorts.batch.end_day):
        now = phrases.amount(float(life_models.typical_law(fleet, history, 1).mean_life()), history.unit, 2)
        lead = f"Wears out. The parts fitted lately last about {now}, but what follows is of all that were fitted."
        return replace(data, lead=lead, hidden_wear="Wears out, allowing for the date of fitting.")
    causes = [_CAUSES[note.code] for note in notes if note.code in _CAUSES]
    if not causes and np.count_nonzero(life_model.failures.sum(axis=1)) > 1:
        causes.append("the vehicle model")
    if life_model.stages_differ:
        causes.append("the life number")
    if life_model.failures_of_unknown_age:
        causes.append("the parts of unknown age")
    if causes:
        return replace(data, hidden_wear=f"Wears out, allowing for {phrases.listing(causes)}.")
    return replace(data, hidden_wear="Probably wears out, by the life model that plans use.")


def on_thin_wear(fleet: Fleet, history: History) -> list[Note]:
    """For a part whose sample shows wear-out. A plan asks for more evidence than that."""
    (learned,) = life_models.learned_briefly(fleet, [history])
    if fleet.law == "exponential" or (learned.life_model and any(learned.life_model.wears_out)):
        return []
    name = history.component.name
    sentence = f"{name}: the signs of wear-out are too thin for the plan, which does not replace it early yet."
    return [] if history.component.min_reliability else [Note("wear-too-thin", sentence, subject=name)]
