"""Reading any table whose columns have names and types.

parts = read_table("clutch.csv", [ColumnSpec("part", required=True), ColumnSpec("life", "life", required=True)])
parts.texts("part"), parts.numbers("life"), parts.unit("life"), parts.place(0, "life")
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrel.common.arrays import Bools, Floats
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Input, joined
from fleetrel.common.notes import Note
from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.days import Clues
from fleetrel.ingest.columns.mapping import EXPORTS_OWN, choose_columns, column_named, field_named, scorer, unit_columns
from fleetrel.ingest.columns.values import Values, read_values
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.problems import Problems, quoted
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.layout.sources import FilePath, load, to_grid
from fleetrel.records import names
from fleetrel.records.kinds import FIGURES

# The fields that add up, so that a cell merged over several rows must count once.

_USUAL_DECIMAL = {",": ".", ";": ","}


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    columns: dict[str, int]  # each field's place in the grid
    values: dict[str, Values]
    problems: Problems
    filtered: int  # rows that the rules left out
    used: frozenset[int]  # the fields' columns, and those that give their units or filter the rows

    def __len__(self) -> int:
        return len(self.grid)

    def __contains__(self, name: str) -> bool:
        return name in self.values

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.grid.warnings, *self.problems.warnings)

    def numbers(self, name: str) -> Floats:
        """NaN where a cell is empty or the column is not there."""
        found = self.values[name].numbers if name in self else None
        return np.full(len(self), np.nan) if found is None else found

    def texts(self, name: str) -> list[str]:
        return self.values[name].cells.each(str).tolist() if name in self else [""] * len(self)

    def cells(self, name: str) -> Cells:
        """All empty if the column is not there."""
        return self.values[name].cells if name in self else Cells(pa.array([""]), np.zeros(len(self), np.int32))

    def filled(self, name: str) -> Bools:
        return self.cells(name).where("(?s).")

    def unit(self, name: str) -> str | None:
        """The unit that the header or the cells give."""
        units = self.values[name].units if name in self else None
        return next(filter(None, units.texts.to_pylist()), None) if units else None

    def header(self, name: str) -> str | None:
        return self.values[name].header if name in self else None

    def place(self, row: int, name: str = "") -> str:
        """File, row and column, to begin a message with."""
        return self.problems.place([row], self.header(name))

    def ignored(self) -> list[int]:
        """The columns that no field took, other than those with neither header nor content."""
        unused = (x for x in range(self.grid.added, len(self.grid.headers)) if x not in self.used)
        unused = (x for x in unused if self.grid.headers[x] not in EXPORTS_OWN)
        return [x for x in unused if self.grid.headers[x] or Cells.of(self.grid.columns[x]).matching(".").any()]

    def check(self) -> None:
        """Raise every problem found so far."""
        if lines := self.problems.lines():
            raise FleetrelError(joined("\n", lines))


def read_table(path: FilePath, fields: Sequence[ColumnSpec], rules: Rules | None = None) -> Table:
    """A CSV file, a workbook or standard input (`-`), with at least one row. Any bad cell is an error."""
    rules = checked(rules or Rules(), fields)
    table = examine(open_grid(*load(path), fields, rules), fields, rules)
    table.check()
    if not len(table):
        raise FleetrelError(f"{table.grid.source} has a header and no rows. Fill it in.")
    return table


def checked(rules: Rules, fields: Sequence[ColumnSpec]) -> Rules:
    """The rules with each field under its standard name."""
    changes: dict[str, Any] = {
        key: {field_named(name, fields): value for name, value in getattr(rules, key).items()}
        for key in ("columns", "set", "values")
    }
    return replace(rules, **changes)


def open_grid(data: bytes, source: str, fields: Sequence[ColumnSpec], rules: Rules) -> Grid:
    needed = sum(field.required and field.name not in rules.set for field in fields)
    return to_grid(data, source, scorer(fields, rules), max(needed, 1), rules)


def examine(grid: Grid, fields: Sequence[ColumnSpec], rules: Rules, options: bool = False) -> Table:
    """Read every field's column, and collect what is wrong with the rows without raising it."""
    columns = choose_columns(grid, fields, rules, options)
    wanted = passing(grid, rules.keep, rules.drop)
    table = read_columns(grid.keep(wanted), fields, columns, rules, options)
    return replace(table, filtered=int((~wanted).sum()))


