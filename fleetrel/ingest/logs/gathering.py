"""Logs that spread one field over several columns, or write it between the rows.

Columns keep their places, so that `#3` still means the file's third.
"""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrel.common import phrases
from fleetrel.common.notes import Note
from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.mapping import USUAL, rank
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.headers import squeezed, words
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.logs import codes
from fleetrel.ingest.logs.layouts import LABELLED_VEHICLE

_FIELDS = {field.name: field for field in KINDS["events"]}
_TICK = r"(?i)^(?:x|y|yes|true|1|r|done|changed|replaced|[✓✔✅√×]|да|х)$"
_NO_TICK = r"(?i)^(?:n|no|false|0|i|ok|checked|-|нет)$"
_NUMBERED_WORK = re.compile(r"(service|task|repair|work|job|item|part|description)(?: \w+?)? ?(?:no )?\d\d?")
_MOST_TICKED = 0.7  # of all the boxes; a checklist of things looked at has more


def gathered(grid: Grid, rules: Rules) -> Grid:
    """The grid itself, unless it is such a log. Columns that the user names are left as they are."""
    named = {squeezed(header) for header in (*rules.columns.values(), *rules.keep, *rules.drop)}
    free = [
        place
        for place, header in enumerate(grid.headers)
        if header and named.isdisjoint({squeezed(header), squeezed(grid.place(place))})
    ]

    def lacks(name: str, sureness: int = USUAL) -> bool:
        given = name in rules.columns or name in rules.set
        return not given and all(rank(header, _FIELDS[name]) < sureness for header in grid.headers)

    if lacks("date", 2):
        grid = _with_whole_dates(grid, free)
    if lacks("component") and "task" not in rules.columns:
        grid = _with_ticked_work(_with_numbered_work(grid, free), free)
    if lacks("vehicle", 1):
        grid = _with_vehicles_of_headings(grid)
    return grid


def _with_whole_dates(grid: Grid, free: list[int]) -> Grid:
    """From columns of the year, the month and the day."""
    place_of = {words(grid.headers[place]): place for place in free}
    if not {"year", "month", "day"} <= place_of.keys():
        return grid
    places = [place_of["year"], place_of["month"], place_of["day"]]
    year, month, day = (pc.utf8_trim_whitespace(grid.columns[place]) for place in places)
    dates = pc.replace_substring_regex(pc.binary_join_element_wise(year, month, day, "-"), "^--$", "")
    return _in_one_column(grid, places, "Date", dates, "were read together as the date.")


def _with_numbered_work(grid: Grid, free: list[int]) -> Grid:
    """From columns such as Service 1, Service 2 and Service 3."""
    series = defaultdict(list)
    for place in free:
        if _NUMBERED_WORK.fullmatch(header := words(grid.headers[place])):
            series[re.sub(r"\d", "", header)].append(place)
    for places in series.values():
        if len(places) > 1 and Contents(grid, places[0]).share(lambda cell: codes.reader().read(cell).items) > 0.3:
            listed = _listed([grid.columns[place] for place in places])
            return _in_one_column(grid, places, "Services (joined)", listed, "were read together as the work done.")
    return grid


def _with_ticked_work(grid: Grid, free: list[int]) -> Grid:
    """From a column for each usual piece of work, with an X or a Yes where it was done."""
    boxes = [
        place
        for place in free
        if Contents(grid, place).share(lambda cell: re.match(_TICK, cell) or re.match(_NO_TICK, cell)) > 0.9
        and not any(rank(grid.headers[place], field) for field in _FIELDS.values())
    ]
    if len(boxes) > 1:
        boxes = [place for place in boxes if codes.reader().read(words(grid.headers[place])).items]
    if len(boxes) < 2:
        return grid
    ticked = [Cells.of(grid.columns[place]).where(_TICK) for place in boxes]
    if not 0 < np.mean(ticked) <= _MOST_TICKED:
        return grid
    labels = (grid.headers[place].replace("_", " ").rstrip("?") for place in boxes)
    listed = _listed(
        [pa.chunked_array([pc.if_else(rows, label, "")]) for rows, label in zip(ticked, labels, strict=True)]
    )
    return _in_one_column(grid, boxes, "Services (ticked)", listed, "were read as work that was done where ticked.")


def _with_vehicles_of_headings(grid: Grid) -> Grid:
    """From rows such as `Unit: 12`, each of which stands alone over that vehicle's work."""
    if len(grid.columns) > len(grid.headers) or not len(grid):
        return grid
    first_cells = Cells.of(grid.columns[grid.added])
    headings = first_cells.where(r"^\pL[\pL .]+[:#№]")
    for column in grid.columns[grid.added + 1 :] if headings.any() else ():
        headings &= Cells.of(column).where("^$")
    name_at = {
        row: match[1].strip()
        for row in np.flatnonzero(headings).tolist()
        if (match := LABELLED_VEHICLE.match(first_cells[row][:300]))
    }
    if not name_at:
        return grid
    titled = (match[1].strip() for title in reversed(grid.titles) if (match := LABELLED_VEHICLE.search(title[:300])))
    vehicles = pa.array([next(titled, ""), *name_at.values()])
    is_heading = np.isin(np.arange(len(grid)), list(name_at))
    note = Note(
        "vehicle-headings", f"{grid.source}: Each row's vehicle is that of the heading above it.", "", grid.source
    )
    return replace(
        grid,
        headers=(*grid.headers, "Vehicle"),
        columns=(*grid.columns, pa.chunked_array([vehicles.take(np.cumsum(is_heading))])),
        warnings=(*grid.warnings, note),
    ).keep(~is_heading)


def _listed(columns: list[Any]) -> Any:
    """Row by row, the filled cells, a line each."""
    lines = pc.binary_join_element_wise(*columns, "\n")
    return pc.utf8_trim_whitespace(pc.replace_substring_regex(lines, r"\n\s*\n", "\n"))


def _in_one_column(grid: Grid, places: list[int], header: str, cells: Any, text: str) -> Grid:
    """With `cells` in the first of `places`, and the others emptied."""
    headers, columns = list(grid.headers), list(grid.columns)
    for place in places:
        headers[place], columns[place] = "", pa.chunked_array([pa.repeat("", len(grid))])
    headers[places[0]], columns[places[0]] = header, cells
    sentence = f"{grid.source}: {phrases.listing([quoted(grid.headers[place]) for place in places], 4)} {text}"
    note = Note("columns-joined", sentence, subject=grid.source)
    return replace(grid, headers=tuple(headers), columns=tuple(columns), warnings=(*grid.warnings, note))
