"""The economic life: the textbook's assemblies, the curves against SciPy, and fleets with known costs."""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from fleetrel import analysis
from fleetrel.common.errors import FleetrelError
from fleetrel.planning.engineering.economic_life import (
    CURVES,
    AssemblyPart,
    best_curve,
    cheapest_age,
    fit_curve,
    rises,
    schedule,
)
from tests.fleets import Builder
from tests.helpers import TEXTBOOK

approx = pytest.approx
CLUTCH, STEERING = TEXTBOOK / "clutch.csv", TEXTBOOK / "steering-gear.csv"


def of_file(file=CLUTCH, **options):
    return analysis.overhaul(None, file, **{"price": 180, "labor_rate": 1.98} | options)


def written(text):
    Path("parts.csv").write_text(text, encoding="utf-8")
    return "parts.csv"


def test_the_textbook_clutch():
    result = of_file()
    assert [r.at for r in result.repairs] == [86_100, 131_200, 168_400, 254_500]
    assert [r.cumulative_cost for r in result.repairs] == approx([20.544, 63.276, 89.820, 188.552])
    line = result.curves[0]
    assert (line.coefficients[0] * 1e3, line.coefficients[1] * 1e6) == approx((0.05008, 0.0028035), rel=1e-4)
    assert (line.fisher, line.fisher_critical) == approx((31.7, 18.51), abs=0.05)
    assert (result.curve, result.economic_life, result.beyond_data) == ("linear", approx(253_390, abs=5), False)


def test_the_textbook_steering_gear():
    result = of_file(STEERING, price=98.3)
    assert [r.at for r in result.repairs] == [95_200, 182_300, 212_200, 277_500]
    assert [r.cumulative_cost for r in result.repairs] == approx([6.156, 49.366, 83.964, 126.948])
    a0, a1 = result.curves[1].coefficients
    assert (a0 * 1000 ** (a1 + 1), a1) == approx((1.0569e-5, 1.9319), rel=1e-4)
    assert (result.curve, result.economic_life) == ("power", approx(190_240, abs=5))


@pytest.mark.parametrize("name", CURVES)
def test_each_curve_agrees_with_scipy(name):
    mileage = np.array([40, 75, 120, 160, 230, 260, 310]) * 1e3
    rate = np.array([0.11, 0.16, 0.27, 0.33, 0.58, 0.66, 0.95]) / 1e3
    curve = fit_curve(name, mileage, rate)
    if name == "quadratic":
        assert curve.coefficients == approx(np.polyfit(mileage, rate, 2)[::-1].tolist(), rel=1e-6, abs=0)
        r2 = np.corrcoef(curve.at(mileage), rate)[0, 1] ** 2
        assert (curve.fisher, curve.fisher_critical) == approx((r2 / 2 / ((1 - r2) / 4), stats.f.ppf(0.95, 2, 4)))
    else:
        x, y = np.log(mileage) if name == "power" else mileage, rate if name == "linear" else np.log(rate)
        line = stats.linregress(x, y)
        assert (curve.coefficients[1], curve.p_value) == approx((line.slope, line.pvalue), rel=1e-6, abs=0)
    lowest = optimize.minimize_scalar(lambda age: 120 / age + curve.at(np.array(age)), bounds=(1e4, 1e6))
    assert cheapest_age(curve, 120, mileage[-1]) == approx(lowest.x, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("linear", lambda x: 1 + x),
        ("power", lambda x: x**1.7),
        ("exponential", lambda x: np.exp(x / 3)),
        ("quadratic", lambda x: 5 - x + x**2),
        (None, lambda x: 0.3 + 0 * x),
    ],
)
def test_exact_points_choose_their_own_curve(name, rate):
    x = np.arange(1.0, 8)
    best = best_curve([fit_curve(curve, x, rate(x)) for curve in CURVES])
    assert (best and best.curve) == name


@pytest.mark.parametrize("name", CURVES)
def test_falling_costs_have_no_economic_life(name):
    x = np.arange(1.0, 8)
    assert cheapest_age(fit_curve(name, x, 9 - x - x**2 / 50), 5, 7) is None


def test_joined_parts_start_their_next_life_together():
    parts = [AssemblyPart("a", (100, 60), 1, 0), AssemblyPart("b", (110,), 1, 0), AssemblyPart("c", (215,), 1, 0)]
    found = [(at, "".join(part.part for part in joined)) for at, joined in schedule(parts, 10)]
    assert found == [(100, "ab"), (160, "a"), (210, "abc")]


