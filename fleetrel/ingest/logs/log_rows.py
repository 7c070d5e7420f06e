"""Reading a log: its columns as values, and what each row is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from fleetrel.common import phrases
from fleetrel.common.arrays import Bools
from fleetrel.common.messages import Blank, Input, Message
from fleetrel.common.notes import Note
from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.mapping import STANDARD, USUAL, column_named, column_option, no_column, rank
from fleetrel.ingest.columns.tables import Table, passing, read_columns, translated_cells
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.headers import squeezed, words
from fleetrel.ingest.grid.problems import Problems, quoted
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.logs import codes, informal, layouts, meanings
from fleetrel.ingest.logs.choice import Choice
from fleetrel.text import holds_sentences

FIELDS = {field.name: field for field in KINDS["events"]}
_NO_VEHICLE = r"(?i)^(?:nill?|no (?:bus|vehicle|truck))$"
_ABOUT_PARTS = ("component", "text", "task", "complaint", "note", "action", "kind", "mode", "position")
_PART_HEADER = re.compile(r"\b(?:part|component|system|assembly|category|task|action|description|vmrs)\b")
_FUEL_HEADER = re.compile(
    r"\b(?:refuel\w*|fuel ?(?:up|consumed)|gallons|lit(?:re|er)s|volume|mpg|заправк.|литры)\b|^fuel$"
)
_ONLY_FUEL = r"(?i)^(?:fuel|gas|gasoline|petrol|diesel|refuel\w*|fill[- ]?up|заправка)(?: record| purchase)?$"
_FEW = 20  # rows


@dataclass(frozen=True, eq=False)
class Log:
    """A table of events or work orders. The masks and cells are by row."""

    table: Table
    continuing: Bools  # a further line of the order above
    unread: Bools  # the profile filters its part out; its odometer and cost still count
    kinds: Cells  # failure, preventive, repair or ""
    actions: Cells  # for a named part, a key of `fleetrel.text.ACTIONS`, or "" if nothing is known to have been done
    line_types: Cells  # part, labor, fuel, other or ""
    legend: dict[str, tuple[str, ...]]  # by field, its commonest values with their meanings
    inferred: frozenset[str]  # the fields that neither the user nor a sure header gave

    @property
    def is_standard(self) -> bool:
        """Whether this is fleetrel's own list of events, in which each row has its own share of every amount."""
        return squeezed(self.table.header("component") or "") == "component"


def describes_work(columns: Choice) -> bool:
    """Whether a table is a log of work at all, and not one of fuel or of readings."""
    if columns.has("component", "line_type") or columns.is_headed("text") or columns.is_headed("task"):
        return True
    if any(_FUEL_HEADER.search(words(header)) for header in (columns.grid.name, *columns.grid.headers)):
        return False
    return columns.has("text", "task", "complaint", "work_order", "kind", "parts_cost", "labor_cost")


def read_log(columns: Choice, rules: Rules) -> Log:
    """Raises if a needed column is missing or in doubt. What is wrong with rows is in the table's problems."""
    grid, chosen = columns.grid, columns.chosen
    if not columns.has("vehicle"):
        columns.questions.insert(0, no_column(grid, "vehicle"))
    if not describes_work(columns):
        columns.questions.append(
            Message(
                no_column(grid, "component"),
                " If a column says in words what was done, add ",
                Input("column", Blank("text=HEADER")),
                ".",
            )
        )
    columns.check()
    if columns.only_faults and not columns.has("action"):
        rules = replace(rules, set={**rules.set, "action": "report"})
        columns.notes.append(_faults_note(columns))

    if not columns.has("component"):
        grid = informal.spelled_out(grid, chosen)
    if columns.other_dates:
        grid = layouts.fill_dates(grid, chosen["date"], columns.other_dates)
    grid, continuing = layouts.continue_orders(grid, chosen)
    if "vehicle" in chosen and "vehicle" not in rules.set:
        grid = layouts.name_groups(grid, chosen["vehicle"])
    notes = Problems(grid.source, grid.row_numbers)
    wanted, unread = _filtered(grid, chosen, rules)
    wanted &= ~_not_work(grid, chosen, rules, wanted, notes)
    fields = _fields(columns, rules)
    table = read_columns(grid.keep(wanted), fields, chosen, rules, options=True)
    if table.problems.questions and (wanted & unread).any():
        # Rows that the user has filtered out must not stand in the way of the others.
        wanted &= ~unread
        table = read_columns(grid.keep(wanted), fields, chosen, rules, options=True)
    table.problems.warnings[:0] = [*columns.notes, *notes.warnings]
    table = replace(table, filtered=int((~wanted).sum()))
    # A last row of sums may have been dropped.
    continuing, unread = continuing[wanted][: len(table)], unread[wanted][: len(table)]

    _check_component(columns, table)
    kinds, kind_legend = meanings.kinds(table, unread, "kind" in rules.values)
    actions, action_legend = meanings.actions(table, unread)
    line_types = table.cells("line_type").changed(codes.line_type)
    if not columns.has("line_type", "component"):
        line_types = _fuel_rows(table)
    legend = {"kind": kind_legend, "action": action_legend}
    legend["status"] = meanings.legend(table.cells("status"), table.cells("status").changed(codes.status))
    if "line_type" in table:
        legend["line_type"] = meanings.legend(table.cells("line_type"), line_types)
    return Log(table, continuing, unread, kinds, actions, line_types, legend, columns.inferred())


