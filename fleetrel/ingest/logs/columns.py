"""Which of a log's columns is which field, by their headers and by what they hold.

A known header comes first, then a telling word in a header together with fitting cells, and last the cells alone.
"""

import re

import numpy as np

from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.mapping import NOT_THE_RECORDS, PERHAPS, STANDARD, USUAL, column_named
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.grid import Grid
from fleetrel.ingest.layout.rules import Rules
from fleetrel.ingest.logs import codes, hints
from fleetrel.ingest.logs.choice import Choice
from fleetrel.ingest.logs.text_columns import choose_words, names_a_fitted_part
from fleetrel.records.names import MAX_NAME_LENGTH
from fleetrel.text import holds_sentences

_CODE_FIELDS = ("line_type", "status", "action", "kind")
_NO_PART = re.compile(
    r"(?i)\b(?:labou?r|fees?|disposal|sundries|shop supplies|inspection|rotation|rotate|alignment|diagnos(?:is|tics?)"
    r"|car wash|insurance|registration)\b"
)
_MOST_CODES = 40  # distinct values in a column of job types or the like


def choose(grid: Grid, rules: Rules) -> Choice:
    choice = Choice(grid, KINDS["events"], rules)
    _choose_component(choice)
    _choose_codes(choice)
    choose_words(choice)
    _choose_vehicle(choice)
    _choose_date(choice)
    for name in choice.fields:
        if name not in ("vehicle", "component", "date", "odometer", "text", "task", *_CODE_FIELDS):
            choice.take(name, [place for place in choice.by_header(name) if _suits(choice, name, place)])
    _choose_odometer(choice)
    _choose_order_and_costs(choice)
    choice.chosen = {name: choice.chosen[name] for name in choice.fields if name in choice.chosen}
    return choice


def _suits(choice: Choice, name: str, place: int) -> bool:
    """Not so a Cause that holds the mechanic's story and no name of a failure, nor the Qty of a log of fuel."""
    if choice.has("component") or choice.ranks[name][place] == STANDARD:
        return True
    if name == "mode":
        return not Cells.of(choice.grid.columns[place]).matching(f"(?s).{{{MAX_NAME_LENGTH}}}.").any()
    return name != "quantity" or not any(map(hints.is_about_fuel, choice.words))


def _choose_component(choice: Choice) -> None:
    if choice.rules.columns.keys() & {"text", "task"} and STANDARD not in choice.ranks["component"]:
        return
    candidates = choice.by_header("component")
    vague = len(candidates) == 1 and choice.ranks["component"][candidates[0]] == PERHAPS and choice.is_open("component")
    if vague and choice.is_open("task") and _lists_work(choice.contents[candidates[0]]):
        choice.take("task", candidates)
    else:
        choice.take("component", candidates)


def _lists_work(contents: Contents) -> bool:
    """An invoice's Item column holds labour, fees and checks among its parts. A list of parts does not."""
    return holds_sentences(contents.cells) or contents.share(_NO_PART.search) > 0.05


def _choose_codes(choice: Choice) -> None:
    """Programs head these columns Type, Category or Class as they please, so the values decide."""
    rules = choice.rules
    if max(choice.ranks["kind"], default=0) >= USUAL or "kind" in rules.values:
        choice.take("kind", choice.by_header("kind"))
    # A profile that filters by a column has said what its values mean.
    filtering = {column_named(header, choice.grid) for header in (*rules.keep, *rules.drop)}
    merit_of = {"line_type": _as_line_types, "status": _as_statuses, "action": _as_actions, "kind": _as_job_types}
    for name in filter(choice.is_open, _CODE_FIELDS):
        merits = {}
        for place in choice.free():
            contents, rank, header = choice.contents[place], choice.ranks[name][place], choice.words[place]
            claimed = choice.best_rank[place] > max(rank, PERHAPS) or (place in filtering and name != "kind")
            if not claimed and not hints.is_about_vehicle(header) and 0 < len(contents.counts) <= _MOST_CODES:
                merits[place] = merit_of[name](choice, place, bool(rank) or hints.suggests(header, name))
        if any(merits.values()):
            choice.chosen[name] = max(merits, key=merits.__getitem__)


