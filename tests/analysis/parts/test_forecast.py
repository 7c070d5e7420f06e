"""Forecasts from records, on fleets whose true demand is known."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy import special

from fleetrel import FleetrelError, analysis
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.parts.forecast import forecast_cost
from fleetrel.common.dates import add_months
from fleetrel.output.plain import to_json
from fleetrel.store.migrate import create_database
from tests.analysis.parts.evidence import trials_that_teach
from tests.fleets import Builder
from tests.synthetic import DAILY, DAYS, END, FIRST, Synthetic, workshop_database


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    """Loaded once, so that the tests share its fits."""
    return load_fleet(workshop_database(tmp_path_factory.mktemp("shop")))


def part(result, name):
    (found,) = (row for row in result.components if row.component == name)
    return found


def steady(database, name, unit="km", yearly=36_500, **event):
    """A vehicle that has needed one part every 73 days: five in each year. Its records end midway between two."""
    log = Builder(database).vehicle(name, f"{unit} model", unit, in_service="2021-01-01")
    for days in range(36, 730, 73):
        odometer = None if unit == "days" else yearly * days / 365
        log.event(name, "filter", str(np.datetime64("2021-01-01") + days), odometer, **event)
    return log.readings(name, ("2021-01-01", 0), ("2023-01-01", 2 * yearly))


def at_constant_rate(database, as_of="2023-01-01", **options):
    """By the life model alone. The recent rate of so few events swings with the days since the last one."""
    with trials_that_teach(recent_weight=0.0, drift=0.3):
        return analysis.forecast(database, as_of=as_of, law="exponential", **options).components[0]


def test_a_settled_fleet_needs_its_distance_over_the_mean_life(shop):
    result = analysis.forecast(shop)
    year = DAILY * (result.until - END).days
    assert part(result, "bulb").expected == pytest.approx(120 * year / 60_000, rel=0.1)
    pump = part(result, "pump")
    assert pump.expected == pytest.approx(30 * year * (1 / 80_000 + 1 / 48_000) / special.gamma(4 / 3), rel=0.1)
    assert pump.low < pump.expected < pump.high
    assert sum(month.expected for month in pump.months) == pytest.approx(pump.expected)
    assert sum(month.high for month in pump.months) > pump.high
    assert f"parts' price is {round(result.totals.parts_cost, -2):,.0f}" in result.verdict
    assert f"with labour and lost service, is {round(result.totals.cost, -3):,.0f}" in result.verdict
    assert (pump.labor_hours, pump.parts_cost, pump.cost) == pytest.approx(np.array([2, 120, 1000]) * pump.expected)


def test_the_cost_alone_is_the_whole_forecasts(shop):
    whole = analysis.forecast(shop)
    cost, warnings = forecast_cost(shop, 12)
    assert cost == whole.totals.cost > 0
    assert warnings == whole.warnings[len(shop.warnings) :]


def test_depots_add_up_to_the_fleet(shop):
    whole, north, south = (analysis.forecast(shop, depot=depot).totals.parts for depot in (None, "north", "South"))
    assert north + south == pytest.approx(whole, rel=0.002)
    assert north == pytest.approx(whole / 3, rel=0.1)


def test_the_policies_differ_as_they_should(shop):
    current, failure, plan = analysis.forecast(shop, 60, compare=True).policies
    assert failure.parts == pytest.approx(failure.breakdowns)
    assert failure.parts < current.parts < plan.parts
    assert failure.breakdowns > current.breakdowns > plan.breakdowns
    assert failure.cost > current.cost > plan.cost


@pytest.mark.parametrize(("unit", "yearly"), [("km", 36_500), ("mi", 20_000), ("hours", 1500.5), ("days", 365)])
def test_every_kind_of_meter_counts_alike(db, unit, yearly):
    steady(db, "A", unit, yearly)
    assert at_constant_rate(db).expected == pytest.approx(5, rel=0.01)


@pytest.mark.parametrize(("unit", "daily"), [("km", 100), ("mi", 60), ("hours", 4.5), ("days", 1)])
def test_the_recent_rate_of_one_part_a_month_is_twelve_a_year(db, unit, daily):
    first = date(2021, 1, 1)
    log = Builder(db).vehicle("A", f"{unit} model", unit, in_service=first)
    log.readings("A", (first, 0), ("2023-01-01", 730 * daily))
    same = {"vehicle": "A", "component": "filter", "kind": "failure"}
    log.add("event", *(same | {"date": add_months(first, month) + timedelta(14)} for month in range(24)))
    with trials_that_teach(recent_weight=1.0, drift=0.3):
        as_now, grown = (
            analysis.forecast(db, as_of="2023-01-01", law="exponential", **options).components[0]
            for options in ({}, {"usage": 1.5, "add_vehicles": 1})
        )
    assert (as_now.expected, grown.expected) == pytest.approx((12, 36), rel=0.01)


def test_meters_of_different_kinds_in_one_fleet_add_up(db):
    steady(db, "A", "km", 16_093.44)
    steady(db, "B", "mi", 10_000)
    steady(db, "C", "hours", 900)
    steady(db, "D", "days")
    assert at_constant_rate(db).expected == pytest.approx(20, rel=0.01)


def test_several_parts_for_one_job(db):
    steady(db, "A").component("filter", quantity=4, labor_hours=0.5)
    found = at_constant_rate(db)
    assert (found.jobs, found.expected, found.labor_hours) == pytest.approx((5, 20, 2.5), rel=0.01)
    assert found.low % 4 == found.high % 4 == 0


def test_a_total_cost_says_how_many_components_it_leaves_out(db):
    log = steady(db, "A").component("filter", failure_cost=50)
    assert "leaves out" not in analysis.forecast(db).verdict
    log.event("A", "pump", "2022-03-01")
    assert analysis.forecast(db).verdict.endswith("That leaves out 1 of 2 components, whose cost is not known.")


def test_retired_and_parked_vehicles_need_nothing(db):
    for name in "ABC":
        log = steady(db, name)
    log.vehicle("B", retired="2023-02-01")
    for day in ("2023-03-01", "2023-05-27"):
        log.readings("C", (day, 73_000))
    log.event("A", "filter", "2023-02-06", 76_600).event("A", "filter", "2023-04-20", 83_900)
    log.readings("A", ("2023-05-27", 87_600))
    # A failure every 7,300 km, and only A still runs its 36,500 km a year.
    assert at_constant_rate(db, as_of="2023-05-27").expected == pytest.approx(36_600 / 7300, rel=0.01)


def test_what_if_usage_or_the_fleet_grows(db):
    steady(db, "A")
    assert at_constant_rate(db, usage=1.2).expected == pytest.approx(6, rel=0.01)
    assert at_constant_rate(db, usage=0).expected == 0
    assert at_constant_rate(db, add_vehicles=3).expected == pytest.approx(20, rel=0.01)


def test_added_vehicles_start_with_new_parts(shop):
    before, after = (part(analysis.forecast(shop, add_vehicles={"bus": n}), "pump").expected for n in (0, 100))
    assert after - before == pytest.approx(100 * -np.expm1(-((36_600 / 80_000) ** 3)), rel=0.35)


def test_a_new_model_with_two_failures_borrows_from_the_others(tmp_path):
    fleet = Synthetic(tmp_path, 60, model=["Bus", "Van"] * 30)
    fleet.part("pump", fleet.weibull(2, 60_000))
    log = Builder(fleet.database)
    for name, failed_at in (("N1", 9_000), ("N2", 11_000)):
        log.vehicle(name, "New").readings(name, (str(END - timedelta(120)), 0), (str(END), 12_000))
        log.event(name, "pump", None, failed_at)
    lives = {row.model: row.mean_life for row in analysis.plan(fleet.database).components if row.order is None}
    # Its own two lives say 10,000 km, and the other models' say 53,000: the answer lies well between them.
    assert 18_000 < lives["New"] < 45_000 < lives["Bus"]


def test_later_lives_get_their_own_shape_where_the_data_shows_it(tmp_path):
    fleet = Synthetic(tmp_path, 200)
    first, later = fleet.weibull(5, 70_000), fleet.weibull(0.9, 50_000)
    life = lambda *part: np.where(part[1] == 1, first(*part), later(*part))  # noqa: E731
    fleet.part("pump", life, failure_cost=1000, preventive_cost=200)
    actions = {row.order: row.action for row in analysis.plan(fleet.database).components}
    assert (actions[1], actions[2], actions[3]) == ("replace", "run to failure", "run to failure")


def test_a_life_that_has_halved_is_followed(tmp_path):
    fleet = Synthetic(tmp_path, 150)
    life = fleet.weibull(2, 40_000)
    fleet.part("changed", lambda v, order, day: life(v, order, day) * np.where(day > 700, 0.5, 1))
    (changed,) = analysis.forecast(fleet.database).components
    assert changed.expected == pytest.approx(150 * 36_600 / 20_000 / special.gamma(1.5), rel=0.1)


def test_a_change_is_not_taken_to_be_over_because_the_newest_parts_still_work(tmp_path):
    fleet = Synthetic(tmp_path, 120, born=9 * np.arange(120))

    def halving(vehicle, order, day):
        return fleet.random.lognormal(np.log(60_000), 0.5, len(vehicle)) * np.where(day > 900, 0.5, 1)

    for number in range(2):
        fleet.part(f"part {number}", halving)
    in_a_year = 120 * 36_600 / (30_000 * np.exp(0.5**2 / 2))
    with trials_that_teach(recent_weight=0.0, drift=0.3):
        expected = [row.expected for row in analysis.forecast(fleet.database).components]
    assert expected == pytest.approx([in_a_year] * 2, rel=0.15)


def test_a_forecast_that_lost_to_the_recent_rate_moves_toward_it(tmp_path):
    fleet = Synthetic(tmp_path, 150)
    life = fleet.weibull(1, 10_000)
    fleet.part("changed", lambda v, order, day: life(v, order, day) * np.where(day > 700, 0.4, 1))
    result = analysis.forecast(fleet.database, law="exponential")
    (changed,) = result.components
    assert changed.expected == pytest.approx(150 * 36_600 / 4000, rel=0.1)
    assert changed.recent_weight > 0.9  # from 0.8, for a part whose age says nothing
    assert any("recent rate" in warning and "changed" in warning for warning in result.warnings)


def test_records_after_the_as_of_date_change_nothing(tmp_path):
    database, as_of = workshop_database(tmp_path), FIRST + timedelta(DAYS - 200)

    def answers():
        fleet = load_fleet(database, as_of=as_of)
        questions = (analysis.forecast, analysis.plan, analysis.due, analysis.order, analysis.backtest)
        return [to_json(ask(fleet)) for ask in questions]

    before = answers()
    later = str(as_of + timedelta(1))
    log = Builder(database).vehicle("V1", retired=later).vehicle("V99", "Coach", in_service=later)
    log.event("V99", "pump", later, 500).event("V2", "wiper", later).readings("V3", (later, 7, True))
    log.event("V4", "bulb", later, position="rear").event("V5", "pump", later, kind="preventive", cost=9999, quantity=9)
    log.add("price", {"component": "pump", "date": later, "part_cost": 9999})
    log.add("stock", {"component": "pump", "date": later, "on_hand": 500})
    assert answers() == before
    assert to_json(analysis.order(database, as_of=later)) != before[3].replace(str(as_of), later)


def test_each_past_forecast_of_a_backtest_is_the_forecast_of_its_own_date(shop):
    result = analysis.backtest(shop, origins=3)
    assert len(result.trials) == 9
    forecasts = {day: analysis.forecast(shop, as_of=day) for day in {trial.as_of for trial in result.trials}}
    for trial in result.trials:
        then = part(forecasts[trial.as_of], trial.component)
        assert (trial.expected, trial.low, trial.high) == pytest.approx((then.expected, then.low, then.high))
        assert trial.last_year == then.last_year
    errors = np.array([trial.expected - trial.actual for trial in result.trials])
    assert (result.overall.error, result.overall.bias) == pytest.approx((abs(errors).mean(), errors.mean()))


def test_the_backtest_says_when_a_simple_rule_wins(db):
    steady(db, "A").readings("A", ("2022-01-01", 36_500))
    log = Builder(db).readings("B", ("2021-01-01", 0), ("2021-06-01", 90_000), ("2022-01-01", 90_100))
    log.readings("B", ("2023-01-01", 90_200))
    result = analysis.backtest(db, as_of="2023-01-01", law="exponential")
    assert (result.overall.last_year_error, result.overall.best) == (0, "last year")
    assert result.verdict.startswith("Repeating last year's count beat the forecast")


def test_the_renewal_table_of_random_failures(db):
    steady(db, "A").component("filter", quantity=2, labor_hours=3, failure_cost=50)
    result = analysis.renewal(db, "filter", vehicles=10, step=7300, to=21_900, law="exponential")
    assert [point.renewals for point in result.points] == pytest.approx([1, 2, 3], rel=0.01)
    last = result.points[-1]
    assert (last.flow, last.jobs, last.parts, last.labor_hours, last.cost) == pytest.approx(
        (1 / 7300, 10, 20, 30, 500), rel=0.01
    )


def test_one_misdated_record_after_the_end_of_a_log_is_pointed_out(tmp_path):
    database = Synthetic(tmp_path, 10).database
    assert not any("--as-of" in warning for warning in analysis.forecast(database).warnings)
    Builder(database).event("V1", "pump", str(END + timedelta(365)))
    assert any(
        f"only 1 record after it. If that is its real end, add --as-of {END}." in w
        for w in analysis.forecast(database).warnings
    )


def test_too_little_data_gives_words_and_no_wild_number(tmp_path):
    database = create_database(tmp_path / "small.db")
    questions = (analysis.forecast, analysis.order, analysis.backtest)
    assert all(ask(database).verdict.startswith("Not enough") for ask in questions)
    assert analysis.plan(database).steps == analysis.due(database).vehicles == ()
    log = Builder(database).event("A", "pump", "2024-01-10", 1000)
    assert analysis.forecast(database).components[0].expected is None
    log.readings("A", ("2023-01-10", 0)).component("spare", lead_time_days=5)
    pump, spare = (part(analysis.forecast(database), name) for name in ("pump", "spare"))
    assert 1 < pump.expected < 1.3  # one in a year, and a little more as it came on the latest day
    assert (spare.expected, spare.low, spare.basis) == (0, 0, "no failure yet")


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"months": 0}, "from 1 to 120"),
        ({"level": 90}, "`level`"),
        ({"policy": "none"}, "current, failure, plan"),
        ({"usage": float("nan")}, "`usage`"),
        ({"add_vehicles": -1}, "`add_vehicles`"),
        ({"add_vehicles": {"Lorry": 2}}, "Lorry"),
        ({"as_of": "soon"}, "`as_of`"),
    ],
)
def test_bad_options_name_the_remedy(shop, options, remedy):
    with pytest.raises(FleetrelError, match=remedy):
        analysis.forecast(shop, **options)


@pytest.mark.parametrize("law", ["weibull3", "exponential", "normal", "truncated-normal", "lognormal", "gamma"])
def test_any_law_can_be_forced(shop, law):
    forced = analysis.forecast(shop, law=law)
    assert part(forced, "pump").expected == pytest.approx(part(analysis.forecast(shop), "pump").expected, rel=0.2)


def test_compared_policies_have_the_totals_of_their_own_forecasts(shop):
    for totals in analysis.forecast(shop, compare=True).policies:
        assert totals == analysis.forecast(shop, policy=totals.policy).totals
