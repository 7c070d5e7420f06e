"""Do vehicles fail more often as they age?"""

from dataclasses import dataclass
from datetime import date
from typing import Unpack

import numpy as np
from scipy import special

from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.meters import main_unit, meter_scale, unread
from fleetrel.common import phrases
from fleetrel.common.arrays import Bools, Floats, Ints
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.life import recurrence
from fleetrel.life.recurrence import PowerLaw, Recurrences, TrendTest
from fleetrel.life.result import LEVEL, check_level
from fleetrel.records.kinds import FAILURE, REPAIR

SIGNIFICANCE = 0.05
MOST_POINTS = 5000
WORSE, BETTER, STEADY = "worse", "better", "steady"


@dataclass(frozen=True)
class TrendPoint:
    """The mean failures per vehicle up to `age`, with its robust standard error and bounds."""

    age: float
    mcf: float
    se: float
    low: float
    high: float
    at_risk: int


@dataclass(frozen=True)
class Trend:
    """`direction` is "worse", "better" or "steady", and None with too few failures. The power law starts at zero."""

    component: str | None
    unit: str
    as_of: date
    verdict: str
    direction: str | None
    vehicles: int
    failures: int
    first_age: float | None  # from which the curve counts
    level: float
    test: TrendTest | None
    power_law: PowerLaw | None
    points: tuple[TrendPoint, ...]
    warnings: tuple[str, ...]


def trend(
    database: Source, component: str | None = None, repairs: bool = False, level: float = LEVEL, **scope: Unpack[Scope]
) -> Trend:
    """The failures of one component, or of all, against the vehicle's age. `repairs` counts repairs in place too."""
    fleet, name = load_fleet(database, **scope), None
    check_level(level)
    if component is None:
        unit = main_unit(fleet)
        scale, rows = meter_scale(fleet, unit), np.arange(len(fleet.snapshot.events))
        members = np.isfinite(scale)
        notes: tuple[str, ...] = ()
        if (fleet.selected & ~members).any():
            sentence = f"Vehicles that are not measured in {unit} are left out."
            notes = (Note("other-unit", sentence, Message("Choose them with ", Input("model"), ".")),)
    else:
        history, notes = fleet.history(component)
        name, unit = history.component.name, history.unit
        scale, rows, members = history.scale, history.rows, history.members
    kinds = fleet.snapshot.events.kind[rows]
    rows = rows[np.isin(kinds, (FAILURE, REPAIR))] if repairs else rows[kinds == FAILURE]
    data, on_sample = _recurrences(fleet, rows, members & fleet.selected, scale)
    test, power = recurrence.trend_test(data), recurrence.power_law(data, level)
    direction = None
    if test and test.p_value >= SIGNIFICANCE:
        direction = STEADY
    elif test:
        direction = WORSE if test.statistic > 0 else BETTER
    first_age = float(data.entry.min()) if len(data.entry) else None
    if first_age:
        sentence = f"No vehicle was watched from new, so the count starts at {phrases.amount(first_age, unit)}."
        on_sample.append(Note("not-from-new", sentence))
    return Trend(
        component=name,
        unit=unit,
        as_of=fleet.as_of,
        verdict=_verdict(data, direction, power, unit),
        direction=direction,
        vehicles=len(data.end),
        failures=len(data.age),
        first_age=first_age,
        level=level,
        test=test,
        power_law=power,
        points=_points(data, level),
        warnings=(*fleet.warnings, *notes, *on_sample, *unread(fleet)),
    )


def _recurrences(fleet: Fleet, rows: Ints, members: Bools, scale: Floats) -> tuple[Recurrences, list[Note]]:
    times, notes = fleet.times, []
    vehicle = fleet.snapshot.events.vehicle[rows]
    wanted = members[vehicle]
    members = members & (times.end > times.start)
    if not (members & times.metered).any() and members.any():
        sentence = "The vehicles' ages are unknown, so age counts from each one's first record."
        notes.append(Note("unknown-vehicle-ages", sentence))
    elif unknown := int((members & ~times.metered).sum()):
        sentence = f"Left out: {phrases.count(unknown, 'vehicle')} of unknown age."
        notes.append(Note("unknown-vehicle-ages", sentence, "Give them an in_service date."))
        wanted &= times.metered[vehicle]
        members &= times.metered
    total = times.event_total[rows]
    inside = members[vehicle] & (total > times.start[vehicle])
    if lost := int((wanted & ~inside).sum()):
        sentence = f"Left out: {phrases.count(lost, 'failure')} with no odometer, or that opened a vehicle's records."
        notes.append(Note("unmeasured-failures", sentence))
    entry, end = (times.start * scale)[members], (times.end * scale)[members]
    place = np.cumsum(members) - 1
    return Recurrences(entry, end, place[vehicle[inside]], (total * scale[vehicle])[inside]), notes


def _points(data: Recurrences, level: float) -> tuple[TrendPoint, ...]:
    """The bounds are on the log scale, which keeps them positive: mcf * exp(± z * se / mcf)."""
    curve = recurrence.mean_cumulative(data)
    curve = curve.take(np.linspace(0, len(curve) - 1, min(len(curve), MOST_POINTS)).round().astype(int))
    reach = np.exp(special.ndtri((1 + level) / 2) * curve.se / curve.mcf)
    columns = (curve.age, curve.mcf, curve.se, curve.mcf / reach, curve.mcf * reach, curve.at_risk)
    return tuple(TrendPoint(*row) for row in zip(*(column.tolist() for column in columns), strict=True))


def _verdict(data: Recurrences, direction: str | None, power: PowerLaw | None, unit: str) -> str:
    if direction is None:
        return f"Not enough data: with {phrases.count(len(data.age), 'failure')} at a known age, no trend can be told."
    if direction == STEADY:
        between = phrases.amount(float((data.end - data.entry).sum()) / len(data.age), unit)
        return f"No clear trend with age. A vehicle has one failure every {between}."
    worse = direction == WORSE
    text = f"Getting {direction}: vehicles fail {'more' if worse else 'less'} often as they age."
    if power and power.shape.value and (power.shape.value > 1) == worse:
        young, old = np.quantile(data.age, [0.25, 0.75])
        times = (old / young) ** (power.shape.value - 1)
        if times >= 2:
            change = f"{phrases.about(times, 2)} times"
        else:
            change = f"{phrases.percent(abs(times - 1))} {'above' if worse else 'below'}"
        text += f" The rate at {phrases.amount(old, unit, 2)} is {change} that at {phrases.amount(young, unit, 2)}."
    return text
