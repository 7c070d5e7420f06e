"""Parts of which a vehicle has several, logged with nothing to say how many."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.messages import Action, Message
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.text import Reader

FEWEST_LIVES = 3
_SURELY_SEVERAL = 4  # usual positions
# Replacements of several slots, taken as one slot's, come nearly at random, whose coefficient of variation is 1.
_LOOKS_RANDOM = 0.6


def usual_count(fleet: Fleet, history: History) -> int | None:
    """How many of the part a vehicle usually has, if its lives are too short for want of that number."""
    lives = history.lives
    if history.component.positions or len(history.derived.replacements) < FEWEST_LIVES:
        return None
    ended = lives.life[lives.completed]
    if len(ended) < FEWEST_LIVES:
        return None
    part = _reader().part(history.component.name)
    usual = len(part.positions) if part else 0
    quantity = np.nan_to_num(fleet.snapshot.events.quantity[history.derived.replacements] * history.derived.weight)
    at_a_time = max(float(np.median(quantity)), history.component.quantity or 1.0)
    if len(lives.positions) * at_a_time >= usual:
        return None
    return usual if usual >= _SURELY_SEVERAL or ended.std() > _LOOKS_RANDOM * ended.mean() else None


def on_missing_counts(fleet: Fleet, histories: Sequence[History]) -> list[Note]:
    """A note for each component whose lives run from one replacement to the next, of whichever part."""
    notes = []
    for history in histories:
        if usual := usual_count(fleet, history):
            name = history.component.name
            sentence = (
                f"{name}: a vehicle usually has {usual} or more, and the log does not say which was replaced. Until "
                "their number is known, the lives are only the gaps between replacements, and too short."
            )
            mend = Action("component edit", name, positions=usual)
            notes.append(Note("count-needed", sentence, Message("Give the number on one vehicle: ", mend), name))
    return notes


@cache
def _reader() -> Reader:
    return Reader()
