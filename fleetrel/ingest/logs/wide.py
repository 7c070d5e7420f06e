"""Tables with a row for each vehicle and a column for each part or month, turned into a row for each filled cell."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common import phrases
from fleetrel.common.dates import from_day
from fleetrel.common.notes import Note
from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.mapping import USUAL, rank, starts_with_dated_record
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.headers import split_unit
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.logs import codes
from fleetrel.ingest.logs.hints import rough_days

_LOWEST_USUAL_READING = 1_000  # below it, the cells are more likely counts or prices


def unfolded(grid: Grid, kind: str, rules: Rules) -> Grid:
    """The grid itself, unless it is a wide table of events or of readings."""
    if kind not in ("events", "odometer") or rules.columns.keys() - {"vehicle"} or starts_with_dated_record(grid):
        return grid
    known = {field.name: [rank(header, field) for header in grid.headers] for field in KINDS[kind]}
    if any(max(known.get(name, ()), default=0) >= USUAL for name in ("component", "text", "date", "odometer")):
        return grid
    unknown = [
        place for place, header in enumerate(grid.headers) if header and not any(r[place] for r in known.values())
    ]
    return _by_part(grid, unknown) if kind == "events" else _by_date(grid, unknown)


def _by_part(grid: Grid, places: list[int]) -> Grid:
    """Each cell is the odometer, or the date, at which its column's part was replaced."""
    contents = {place: Contents(grid, place) for place in places}
    dated = [place for place in places if contents[place].dates > 0.8]
    metered = [
        place
        for place in places
        if contents[place].numbers > 0.8 and np.nanmedian(contents[place].whole_numbers()) >= _LOWEST_USUAL_READING
    ]
    field, places = ("date", dated) if len(dated) > len(metered) else ("odometer", metered)
    parts, units = zip(*(split_unit(grid.headers[place]) for place in places), strict=True) if places else ((), ())
    if len(places) < 2 or not any(codes.reader().part(part) for part in parts):
        return grid
    if field == "odometer" and len(set(units)) == 1 and units[0]:
        header = f"odometer ({units[0]})"
    else:
        header, parts = field, tuple(grid.headers[place] for place in places)
    text = f"Each filled cell under {_listed(grid, places)} was read as the {field} at which that part was replaced."
    return _stacked(grid, places, list(parts), ("component", header), text)


def _by_date(grid: Grid, places: list[int]) -> Grid:
    """Each cell is the odometer on its column's day, or on the first of its month."""
    headers = [grid.headers[place] for place in places]
    if len(headers) < 2:
        return grid
    days = rough_days(headers)
    text = "on that day"
    if np.isfinite(days).sum() < 2:
        days = np.fmin(
            rough_days([f"1 {month}" for month in headers]), rough_days([f"{month}-01" for month in headers])
        )
        days = np.fmin(days, rough_days([f"01{month[2:3]}{month}" for month in headers]))
        text = "on the first of that month"
        dates = [str(from_day(day)) for day in days[np.isfinite(days)]]
    else:
        # As they are written, so that a doubt about day and month is asked as in any column of dates.
        dates = [header for header, day in zip(headers, days, strict=True) if np.isfinite(day)]
    places = [place for place, day in zip(places, days, strict=True) if np.isfinite(day)]
    if len(places) < 2:
        return grid
    text = f"Each filled cell under {_listed(grid, places)} was read as the odometer {text}."
    return _stacked(grid, places, dates, ("date", "odometer"), text)


def _listed(grid: Grid, places: list[int]) -> str:
    return phrases.listing([quoted(grid.headers[place]) for place in places], 3)


def _stacked(grid: Grid, places: list[int], labels: list[str], headers: tuple[str, str], text: str) -> Grid:
    """A row for each filled cell of `places`: the row's other cells, its column's label, and the cell."""
    filled = np.column_stack([Cells.of(grid.columns[place]).where(r"[^-–—]") for place in places])
    rows, which = np.nonzero(filled)
    cells = pa.chunked_array([chunk for place in places for chunk in grid.columns[place].chunks], pa.string())
    others = sorted(set(range(len(grid.headers))) - set(places))
    columns = [grid.columns[place].take(rows) for place in others]
    columns += [pa.chunked_array([pc.take(pa.array(labels), which)]), cells.take(which * len(grid) + rows)]
    return replace(
        grid,
        headers=(*(grid.headers[place] for place in others), *headers),
        columns=tuple(columns),
        row_numbers=grid.row_numbers[rows],
        merged={},
        others=(),
        warnings=(*grid.warnings, Note("wide-table", f"{grid.source}: {text}", subject=grid.source)),
    )