def read_columns(
    grid: Grid, fields: Sequence[ColumnSpec], columns: dict[str, int], rules: Rules, options: bool
) -> Table:
    """The same, once the columns and the rows are chosen."""
    problems = Problems(grid.source, grid.row_numbers, options)
    values, used = {}, set(columns.values())
    beside = unit_columns(grid, used)
    used.update(column_named(header, grid) for header in (*rules.keep, *rules.drop))
    for field in fields:
        fixed = rules.set.get(field.name)
        constant = _constant(field, fixed, rules) if fixed is not None else None
        if field.name in columns:
            place = columns[field.name]
            header = grid.label(place)
            cells = Cells.of(grid.once(place) if field.name in FIGURES else grid.columns[place])
            cells = translated_cells(cells, field.name, rules)
            if fixed is not None:
                problems.note(
                    "set-fills-gaps",
                    f"{grid.source} has a column {quoted(header)}, so the {field.name} that was set fills only its "
                    "empty cells.",
                )
                cells = cells.changed(_translation({"": fixed}), "^$")
            units_place, units = beside.get(field.type, (place, None))
            used.add(units_place)
            odometers = columns.get("odometer") if field.name == "date" else None
            clues = Clues(grid, place, columns.get("vehicle"), odometers)
            usual = _USUAL_DECIMAL.get(grid.separator)
            values[field.name] = read_values(field, header, cells, problems, rules, usual, units, clues)
        elif constant:
            values[field.name] = constant.repeated(len(grid))
    if grid.broken:
        # The cells of such a row are out of place, so complaints about them would mislead.
        broken = np.isin(grid.row_numbers, list(grid.broken))
        problems.excuse(broken)
        problems.reject(broken, None, lambda row: grid.broken[int(grid.row_numbers[row])])
    table = Table(grid, columns, values, problems, 0, frozenset(used))
    if _ends_in_sums(table):
        sentence = f"{problems.place([len(grid) - 1])}: the sum of the rows above was left out as a total."
        note = Note("total-left-out", sentence, subject=grid.source)
        shorter = replace(grid.keep(np.arange(len(grid)) < len(grid) - 1), warnings=(*grid.warnings, note))
        return read_columns(shorter, fields, columns, rules, options)
    return table


def translated_cells(cells: Cells, name: str, rules: Rules) -> Cells:
    """A field's cells as the profile's `values` translate them."""
    return cells.changed(_translation(rules.values[name])) if name in rules.values else cells


def _ends_in_sums(table: Table) -> bool:
    """A totals row with no label lacks the names and dates that other rows have."""
    read = [table.values[name] for name in table.columns] if len(table) > 2 else []
    filled = [values for values in read if values.cells[-1]]
    if not any(v.field.required and v.field.type == "name" for v in read) or any(v.units is None for v in filled):
        return False
    sums = (table.numbers(values.field.name) for values in filled)
    return any(numbers[-1] != 0 and abs(np.nansum(numbers[:-1]) - numbers[-1]) < 0.011 for numbers in sums)


def _constant(field: ColumnSpec, text: str, rules: Rules) -> Values:
    problems = Problems("", np.zeros(1))
    value = read_values(field, field.name, Cells.of(pa.array([text])), problems, rules, ".")
    reasons = [fault.describe(0) for fault in problems.faults] + [q.partition(": ")[2] for q in problems.questions]
    if reasons:
        raise FleetrelError(Input("set", Blank(field.name)), ": ", reasons[0])
    return value


def passing(grid: Grid, keep: Mapping[str, Sequence[str]], drop: Mapping[str, Sequence[str]]) -> Bools:
    """The rows that pass a profile's filters."""
    wanted = np.ones(len(grid), dtype=bool)
    for lists, listed_stay in ((keep, True), (drop, False)):
        for header, listed in lists.items():
            cells = Cells.of(grid.columns[column_named(header, grid)])
            meaning = _lookup(dict.fromkeys(listed, ""))
            wanted &= (cells.each(meaning) == "") == listed_stay
    return wanted | np.isin(grid.row_numbers, list(grid.broken))


def _lookup(pairs: Mapping[str, str]) -> Callable[[str], str | None]:
    """What a text stands for: by its own entry, else by the first entry with a `*` that fits it."""
    exact = {names.key(said): meant for said, meant in pairs.items()}
    wild = [(re.compile(".*".join(map(re.escape, said.split("*")))), v) for said, v in exact.items() if "*" in said]

    def meaning(text: str) -> str | None:
        key = names.key(text)
        return exact[key] if key in exact else next((v for pattern, v in wild if pattern.fullmatch(key)), None)

    return meaning


def _translation(pairs: Mapping[str, str]) -> Callable[[str], str]:
    meaning = _lookup(pairs)
    return lambda text: text if (meant := meaning(text)) is None else meant
