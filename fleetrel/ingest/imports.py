"""Reading a file for an import: every table of it that fits, checked as far as it can be with no database."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Input, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.mapping import STANDARD, USUAL, column_option, rank, scorer
from fleetrel.ingest.columns.tables import Table, examine
from fleetrel.ingest.columns.values import read_values
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.headers import squeezed, words
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.layout.sources import to_grids
from fleetrel.ingest.logs import hints, log_rows, unnamed
from fleetrel.ingest.logs.choice import Choice
from fleetrel.ingest.logs.columns import choose
from fleetrel.ingest.logs.gathering import gathered
from fleetrel.ingest.logs.layouts import name_groups, vehicle_of_sheet
from fleetrel.ingest.logs.log_rows import Log
from fleetrel.ingest.logs.wide import unfolded
from fleetrel.ingest.survey import better_kind, kind_of_table

DROPPED_COLUMN = "dropped-column"  # the code of the note that front ends must show prominently
_MONEY = ("cost", "parts_cost", "labor_cost", "line_cost", "unit_cost")


@dataclass(frozen=True, eq=False)
class Checked:
    """One table. Its `kind` may be odometer in an import of events, as for a sheet of fuel purchases."""

    kind: str
    table: Table
    log: Log | None = None  # for events
    vehicle_from: str = ""  # "title", "sheet name" or "file name", if no column names the vehicle


def read_file(data: bytes, source: str, kind: str, rules: Rules, name_by_file: bool = False) -> list[Checked]:
    """With `name_by_file`, a log that names no vehicle takes the file's name, or those of its makes and models."""
    fields = KINDS[kind]
    # A sheet's name may stand for the vehicle, and a log needs no column of parts.
    needed = 2 if kind == "events" else sum(f.required and f.name not in (*rules.set, "vehicle") for f in fields)
    grids = [unfolded(grid, kind, rules) for grid in to_grids(data, source, scorer(fields, rules), needed or 1, rules)]
    if kind == "events":
        grids = [gathered(grid, rules) for grid in grids]
    kinds = [_kind_to_read(grid, kind, rules) for grid in grids] if len(grids) > 1 else [kind]
    if kind not in kinds:
        kinds = [kind, *[None] * (len(grids) - 1)]
    fitting = [(grid, its_kind) for grid, its_kind in zip(grids, kinds, strict=True) if its_kind]
    sheets = [grid for grid, _ in fitting]
    nameless = _without_vehicles(sheets, rules) if name_by_file and kind == "events" else []
    lone = PurePath(source).stem if nameless and all(map(unnamed.is_one_vehicle, nameless)) else None
    if lone:
        rules = replace(rules, set={**rules.set, "vehicle": lone})
    elif len(nameless) == 1 and (named := unnamed.with_vehicles(nameless[0])):
        fitting, sheets = [(named, kind)], [named]
    tables = [_read_table(grid, its_kind, _rules_for(its_kind, kind, rules), sheets) for grid, its_kind in fitting]
    if lone:
        tables = [replace(checked, vehicle_from="file name") for checked in tables]
        sentence = f"{source} names no vehicle, so it was read as the log of one, {quoted(lone)}."
        tables[0].table.problems.note(
            "vehicle-of-file", sentence, Message("To name it otherwise, add ", Input("set", Blank("vehicle=NAME")), ".")
        )
    for checked in tables:
        if checked.kind != kind:
            sentence = f"{checked.table.grid.source} lists no work, and was read as odometer readings."
            checked.table.problems.note("read-as-readings", sentence)
    for grid, its_kind in zip(grids, kinds, strict=True):
        if not its_kind:
            passed_over = [note for note in grid.warnings if getattr(note, "code", "") == "table-left-out"]
            note = grid.left_out(
                f"its columns are not those of {kind}", Message("To read it, name it with ", Input("sheet"), ".")
            )
            tables[0].table.problems.warnings += [*passed_over, note]
    return tables


