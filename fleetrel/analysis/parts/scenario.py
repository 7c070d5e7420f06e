"""What a planner asks to be assumed, and the service that then lies ahead of each vehicle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.maintenance.advice import recommended
from fleetrel.common import phrases
from fleetrel.common.arrays import Bools, Floats, Ints
from fleetrel.common.dates import parse_date, to_day
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input, Mention
from fleetrel.planning.demand.blend import POLICIES
from fleetrel.planning.demand.periods import Periods
from fleetrel.planning.demand.seasons import Season
from fleetrel.records import names

MOST_ADDED = 100_000


@dataclass(frozen=True)
class Delivery:
    """New vehicles of a model that is in service; by default of the largest, and from the as-of date."""

    count: int
    model: str = ""
    on: date | str | None = None


@dataclass(frozen=True)
class Retirement:
    """`name` is a vehicle whose last day is `on`. With a `count` it is a model, whose highest meters go."""

    name: str
    on: date | str
    count: int | None = None


Added = int | Mapping[str, int] | Sequence[Delivery]  # a count for the largest model, counts by model, or deliveries


@dataclass(frozen=True)
class Scenario:
    policy: str = "current"
    usage: float = 1.0
    add_vehicles: Added = 0
    terms: recommended.Terms = field(default_factory=recommended.Terms)
    ranges: bool = True  # False where only the expected counts will be read
    retire: Sequence[Retirement] = ()

    def __post_init__(self) -> None:
        if self.policy not in POLICIES:
            raise FleetrelError(f'There is no policy "{self.policy}". Choose from: {", ".join(POLICIES)}.')
        if not 0 <= self.usage <= 10:
            raise FleetrelError(Input("usage"), f" is {self.usage:g}. Give a factor from 0 to 10: 1.2 is a fifth more.")
        counts = [delivery.count for delivery in self.deliveries]
        if min(counts, default=0) < 0 or sum(counts) > MOST_ADDED:
            raise FleetrelError(Input("add_vehicles"), f" takes a count from 0 to {MOST_ADDED:,}.")

    @property
    def deliveries(self) -> Sequence[Delivery]:
        if isinstance(self.add_vehicles, Mapping):
            return [Delivery(count, model) for model, count in self.add_vehicles.items()]
        if isinstance(self.add_vehicles, Sequence):
            return self.add_vehicles
        return [Delivery(self.add_vehicles)] if self.add_vehicles else []

    def changes(self) -> tuple[str, ...]:
        """The deliveries and retirements, in words."""
        words = []
        for delivery in self.deliveries:
            when = f"on {delivery.on}" if delivery.on else "at once"
            words.append(f"Delivered {when}: {delivery.count:,} of {delivery.model or 'the largest model'}")
        for retirement in self.retire:
            which = retirement.name
            if retirement.count is not None:
                which = f"{retirement.count:,} of {retirement.name or 'the largest model'}, the highest meters first"
            words.append(f"Retired on {retirement.on}: {which}")
        return tuple(words)


@dataclass(frozen=True, eq=False)
class Service:
    """Arrays are by vehicle: the fleet's own, and then those to be delivered."""

    today: float
    like: Ints  # itself; for a new vehicle, one of the fleet that it copies
    rate: Floats  # use per day in its own unit, as it has been
    presence: Floats  # the chance that it is in the fleet; 0 for one that is retired or not chosen
    joins: Floats  # days after the as-of date
    leaves: Floats
    _memory: dict[Any, Floats] = field(default_factory=dict)

    def days(self, season: Season, periods: Periods) -> Floats:
        """(vehicles, edges of the periods): the days in service up to each edge, counted at the season's factor."""
        key = season.factor.tobytes(), periods.edges.tobytes()
        if key not in self._memory:
            until = np.clip(periods.edges, self.joins[:, None], self.leaves[:, None])
            self._memory[key] = season.days_between(self.today + self.joins[:, None], self.today + until)
        return self._memory[key]

    def days_within(self, season: Season, periods: Periods) -> Floats:
        """(vehicles, periods)."""
        key = season.factor.tobytes(), periods.start.tobytes(), periods.end.tobytes()
        if key not in self._memory:
            self._memory[key] = periods.within(self.days(season, periods))
        return self._memory[key]


