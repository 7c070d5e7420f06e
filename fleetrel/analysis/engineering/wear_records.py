"""Which part each wear measurement belongs to, and how far that part had run."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.arrays import Array, Bools, Columns, Floats, Ints, starts
from fleetrel.history.chain import ABOUT_A_MONTH
from fleetrel.planning.engineering.wear import share_worn
from fleetrel.records import names
from fleetrel.records.snapshot import Wear
from fleetrel.records.units import DAILY_LIMIT, IMPOSSIBLE_WEAR, USUAL_MONTH

# Shares of the allowance: a part that looks new, and a recovery that only a new part explains.
LOOKS_NEW, RECOVERY = 0.1, 0.3
NO_LIMITS = "it lacks a nominal or a limit size"
NO_ALLOWANCE = "its nominal and its limit are the same"
WRONG_SIDE = "its size is on the wrong side of nominal"
FAR_PAST = f"its size is over {IMPOSSIBLE_WEAR} allowances from nominal"


@dataclass(frozen=True, eq=False)
class Measured(Columns):
    """One component's usable measurements, by part, surface, plane and mileage, in each vehicle's own unit."""

    row: Ints  # in the snapshot's wear
    vehicle: Ints
    position: Ints
    part: Ints
    surface: Ints
    plane: Ints
    total: Floats  # the vehicle's, continued across replaced meters
    fitted_at: Floats  # the total at which the part was new; NaN when that is not known
    fitted: Bools  # the part is still on the vehicle
    redated: Bools  # the odometer did not fit the date, so the total comes from the date
    unlogged: Bools  # the sizes show a replacement that the log lacks
    size: Floats
    nominal: Floats
    limit: Floats
    worn: Floats  # as a share of the allowance
    positions: tuple[str, ...]
    surfaces: tuple[str, ...]
    planes: tuple[str, ...]
    left_out: tuple[tuple[int, str], ...]  # a row of the snapshot's wear, and why

    @property
    def track(self) -> Ints:
        """One number for each spot of each part."""
        return np.cumsum(starts(self.part, self.surface, self.plane)) - 1

    @property
    def ends_track(self) -> Bools:
        """True for each track's last measurement."""
        return np.roll(starts(self.part, self.surface, self.plane), -1)


class _Replacements(NamedTuple):
    """One slot's logged replacements, in order of mileage."""

    total: Floats
    day: Floats
    certain: bool  # False where the log has positions and the measurement names none: they may be another slot's


class _Parts(NamedTuple):
    """By measurement, as in `Measured`."""

    part: Ints
    fitted_at: Floats
    fitted: Bools
    unlogged: Bools


def measured(fleet: Fleet, component: int) -> Measured:
    """The chosen vehicles' measurements of a component."""
    rows = np.flatnonzero(fleet.snapshot.wear.component == component)
    wear = fleet.snapshot.wear.take(rows)
    surfaces, surface = _coded(wear.surface, names.key)
    planes, plane = _coded(wear.plane, names.key)
    declared = fleet.snapshot.components[component].positions
    positions, position = _coded(wear.position, names.position_key, declared)
    nominal = _filled(fleet, wear, surface, wear.nominal)
    limit = _filled(fleet, wear, surface, wear.limit)
    worn = share_worn(wear.size, nominal, limit)
    total, redated = _totals(fleet, wear)

    faults = [nominal == limit, np.isnan(worn), worn < 0, worn > IMPOSSIBLE_WEAR]
    reason = np.select(faults, [NO_ALLOWANCE, NO_LIMITS, WRONG_SIDE, FAR_PAST], "")
    chosen = fleet.selected[wear.vehicle]
    left_out = tuple((int(rows[i]), str(reason[i])) for i in np.flatnonzero(chosen & (reason != "")))
    usable = np.flatnonzero(chosen & (reason == ""))
    usable = usable[np.lexsort((total[usable], position[usable], wear.vehicle[usable]))]

    part, fitted_at = np.zeros(len(rows), dtype=np.intp), np.full(len(rows), np.nan)
    fitted, unlogged = np.zeros((2, len(rows)), dtype=bool)
    spot = surface * len(planes) + plane
    replacements_in, parts_so_far = _replacements(fleet, component), 0
    for slot in split_by(usable, wear.vehicle, position):
        vehicle = int(wear.vehicle[slot[0]])
        replacements = replacements_in(vehicle, names.position_key(positions[position[slot[0]]]))
        original = fleet.times.original[vehicle]
        parts = _parts_in_slot(total[slot], wear.day[slot], spot[slot], worn[slot], replacements, original)
        part[slot] = parts_so_far + parts.part
        fitted_at[slot], fitted[slot], unlogged[slot] = parts.fitted_at, parts.fitted, parts.unlogged
        parts_so_far += int(parts.part.max()) + 1

    return Measured(
        row=rows,
        vehicle=wear.vehicle,
        position=position,
        part=part,
        surface=surface,
        plane=plane,
        total=total,
        fitted_at=fitted_at,
        fitted=fitted,
        redated=redated,
        unlogged=unlogged,
        size=wear.size,
        nominal=nominal,
        limit=limit,
        worn=worn,
        positions=positions,
        surfaces=surfaces,
        planes=planes,
        left_out=left_out,
    ).take(usable[np.lexsort((total[usable], plane[usable], surface[usable], part[usable]))])


