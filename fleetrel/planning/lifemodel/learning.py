"""Learning all that one component's log can tell: the workshop's habits, the clock, the effects and the life model.

`learn` takes one argument that pickles and depends on nothing else, so any executor can run it.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from fleetrel.common.arrays import Bools
from fleetrel.common.errors import NotEnoughData
from fleetrel.planning.lifemodel import effects, estimation
from fleetrel.planning.lifemodel.candidates import cohort_of_lives, sample_of
from fleetrel.planning.lifemodel.cohorts import SUPPLIER, Cohorts
from fleetrel.planning.lifemodel.component_log import CALENDAR, METER, ComponentLog
from fleetrel.planning.lifemodel.estimation import FAILURES_TO_SHOW_WEAR, FEWEST_FAILURES
from fleetrel.planning.lifemodel.model import LOG_SHAPE, NEVER_FAILS, STAGES, LifeModel
from fleetrel.planning.lifemodel.preventive_hazard import PreventiveHazard, fit_preventive_hazard
from fleetrel.planning.lifemodel.priors import Prior
from fleetrel.planning.lifemodel.relabelling import FixedInterval, Habits, Inspection, read_habits
from fleetrel.planning.lifemodel.residuals import residuals
from fleetrel.planning.lifemodel.slots import Slots, running_slots
from fleetrel.planning.lifemodel.unknown_ages import UnknownAgeLives, unknown_age_lives
from fleetrel.records.kinds import FAILURE


@dataclass(frozen=True, eq=False)
class Learned:
    """Ages are in the meter's unit, or in days where `clock` is the calendar."""

    life_model: LifeModel | None  # None: nothing has failed
    practice: PreventiveHazard | None  # None: nothing was replaced early
    exposure: float
    cohorts: Cohorts
    clock: str = METER
    habits: Habits = field(default_factory=Habits)
    prior: Prior | None = None  # the model's, where it was fitted to ages
    misfit: bool = False  # failures do not fall at the ages that the model expects

    @property
    def fixed_interval(self) -> FixedInterval | None:
        return self.habits.fixed_interval

    @property
    def inspection(self) -> Inspection | None:
        return self.habits.inspection

    @property
    def breakdown_share(self) -> float:
        """Of the model's failures. Under inspection those are all ends of life, and most are caught in time."""
        return self.inspection.breakdown_share if self.inspection else 1.0


def learn(logged: ComponentLog, habits: Habits | None = None) -> Learned:
    """Without `habits`, they are read from the log."""
    habits = habits or read_habits(logged)
    log = habits.applied(logged)
    # A schedule is followed on its own clock, whatever the few real failures go by.
    clock = log.clock or (habits.fixed_interval.clock if habits.fixed_interval else None)
    if clock == CALENDAR and log.dated:
        log = log.in_days
    elif clock:
        clock = METER
    learned = None
    with np.errstate(all="ignore"):
        if _can_fit_ages(log):
            with suppress(NotEnoughData):
                # Inspection hides the youngest ages, which would favour the lognormal and its promise of few of them.
                learned = _with_ages(log, clock, "weibull" if habits.inspection else None)
        learned = learned or _without_ages(log, clock or METER)
    return replace(learned, habits=habits)


def learn_rate(log: ComponentLog) -> Learned:
    """A constant rate and no more, which takes no fitting."""
    return _without_ages(log, METER, FAILURES_TO_SHOW_WEAR)


def as_learned(logged: ComponentLog, learned: Learned) -> ComponentLog:
    """The log as the model reads it: on the part's clock, and with the endings that its habits imply."""
    return learned.habits.applied(logged.in_days if learned.clock == CALENDAR else logged)


def slots_of(log: ComponentLog, learned: Learned, among: Bools) -> Slots:
    """The parts running on the `among` vehicles. `log` is as learned."""
    return running_slots(log, cohort_of_lives(log, learned.cohorts), among)


def look_back(logged: ComponentLog, learned: Learned, mark: int) -> tuple[Learned, Slots]:
    """The same model fitted to the lives as they stood at a mark, and the parts then in service, standing still."""
    log = as_learned(logged, learned).at_mark(mark)
    log = replace(log, rate=np.zeros(len(log.rate)))
    then = None
    with np.errstate(all="ignore"):
        if learned.life_model and learned.prior and _can_fit_ages(log):
            practice = _practice(log, learned.cohorts)
            unknown_ages = _unknown_ages(log, learned.cohorts, practice, learned.life_model.family.minority)
            with suppress(NotEnoughData):
                sample = sample_of(log, learned.cohorts)
                life_model = estimation.refit(sample, unknown_ages, learned.life_model, learned.prior)
                then = replace(learned, life_model=life_model, practice=practice, exposure=_exposure(log))
        then = then or replace(_without_ages(log, learned.clock), habits=learned.habits)
    return then, slots_of(log, then, log.watched(mark))


