"""What a job costs today, from synthetic logs whose prices are known."""

from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.fleet.job_costs import costs
from fleetrel.analysis.fleet.price_trend import on_price_trend
from tests.fleets import Builder
from tests.history.test_lives import day


def priced(db, rises):
    """Each part costs 200 today, give or take a tenth. `rises` has its yearly rise and its number of events."""
    random, events = np.random.default_rng(0), []
    for name, (rise, count) in rises.items():
        for number in np.linspace(0, 1400, count).astype(int).tolist():
            cost = 200 * (1 + rise) ** ((number - 1825) / 365.25) * random.uniform(0.9, 1.1)
            money = {"parts_cost": Decimal(f"{cost:.2f}"), "cost": Decimal(f"{3 * cost:.2f}")}
            events.append({"vehicle": "A", "component": name, "kind": "failure", "date": day(number), **money})
    fleet = load_fleet(Builder(db).add("event", *events).database, as_of=day(1825))
    return fleet, {history.component.name: costs(fleet, history) for history in fleet.all_histories()}


def test_rising_costs_are_brought_to_today_and_a_rare_part_follows_the_fleet(db):
    fleet, found = priced(db, {"pump": (0.12, 60), "belt": (0.12, 60), "axle": (0.12, 3)})
    assert (found["pump"].part_price, found["pump"].failure) == approx((200, 600), rel=0.04)
    assert found["axle"].part_price == approx(200, rel=0.08)
    assert "risen by about 12% a year" in on_price_trend(fleet)[0]


def test_a_part_with_a_clear_trend_of_its_own_keeps_it(db):
    _, found = priced(db, {"pump": (0.2, 90), "belt": (0, 60)})
    assert (found["pump"].part_price, found["belt"].part_price) == approx((200, 200), rel=0.05)


def test_a_flat_log_is_unchanged(db):
    fleet, found = priced(db, {"pump": (0, 60), "axle": (0, 3)})
    events = fleet.snapshot.events
    assert found["axle"].part_price == events.parts_cost[events.component == fleet.component("axle")].mean()
    assert on_price_trend(fleet) == []


@pytest.mark.parametrize(("quantities", "parts"), [((5, 5, None), 5), ((None, None, 4), 2)])
def test_a_missing_quantity_is_the_usual_one_where_most_are_given(db, quantities, parts):
    log = Builder(db)
    for number, quantity in enumerate(quantities):
        log.event("A", "oil", day(100 * number), quantity=quantity)
    fleet = load_fleet(db)
    assert costs(fleet, fleet.history("oil")[0]).parts == parts