def _faults_note(columns: Choice) -> Note:
    source = columns.grid.source
    header = columns.grid.label(columns.chosen.get("text", columns.chosen.get("task", 0)))
    sentence = f"{source}: {quoted(header)} lists faults, so a part counts only where the words say that it was fitted."
    remedy = Message(
        "To count every part that it names as replaced, undo the import and add ",
        Input("set", Blank("action=replace")),
        ".",
    )
    return Note("only-faults", sentence, remedy, source)


def _fuel_rows(table: Table) -> Cells:
    """Line types for a log that has none: "fuel" where the words say just that."""
    said = [table.cells(name) for name in ("text", "task") if name in table]
    fuel = np.zeros(len(table), dtype=bool)
    for cells in said:
        fuel |= cells.where(_ONLY_FUEL)
    for cells in said:
        fuel &= cells.where(f"{_ONLY_FUEL}|^$")
    return Cells(pa.array(["", "fuel"]), fuel.astype(np.int32))


def _fields(columns: Choice, rules: Rules) -> Sequence[ColumnSpec]:
    """The standard headers keep their strict meaning. Under others, a log may leave parts out and has its own types."""
    fields = dict(FIELDS)
    headers = {name: columns.grid.headers[place] for name, place in columns.chosen.items()}
    plain = rank(headers.get("component", ""), fields["component"]) == STANDARD
    if not plain or columns.has("text", "task", "action", "line_type"):
        fields["component"] = replace(fields["component"], required=False)
    if not columns.has("component"):
        # "Warranty" or "free" in place of a cost must not lose the job.
        fields |= {name: replace(field, excusable=True) for name, field in fields.items() if field.type == "money"}
    if "kind" in headers and rank(headers["kind"], fields["kind"]) < USUAL and "kind" not in rules.set:
        fields["kind"] = replace(fields["kind"], type="text")
    return list(fields.values())


def _filtered(grid: Grid, chosen: dict[str, int], rules: Rules) -> tuple[Bools, Bools]:
    """The rows that a profile wants, and those whose part it does not want.

    A filter on what was done leaves the visit itself standing. Any other, such as one on the depot, drops the row.
    """
    part_columns = {chosen[name] for name in _ABOUT_PARTS if name in chosen}

    def on_parts(header: str) -> bool:
        return column_named(header, grid) in part_columns or bool(_PART_HEADER.search(words(header)))

    keep_rows = {header: listed for header, listed in rules.keep.items() if not on_parts(header)}
    drop_rows = {header: listed for header, listed in rules.drop.items() if not on_parts(header)}
    wanted = passing(grid, keep_rows, drop_rows)
    return wanted, wanted & ~passing(grid, rules.keep, rules.drop)


def _not_work(grid: Grid, chosen: dict[str, int], rules: Rules, wanted: Bools, notes: Problems) -> Bools:
    """The rows of cancelled and open orders, and those that say that there was no vehicle."""
    left_out = np.zeros(len(grid), dtype=bool)
    if "vehicle" in chosen and "component" not in chosen:
        left_out = wanted & Cells.of(grid.columns[chosen["vehicle"]]).where(_NO_VEHICLE)
        notes.warn(left_out, grid.label(chosen["vehicle"]), "Left out: no vehicle is named.", code="no-vehicle")
    if "status" not in chosen:
        return left_out
    header = grid.label(chosen["status"])
    said = translated_cells(Cells.of(grid.columns[chosen["status"]]), "status", rules)
    statuses = said.changed(codes.status)
    cancelled, unfinished = wanted & statuses.where("^cancelled$"), wanted & statuses.where("^open$")
    remedy = Message("To count every row, add ", column_option("status", ""), ".")
    notes.warn(cancelled, header, "Left out as cancelled.", code="cancelled-orders")
    if unfinished.sum() > max(_FEW, wanted.sum() / 2) and "status" not in rules.values:
        text = "Most orders are open, so this workshop seems not to close them. They were counted as done."
        notes.warn_of_column("open-orders", header, text, "A profile can [drop] them.")
        unfinished[:] = False
    notes.warn(unfinished, header, "Left out as still open. A later export will bring them.", remedy, "open-orders")
    unknown = wanted & said.where(".") & statuses.where("^$")
    if unknown.any():
        listed = phrases.listing([quoted(text) for text in said.take(np.flatnonzero(unknown)).texts.to_pylist()])
        notes.warn_of_column(
            "unknown-status",
            header,
            f"Orders with the status {listed} were counted as done.",
            "If some are cancelled or open, say so under [values.status] in a profile.",
        )
    return left_out | cancelled | unfinished


def _check_component(columns: Choice, table: Table) -> None:
    if "component" in columns.chosen and holds_sentences(columns.contents[columns.chosen["component"]].cells):
        header = columns.grid.label(columns.chosen["component"])
        sentence = "This holds sentences, not the names of parts, and each is taken as one component."
        remedy = Message("To read the parts out of them, import with ", column_option("text", header), " in its place.")
        if any(fault.column == header for fault in table.problems.faults):
            table.problems.questions.append(Message(f"{table.problems.place([], header)}: {sentence} ", remedy))
        else:
            table.problems.warn_of_column("component-sentences", header, sentence, Message("Undo the import. ", remedy))
    if not columns.has("component", "text", "task"):
        remedy = Message(
            "If a column says what was done, undo the import and add ", Input("column", Blank("text=HEADER")), "."
        )
        sentence = f"{table.grid.source} names no part: its jobs give costs and readings, but no lives."
        table.problems.note("no-parts", sentence, remedy)
