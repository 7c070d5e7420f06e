"""The maintenance plan in sentences."""

from collections.abc import Sequence
from typing import NamedTuple

from fleetrel.analysis.fleet.life_findings import NO_DEPOT
from fleetrel.analysis.maintenance.advice.plan_lives import Life
from fleetrel.analysis.maintenance.advice.plan_result import ComponentPlan, ModelPlan
from fleetrel.analysis.maintenance.advice.recommended import PartAdvice, Programme, Terms
from fleetrel.common import phrases
from fleetrel.common.messages import Action, Blank, Input, Message
from fleetrel.common.notes import Note
from fleetrel.life.mixture import Mixture
from fleetrel.planning.lifemodel.component_log import CALENDAR
from fleetrel.planning.lifemodel.estimation import FAILURES_TO_SHOW_WEAR
from fleetrel.planning.lifemodel.model import COMEBACKS
from fleetrel.planning.policy.best_age import Saving

REPLACE, RUN_TO_FAILURE, ENTER_COSTS, NO_DATA = "replace", "run to failure", "enter costs", "not enough data"
NO_WEAR_OUT = "no clear sign of wear-out"
KEEP_HABIT = "Keep replacing early"
# Why a part is not in the steps:
HIDES_WEAR = f"{KEEP_HABIT}, as that can hide wear-out"
AS_GOOD = f"{KEEP_HABIT}, as no change is likely to pay"
INSPECTED = "Keep inspecting, and replace when worn"
MAYBE_INSPECTED = "Keep the present practice, which may be inspection"
SCHEDULED = "Keep the present schedule"
NO_WEAR = "Run to failure, as no wear-out shows"
TOO_FEW = "Run to failure for now, with too few failures to show wear-out"
NO_GAIN = "Run to failure"


class Advice(NamedTuple):
    action: str
    verdict: str
    reason: str = ""


def without_model(part: PartAdvice, why: str) -> Advice:
    if part.learned.fixed_interval:
        return Advice(NO_DATA, _keep_schedule(part), SCHEDULED)
    verdict = f"{why.capitalize()}, so there is nothing to plan on."
    return Advice(NO_DATA, verdict, HIDES_WEAR if part.keep_practice else "Not enough data")


def advice(part: PartAdvice, life: Life, unit: str, saving: float | None) -> Advice:
    age = life.own_age
    if age is not None and age == life.oldest:
        return Advice(REPLACE, _for_safety(part, life, unit))
    if part.keep_practice:
        return _keep_practice(part, life, unit)
    if age is not None:
        wears = "Ages by the calendar" if part.subject.by_calendar else "Wears out"
        gain = phrases.percent(saving or 0)
        verdict = f"{wears}. Replace at {phrases.amount(age, unit, 2)}: {gain} cheaper than running to failure."
        return Advice(REPLACE, verdict)
    if not life.wears_out:
        reason = TOO_FEW if part.subject.failures < FAILURES_TO_SHOW_WEAR else NO_WEAR
        return Advice(RUN_TO_FAILURE, f"Run to failure: {NO_WEAR_OUT} in {_failures(part)}.", reason)
    if part.missing_costs:
        remedy = Message("Enter its costs: ", _entering_costs(part))
        return Advice(ENTER_COSTS, Note("enter-costs", "Wears out.", remedy), "Enter costs")
    wears = (
        "it barely wears, and"
        if part.learned.life_model and part.learned.life_model.wears_slightly
        else "it wears out, but"
    )
    if (part.costs.failure or 0) <= (part.costs.preventive or 0):
        why = f"{wears} a failure costs no more than a planned replacement"
    else:
        why = f"{wears} replacing it early is not likely to save 2%"
    return Advice(RUN_TO_FAILURE, f"Run to failure: {why}.", NO_GAIN)


