"""Which kind of import suits a file, and what it shows of the fleet's unit and currency."""

from collections.abc import Sequence
from dataclasses import dataclass

from fleetrel.common.errors import FleetrelError
from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.common_fields import DATE
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.mapping import CONTAINS, rank, scorer
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.layout.sources import to_grids
from fleetrel.ingest.logs import log_rows
from fleetrel.ingest.logs.columns import choose
from fleetrel.ingest.logs.gathering import gathered
from fleetrel.ingest.logs.wide import unfolded

# Of kinds that know equally many of a table's columns, the first is meant.
_PREFERRED = ("odometer", "stock", "prices", "vehicles", "components", "wear", "movements", "intervals")


@dataclass(frozen=True)
class Survey:
    kind: str
    unit: str | None  # of the odometer, if the file shows it; "days" for a log that has no odometer
    currency: str | None


def kind_of_data(data: bytes, source: str, rules: Rules) -> str:
    """A file with a log of work among its tables is one of events."""
    scorers = [scorer(fields, rules) for fields in KINDS.values()]
    grids = to_grids(data, source, lambda row: max(score(row) for score in scorers), 2, rules)
    kinds = [kind for grid in grids if (kind := kind_of_table(grid, rules))]
    return "events" if "events" in kinds or not kinds else kinds[0]


def kind_of_table(grid: Grid, rules: Rules) -> str | None:
    """The kind that finds its required columns and knows most of the others, if there is one."""
    counts = {kind: _columns_known(grid, KINDS[kind], rules) for kind in _PREFERRED}
    if counts["intervals"] and not _columns_known(grid, KINDS["intervals"][1:4], Rules()):
        counts["intervals"] = 0
    if counts["prices"] and any(rank(header, DATE) for header in grid.headers):
        counts["components"] = 0  # a component has no date
    counts["events"] = _log_columns_known(gathered(grid, rules), rules)
    for kind in ("odometer", "events"):
        if max(counts.values()) <= 2 and unfolded(grid, kind, rules) is not grid:
            return kind
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else None


def _columns_known(grid: Grid, fields: Sequence[ColumnSpec], rules: Rules) -> int:
    given = {*rules.columns, *rules.set}
    present = [field for field in fields if field.name in given or any(rank(header, field) for header in grid.headers)]
    return len(present) if all(field in present for field in fields if field.required) else 0


def _log_columns_known(grid: Grid, rules: Rules) -> int:
    names = {field.name for field in KINDS["events"]}
    try:
        columns = choose(grid, rules if names >= rules.columns.keys() else Rules())
    except FleetrelError:
        return 0
    whose = columns.has("vehicle") or (columns.has("text", "task", "component") and columns.has("odometer"))
    if not (log_rows.describes_work(columns) and columns.has("date", "odometer")):
        return 0
    return len(columns.chosen) + len(rules.set) if whose or len(grid.others) > 1 or grid.titles else 0


def better_kind(headers: Sequence[str], kind: str) -> str | None:
    """Another kind of import, if it finds its required columns in a file and more columns than this one."""

    def surely_known(fields: Sequence[ColumnSpec]) -> int:
        present = [field for field in fields if any(rank(header, field) > CONTAINS for header in headers)]
        return len(present) if all(field in present for field in fields if field.required) else 0

    counts = {other: surely_known(fields) for other, fields in KINDS.items()}
    if kind == "stock" and counts[kind]:
        return None  # an order or a stock list has much that a list of components has
    best = max(counts, key=counts.__getitem__)
    known = sum(any(rank(header, field) for header in headers) for field in KINDS[kind])
    if counts[best] > max(known, 1) or (counts[best] > 1 and counts[best] == len(headers) and not counts[kind]):
        return best
    return None