def _can_fit_ages(log: ComponentLog) -> bool:
    failures = ((log.lives.ending == FAILURE) & log.lives.usable).sum()
    return log.law != "exponential" and bool(failures >= FEWEST_FAILURES)


def _with_ages(log: ComponentLog, clock: str | None, law: str | None) -> Learned:
    """With no `clock` or `law`, the lives choose it."""
    if log.law == "weibull3":
        cohorts = effects.model_cohorts(log)
        life_model = estimation.shifted_model(sample_of(log, cohorts))
        return Learned(life_model, _practice(log, cohorts), _exposure(log), cohorts, clock or METER)
    plain = effects.by_vehicle_model(log)
    best = effects.search(plain)
    if clock is None:
        with suppress(NotEnoughData):
            if on_calendar := effects.by_calendar(plain, best):
                best, clock = on_calendar, CALENDAR
    log, cohorts = best.log, best.cohorts
    practice = _practice(log, cohorts)
    unknown_ages = _unknown_ages(log, cohorts, practice, best.fit.family.minority)
    life_model, prior = estimation.final_model(best.sample, best.fit, unknown_ages, log.law or law)
    misfit = residuals(best.sample, life_model.group_laws()).misfit()
    life_model = _with_supplier_mix(life_model, cohorts)
    return Learned(life_model, practice, _exposure(log), cohorts, clock or METER, prior=prior, misfit=misfit)


def _without_ages(log: ComponentLog, clock: str, failures_for_effects: int = FEWEST_FAILURES) -> Learned:
    """A constant rate, for which every stretch counts as exposure, whatever its part's age."""
    lives, cohorts = log.lives, effects.model_cohorts(log)
    failures = int(((lives.ending == FAILURE) & (lives.observed > 0)).sum())
    life_model = None
    if failures:
        known = np.ones(len(lives), dtype=bool)
        ageless = replace(log, lives=replace(lives, life=lives.observed, entry=np.zeros(len(lives)), age_known=known))
        if failures < failures_for_effects:
            life_model = estimation.constant_rate_model(sample_of(ageless, cohorts))
        else:
            candidate = effects.by_vehicle_model(ageless, "exponential")
            cohorts = candidate.cohorts
            life_model, _ = estimation.final_model(candidate.sample, candidate.fit, None, "exponential")
    return Learned(life_model, _practice(log, cohorts), _exposure(log), cohorts, clock)


def _exposure(log: ComponentLog) -> float:
    return float(log.lives.observed.clip(min=0).sum())


def _practice(log: ComponentLog, cohorts: Cohorts) -> PreventiveHazard | None:
    """Habits go by the vehicle, whatever the source of its part."""
    practice = fit_preventive_hazard(log.lives, cohorts.vehicle_class, cohorts.classes)
    return practice and replace(practice, curves=practice.curves * (cohorts.count // cohorts.classes))


def _unknown_ages(
    log: ComponentLog, cohorts: Cohorts, practice: PreventiveHazard | None, minority: str | None
) -> UnknownAgeLives | None:
    """They are judged by the main law alone. That is harmless beside comebacks, but not if some parts never fail."""
    if minority == NEVER_FAILS or log.lives.age_known.all():
        return None
    cohort = cohort_of_lives(log, cohorts)
    return unknown_age_lives(log.lives, cohort, log.unwatched, cohorts.effects, practice) or None


def _with_supplier_mix(life_model: LifeModel, cohorts: Cohorts) -> LifeModel:
    """Parts to come from several suppliers scatter more than any one's: their law is flattened about its median.

    The log of a Weibull life has the variance π² / (6 shape²), to which that of the suppliers' terms is added.
    """
    if cohorts.coming_suppliers is None:
        return life_model
    shares, terms = cohorts.coming_suppliers, life_model.terms[cohorts.terms[SUPPLIER]]
    shape = np.exp(life_model.terms[LOG_SHAPE])
    mixed_shape = (shape**-2 + shares @ (terms - shares @ terms) ** 2 * 6 / np.pi**2) ** -0.5
    from_median = np.log(-np.log1p(-life_model.family.share) / np.log(2))
    offset, coming = np.zeros(life_model.design.shape[:2]), slice(life_model.classes * STAGES)
    offset[0, coming] = from_median * (1 / mixed_shape - 1 / shape)
    offset[1, coming] = np.log(mixed_shape / shape)
    return replace(life_model, offset=offset, rival=life_model.rival and _with_supplier_mix(life_model.rival, cohorts))