# Each of the next four is above zero if the column holds such codes, and higher for a likelier column.


def _as_line_types(choice: Choice, place: int, hinted: bool) -> float:
    contents, rank = choice.contents[place], choice.ranks["line_type"][place]
    said = {codes.line_type(cell) for cell in contents.counts}
    share = contents.share(codes.line_type)
    mixed = {"labor", "part"} <= said or (hinted and {"fuel", "other"} <= said)
    return share + rank if share > 0.8 and (mixed or (rank >= USUAL and said != {"other"})) else 0


def _as_statuses(choice: Choice, place: int, hinted: bool) -> float:
    contents, rank = choice.contents[place], choice.ranks["status"][place]
    share = contents.share(codes.status)
    if hinted:
        return share + rank if share > 0.5 or rank >= USUAL else 0
    cancels = "cancelled" in map(codes.status, contents.counts)
    return share if share > 0.9 and contents.words < 2.5 and cancels else 0


def _as_actions(choice: Choice, place: int, hinted: bool) -> float:
    contents, rank = choice.contents[place], choice.ranks["action"][place]
    if not hinted or contents.words > 3:
        return 0
    share = contents.share(codes.is_action)
    if rank >= USUAL:
        return share + rank if share > 0.5 or (choice.has("component") and contents.words < 2) else 0
    replaces = any(codes.is_action(cell) and codes.action(cell) == "replace" for cell in contents.counts)
    typed = contents.share(lambda cell: codes.is_job_type(cell) and not codes.is_action(cell)) > 0.5
    return share if share > 0.4 and replaces and not typed else 0


def _as_job_types(choice: Choice, place: int, hinted: bool) -> float:
    contents, rank = choice.contents[place], choice.ranks["kind"][place]
    share = contents.share(codes.is_job_type)
    if share > (0.5 if hinted else 0.9):
        # A column that mostly says "Service" may say "New clutch" too, and then it is the description.
        describes = not choice.has("component") and contents.share(names_a_fitted_part) > 0.1
        return 0 if describes else 1 + share + rank
    # The workshop's own codes under a clear header: shown, so that a profile can translate them.
    coded = contents.words < 1.5 and contents.share(lambda cell: len(cell) <= 5) > 0.9
    clear = hints.suggests(choice.words[place], "job_type")
    return 0.5 if clear and (coded or choice.has("component")) and not contents.share(names_a_fitted_part) else 0


def _choose_vehicle(choice: Choice) -> None:
    choice.take("vehicle", choice.by_header("vehicle"))
    if choice.is_open("vehicle"):
        choice.take("vehicle", _hinted_vehicles(choice)[:1])
    if choice.is_open("vehicle"):
        plates = [
            place for place in choice.unknown() if hints.holds_plates(choice.words[place], choice.contents[place])
        ]
        choice.guess("vehicle", plates if len(plates) == 1 else [])


def _hinted_vehicles(choice: Choice) -> list[int]:
    """A Tag may be a number plate, or the ticket that a dealer hangs on the key at each visit."""
    places = choice.hinted("vehicle", lambda cells: cells.filled > 0 and cells.dates < 0.5)
    return [place for place in places if "tag" not in choice.words[place] or choice.contents[place].variety < 0.9]


