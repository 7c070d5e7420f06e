"""Forecasts for synthetic fleets that do not stand still: seasons, vehicles that come and go, and rare parts."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from fleetrel import FleetrelError, analysis
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.parts.exposure import exposure
from fleetrel.analysis.parts.scenario import Delivery, Retirement
from fleetrel.common.dates import MONTH
from fleetrel.output.plain import to_json
from fleetrel.store.migrate import create_database
from tests.fleets import Builder

FIRST, AS_OF = date(2020, 1, 1), date(2023, 10, 22)
DAYS = [FIRST + timedelta(day) for day in range((AS_OF - FIRST).days + 1)]


def vans(database, failures, count=20, last_seen=lambda van: AS_OF):
    """Vans that run 100 km a day and are read every 30 days. `failures` are (van, component, day)."""
    log, read_on = Builder(database), [FIRST, *DAYS[::-30]]

    def seen(van, day):
        return {"vehicle": f"V{van}", "date": day, "odometer": 100 * (day - FIRST).days}

    readings = [seen(van, day) for van in range(count) for day in read_on if day <= last_seen(van)]
    log.add("reading", *(reading | {"meter_replaced": False} for reading in readings))
    logged = [(van, name, day) for van, name, day in failures if day <= last_seen(van)]
    log.add("event", *(seen(van, day) | {"component": name, "kind": "failure"} for van, name, day in logged))
    return database


def filters(count=20):
    """Each van needs one every 100 days."""
    return [(van, "filter", day) for van in range(count) for day in DAYS[3 * van + 1 :: 100]]


def only_part(source, **options):
    (row,) = analysis.forecast(source, **options).components
    return row


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    """Its 20 vans need 0.2 filters a day."""
    database = create_database(tmp_path_factory.mktemp("steady") / "fleet.db")
    return load_fleet(vans(database, filters()), as_of=AS_OF, law="exponential")


@pytest.fixture(scope="module")
def wintry(tmp_path_factory):
    """Its 20 vans need 0.8 batteries a day from December to February, and 0.2 a day otherwise."""
    chance = np.array([0.04 if day.month in (12, 1, 2) else 0.01 for day in DAYS])
    failed = np.argwhere(np.random.default_rng(0).random((20, len(DAYS))) < chance).tolist()
    database = create_database(tmp_path_factory.mktemp("wintry") / "fleet.db")
    return vans(database, [(van, "battery", DAYS[day]) for van, day in failed])


def test_a_season_is_named_and_moves_demand_between_months(wintry):
    result = analysis.forecast(wintry, as_of=AS_OF)
    (battery,) = result.components
    by_month = {month.start.month: month.expected for month in battery.calendar_months}
    assert battery.expected == approx(91 * 0.8 + 275 * 0.2, rel=0.15)
    assert by_month[1] == approx(31 * 0.8, rel=0.25) and by_month[7] == approx(31 * 0.2, rel=0.35)
    assert battery.season.startswith("December to February")
    assert any("busy season for battery is December to February" in warning for warning in result.warnings)


def test_a_december_order_covers_the_winter(wintry):
    (line,) = analysis.order(wintry, as_of="2022-12-01").lines
    assert line.demand == approx((line.lead_time_days + 30) * 0.8, rel=0.25)


def test_a_steady_fleet_has_no_season(steady):
    assert only_part(steady).season is None


def test_later_records_change_neither_season_nor_rate_nor_presence(db):
    def failures(until):
        return [(van, "battery", day) for van in range(20) for day in DAYS[van::37] if day.month < 4 and day <= until]

    # Five vans fall silent before the date. That they are seen again later must not be known.
    then, silent_from = date(2022, 12, 31), date(2022, 8, 1)
    vans(db, failures(then), last_seen=lambda van: silent_from if van < 5 else then)
    before = [to_json(ask(db, as_of=then)) for ask in (analysis.forecast, analysis.order)]
    log = Builder(db)
    for van in range(20):
        log.event(f"V{van}", "battery", "2023-01-01", 109_600).event(f"V{van}", f"rare {van}", "2023-07-01")
    assert [to_json(ask(db, as_of=then)) for ask in (analysis.forecast, analysis.order)] == before
    assert "busy season" in before[0]


def test_vans_that_missed_their_readings_count_as_gone(db):
    vans(db, filters(30), count=30, last_seen=lambda van: AS_OF - timedelta(100 + 6 * van if van < 10 else 0))
    result = analysis.forecast(db, as_of=AS_OF)
    assert result.components[0].expected == approx(20 * 3.66, rel=0.05)
    assert any("V0" in warning for warning in result.warnings)


def test_rare_parts_borrow_from_each_other(db):
    # Of 200 parts that were seen once or twice, few were seen twice: most of the rest were only unlucky.
    once = [(part % 20, f"part {part}", DAYS[1 + 7 * part]) for part in range(190)]
    twice = [(part, f"pair {part}", DAYS[day + part]) for part in range(10) for day in (300, 900)]
    rows = analysis.forecast(vans(db, once + twice), as_of=AS_OF).components
    singles = [row for row in rows if row.component.startswith("part")]
    at_their_own_rates = 190 * 366 / len(DAYS)
    assert 0.1 * at_their_own_rates < sum(row.expected for row in singles) < 0.3 * at_their_own_rates
    assert all(row.high >= 1 and "as for other rare parts" in row.basis for row in singles)


def test_a_part_that_only_opens_a_vehicles_records_is_not_forecast_as_none(db):
    log = Builder(db).event("A", "pump", "2022-01-01", 200_000).readings("A", ("2024-01-01", 273_000))
    pump = only_part(log.database)
    # Half a failure in the two years that were watched.
    assert pump.expected == pump.breakdowns == approx(0.25, rel=0.01) and pump.high >= 1


def test_vehicles_that_may_have_gone_count_evenly_through_their_silence(db):
    # Vans that are seen only at random jobs. Some have been silent for long, by chance alone.
    failed = np.argwhere(np.random.default_rng(0).random((150, len(DAYS))) < 1 / 300).tolist()
    same = {"component": "pump", "kind": "failure"}
    jobs = (same | {"vehicle": f"V{van}", "date": DAYS[day], "odometer": 50_000 + 100 * day} for van, day in failed)
    fleet = load_fleet(Builder(db).add("event", *jobs).database)
    assert fleet.times.presence.sum() < len(fleet.selected) - 0.5
    (history,) = fleet.all_histories()
    assert exposure(fleet, history).by_month[0] == approx(fleet.times.presence.sum() * 100 * MONTH, rel=0.001)


def test_a_delivery_counts_from_its_date(steady):
    before, after = only_part(steady), only_part(steady, add_vehicles=[Delivery(10, on="2024-03-31")])
    # Half as many vans again, for the 205 days that are left of 366.
    assert after.expected / before.expected == approx(1 + 0.5 * 205 / 366, rel=0.002)
    growth = [
        new.expected / old.expected for old, new in zip(before.calendar_months, after.calendar_months, strict=True)
    ]
    assert growth == approx([1] * 6 + [1.5] * 7, rel=0.005)


@pytest.mark.parametrize(
    ("retirement", "gone"), [(Retirement("V3", "2024-03-31"), 1), (Retirement("", "2024-03-31", count=8), 8)]
)
def test_a_retirement_counts_from_its_date(steady, retirement, gone):
    before, after = only_part(steady), only_part(steady, retire=[retirement])
    assert after.expected / before.expected == approx(1 - gone / 20 * 205 / 366, rel=0.002)


def test_an_order_allows_for_retirements(steady):
    (before,), (after,) = (analysis.order(steady, retire=[Retirement("", AS_OF, count)]).lines for count in (0, 10))
    assert after.demand == approx(before.demand / 2, rel=0.01) and after.quantity < before.quantity


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"retire": [Retirement("V3", "2023-01-01")]}, "before the forecast begins"),
        ({"retire": [Retirement("", "2024-01-01", 21)]}, "from 0 to 20"),
        ({"retire": [Retirement("Nobody", "2024-01-01")]}, "Nobody"),
        ({"add_vehicles": [Delivery(1, on="soon")]}, "`add_vehicles`"),
    ],
)
def test_a_change_that_cannot_be_is_refused(steady, options, words):
    with pytest.raises(FleetrelError, match=words):
        analysis.forecast(steady, **options)


def test_calendar_months_cover_the_same_days_as_the_rolling_ones(steady):
    row = only_part(steady, months=3)
    assert [(str(month.start), str(month.end)) for month in row.calendar_months] == [
        ("2023-10-23", "2023-10-31"),
        ("2023-11-01", "2023-11-30"),
        ("2023-12-01", "2023-12-31"),
        ("2024-01-01", "2024-01-22"),
    ]
    assert [month.start.day for month in row.months] == [23] * 3
    assert [month.expected for month in row.calendar_months] == approx(0.2 * np.array([9, 30, 31, 22]), rel=0.05)
    assert sum(month.expected for month in row.calendar_months) == approx(row.expected)