def _for_safety(part: PartAdvice, life: Life, unit: str) -> str:
    least, life_model = phrases.percent(part.history.component.min_reliability or 0), part.learned.life_model
    sentences = [f"Safety part. Replace by {phrases.amount(life.oldest, unit)}, which {least} reach."]
    if life_model and life_model.family.minority == COMEBACKS and isinstance(life.law, Mixture):
        sentences.append(
            f"That leaves out the {phrases.percent(life.law.share)} that come back: no age prevents those."
        )
    if part.learned.inspection:
        sentences.append("Keep inspecting it too.")
    if not life.wears_out:
        sentences.append("It shows no wear-out, so a new part may be no safer than an old one.")
    return " ".join(sentences)


def _keep_practice(part: PartAdvice, life: Life, unit: str) -> Advice:
    if inspection := part.learned.inspection:
        verdict = (
            f"Keep inspecting it: that catches {phrases.percent(1 - inspection.breakdown_share)} before they fail. "
            f"It lasts about {phrases.amount(float(life.law.mean_life()), unit, 2)}."
        )
        return Advice(RUN_TO_FAILURE, verdict, INSPECTED)
    if part.learned.fixed_interval:
        return Advice(RUN_TO_FAILURE, _keep_schedule(part), SCHEDULED)
    if part.learned.habits.loose_interval:
        verdict = "Keep replacing it as now: the log cannot tell whether that is by age or on inspection."
        return Advice(RUN_TO_FAILURE, verdict, MAYBE_INSPECTED)
    if part.subject.unpriced_habit:
        verdict = f"Keep replacing it early. There is {NO_WEAR_OUT} in {_failures(part)}, but that can hide it."
        return Advice(RUN_TO_FAILURE, verdict, HIDES_WEAR)
    if life.own_age is None:
        return Advice(RUN_TO_FAILURE, "Keep replacing it early: stopping is not likely to pay.", AS_GOOD)
    best = phrases.amount(life.own_age, unit, 2)
    return Advice(
        REPLACE, f"Keep replacing it as now: its best age is {best}, but no step is likely to do better.", AS_GOOD
    )


def _keep_schedule(part: PartAdvice) -> str:
    schedule = part.learned.fixed_interval
    assert schedule is not None
    every = phrases.amount(schedule.every, "days" if schedule.clock == CALENDAR else part.history.unit, 2)
    return f"Keep the schedule: what is logged as its failures is a change about every {every}."


def _failures(part: PartAdvice) -> str:
    """Parts of unknown age help the fit, but do not count toward the failures that it takes to show wear-out."""
    life_model = part.learned.life_model
    assert life_model is not None
    counted = phrases.count(life_model.all_failures - life_model.failures_of_unknown_age, "failure")
    return f"{counted} of known age" if life_model.failures_of_unknown_age else counted


def by_depot(rows: Sequence[ComponentPlan]) -> str:
    ages = [
        f"{phrases.amount(row.replace_at, row.unit, 2) if row.replace_at else 'failure'} at {row.depot or NO_DEPOT}"
        for row in rows
    ]
    return f"Wears out, at a pace that differs by depot. Replace at {phrases.listing(ages)}."


def money_range(low: float, high: float) -> str:
    return f"{phrases.about(low)} to {phrases.about(high)}"


def plan_verdict(by_model: Sequence[ModelPlan], rows: Sequence[ComponentPlan], saving: Saving, currency: str) -> str:
    if not rows:
        sentence = "There is nothing to plan: no chosen vehicle in service has a component."
        return Note("nothing-to-plan", sentence, Message("Import events, or check ", Input("as_of"), "."))
    early = sorted({row.component for row in rows if row.interval or row.interval_days})
    if not early:
        return _verdict_without_steps(rows)
    names = phrases.listing(early) if len(early) < 3 else phrases.count(len(early), "component")
    on_failure = sum(model.yearly_saving_on_failure for model in by_model)
    if not on_failure:
        return f"Replace {names} before failure, at the steps below."

    def against(amount: float) -> str:
        return f"{phrases.about(abs(amount))} {currency} a year {'less' if amount >= 0 else 'more'}"

    low, high = (saving.low, saving.high) if saving.expected >= 0 else (-saving.high, -saving.low)
    opening = f"Replace {names} before failure. The whole plan costs {against(saving.expected)}"
    if abs(saving.expected - on_failure) <= 0.005 * abs(on_failure):
        return f"{opening} than running to failure (90% range: {money_range(low, high)})."
    return (
        f"{opening} than present practice (90% range: {money_range(low, high)}), "
        f"and {against(on_failure)} than running to failure."
    )


