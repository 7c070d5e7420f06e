"""One table on its way into the database, inside the import's transaction."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fleetrel.common.arrays import Array, Bools, Ints
from fleetrel.ingest.columns.tables import Table
from fleetrel.store import registers


@dataclass(eq=False)
class Incoming:
    connection: Any
    table: Table
    origin: int
    advance: Callable[[int, int], None]  # rows stored, of how many
    created: dict[str, list[str]] = field(default_factory=dict)  # by register, the names that are new
    stored: dict[str, int] = field(default_factory=dict)  # by table of records, how many were added

    def enter(self, register: str, wanted: list[str]) -> list[int]:
        ids, new = registers.ensure(self.connection, register, wanted, self.origin)
        self.created.setdefault(register, []).extend(new)
        return ids

    def ids(self, register: str, rows: Ints) -> Array:
        """The id of the vehicle or component that each of `rows` names."""
        cells = self.table.values[register].cells.take(rows)
        return np.array(self.enter(register, cells.texts.to_pylist()), dtype=np.int64)[cells.codes]

    def mask(self, rows: Ints) -> Bools:
        chosen = np.zeros(len(self.table), dtype=bool)
        chosen[rows] = True
        return chosen
