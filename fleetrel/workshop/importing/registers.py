"""Storing a file of vehicles or of components."""

import re
from decimal import Decimal
from typing import Any

import numpy as np

from fleetrel.common import phrases
from fleetrel.common.arrays import Bools, Ints
from fleetrel.common.dates import from_day
from fleetrel.common.messages import Blank, Input, Mention, Message
from fleetrel.ingest.columns.import_columns import KINDS
from fleetrel.ingest.columns.tables import Table
from fleetrel.ingest.grid.cells import Cells
from fleetrel.ingest.grid.problems import quoted
from fleetrel.records import names
from fleetrel.records.amounts import MONEY_SCALE, money_value
from fleetrel.records.entries import Vehicle
from fleetrel.store import imported, registers
from fleetrel.store.database import settings
from fleetrel.workshop.importing.duplicates import Memory
from fleetrel.workshop.importing.incoming import Incoming
from fleetrel.workshop.importing.records import convert, store_records
from fleetrel.workshop.typed_fields import MOST_POSITIONS

Details = dict[str, Any]
_MANY_PARTS = 8
_EVERY_MODEL = {"all", "all models", "any", "*", "все", "все модели"}


def unnamed_model(unit: str) -> str:
    """A unit belongs to a model, so vehicles that have a unit of their own and no model share this one."""
    return f"measured in {unit}"


class VehicleImport:
    """Checks the file when made."""

    def __init__(self, incoming: Incoming) -> None:
        self._incoming, table = incoming, incoming.table
        self._fleet_unit = settings(incoming.connection).unit
        vehicles = registers.vehicles(incoming.connection)
        self._stored = {names.key(name): v for v in vehicles for name in (v.name, *v.aliases)}
        models = registers.entries(incoming.connection, "vehicle_model").values()
        self._model_ids = {names.key(model.name): model.id for model in models}
        self._units = {names.key(model.name): model.details.get("unit") for model in models}
        self._memory = Memory(table.grid.source, imported.details(incoming.connection, "vehicle"))
        self._names, self._models, self._given = (table.texts(name) for name in ("vehicle", "model", "unit"))
        kept = {names.key(alias): model.name for model in models for alias in model.aliases}
        self._models = [kept.get(names.key(model), model) for model in self._models]
        _reject_conflicts(incoming, "vehicle", _details(table, "vehicles"))
        self._check_dates()
        self._settle_units(vehicles)

    def _vehicle(self, row: int) -> Vehicle | None:
        return self._stored.get(names.key(self._names[row]))

    def _check_dates(self) -> None:
        table = self._incoming.table
        backwards = table.numbers("retired") < table.numbers("in_service")
        table.problems.reject(backwards, table.header("retired"), "Retired before it entered service. Correct a date.")

    def _settle_units(self, vehicles: list[Vehicle]) -> None:
        """Give each row its model and each model its unit; refuse what would change the meaning of stored readings."""
        table = self._incoming.table
        said = Memory(table.grid.source, imported.details(self._incoming.connection, "vehicle_model"))
        bad, header = table.problems.bad(), table.header("unit") or table.header("model")
        wanted: dict[str, str] = {}
        effective = [self._settle_model(row) for row in range(len(table))]
        reasons: dict[int, str] = {}
        for row in np.flatnonzero(~bad).tolist():
            model, unit = names.key(effective[row]), self._given[row]
            if model and unit and wanted.setdefault(model, unit) != unit:
                reasons[row] = (
                    f"An earlier row gives the model {quoted(effective[row])} the unit {wanted[model]}, and a model "
                    f"has one unit. Give the vehicles in {unit} a model name of their own."
                )
        self._new_units = {
            m: unit for m, unit in wanted.items() if said.is_news(self._model_ids.get(m, 0), "unit", unit)
        }
        for row, name in enumerate(effective):
            # A new model takes the unit that its vehicles already have.
            vehicle, model = self._vehicle(row), names.key(name)
            if model and model not in self._units and vehicle and vehicle.unit != self._fleet_unit:
                self._new_units.setdefault(model, vehicle.unit)
        after = [self._unit_of(model) for model in effective]

        measured = imported.measured_vehicles(self._incoming.connection)
        moving = {
            vehicle.id
            for row, model in enumerate(effective)
            if not bad[row] and (vehicle := self._vehicle(row)) and names.key(model) != names.key(vehicle.model or "")
        }
        hit = {
            names.key(v.model): v
            for v in vehicles
            if v.model and v.id in measured and self._unit_of(v.model) != v.unit and v.id not in moving
        }
        for row in np.flatnonzero(~bad).tolist():
            vehicle = self._vehicle(row)
            victim = hit.get(names.key(effective[row]))
            if vehicle and vehicle.id in measured and vehicle.unit != after[row]:
                victim = vehicle
            if victim and (victim is vehicle or self._given[row] or self._models[row]):
                reasons.setdefault(
                    row,
                    f"This would turn the stored readings of {quoted(victim.name)} from {victim.unit} into "
                    f"{after[row]}. If they are in {after[row]}, undo their import, import this file, and import them "
                    "again. If not, correct the unit or the model.",
                )
        table.problems.reject(self._incoming.mask(np.array(list(reasons), dtype=np.intp)), header, reasons.__getitem__)
        self._effective = effective
        if "annual_usage" in table:
            convert(table, "annual_usage", Cells.of(after))

    def _settle_model(self, row: int) -> str:
        """The model that a row's vehicle will have."""
        vehicle, unit = self._vehicle(row), self._given[row]
        present = (vehicle.model if vehicle else None) or ""
        nameless = not present or (vehicle is not None and present == unnamed_model(vehicle.unit))
        if unit and nameless and not self._models[row] and (present or unit != self._fleet_unit):
            self._models[row] = unnamed_model(unit)
        model = self._models[row]
        entry = self._model_ids.get(names.key(model), 0)
        if model and (vehicle is None or self._memory.is_news(vehicle.id, "model_id", entry)):
            return model
        # The file's unit is that of the file's model, which an edit has since replaced.
        if model and names.key(model) != names.key(present):
            self._given[row] = ""
        return present

    def _unit_of(self, model: str) -> str:
        return self._new_units.get(names.key(model)) or self._units.get(names.key(model)) or self._fleet_unit

    def store(self, rows: Ints) -> Bools:
        incoming = self._incoming
        said = _details(incoming.table, "vehicles")
        wanted = list(dict.fromkeys(filter(None, (m[row] for row in rows for m in (self._models, self._effective)))))
        ids = dict(zip(map(names.key, wanted), incoming.enter("vehicle_model", wanted), strict=True))
        for row in rows:
            said[row].pop("unit", None)
            said[row].pop("model", None)
            if self._models[row]:
                said[row]["model_id"] = ids[names.key(self._models[row])]
        first = {names.key(self._effective[row]): int(row) for row in rows[::-1]}
        units = {model: unit for model, unit in self._new_units.items() if model in first}
        numbers = incoming.table.grid.row_numbers
        changes = [(ids[model], {"unit": unit}, int(numbers[first[model]])) for model, unit in units.items()]
        registers.describe(incoming.connection, "vehicle_model", changes, incoming.origin)
        altered = [first[model] for model, unit in units.items() if unit != self._units.get(model)]
        return _describe(incoming, "vehicle", rows, said, self._memory) | np.isin(rows, altered)


