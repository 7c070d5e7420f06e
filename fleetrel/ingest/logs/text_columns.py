"""Which of a log's columns say what was done. Both `text` and `task` are read for parts, and `complaint` is not."""

from fleetrel.ingest.columns.contents import Contents
from fleetrel.ingest.columns.mapping import PERHAPS, USUAL
from fleetrel.ingest.logs import codes, hints
from fleetrel.ingest.logs.choice import Choice

_READ = ("text", "task")
# Shares of the rows. Remarks are read if they add a fitted part to so many. A column under a header that
# says nothing must do much better, since it may list shops such as `Battery World`.
_ENOUGH_FROM_REMARKS = 0.04
_ENOUGH_FROM_ANY = 0.15
_SOME_WORK = 0.05
_BROKEN = ("report", "failed")


def choose_words(choice: Choice) -> None:
    if choice.has("component"):
        # Beside named parts, a bare Description is a note.
        choice.take("note", choice.by_header("note"))
    choice.take("complaint", choice.by_header("complaint"))
    headed = choice.by_header("text")
    if not headed or choice.ranks["text"][headed[0]] == PERHAPS:
        headed = choice.hinted("work_done", _is_worded) or headed
    choice.take("text", headed, enough=0.3)
    choice.take("complaint", choice.hinted("complaint", _is_worded)[:1] if choice.has("text") else [])
    if choice.has("component"):
        choice.take("text", _wordiest(choice, choice.hinted("text", _is_worded)))
        return
    _choose_task(choice)
    choice.take("complaint", choice.hinted("complaint", _is_worded)[:1])
    only_parts = "task" in choice.chosen and hints.lists_parts(choice.words[choice.chosen["task"]])
    if choice.is_open("text") and (only_parts or not choice.has("task")):
        about_work = choice.hinted("text", lambda cells: _is_worded(cells) and _speaks_of_work(cells))
        choice.take("text", _wordiest(choice, about_work))
    if "text" not in choice.rules.columns:
        _choose_by_cells(choice)
        _settle_for_less(choice)
        choice.only_faults = choice.only_faults or _lists_faults(choice)


def names_a_fitted_part(cell: str) -> bool:
    return not codes.is_job_type(cell) and bool(codes.reader().read(cell).fitted)


def _says_it_was_fitted(cell: str) -> bool:
    """In so many words, as `new tyres` does and `tyres` does not."""
    return bool(codes.reader().read(cell, "report").fitted)


def _choose_task(choice: Choice) -> None:
    choice.take("task", choice.by_header("task")[:1])
    parts_lists = (place for place in choice.free() if hints.lists_parts(choice.words[place]))
    choice.take("task", [place for place in parts_lists if _is_worded(choice.contents[place])][:1])
    if "text" in choice.chosen and hints.lists_parts(choice.words[choice.chosen["text"]]):
        choice.take("task", choice.by_header("text")[:1])


def _choose_by_cells(choice: Choice) -> None:
    """The parts may stand in the remarks, or under a header that says nothing. Take the columns that add the most."""
    for _ in _READ:
        fitted = {name: _fitted(choice.contents[choice.chosen[name]]) for name in _READ if name in choice.chosen}
        already = set().union(*fitted.values())
        gains = {}
        for place, enough in _candidates(choice, _share_of_rows(already, choice)).items():
            gain = _share_of_rows(_fitted(choice.contents[place]) - already, choice)
            if gain > enough:
                gains[place] = gain
        if not gains:
            return
        best = max(gains, key=gains.__getitem__)
        idle = [name for name, parts in fitted.items() if not parts and name not in choice.rules.columns]
        if choice.is_open("task") and "text" in choice.chosen:
            choice.chosen["task"] = choice.chosen.pop("text")
        elif not choice.is_open("text") and idle:
            del choice.chosen[idle[0]]
        name = next(filter(choice.is_open, _READ), None)
        if name is None:
            return
        if choice.best_rank[best] or hints.holds_remarks(choice.words[best]):
            choice.take(name, [best])
        else:
            choice.guess(name, [best])


def _candidates(choice: Choice, share_read: float) -> dict[int, float]:
    """The free columns that may say what was done, each with the share of rows that it must add."""
    candidates = {}
    for place in choice.free():
        header, contents = choice.words[place], choice.contents[place]
        if not _is_worded(contents):
            continue
        headed = any(choice.ranks[name][place] for name in (*_READ, "note"))
        if header.startswith(("other", "additional", "misc")) and hints.may_say_what_was_done(header):
            candidates[place] = 0.0
        elif headed or hints.holds_remarks(header):
            candidates[place] = _ENOUGH_FROM_REMARKS
        elif choice.best_rank[place] > PERHAPS:
            continue
        elif hints.may_say_what_was_done(header):
            candidates[place] = max(_ENOUGH_FROM_ANY, share_read)
        elif "categor" in header and contents.share(_says_it_was_fitted) > contents.share(names_a_fitted_part) / 2:
            candidates[place] = _ENOUGH_FROM_ANY  # `Oil change` is work done, and `Tyres` is only a heading
    return candidates


def _settle_for_less(choice: Choice) -> None:
    """With no column of work done, read the remarks, or else the complaints."""
    if choice.has(*_READ):
        return
    remarks = (place for place in choice.by_header("note") if choice.ranks["note"][place] >= USUAL)
    filled = [place for place in remarks if choice.contents[place].filled > 0.5 and _is_worded(choice.contents[place])]
    complaint = None if "complaint" in choice.rules.columns else choice.chosen.get("complaint")
    remarks_tell = any(_speaks_of_work(choice.contents[place]) for place in filled)
    if complaint is not None and not remarks_tell and _speaks_of_work(choice.contents[complaint]):
        choice.chosen["text"] = choice.chosen.pop("complaint")
        choice.only_faults = True
    choice.take("text", filled[:1])
    # In a language that is yet to be taught, no cell speaks of work.
    choice.take("text", _wordiest(choice, choice.hinted("text", _is_worded)))


def _lists_faults(choice: Choice) -> bool:
    """Whether the one column that is read holds drivers' complaints, whatever its header."""
    read = [choice.contents[choice.chosen[name]] for name in _READ if name in choice.chosen]
    if len(read) != 1 or read[0].counts.total() < 20:
        return False
    return read[0].share(_is_complaint) > 0.4 and read[0].share(_says_it_was_fitted) < 0.1


def _is_complaint(cell: str) -> bool:
    items = codes.reader().read(cell).items
    return bool(items) and all(item.action == "advise" or (item.action, item.cause) == _BROKEN for item in items)


def _is_worded(contents: Contents) -> bool:
    return contents.words >= 1 and contents.dates < 0.5


def _speaks_of_work(contents: Contents) -> bool:
    return contents.share(lambda cell: codes.reader().read(cell).items) > _SOME_WORK


def _fitted(contents: Contents) -> set[tuple[int, str]]:
    """Each part that the column says was fitted, with its row in the sample."""
    read = {cell: codes.reader().read(cell).fitted for cell in contents.counts if not codes.is_job_type(cell)}
    return {(row, item.part) for row, cell in enumerate(contents.cells) for item in read.get(cell, ())}


def _share_of_rows(fitted: set[tuple[int, str]], choice: Choice) -> float:
    return len({row for row, _ in fitted}) / max(len(choice.contents[0].cells), 1)


def _wordiest(choice: Choice, places: list[int]) -> list[int]:
    return sorted(places, key=lambda place: -choice.contents[place].words * choice.contents[place].filled)[:1]
