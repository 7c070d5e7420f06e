"""The lives that a plan decides on: each one's law, what every way of replacing it costs, and its best age."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fleetrel.analysis.fleet import caveats, life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.job_costs import Costs, costs
from fleetrel.common.arrays import Floats, known
from fleetrel.history.components import History
from fleetrel.life.laws import Law
from fleetrel.planning.lifemodel import shapes
from fleetrel.planning.lifemodel.component_log import CALENDAR
from fleetrel.planning.lifemodel.estimation import FAILURES_TO_SHOW_WEAR
from fleetrel.planning.lifemodel.learning import Learned
from fleetrel.planning.lifemodel.model import FIRST_EFFECT, NEVER_FAILS, STAGES, LifeModel
from fleetrel.planning.policy import steps
from fleetrel.planning.policy.best_age import BestAge, CostCurves, age_reached_by

HABIT_SHARE = 0.2  # of the replacements: fewer early ones are no practice to keep


@dataclass(frozen=True, eq=False)
class Life:
    """One life number of a part on some vehicles, or all its lives together.

    Ages are in the vehicles' unit, or in days for a part that goes by the calendar. Cost rates are for one part, by
    draw of its law; where nothing is to be decided, the best fit is the only draw.
    """

    law: Law  # the best fit
    wears_out: bool
    curves: CostCurves
    best: BestAge | None
    oldest: float  # the age that its least reliability allows
    present: Floats  # under the workshop's own habit
    _step_rates: dict[tuple[float, int], Floats] = field(default_factory=dict, init=False)

    @cached_property
    def own_age(self) -> float | None:
        """The age at which to replace it if there were no steps."""
        return known(min(self.best.age if self.best else np.inf, self.oldest))

    @cached_property
    def at_own_age(self) -> Floats:
        return self.curves.unplanned if self.own_age is None else self.curves.at(self.own_age)

    @cached_property
    def job(self) -> steps.Job | None:
        if self.own_age is None:
            return None
        return steps.Job(self.curves, self.best.age if self.best else self.oldest, self.oldest)

    def in_steps(self, base: float | None, multiple: int) -> Floats:
        if not (base and multiple):
            return self.curves.unplanned
        if (base, multiple) not in self._step_rates:
            rates = steps.step_rates(self.curves, np.array([base]), np.array([multiple]))
            self._step_rates[base, multiple] = rates[:, 0]
        return self._step_rates[base, multiple]


@dataclass(frozen=True, eq=False)
class Subject:
    """One component's history, with all that its plan rests on. Vehicles of one class share their lives."""

    history: History
    learned: Learned
    costs: Costs
    draws: shapes.Draws | None  # None where no shape was fitted
    visit_cost: float
    longest_run: float  # the greatest total of any vehicle, on the part's clock
    _lives: dict[tuple[int, float], tuple[Life, ...]] = field(default_factory=dict, init=False)

    @property
    def by_calendar(self) -> bool:
        return self.learned.clock == CALENDAR

    @property
    def failures(self) -> int:
        return self.learned.life_model.all_failures if self.learned.life_model else 0

    @cached_property
    def unpriced_habit(self) -> bool:
        """The workshop should go on as it does, and the log cannot tell what that is worth."""
        if (
            self.learned.practice
            and self.failures < FAILURES_TO_SHOW_WEAR
            and not self.history.component.min_reliability
        ):
            return True  # so few failures cannot show that it is safe to stop
        if self.learned.inspection or self.learned.habits.loose_interval:
            return True
        return caveats.may_hide_wear(self.history, self.learned)

    @cached_property
    def has_habit(self) -> bool:
        """Enough is replaced early for that to be a practice, and its cost is known."""
        life_model, practice = self.learned.life_model, self.learned.practice
        if not (life_model and practice) or self.costs.preventive is None or self.costs.failure is None:
            return False
        return practice.replacements >= HABIT_SHARE * (practice.replacements + life_model.all_failures)

    def lives(self, vehicle: int) -> tuple[Life, ...]:
        """By stage, and then all together; empty when nothing has failed."""
        life_model = self.learned.life_model
        if life_model is None:
            return ()
        classes_alike = len(life_model.terms) == FIRST_EFFECT and (self.learned.practice is None or self.unpriced_habit)
        cohort = 0 if classes_alike else int(self.learned.cohorts.vehicle_class[vehicle])
        scale = 1.0 if self.by_calendar else float(self.history.scale[vehicle])
        if (cohort, scale) not in self._lives:
            together = self._life(life_model, cohort, None, scale)
            by_stage = [
                self._life(life_model, cohort, s, scale) if life_model.stages_differ else together
                for s in range(STAGES)
            ]
            self._lives[cohort, scale] = (*by_stage, together)
        return self._lives[cohort, scale]

    def _life(self, life_model: LifeModel, cohort: int, stage: int | None, scale: float) -> Life:
        """`scale` leads from the vehicles' unit to the history's."""
        practice, least = self.learned.practice, self.history.component.min_reliability
        wears_out = any(life_model.wears_out) if stage is None else life_model.wears_out[stage > 0]
        priced = bool(self.costs.failure) and self.costs.preventive is not None and not self.unpriced_habit
        law = drawn = life_model.law(cohort, stage).scaled(1 / scale)
        if least or (priced and (wears_out or practice)):
            terms = self.draws.terms if self.draws else life_model.draws
            terms = np.resize(terms, (2 * shapes.DRAW_PAIRS, terms.shape[1]))
            drawn = life_model.law(cohort, stage, terms).scaled(1 / scale)

        oldest = age_reached_by(drawn, least) if least else np.inf
        if least and life_model.rival:
            # Two laws that fit alike can differ widely on the first hundredth to fail.
            rival = life_model.rival.law(cohort, stage, life_model.rival.draws).scaled(1 / scale)
            oldest = min(oldest, age_reached_by(rival, least))
        horizon = self.longest_run / scale if life_model.family.minority == NEVER_FAILS else None
        curves = CostCurves(drawn, *self._job_costs, horizon)
        best = curves.best_age() if priced and wears_out else None
        present = curves.with_habit(practice.curves[cohort], scale) if priced and practice else curves.unplanned
        return Life(law, wears_out, curves, best, oldest, present)

    @cached_property
    def _job_costs(self) -> tuple[float, float]:
        """Of an end of life and of a planned replacement. A calendar part's is a visit of its own."""
        failure, planned = self.costs.failure or 0.0, self.costs.preventive or 0.0
        if self.costs.failure and self.costs.preventive is not None:
            share = self.learned.breakdown_share
            failure = share * failure + (1 - share) * planned
        return failure, planned + self.visit_cost if self.by_calendar else planned


