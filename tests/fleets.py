"""Small fleets written out by hand, stored without the importer."""

from datetime import date
from functools import cache
from itertools import groupby

from fleetrel.store import origins, registers, rows


class Builder:
    """Fields have the names of the database's columns. Dates are ISO text."""

    def __init__(self, database):
        self.database = database

    def vehicle(self, name, model=None, unit=None, **details):
        with self.database.writing() as connection:
            origin = origins.begin(connection, "test", name)
            if model:
                details["model_id"] = _describe(
                    connection, origin, "vehicle_model", model, {"unit": unit} if unit else {}
                )
            _describe(connection, origin, "vehicle", name, details)
        return self

    def component(self, name, **details):
        with self.database.writing() as connection:
            _describe(connection, origins.begin(connection, "test", name), "component", name, details)
        return self

    def readings(self, vehicle, *points):
        """Each point is (date, odometer), with True after them where the meter was replaced."""
        facts = [{"date": p[0], "odometer": p[1], "meter_replaced": len(p) > 2} for p in points]
        return self.add("reading", *({"vehicle": vehicle, **fact} for fact in facts))

    def event(self, vehicle, component, date, odometer=None, kind="failure", **facts):
        own = {"vehicle": vehicle, "component": component, "date": date, "odometer": odometer, "kind": kind}
        return self.add("event", own | facts)

    def add(self, table, *records):
        with self.database.writing() as connection:
            origin = origins.begin(connection, "test", table)
            id_of = cache(lambda register, name: _describe(connection, origin, register, name, {}))
            stored = [_dated(record) for record in records]
            for facts in stored:
                for register in ("vehicle", "component"):
                    if register in facts:
                        facts[f"{register}_id"] = id_of(register, facts.pop(register))
            for _, same_columns in groupby(stored, set):
                rows.add_all(connection, table, list(same_columns), origin)
        return self


def _dated(facts):
    dates = ("date", "in_service", "retired")
    return {k: date.fromisoformat(v) if k in dates and isinstance(v, str) else v for k, v in facts.items()}


def _describe(connection, origin, register, name, details):
    (entry,), _ = registers.ensure(connection, register, [name], origin)
    if details:
        registers.describe(connection, register, [(entry, _dated(details), None)], origin)
    return entry


def live_records(connection, table):
    return rows.of_owners(connection, table, list(rows.last_numbers(connection, table)))