def split_by(rows: Ints, *keys: Ints) -> list[Ints]:
    """`rows`, which are sorted by the `keys`, cut wherever a key changes."""
    return np.split(rows, np.flatnonzero(starts(*(key[rows] for key in keys))))[1:]


def _coded(texts: Array, key_of: Callable[[str], str], first: tuple[str, ...] = ()) -> tuple[tuple[str, ...], Ints]:
    """The distinct names in their first spelling, and each row's place among them."""
    keys = {text: key_of(text) for text in dict.fromkeys([*first, *texts.tolist()])}
    spellings: dict[str, str] = {}
    for text, key in keys.items():
        spellings.setdefault(key, text)
    places = {key: place for place, key in enumerate(spellings)}
    return tuple(spellings.values()), np.array([places[keys[text]] for text in texts.tolist()], dtype=np.intp)


def _filled(fleet: Fleet, wear: Wear, surface: Ints, sizes: Floats) -> Floats:
    """A missing nominal or limit is the one that the surface has on that vehicle, its model or the whole fleet."""
    filled = sizes.copy()
    _, model = np.unique(fleet.model_keys.astype(str), return_inverse=True)
    same_vehicle, same_model, whole_fleet = wear.vehicle, model[wear.vehicle], 0
    for peers in (same_vehicle, same_model, whole_fleet):
        groups, group = np.unique(peers * len(sizes) + surface, return_inverse=True)
        least, most = np.full((2, len(groups)), np.nan)
        np.fmin.at(least, group, sizes)
        np.fmax.at(most, group, sizes)
        peers_agree = (least == most)[group]
        filled = np.where(np.isnan(filled) & peers_agree, least[group], filled)
    return filled


def _totals(fleet: Fleet, wear: Wear) -> tuple[Floats, Bools]:
    """By measurement: the vehicle's total, and whether it was estimated because the readings rule its odometer out."""
    times, curves, vehicle, day = fleet.times, fleet.times.curves, wear.vehicle, wear.day
    first_day, last_day = curves.span
    days_outside = day - np.clip(day, first_day[vehicle], last_day[vehicle])  # negative before the first reading
    on_curve = curves.at(day, vehicle)
    by_date = np.maximum(on_curve + np.where(days_outside == 0, 0.0, days_outside * times.rate[vehicle]), 0)
    total = _across_meters(fleet, wear, by_date)

    reading_before, reading_after = (np.append(curves.total, np.nan)[rows] for rows in curves.around(day, vehicle))
    usual_month = np.array([USUAL_MONTH[unit] for unit in times.unit])[vehicle]
    daily_limit = np.array([DAILY_LIMIT[unit] for unit in times.unit])[vehicle]
    slack = np.fmax(times.rate[vehicle] * ABOUT_A_MONTH, usual_month)
    possible = np.array([reading_before, reading_after, on_curve, on_curve + days_outside * daily_limit])
    ruled_out = (total < np.fmin.reduce(possible) - slack) | (total > np.fmax.reduce(possible) + slack)
    ruled_out &= np.isfinite(by_date)
    return np.where(ruled_out, by_date, total), ruled_out


