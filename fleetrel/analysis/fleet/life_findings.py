"""What a component's life model found beside the vehicle model and the life number, in sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common import phrases
from fleetrel.common.arrays import Floats, Ints, totals
from fleetrel.common.dates import from_day
from fleetrel.common.messages import Action, Input, Message
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.life.laws import law_title
from fleetrel.life.mixture import Mixture
from fleetrel.planning.lifemodel.candidates import sample_of
from fleetrel.planning.lifemodel.cohorts import BATCH, DEPOT, SUPPLIER
from fleetrel.planning.lifemodel.component_log import CALENDAR
from fleetrel.planning.lifemodel.learning import Learned, as_learned
from fleetrel.planning.lifemodel.model import COMEBACKS, NEVER_FAILS, pick
from fleetrel.planning.lifemodel.relabelling import Habits
from fleetrel.records.kinds import FAILURE

NO_DEPOT, NO_SUPPLIER = "no depot", "no recorded supplier"


@dataclass(frozen=True, eq=False)
class Fittings:
    """The parts that were watched from their fitting, for a component with comebacks."""

    vehicle: Ints
    supplier: Ints
    day: Floats
    came_back: Floats  # the chance that it failed as a comeback
    tested: Floats  # the chance that it would have by now, had it been one
    mean_age: float  # of a comeback, on the part's clock


def clock_unit(history: History, learned: Learned) -> str:
    return "days" if learned.clock == CALENDAR else history.unit


def fittings(fleet: Fleet, history: History, learned: Learned) -> Fittings | None:
    if learned.life_model is None or learned.life_model.family.minority != COMEBACKS:
        return None
    log = as_learned(life_models.component_log(fleet, history), learned)
    sample = sample_of(log, learned.cohorts)
    lives, law = sample.lives, pick(learned.life_model.group_laws(), sample.group)
    assert isinstance(law, Mixture)
    came_back = np.where(lives.ending == FAILURE, law.minority_chance(lives.life), 0.0)
    tested = np.where(lives.ending == FAILURE, 1.0, law.minority.unreliability(lives.life))
    tested *= law.minority.reliability(lives.entry)
    supplier, day = log.supplier[log.lives.usable], log.fitted_day[log.lives.usable]
    return Fittings(lives.vehicle, supplier, day, came_back, tested, float(law.minority_mean[0]))


def habit_notes(history: History, habits: Habits) -> Iterator[Note]:
    name = history.component.name
    if schedule := habits.fixed_interval:
        every = phrases.amount(schedule.every, "days" if schedule.clock == CALENDAR else history.unit, 2)
        sentence = (
            f"{name}: {phrases.count(schedule.replacements, 'replacement')} logged as failures come about every "
            f"{every}. That is a schedule, so they count as planned work."
        )
        yield Note("failures-on-schedule", sentence, "Log such work with the kind preventive.", name)
    if (inspection := habits.inspection) and not history.component.inspected:
        sentence = (
            f"{name}: taken to be replaced on inspection, as the ages of {inspection.caught:,} planned replacements "
            "scatter as wear does. They count as ends of life."
        )
        mend = Action("component edit", name, inspected=False)
        yield Note("inspected", sentence, Message("If they were not nearly worn out: ", mend), name)
    if habits.loose_interval:
        sentence = (
            f"{name}: its planned replacements may follow a loosely kept interval, or inspection. If they are of parts "
            "found nearly worn out, its life is overstated. The plan changes nothing until that is settled."
        )
        mend = Action("component edit", name, inspected=True)
        yield Note("maybe-inspected", sentence, Message("Say which: ", mend, ", or ", Input("inspected", False)), name)


def model_notes(fleet: Fleet, history: History, learned: Learned) -> Iterator[Note]:
    name, life_model = history.component.name, learned.life_model
    if history.component.clock == CALENDAR and learned.clock != CALENDAR and history.unit != "days":
        sentence = f"{name} should age by the calendar, but some of its vehicles have no dates, so the meter serves."
        yield Note("calendar-undated", sentence, "Give those vehicles an in-service date, or dated readings.", name)
    if life_model is None:
        return
    if learned.misfit:
        sentence = (
            f"No law fits the lives of {name}: they fail at other ages than the "
            f"{law_title(life_model.family.name)} law expects. Take its figures as rough."
        )
        yield Note("no-law-fits", sentence, Message("To see the ages: ", Action("fit", name)), name)
    if learned.clock == CALENDAR and history.component.clock is None and not learned.fixed_interval:
        sentence = f"{name}: ages by the calendar, with about as many days on a busy vehicle as on a quiet one."
        mend = Action("component edit", name, clock="meter")
        yield Note("ages-by-calendar", sentence, Message("If that cannot be: ", mend), name)
    yield from _effect_notes(fleet, history, learned)
    if parts := fittings(fleet, history, learned):
        sentence = (
            f"{name}: {phrases.percent(parts.came_back.sum() / parts.tested.sum())} of those fitted are comebacks, "
            f"which fail early, after {phrases.amount(parts.mean_age, clock_unit(history, learned), 2)} on average."
        )
        yield Note("comebacks", sentence, "Look into the fitting and the supplier.", name)
    if life_model.family.minority == NEVER_FAILS:
        law = life_model.law()
        assert isinstance(law, Mixture)
        sentence = f"{name}: about {phrases.percent(law.share)} of these parts do not fail at any age that the log has."
        yield Note("never-fails", sentence, "Check that every vehicle listed has this part.", name)


def _effect_notes(fleet: Fleet, history: History, learned: Learned) -> Iterator[Note]:
    name, cohorts, life_model = history.component.name, learned.cohorts, learned.life_model
    assert life_model is not None
    log = life_models.component_log(fleet, history)
    if cohorts.depot:
        vehicle = log.lives.vehicle
        effect = life_model.terms[cohorts.terms[DEPOT]][cohorts.depot.level[vehicle]]
        worst, best, share = _extremes(effect, log.depot[vehicle])
        low, high = (fleet.snapshot.vehicles[int((log.depot == code).argmax())].depot for code in (worst, best))
        sentence = f"{name}: lives are {phrases.percent(share)} as long at {low or NO_DEPOT} as at {high or NO_DEPOT}."
        yield Note("depots-differ", sentence, subject=name)
    if cohorts.supplier:
        effect = life_model.terms[cohorts.terms[SUPPLIER]][cohorts.supplier.level[log.supplier]]
        named = log.supplier > 0
        among = named if np.ptp(effect[named]) > np.ptp(effect) / 2 else np.ones(len(named), dtype=bool)
        worst, best, share = _extremes(effect[among], log.supplier[among])
        low, high = (fleet.snapshot.events.suppliers[code] or NO_SUPPLIER for code in (worst, best))
        sentence = (
            f"{name}: those from {low} last {phrases.percent(share)} as long as those from {high}. "
            "The parts to come are taken to be bought as the latest were."
        )
        yield Note("suppliers-differ", sentence, subject=name)
    if batch := cohorts.batch:
        share = float(np.exp(life_model.terms[cohorts.terms[BATCH]][0]))
        lasts = f"{phrases.percent(share)} as long" if share < 1 else f"{phrases.about(share, 2)} times as long"
        first, end = (day and f"{day:%B %Y}" for day in (from_day(batch.first_day), from_day(batch.end_day)))
        if end:
            sentence = f"{name}: those fitted from about {first} to {end} last {lasts} as the others."
        else:
            sentence = (
                f"{name}: those fitted since about {first} last {lasts} as before. "
                "The parts to come are taken to be alike."
            )
        yield Note("batch-differs", sentence, "Ask what changed then: the supplier, the part or the work.", name)


def _extremes(effect: Floats, code: Ints) -> tuple[int, int, float]:
    """By life. The codes with the shortest and the longest lives, and the first's life as a share of the second's."""
    size = int(code.max()) + 1
    lives = np.bincount(code, minlength=size)
    present = np.flatnonzero(lives)
    mean = totals(code, effect, size)[present] / lives[present]
    return int(present[mean.argmin()]), int(present[mean.argmax()]), float(np.exp(mean.min() - mean.max()))
