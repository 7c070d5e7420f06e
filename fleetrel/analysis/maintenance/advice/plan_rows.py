"""A plan's rows: the advice for one part and life number, with what it saves."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fleetrel.analysis.fleet import caveats, life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.maintenance.advice import plan_sentences
from fleetrel.analysis.maintenance.advice.plan_lives import Life
from fleetrel.analysis.maintenance.advice.plan_result import ComponentPlan
from fleetrel.analysis.maintenance.advice.recommended import PartAdvice, Programme
from fleetrel.common.arrays import Floats
from fleetrel.life.mixture import main_law
from fleetrel.planning.lifemodel.model import NEVER_FAILS, STAGES
from fleetrel.planning.policy.best_age import Saving

_CURVE_POINTS = 80


@dataclass(frozen=True, eq=False)
class PricedPart:
    part: PartAdvice
    use: Floats  # by stage: how far such parts run in a year on the chosen vehicles
    saved: Floats  # a year, (stages, draws)

    @classmethod
    def of(cls, part: PartAdvice, use: Floats) -> "PricedPart":
        if not part.lives or part.missing_costs or not (any(part.multiples) or part.learned.practice):
            return cls(part, use, _NOTHING)
        saved = np.empty((STAGES, max(len(gain) for gain in part.gains)))
        for stage, gain in enumerate(part.gains):
            saved[stage] = use[stage] * gain
        return cls(part, use, saved)


_NOTHING = np.zeros((STAGES, 1))


@dataclass(frozen=True, eq=False)
class RowMaker:
    """Vehicle models with like lives share most of a row, which is worked out once."""

    fleet: Fleet
    _shared: dict[tuple[Life, bool], dict[str, Any]] = field(default_factory=dict, init=False)

    def rows(self, priced: PricedPart, programme: Programme) -> list[ComponentPlan]:
        """For all lives together, and then for each life number."""
        part = priced.part
        if not part.lives:
            return [self._without_model(part, programme)]
        commonest, costed = int(part.weights.argmax()), not part.missing_costs
        stepped = [float(rates.sum()) / len(rates) for rates in part.advised_rates]
        rows = []
        for stage in (None, *range(STAGES)):
            shared = self._of_life(part, part.lives[-1 if stage is None else stage], programme)
            figures: dict[str, float | None] = {}
            if shared["saving"] is not None:
                saving = Saving()
                if costed and priced.saved is not _NOTHING:
                    saving = Saving.of(
                        priced.saved.sum(axis=0) if stage is None else priced.saved[stage], part.subject.failures
                    )
                figures = _saving_fields(saving)
                if stage is None:
                    figures["step_cost_rate"] = float(part.weights @ stepped / part.weights.sum())
                else:
                    figures["step_cost_rate"] = stepped[stage]
            row = ComponentPlan(
                model=programme.model,
                order=None if stage is None else stage + 1,
                interval=part.interval(commonest if stage is None else stage),
                interval_days=part.interval_days(commonest if stage is None else stage),
                **shared,
                **figures,  # type: ignore[arg-type]
            )
            rows.append(row)
        return rows

    def _without_model(self, part: PartAdvice, programme: Programme) -> ComponentPlan:
        why = life_models.no_failure(self.fleet, part.history)
        advice = plan_sentences.without_model(part, why)
        return ComponentPlan(
            component=part.history.component.name,
            model=programme.model,
            order=None,
            unit=programme.unit,
            action=advice.action,
            verdict=advice.verdict,
            failures=0,
            failure_cost=part.costs.failure,
            preventive_cost=part.costs.preventive,
            keep_practice=part.keep_practice,
            _reason=advice.reason,
            _jobs=len(part.history.rows),
        )

    def _of_life(self, part: PartAdvice, life: Life, programme: Programme) -> dict[str, Any]:
        key = life, part.keep_practice
        if key not in self._shared:
            self._shared[key] = _life_fields(part, life, "days" if part.subject.by_calendar else programme.unit)
        return self._shared[key]


def _life_fields(part: PartAdvice, life: Life, unit: str) -> dict[str, Any]:
    life_model, costs, age = part.learned.life_model, part.costs, life.own_age
    assert life_model is not None
    best = life.best if life.best and life.best.age <= life.oldest else None
    unplanned, rate = float(life.curves.unplanned.mean()), float(life.at_own_age.mean())
    saving = 1 - rate / unplanned if unplanned and (age is None or not part.missing_costs) else None
    advice = plan_sentences.advice(part, life, unit, saving)
    # Where few parts are left on until they fail, those few failures suggest an endless life.
    shows_mean_life = life_model.family.minority != NEVER_FAILS and not caveats.may_hide_wear(
        part.history, part.learned
    )
    return {
        "component": part.history.component.name,
        "unit": unit,
        "action": advice.action,
        "verdict": advice.verdict,
        "failures": life_model.all_failures,
        "failure_cost": costs.failure,
        "preventive_cost": costs.preventive,
        "lives_differ": life_model.stages_differ,
        "mean_life": float(life.law.mean_life()) if shows_mean_life else None,
        "replace_at": age,
        "replace_from": best.earliest if best else None,
        "replace_to": min(best.latest, life.oldest) if best else None,
        "cost_rate": None if saving is None else rate,
        "failure_cost_rate": None if costs.failure is None else unplanned,
        "saving": saving,
        "keep_practice": part.keep_practice,
        "_reason": advice.reason,
        "_jobs": len(part.history.rows),
        "_law": None if part.learned.inspection else life.law,
        "_curve": _curve(life) if age and not part.missing_costs else (),
    }


def _curve(life: Life) -> tuple[tuple[float, float], ...]:
    age = life.own_age or 0.0
    last = max(float(main_law(life.law).quantile(0.99)), 1.2 * age)
    ages = np.linspace(min(last / 10, age / 3), last, _CURVE_POINTS)
    return tuple(zip(ages.tolist(), life.curves.expected(ages).tolist(), strict=True))


def _saving_fields(saving: Saving) -> dict[str, float | None]:
    return {
        "yearly_saving": saving.expected,
        "yearly_saving_low": saving.low,
        "yearly_saving_high": saving.high,
        "chance_to_pay": saving.chance,
    }


def across_depots(parts: list[PricedPart], rows: list[ComponentPlan], programme: Programme) -> ComponentPlan:
    """One life number's rows at several depots as one. Its age is the best single one, and its saving their sum."""
    stage = None if rows[0].order is None else rows[0].order - 1
    lives = [priced.part.lives[-1 if stage is None else stage] for priced in parts]
    shares = np.array([priced.part.weights.sum() for priced in parts])
    shares /= shares.sum()

    def mean(name: str) -> float | None:
        values = [getattr(row, name) for row in rows]
        return None if None in values else float(shares @ values)

    joint = replace(
        rows[int(np.argmax(shares + np.array([row.replace_at is not None for row in rows])))],
        depot=None,
        keep_practice=all(row.keep_practice for row in rows),
        replace_from=None,
        replace_to=None,
        **{name: mean(name) for name in ("mean_life", "failure_cost_rate", "step_cost_rate")},  # type: ignore[arg-type]
    )
    if joint.yearly_saving is not None:
        saved = sum(priced.saved.sum(axis=0) if stage is None else priced.saved[stage] for priced in parts)
        joint = replace(joint, **_saving_fields(Saving.of(np.asarray(saved), joint.failures)))  # type: ignore[arg-type]
    own_ages = [life.own_age for life in lives if life.own_age]
    if not own_ages:
        return joint
    oldest = min(life.oldest for life in lives)
    ages = np.minimum(np.geomspace(min(own_ages) / 3, max(own_ages) * 2, _CURVE_POINTS), oldest)
    rates = shares @ np.array([life.curves.expected(ages) for life in lives])
    age = float(ages[rates.argmin()]) if joint.cost_rate else min(own_ages)
    joint = replace(joint, verdict=plan_sentences.by_depot(rows), replace_at=age, _curve=())
    if joint.cost_rate and joint.failure_cost_rate:
        curve = tuple(zip(ages.tolist(), rates.tolist(), strict=True))
        joint = replace(joint, cost_rate=float(rates.min()), _curve=curve)
        joint = replace(joint, saving=1 - float(rates.min()) / (joint.failure_cost_rate or 1))
    if joint.interval_days:
        return replace(joint, interval_days=float(max(int(age), 1)))
    if joint.interval and programme.base:
        multiple = min(round(age / programme.base), np.floor(oldest / programme.base - 0.5))
        return replace(joint, interval=max(float(multiple), 1.0) * programme.base)
    return joint