TrialCosts = tuple[int, float | None, float | None]  # a component's id, and the costs to try for it


def subjects(fleet: Fleet, visit_cost: float, trial: TrialCosts | None) -> list[Subject]:
    """Those on the chosen vehicles."""
    histories = life_models.known_histories(fleet)
    drawn = fleet.remember(("draws", fleet.law), lambda: _draws(fleet))
    done: dict[History, Subject] = fleet.remember(("subjects", fleet.law, visit_cost, trial), dict)
    for history, learned in zip(histories, life_models.learned_briefly(fleet, histories), strict=True):
        if history not in done:
            log = life_models.component_log(fleet, history)
            totals = log.in_days.now if learned.clock == CALENDAR else log.now
            longest_run = float(np.nanmax(totals[history.members], initial=1.0))
            job_costs = _costs(fleet, history, trial)
            done[history] = Subject(history, learned, job_costs, drawn.get(history), visit_cost, longest_run)
    return [done[history] for history in histories]


def _draws(fleet: Fleet) -> dict[History, shapes.Draws]:
    """From the whole fleet, so that the advice for a vehicle does not depend on which others were asked about."""
    histories = life_models.known_histories(replace(fleet, selected=np.ones(len(fleet.selected), dtype=bool)))
    models = {
        history: learned.life_model
        for history, learned in zip(histories, life_models.learned_briefly(fleet, histories), strict=True)
        if learned.life_model and learned.prior
    }
    return dict(zip(models, shapes.heeding_the_fleet(list(models.values())), strict=True))


def _costs(fleet: Fleet, history: History, trial: TrialCosts | None) -> Costs:
    job_costs = costs(fleet, history)
    if trial and trial[0] == history.component.id:
        _, failure, preventive = trial
        if failure is not None:
            job_costs = replace(job_costs, failure=failure)
        if preventive is not None:
            job_costs = replace(job_costs, preventive=preventive)
    if job_costs.preventive == 0 and job_costs.failure:
        # Free work would be done without end. A zero stands for "not known", as it does in the log.
        job_costs = replace(job_costs, preventive=None)
    return job_costs
