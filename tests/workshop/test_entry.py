"""Logging one event, reading or measurement."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from fleetrel import FleetrelError
from fleetrel.analysis import check, history, lives, status
from fleetrel.workshop import registry
from fleetrel.workshop.entry import log_event, log_measurement, log_reading
from fleetrel.workshop.replies import Doubtful, UnknownName
from tests.fleets import Builder


@pytest.fixture(autouse=True)
def _bus(db):
    """A bus that does 100 km a day from new."""
    fleet = Builder(db).component("water pump").component("brake pads", positions=("front", "rear"))
    fleet.readings("BUS-12", ("2024-01-01", 0), ("2024-04-10", 10_000), ("2024-07-19", 20_000))


def pump(db, **given):
    return log_event(db, "BUS-12", "water pump", **given)


def test_the_reply_says_what_was_stored_how_far_the_part_ran_and_how_to_undo(db):
    first = pump(db, date="2024-02-20", odometer="5,000", parts_cost="$91.50")
    assert first.verdict == (
        "Logged E1.1: failure of water pump on BUS-12 at 5,000 km on 2024-02-20; parts cost 91.50. "
        "The part ran 5,000 km since the vehicle was new."
    )
    assert (first.undo, first.warnings) == ("fleetrel void E1.1", ())
    second = pump(db, date="2024-05-30", odometer=15_200, kind="Preventive")
    assert "The part ran 10,200 km since it was fitted (E1.1)." in second.verdict
    assert [first.ran, second.ran] == [life.life for life in lives(db, "water pump").lives[:2]]


def test_every_field_is_stored_with_who_typed_it(db):
    pump(
        db.signed_by("night shift"),
        quantity="2",
        labor_cost="1 250,50",
        labor_hours="1,5",
        mode=" slow  leak",
        note="100% 'bad'; --",
    )
    line = history(db, "BUS-12").records[-1]
    assert line.details == {
        "quantity": 2,
        "labor_cost": Decimal("1250.50"),
        "labor_hours": 1.5,
        "mode": "slow leak",
        "note": "100% 'bad'; --",
    }
    assert (line.date, line.kind, line.origin[:20]) == (date.today(), "failure", "typed by night shift")


def test_case_and_spacing_make_no_new_name_but_a_leading_zero_does(db):
    log_event(db, " bus-12 ", "WATER   Pump")
    log_reading(db, "007", 10, new=True)
    with pytest.raises(UnknownName):
        log_reading(db, "7", 10)
    assert (status(db).vehicles, status(db).components) == (2, 2)


@pytest.mark.parametrize(
    ("vehicle", "component", "hint"), [("BUS12", "water pump", "BUS-12"), ("BUS-12", "watr pump", "water pump")]
)
def test_an_unknown_name_gets_a_suggestion_and_no_entry(db, vehicle, component, hint):
    before = status(db)
    with pytest.raises(UnknownName, match=f'(?s)Did you mean "{hint}".*`new`'):
        log_event(db, vehicle, component)
    assert status(db) == before
    assert "is entered as a new" in log_event(db, vehicle, component, new=True).warnings[0]


def test_a_slip_of_one_letter_gets_one_suggestion(db):
    Builder(db).component("brake disc").component("front brake pads").component("rear brake pads")
    with pytest.raises(UnknownName) as unknown:
        log_event(db, "BUS-12", "brake disk")
    assert unknown.value.meant == "brake disc"


def test_all_bad_values_are_reported_at_once_and_nothing_is_left_behind(db):
    before = status(db)
    with pytest.raises(FleetrelError) as refusal:
        log_event(db, "V2", "fan", new=True, odometer="12O450", date="31/12", kind="falure", cost="-5", quantity="0")
    places = [line.split(":")[0] for line in str(refusal.value).splitlines()]
    assert places == ["`odometer`", "`date`", "`kind`", "`cost`", "`quantity`", "Nothing was stored."]
    assert status(db) == before


@pytest.mark.parametrize("odometer", ["nan", "inf", "1e400", "-1", "154.200", "40 hours", float("nan"), float("inf")])
def test_a_reading_that_means_nothing_is_refused_even_by_force(db, odometer):
    with pytest.raises(FleetrelError, match="`odometer`"):
        log_reading(db, "BUS-12", odometer, force=True)


@pytest.mark.parametrize(
    ("odometer", "reason"), [(1500, "lower than the reading before"), (150_000, "higher than the reading after")]
)
def test_an_odometer_that_cannot_fit_is_questioned_with_both_neighbours(db, odometer, reason):
    for log in (
        lambda **more: pump(db, odometer=odometer, **more),
        lambda **m: log_reading(db, "BUS-12", odometer, **m),
    ):
        with pytest.raises(Doubtful) as doubt:
            log(date="2024-05-30")
        for words in (reason, "10,000 km on 2024-04-10 (R1.2)", "20,000 km on 2024-07-19 (R1.3)", "`force`"):
            assert words in str(doubt.value)
    assert pump(db, odometer=odometer, date="2024-05-30", force=True).ran == 15_000
    assert history(db, "BUS-12", "water pump").records[0].odometer == odometer


def test_an_extra_digit_is_questioned_if_impossible_and_remarked_on_if_not(db):
    with pytest.raises(Doubtful, match="too far"):
        log_reading(db, "BUS-12", 210_000, date="2024-07-29")
    assert "extra digit" in log_reading(db, "BUS-12", 400_000, date="2025-02-04").warnings[0]


def test_back_dated_and_same_day_entries_fit(db):
    for day, odometer in (("2024-07-19", 20_180), ("2024-07-19", 19_950), ("2024-02-01", 3100)):
        assert log_reading(db, "BUS-12", odometer, date=day).warnings == ()
    assert [(v.distance, v.set_aside) for v in check(db).vehicles] == [(20_180, 0)]


@pytest.mark.parametrize(
    "again", [{"date": "2024-05-30"}, {"date": "2024-05-31", "odometer": 15_000}], ids=["same day", "same odometer"]
)
def test_logging_an_event_twice_is_noticed(db, again):
    pump(db, date="2024-05-30", odometer=15_000)
    with pytest.raises(Doubtful, match=r"looks like E1\.1"):
        pump(db, **again)
    assert status(db).events == 1
    assert pump(db, **again, force=True).record == "E1.2"


def test_another_position_is_another_event(db):
    for position in ("front", "Rear"):
        assert (
            log_event(db, "BUS-12", "brake pads", date="2024-05-30", odometer=15_000, position=position).ran == 15_000
        )
    with pytest.raises(Doubtful, match='Did you mean "front"'):
        log_event(db, "BUS-12", "brake pads", position="fromt")


def test_the_same_reading_twice_is_stored_once(db):
    assert log_reading(db, "BUS-12", "20000", date="2024-07-19").verdict.startswith("Already logged as R1.3")
    assert status(db).readings == 3


def test_the_odometer_may_be_left_out(db):
    reply = pump(db, date="2024-05-30")
    assert "The part ran about 15,000 km" in reply.verdict
    assert "estimated" in reply.warnings[0]


def test_a_part_older_than_the_records_is_not_given_an_age(db):
    Builder(db).readings("OLD", ("2024-01-01", 80_000))
    reply = log_event(db, "OLD", "water pump", date="2024-04-10", odometer=90_000)
    assert reply.ran is None
    assert "its age is not known, but it ran at least 10,000 km" in reply.verdict


def test_an_earlier_replacement_that_nothing_places_leaves_the_run_unknown(db):
    registry.add(db, "vehicle", "VAN", original_parts=True)
    log_event(db, "VAN", "water pump", date="2024-01-01")
    reply = log_event(db, "VAN", "water pump", date="2024-04-10", odometer=60_000)
    assert (reply.ran, "no reading places E2.1" in reply.verdict) == (None, True)


@pytest.mark.parametrize("details", [{"annual_usage": 36_525}, {"in_service": "2022-08-19"}])
def test_with_one_reading_the_register_gives_the_pace(db, details):
    """Both say 100 km a day, and the two failures are 100 days apart."""
    registry.add(db, "vehicle", "VAN", **details)
    log_event(db, "VAN", "water pump", date="2024-01-01")
    reply = log_event(db, "VAN", "water pump", date="2024-04-10", odometer=60_000)
    (life,) = [life for life in lives(db, "water pump").lives if life.record == reply.record]
    assert [reply.ran, life.life] == pytest.approx([10_000, 10_000])


def test_the_reply_and_the_lives_both_take_a_near_miss_as_written(db):
    reply = pump(db, date="2024-04-20", odometer=9500, force=True)
    assert reply.ran == lives(db, "water pump").lives[0].life == 9500


def test_hours_may_be_typed_as_on_a_clock(db):
    assert "labor hours 1.75" in pump(db, labor_hours="1:45").verdict


def test_a_future_date_and_a_retired_vehicle_are_questioned(db):
    with pytest.raises(Doubtful, match="in the future"):
        pump(db, date=date.today() + timedelta(365))
    registry.retire(db, "BUS-12", "2024-07-19")
    with pytest.raises(Doubtful, match="was retired on 2024-07-19"):
        pump(db)


def test_a_replaced_meter(db):
    pump(db, date="2024-05-30", odometer=15_000)
    with pytest.raises(Doubtful, match="`meter_replaced`"):
        log_reading(db, "BUS-12", 0, date="2024-07-29")
    log_reading(db, "BUS-12", 0, date="2024-07-29", meter_replaced=True)
    assert pump(db, date="2024-08-28", odometer=3000).ran == 9000
    assert lives(db, "water pump").lives[1].life == 9000


def test_a_rollover_is_accepted_and_a_missing_digit_is_not(db):
    Builder(db).readings("OLD", ("2024-01-01", 89_000), ("2024-04-10", 99_000))
    assert "makes the total 101,000 km" in log_reading(db, "OLD", 1000, date="2024-04-30").warnings[0]
    with pytest.raises(Doubtful, match="lower than"):
        log_reading(db, "BUS-12", 8000, date="2026-01-01")


def test_each_vehicle_is_logged_in_its_own_unit(db):
    registry.add(db, "vehicle", "L1", model="loader", unit="hours", original_parts=True)
    log_reading(db, "L1", "1200.5", date="2024-01-01")
    assert log_event(db, "L1", "water pump", odometer="1 260,25", date="2024-01-11").ran == 1260.25
    with pytest.raises(Doubtful, match="too far"):
        log_reading(db, "L1", 1400, date="2024-01-12")
    assert "at 16,093.44 km" in pump(db, odometer="10000 mi", date="2024-06-09").verdict


def test_an_asset_with_no_meter_counts_days(db):
    registry.add(db, "vehicle", "crane", unit="days")
    log_event(db, "crane", "water pump", date="2024-01-01")
    reply = log_event(db, "crane", "water pump", date="2024-03-01")
    assert (reply.ran, reply.unit, reply.warnings) == (60, "days", ())
    registry.edit(db, "vehicle", "crane", in_service="2023-12-01")
    assert "in its 31 days of service" in log_event(db, "crane", "hook", date="2024-01-01", new=True).verdict


def test_a_measurement_takes_the_reading_of_its_day(db):
    given = {"surface": "lining", "size": "8.125"}
    with pytest.raises(FleetrelError, match="give `odometer`"):
        log_measurement(db, "BUS-12", "brake pads", date="2024-04-11", **given)
    reply = log_measurement(db, "BUS-12", "brake pads", date="2024-04-10", **given)
    assert "measures 8.125 at 10,000 km" in reply.verdict


@pytest.mark.parametrize("day", ["2024-06-01", "2024-06-03"])
def test_a_job_after_a_meter_change_is_on_the_new_meter_and_is_no_rollover(db, day):
    log_reading(db, "NEW", 0, date="2024-01-01", new=True)
    log_reading(db, "NEW", 15_000, date="2024-06-01")
    log_reading(db, "NEW", 0, date="2024-06-01", meter_replaced=True)
    with pytest.raises(FleetrelError, match="Before: 0 km on 2024-06-01"):
        log_event(db, "NEW", "horn", odometer=9000, date="2024-06-02", new=True)
    reply = log_event(db, "NEW", "horn", odometer=30, date=day, new=True)
    assert reply.ran == 15_030
    assert not [warning for warning in reply.warnings if "rolled over" in warning]