def service(fleet: Fleet, scenario: Scenario) -> Service:
    in_service = fleet.selected & fleet.times.active
    like, rate = [np.arange(len(in_service))], [np.nan_to_num(fleet.times.rate)]
    joins = [np.zeros(len(in_service))]
    for delivery in scenario.deliveries:
        if not in_service.any():
            raise FleetrelError(
                Input("add_vehicles"), " copies a model that is in service, and none is. Import vehicles first."
            )
        peers = _of_model(fleet, delivery.model)
        rates = fleet.times.rate[peers & (fleet.times.rate > 0)]
        like.append(np.full(delivery.count, np.argmax(peers * (1 + fleet.times.presence))))
        rate.append(np.full(delivery.count, np.median(rates) if len(rates) else 0.0))
        joins.append(np.full(delivery.count, _days_until(fleet, delivery.on or fleet.as_of, Input("add_vehicles"))))
    added = sum(delivery.count for delivery in scenario.deliveries)
    return Service(
        today=to_day(fleet.as_of),
        like=np.concatenate(like),
        rate=np.concatenate(rate),
        presence=np.append(fleet.times.presence * in_service, np.ones(added)),
        joins=np.concatenate(joins),
        leaves=np.append(_last_days(fleet, scenario.retire), np.full(added, np.inf)),
    )


def _of_model(fleet: Fleet, model: str) -> Bools:
    """The chosen vehicles in service of a model, or with no name, of the largest."""
    in_service = fleet.selected & fleet.times.active
    if not model:
        codes = life_models.model_codes(fleet)
        return np.asarray(in_service & (codes == np.bincount(codes[in_service], minlength=1).argmax()))
    models = sorted({fleet.snapshot.vehicles[vehicle].model or "" for vehicle in np.flatnonzero(in_service)} - {""})
    return np.asarray(in_service & (fleet.model_keys == names.key(names.pick(model, models, "model in service"))))


def _last_days(fleet: Fleet, retirements: Sequence[Retirement]) -> Floats:
    """By vehicle, in days after the as-of date; infinite for one that stays."""
    leaves = np.full(len(fleet.selected), np.inf)
    for vehicle, last_day in fleet.retiring.items():
        leaves[vehicle] = (last_day - fleet.as_of).days
    dated = [(_days_until(fleet, retirement.on, Input("retire")), retirement) for retirement in retirements]
    for day, retirement in dated:
        if retirement.count is None:
            vehicle = fleet.vehicle(retirement.name)
            if not fleet.times.active[vehicle]:
                raise FleetrelError(
                    Input("retire"), f': "{retirement.name}" is not in service on {fleet.as_of}. Leave it out.'
                )
            leaves[vehicle] = min(leaves[vehicle], day)
    for day, retirement in sorted(dated, key=lambda pair: pair[0]):
        if retirement.count is not None:
            staying = np.flatnonzero(_of_model(fleet, retirement.name) & ~fleet.times.silent & np.isinf(leaves))
            if not 0 <= retirement.count <= len(staying):
                raise FleetrelError(
                    Input("retire"),
                    f" asks for {retirement.count:,} of a model that has "
                    f"{phrases.count(len(staying), 'vehicle')} in service. Give a count from 0 to {len(staying):,}.",
                )
            highest_first = np.argsort(-np.nan_to_num(fleet.times.now[staying]), kind="stable")
            leaves[staying[highest_first[: retirement.count]]] = day
    return leaves


def _days_until(fleet: Fleet, when: date | str, place: str) -> float:
    day = parse_date(when, place)
    if day < fleet.as_of:
        raise FleetrelError(
            place,
            f": {day} is before the forecast begins, on {fleet.as_of}. Give a later date, or record what has already "
            "happened with ",
            Mention("vehicle"),
            ".",
        )
    return float((day - fleet.as_of).days)
