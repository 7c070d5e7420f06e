"""Keeping the registers: adding, editing, renaming, merging and retiring."""

import datetime
from typing import TYPE_CHECKING, Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Blank, Input, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.common.phrases import count, exact, listing
from fleetrel.records import kinds, names
from fleetrel.store import Database, origins, registers, rows
from fleetrel.store.database import settings
from fleetrel.workshop import lookup, typed_fields
from fleetrel.workshop.replies import Doubtful, Reply
from fleetrel.workshop.typed_fields import Day, Typed, day_or_today

if TYPE_CHECKING:
    from sqlalchemy import Connection


# Above these a component's figure is possible, but more often a slip.
_UNUSUAL = {"quantity": (200, "parts in one replacement"), "lead_time_days": (365, "days from order to delivery")}
_UNUSUAL_POSITIONS = 48


def add(database: Database, register: str, name: str, *, force: bool = False, **given: Typed) -> Reply:
    """Enter a "vehicle" or a "component". `given` takes the columns of its file; `date` is that of `part_cost`."""
    name = typed_fields.new_name(name, register)
    with database.writing() as connection:
        if known := registers.find(connection, register, name):
            spelled = registers.names_by_id(connection, register, [known])[known]
            raise FleetrelError(
                f'The {register} "{spelled}" is already there. To change it, use ',
                Mention(f"{register} edit", spelled),
                ".",
            )
        origin = origins.begin(connection, "add", name)
        (entry,), _ = registers.ensure(connection, register, [name], origin)
        said, warnings = _describe(connection, register, entry, given, origin, force)
    return Reply(f'Added the {register} "{name}"{said}.', warnings=tuple(warnings))


def edit(
    database: Database, register: str, name: str, *, rename: str | None = None, force: bool = False, **given: Typed
) -> Reply:
    """Change an entry's details; empty text clears one. After `rename`, the old name stays as an alias."""
    if rename is None and all(value is None for value in given.values()):
        details = typed_fields.inputs(kinds.REGISTERS[register].typed)
        raise FleetrelError("Say what to change, with ", Input("rename"), ", ", details, ".")
    with database.writing() as connection:
        entry = lookup.existing(connection, register, name)
        name = registers.names_by_id(connection, register, [entry])[entry]
        origin = origins.begin(connection, "edit", name)
        was = _present(connection, register, entry, given)

        said, warnings = _describe(connection, register, entry, given, origin, force)
        if rename is not None:
            rename = typed_fields.new_name(rename, register)
            if registers.find(connection, register, rename) not in (None, entry):
                raise FleetrelError(
                    f'Another {register} is called "{rename}". If they are one and the same: ',
                    Action(f"{register} merge", name, rename),
                )
            registers.rename(connection, register, entry, rename, origin)
            said = f', now "{rename}"{said}'
    undo = None
    if _can_be_set_back(was):
        back = typed_fields.as_given(was)
        if rename is not None:
            back["rename"] = name
        if force or _doubts(was):
            back["force"] = True
        undo = Action(f"{register} edit", rename or name, **back)
    return Reply(f'Changed the {register} "{name}"{said}.', undo=undo, warnings=tuple(warnings))


def _present(connection: "Connection", register: str, entry: int, given: dict[str, Typed]) -> dict[str, Any]:
    """The present values of the fields that `given` is about to change."""
    details = (registers.vehicles if register == "vehicle" else registers.components)(connection, entry)[0]
    changed = {name for name, typed in given.items() if typed is not None}
    if changed & {"model", "unit"}:
        changed |= {"model", "unit"}
    in_order = [field.name for field in kinds.REGISTERS[register].fields if field.name in changed - {"date"}]
    return {name: getattr(details, name, None) for name in in_order}


def _can_be_set_back(was: dict[str, Any]) -> bool:
    """An edit cannot take a price away, or make a yes or no unanswered again."""
    return not any(name in was and was[name] is None for name in ("part_cost", "original_parts", "inspected"))


def _doubts(details: dict[str, Any]) -> dict[str, str]:
    """The fields of a component that are probably slips, each with the reason."""
    doubts = {
        field: f"{exact(details[field])} {meaning} is unusual."
        for field, (usual, meaning) in _UNUSUAL.items()
        if (details.get(field) or 0) > usual
    }
    if len(details.get("positions") or ()) > _UNUSUAL_POSITIONS:
        doubts["positions"] = f"{len(details['positions'])} positions on one vehicle is unusual."
    return doubts


