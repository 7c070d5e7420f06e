"""The sample that a study works on, from a component's history or from a file."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.life_findings import habit_notes
from fleetrel.analysis.fleet.meters import unread
from fleetrel.analysis.fleet.part_counts import FEWEST_LIVES, on_missing_counts
from fleetrel.common import phrases
from fleetrel.common.arrays import Array, Bools, Floats, Ints
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Action, Input, Message
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.history.lives import RUNNING, Lives
from fleetrel.life.fitting import FEW_FAILURES
from fleetrel.life.sample import Sample
from fleetrel.planning.lifemodel.relabelling import FEWEST_REPLACEMENTS, Habits, read_habits
from fleetrel.records import names
from fleetrel.records.kinds import FAILURE, PREVENTIVE

GROUPINGS = ("order", "model", "depot", "mode", "supplier")


@dataclass(frozen=True, eq=False)
class Labels:
    """A name for each row of a sample: a place in `names`, or -1 for none."""

    code: Ints
    names: tuple[str, ...]


@dataclass(frozen=True)
class MostlyPlanned:
    """What the workshop sees of a part that it seldom leaves to fail. Only lives of known length are counted."""

    replacements: int
    planned: int
    usual_life: float  # their median


@dataclass(frozen=True, eq=False)
class LifeData:
    """Where `aged` is false the part's age is unknown, and its row holds only the distance that was watched."""

    name: str
    unit: str | None
    rows: Sample
    aged: Bools
    labels: dict[str, Labels] = field(default_factory=dict)
    component: str | None = None
    as_of: date | None = None
    order: int | None = None
    and_later: bool = False
    repair_times: bool = False
    warnings: tuple[str, ...] = ()
    # What is known about the part beyond this sample, as sentences that open the verdict:
    lead: str | None = None  # always
    hidden_wear: str | None = None  # where the sample alone shows no wear-out
    not_lives: bool = False  # they are the gaps between jobs, whose pattern says nothing about wear
    inspected: bool = False  # many of them end on an inspection day
    mostly_planned: MostlyPlanned | None = None

    @cached_property
    def aged_failures(self) -> int:
        return round(float(self.rows.count @ (self.rows.failed & self.aged)))

    @cached_property
    def sample(self) -> Sample:
        """The lives that an age-based fit can take."""
        return self.rows if self.aged.all() else self.rows.take(self.aged)

    def take(self, rows: Array) -> "LifeData":
        labels = {by: replace(of_rows, code=of_rows.code[rows]) for by, of_rows in self.labels.items()}
        return replace(self, rows=self.rows.take(rows), aged=self.aged[rows], labels=labels)


def parse_order(order: int | str | None) -> tuple[int | None, bool]:
    """2 is the second lives alone; "2+" takes the later ones too."""
    if order is None:
        return None, False
    text = str(order).strip()
    number = text.removesuffix("+")
    if not (number.isdecimal() and len(number) < 7 and int(number) > 0):
        raise FleetrelError(
            Input("order"), f' is "{order}". Give a life number such as 1, or 2+ for the second and later.'
        )
    return int(number), text.endswith("+")


def order_labels(order: Array) -> Labels:
    return Labels(np.minimum(order, 3).astype(np.intp) - 1, tuple(phrases.LIFE_NUMBERS[n] for n in (1, 2, 3)))


def component_data(
    fleet: Fleet, component: str, order: int | str | None = None, repair_times: bool = False
) -> LifeData:
    history, notes = fleet.history(component)
    if repair_times and order is not None:
        raise FleetrelError("Repair times have no life number. Leave out ", Input("order"), ".")
    data = _repair_times(fleet, history) if repair_times else history_data(fleet, history, order)
    on_meters = [] if repair_times else unread(fleet)
    return replace(data, warnings=(*fleet.warnings, *notes, *on_meters, *data.warnings))


def history_data(fleet: Fleet, history: History, order: int | str | None = None, labelled: bool = True) -> LifeData:
    """The chosen vehicles' lives. Only a comparison of groups needs them `labelled`."""
    number, and_later = parse_order(order)
    lives, events, name = history.lives, fleet.snapshot.events, history.component.name
    wanted = fleet.selected[lives.vehicle]
    if number:
        wanted &= lives.order >= number if and_later else lives.order == number
    kept = np.flatnonzero(wanted & (lives.observed > 0))
    habits = _habits(fleet, history)
    # A part that an inspection found nearly worn out has had its life, and is no survivor.
    ended_life = lives.ending != RUNNING if habits.inspection else lives.ending == FAILURE
    aged, failed = lives.age_known[kept], ended_life[kept]
    life = np.where(aged, lives.life[kept], lives.observed[kept])
    rows = Sample(life, np.where(failed, life, np.inf), np.where(aged, lives.entry[kept], 0.0), np.ones(len(life)))

    warnings, unplaced = list(habit_notes(history, habits)), history.derived.unplaced
    lost = np.count_nonzero(wanted & ended_life) - np.count_nonzero(failed)
    lost += np.count_nonzero((events.kind[unplaced] == FAILURE) & fleet.selected[events.vehicle[unplaced]])
    if lost:
        sentence = f"Left out: {phrases.count(int(lost), 'failure')} with no measurable life."
        warnings.append(Note("unmeasured-failures", sentence, Message("To see why: ", Action("lives", name)), name))
    lead, count_needed = None, on_missing_counts(fleet, [history])
    if habits.fixed_interval:
        lead = "Changed on a schedule, though logged as failures: the figures describe the schedule, not wear."
    elif count_needed:
        lead = "The number on a vehicle is needed: until then, the figures describe the gaps between replacements."
    elif habits.inspection:
        lead = "Replaced on inspection, when nearly worn out: those replacements count as ends of life."
    return LifeData(
        name=name,
        unit=history.unit,
        rows=rows,
        aged=aged,
        labels=_life_labels(fleet, lives, kept) if labelled else {},
        component=name,
        as_of=fleet.as_of,
        order=number,
        and_later=and_later,
        warnings=(*count_needed, *warnings),
        lead=lead,
        not_lives=bool(habits.fixed_interval or count_needed),
        inspected=bool(habits.inspection),
        mostly_planned=None if lead else _mostly_planned(lives, wanted),
    )


