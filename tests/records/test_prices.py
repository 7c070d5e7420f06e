"""The price book, and the same price in every answer. All figures are worked by hand."""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from pytest import approx

from fleetrel import analysis
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.fleet.job_costs import costs
from fleetrel.records.entries import PriceRecord
from fleetrel.records.prices import Price, PriceBook
from tests.fleets import Builder

TODAY = date.today()


def book(*entered):
    """Each price is (year, amount), in the order of entry."""
    return PriceBook(
        PriceRecord(f"P1.{n}", n, 0, year and date(year, 1, 1), Decimal(amount))
        for n, (year, amount) in enumerate(entered)
    )


@pytest.mark.parametrize(
    ("entered", "in_2019_2021_and_2025"),
    [
        ([(2020, 80), (2024, 100)], [80, 80, 100]),
        ([(2024, 100), (2020, 80)], [80, 80, 100]),
        ([(None, 70), (2020, 80), (2024, 100)], [70, 80, 100]),
        ([(2020, 80), (2024, 100), (None, 250)], [80, 80, 250]),
        ([(2024, 100), (None, 250)], [250, 250, 250]),
        ([(2024, 100), (None, 250), (2020, 80)], [80, 80, 250]),
        ([(2020, 80), (None, 250), (2024, 100)], [250, 250, 100]),
        ([(2024, 100), (2024, 90)], [90, 90, 90]),
        ([(None, 70), (None, 60)], [60, 60, 60]),
    ],
)
def test_the_price_of_a_day(entered, in_2019_2021_and_2025):
    prices = book(*entered)
    assert [prices.of(0, on=date(year, 6, 1)).amount for year in (2019, 2021, 2025)] == in_2019_2021_and_2025
    assert prices.of(0).amount == in_2019_2021_and_2025[-1]


def test_a_price_holds_on_its_own_date():
    prices = book((2020, 80), (2024, 100))
    assert [prices.of(0, on=day).amount for day in (date(2023, 12, 31), date(2024, 1, 1))] == [80, 100]


def test_an_entered_price_wins_over_the_log_and_each_says_which_it_is():
    prices = book((2020, 80))
    assert prices.of(0, logged=95.5) == Price(80, "entered")
    assert prices.of(1, logged=95.5) == Price(Decimal("95.5"), "log")
    assert prices.of(1) is None


def two_vans(db, ended_days_ago=0, **money):
    """Each van drives 100 km a day for 1,000 days, and takes a pump every 100 days: 20 in all."""
    fleet, first = Builder(db), TODAY - timedelta(ended_days_ago + 1000)
    for van in ("A", "B"):
        fleet.readings(van, *((first + timedelta(day), 100 * day) for day in range(0, 1001, 50)))
        pump = {"vehicle": van, "component": "pump", "kind": "failure", **money}
        fleet.add("event", *(pump | {"date": first + timedelta(d), "odometer": 100 * d} for d in range(50, 1000, 100)))
    return fleet


def test_a_components_file_gives_every_answer_its_new_price(db, cli):
    two_vans(db).add("price", {"component": "pump", "date": TODAY - timedelta(2000), "part_cost": Decimal(100)})
    Path("parts.csv").write_text("component,part_cost\npump,250\n")
    cli("import components parts.csv")
    assert analysis.components(db).components[0].part_cost == 250
    assert analysis.order(db).lines[0].part_cost == 250
    assert analysis.kpi(db).total.cost == 20 * 250


def test_past_jobs_keep_the_price_of_their_day(db):
    prices = [(TODAY - timedelta(2000), 100), (TODAY - timedelta(300), 250)]
    two_vans(db).add("price", *({"component": "pump", "date": day, "part_cost": Decimal(n)} for day, n in prices))
    assert analysis.kpi(db).total.cost == 14 * 100 + 6 * 250


@pytest.mark.parametrize(
    ("logged", "price", "full_cost"),
    [
        ({"parts_cost": 100, "labor_cost": 50}, 300, 350),
        ({"parts_cost": 100, "labor_cost": 50}, 60, 110),
        ({"parts_cost": 200, "labor_cost": 50, "quantity": 2}, 300, 650),
        ({"parts_cost": 100}, 300, 300),
        ({"cost": 150}, 300, 300),
        ({"cost": 500}, 300, 500),
    ],
)
def test_a_jobs_full_cost_follows_the_price_of_its_parts(db, logged, price, full_cost):
    two_vans(db, **logged).add("price", {"component": "pump", "date": None, "part_cost": Decimal(price)})
    fleet = load_fleet(db)
    assert costs(fleet, fleet.history("pump")[0]).failure == approx(full_cost)
    (pump,) = analysis.forecast(fleet).components
    assert pump.cost >= pump.parts_cost * 0.9999


def test_a_price_dated_after_the_logs_end_counts_unless_a_date_is_given(db):
    prices = [(None, 100), (TODAY, 250), (TODAY + timedelta(30), 999)]
    fleet = two_vans(db, ended_days_ago=400)
    fleet.add("price", *({"component": "pump", "date": day, "part_cost": Decimal(n)} for day, n in prices))
    order = analysis.order(db)
    assert (order.as_of, order.lines[0].part_cost) == (TODAY - timedelta(400), 250)
    assert analysis.components(db).components[0].part_cost == 250
    assert analysis.order(db, as_of=order.as_of).lines[0].part_cost == 100


def test_a_retirement_after_the_logs_end_counts_unless_a_date_is_given(db, cli):
    two_vans(db, ended_days_ago=400)
    before = analysis.forecast(db)
    cli("vehicle retire B")
    assert analysis.forecast(db).components[0].expected == approx(before.components[0].expected / 2, rel=0.02)
    assert [vehicle.vehicle for vehicle in analysis.due(db).vehicles] == ["A"]
    assert analysis.forecast(db, as_of=before.as_of).components[0].expected == approx(before.components[0].expected)


def test_a_retirement_that_is_still_to_come_counts_from_its_date(db, cli):
    two_vans(db)
    last_day = TODAY + timedelta(183)
    staying = analysis.forecast(db).components[0].expected
    as_a_scenario = analysis.forecast(db, retire=[analysis.Retirement("B", last_day)]).components[0].expected
    cli(f"vehicle retire B --date {last_day}")
    assert analysis.forecast(db).components[0].expected == approx(as_a_scenario)
    assert as_a_scenario == approx(0.75 * staying, rel=0.1)
    assert analysis.forecast(db, as_of=TODAY).components[0].expected == approx(staying)