def _choose_date(choice: Choice) -> None:
    candidates = choice.by_header("date")
    plain = choice.is_plain_list()
    if choice.is_open("date") and not any(choice.ranks["date"][place] >= USUAL for place in candidates):
        if not (candidates and plain):
            unclaimed = (place for place in choice.free() if choice.best_rank[place] < USUAL)
            candidates = sorted({*candidates, *(place for place in unclaimed if choice.contents[place].dates > 0.7)})
        stage = {place: hints.date_order(choice.words[place]) for place in candidates}
        if not plain or len(candidates) == 1:
            candidates = [place for place in candidates if stage[place] is not None]
        candidates.sort(key=lambda place: stage[place] or 0)
    choice.take("date", candidates, enough=0.3)
    if "date" in choice.chosen and "date" not in choice.rules.columns:
        others = (place for place in candidates if place != choice.chosen["date"])
        choice.other_dates = [place for place in others if choice.contents[place].dates > 0.9]


def _choose_odometer(choice: Choice) -> None:
    candidates = choice.by_header("odometer")
    if choice.is_open("odometer") and not candidates:
        candidates = choice.hinted("odometer", lambda cells: cells.numbers > 0.7 and cells.filled > 0)
    if len(candidates) == 1 or not choice.is_plain_list():
        candidates = [place for place in candidates if not NOT_THE_RECORDS.search(choice.words[place])]
        candidates.sort(key=lambda place: hints.odometer_order(choice.words[place]))
    choice.take("odometer", candidates, enough=0.5)
    if choice.is_open("odometer") and {"vehicle", "date"} <= choice.chosen.keys():
        choice.guess("odometer", [place for place in choice.unknown() if _rises_like_a_meter(choice, place)])


def _rises_like_a_meter(choice: Choice, place: int) -> bool:
    """In date order a meter rises within each vehicle. A serial number does so across the whole fleet too."""
    contents = choice.contents[place]
    if len(contents.counts) < 8 or contents.numbers < 0.9 or hints.is_no_meter(choice.words[place]):
        return False
    values = np.array(contents.whole_numbers())
    days = hints.rough_days(choice.contents[choice.chosen["date"]].cells)
    vehicles = np.unique(choice.contents[choice.chosen["vehicle"]].cells, return_inverse=True)[1]
    rows = np.flatnonzero((values > 0) & np.isfinite(days))
    by_date = rows[np.argsort(days[rows], kind="stable")]
    by_vehicle = by_date[np.argsort(vehicles[by_date], kind="stable")]
    apart = (np.diff(vehicles[by_vehicle]) == 0) & (np.diff(days[by_vehicle]) > 0)
    if apart.sum() < 8 or np.median(values[rows]) < 1000:
        return False
    per_day = np.diff(values[by_vehicle])[apart] / np.diff(days[by_vehicle])[apart]
    driven = (per_day > 0).mean() > 0.85 and 2 < np.median(per_day) < 1500
    return bool(driven and (np.diff(values[by_date]) < 0).mean() > 0.1)


def _choose_order_and_costs(choice: Choice) -> None:
    if choice.is_open("work_order"):
        numbered = choice.hinted("work_order", lambda cells: cells.variety > 0.1 and cells.dates < 0.5)
        if not choice.has("component"):
            numbered += [place for place in choice.free() if choice.words[place] == "id"]
        vehicles = choice.contents[choice.chosen["vehicle"]].cells if "vehicle" in choice.chosen else None
        choice.take("work_order", [place for place in numbered if choice.contents[place].cells != vehicles][:1])
    if choice.is_open("cost") and not choice.has("line_cost", "parts_cost", "labor_cost", "unit_cost"):
        amounts = choice.hinted("cost", lambda cells: cells.numbers > 0.9 and cells.filled > 0)
        amounts += [place for place in choice.unknown() if choice.grid.headers[place].strip("()") in ("$", "£", "€")]
        # Beside a quantity, a price may be that of one.
        amounts = [place for place in amounts if not (choice.has("quantity") and choice.words[place] == "price")]
        amounts.sort(key=lambda place: ("total" not in choice.words[place], -round(choice.contents[place].filled, 1)))
        choice.take("cost", amounts[:1])
    if choice.has("cost") and choice.has("work_order"):
        choice.take("line_cost", [place for place in choice.free() if choice.words[place] in ("amount", "сумма")][:1])
