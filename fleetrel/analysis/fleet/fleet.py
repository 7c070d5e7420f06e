"""The fleet as an analysis sees it: one state of the database, cut at a date and narrowed to some vehicles."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypedDict, TypeVar, Unpack

import numpy as np

from fleetrel.analysis.fleet.workers import local_cores
from fleetrel.common import phrases
from fleetrel.common.arrays import Array, Bools, Floats, Ints
from fleetrel.common.dates import from_day, parse_date, to_day
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Input, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.history import timelines
from fleetrel.history.components import History, histories
from fleetrel.life.laws import law_named
from fleetrel.records import names
from fleetrel.records.entries import Component, Vehicle
from fleetrel.records.prices import PriceBook
from fleetrel.records.snapshot import Snapshot
from fleetrel.store import Database
from fleetrel.store.loading import load_snapshot

STALE_DAYS = 90
STRAGGLERS_AMONG = 200  # one record in so many may be misdated
# A gap of over half a year, and of this many times the log's mean gap, is no chance lull: the log had stopped.
STOPPED_DAYS, STOPPED_GAPS = 180, 30
T = TypeVar("T")


class Scope(TypedDict, total=False):
    """The keyword arguments that every analysis takes."""

    as_of: date | str | None
    model: str | None
    depot: str | None
    law: str | None
    executor: Executor | None


@dataclass(frozen=True, eq=False)
class Fleet:
    """Arrays by vehicle follow `snapshot.vehicles`. They cover the whole fleet; `selected` marks the part asked for."""

    snapshot: Snapshot
    as_of: date
    selected: Bools
    law: str | None = None
    warnings: tuple[str, ...] = ()
    executor: Executor | None = None
    retiring: Mapping[int, date] = field(default_factory=dict)  # by vehicle, a last day that is still to come
    _memory: dict[Any, Any] = field(default_factory=dict)

    def remember(self, key: Any, compute: Callable[[], T]) -> T:
        """Work done once for this date. It must not depend on `selected`; if it depends on `law`, so must its key."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]

    def on(self, as_of: date) -> "Fleet":
        """The same vehicles on an earlier date, blind to everything since."""
        return replace(self, snapshot=self.snapshot.until(as_of), as_of=as_of, retiring={}, _memory={})

    def only(self, vehicles: Bools) -> "Fleet":
        return replace(self, selected=self.selected & vehicles)

    @property
    def times(self) -> timelines.Timelines:
        return self.remember("times", lambda: timelines.build(self.snapshot, self.as_of))

    @property
    def prices(self) -> PriceBook:
        return self.remember("prices", lambda: PriceBook(self.snapshot.prices))

    @property
    def currency(self) -> str:
        return self.snapshot.settings.currency

    @property
    def model_keys(self) -> Array:
        return self.remember("model keys", lambda: _keys(self.snapshot, "model"))

    def component(self, name: str) -> int:
        """The place in `snapshot.components` of a name or alias."""
        return _find(name, self.snapshot.components, "component")

    def vehicle(self, name: str) -> int:
        return _find(name, self.snapshot.vehicles, "vehicle")

    def named(self, vehicles: Bools) -> str:
        """The vehicles counted, with the first few names."""
        listed = [self.snapshot.vehicles[v].name for v in np.flatnonzero(vehicles)]
        return f"{phrases.count(len(listed), 'vehicle')} ({phrases.listing(listed, 4)})"

    def rows(self, component: int) -> Ints:
        """The component's events."""

        def split() -> list[Ints]:
            column = self.snapshot.events.component
            order = np.argsort(column.astype(np.min_scalar_type(len(self.snapshot.components))), kind="stable")
            return np.split(order, np.searchsorted(column[order], np.arange(1, len(self.snapshot.components))))

        return self.remember("rows", split)[component]

    def histories(self, component: int) -> list[History]:
        """The component's history in each measure that a selected vehicle has. Each covers the whole fleet."""
        every = self.remember(
            ("histories", component),
            lambda: histories(self.snapshot, self.times, component, self.rows(component), self.model_keys),
        )
        return [history for history in every if (history.members & self.selected).any()]

    def all_histories(self) -> list[History]:
        return [history for index in range(len(self.snapshot.components)) for history in self.histories(index)]

    def history(self, name: str) -> tuple[History, tuple[str, ...]]:
        """The one history that a single-component analysis takes, and a warning if it leaves another out."""
        by_measure = self.histories(self.component(name))
        if not by_measure:
            sentence = f'None of the chosen vehicles carries "{name}".'
            raise NotEnoughData(
                Note("not-carried", sentence, Message("Widen ", Input("model"), " or ", Input("depot"), "."), name)
            )
        main, *others = by_measure
        return main, tuple(
            Note(
                "other-unit",
                f"Vehicles measured in {other.unit} are left out, as {other.unit} and {main.unit} do not mix.",
                Message("Choose them with ", Input("model"), "."),
                main.component.name,
            )
            for other in others
        )


