"""The key figures of any grouping of the ledger's lines, over one stretch of time."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fleetrel.analysis.figures.ledger import Ledger
from fleetrel.common.arrays import Array, Bools, Floats, Ints, ratio, totals
from fleetrel.records.kinds import FAILURE, PREVENTIVE, REPAIR


@dataclass(frozen=True)
class Figures:
    """Breakdowns are failures and repairs. `distance` and the rates cover the vehicles measured in `unit`.

    `jobs` are work orders, whether or not they name a part; an event that belongs to none is one too.
    """

    name: str
    unit: str
    vehicles: int
    failures: int
    repairs: int
    breakdowns: int
    preventive: int
    distance: float
    failures_per_1000: float | None
    mean_distance_between_failures: float | None
    cost: float | None
    cost_per_unit: float | None
    downtime_hours: float | None
    mean_time_to_repair: float | None
    availability: float | None
    technical_utilisation: float | None
    jobs: int
    planned_jobs: int


@dataclass(frozen=True, eq=False)
class Window:
    """A stretch of time: its lines, and by vehicle the place of its unit in `units`, its distance and its hours."""

    lines: Ledger
    units: list[str]
    unit: Ints
    distance: Floats
    hours: Floats
    has_cost: bool  # anywhere in the log
    has_downtime: bool

    @cached_property
    def measured(self) -> Bools:
        """The lines with a watched distance behind them. Any other would add to a rate, and nothing to divide by."""
        return (self.distance[self.lines.vehicle] > 0) & ~self.lines.opening


class Grouping(NamedTuple):
    """Each line is in one group. A vehicle may be in several, so each membership is a pair of group and vehicle."""

    names: tuple[str, ...]
    of_line: Ints
    member_group: Ints
    member_vehicle: Ints


def figures_of(window: Window, grouping: Grouping) -> list[Figures]:
    """One for each group. Its rates are in the unit that most of its vehicles have.

    A rate divides the group's measured lines by its members' distance. With uptime = hours - downtime,
    availability = uptime / (uptime + unplanned downtime), and technical utilisation = uptime / hours.
    `of_members` gives (groups, units); every other sum is by group.
    """
    lines, size, unit_count = window.lines, len(grouping.names), len(window.units)

    def by_group(values: Array) -> Floats:
        return totals(grouping.of_line, values, size)

    def by_group_and_unit(group: Ints, vehicle: Ints, values: Array) -> Floats:
        return totals(group * unit_count + window.unit[vehicle], values, size * unit_count).reshape(size, unit_count)

    def of_members(values: Array) -> Floats:
        return by_group_and_unit(grouping.member_group, grouping.member_vehicle, values[grouping.member_vehicle])

    def known_total(values: Floats, logged_at_all: bool) -> Floats:
        """NaN for a group that has lines, but none with the figure."""
        told = (by_group(np.isfinite(values)) > 0) | (np.bincount(grouping.of_line, minlength=size) == 0)
        return np.where(told & logged_at_all, by_group(np.nan_to_num(values)), np.nan)

    has_lines = np.bincount(lines.vehicle, minlength=len(window.unit)) > 0
    vehicles = of_members((window.distance > 0) | (window.hours > 0) | has_lines)
    main_unit = vehicles.argmax(axis=1) if size > 1 else (vehicles > 0).argmax(axis=1)
    distance = of_members(window.distance)[np.arange(size), main_unit]
    rated = window.measured & (window.unit[lines.vehicle] == main_unit[grouping.of_line])
    planned, failed = lines.kind == PREVENTIVE, ~lines.is_job & (lines.kind == FAILURE)
    failures, repairs = by_group(failed), by_group(~lines.is_job & (lines.kind == REPAIR))
    rated_failures = by_group(failed & rated)
    cost, downtime = known_total(lines.cost, window.has_cost), known_total(lines.downtime, window.has_downtime)
    unplanned_hours = np.where(planned, 0.0, np.nan_to_num(lines.downtime))
    logged_unplanned_hours = np.where(lines.downtime_assumed, 0.0, unplanned_hours)
    unplanned_stops = np.where(planned, 0.0, lines.stops)
    rated_cost = np.where(rated, np.nan_to_num(lines.cost), 0.0)
    hours = of_members(window.hours).sum(axis=1)
    uptime = np.where(hours > 0, np.maximum(hours - downtime, 0), np.nan)
    counts = {
        "vehicles": vehicles.sum(axis=1),
        "failures": failures,
        "repairs": repairs,
        "breakdowns": failures + repairs,
        "preventive": by_group(~lines.is_job & planned),
        "jobs": by_group(lines.stands_alone),
        "planned_jobs": by_group(lines.stands_alone & planned),
    }
    amounts = {
        "distance": distance,
        "failures_per_1000": 1000 * ratio(rated_failures, distance),
        "mean_distance_between_failures": np.where(distance > 0, ratio(distance, rated_failures), np.nan),
        "cost": cost,
        "cost_per_unit": np.where(np.isnan(cost), np.nan, ratio(by_group(rated_cost), distance)),
        "downtime_hours": downtime,
        "mean_time_to_repair": ratio(by_group(logged_unplanned_hours), by_group(unplanned_stops)),
        "availability": ratio(uptime, uptime + by_group(unplanned_hours)),
        "technical_utilisation": ratio(uptime, uptime + downtime),
    }
    columns: dict[str, Any] = {"name": grouping.names, "unit": [window.units[place] for place in main_unit.tolist()]}
    columns |= {field: values.astype(int).tolist() for field, values in counts.items()}
    columns |= {field: [None if math.isnan(x) else x for x in values.tolist()] for field, values in amounts.items()}
    return [Figures(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
