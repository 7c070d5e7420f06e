"""Seeded small databases of every odd kind, through every analysis: a sound result or a clear refusal."""

import json
import random
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

import pytest

from fleetrel import FleetrelError, analysis
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.output.plain import to_json
from tests.fleets import Builder

END = date(2024, 6, 30)
LAWS = ("weibull", "weibull3", "exponential", "normal", "truncated-normal", "lognormal", "gamma")


def odd_fleet(database, draw):
    log, pick = Builder(database), draw.choice
    costs = [None, Decimal(0), Decimal(40), Decimal(900), Decimal(900)]
    positions = pick([(), (), ("left", "right")])
    log.component(
        "pump",
        positions=positions,
        quantity=pick([None, 1, 4, 0.5]),
        failure_cost=pick(costs),
        preventive_cost=pick(costs[:3]),
        min_reliability=pick([None, None, None, 0.9]),
    )
    units, days = pick([["km"], ["km"], ["days"], ["km", "mi", "hours", "days"]]), pick([0, 20, 400, 1200, 1200])
    life, shape, early = pick([15, 150, 400, 5000]), pick([0.5, 1, 3, 1e6]), pick([0, 0, 0.5, 1])
    dated, metered = pick([(1, 1), (1, 1), (1, 1), (0, 1), (1, 0), (0.7, 0.7)])
    events = []
    for number in range(pick([1, 2, 6])):
        name, unit, before = f"v{number}", pick(units), pick([0, 0, 3000])
        daily = {"days": 1, "hours": 6}.get(unit, pick([0, 80, 300, 300]))
        first = END - timedelta(days + pick([0, 0, 0, 300]))
        log.vehicle(
            name,
            f"{unit} {pick('ab')}",
            unit,
            in_service=pick([None, first - timedelta(before), END + timedelta(50)]),
            retired=pick([None] * 6 + [END + timedelta(60)]),
            original_parts=pick([None, True, False]),
            annual_usage=pick([None, None, 365 * daily]),
        )
        read = pick([[], [0], [days], range(0, days + 1, 100)])
        log.readings(name, *((first + timedelta(day), (before + day) * daily) for day in read))
        day = 0
        while (day := day + draw.weibullvariate(life, shape)) <= days:
            with_date = draw.random() < dated
            events.append(
                {
                    "vehicle": name,
                    "component": pick(["pump"] * 9 + ["horn"]),
                    "date": first + timedelta(round(day)) if with_date else None,
                    "odometer": round((before + day) * daily) if draw.random() < metered or not with_date else None,
                    "kind": "preventive" if draw.random() < early else pick(["failure"] * 9 + ["repair"]),
                    "position": pick([None, *positions]),
                    "quantity": pick([None, None, 0, 2]),
                    "cost": pick(costs),
                    "downtime_hours": pick([None, 0, 5]),
                }
            )
    log.add("event", *events)


def ask_everything(database, draw):
    as_of = END + timedelta(draw.choice([0, 0, 0, -200, -5000, 900]))
    fleet = load_fleet(database, as_of=as_of, law=draw.choice([None] * 7 + list(LAWS)))
    model, policy = fleet.snapshot.vehicles[0].model, draw.choice(["current", "failure", "plan"])
    for question in (
        lambda: analysis.fit_all(fleet),
        lambda: analysis.fit_component(fleet, "pump"),
        lambda: analysis.plan(fleet, method=draw.choice(["optimal", "textbook"]), visit_cost=draw.choice([0, 50])),
        lambda: analysis.due(fleet),
        lambda: analysis.forecast(fleet, draw.choice([1, 12, 60])),
        lambda: analysis.forecast(fleet, 2, policy=policy, add_vehicles=draw.choice([0, 2])),
        lambda: analysis.order(fleet),
        lambda: analysis.backtest(fleet, origins=1),
        lambda: analysis.renewal(fleet, "pump"),
        lambda: analysis.kpi(fleet, draw.choice([None, 6])),
        lambda: analysis.trend(fleet),
        lambda: analysis.system(fleet, model=model),
        lambda: analysis.overhaul(fleet, model=model, price=50_000),
    ):
        with suppress(FleetrelError):
            yield question()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(20))
def test_an_odd_fleet_gets_sound_answers(db, seed):
    draw = random.Random(seed)
    odd_fleet(db, draw)
    results = list(ask_everything(db, draw))
    assert len(results) >= 7
    for result in results:
        found = json.loads(to_json(result), parse_constant=pytest.fail)
        assert not {"nan", "inf", "None"} & set(found["verdict"].replace(".", " ").replace(",", " ").split())
        for row in found["components"] if "until" in found else ():
            for span in (row, *row["months"]) if row["expected"] is not None else ():
                assert 0 <= span["low"] <= span["expected"] + 1e-6 <= span["high"] + 2e-6
            assert (row["expected"] or 0) < 1e5
