"""Which of a file's columns is which field."""

import re
from collections.abc import Collection, Sequence
from functools import cache, lru_cache

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Input, Message, joined
from fleetrel.ingest.basics.column_specs import ColumnSpec, spellings
from fleetrel.ingest.basics.typed import CURRENCY_OF_WORD, PLACEHOLDER
from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.grid import Grid, Score
from fleetrel.ingest.grid.headers import UNITS, split_unit, squeezed, words
from fleetrel.ingest.grid.problems import quoted
from fleetrel.ingest.layout.rules import Rules
from fleetrel.records import names
from fleetrel.records.units import UNIT_OF_WORD

STANDARD, USUAL, CONTAINS, PERHAPS = 4, 3, 2, 1
# Words that make a date or an odometer some other than the record's own.
NOT_THE_RECORDS = re.compile(
    r"\b(?:previous|prev|prior|last|next|due|since|annual|daily|average|avg|interval|warranty|expiry|print|printed|"
    r"export|exported|report|trip|driven|пред\w*|след\w*|годовой|суточный|за)\b"
)
# Columns by which `import folder` restores an export. They are no field, and are not worth a mention.
EXPORTS_OWN = ("job_record", "from_text", "entry", "typed")
_SAMPLED = 1_000  # rows
_VALUE = r"\W*\d[\d\W]*"
_UNIT_COLUMN = re.compile(r"\b(?:units?|uom|meter type|currency|ед изм|единица|валюта)\b")
_ABOUT = re.compile(r"\b(?:unit|units|type|source|status|flag|replaced|void)\b")


@cache
def _ranks(field: ColumnSpec) -> dict[str, int]:
    listed = ((field.perhaps, PERHAPS), (field.also, USUAL), (field.name, STANDARD))
    return {squeezed(spelling): rank for text, rank in listed for spelling in spellings(text)}


def without_table(header: str) -> str:
    """ERPNext heads the columns of an order's lines as in `Expense (Service Details)`."""
    return re.sub(r"(?i)\s*\([\w ]*(?:details?|items|tasks)\)$", "", header)


@lru_cache(maxsize=4096)
def _forms(header: str) -> tuple[str, str, frozenset[str]]:
    """A header squeezed whole; squeezed without its unit, if it has one; and the words that may tell its field."""
    header = without_table(header)
    name, unit = split_unit(header)
    telling = frozenset() if _ABOUT.search(words(name)) else frozenset(words(name).split())
    return squeezed(header), squeezed(name) if unit else "", telling


@cache
def _telling_words(field: ColumnSpec) -> frozenset[str]:
    return frozenset(map(words, spellings(field.containing)))


def rank(header: str, field: ColumnSpec) -> int:
    """How surely a header means a field; 0 if it does not."""
    if len(header) > 100:
        return 0
    whole, without_unit, telling = _forms(header)
    if whole in _ranks(field):
        return _ranks(field)[whole]
    # "Part (mm)" is not the part, nor "Labor hours" the labour.
    measured = field.type not in ("name", "text", "choice", "flag") or header.rstrip().endswith((")", "]"))
    if measured and without_unit in _ranks(field):
        return _ranks(field)[without_unit]
    return CONTAINS if telling & _telling_words(field) else 0


def scorer(fields: Sequence[ColumnSpec], rules: Rules) -> Score:
    named = {squeezed(header) for header in (*rules.columns.values(), *rules.keep, *rules.drop)} - {""}

    @cache
    def meaning(cell: str) -> str | None:
        if not re.search(r"[^\W\d]", cell):
            return None
        if squeezed(cell) in named:
            return cell
        best = max(fields, key=lambda field: rank(cell, field))
        return best.name if rank(cell, best) else None

    return lambda row: len({meaning(cell.strip()) for cell in row} - {None})


def field_named(name: str, fields: Sequence[ColumnSpec]) -> str:
    known = [field.name for field in fields]
    for candidate in known:
        if squeezed(candidate) == squeezed(name):
            return candidate
    raise FleetrelError(f'There is no field "{name}".{names.did_you_mean(name, known)} Fields: {", ".join(known)}.')


def column_named(header: str, grid: Grid) -> int:
    """The place of a column that the user named by its header, or as #3."""
    for form in (names.key, squeezed, lambda text: squeezed(split_unit(text)[0])):
        matches = [
            x
            for x, its_header in enumerate(grid.headers)
            if its_header and form(its_header) and form(its_header) == form(header)
        ]
        if len(matches) == 1:
            return matches[0]
        if matches:
            places = " or ".join(f"'{grid.place(x)}'" for x in matches)
            raise FleetrelError(f"{grid.source} has several columns {quoted(header)}. Name one by its place: {places}.")
    if re.fullmatch(r"#[1-9][0-9]{0,3}", header) and int(header[1:]) + grid.added <= len(grid.headers):
        return int(header[1:]) + grid.added - 1
    hint = names.did_you_mean(header, grid.headers) or f" {listed_columns(grid)}"
    raise FleetrelError(f"{grid.source} has no column {quoted(header)}.{hint}")