def retire(database: Database, name: str, date: Day = None) -> Reply:
    """Take a vehicle out of service, by default today. Its records stay, and its parts count as survivors."""
    with database.writing() as connection:
        vehicle = registers.vehicles(connection, lookup.existing(connection, "vehicle", name))[0]
        if vehicle.retired and not date:
            raise FleetrelError(
                f"{vehicle.name} was retired on {vehicle.retired}. To change that, give ", Input("date"), "."
            )
        day = day_or_today(date)
        origin = origins.begin(connection, "edit", vehicle.name)
        _, warnings = _describe(connection, "vehicle", vehicle.id, {"retired": day}, origin, False)
    return Reply(
        f"{vehicle.name} is retired as of {day}. Its records still count; forecasts leave it out from then.",
        undo=Action("vehicle edit", vehicle.name, retired=vehicle.retired or ""),
        warnings=tuple(warnings),
    )


def merge(database: Database, register: str, old: str, kept: str) -> Reply:
    """Make `old` another spelling of `kept`. Where their details differ, those of `kept` stand."""
    with database.writing() as connection:
        ids = [lookup.existing(connection, register, name) for name in (old, kept)]
        if ids[0] == ids[1]:
            raise FleetrelError(f'"{old}" and "{kept}" are already one {register}.')
        old, kept = (registers.names_by_id(connection, register, ids)[entry] for entry in ids)
        if register == "vehicle":
            first, second = (registers.vehicles(connection, entry)[0] for entry in ids)
            if first.model and first.unit != second.unit:
                raise FleetrelError(
                    f"{old} is measured in {first.unit} and {kept} in {second.unit}. "
                    "If they are one vehicle, first give them one model with ",
                    Mention("vehicle edit"),
                    ".",
                )
        registers.merge(connection, register, ids[0], ids[1], origins.begin(connection, "merge", f"{old} into {kept}"))
    return Reply(
        f'"{old}" is now another name for "{kept}", which has the records of both.',
        undo=Action(f"{register} unmerge", old),
    )


def unmerge(database: Database, register: str, alias: str) -> Reply:
    """Take back a merge. Records entered since then stay with the name that was kept."""
    with database.writing() as connection:
        entry = lookup.existing(connection, register, alias)
        kept = registers.names_by_id(connection, register, [entry])[entry]
        origins.begin(connection, "unmerge", f"{alias} from {kept}")
        if not registers.unmerge(connection, register, alias):
            raise FleetrelError(f'"{kept}" is a {register} of its own. Give the name that was merged into it.')
    return Reply(
        f'"{alias}" is a {register} of its own again, with the records that it had before the merge.',
        undo=Action(f"{register} merge", alias, kept),
    )


def _describe(
    connection: "Connection", register: str, entry: int, given: dict[str, Typed], origin: int, force: bool
) -> tuple[str, list[str]]:
    """Store the details. Returns them in words, and warnings."""
    typed_fields.only(given, kinds.REGISTERS[register].typed, f"A {register}")
    fleet = settings(connection)
    if register == "vehicle":
        said, details, warnings = _vehicle(connection, entry, given, origin, force)
    else:
        said = typed_fields.read(kinds.COMPONENT, given, fleet.unit, fleet.currency)
        if not force and (doubts := _doubts(said)):
            raise Doubtful(list(doubts.values()), next(iter(doubts)))
        details, warnings = _component(connection, entry, dict(said), origin)
    if details:
        registers.describe(connection, register, [(entry, details, None)], origin)
    return f": {'; '.join(typed_fields.in_words(said))}" if said else "", warnings


