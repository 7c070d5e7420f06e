"""New names that may be other spellings of known ones, and names that stand for several."""

import re
from dataclasses import replace

from fleetrel.common import phrases
from fleetrel.common.messages import Action, Message
from fleetrel.records import names
from fleetrel.records.entries import Vehicle
from fleetrel.store import origins, registers
from fleetrel.workshop.importing.duplicates import lookalikes
from fleetrel.workshop.importing.incoming import Incoming


def note_lookalikes(incoming: Incoming) -> None:
    for register in ("vehicle", "component"):
        if created := incoming.created.get(register):
            for new, other in lookalikes(created, registers.live_names(incoming.connection, register), names.key):
                merge = Action(f"{register} merge", new, other)
                sentence = f'The new {register} "{new}" looks like "{other}".'
                incoming.table.problems.note("lookalike-name", sentence, Message("If they are one: ", merge))


def join_vehicles(incoming: Incoming) -> None:
    """Merge each new vehicle into the first whose name differs only in spacing or punctuation."""
    created, connection = incoming.created.get("vehicle", []), incoming.connection
    unseen, joined = set(created), {}
    first: dict[tuple[str, ...], Vehicle] = {}
    for vehicle in sorted(registers.vehicles(connection), key=lambda vehicle: vehicle.id) if created else ():
        # The gap between two numbers counts: 1-12 is not 11-2.
        letters_and_numbers = tuple(re.findall(r"\d+|[^\W\d_]", names.key(vehicle.name)))
        kept = first.setdefault(letters_and_numbers, vehicle)
        if letters_and_numbers and kept is not vehicle and vehicle.name in unseen and kept.unit == vehicle.unit:
            origin = origins.begin(connection, "merge", f"{vehicle.name} into {kept.name}")
            registers.merge(connection, "vehicle", vehicle.id, kept.id, origin)
            joined[vehicle.name] = kept.name
    if joined:
        incoming.created["vehicle"] = [name for name in created if name not in joined]
        pairs = phrases.listing([f'"{name}" with "{kept}"' for name, kept in joined.items()])
        incoming.table.problems.note(
            "joined-vehicles",
            f"Names that differ only in spacing or punctuation were joined: {pairs}.",
            Message("To part one again: ", Action("vehicle unmerge", next(iter(joined)))),
        )


def split_shelves(incoming: Incoming) -> None:
    """An order names a shelf that components share as "front pads, rear pads". Its count goes under the first."""
    table = incoming.table
    if "component" not in table or not table.cells("component").matching(", ").any():
        return
    known = {
        names.key(name) for part in registers.components(incoming.connection) for name in (part.name, *part.aliases)
    }

    def first_of_shelf(text: str) -> str:
        return _known_names(text, known)[0]

    values = table.values["component"]
    table.values["component"] = replace(values, cells=values.cells.changed(first_of_shelf, ", "))


def _known_names(text: str, known: set[str]) -> list[str]:
    """The known names that a text lists, which may have commas of their own; else the text itself."""
    listed, pending = [], ""
    for piece in text.split(", "):
        pending = f"{pending}, {piece}" if pending else piece
        if names.key(pending) in known:
            listed.append(pending)
            pending = ""
    return [text] if pending or names.key(text) in known else listed
