"""A component's slots on a vehicle, and which of them each event replaced.

Logs name a position in full ("front-left"), in part ("front") or not at all, and mix the three.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.common.arrays import Bools, Floats, Ints, starts
from fleetrel.records.entries import Component
from fleetrel.records.names import position_key
from fleetrel.records.snapshot import Events

NOT_GIVEN = 0  # the code of an event with no position
_OPPOSITE = {"left": "right", "front": "rear", "inner": "outer", "upper": "lower"}
_OPPOSITE |= {second: first for first, second in _OPPOSITE.items()}


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]  # of the slots
    common: int  # every carrier has this many of them; the rest are only on the vehicles that logged them
    choices: dict[int, tuple[int, ...]]  # by an event's position code, the slots that it may mean
    parts_per_slot: float


class Assigned(NamedTuple):
    """One row for each slot that an event replaced."""

    event: Ints
    position: Ints  # into the layout's names
    weight: Floats  # its share of the event's parts and cost

    def take(self, rows: Bools) -> "Assigned":
        return Assigned(self.event[rows], self.position[rows], self.weight[rows])


def layout_of(events: Events, component: Component, rows: Ints) -> Layout:
    """Every carrier has the declared positions, or with none declared, those that the events `rows` name."""
    codes, quantity = events.position[rows], events.quantity[rows]
    if not codes.any():
        slots = component.positions or ("",)
        return Layout(slots, len(slots), {NOT_GIVEN: tuple(range(len(slots)))}, component.quantity or 1.0)
    logged = {events.positions[code]: code for code in np.unique(codes).tolist() if code != NOT_GIVEN}
    quantities = {name: quantity[codes == code] for name, code in logged.items()}
    declared = {position_key(name): name for name in component.positions}
    choices: dict[int, tuple[int, ...]]
    if declared and list(declared) == [str(number + 1) for number in range(len(declared))]:
        named = {name: values for name, values in quantities.items() if name not in declared}
        meanings = _share_out(len(declared), named, quantity[codes == NOT_GIVEN], component.quantity or 1.0)
        choices = {code: (int(name) - 1,) for name, code in logged.items() if name in declared}
        choices |= {logged[name]: _meant(name, meanings) or tuple(range(len(declared))) for name in named}
        choices[NOT_GIVEN] = tuple(range(len(declared)))
        return Layout(component.positions, len(declared), choices, component.quantity or 1.0)

    if declared:
        keys = [*declared, *(name for name in logged if not _meant(name, list(declared)))]
    else:
        keys = _logged_slots(quantities)
        if len(keys) == 1 and 2 * np.count_nonzero(codes) < len(codes):  # one odd "left" does not name the only slot
            return Layout(("",), 1, {NOT_GIVEN: (0,)}, component.quantity or 1.0)
    common = len(declared) or len(keys)
    choices = {code: _meant(name, keys) for name, code in logged.items()}
    choices[NOT_GIVEN] = tuple(range(common))
    # Where "front pads" come in fours, four pads with no position are one axle's.
    exact = [quantities[name] for name, code in logged.items() if len(choices[code]) == 1]
    given = np.concatenate([[], *exact])
    usual = float(np.median(given[given > 0])) if 2 * (given > 0).sum() > len(given) else 1.0
    return Layout(tuple(declared.get(key, key) for key in keys), common, choices, component.quantity or usual)


def _words(name: str) -> set[str]:
    return set(name.split("-"))


def _within(fuller: str, partial: str) -> bool:
    """Whether `fuller` is one of the positions that `partial` stands for, as front-left is of front."""
    return _words(partial) < _words(fuller)


def _meant(name: str, slots: Sequence[str]) -> tuple[int, ...]:
    """The slots of that very name; else those within it; else those that it lies within."""
    return (
        tuple(i for i, slot in enumerate(slots) if slot == name)
        or tuple(i for i, slot in enumerate(slots) if _within(slot, name))
        or tuple(i for i, slot in enumerate(slots) if _within(name, slot))
    )


def _logged_slots(quantities: dict[str, Floats]) -> list[str]:
    """The slots that a log's positions imply, given each position's events' quantities."""
    slots = set(quantities)
    for partial in sorted(quantities, key=lambda name: (-len(_words(name)), name)):
        fuller = {name for name in slots if _within(name, partial)}
        if not fuller:
            continue
        # A part that is mostly logged by the axle is one set there, whatever an odd "front-left" says.
        as_one = int((~(quantities[partial] > 1)).sum())
        if as_one > sum(len(quantities.get(name, ())) for name in fuller):
            slots -= fuller
            continue
        slots.discard(partial)
        if len(fuller) == 1:  # "front" beside "front-left" alone implies a front-right
            words = fuller.pop().split("-")
            slots.add("-".join(word if word in _words(partial) else _OPPOSITE.get(word, word) for word in words))
    return sorted(slots)