def _across_meters(fleet: Fleet, wear: Wear, by_date: Floats) -> Floats:
    """Where a vehicle has had several meters, an odometer is of the one that puts it nearest the total `by_date`."""
    points, total = fleet.times.points, wear.odometer.copy()
    offset = np.where(points.trusted, points.total - points.value, 0)  # what earlier meters had counted
    for vehicle in np.intersect1d(points.vehicle[offset != 0], wear.vehicle):
        rows = np.flatnonzero(wear.vehicle == vehicle)
        offsets = np.unique(np.append(offset[points.vehicle == vehicle], 0))
        expected = np.where(np.isnan(by_date[rows]), fleet.times.now[vehicle], by_date[rows])
        miss = np.abs(total[rows, None] + offsets - expected[:, None])  # by measurement and meter
        total[rows] += offsets[miss.argmin(axis=1)]
    return total


def _replacements(fleet: Fleet, component: int) -> Callable[[int, str], _Replacements]:
    """A function that gives the replacements of a vehicle and position."""
    events: dict[tuple[int, str], list[int]] = defaultdict(list)
    logged_positions: dict[int, list[str]] = {}
    was_measured = np.zeros(len(fleet.selected), dtype=bool)
    was_measured[fleet.snapshot.wear.vehicle] = True
    for history in fleet.histories(component):
        lives = history.lives.take((history.lives.event >= 0) & was_measured[history.lives.vehicle])
        keys = [names.position_key(name) for name in lives.positions]
        for vehicle, position, event in zip(lives.vehicle.tolist(), lives.position, lives.event, strict=True):
            events[vehicle, keys[position]].append(event)
            logged_positions[vehicle] = keys

    def replacements_in(vehicle: int, position: str) -> _Replacements:
        keys = logged_positions.get(vehicle, [""])
        if position and keys != [""]:
            keys = [position]
        rows = np.array([event for key in keys for event in events[vehicle, key]], dtype=np.intp)
        rows = rows[np.argsort(fleet.times.event_total[rows], kind="stable")]
        return _Replacements(
            total=fleet.times.event_total[rows], day=fleet.snapshot.events.day[rows], certain=len(keys) == 1
        )

    return replacements_in


def _parts_in_slot(
    total: Floats, day: Floats, spot: Ints, worn: Floats, replacements: _Replacements, original: bool
) -> _Parts:
    """Tell apart the parts that one slot has held, numbered from 0. `original`: its first part dates from zero."""
    life = _life_numbers(total, day, worn, replacements)
    swaps = _unlogged_swaps(life, total, spot, worn)
    _, part = np.unique(life * len(total) + swaps, return_inverse=True)
    life_start = np.full(len(replacements.total) + 1, np.nan)
    if original:
        life_start[0] = 0.0
    if replacements.certain:
        life_start[1:] = replacements.total
    return _Parts(
        part=part,
        fitted_at=np.where(swaps > 0, np.nan, life_start[life]),
        fitted=(life == len(replacements.total)) & (part == part.max()),
        unlogged=swaps > 0,
    )


def _life_numbers(total: Floats, day: Floats, worn: Floats, replacements: _Replacements) -> Ints:
    """How many replacements came before each measurement. At a replacement, a worn part is the one taken off."""
    life = np.searchsorted(replacements.total, total)
    for earlier, (replaced_at, replaced_on) in enumerate(zip(replacements.total, replacements.day, strict=True)):
        at_the_job = (total == replaced_at) | (day == replaced_on)
        if not at_the_job.any():
            continue
        looks_new = worn[at_the_job] < LOOKS_NEW
        if np.ptp(worn[at_the_job]) > RECOVERY:  # both the old part and the new were measured
            life[at_the_job] = np.where(looks_new, earlier + 1, earlier)
        else:
            life[at_the_job] = earlier + 1 if looks_new.all() else earlier
    return life


def _unlogged_swaps(life: Ints, total: Floats, spot: Ints, worn: Floats) -> Ints:
    """How often within its life each measurement's part had already grown back, which only a new part does."""
    order = np.lexsort((total, spot, life))
    grew_back = ~starts(life[order], spot[order]) & (np.diff(worn[order], prepend=0) < -RECOVERY)
    grew_back &= np.diff(total[order], prepend=0) > 0
    swapped = order[grew_back]
    swaps = np.zeros(len(life), dtype=np.intp)
    for swap_life, swap_total in set(zip(life[swapped].tolist(), total[swapped].tolist(), strict=True)):
        swaps += (life == swap_life) & (total >= swap_total)
    return swaps
