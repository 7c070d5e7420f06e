"""Logs with no column of vehicles. One vehicle's odometers rise with the dates, and that tells the vehicles apart."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from fleetrel.common import phrases
from fleetrel.common.messages import Blank, Input, Message
from fleetrel.common.notes import Note
from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.logs.choice import Choice
from fleetrel.ingest.logs.hints import rough_days

_MOST_FALLING = 0.12  # of the steps between readings; slips give a few, and a second vehicle about a quarter
_FEWEST_ROWS = 4  # for a vehicle, on average; fewer would rise by chance
_MODEL_HEADERS = ("year", "make", "model", "марка", "модель")


def is_one_vehicle(columns: Choice) -> bool:
    return "odometer" in columns.chosen and _rise(columns, [""] * len(columns.contents[0].cells))


def with_vehicles(columns: Choice) -> Grid | None:
    """The grid with a Vehicle column, if its makes and models, or else the values of one column, each have a meter."""
    grid = columns.grid
    if not {"date", "odometer"} <= columns.chosen.keys() or len(grid.columns) > len(grid.headers):
        return None
    for places in _namings(columns):
        named = replace(grid, headers=(*grid.headers, "Vehicle"), columns=(*grid.columns, _joined(grid, places)))
        names = Contents(named, len(grid.headers))
        if names.filled > 0.9 and names.variety <= 1 / _FEWEST_ROWS and _rise(columns, names.cells):
            listed = phrases.listing([quoted(grid.label(place)) for place in places])
            sentence = f"{grid.source} has no column of vehicles, so they were told apart by {listed}."
            remedy = Message("If another column names them, add ", Input("column", Blank("vehicle=HEADER")), ".")
            return replace(named, warnings=(*grid.warnings, Note("vehicles-told-apart", sentence, remedy, grid.source)))
    return None


def _namings(columns: Choice) -> Iterator[list[int]]:
    place_of = {columns.words[place].removeprefix("vehicle "): place for place in columns.free()}
    if "model" in place_of or "make" in place_of or "марка" in place_of:
        yield [place_of[header] for header in _MODEL_HEADERS if header in place_of]
    for place in columns.unknown():
        contents = columns.contents[place]
        if contents.dates < 0.5 and not _goes_by_the_calendar(columns, contents):
            yield [place]


def _goes_by_the_calendar(columns: Choice, contents: Contents) -> bool:
    """Whether each value has its own stretch of time, as a month or a week does. Vehicles run side by side."""
    days = rough_days(columns.contents[columns.chosen["date"]].cells)
    in_order = np.array(contents.cells)[np.argsort(days, kind="stable")]
    return int((in_order[1:] != in_order[:-1]).sum()) < 2 * len(contents.counts)


def _joined(grid: Grid, places: list[int]) -> Any:
    return pc.utf8_trim_whitespace(pc.binary_join_element_wise(*(grid.columns[place] for place in places), " "))


def _rise(columns: Choice, vehicles: list[str]) -> bool:
    """Whether each vehicle's odometers rise. `vehicles` is by sampled row."""
    chosen = columns.chosen
    readings = np.array(columns.contents[chosen["odometer"]].whole_numbers())
    days = rough_days(columns.contents[chosen["date"]].cells) if "date" in chosen else np.arange(len(readings))
    known = (readings > 0) & np.isfinite(days)
    numbers = np.unique(vehicles, return_inverse=True)[1][known]
    order = np.lexsort((readings[known], days[known], numbers))
    steps = np.diff(readings[known][order])[np.diff(numbers[order]) == 0]
    falling = int((steps < 0).sum())
    if "date" not in chosen:
        falling = min(falling, int((steps > 0).sum()))  # the newest row may come first
    return falling <= _MOST_FALLING * len(steps)