def _share_out(count: int, named: dict[str, Floats], unnamed: Floats, parts_per_slot: float) -> list[str]:
    """The position that each of `count` numbered slots stands for, or "" for none.

    Each named position gets as many as one event replaced there. The rest go one by one to whichever position, or
    none, has used the most parts per slot, which finds the twin wheels of a rear axle.
    """
    fullest = [name for name in named if not any(_within(other, name) for other in named)]
    parts = {name: np.nan_to_num(values / parts_per_slot, nan=1.0) for name, values in (named | {"": unnamed}).items()}
    slots = {name: max(int(parts[name].max()), 1) for name in fullest}
    if sum(slots.values()) > count:
        slots = dict.fromkeys(fullest, 1)
    if len(slots) > count:
        return [""] * count
    slots[""] = 0
    while sum(slots.values()) < count:
        slots[max(slots, key=lambda name: parts[name].sum() / (slots[name] + 1))] += 1
    return [name for name, number in slots.items() for _ in range(number)]


def visits(events: Events, rows: Ints) -> Ints:
    """One number for the events of one vehicle on one day (with no date: at one odometer)."""
    when = np.where(np.isnan(events.day[rows]), -1e6 - events.odometer[rows], events.day[rows])
    order = np.lexsort((when, events.vehicle[rows]))
    visit = np.empty(len(rows), dtype=np.intp)
    visit[order] = np.cumsum(starts(events.vehicle[rows][order], when[order]))
    return visit


def assign(events: Events, event_total: Floats, rows: Ints, layout: Layout) -> tuple[Assigned, Ints]:
    """The slots that the events `rows` replaced, and the events that left a choice of slot."""
    if len(layout.names) == 1:
        return Assigned(rows, np.zeros(len(rows), dtype=np.intp), np.ones(len(rows))), rows[:0]
    first_choice, choice_count = np.zeros((2, len(events.positions)), dtype=np.intp)
    for code, slots in layout.choices.items():
        first_choice[code], choice_count[code] = slots[0], len(slots)
    open_choice = rows[choice_count[events.position[rows]] > 1]
    on_open_vehicle = np.isin(events.vehicle[rows], events.vehicle[open_choice])
    settled = rows[~on_open_vehicle]
    assigned = Assigned(settled, first_choice[events.position[settled]], np.ones(len(settled)))
    if len(open_choice):
        chosen = _oldest_first(events, event_total, rows[on_open_vehicle], layout, choice_count)
        assigned = Assigned(
            np.append(assigned.event, chosen.event),
            np.append(assigned.position, chosen.position),
            np.append(assigned.weight, chosen.weight),
        )
    return assigned, open_choice


def _oldest_first(events: Events, event_total: Floats, rows: Ints, layout: Layout, choice_count: Ints) -> Assigned:
    """Each event takes the oldest of the parts that it may mean, and as many as its quantity covers.

    A slot with a record of the other kind in the same visit comes first: the two logs describe one job.
    """
    vehicle, kind, code, visit = events.vehicle[rows], events.kind[rows], events.position[rows], visits(events, rows)
    covers = np.maximum(np.nan_to_num(events.quantity[rows]) // layout.parts_per_slot, 1).astype(int)
    visit_total = np.full(visit.max() + 1, np.inf)
    np.minimum.at(visit_total, visit, np.nan_to_num(event_total[rows]))
    # Within a visit, the events that say most about their position choose first.
    order = np.lexsort((covers, event_total[rows], kind, choice_count[code], visit, visit_total[visit], vehicle))
    columns = (starts(vehicle[order]), starts(visit[order]), rows[order], code[order], kind[order], covers[order])
    event_rows, positions, weights = [], [], []
    by_age: list[int] = []  # the vehicle's slots, oldest part first
    done: dict[int, int] = {}  # the kind of each slot's record in this visit; a pair of kinds leaves none
    in_order = zip(*(column.tolist() for column in columns), strict=True)
    for new_vehicle, new_visit, row, event_code, event_kind, slot_count in in_order:
        if new_vehicle:
            by_age = list(range(layout.common))
        if new_visit:
            done, by_age_before = {}, by_age
        choices = layout.choices[event_code]
        chosen = list(choices)
        if len(choices) > 1:
            twins = [slot for slot in by_age_before if done.get(slot, event_kind) != event_kind] if done else []
            in_turn = [*twins, *(slot for slot in by_age if slot not in twins)]
            chosen = [slot for slot in in_turn if slot in choices][:slot_count] or chosen[:slot_count]
        by_age = [slot for slot in by_age if slot not in chosen] + [slot for slot in chosen if slot < layout.common]
        for slot in chosen:
            if done.setdefault(slot, event_kind) != event_kind:
                del done[slot]
            event_rows.append(row)
            positions.append(slot)
            weights.append(1 / len(chosen))
    return Assigned(np.array(event_rows), np.array(positions), np.array(weights))
