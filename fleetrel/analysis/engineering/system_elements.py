"""From a diagram's description to blocks that can be computed: each element gets its law, and its present age."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.engineering.assemblies import positions
from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Input
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.ingest.study_files.diagrams import Node
from fleetrel.life import laws
from fleetrel.life.choice import choose
from fleetrel.life.fitting import fit_sample
from fleetrel.life.laws import law_title
from fleetrel.life.result import law_of
from fleetrel.life.sample import Sample, make_sample
from fleetrel.planning.engineering import diagrams
from fleetrel.planning.engineering.diagrams import Block, Group
from fleetrel.planning.lifemodel.component_log import CALENDAR
from fleetrel.planning.lifemodel.learning import Learned
from fleetrel.planning.lifemodel.model import pick
from fleetrel.planning.lifemodel.slots import States, states_of
from fleetrel.records import names
from fleetrel.records.units import MEASURE, factor

# A law's parameters, other than those in the meter's unit, within which its arithmetic is sound.
_RANGES = {"shape": (0.1, 1000), "sigma": (0.001, 4), "mu": (-20, 25)}


@dataclass(frozen=True)
class Basis:
    """What stands behind an element. `age` is that of the oldest of its parts."""

    words: str
    age: float | None = None
    age_known: bool | None = None


class _Scale(NamedTuple):
    """From a part's clock to the diagram's unit. The two differ only for a part that ages by the calendar."""

    so_far: float
    from_now: float


class _FittedPart(NamedTuple):
    states: States  # the ages that it could have, on its clock
    age_known: bool


@dataclass
class Builder:
    """With `one_vehicle`, the fleet's only chosen vehicle gives the components their ages."""

    fleet: Fleet | None
    unit: str | None
    law: str | None
    one_vehicle: bool
    bases: dict[diagrams.Element, Basis] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _mentioned: set[tuple[int, str]] = field(default_factory=set)  # by component id and position

    def block(self, node: Node, spare: bool = False) -> Block:
        """`spare`: the node waits behind another in a standby block."""
        if node.members:
            standby = node.needed is None
            members = (self.block(member, spare or (standby and i > 0)) for i, member in enumerate(node.members))
            return Group(tuple(members), node.needed)
        try:
            if node.component:
                return self.component(self.history(node.component), node.name, node.position, spare)
            if node.kind == "reliability":
                return self._with_basis(diagrams.fixed(node.name, node.reliability), Basis("fixed probability"))
            law, words = _given_law(node) if node.kind == "law" else self._fitted_law(node)
            return self._with_basis(diagrams.new(node.name, law), Basis(words))
        except FleetrelError as error:
            raise type(error)(f"{node.place}: ", error.message) from None

    def history(self, component: str) -> History:
        assert self.fleet is not None
        histories = self.fleet.histories(self.fleet.component(component))
        if not histories:
            raise NotEnoughData(f'None of the chosen vehicles carries "{component}". Choose others, or take it out.')
        self.unit = self.unit or histories[0].unit
        for history in histories:
            if MEASURE[history.unit] == MEASURE[self.unit]:
                return history
        raise FleetrelError(
            f'"{component}" lasts in {histories[0].unit} and the diagram in {self.unit}, which do not mix. '
            "Choose one kind of vehicle with ",
            Input("model"),
            ", or correct the diagram's unit.",
        )

    def component(self, history: History, name: str = "", position: str | None = None, spare: bool = False) -> Block:
        """All of a component's positions in series, or one of them."""
        fleet, component = self.fleet, history.component
        assert fleet is not None and self.unit is not None
        (learned,) = life_models.learned(fleet, [history])
        if learned.life_model is None:
            raise NotEnoughData(
                f'"{component.name}" has not failed yet after a known distance. Give it a law in the diagram.'
            )
        places = _places(history, position)
        if not name:
            name = f"{component.name}, {next(iter(places.values()))}" if position else component.name
        scale = self._scale(history, learned)
        classes = np.unique(learned.cohorts.vehicle_class[history.members & fleet.selected])
        law_when_new = learned.life_model.law(classes, 0).scaled(scale.from_now)
        words = life_models.describe(learned.life_model)
        fitted = _fitted_parts(fleet, history, learned) if self.one_vehicle else {}

        elements = []
        for place in places:
            again = (component.id, place) in self._mentioned
            self._mentioned.add((component.id, place))
            if again and not spare:
                sentence = (
                    f'"{component.name}" stands in the diagram more than once, and counts as a separate part each time.'
                )
                self.warnings.append(Note("mentioned-twice", sentence, subject=component.name))
            if not fitted or (again and spare):
                elements.append(self._with_basis(diagrams.new(name, law_when_new), Basis(words)))
                continue
            # Where the log names no positions, the one part that it follows stands for each of them.
            states, age_known = fitted.get(place, next(iter(fitted.values())))
            law = pick(learned.life_model.group_laws(), states.group).scaled(scale.from_now)
            element = diagrams.aged(name, law, states.age * scale.from_now, states.weight)
            mean_age = float((states.age * scale.so_far) @ states.weight)
            elements.append(self._with_basis(element, Basis(words, age=mean_age, age_known=age_known)))
        return elements[0] if len(elements) == 1 else Group(tuple(elements), needed=len(elements))

    def _scale(self, history: History, learned: Learned) -> _Scale:
        """A calendar part's days count at the vehicles' mean use. One vehicle's days to come, at its present use."""
        assert self.fleet is not None and self.unit is not None
        fleet, to_unit = self.fleet, factor(history.unit, self.unit)
        so_far = from_now = to_unit * life_models.meter_per_clock(fleet, history, learned, fleet.selected)
        if learned.clock == CALENDAR:
            present_use = float(life_models.component_log(fleet, history).rate[fleet.selected.argmax()])
            if self.one_vehicle and present_use > 0:
                from_now = to_unit * present_use
            name = history.component.name
            sentence = (
                f'"{name}" ages by the calendar. Its figures hold at {phrases.amount(from_now, self.unit)} a day: '
                "with less use, it fails within a shorter distance."
            )
            self.warnings.append(Note("calendar-as-distance", sentence, subject=name))
        return _Scale(so_far=so_far, from_now=from_now)

    def _with_basis(self, element: diagrams.Element, basis: Basis) -> diagrams.Element:
        self.bases[element] = basis
        return element

    def _fitted_law(self, node: Node) -> tuple[laws.Law, str]:
        """The law of the lives that a node lists or has in a file, and the words for it."""
        scale = self._scale_of_file(node.sample.unit) if node.sample and node.sample.unit else 1.0
        sample, forced_law = _sample_of(node), node.law or self.law
        fit = fit_sample(sample, forced_law) if forced_law else choose(sample)
        for warning in fit.warnings:
            # A remedy is left off: it is an option of `fit`, which a diagram does not have.
            sentence = warning.sentence if isinstance(warning, Note) else warning
            self.warnings.append(Note("element-fit", f"{node.name}: {sentence}", subject=node.name))
        return law_of(fit).scaled(scale), f"{law_title(fit.law)} law from {phrases.count(fit.failures, 'failure')}"

    def _scale_of_file(self, file_unit: str) -> float:
        """From a file's unit to the diagram's. A diagram that has none yet takes the file's, if a meter has it."""
        if not self.unit:
            self.unit = file_unit if file_unit in MEASURE else None
            return 1.0
        if MEASURE.get(file_unit) != MEASURE[self.unit]:
            raise FleetrelError(f"The lives are in {file_unit} and the diagram in {self.unit}. Convert them.")
        return factor(file_unit, self.unit)