def choose_columns(grid: Grid, fields: Sequence[ColumnSpec], rules: Rules, options: bool) -> dict[str, int]:
    """Each field's column. Where it is in doubt, the error offers --column if the command has such `options`."""
    ranks = {field.name: [rank(header, field) for header in grid.headers] for field in fields}
    settle_units(grid, ranks)
    for place, header in enumerate(grid.headers):
        # "every_days" is a field of its own, and not "every" in days.
        named = words(header).replace(" ", "_")
        for name in ranks if named in ranks else ():
            if name != named and ranks[name][place] == STANDARD:
                ranks[name][place] = 0
    check_header(grid, fields, rules, ranks)
    chosen = {name: column_named(header, grid) for name, header in rules.columns.items() if header}
    taken = set(chosen.values())
    questions = []
    for field in fields:
        if field.name in rules.columns:
            continue
        free = {x: r for x, r in enumerate(ranks[field.name]) if x not in taken and r}
        free = {x: r for x, r in free.items() if r >= max(others[x] for others in ranks.values())}
        best = max(free.values(), default=0)
        candidates = [x for x, r in free.items() if r == best or (best == USUAL and r == CONTAINS)]
        sure = len(candidates) == 1 and not (
            best == CONTAINS and NOT_THE_RECORDS.search(words(grid.headers[candidates[0]]))
        )
        if field.name in rules.set and not (sure and best > PERHAPS):
            continue
        if sure:
            chosen[field.name] = candidates[0]
        elif len(candidates) > 1 or (candidates and field.required):
            questions.append(which_column(grid, field, candidates, options))
        elif field.required:
            questions.append(no_column(grid, field.name, options))
    if questions:
        raise FleetrelError(joined("\n", [*questions, listed_columns(grid)]))
    return {field.name: chosen[field.name] for field in fields if field.name in chosen}


def check_header(grid: Grid, fields: Sequence[ColumnSpec], rules: Rules, ranks: dict[str, list[int]]) -> None:
    """Refuse a first row that is a record. Columns that are named by their places must not make a header of it."""
    by_name = any(header and not header.startswith("#") for header in rules.columns.values())
    only_values = not any(map(any, ranks.values())) and any(re.fullmatch(_VALUE, header) for header in grid.headers)
    if not by_name and (only_values or starts_with_dated_record(grid)):
        example = ",".join(field.name for field in fields if field.required or field.name == "date")
        raise FleetrelError(f'{grid.source} has no header. Add a first row that names the columns, as in "{example}".')


def starts_with_dated_record(grid: Grid) -> bool:
    """Such a record is told even where one of its words, such as "Truck", could name a column."""
    return any(Contents(grid, place).lacks_header for place in range(len(grid.headers)))


def no_column(grid: Grid, name: str, options: bool = True) -> str:
    remedy = "Add it to the header."
    if options:
        by_header, for_all = Input("column", Blank(f"{name}=HEADER")), Input("set", Blank(f"{name}=VALUE"))
        remedy = Message("Name it with ", by_header, ", or give every row one with ", for_all, ".")
    return Message(f'{grid.source} has no column "{name}". ', remedy)


def settle_units(grid: Grid, ranks: dict[str, list[int]]) -> None:
    """To one fleet a "Unit" is a vehicle, and to another km or pieces. Only its cells tell."""
    for x, header in enumerate(grid.headers):
        if "vehicle" in ranks and squeezed(header) == "unit":
            cells = Cells.of(grid.columns[x].slice(0, _SAMPLED)).changed(lambda _: "", PLACEHOLDER)
            said = [text for text in cells.each(lambda text: names.key(text).rstrip(".")) if text]
            # Machines are often called by a letter, and D is a day too.
            measures = sum(text in UNITS and len(text) > 1 for text in said) > len(said) / 2
            named = max(ranks["vehicle"][:x] + ranks["vehicle"][x + 1 :], default=0) >= USUAL
            if measures or ("unit" in ranks and (named or set(said) <= set(UNITS))):
                ranks["vehicle"][x] = 0
            elif "unit" in ranks:
                ranks["unit"][x] = 0


def unit_columns(grid: Grid, taken: Collection[int]) -> dict[str, tuple[int, Cells]]:
    """By type of field, the column that gives each row's meter unit or currency, and those units."""
    by_type = {}
    for x, header in enumerate(grid.headers):
        if x not in taken and _UNIT_COLUMN.search(words(header)):
            cells = Cells.of(grid.columns[x]).changed(lambda text: names.key(text).rstrip("."))
            said = set(cells.changed(lambda _: "", PLACEHOLDER).texts.to_pylist()) - {""}
            for kind, units in (("meter", UNIT_OF_WORD), ("money", CURRENCY_OF_WORD)):
                if said and said <= set(units) and not re.search("labor|time|врем|труд", words(header)):
                    by_type[kind] = x, cells.changed(lambda word: UNITS.get(word, ""))
    return by_type


def column_option(name: str, header: str) -> Input:
    return Input("column", f"{name}={header}")


def which_column(grid: Grid, field: ColumnSpec, candidates: list[int], options: bool) -> str:
    headers = [grid.headers[x] for x in candidates]
    twins = len({names.key(header) for header in headers}) < len(headers)
    choices = [column_option(field.name, grid.place(x) if twins else grid.headers[x]) for x in candidates]
    remedy = f'Head one of them "{field.name}", and only one.'
    if options:
        remedy = Message("Choose with ", joined(" or ", choices), ".")
    return Message(f"{grid.source}: {' or '.join(map(quoted, headers))} could be the {field.name}. ", remedy)


def listed_columns(grid: Grid) -> str:
    return f"Its columns are {phrases.listing([quoted(header) for header in grid.headers if header], 30) or 'unnamed'}."
