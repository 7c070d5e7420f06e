"""A choice of columns in the making: which are taken, which could still be a field, and what is in doubt."""

import re
from collections.abc import Callable, Sequence

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Input, Message, joined
from fleetrel.common.notes import Note
from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns import mapping
from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.columns.mapping import CONTAINS, PERHAPS, USUAL
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.grid.headers import squeezed, words
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.logs import hints

_ASKED_ABOUT = ("vehicle", "component", "date", "odometer", "cost", "quantity")


class Choice:
    """`chosen` has each field's place in the grid. The lists are by place."""

    def __init__(self, grid: Grid, fields: Sequence[ColumnSpec], rules: Rules) -> None:
        self.grid, self.rules = grid, rules
        self.fields = {field.name: field for field in fields}
        self.contents = [Contents(grid, place) for place in range(len(grid.headers))]
        self.words = [words(mapping.without_table(header)) for header in grid.headers]
        self.ranks = {field.name: [mapping.rank(header, field) for header in grid.headers] for field in fields}
        mapping.settle_units(grid, self.ranks)
        mapping.check_header(grid, fields, rules, self.ranks)
        self.best_rank = [max(ranks) for ranks in zip(*self.ranks.values(), strict=True)]
        self.chosen = {name: mapping.column_named(header, grid) for name, header in rules.columns.items() if header}
        self._bookkeeping = [place for place, header in enumerate(grid.headers) if header in mapping.EXPORTS_OWN]
        self.guessed: set[str] = set()  # the fields that were found by their cells alone
        self.only_faults = False  # the words say what was wrong, and not what was done
        self.other_dates: list[int] = []  # for the rows whose date is empty
        self.questions: list[str] = []  # the doubts that only the user can settle
        self.notes: list[Note] = []

    def check(self) -> None:
        if self.questions:
            raise FleetrelError(joined("\n", [*self.questions, mapping.listed_columns(self.grid)]))

    def has(self, *names: str) -> bool:
        """Whether any of these fields has a column or a set value."""
        return any(name in self.chosen or name in self.rules.set for name in names)

    def is_open(self, name: str) -> bool:
        """Whether a field is still to be looked for."""
        return name not in self.rules.columns and not self.has(name)

    def is_headed(self, name: str) -> bool:
        """Whether a field's column has a header that means it."""
        return name in self.chosen and (name in self.rules.columns or bool(self.ranks[name][self.chosen[name]]))

    def is_plain_list(self) -> bool:
        """Whether this is a list of replaced parts, and not an export of work orders."""
        numbered = any(self.ranks["work_order"])
        return "component" in self.chosen and not numbered and not self.has("text", "task", "action", "status")

    def inferred(self) -> frozenset[str]:
        """The fields that neither the user nor a sure header gave."""
        unsure = (name for name, place in self.chosen.items() if self.ranks[name][place] < USUAL)
        return frozenset(unsure) - self.rules.columns.keys()

    def free(self) -> list[int]:
        taken = {*self.chosen.values(), *self._bookkeeping}
        return [place for place in range(self.grid.added, len(self.grid.headers)) if place not in taken]

    def unknown(self) -> list[int]:
        """The free columns whose headers mean no field."""
        return [place for place in self.free() if not self.best_rank[place]]

    def by_header(self, name: str) -> list[int]:
        """The free columns whose headers mean a field best. A vague header needs cells of the field's type."""
        ranks = {place: self.ranks[name][place] for place in self.free() if self.ranks[name][place]}
        ranks = {place: rank for place, rank in ranks.items() if rank >= self.best_rank[place]}
        ranks = {place: rank for place, rank in ranks.items() if rank >= USUAL or self._fits(name, place)}
        best = max(ranks.values(), default=0)
        if name in self.rules.set and best <= PERHAPS:
            return []
        places = [place for place, rank in ranks.items() if rank == best or (best == USUAL and rank == CONTAINS)]
        return sorted(places, key=lambda place: -ranks[place])

    def hinted(self, hint: str, fits: Callable[[Contents], bool]) -> list[int]:
        """The free columns that no field knows well, with a telling word in the header and fitting cells."""
        unclaimed = (place for place in self.free() if self.best_rank[place] < USUAL)
        return [place for place in unclaimed if hints.suggests(self.words[place], hint) and fits(self.contents[place])]

    def take(self, name: str, candidates: list[int], enough: float = 0.9) -> None:
        """Take the first candidate that is filled `enough`, as a share of the fullest.

        A plain list of parts has no more columns than it needs, so there a doubt is asked.
        """
        if not candidates or name in self.chosen or name in self.rules.columns:
            return
        if len(candidates) == 1:
            self.chosen[name] = candidates[0]
            return
        if name in self.rules.set:
            return
        twins = len({squeezed(self.grid.headers[place]) for place in candidates}) < len(candidates)
        sure = max(self.ranks[name][place] for place in candidates) > PERHAPS
        if name == "component" or (name in _ASKED_ABOUT and ((twins and sure) or self.is_plain_list())):
            self.questions.append(mapping.which_column(self.grid, self.fields[name], candidates, options=True))
            self.chosen[name] = candidates[0]
            return
        fullest = max(self.contents[place].filled for place in candidates)
        self.chosen[name] = next(place for place in candidates if self.contents[place].filled >= enough * fullest)
        if name in ("date", "odometer"):
            others = [quoted(self.grid.label(place)) for place in candidates if place != self.chosen[name]]
            taken = quoted(self.grid.label(self.chosen[name]))
            self._note("column-chosen", f"The {name} is that of {taken}, not of {phrases.listing(others, 3)}.", name)

    def guess(self, name: str, candidates: list[int]) -> None:
        """Take a column by its cells alone, and say so."""
        if candidates:
            self.chosen[name] = candidates[0]
            self.guessed.add(name)
            label = quoted(self.grid.label(candidates[0]))
            self._note("column-guessed", f"{label} was taken as the {name}, to judge by its cells.", name)

    def _fits(self, name: str, place: int) -> bool:
        contents, kind = self.contents[place], self.fields[name].type
        if not contents.counts:
            return True
        if kind == "date":
            return contents.share(lambda cell: re.search(r"\d.*\d.*\d", cell)) > 0.5
        if kind in ("money", "number", "meter"):
            return (
                contents.share(lambda cell: re.search(r"\d", cell)) > 0.3
                and contents.dates < 0.5
                and contents.words < 2
            )
        return name not in ("text", "task") or contents.words >= 0.8

    def _note(self, code: str, sentence: str, name: str) -> None:
        remedy = Message(
            "To take another column, undo the import and add ", Input("column", Blank(f"{name}=HEADER")), "."
        )
        self.notes.append(Note(code, f"{self.grid.source}: {sentence}", remedy, self.grid.source))