def _vehicle(
    connection: "Connection", entry: int, given: dict[str, Typed], origin: int, force: bool
) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    was, fleet = registers.vehicles(connection, entry)[0], settings(connection)
    said = typed_fields.read(
        kinds.VEHICLE, {name: given.get(name) for name in ("model", "unit")}, was.unit, fleet.currency
    )
    details, unit = {}, was.unit
    warnings: list[str] = []
    if said:
        details["model_id"], unit, warnings = _model(
            connection, entry, said.get("model", was.model), said.get("unit"), origin, force
        )
    rest = typed_fields.read(
        kinds.VEHICLE, {k: v for k, v in given.items() if k not in ("model", "unit")}, unit, fleet.currency
    )
    in_service, retired = rest.get("in_service", was.in_service), rest.get("retired", was.retired)
    if in_service and retired and retired < in_service:
        raise FleetrelError(f"{was.name} cannot be retired on {retired}, before it entered service on {in_service}.")
    owners = registers.family(connection, "vehicle", entry)
    records = [record for table in ("event", "job", "reading") for record in rows.of_owners(connection, table, owners)]
    if records and unit != was.unit:
        sentence = f"Its {count(len(records), 'record')} keep their figures, now read as {unit}, not {was.unit}."
        warnings.append(Note("unit-changed", sentence, subject=was.name))
    if (last := rest.get("retired")) and (late := sum((record.facts["date"] or last) > last for record in records)):
        sentence = f"It has {count(late, 'record')} dated after that."
        warnings.append(
            Note("records-after-retirement", sentence, Message("See: ", Action("history", was.name)), was.name)
        )
    return said | rest, details | rest, warnings


def _model(
    connection: "Connection", vehicle: int, name: str | None, unit: str | None, origin: int, force: bool
) -> tuple[int | None, str, list[str]]:
    """A vehicle's model and unit. The unit belongs to the model, so a vehicle with only a unit gets a model of it."""
    default = settings(connection).unit
    if name is None and unit in (None, default):
        return None, default, []
    name = name or f"measured in {unit}"
    known = registers.live_names(connection, "vehicle_model")
    (model,), created = registers.ensure(connection, "vehicle_model", [name], origin)
    warnings: list[str] = []
    if created and known:
        warnings.append(Note("new-model", f'"{name}" is a new model.{names.did_you_mean(name, known)}'))
    present = registers.entries(connection, "vehicle_model", model)[model]
    old_unit = present.details.get("unit", default)
    unit = unit or (registers.vehicles(connection, vehicle)[0].unit if created else old_unit)
    if unit != old_unit:
        others = [v.name for v in registers.vehicles(connection) if v.model == present.name and v.id != vehicle]
        if others and not force:
            raise FleetrelError(
                f"The unit belongs to the model, and {present.name} is measured in {old_unit} on {listing(others)}. "
                "Give this vehicle another ",
                Input("model"),
                ", or add ",
                Input("force"),
                f" to read all their figures as {unit}.",
            )
        registers.describe(connection, "vehicle_model", [(model, {"unit": unit}, None)], origin)
    return model, unit, warnings


def _component(
    connection: "Connection", entry: int, details: dict[str, Any], origin: int
) -> tuple[dict[str, Any], list[str]]:
    was = registers.components(connection, entry)[0]
    warnings: list[str] = []
    if "part_cost" in details and details["part_cost"] is None:
        raise FleetrelError(
            "A price cannot be cleared, only voided. ", Mention("history", component=Blank("NAME")), " lists them."
        )
    price, day = details.pop("part_cost", None), details.pop("date", None)
    if price is not None:
        # A first price with no date also serves results as of any earlier day.
        earlier = rows.of_owners(connection, "price", registers.family(connection, "component", entry))
        day = day or (datetime.date.today() if earlier else None)
        for record in earlier:
            if record.facts["date"] == day:
                rows.void(connection, record, origin)
        rows.add(connection, "price", {"component_id": entry, "date": day, "part_cost": price}, origin)
    elif day:
        raise FleetrelError(Input("date"), " is the date of a price. Give ", Input("part_cost"), " with it.")
    known = registers.live_names(connection, "vehicle_model")
    for model in details.get("models") or ():
        if names.key(model) not in map(names.key, known):
            sentence = f'No vehicle is of the model "{model}" yet.{names.did_you_mean(model, known)}'
            warnings.append(Note("unknown-model", sentence, subject=was.name))
    failure, preventive = (details.get(name, getattr(was, name)) for name in ("failure_cost", "preventive_cost"))
    if details.keys() & {"failure_cost", "preventive_cost"} and failure is not None and (preventive or 0) > failure:
        sentence = "A planned replacement costs more than a failure, so replacing early can never pay."
        warnings.append(Note("preventive-dearer", sentence, subject=was.name))
    return details, warnings