def _verdict_without_steps(rows: Sequence[ComponentPlan]) -> str:
    if waiting := sorted({row.component for row in rows if row.action == ENTER_COSTS}):
        return f"No plan yet. Enter the costs of what wears out: {phrases.listing(waiting)}."
    kept = sorted({row.component for row in rows if row.keep_practice})
    reasons = {row._reason for row in rows if row.keep_practice}
    if all(row.action == NO_DATA for row in rows) and SCHEDULED not in reasons:
        return "Not enough data: nothing has failed yet after a known distance."
    names = phrases.listing(kept)
    if reasons == {INSPECTED}:
        keep, why = f"inspecting {names}", "No saving is claimed for replacing by age."
    elif reasons == {HIDES_WEAR}:
        keep, why = f"replacing {names} early", f"The log has {NO_WEAR_OUT}, but that can hide it."
    else:
        keep, why = f"the present practice for {names}", "The log shows no change that is likely to pay."
    if len(kept) == len({row.component for row in rows}):
        return f"Keep {keep}. {why}"
    but = f" But keep {keep}." if kept else ""
    if all(row.action == NO_DATA or row.keep_practice or row._reason in (NO_WEAR, TOO_FEW) for row in rows):
        return f"Run to failure for now: the log has {NO_WEAR_OUT}.{but}"
    return f"Run to failure: no early replacement pays.{but}"


def plan_warnings(planned: Sequence[Programme], terms: Terms) -> list[Note]:
    notes: list[Note] = []
    uncosted: dict[str, PartAdvice] = {}
    for programme in planned:
        if terms.base and not programme.pinned:
            sentence = (
                f"The base interval does not apply to {programme.model or 'vehicles'} measured in {programme.unit}."
            )
            notes.append(Note("base-other-unit", sentence))
        for part in programme.parts:
            if part.missing_costs:
                uncosted.setdefault(part.history.component.name, part)
            if part.history.component.min_reliability:
                notes += _safety_notes(part)
    if uncosted:
        notes.append(_costs_note(list(uncosted.values())))
    return list(dict.fromkeys(notes))


def _costs_note(parts: list[PartAdvice]) -> Note:
    """Those that wear out come first, as only their costs can change the plan, and then the most used."""

    def worth_costing(part: PartAdvice) -> tuple[bool, int]:
        return not part.keep_practice and any(life.wears_out for life in part.lives), len(part.history.rows)

    parts = sorted(parts, key=worth_costing, reverse=True)
    names = [part.history.component.name for part in parts]
    entering = _entering_costs(parts[0])
    sentence = f"Costs are missing for {phrases.count(len(names), 'component')}: {phrases.listing(names)}."
    if len(names) == 1:
        return Note("costs-missing", sentence, Message("To enter them: ", entering), names[0])
    return Note("costs-missing", sentence, Message("Start with: ", entering))


def _entering_costs(part: PartAdvice) -> Action:
    return Action("component edit", part.history.component.name, **dict.fromkeys(part.missing_costs, Blank("N")))


def _safety_notes(part: PartAdvice) -> list[Note]:
    name = part.history.component.name
    if not part.lives:
        sentence = f"{name} is a safety part with no failure to judge by. Follow its maker's interval."
        return [Note("safety-no-data", sentence, subject=name)]
    latest = [(multiple + 0.5) * (part.base or 0) if multiple else 0 for multiple in part.multiples]
    if not part.subject.by_calendar and any(
        age > 1.001 * life.oldest for age, life in zip(latest, part.lives, strict=False)
    ):
        sentence = f"With this base interval, {name} can fall below its least reliability."
        return [Note("base-unsafe", sentence, Message("Give a shorter ", Input("base"), "."), name)]
    return []