def _without_vehicles(sheets: list[Grid], rules: Rules) -> list[Choice]:
    """Each sheet's columns, if nothing names a vehicle on any of them."""
    if "vehicle" in (*rules.set, *rules.columns):
        return []
    choices = []
    for grid in sheets:
        columns = choose(grid, rules if len(sheets) == 1 else Rules())
        if columns.has("vehicle") or vehicle_of_sheet(grid, sheets):
            return []
        choices.append(columns)
    return choices


def _kind_to_read(grid: Grid, kind: str, rules: Rules) -> str | None:
    """How to read one of a file's several tables, if at all."""
    if kind != "events":
        named = replace(rules, set={"vehicle": "", **rules.set}) if kind in ("odometer", "wear") else rules
        return kind if kind in (kind_of_table(grid, rules), kind_of_table(grid, named)) else None
    try:
        columns = choose(grid, rules)
    except FleetrelError:
        columns = choose(grid, Rules())
        if log_rows.describes_work(columns):
            return None
    if log_rows.describes_work(columns):
        other = kind_of_table(grid, rules) not in ("events", None)
        return kind if columns.has("date", "odometer") and not other else None
    return "odometer" if columns.has("date") and columns.has("odometer") else None


def _rules_for(kind: str, asked: str, rules: Rules) -> Rules:
    """The columns and filters that the user gave for a log do not fit the readings beside it."""
    if kind == asked:
        return rules
    fixed = {name: value for name, value in rules.set.items() if name == "vehicle"}
    return replace(rules, columns={}, set=fixed, keep={}, drop={}, values={})


def _read_table(grid: Grid, kind: str, rules: Rules, sheets: list[Grid]) -> Checked:
    try:
        checked = _read_log(grid, rules, sheets) if kind == "events" else _read_plain(grid, kind, rules, sheets)
    except FleetrelError as error:
        if hint := _other_kind(grid, kind, rules):
            raise FleetrelError(error.message, " ", hint) from None
        raise
    if len(sheets) == 1 and (hint := _other_kind(grid, kind, rules)):
        checked.table.problems.note("other-kind", f"{grid.source} was read as {kind}.", hint)
    if kind in ("events", "odometer", "wear"):
        _warn_of_dropped_columns(checked.table, rules)
    if kind == "events" and "cost" not in rules.columns:
        _warn_of_dropped_money(checked.table)
    return checked


def _other_kind(grid: Grid, kind: str, rules: Rules) -> str | None:
    other = None if rules.columns or rules.set else better_kind(grid.headers, kind)
    return Message("Its columns suit ", Mention("import", other), " better.") if other else None


def _with_vehicle(grid: Grid, rules: Rules, sheets: list[Grid]) -> tuple[Grid, Rules, str]:
    """For a table with no column of vehicles: the rules that set the one that its title or its name gives."""
    named = None if "vehicle" in (*rules.set, *rules.columns) else vehicle_of_sheet(grid, sheets)
    if not named:
        return grid, rules, ""
    vehicle, named_by = named
    return grid, replace(rules, set={**rules.set, "vehicle": vehicle}), named_by


def _read_log(grid: Grid, rules: Rules, sheets: list[Grid]) -> Checked:
    columns, vehicle_from = choose(grid, rules), ""
    if not columns.has("vehicle") or "vehicle" in columns.guessed:
        grid, rules, vehicle_from = _with_vehicle(grid, rules, sheets)
        columns = choose(grid, rules) if vehicle_from else columns
    log = log_rows.read_log(columns, rules)
    return Checked("events", log.table, log, vehicle_from)


def _read_plain(grid: Grid, kind: str, rules: Rules, sheets: list[Grid]) -> Checked:
    fields, vehicle_from = KINDS[kind], ""
    if kind in ("odometer", "wear") and "vehicle" not in (*rules.set, *rules.columns):
        named = [place for place, header in enumerate(grid.headers) if rank(header, fields[0])]
        if len(named) == 1:
            grid = name_groups(grid, named[0])
        elif not named:
            grid, rules, vehicle_from = _with_vehicle(grid, rules, sheets)
    table = examine(grid, fields, rules, options=True)
    if kind == "prices" and "part_cost" not in rules.columns:
        table = _per_part(table, rules)
    return Checked(kind, table, None, vehicle_from)