class ComponentImport:
    """Checks the file when made."""

    def __init__(self, incoming: Incoming) -> None:
        self._incoming = incoming
        self._known_models = {names.key(name) for name in registers.live_names(incoming.connection, "vehicle_model")}
        self._said = _details(incoming.table, "components")
        for details in self._said:
            if re.fullmatch(r"[2-9]|[1-9][0-9]+", details.get("positions", "")):
                count = min(int(details["positions"][:9]), MOST_POSITIONS + 1)
                details["positions"] = ";".join(map(str, range(1, count + 1)))
            for name, key in (("positions", names.position_key), ("models", names.key)):
                if listed := _split(details.pop(name, ""), self._known_models if name == "models" else set()):
                    details[name] = tuple({key(item): item for item in listed}.values())
            if set(map(names.key, details.get("models", ()))) & (_EVERY_MODEL - self._known_models):
                details["models"] = ()
        _reject_conflicts(incoming, "component", self._said)
        if "quantity" in incoming.table and incoming.table.header("quantity") != "quantity":
            incoming.table.problems.warn(
                incoming.table.numbers("quantity") > _MANY_PARTS,
                incoming.table.header("quantity"),
                "Read as the parts used in one replacement.",
                Message("If it is the stock, undo the import and add ", Input("column", Blank("quantity="))),
                "quantity-per-replacement",
            )
        too_many = np.array([len(details.get("positions", ())) > MOST_POSITIONS for details in self._said], dtype=bool)
        complaint = f"A vehicle can have at most {MOST_POSITIONS} of a component. Correct the cell."
        incoming.table.problems.reject(too_many, incoming.table.header("positions"), complaint)

    def store(self, rows: Ints) -> Bools:
        incoming, table = self._incoming, self._incoming.table
        said = [{name: value for name, value in details.items() if name != "part_cost"} for details in self._said]
        memory = Memory(table.grid.source, imported.details(incoming.connection, "component"))
        added = _describe(incoming, "component", rows, said, memory)
        priced = np.isfinite(table.numbers("part_cost")[rows])
        if priced.any():
            added[priced] |= store_records(incoming, "price", rows[priced])
        unknown = {m for row in rows for m in said[row].get("models", ()) if names.key(m) not in self._known_models}
        if unknown and self._known_models:
            models = phrases.listing([quoted(model) for model in sorted(unknown)])
            text = f"no vehicle has the model {models}."
            table.problems.warn_of_column("unknown-model", table.header("models"), text, "Check the spelling.")
        return added


