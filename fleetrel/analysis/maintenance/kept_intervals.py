"""The intervals that a workshop keeps by habit: planned replacements that come at about the same distance or time."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common.arrays import Bools, Floats, Ints
from fleetrel.history.components import History
from fleetrel.history.lives import RUNNING
from fleetrel.records.kinds import PREVENTIVE

FEWEST_GAPS = 4
NEWEST_GAPS = 60  # a habit may have changed, so older ones are not looked at
NEAR, REGULAR = 0.2, 2 / 3  # a habit has two thirds of its gaps within a fifth of their median
STRICT = 0.8  # a strict habit has ended this share of the lives that near, failures counted against it
MODELS_OWN_GAPS = 10  # with so many, a vehicle model is judged by itself alone


@dataclass(frozen=True, eq=False)
class Habit:
    """On one vehicle model. It goes by the meter or by the calendar, never both."""

    model: str | None
    vehicles: Bools
    every: float | None
    unit: str
    every_days: float | None
    replacements: int  # the gaps that show it
    strict: bool


@dataclass(frozen=True)
class _Rhythm:
    gap: float
    by_calendar: bool
    gaps: int
    strict: bool


def habits(fleet: Fleet, history: History) -> list[Habit]:
    """One for each vehicle model that has had this planned work, if the work is regular."""
    if len(history.rows) <= FEWEST_GAPS:
        return []
    return fleet.remember(("habits", history.index, history.unit, fleet.law), lambda: _habits(fleet, history))


def _habits(fleet: Fleet, history: History) -> list[Habit]:
    lives, (learned,) = history.lives, life_models.learned(fleet, [history])
    planned = lives.ending == PREVENTIVE
    if learned.fixed_interval:
        planned = planned | learned.fixed_interval.rows
    if learned.inspection or not planned.any():
        return []
    codes = life_models.model_codes(fleet)
    measured = np.flatnonzero((lives.ending != RUNNING) & lives.usable)
    measured = measured[np.argsort(np.nan_to_num(lives.end_day[measured]), kind="stable")]
    whole_fleet, by_model = _rhythm(history, planned, measured), []
    for code in np.unique(codes[lives.vehicle[planned]]):
        of_model = measured[codes[lives.vehicle[measured]] == code]
        rhythm = _rhythm(history, planned, of_model)
        if planned[of_model].sum() < MODELS_OWN_GAPS and not _differ(rhythm, whole_fleet):
            rhythm = whole_fleet or rhythm
        if rhythm:
            by_model.append(_habit(fleet, history, (codes == code) & history.members, rhythm))
    return by_model


def _rhythm(history: History, planned: Bools, ended: Ints) -> _Rhythm | None:
    """`ended` numbers some finished lives of known age, oldest first. Most of them must have ended as planned."""
    lives, newest = history.lives, ended[-NEWEST_GAPS:]
    rows = newest[planned[newest]]
    if len(rows) < max(FEWEST_GAPS, len(newest) / 2):
        return None
    days: Floats = lives.end_day[rows] - lives.start_day[rows]
    days = days[np.isfinite(days) & (days > 0)]
    meter_spread = _spread(lives.life[rows])
    calendar_spread = _spread(days) if len(days) >= FEWEST_GAPS else np.inf
    # Where vehicles run steadily, both are regular. The calendar then needs clearly the better case.
    if calendar_spread <= NEAR and (meter_spread > NEAR or calendar_spread < meter_spread / 2 - 0.01):
        gaps, by_calendar = days, True
    elif meter_spread <= NEAR:
        gaps, by_calendar = lives.life[rows], False
    else:
        return None
    usual_gap = median(gaps.tolist())
    on_time = int((np.abs(gaps / usual_gap - 1) <= NEAR).sum())
    return _Rhythm(usual_gap, by_calendar, len(gaps), strict=on_time >= STRICT * len(newest))


def _spread(gaps: Floats) -> float:
    """How far from their median two thirds of the gaps lie, as a share of it."""
    away = np.sort(np.abs(gaps / median(gaps.tolist()) - 1))  # NumPy's own quantiles are slow on short arrays
    return float(np.interp(REGULAR * (len(away) - 1), np.arange(len(away)), away))


def _differ(one: _Rhythm | None, other: _Rhythm | None) -> bool:
    if one is None or other is None:
        return False
    return one.by_calendar == other.by_calendar and abs(one.gap / other.gap - 1) > NEAR


def _habit(fleet: Fleet, history: History, vehicles: Bools, rhythm: _Rhythm) -> Habit:
    first = int(vehicles.argmax())
    vehicle = fleet.snapshot.vehicles[first]
    if rhythm.by_calendar or vehicle.unit == "days":
        every, every_days = None, float(max(round(rhythm.gap), 1))
    else:
        every, every_days = float(f"{rhythm.gap / history.scale[first]:.2g}"), None
    return Habit(vehicle.model, vehicles, every, vehicle.unit, every_days, rhythm.gaps, rhythm.strict)