def _places(history: History, position: str | None) -> dict[str, str]:
    """The component's positions by their keys, or only the one named."""
    places = {names.position_key(place): place for place in positions(history)}
    if position is None:
        return places
    key = names.position_key(position)
    if key not in places:
        advice = f"It has: {', '.join(places.values())}." if any(places) else "It has none: leave it out."
        raise FleetrelError(f'"{history.component.name}" has no position "{position}". {advice}')
    return {key: places[key]}


def _fitted_parts(fleet: Fleet, history: History, learned: Learned) -> dict[str, _FittedPart]:
    """The parts now on the one chosen vehicle, by the key of their position."""
    slots = life_models.in_service(fleet, history)
    states = states_of(slots, learned.life_model, learned.practice)
    return {
        names.position_key(history.lives.positions[position]): _FittedPart(
            states=states.take(states.slot == slot), age_known=bool(slots.age_known[slot])
        )
        for slot, position in enumerate(slots.position)
    }


def _sample_of(node: Node) -> Sample:
    file = node.sample
    if file is None:
        failed = [1] * len(node.lives) + [0] * len(node.survivors)
        return make_sample([*node.lives, *node.survivors], failed)
    if file.life is not None:
        return make_sample(file.life, file.failed, file.entry, file.count)
    assert file.lower is not None
    return make_sample(file.lower, None, file.entry, file.count, file.upper)


def _given_law(node: Node) -> tuple[laws.Law, str]:
    """The law whose parameters a node gives, and the words for it."""
    kind, given = laws.law_named(node.law or ""), dict(node.parameters)
    if kind is laws.Exponential and set(given) == {"mean"}:
        given = {"scale": given["mean"]}
    wanted = laws.parameter_names(kind)
    if set(given) != set(wanted):
        raise FleetrelError(f"The {kind.name} law takes {phrases.listing(wanted)}. Give just these.")
    for name, value in given.items():
        _check_parameter(name, value)
    parameters = ", ".join(f"{name} {given[name]:,.10g}" for name in wanted)
    return kind(**given), f"{kind.name} law, {parameters}"


def _check_parameter(name: str, value: float) -> None:
    if name in _RANGES:
        low, high = _RANGES[name]
        sound, allowed = low <= value <= high, f"from {low:g} to {high:g}"
    elif name == "shift":
        sound, allowed = value >= 0, "zero or more"
    else:
        sound, allowed = value >= 1e-9, "above zero"
    if not sound:
        raise FleetrelError(f"The {name} is {value:g}. It must be {allowed}.")
