"""From a typed name to its entry in a register."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from fleetrel.common.messages import Input, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.records import names
from fleetrel.records.entries import Component, Vehicle
from fleetrel.store import Database, registers
from fleetrel.workshop import typed_fields
from fleetrel.workshop.replies import UnknownName

if TYPE_CHECKING:
    from sqlalchemy import Connection

# Whether a name that is not registered may be entered: any, none, or those of some registers.
New = bool | Collection[str]


def existing(connection: "Connection", register: str, name: str, remedy: str | None = None) -> int:
    found = registers.find(connection, register, name)
    if found is None:
        known = registers.live_names(connection, register)
        raise UnknownName(register, name, known, remedy or Message(Mention(f"{register} list"), " shows them all."))
    return found


def entered(connection: "Connection", register: str, name: str, new: New, origin: int) -> tuple[int, list[str]]:
    """The entry's id, and a note if it had to be entered."""
    name = names.checked(name, register)
    if not (new if isinstance(new, bool) else register in new):
        return existing(
            connection,
            register,
            name,
            Message(f"Nothing was stored. If it is a new {register}, add ", Input("new"), "."),
        ), []
    (found,), created = registers.ensure(connection, register, [typed_fields.new_name(name, register)], origin)
    return found, [entered_note(register, name) for name in created]


def entered_note(register: str, name: str) -> Note:
    return Note(f"new-{register}", f'"{name}" is entered as a new {register}.', subject=name)


def find_vehicle(database: Database, name: str) -> Vehicle:
    with database.reading() as connection:
        return registers.vehicles(connection, existing(connection, "vehicle", name))[0]


def find_component(database: Database, name: str) -> Component:
    with database.reading() as connection:
        return registers.components(connection, existing(connection, "component", name))[0]