def _split(text: str, whole: set[str]) -> list[str]:
    """Lines and semicolons separate the items; failing semicolons, commas do. A line that is in `whole` stays so."""
    mark = ";" if ";" in text else "|" if "|" in text else ","
    lines = [text] if "\n" not in text or (names.key(text) in whole and ";" not in text) else text.split("\n")
    items = (item for line in lines for item in ([line] if names.key(line) in whole else line.split(mark)))
    return [names.tidy(item) for item in items if item.strip()]


def _details(table: Table, kind: str) -> list[Details]:
    """By row, its filled cells other than the name. An empty cell says nothing, and clears nothing."""
    by_row: list[Details] = [{} for _ in range(len(table))]
    readers: dict[str, Any] = {"date": from_day, "flag": bool, "money": _money}
    for field in KINDS[kind][1:]:
        if field.type in ("name", "text", "choice"):
            values = [text or None for text in table.texts(field.name)]
        else:
            read = readers.get(field.type, float)
            values = [None if np.isnan(number) else read(number) for number in table.numbers(field.name).tolist()]
        for details, value in zip(by_row, values, strict=True):
            if value is not None:
                details[field.name] = value
    return by_row


def _money(amount: float) -> Decimal:
    return money_value(round(amount * MONEY_SCALE))


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, str) and isinstance(other, str):
        return names.key(one) == names.key(other)
    return one == other or (one, other) == (None, ())


def _reject_conflicts(incoming: Incoming, register: str, said: list[Details]) -> None:
    """A name may come twice, but not with two values of one detail."""
    table = incoming.table
    first: dict[tuple[str, str], int] = {}
    reasons: dict[int, str] = {}
    bad = table.problems.bad()
    for row, name in enumerate(table.texts(register)):
        for detail, value in () if bad[row] else said[row].items():
            earlier = first.setdefault((names.key(name), detail), row)
            if not _same(said[earlier][detail], value):
                number = table.grid.row_numbers[earlier]
                reasons[row] = f"{quoted(name)} is also in row {number}, with another {detail}. Keep one of the rows."
    table.problems.reject(
        incoming.mask(np.array(list(reasons), dtype=np.intp)), table.header(register), reasons.__getitem__
    )


def _describe(incoming: Incoming, register: str, rows: Ints, said: list[Details], memory: Memory) -> Bools:
    """Store the details that are news, and return which rows entered or changed something."""
    present = {entry.id: dict(entry.details) for entry in registers.entries(incoming.connection, register).values()}
    added, outdated = np.zeros(len(rows), dtype=bool), []
    changes = []
    for i, (row, entry) in enumerate(zip(rows.tolist(), incoming.ids(register, rows).tolist(), strict=True)):
        news = {name: value for name, value in said[row].items() if memory.is_news(entry, name, value)}
        added[i] = entry not in present
        details = present.setdefault(entry, {})
        differing = {name for name, value in said[row].items() if not _same(details.get(name), value)}
        added[i] |= bool(differing & set(news))
        if differing - set(news):
            outdated.append(row)
        if news:
            changes.append(
                (entry, {k: None if v == () else v for k, v in news.items()}, int(incoming.table.grid.row_numbers[row]))
            )
            details |= news
    registers.describe(incoming.connection, register, changes, incoming.origin)
    incoming.table.problems.warn(
        incoming.mask(np.array(outdated, dtype=np.intp)),
        None,
        "Changed since this was first imported, and the later value stands.",
        Message(Mention(f"{register} edit"), " changes it."),
        "later-value-stands",
    )
    return added
