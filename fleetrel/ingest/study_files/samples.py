"""A sample of lives from a file, for a study that needs no database."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np
import pyarrow as pa

from fleetrel.common import phrases
from fleetrel.common.arrays import Array, Bools, Floats
from fleetrel.common.errors import FleetrelError
from fleetrel.common.notes import Note
from fleetrel.ingest.basics.column_specs import ColumnSpec, spellings
from fleetrel.ingest.basics.typed import PARTS, PLACEHOLDER, SPELLING
from fleetrel.ingest.columns.mapping import rank
from fleetrel.ingest.columns.tables import Table, checked, examine, open_grid
from fleetrel.ingest.columns.values import YES_NO
from fleetrel.ingest.formats import SIGNATURES
from fleetrel.ingest.formats.encodings import to_utf8
from fleetrel.ingest.grid.cells import EXACT, Cells
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.headers import read_unit, split_unit, words
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.layout.sources import FilePath, load
from fleetrel.records import names

_LIFE = ColumnSpec(
    "life",
    "life",
    required=True,
    also="lives, lifetime, time to failure, ttf, ресурс, наработка, наработка до отказа, пробег до отказа, срок службы",
    perhaps="time, age, duration, mileage, distance, km, miles, hours, days, cycles, пробег, время",
    sign="positive",
)
_FAILED = ColumnSpec(
    "failed",
    "flag",
    also="failure, отказ",
    perhaps="status, event, state, статус",
    choices={
        "yes": YES_NO["yes"].replace(" t,", "") + ", f, failed, failure, отказ",
        "no": YES_NO["no"].replace(" f,", "") + ", s, survived, survivor, suspended, suspension, censored, running",
    },
)
_SURVIVOR_LETTERS = dict.fromkeys(("c", "rc", "right censored"), "no")  # beside F only: alone, C may mean "complete"
_CENSORED = ColumnSpec("censored", "flag", also="suspended, survived, right censored, цензурировано")
_ENTRY = ColumnSpec("entry", "life", also="entry age, age at entry, начало наблюдения")
_COUNT = ColumnSpec(
    "count", "number", also="frequency, freq, quantity, qty, количество, кол-во, частота", unit="pieces"
)
_LOWER = ColumnSpec("lower", "life", required=True, also="from, lower bound, от, нижняя граница")
_UPPER = ColumnSpec("upper", "life", also="to, upper bound, до, верхняя граница")
_PERHAPS_COUNTS = ("n", "number", "units", "parts", "weight", "failures", "number of units", "число", "отказы")
_SINGLE = (_LIFE, _FAILED, _CENSORED, _ENTRY, _COUNT)
_GROUPED = (_LOWER, _UPPER, _ENTRY, replace(_COUNT, perhaps="n, failures, number of failures, отказы, число отказов"))


@dataclass(frozen=True, eq=False)
class FileSample:
    """Either `life` and `failed`, or `lower` and `upper`; the other pair is None."""

    source: str
    row_numbers: Array
    count: Floats
    entry: Floats
    life: Floats | None = None
    failed: Bools | None = None
    lower: Floats | None = None
    upper: Floats | None = None  # infinite for survivors
    unit: str | None = None
    labels: dict[str, list[str]] = field(default_factory=dict)  # the other columns, by their headers in lower case
    warnings: tuple[str, ...] = ()


def read_sample(path: FilePath, rules: Rules | None = None) -> FileSample:
    """Read life, failed, entry and count; or lower, upper and count; or a bare list of numbers."""
    every = (*_SINGLE, _LOWER, _UPPER)
    rules = checked(rules or Rules(), every)
    data, source = load(path)
    grid = open_grid(data, source, [replace(item, required=False) for item in every], rules)

    named = rules.columns

    def has(item: ColumnSpec) -> bool:
        return item.name in named or any(rank(header, item) for header in grid.headers)

    grouped = has(_LOWER) and not any(rank(header, _LIFE) > 1 for header in grid.headers)
    if grouped and not has(_UPPER):
        raise FleetrelError(f'{source} has a column "lower" and none "upper". Add it, left empty for survivors.')
    if not grouped and not has(_LIFE):
        grid = _bare_list(grid, data, rules)
    if grouped:
        rules = replace(rules, values={"upper": dict.fromkeys(("inf", "infinity", "∞"), ""), **rules.values})
    elif marked := _lettered_status(grid, rules):
        rules = replace(
            rules, columns={"failed": marked, **named}, values={"failed": _SURVIVOR_LETTERS, **rules.values}
        )
    table = examine(grid, _GROUPED if grouped else _SINGLE, rules)
    if not len(table):
        raise FleetrelError(f"{source} has a header and no lives. Fill it in.")
    sample = _sample(table, grouped)
    table.check()
    return sample


def _lettered_status(grid: Grid, rules: Rules) -> str | None:
    """The header of the one column that holds F for failures and C or the like for survivors, whatever it is called."""
    if {"failed", "censored"} & set(rules.columns):
        return None
    failures, survivors = {"f", "failed", "failure"}, {"s", "suspended", "suspension", "censored", *_SURVIVOR_LETTERS}
    marked = []
    for header, column in zip(grid.headers, grid.columns, strict=True):
        marks = {(text or "").strip().casefold() for text in column.unique()[:20].to_pylist()}
        if marks & failures and marks & survivors and marks <= failures | survivors and not _is_label(header):
            marked.append(header)
        elif rank(header, _FAILED) > 1 or rank(header, _CENSORED) > 1:
            return None
    return marked[0] if len(marked) == 1 and not rank(marked[0], _CENSORED) else None


def _is_label(header: str) -> bool:
    return words(header) in ("component", "model", "depot", "mode", "supplier", "vehicle", "position")


def _sample(table: Table, grouped: bool) -> FileSample:
    def reject(where: Bools, name: str, reason: str) -> None:
        table.problems.reject(where & ~table.problems.bad(), table.header(name), reason)

    count, entry = table.numbers("count"), np.nan_to_num(table.numbers("entry"))
    if "count" in table:
        reject(np.isnan(count), "count", "The count is missing. Write how many parts the row stands for.")
        reject(count % 1 > 0, "count", "The count is not a whole number. Write how many parts the row stands for.")
    units = {table.unit(name) for name in ("life", "lower", "upper", "entry")} - {None}
    if len(units) > 1:
        table.problems.questions.append(f"{table.grid.source} mixes {' and '.join(sorted(map(str, units)))}. Use one.")
    headers = [header for name in ("life", "lower", "upper", "entry") if (header := table.header(name))]
    if len({read_unit(split_unit(header)[1])[1] for header in headers}) > 1:
        table.problems.questions.append(
            f"{table.grid.source}: only some of {phrases.listing([*map(quoted, headers)])} are in thousands. "
            "Give each of these headers the same unit."
        )
    labels = {
        words(table.grid.label(x)): Cells.of(table.grid.columns[x]).each(names.tidy).tolist() for x in table.ignored()
    }
    sample = FileSample(
        table.grid.source,
        table.grid.row_numbers,
        np.nan_to_num(count, nan=1.0),
        entry,
        unit=next(iter(units), None),
        labels=labels,
        warnings=(*table.warnings, *_unread(table, labels)),
    )
    if grouped:
        lower, upper = (
            table.numbers("lower"),
            np.where(np.isnan(table.numbers("upper")), np.inf, table.numbers("upper")),
        )
        reject(upper < lower, "upper", "The upper bound lies below the lower. Correct one of them.")
        # A part that was working when it entered failed after that, however early its range begins.
        ended = np.where(np.isinf(upper), entry > lower, (entry > lower) & (entry >= upper))
        reject(ended, "entry", "The part entered observation after its life ended. Correct one of them.")
        return replace(sample, lower=np.maximum(lower, entry), upper=upper)
    life, failed = table.numbers("life"), np.ones(len(table), dtype=bool)
    both = table.numbers("failed") == table.numbers("censored")
    reject(both, "censored", "A part has either failed or survived. Correct one of the two columns.")
    if name := next((name for name in ("failed", "censored") if name in table), None):
        said = table.numbers(name)
        # Among ones alone an empty cell may as well mean "no", and a survivor must not be counted as a failure.
        if (said == 1).any() and not (said == 0).any() and name == "failed":
            reject(np.isnan(said), name, "The cell is empty. Write 1 for a failure or 0 for a survivor.")
        table.problems.warn(np.isnan(said) & (name == "failed"), table.header(name), "Empty, so taken as failed.")
        failed = said != (0 if name == "failed" else 1)
    reject(entry > life, "entry", "The part entered observation after its life ended. Correct one of them.")
    return replace(sample, life=life, failed=failed, warnings=tuple(dict.fromkeys(sample.warnings + table.warnings)))


def _unread(table: Table, labels: dict[str, list[str]]) -> list[Note]:
    """Notes on the columns that may hold what would change the fit."""
    source, settled = table.grid.source, any(name in table for name in ("failed", "censored", "lower"))
    marks = {"0", "1", "2", "c", "r", *(mark for said in _FAILED.choices.values() for mark in spellings(said))}
    notes = []
    for name, texts in labels.items():
        said = {text.casefold() for text in texts}
        unread = f'{source}: the column "{name}" was not read, and'
        if "count" not in table and name in _PERHAPS_COUNTS and all(text.isdigit() for text in said):
            sentence = f"{unread} every row counts as one part."
            notes.append(Note("unread-column", sentence, 'If it says how many, head it "count".', source))
        elif not settled and len(said) > 1 and said - {""} <= marks and name != "order":
            sentence = f"{unread} every life counts as a failure."
            notes.append(Note("unread-column", sentence, 'If it marks the failures, head it "failed".', source))
    return notes


def _bare_list(grid: Grid, data: bytes, rules: Rules) -> Grid:
    """Numbers with no header, or under one title: down a column, or several to a line."""
    if data.startswith(SIGNATURES):
        first = int(grid.row_numbers[0]) - 1 if len(grid) else 1
        header = [EXACT + cell if re.fullmatch(r"\d+\.\d+", cell) else cell for cell in grid.headers]
        sheet = [header, *grid.rows(np.arange(len(grid)))]
        rows = {int(n): [c for c in row if c] for n, row in zip([first, *grid.row_numbers], sheet, strict=True)}
    else:
        lines = to_utf8(data, grid.source, rules.encoding)[0].decode().splitlines()
        rows = _split({n: line.strip(' \t,;"') for n, line in enumerate(lines, 1) if not line.startswith("```")}, grid)
    rows = {number: row for number, row in rows.items() if any(row)}
    titles = list(takewhile(lambda number: _is_title(" ".join(rows[number])), rows))
    left_out = []
    for number in titles:
        sentence = f"{grid.source}, row {number}: {quoted(' '.join(rows.pop(number)))} was left out as a title."
        left_out.append(Note("title-row", sentence, subject=grid.source))
    if not rows or (any(grid.headers[1:]) and not any(map(_is_number, grid.headers)) and len(grid.headers) > 1):
        return grid
    if len(rows) > 1 and all(len(row) == 2 or row[1:2] in (["0"], ["1"]) for row in rows.values()):
        raise _headless(grid.source)
    cells = pa.chunked_array([[cell for row in rows.values() for cell in row]], pa.string())
    numbers = np.array([number for number, row in rows.items() for _ in row])
    return Grid(grid.source, ("life",), (cells,), numbers, warnings=(*grid.warnings, *left_out))


def _is_title(line: str) -> bool:
    """A mistyped or missing first number is no title."""
    mistyped = re.match(rf"[-+{EXACT}]?\.?\d|(?i:inf)\w*$|#[A-Z/0]+[!?]$", line) or re.match(PARTS, line)
    return not mistyped and not re.match(PLACEHOLDER, line)


def _is_number(text: str) -> bool:
    return bool(re.match(PARTS, text.lstrip(EXACT))) and not text[:1].isalpha()


def _split(lines: dict[int, str], grid: Grid) -> dict[int, list[str]]:
    numeric = [line for line in lines.values() if line[:1].isdigit()]
    if len(numeric) > 1 and all(re.fullmatch(r"\d+,[01]|\d{1,3} \d{3}", line) for line in numeric):
        raise _headless(grid.source)
    # A first column that numbers the rows is no column of lives.
    if len(numeric) > 2 and all(re.match(rf"{n}(?:[.)]?[;\s]+|,)\d", line) for n, line in enumerate(numeric, 1)):
        raise _headless(grid.source)
    whole = [_one_number(line, len(numeric)) for line in numeric]
    if sum(whole) > len(whole) / 2:
        return {number: [line] for number, line in lines.items()}
    spaced = any(re.search(r"[;\s]", line) for line in numeric) and not _comma_lists(numeric)
    gap = r",?[; \t]+" if spaced else r"[,; \t]+"
    return {number: re.split(gap, line) for number, line in lines.items()}


def _one_number(line: str, lines: int) -> bool:
    parts = re.match(PARTS, line)
    if not parts or len(re.findall(r"[, ]", parts["digits"])) > (1 if lines > 1 else 0):
        return bool(parts and re.fullmatch(r"\d[, ]\d{3}[, ]\d{3}|\d{1,3} \d{3},\d+", parts["digits"]) and lines > 1)
    return any(re.match(pattern, parts["digits"]) for pattern in SPELLING.values())


def _comma_lists(lines: Sequence[str]) -> bool:
    return any(re.search(r"\d,[\d.]+,\d", line) for line in lines)


def _headless(source: str) -> FleetrelError:
    return FleetrelError(
        f"{source} seems to have several columns and no header. "
        'Add a first line that names them, such as "life,failed", or "life" if each line is one number.'
    )