def _per_part(table: Table, rules: Rules) -> Table:
    """In a list of purchases, a column that is headed just Cost may be that of all the parts bought."""
    grid, header = table.grid, table.header("part_cost") or ""
    field = ColumnSpec("quantity", "number", also="qty, part quantity, количество, кол-во", unit="pieces")
    places = [place for place in table.ignored() if rank(grid.headers[place], field) >= USUAL]
    if not places or rank(header, table.values["part_cost"].field) in (USUAL, STANDARD):
        return table
    label = grid.label(places[0])
    if squeezed(label) != "partquantity":
        text = f"Taken as the price of one part, whatever {quoted(label)} says."
        remedy = "If it is the cost of them all, undo the import and divide it."
        table.problems.warn_of_column("price-of-one", header, text, remedy)
        return table
    # This is LubeLogger's list of supplies.
    quantity = read_values(field, label, Cells.of(grid.columns[places[0]]), table.problems, rules, ".").numbers
    assert quantity is not None
    table.problems.reject(quantity == 0, label, "With no parts, the cost gives no price. Fill in how many were bought.")
    table.numbers("part_cost")[:] /= np.where(quantity > 0, quantity, 1)
    table.problems.warn_of_column("price-divided", header, f"Divided by {quoted(label)} for the price of one part.")
    return replace(table, used=table.used | {places[0]})


def _warn_of_dropped_columns(table: Table, rules: Rules) -> None:
    """Without its dates or its odometers, a log gives results that look sound and are not."""
    grid = table.grid
    for name, loss in (("odometer", "distances"), ("date", "dates")):
        if name in table or name in rules.columns:
            continue
        for place in table.ignored():
            if _may_be(name, words(grid.headers[place]), Contents(grid, place)):
                sentence = (
                    f"WARNING: {grid.source}, column {quoted(grid.label(place))} may be the {name} and was NOT read, "
                    f"so these records have no {loss}."
                )
                remedy = Message("If it is, undo the import and add ", column_option(name, grid.label(place)), ".")
                table.problems.warnings.insert(0, Note(DROPPED_COLUMN, sentence, remedy, grid.source))
                break


def _warn_of_dropped_money(table: Table) -> None:
    """Say where most costs are missing, and where a log with no total has money in a column that was left out."""
    grid = table.grid
    costed = [np.isfinite(table.numbers(name)) for name in _MONEY if name in table]
    if costed and "work_order" in table:
        costed_orders = np.unique(table.cells("work_order").codes[np.any(costed, axis=0)])
        if len(costed_orders) < len(table.cells("work_order").texts) / 2:
            sentence = f"{grid.source}: Most orders have no cost, so the money spent will be understated."
            table.problems.note(
                "few-costs",
                sentence,
                Message("If another column has the costs, add ", Input("column", Blank("cost=HEADER")), "."),
            )
    if rank(table.header("cost") or "", log_rows.FIELDS["cost"]) or "total" in words(table.header("cost") or ""):
        return
    left_out = []
    for place in table.ignored():
        header = words(grid.headers[place])
        if hints.suggests(header, "cost") and header not in ("net", "gross", "price"):
            contents = Contents(grid, place)
            if contents.numbers > 0.9 and contents.filled:
                left_out.append(grid.label(place))
    if left_out and "line_cost" not in table and "unit_cost" not in table:
        sentence = f"{grid.source}: The money in {phrases.listing([*map(quoted, left_out)], 3)} is not counted."
        remedy = Message(
            "To count it, add a column Total Cost to the file, or name one with ",
            Input("column", Blank("cost=HEADER")),
            ".",
        )
        table.problems.note("dropped-money", sentence, remedy)


def _may_be(name: str, header: str, contents: Contents) -> bool:
    if name == "date":
        return contents.dates > 0.5 or bool(re.search("date|дата", header) and contents.filled)
    metered = hints.suggests(header, "odometer") or re.search(r"meter|пробег|\b(?:distance|engine h|running)", header)
    return bool(metered and contents.filled)
