"""What the log cannot show, said beside the results that rest on it."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from fleetrel.analysis.fleet import life_findings, life_models, meters
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common import phrases
from fleetrel.common.dates import from_day, to_day
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.history.chain import ABOUT_A_MONTH
from fleetrel.history.components import History
from fleetrel.planning.lifemodel.estimation import FAILURES_TO_SHOW_WEAR, FEWEST_FAILURES
from fleetrel.planning.lifemodel.learning import Learned
from fleetrel.planning.lifemodel.relabelling import FEWEST_REPLACEMENTS, read_habits
from fleetrel.records.kinds import PREVENTIVE


def lagging(fleet: Fleet) -> date | None:
    """The date of the newest record, if that is over a month before the as-of date."""
    newest = fleet.times.newest
    return from_day(newest) if to_day(fleet.as_of) - newest > ABOUT_A_MONTH else None


def on_usage(fleet: Fleet) -> list[Note]:
    """For results that start from today's ages and usage."""
    times, chosen = fleet.times, fleet.selected & fleet.times.active
    notes = []
    if (unknown := chosen & np.isnan(times.rate)).any():
        sentence = f"Usage is unknown for {fleet.named(unknown)}, so nothing is forecast there."
        remedy = "Log two dated odometer readings, or give annual_usage in the vehicles file."
        notes.append(Note("usage-unknown", sentence, remedy))
    if (borrowed := chosen & times.rate_borrowed & np.isfinite(times.rate)).any():
        notes.append(Note("usage-borrowed", f"The usage of similar vehicles stands in for {fleet.named(borrowed)}."))
    notes += meters.gone(fleet)
    if newest := lagging(fleet):
        sentence = f"Nothing is recorded after {newest}, so every part is taken to have lasted since then."
        notes.append(
            Note("log-lags", sentence, Message("Import the newer records, or add ", Input("as_of", newest), "."))
        )
    return notes


def on_few_failures(fleet: Fleet, histories: Sequence[History]) -> list[Note]:
    busy = [history for history in histories if len(history.rows) >= FEWEST_FAILURES]
    settled = {
        history.component.name
        for history, learned in zip(busy, life_models.learned(fleet, busy), strict=True)
        if (learned.life_model and learned.life_model.all_failures >= FEWEST_FAILURES) or _mostly_planned(learned)
    }
    few = _names([history for history in histories if history.component.name not in settled])
    if not few:
        return []
    sentence = (
        f"Under {FEWEST_FAILURES} failures after a known distance for {phrases.listing(few)}. "
        "No wear-out is allowed for there, so a fleet that is still young may need far more."
    )
    return [Note("few-failures", sentence, subject=_only(few))]


def on_log_habits(fleet: Fleet, histories: Sequence[History]) -> list[Note]:
    """Failures that are a schedule, and parts that are replaced on inspection. Nothing is fitted for this."""
    return [
        note
        for history in histories
        if len(history.rows) >= FEWEST_REPLACEMENTS
        for note in life_findings.habit_notes(history, read_habits(life_models.component_log(fleet, history)))
    ]


def on_life_models(fleet: Fleet, histories: Sequence[History]) -> list[Note]:
    """The habits, and what each life model found or cannot explain."""
    busy = [history for history in histories if len(history.rows) >= FAILURES_TO_SHOW_WEAR]
    notes: list[Note] = []
    for history, learned in zip(busy, life_models.learned(fleet, busy), strict=True):
        notes += life_findings.habit_notes(history, learned.habits)
        notes += life_findings.model_notes(fleet, history, learned)
    return notes


def may_hide_wear(history: History, learned: Learned) -> bool:
    """The part shows no wear-out, but is replaced early more often than it fails, which may be why.

    So may a schedule that is logged as failures, as the real ones near its interval cannot be told apart.
    """
    if learned.fixed_interval:
        return True
    if learned.life_model and (any(learned.life_model.wears_out) or history.component.min_reliability):
        return False
    return _mostly_planned(learned)


def on_dropped_habits(fleet: Fleet, histories: Sequence[History]) -> list[Note]:
    """For results that stop the fleet's own early replacements."""
    planned = [history for history in histories if _may_have_habit(history)]
    planned.sort(key=lambda history: -len(history.rows))
    fitted = life_models.learned_briefly(fleet, planned)
    hidden = _names([h for h, learned in zip(planned, fitted, strict=True) if may_hide_wear(h, learned)])
    if not hidden:
        return []
    sentence = (
        f"Mostly replaced early now, which can hide wear-out: {phrases.listing(hidden)}. "
        "That work is left out here, but the log cannot show that it is safe to stop. Keep it up, and buy its parts."
    )
    return [Note("habit-hides-wear", sentence, subject=_only(hidden))]


def _may_have_habit(history: History) -> bool:
    """It spares a rare part its fit."""
    return len(history.rows) >= FEWEST_REPLACEMENTS or bool((history.lives.ending == PREVENTIVE).any())


def _mostly_planned(learned: Learned) -> bool:
    failures = learned.life_model.all_failures if learned.life_model else 0
    return learned.practice is not None and learned.practice.replacements > failures


def _names(histories: Sequence[History]) -> list[str]:
    return list(dict.fromkeys(history.component.name for history in histories))


def _only(components: list[str]) -> str | None:
    return components[0] if len(components) == 1 else None