def test_an_answer_beyond_the_data_is_flagged():
    result = of_file(price=720)
    assert (result.economic_life, result.beyond_data) == (approx(2 * 253_390, abs=10), True)
    assert "beyond the data, which end at 254,000 km" in result.verdict


def test_a_forced_curve_that_fails_the_test_warns():
    result = of_file(curve="Exponential")
    assert result.curve == "exponential" and "does not pass Fisher's test" in result.warnings[0]


@pytest.mark.parametrize(
    ("rows", "options", "reason"),
    [
        ("a,100000,5\n", {}, "1 repair with a cost cannot settle"),
        ("a,100000,5\nb,150000,9\n", {"curve": "quadratic"}, "cannot settle a quadratic curve"),
        ("a,100000,0\nb,450000,0\n", {}, "0 repairs with a cost"),
        ("a,100000,5\nb,500000,0\n", {}, "no curve passes"),
        ("a,100000,5\nb,500000,0\n", {"curve": "linear"}, "no lowest point"),
        ("a,100000,5\nb,150000,20\nc,240000,60\nd,290000,90\n", {"price": None}, "--price"),
    ],
)
def test_no_economic_life_comes_with_its_reason(rows, options, reason):
    result = of_file(written(f"part,life,cost\n{rows}"), **options)
    assert result.economic_life is None and reason in result.verdict


def test_a_file_in_thousands_in_miles_or_in_russian():
    rows = [line.split(",") for line in CLUTCH.read_text().splitlines()[1:]]
    russian = "".join(f"{p};{int(life) / 1000};{c};{h}\n".replace(".", ",") for p, life, c, h in rows)
    header = "Деталь;Ресурс, тыс. км;Цена;Трудоемкость\n"
    assert of_file(written(header + russian)).economic_life == approx(253_390, abs=5)
    miles = "".join(f"{p},{int(life) / 1.609344:.4f},{c},{h}\n" for p, life, c, h in rows)
    result = of_file(written(f"part,life (mi),cost,labor_hours\n{miles}"))
    assert (result.unit, result.economic_life) == ("mi", approx(253_390 / 1.609344, abs=5))
    assert "in thousands" in of_file(written(f"part;life;cost;labor_hours\n{russian}")).warnings[0]


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        ("a,0,5\n", {}, 'row 2, column "life".*above zero'),
        ("a,9,-5\n", {}, 'row 2, column "cost"'),
        ("a,1,5\nb,9000000,5\n", {"merge_within": 0}, 'before "b" is replaced'),
        ("a,9,5\n", {"price": float("nan")}, "`price` is nan"),
        ("a,9,5\n", {"labor_rate": -1}, "`labor_rate` is -1"),
        ("a,9,5\n", {"curve": "liner"}, 'Did you mean "linear"'),
        ("a,9,5\n", {"model": "bus"}, "Leave out `model`"),
    ],
)
def test_bad_input_is_named(rows, options, said):
    with pytest.raises(FleetrelError, match=said):
        of_file(written(f"part,life,cost\n{rows}"), **options)


def day(km):
    return date(2010, 1, 1) + timedelta(km / 200)


def logged(db, spans, cost):
    """Each bus is watched over its span, with a job every 10,000 km."""
    fleet = Builder(db)
    for i, (start, end) in enumerate(spans):
        fleet.vehicle(f"B{i}", "bus").readings(f"B{i}", (day(start), start), (day(end), end))
        own = {"vehicle": f"B{i}", "component": "engine", "kind": "repair"}
        jobs = range(start + 5000, end, 10_000)
        fleet.add("event", *(own | {"date": day(km), "odometer": km, "cost": Decimal(cost(km))} for km in jobs))
    return fleet