def _mostly_planned(lives: Lives, wanted: Bools) -> MostlyPlanned | None:
    """Belts that are changed in good time hardly ever fail, so a fit gives them a life that nobody will ever see."""
    completed = wanted & lives.completed
    planned = int(np.count_nonzero(completed & (lives.ending == PREVENTIVE)))
    failed = int(np.count_nonzero(completed)) - planned
    if planned < FEWEST_LIVES or planned <= failed or failed >= FEW_FAILURES:
        return None
    return MostlyPlanned(planned + failed, planned, float(np.median(lives.life[completed])))


def _habits(fleet: Fleet, history: History) -> Habits:
    if len(history.derived.replacements) < FEWEST_REPLACEMENTS and not history.component.inspected:
        return Habits()
    return read_habits(life_models.component_log(fleet, history))


def _life_labels(fleet: Fleet, lives: Lives, kept: Ints) -> dict[str, Labels]:
    """A life's mode is that of the event that ended it, and its supplier that of the event that began it."""
    events = fleet.snapshot.events
    failed, replacement = lives.ending[kept] == FAILURE, lives.order[kept] > 1
    mode, supplier = np.full((2, len(kept)), -1)
    mode[failed] = events.mode[lives.event[kept[failed]]] - 1
    supplier[replacement] = events.supplier[lives.event[kept[replacement] - 1]] - 1
    return {
        "order": order_labels(lives.order[kept]),
        "mode": Labels(mode, events.modes[1:]),
        "supplier": Labels(supplier, events.suppliers[1:]),
        **_vehicle_labels(fleet, lives.vehicle[kept]),
    }


def _repair_times(fleet: Fleet, history: History) -> LifeData:
    """The downtime of each failure and repair; where none was ever logged, the labour hours."""
    events, name = fleet.snapshot.events.take(history.rows), history.component.name
    events = events.take(fleet.selected[events.vehicle] & (events.kind != PREVENTIVE))
    logged = bool((events.downtime_hours > 0).any())
    hours: Floats = events.downtime_hours if logged else events.labor_hours
    timed = hours > 0
    if not timed.any():
        raise NotEnoughData(f'No failure or repair of "{name}" has a time. Log downtime_hours or labor_hours.')
    warnings = []
    if not logged:
        warnings.append(Note("labour-for-downtime", "No downtime is logged, so these are labour hours.", subject=name))
    if untimed := (~timed).sum():
        warnings.append(Note("untimed-jobs", f"Left out: {phrases.count(untimed, 'job')} with no time.", subject=name))
    events, hours = events.take(timed), hours[timed]
    rows = Sample(hours, hours, np.zeros(len(hours)), np.ones(len(hours)))
    labels = _vehicle_labels(fleet, events.vehicle)
    return LifeData(
        name, "hours", rows, hours > 0, labels, name, fleet.as_of, repair_times=True, warnings=tuple(warnings)
    )


def vehicle_labels(fleet: Fleet, what: str) -> Labels:
    """Every vehicle's "model", "depot" or "name"."""

    def build() -> Labels:
        values = [getattr(vehicle, what) for vehicle in fleet.snapshot.vehicles]
        return Labels(np.arange(len(values)), tuple(values)) if what == "name" else text_labels(values)

    return fleet.remember(("labels", what), build)


def text_labels(values: list[str | None]) -> Labels:
    """Spellings of one name share a code, in alphabetical order."""
    keys = {value: names.key(value) for value in sorted({value for value in values if value}, reverse=True)}
    shown = dict(sorted({key: value for value, key in keys.items()}.items()))
    place = {key: i for i, key in enumerate(shown)}
    return Labels(np.array([place[keys[v]] if v else -1 for v in values], dtype=np.intp), tuple(shown.values()))


def _vehicle_labels(fleet: Fleet, vehicle: Ints) -> dict[str, Labels]:
    every = {by: vehicle_labels(fleet, by.replace("vehicle", "name")) for by in ("model", "depot", "vehicle")}
    return {by: replace(labels, code=labels.code[vehicle]) for by, labels in every.items()}