Source = Database | Fleet


def load_fleet(source: Source, **scope: Unpack[Scope]) -> Fleet:
    """Read the database once. A fleet that is already loaded is narrowed further, and keeps the work done on it."""
    if unknown := set(scope) - set(Scope.__annotations__):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = scope.get("as_of")
    as_of = parse_date(given, Input("as_of")) if given else None
    if isinstance(source, Fleet):
        fleet = source.on(as_of) if as_of and as_of != source.as_of else source
    else:
        fleet = from_snapshot(load_snapshot(source), as_of)
    selected = fleet.selected
    for what, wanted in (("model", scope.get("model")), ("depot", scope.get("depot"))):
        if wanted:
            choices = sorted({getattr(vehicle, what) for vehicle in fleet.snapshot.vehicles} - {None})
            selected = selected & (_keys(fleet.snapshot, what) == names.key(names.pick(wanted, choices, what)))
            if not selected.any():
                raise NotEnoughData("No vehicle of that model is at that depot. Choose another, or leave one out.")
    law = scope.get("law")
    return replace(
        fleet,
        selected=selected,
        law=law_named(law).name if law else fleet.law,
        executor=scope.get("executor") or fleet.executor,
    )


def from_snapshot(snapshot: Snapshot, as_of: date | None = None) -> Fleet:
    warnings = []
    if snapshot.settings.synthetic:
        warnings.append(Note("synthetic", "This is a synthetic fleet: no record in it is real."))
    visible = snapshot.until(as_of or date.today())
    retiring = {}
    if as_of is None:
        as_of = date.today()
        last_days = (vehicle.retired for vehicle in snapshot.vehicles)
        retiring = {vehicle: day for vehicle, day in enumerate(last_days) if day and day > as_of}
        days = np.concatenate([snapshot.events.day, snapshot.jobs.day, snapshot.readings.day, snapshot.wear.day])
        days = days[days <= to_day(as_of)]
        newest = from_day(days.max(initial=-np.inf))
        if newest and (as_of - newest).days > STALE_DAYS:
            as_of, notes = _end_of_log(days, newest)
            warnings += notes
            # Only the log ends there. Prices, retirements, stock and the schedule hold as they are today.
            log = snapshot.until(as_of)
            visible = replace(visible, events=log.events, jobs=log.jobs, readings=log.readings, wear=log.wear)
    every, executor = np.ones(len(snapshot.vehicles), dtype=bool), local_cores(len(snapshot.events))
    return Fleet(visible, as_of, every, warnings=tuple(warnings), executor=executor, retiring=retiring)


def _end_of_log(days: Floats, newest: date) -> tuple[date, list[Note]]:
    """The date for the results of a log that has stopped, given the days of its records.

    A mistyped year can date it far too late, and the empty months would then pass for months with no demand.
    """
    old = Note("old-records", f"The newest records are from {newest}, so the results are as of that date.")
    last = np.sort(days)[-1 - len(days) // STRAGGLERS_AMONG :]
    gaps = np.diff(last)
    if not (gaps > STALE_DAYS).any():
        return newest, [old]
    at = int(np.argmax(gaps > STALE_DAYS))
    end, after = from_day(last[at]) or newest, phrases.count(len(gaps) - at, "record")
    sentence = f"The log all but stops on {end}, with only {after} after it"
    mean_gap = (last[at] - days.min()) / len(np.unique(days))
    if gaps[at] > max(STOPPED_DAYS, STOPPED_GAPS * mean_gap):
        sentence += ", so the results are as of that date."
        return end, [
            Note("stray-records", sentence, Message("To take in every record, add ", Input("as_of", newest), "."))
        ]
    return newest, [
        old,
        Note("log-stops", f"{sentence}.", Message("If that is its real end, add ", Input("as_of", end), ".")),
    ]


def _keys(snapshot: Snapshot, what: str) -> Array:
    values = [getattr(vehicle, what) or "" for vehicle in snapshot.vehicles]
    keys = {value: names.key(value) for value in set(values)}
    return np.array([keys[value] for value in values], dtype=object)


def _find(name: str, entries: Sequence[Vehicle | Component], what: str) -> int:
    if not entries:
        raise FleetrelError(f"The database has no {what}s yet. Load some with ", Mention("import"), ".")
    places = {spelling: i for i, entry in enumerate(entries) for spelling in (entry.name, *entry.aliases)}
    return places[names.pick(name, places, what)]