def test_a_vehicles_life_from_young_and_old_buses(db):
    """Repairs cost l / 1e6 a km, so c(l) = l / 2e6, and a price of 45,000 is best spread over 300,000 km."""
    logged(db, [(0, 100_000)] * 4 + [(0, 240_000)] * 2 + [(160_000, 400_000)] * 3, lambda km: km // 100)
    result = analysis.overhaul(db, price=45_000)
    assert (result.economic_life, result.cost_rate, result.beyond_data) == (approx(300_000), approx(0.3), False)
    assert set(result.vehicles_past) == {"B6", "B7", "B8"}
    assert [result.repairs[i].vehicles for i in (0, 5, 8, 19)] == [6, 2, 5, 3]
    assert analysis.overhaul(db, price=45_000, as_of=day(240_000)).beyond_data


def test_a_jobs_cost_counts_once_whether_or_not_it_names_a_part(db):
    fleet = Builder(db).readings("A", (day(0), 0), (day(100_000), 100_000))

    def visit(km):
        return {"vehicle": "A", "date": day(km), "odometer": km}

    fleet.add("job", visit(22_000) | {"text": "valeting", "cost": Decimal(70)})
    fleet.add("job", visit(42_000) | {"text": "pump and belt", "cost": Decimal(500)})
    of_that_job = visit(42_000) | {"kind": "failure", "job_number": 2}
    fleet.component("belt", failure_cost=Decimal(9000))
    fleet.add("event", of_that_job | {"component": "pump", "cost": Decimal(300)}, of_that_job | {"component": "belt"})
    fleet.event("A", "pump", day(62_000), 62_000, cost=Decimal(200))
    fleet.add("job", visit(82_000) | {"text": "looked over"})
    result = analysis.overhaul(db)
    assert {repair.at: repair.cost for repair in result.repairs if repair.cost} == {
        25_000: 70,
        45_000: 500,
        65_000: 200,
    }
    assert result.basis == "3 logged jobs on 1 vehicle" and "Left out: 1 job with no cost." in result.warnings


def test_a_verdict_keeps_its_option_in_the_remedy():
    verdict = of_file(price=None).verdict
    assert verdict.code == "price-needed" and "--price" in verdict.remedy and "--" not in verdict.sentence


def test_an_unwatched_youth_is_admitted(db):
    logged(db, [(200_000, 400_000)] * 3, lambda km: km // 100)
    assert any("covers 200,000 km of the first 400,000" in w for w in analysis.overhaul(db, price=45_000).warnings)


def test_a_cheap_start_is_no_rising_cost(db):
    """The cumulative rate creeps up for ever after one lucky band, which satisfies Fisher's test."""
    logged(db, [(0, 400_000)] * 3, lambda km: 1 if km < 20_000 else 900 + 200 * (km // 20_000 % 2))
    result = analysis.overhaul(db, price=5000)
    assert any(curve.adequate for curve in result.curves)
    assert result.economic_life is None and "do not clearly rise" in result.verdict


def test_level_costs_seldom_seem_to_rise():
    random, watched = np.random.default_rng(0), np.linspace(30, 3, 16)
    alarms = sum(rises(np.arange(1.0, 17), random.poisson(4 * watched) / watched, watched) for _ in range(2000))
    assert 60 <= alarms <= 140


def test_a_system_takes_fitted_lives_prices_and_positions(db):
    fleet = Builder(db).component(
        "pad", system="Brakes", labor_hours=1, positions=("l", "r"), preventive_cost=Decimal(70)
    )
    fleet.component("drum", system="brakes", failure_cost=Decimal(300)).component("hose", system="brakes")
    fleet.add("price", {"component": "pad", "part_cost": Decimal(20)}).component("lamp", system="body")
    random = np.random.default_rng(3)
    for v in range(6):
        fleet.readings(f"B{v}", (day(0), 0), (day(600_000), 600_000))
        for component, position, life in (("pad", "l", 50_000), ("pad", "r", 50_000), ("drum", None, 170_000)):
            at = [km for km in random.normal(life, life / 20, 15).cumsum().round().tolist() if km < 600_000]
            own = {"vehicle": f"B{v}", "component": component, "position": position, "kind": "failure"}
            fleet.add("event", *(own | {"date": day(km), "odometer": km} for km in at))
    result = analysis.overhaul(db, system="brakes", price=500)
    parts = {part.part: part for part in result.parts}
    assert parts["pad"].lives + parts["drum"].lives == approx((50_000,) * 3 + (170_000,) * 3, rel=0.05)
    assert (result.labor_rate, [r.cost for r in result.repairs]) == (50, [140, 140, 140, 300])
    assert any("hose (no failure yet)" in warning for warning in result.warnings)


def test_an_asset_with_no_meter_needs_its_first_day(db):
    fleet = Builder(db).vehicle("A", "digger", "days")
    for year in range(2011, 2016):
        fleet.event("A", "boom", f"{year}-01-01", cost=Decimal(100))
    with pytest.raises(FleetrelError, match="--in-service"):
        analysis.overhaul(db, price=100)
    fleet.vehicle("A", in_service="2010-12-20")
    result = analysis.overhaul(db, price=100, as_of="2015-12-31")
    assert (result.unit, result.repairs[-1].cumulative_cost) == ("days", approx(500, rel=0.05))


def test_a_log_without_costs_says_so(db):
    Builder(db).readings("A", (day(0), 0), (day(90_000), 90_000)).event("A", "pump", day(40_000), 40_000)
    with pytest.raises(FleetrelError, match="no job with both a cost and a mileage"):
        analysis.overhaul(db, price=100)
