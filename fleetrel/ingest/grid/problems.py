"""Everything that is wrong with a file, collected in one pass and told in few lines."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from fleetrel.common import phrases
from fleetrel.common.arrays import Array, Bools, Ints
from fleetrel.common.messages import Input, Message, joined
from fleetrel.common.notes import Note
from fleetrel.ingest.grid.cells import Cells
from fleetrel.records import names

REASON = "Why rejected"  # heads the column that a file of rejected rows has in front
_TOLD_IN_FULL = 12
_EXAMPLES = 5
_MANY_BAD = 4  # cells of one column, if they are also a fifth of it
_SEARCHED = 5_000


@dataclass(frozen=True, eq=False)
class Fault:
    """One kind of trouble, and the rows that have it."""

    rows: Ints  # places in the table
    column: str | None
    describe: Callable[[int], str]


@dataclass(eq=False)
class Problems:
    source: str
    row_numbers: Array  # as a spreadsheet shows them
    options: bool = True  # the caller takes rules for columns, decimals and the like, so a remedy may name them
    faults: list[Fault] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)  # about a whole column, so that skipping rows is no way out
    warnings: list[str] = field(default_factory=list)

    def reject(self, where: Bools, column: str | None, reason: str | Callable[[int], str]) -> None:
        if where.any():
            self.faults.append(Fault(np.flatnonzero(where), column, reason if callable(reason) else lambda _: reason))

    def excuse(self, where: Bools) -> None:
        """Forget the faults of some rows."""
        remaining = (replace(fault, rows=fault.rows[~where[fault.rows]]) for fault in self.faults)
        self.faults = [fault for fault in remaining if len(fault.rows)]

    def warn(self, where: Bools, column: str | None, text: str, remedy: str = "", code: str = "doubtful-cells") -> None:
        """A note on some rows."""
        if where.any():
            self.note(code, f"{self.place(np.flatnonzero(where), column)}: {text}", remedy)

    def warn_of_column(self, code: str, column: str | None, text: str, remedy: str = "") -> None:
        self.note(code, f"{self.place([], column)}: {text}", remedy)

    def note(self, code: str, sentence: str, remedy: str = "") -> None:
        self.warnings.append(Note(code, sentence, remedy, self.source))

    def place(self, rows: Ints | list[int], column: str | None = None) -> str:
        parts = [self.source, self._rows(rows) if len(rows) else "", f"column {quoted(column)}" if column else ""]
        return ", ".join(part for part in parts if part)

    def bad(self) -> Bools:
        rows = np.zeros(len(self.row_numbers), dtype=bool)
        for fault in self.faults:
            rows[fault.rows] = True
        return rows

    def faulty_columns(self) -> list[str]:
        """The columns in which every cell is bad, or too many to be slips."""
        rows = defaultdict(list)
        for fault in self.faults:
            if fault.column:
                rows[fault.column].append(fault.rows)
        size = len(self.row_numbers)
        counts = {column: len(np.unique(np.concatenate(bad))) for column, bad in rows.items()}
        return [column for column, count in counts.items() if count == size or count >= max(_MANY_BAD, size / 5)]

    def lines(self) -> list[str]:
        """Every problem; when they are many, a few of each kind and the rows of the rest."""
        lines = list(self.questions)
        if sum(len(fault.rows) for fault in self.faults) <= _TOLD_IN_FULL:
            every = sorted(((row, f) for f in self.faults for row in f.rows.tolist()), key=lambda pair: pair[0])
            return lines + [self._line(fault, row) for row, fault in every]
        for fault in sorted(self.faults, key=lambda fault: fault.rows[0]):
            told = _examples(fault)
            lines += [self._line(fault, row) for row in told]
            if len(rest := np.setdiff1d(fault.rows, told, assume_unique=True)):
                lines.append(f"  ... and {len(rest):,} more like it: {self._rows(rest)}.")
        return lines

    def _line(self, fault: Fault, row: int) -> str:
        return Message(f"{self.place([row], fault.column)}: ", fault.describe(row))

    def reasons(self) -> dict[int, str]:
        """By bad row, all that is wrong with it."""
        by_row = defaultdict(list)
        for fault in self.faults:
            for row in fault.rows.tolist():
                by_row[row].append(f"{fault.column}: {fault.describe(row)}" if fault.column else fault.describe(row))
        return {row: " ".join(by_row[row]) for row in sorted(by_row)}

    def _rows(self, rows: Ints | list[int]) -> str:
        first = [str(number) for number in self.row_numbers[rows[:5]]]
        if len(rows) > len(first):
            first.append(f"{len(rows) - len(first):,} more")
        return f"{'rows' if len(rows) > 1 else 'row'} {phrases.listing(first)}"


@dataclass(frozen=True, eq=False)
class Scrutiny:
    """One column under examination. Its masks are by distinct text."""

    cells: Cells
    header: str
    problems: Problems

    def reject(self, texts: Bools, complaint: str) -> None:
        cells = self.cells
        if texts.any():
            self.problems.reject(
                texts[cells.codes], self.header, lambda row: Message(quoted(cells[row]), " ", complaint)
            )

    def warn(self, texts: Bools, text: str, remedy: str = "", code: str = "doubtful-cells") -> None:
        if texts.any():
            self.problems.warn(texts[self.cells.codes], self.header, text, remedy, code)

    def example(self, texts: Bools) -> tuple[int, str]:
        row = int(np.argmax(texts[self.cells.codes]))
        return row, quoted(self.cells[row])

    def ask(self, texts: Bools, question: str) -> None:
        row, text = self.example(texts)
        self.problems.questions.append(Message(f"{self.problems.place([row], self.header)}: {text} ", question))


def refusal(of_tables: list[Problems]) -> str:
    """Why an import stored nothing, and the way out. Skipping rows is none where a whole column is at fault."""
    lines = [line for problems in of_tables for line in problems.lines()]
    bad = sum(int(problems.bad().sum()) for problems in of_tables)
    good = sum(len(problems.row_numbers) for problems in of_tables) - bad
    columns = [quoted(column) for problems in of_tables for column in problems.faulty_columns()]
    ending = "Nothing was imported." if good or not bad else "Nothing was imported. No row is good."
    if columns:
        ending = Message(
            f"{ending} So many cells of {phrases.listing(list(dict.fromkeys(columns)))} are bad that the whole column "
            "is in doubt. If a wrong column was taken, name the right one with ",
            Input("column"),
            "; else correct how it is written.",
        )
    elif good and not any(problems.questions for problems in of_tables):
        cells = "cell" if len(lines) == 1 else "cells"
        others = "row" if good == 1 else phrases.count(good, "row")
        ending = Message(f"{ending} Correct the {cells}, or use ", Input("skip_bad"), f" to import the other {others}.")
    return joined("\n", [*lines, ending])


def _examples(fault: Fault) -> list[int]:
    """The first rows whose messages differ."""
    first: dict[str, int] = {}
    for row in fault.rows[:_SEARCHED].tolist():
        first.setdefault(fault.describe(row), row)
    return list(first.values())[:_EXAMPLES]


def quoted(text: str) -> str:
    text = names.tidy(text)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
