"""The file of the rows that an import skipped."""

import csv
import itertools
import re
from pathlib import Path, PurePath

from fleetrel.common.files import replacing
from fleetrel.common.phrases import unmistakable
from fleetrel.ingest.columns.tables import Table
from fleetrel.ingest.grid.cells import EXACT, guarded, unguarded
from fleetrel.ingest.grid.problems import REASON
from fleetrel.ingest.layout.sources import STANDARD_INPUT
from fleetrel.records.names import printable


def write_rejects(table: Table, folder: Path) -> Path:
    """The bad rows under their own headers, so that the same command imports them once they are corrected."""
    grid, reasons = table.grid, table.problems.reasons()
    stem = "input" if grid.source == STANDARD_INPUT else PurePath(re.sub(r" \[[^]]*]$", "", grid.source)).stem
    stem = re.sub(r"\.rejected(-\d+)?$", "", stem)[:100]
    candidates = (folder / f"{stem}.rejected{f'-{n}' * (n > 1)}.csv" for n in itertools.count(1))
    path = next(path for path in candidates if not path.exists() and not path.is_symlink())
    skip = grid.added
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        # Quoted throughout, so that a spreadsheet which expects another separator starts no formula inside a cell.
        writer = csv.writer(file, delimiter=";" if grid.separator == ";" else ",", quoting=csv.QUOTE_ALL)
        writer.writerow([REASON, *map(guarded, grid.headers[skip:])])
        for (row, reason), cells in zip(reasons.items(), grid.rows(list(reasons)), strict=True):
            width = max([len(grid.headers), *(x + 1 for x, cell in enumerate(cells) if cell)])
            texts = map(_as_written, cells[skip:width])
            writer.writerow([f"Row {grid.row_numbers[row]}. {reason}", *texts])
    return path


def _as_written(cell: str) -> str:
    """A workbook's number must not become one that can be read two ways."""
    number = re.fullmatch(rf"{EXACT}(-?[0-9]+\.[0-9]+)", cell)
    return unmistakable(float(number[1])) if number else _kept(printable(cell))


def _kept(cell: str) -> str:
    """An apostrophe that the cell came with stays, so that it is read the same way again."""
    return cell if cell.startswith("'") else guarded(unguarded(cell))
