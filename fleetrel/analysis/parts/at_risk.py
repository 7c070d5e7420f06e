"""The vehicles on which a component is likeliest to fail within a forecast's horizon."""

import numpy as np

from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.parts.forecast_result import LikelyVehicle
from fleetrel.analysis.parts.horizon import WHOLE
from fleetrel.analysis.parts.needs import Need
from fleetrel.analysis.parts.replacements import Expectation
from fleetrel.common.arrays import Floats, totals
from fleetrel.planning.lifemodel.slots import risk, states_of

LIKELY_VEHICLES = 5


def likely_vehicles(fleet: Fleet, need: Need) -> tuple[LikelyVehicle, ...]:
    size, presence = len(fleet.selected), need.expectations[0].case.service.presence
    hazard = np.sum([_hazard(expectation)[:size] for expectation in need.expectations], axis=0)
    chance = presence[:size] * -np.expm1(-hazard)
    likeliest = np.argsort(-chance, kind="stable")[:LIKELY_VEHICLES].tolist()
    return tuple(
        LikelyVehicle(fleet.snapshot.vehicles[vehicle].name, float(chance[vehicle]))
        for vehicle in likeliest
        if chance[vehicle] > 0
    )


def _hazard(expectation: Expectation) -> Floats:
    """By vehicle: minus the log of the chance that all its present parts last, if they are left on."""
    case, question = expectation.case, expectation.question
    days = case.service.days_within(case.recent.demand_season, case.periods)[:, WHOLE]
    if question is None:
        return case.daily_rate() * case.recent.breakdown_share[case.groups()] * days
    slots, learned = question.slots, question.learned
    chance = risk(
        states_of(slots, learned.life_model, learned.practice), learned.life_model, slots.rate * days[slots.vehicle]
    )
    return totals(slots.vehicle, -np.log1p(-np.minimum(chance, 1 - 1e-12)), len(days))
