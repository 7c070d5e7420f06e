"""Which of a file's tables are read. None that is filled is passed over without a word."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.ingest.formats.sheet import Sheet
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.header_row import Score, filled, is_value
from fleetrel.ingest.layout.sections import Section, find_sections, section_grid
from fleetrel.records import names

_COMPARED = 20  # rows of a sheet that may continue another


@dataclass(frozen=True, eq=False)
class _Table:
    sheet: Sheet
    section: Section
    source: str
    known: int  # columns that its header names
    continues: str = ""  # the table whose header it lacks


def choose_tables(sheets: list[Sheet], source: str, score: Score, needed: int, wanted: str | None) -> list[Grid]:
    """The tables whose headers name `needed` columns, or else the likeliest. `wanted` names the one sheet to read."""
    tables: list[_Table] = []
    for sheet in sheets:
        tables += _tables_of(sheet, _label(source, sheet, len(sheets) > 1), score, tables[-1] if tables else None)
    if wanted and any(sheet.name for sheet in sheets):
        offered = [_named_sheet(sheets, wanted)]
        sheets, tables = offered, [table for table in tables if table.sheet is offered[0]]
    else:
        offered = [sheet for sheet in sheets if not sheet.hidden]
    candidates = [table for table in tables if table.sheet in offered]
    for sheet in offered:
        if sheet.unread and not (sheet.incidental and candidates):
            raise FleetrelError(sheet.unread.replace(source, _label(source, sheet, len(sheets) > 1), not sheet.path))
    if not candidates:
        hidden = (
            Message(" Its only filled sheets are hidden: name one with ", Input("sheet"), ".")
            if tables
            else " Export it again."
        )
        raise FleetrelError(f"{source} is empty.", hidden)

    chosen = [table for table in candidates if table.known >= needed]
    chosen = [table for table in chosen if table.section.start < table.section.stop] or chosen[:1]
    chosen = chosen or [max(candidates, key=lambda table: (table.known, len(filled(table.section.header))))]
    grids = [_grid(table) for table in chosen]
    notes = [_passed_over(table) for table in tables if table not in chosen and _has_content(table)]
    for sheet in sheets:
        if sheet.unread:
            label = _label(source, sheet, True)
            why = "it is no table" if sheet.incidental else "it is hidden"
            notes.append(Note("table-left-out", f"{label} was not read: {why}.", subject=label))
    grids[0] = replace(grids[0], warnings=(*grids[0].warnings, *notes))
    return [replace(grid, others=tuple(grids)) for grid in grids] if len(grids) > 1 else grids


def _label(source: str, sheet: Sheet, several: bool) -> str:
    return f"{source} [{names.printable(sheet.path or sheet.name)}]" if several else source


def _named_sheet(sheets: list[Sheet], wanted: str) -> Sheet:
    """By its name, or by its number among those that are shown."""
    by_name = {sheet.name: sheet for sheet in reversed(sheets)} | {sheet.path: sheet for sheet in sheets if sheet.path}
    by_number = {str(number): sheet for number, sheet in enumerate((s for s in sheets if not s.hidden), 1)}
    if wanted not in by_name and wanted in by_number:
        return by_number[wanted]
    return by_name[names.pick(wanted, sorted(by_name), "sheet")]


def _tables_of(sheet: Sheet, source: str, score: Score, previous: _Table | None) -> list[_Table]:
    if not len(sheet) or not sheet.columns:
        return []
    sections = find_sections(sheet, score)
    if previous and not previous.sheet.hidden and _continues(sheet, sections[0], previous, score):
        header = [*previous.section.header, *[""] * len(sheet.columns)][: len(sheet.columns)]
        section = Section([header], header, [], 0, 0, len(sheet))
        return [_Table(sheet, section, source, previous.known, previous.continues or previous.source)]
    tables = []
    for section in sections:
        label = source
        if len(sections) > 1:
            name = section.name or f"from row {sheet.row_numbers[section.start - 1]}"
            label = f"{source[:-1]}: {name}]" if source.endswith("]") else f"{source} [{name}]"
        tables.append(_Table(sheet, section, label, score(section.header)))
    return tables


def _continues(sheet: Sheet, section: Section, previous: _Table, score: Score) -> bool:
    """Whether a sheet has no header, and has its words, numbers and dates in the same columns as the table before."""
    if score(section.header) > 1 or previous.known < 2 or len(sheet.columns) > len(previous.sheet.columns):
        return False
    stop = min(previous.section.stop, previous.section.start + _COMPARED)
    earlier = [_shape(row) for row in previous.sheet.rows(range(previous.section.start, stop))]
    usual = [set(column) for column in zip(*earlier, strict=True)]
    rows = [_shape(row) for row in sheet.rows(range(min(len(sheet), _COMPARED))) if filled(row)]
    if not rows or not usual or not {"date", "number"} & set(rows[0]):
        return False

    def fits(row: Sequence[str]) -> bool:
        cells = [*row, *[""] * (len(usual) - len(row))]
        agreeing = [shape in shapes for shape, shapes in zip(cells, usual, strict=True) if shape]
        always_filled = sum("" not in shapes for shapes in usual)
        return all(agreeing) and len(agreeing) >= max(2, 0.75 * always_filled)

    return fits(rows[0]) and sum(map(fits, rows)) >= 0.75 * len(rows)


def _shape(row: Sequence[str]) -> list[str]:
    shapes = []
    for cell in row:
        if not is_value(cell):
            shapes.append("words" if cell.strip() else "")
        else:
            shapes.append("date" if any(cell.count(mark) == 2 for mark in "-./") else "number")
    return shapes


def _grid(table: _Table) -> Grid:
    grid = section_grid(table.sheet, table.section, table.source)
    if table.continues:
        sentence = f"{table.source} has no header, and was read with that of {table.continues}."
        grid = replace(grid, warnings=(*grid.warnings, Note("continued-table", sentence, subject=table.source)))
    return grid


def _has_content(table: _Table) -> bool:
    return table.section.start < table.section.stop or bool(filled(table.section.header) and not table.section.name)


def _passed_over(table: _Table) -> Note:
    rows = phrases.count(table.section.stop - table.section.top, "row")
    remedy: str
    if table.sheet.hidden:
        why, remedy = "it is hidden", Message("To read it, name it with ", Input("sheet"), ".")
    else:
        why, remedy = "it has no header with the columns that are needed", "If it holds records, give it one."
    return Note("table-left-out", f"{table.source} was not read ({rows}): {why}.", remedy, table.source)
