"""Importing records, on both engines."""

import csv
import random
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from threading import Barrier

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleetrel import FleetrelError
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.ingest.layout.rules import Rules
from fleetrel.store import open_database, origins, registers, rows
from fleetrel.store.migrate import create_database
from fleetrel.workshop import corrections, registry
from fleetrel.workshop.importing.files import import_files
from fleetrel.workshop.undo import list_imports, undo_import
from tests.fleets import live_records

HEADER = "vehicle,component,date,odometer\n"
A, B, C = "T1,belt,2024-01-10,1000\n", "T1,belt,2024-02-10,5000\n", "T2,pump,2023-12-01,700\n"


def load(db, kind, content, name="f.csv", rules=None, **options):
    Path(name).write_text(content, encoding="utf-8")
    return import_files(db, kind, name, rules, **options)


def counts(result):
    return result.added, result.duplicates, result.rejected


def live(db, table="event"):
    with db.reading() as connection:
        return live_records(connection, table)


def values(db, table, fact):
    return [record.facts[fact] for record in live(db, table)]


def vehicles(db):
    with db.reading() as connection:
        return {vehicle.name: vehicle for vehicle in registers.vehicles(connection)}


def test_every_fact_and_its_origin_is_stored(any_db):
    result = load(
        any_db,
        "events",
        "vehicle,component,date,odometer,kind,position,quantity,parts_cost,labor_cost,cost,labor_hours,"
        "downtime_hours,mode,note,work_order,colour\n\n"
        "007,Brake  pads,2024-02-03,93600.5,Planned,left,2,0.1,-9.13,99999999999.9999,1.5,4,worn,"
        '"\'=1, ""a""\n\\N",01,red\n'
        "7,brake pads,,12,,,,,,,,,,,,\n",
    )
    first, second = live(any_db)
    assert first.facts == {
        "vehicle_id": 1,
        "component_id": 1,
        "date": date(2024, 2, 3),
        "odometer": 93600.5,
        "kind": "preventive",
        "position": "left",
        "quantity": 2,
        "parts_cost": Decimal("0.1"),
        "labor_cost": Decimal("-9.13"),
        "cost": Decimal("99999999999.9999"),
        "labor_hours": 1.5,
        "downtime_hours": 4,
        "mode": "worn",
        "note": '=1, "a"\n\\N',
        "work_order": "01",
        "supplier": None,
    }
    said = {name: value for name, value in second.facts.items() if value is not None}
    assert said == {"vehicle_id": 2, "component_id": 1, "odometer": 12, "kind": "failure"}
    with any_db.reading() as connection:
        assert origins.load(connection)[first.origin_id].place(first.source_row) == "f.csv, row 3"
    assert (result.new_vehicles, result.new_components) == (("007", "7"), ("Brake pads",))
    assert result.files[0].ignored == ("colour",)
    assert any('"7" looks like "007"' in warning for warning in result.warnings)
    assert counts(import_files(any_db, "events", "f.csv")) == (0, 2, 0)


def test_overlapping_exports_add_what_is_new_even_if_back_dated(any_db):
    load(any_db, "events", HEADER + A + B)
    assert counts(load(any_db, "events", HEADER + B.upper() + C)) == (1, 1, 0)
    assert values(any_db, "event", "odometer") == [1000, 5000, 700]


def test_identical_rows_are_both_kept_and_flagged(any_db):
    result = load(any_db, "events", HEADER + A + A)
    assert result.added == 2
    assert "row 3: The same as an earlier row" in result.warnings[0]
    assert counts(load(any_db, "events", HEADER + A * 3)) == (1, 2, 0)


def test_a_row_exported_again_with_other_details_is_pointed_out(db):
    load(db, "events", "vehicle,component,date,cost\nT1,belt,2024-01-10,5\n")
    result = load(db, "events", "vehicle,component,date,cost\nT1,belt,2024-01-10,6\n")
    assert "differs only in its details" in result.warnings[0]


def test_many_rows_cross_the_batches_intact(any_db):
    lines = (f"V{i % 7},{i},{'yes' * (i % 5 == 0)}\n" for i in range(50_500))
    assert load(any_db, "odometer", "vehicle,odometer,meter_replaced\n" + "".join(lines)).added == 50_500
    readings = load_fleet(any_db).snapshot.readings
    assert sorted(readings.odometer) == list(range(50_500))
    assert (readings.vehicle == readings.odometer % 7).all()
    assert (readings.meter_replaced == (readings.odometer % 5 == 0)).all()


def test_one_bad_row_in_any_file_stores_nothing(any_db):
    Path("a.csv").write_text(HEADER + A)
    Path("b.csv").write_text(HEADER + B + "T1,belt,2024-03-01,12O450\n,belt,soon,\nT1,belt,,\n")
    with pytest.raises(FleetrelError) as refusal:
        import_files(any_db, "events", ["a.csv", "b.csv"])
    assert str(refusal.value).splitlines() == [
        'b.csv, row 3, column "odometer": "12O450" is not a number. Write it in digits, as 1250.5.',
        'b.csv, row 4, column "vehicle": The cell is empty. Fill in the vehicle.',
        'b.csv, row 4, column "date": "soon" is not a date. Write year-month-day, as in 2024-02-03.',
        'b.csv, row 5, column "date": The event has neither a date nor an odometer. Fill in one of them.',
        "Nothing was imported. Correct the cells, or use `skip_bad` to import the other 2 rows.",
    ]
    assert (live(any_db), vehicles(any_db), list_imports(any_db).imports) == ([], {}, ())


def test_many_problems_are_grouped(db):
    with pytest.raises(FleetrelError) as refusal:
        load(db, "events", HEADER + A + "T1,belt,2024-01-01,x\n" * 500 + "T1,belt,2024-01-01,y\n")
    first, second, rest, _ = str(refusal.value).splitlines()
    assert ('"x"' in first, '"y"' in second, "499 more like it" in rest) == (True, True, True)


def test_skipped_rows_go_to_a_new_safe_file_that_imports_once_corrected(any_db):
    Path("f.rejected.csv").write_text("mine")
    result = load(any_db, "events", HEADER + A + "=cmd(),pump,2024-01-01,7OO\n", skip_bad=True)
    assert (counts(result), list(vehicles(any_db))) == ((1, 0, 1), ["T1"])
    assert (Path("f.rejected.csv").read_text(), result.files[0].rejects_file) == ("mine", "f.rejected-2.csv")
    text = Path("f.rejected-2.csv").read_text("utf-8-sig")
    reason, vehicle, *_ = list(csv.reader(text.splitlines()))[1]
    assert (reason.startswith('Row 3. odometer: "7OO" is not'), vehicle) == (True, "'=cmd()")
    again = load(any_db, "events", text.replace("7OO", "700"))
    assert (again.new_vehicles, again.files[0].ignored) == (("=cmd()",), ())


def test_skipping_rows_does_not_settle_a_doubtful_column(db):
    with pytest.raises(FleetrelError, match="`dayfirst`"):
        load(db, "events", HEADER + "T1,belt,03/04/2024,5\n", skip_bad=True)


def test_a_dry_run_counts_and_leaves_no_trace(any_db):
    Path("a.csv").write_text(HEADER + A + B + "bad,,,\n")
    result = import_files(any_db, "events", ["a.csv", "a.csv"], dry_run=True, skip_bad=True)
    assert (counts(result), result.new_vehicles) == ((2, 2, 2), ("T1",))
    assert (live(any_db), list_imports(any_db).imports, list(Path().glob("*.rejected*"))) == ([], (), [])


def test_a_headers_unit_converts_to_each_vehicles_own(db):
    load(db, "vehicles", "vehicle,model,unit\nM,van,mi\nH,loader,hours\n")
    result = load(db, "odometer", "Asset,Odometer (mi)\nM,1000\nK,1000\nK,2000 km\nH,5\n", skip_bad=True)
    assert values(db, "reading", "odometer") == [1000, 1609.34, 2000]
    assert "meter counts hours" in result.files[0].problems[0]


def test_set_fills_a_missing_column_and_the_gaps_of_a_present_one(db):
    rules = Rules(set={"vehicle": "T9", "kind": "preventive"})
    load(db, "events", "Part,Date,kind\nbelt,2024-01-01,\npump,2024-01-01,repair\n", rules=rules)
    assert (list(vehicles(db)), values(db, "event", "kind")) == (["T9"], ["preventive", "repair"])
    with pytest.raises(FleetrelError, match='`set=kind`: "broke" is not failure'):
        load(db, "events", HEADER + A, rules=Rules(set={"kind": "broke"}))


def test_voided_and_amended_rows_do_not_come_back(any_db):
    load(any_db, "events", HEADER + A + B + C)
    corrections.void(any_db, "E1.1")
    corrections.amend(any_db, "E1.2", odometer="5100")
    assert counts(load(any_db, "events", HEADER + A + B + C)) == (0, 3, 0)
    assert "2 records" in undo_import(any_db, 1).warnings[0]
    assert counts(load(any_db, "events", HEADER + A + B + C)) == (1, 2, 0)
    assert values(any_db, "event", "odometer") == [5100, 700]


def test_duplicates_are_recognised_after_a_merge(any_db):
    load(any_db, "events", HEADER + A + C)
    registry.merge(any_db, "vehicle", "T1", "T2")
    registry.merge(any_db, "component", "belt", "pump")
    result = load(any_db, "events", HEADER + "T2,pump,2024-01-10,1000\n" + C.replace("T2", "t1") + B)
    assert (counts(result), result.new_vehicles, list(vehicles(any_db))) == ((1, 2, 0), (), ["T2"])


def test_undo_voids_withdraws_unused_names_and_lets_the_file_in_again(any_db):
    load(any_db, "events", HEADER + A + C)
    load(any_db, "odometer", "vehicle,odometer\nT2,900\n")
    undone = undo_import(any_db, 1)
    assert (undone.voided, undone.removed_vehicles, undone.removed_components) == (2, ("T1",), ("belt", "pump"))
    assert (live(any_db), list(vehicles(any_db))) == ([], ["T2"])
    with any_db.reading() as connection:
        assert rows.get(connection, "E1.1").voided_by
    assert [past.undone for past in list_imports(any_db).imports] == [True, False]
    assert undo_import(any_db, 2).removed_vehicles == ("T2",)
    assert counts(load(any_db, "events", HEADER + A + C)) == (2, 0, 0)
    assert list(vehicles(any_db)) == ["T1", "T2"]
    for number, message in ((1, "already undone"), (3, "no import 3")):
        with pytest.raises(FleetrelError, match=message):
            undo_import(any_db, number)


def test_two_imports_of_one_file_at_once_add_its_rows_once(any_db, location):
    Path("f.csv").write_text(HEADER + "".join(f"T{i % 9},belt,,{i}\n" for i in range(3000)))
    both_ready = Barrier(2)

    def run(_):
        def wait(what, done, total):
            if not total:
                both_ready.wait(30)

        return import_files(open_database(location), "events", "f.csv", progress=wait).added

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(run, range(2))) == [0, 3000]
    assert len(live(any_db)) == 3000


def test_a_vehicles_file_updates_but_undoes_no_edit(any_db):
    fleet = "vehicle,model,depot\nT1,van,{}\nT2,van,South\n"
    load(any_db, "vehicles", fleet.format("North"))
    registry.edit(any_db, "vehicle", "T2", depot="East", model="bus")
    assert counts(load(any_db, "vehicles", fleet.format("North"))) == (0, 2, 0)
    for depot in ("West", "North"):
        assert counts(load(any_db, "vehicles", fleet.format(depot))) == (1, 1, 0)
        assert [(v.model, v.depot) for v in vehicles(any_db).values()] == [("van", depot), ("bus", "East")]
    moved = load(any_db, "vehicles", "vehicle,depot\nT1,Port\n", name="moves.csv")
    assert load(any_db, "vehicles", fleet.format("North")).added == 0
    assert vehicles(any_db)["T1"].depot == "Port"
    undo_import(any_db, moved.files[0].id)
    assert vehicles(any_db)["T1"].depot == "North"


def test_a_unit_without_a_model_is_kept(any_db):
    for added in (2, 0):
        assert load(any_db, "vehicles", "vehicle,unit\nL1,hrs\nT1,km\n").added == added
    assert [(v.unit, bool(v.model)) for v in vehicles(any_db).values()] == [("hours", True), ("km", False)]
    load(any_db, "vehicles", "vehicle,model\nL1,loader\n")
    assert (vehicles(any_db)["L1"].model, vehicles(any_db)["L1"].unit) == ("loader", "hours")


@pytest.mark.parametrize("change", ["T1,van,km", "T2,van,km", "T9,van,km", "T1,,hours", "T1,truck,km"])
def test_a_unit_does_not_change_under_stored_readings(db, change):
    load(db, "vehicles", "vehicle,model,unit\nT1,van,mi\nT2,van,mi\n")
    readings = load(db, "odometer", "vehicle,odometer\nT1,5\n")
    with pytest.raises(FleetrelError, match='stored readings of "T1" from mi'):
        load(db, "vehicles", f"vehicle,model,unit\n{change}\n")
    with pytest.raises(FleetrelError, match='stored readings of "T1" from mi'):
        undo_import(db, 1)
    undo_import(db, readings.files[0].id)
    load(db, "vehicles", f"vehicle,model,unit\n{change}\n")
    assert vehicles(db)["T1"].unit == change.split(",")[2]


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("vehicles", "vehicle,model,unit\nA,van,km\nB,van,mi\n", "row 3.*has one unit"),
        ("vehicles", "vehicle,depot\nA,North\na,South\n", "row 3.*also in row 2, with another depot"),
        ("vehicles", "vehicle,in_service,retired\nA,2020-01-01,2019-01-01\n", "Retired before"),
        ("components", "component,pack_size\nbelt,0\n", "above zero"),
        ("components", "component,min_reliability\nbelt,90\n", "between 0 and 1"),
        ("prices", "component,part_cost\nbelt,-1\n", "zero or more"),
        ("events", "vehicle,component\nA,belt\n", "neither a date nor an odometer"),
        ("events", HEADER + "NA,NA,2024-01-01,1\n", r'^f.csv, row 2, column "component": "NA" stands for'),
        ("tyres", "", "no kind of import"),
    ],
)
def test_refusals(db, kind, content, message):
    with pytest.raises(FleetrelError, match=message):
        load(db, kind, content)


def test_a_components_file_gives_details_and_a_price(any_db):
    parts = (
        "component,part_cost,positions,models,failure_cost,min_reliability\nbelt,{},left; right,van;bus,900.10,0.9\n"
    )
    assert [load(any_db, "components", parts.format(price)).added for price in (40, 40, 45)] == [1, 0, 1]
    with any_db.reading() as connection:
        (belt,) = registers.components(connection)
    assert (belt.positions, belt.models) == (("left", "right"), ("van", "bus"))
    assert (belt.failure_cost, belt.min_reliability) == (Decimal("900.10"), 0.9)
    registry.edit(any_db, "component", "belt", part_cost="50", failure_cost="1000")
    assert load(any_db, "components", parts.format(45)).added == 0
    assert values(any_db, "price", "part_cost") == [40, 45, 50]


def test_an_undated_count_may_return_to_an_older_value(any_db):
    added = [load(any_db, "stock", f"component,on_hand\nbelt,{n}\n").added for n in (5, 5, 3, 5, 5)]
    assert (added, values(any_db, "stock", "on_hand")) == ([1, 0, 1, 1, 0], [5, 3, 5])


def test_a_failure_while_storing_leaves_nothing(any_db):
    def fail(what, done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        load(any_db, "events", HEADER + A, progress=fail)
    assert (live(any_db), vehicles(any_db)) == ([], {})


@settings(max_examples=12)
@given(st.integers(0, 2**32))
def test_the_order_and_splitting_of_imports_do_not_change_the_lives(tmp_path_factory, seed):
    draw, folder = random.Random(seed), tmp_path_factory.mktemp("fleet")

    def place():
        day = draw.randrange(0, 900, 30)
        odometer = draw.choice([day * 100, day * 100, day * 100 + 40, day * 1000])
        return f"V{draw.randrange(3)},{date(2020, 1, 1) + timedelta(day)},{odometer}"

    kinds = ["failure", "failure", "preventive", "repair"]
    events = {f"{place()},belt,{draw.choice(kinds)},{draw.choice(['left', 'right', ''])}" for _ in range(30)}
    whole = {
        "vehicles": ("vehicle,original_parts", ["V0,yes", "V1,no", "V2,"]),
        "odometer": ("vehicle,date,odometer", sorted({place() for _ in range(20)})),
        "events": ("vehicle,date,odometer,component,kind,position", sorted(events)),
    }
    pieces = []
    for kind, (header, lines) in whole.items():
        mixed, cut = draw.sample(lines, len(lines)), draw.randrange(1, len(lines))
        pieces += [(kind, header, mixed[: cut + 2]), (kind, header, mixed[cut:])]
    draw.shuffle(pieces)

    def lives(name, files):
        database = create_database(folder / name)
        for kind, header, lines in files:
            load(database, kind, "\n".join([header, *lines]))
        found = load_fleet(database).history("belt")[0].lives
        return [getattr(found, column).tolist() for column in ("vehicle", "order", "entry", "observed", "ending")]

    at_once = lives("a.db", [(kind, *content) for kind, content in whole.items()])
    assert len(at_once[0]) > 10
    assert lives("b.db", pieces) == at_once


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("events", "vehicle,component,date,quantity\nT1,belt,2024-01-01,154200\n"),
        ("components", "component,lead_time_days\nbelt,36500\n"),
        ("components", "component,positions\nbelt,5000000000\n"),
        ("components", f"component,positions\nbelt,{';'.join(map(str, range(300)))}\n"),
    ],
    ids=range(4),
)
def test_absurd_figures_are_refused(db, kind, content):
    with pytest.raises(FleetrelError, match=r"row 2.* most"):
        load(db, kind, content)


def test_a_number_of_positions_and_the_newer_details_of_a_component(db):
    load(db, "components", "component,positions,brand,clock,inspected\ntyre,4,Acme,time,yes\n")
    with db.reading() as connection:
        (tyre,) = registers.components(connection)
    assert (tyre.positions, tyre.supplier, tyre.clock, tyre.inspected) == (
        ("1", "2", "3", "4"),
        "Acme",
        "calendar",
        True,
    )


def test_an_interval_keeps_its_unit(any_db):
    load(any_db, "intervals", "component,every,every_days\noil,15000,\nbelt,500 hours,365\nfluid,,730\n")
    stored = [(r.facts["every"], r.facts["unit"], r.facts["every_days"]) for r in live(any_db, "interval")]
    assert stored == [(15000, "km", None), (500, "hours", 365), (None, None, 730)]


def test_an_order_read_back_as_stock_invents_no_component(db):
    load(db, "components", 'component\nfront pads\nrear pads\n"hose, upper"\n')
    header = "Component,Part number,Order now (parts),Order by,Cost (USD),On hand (parts),On order (parts)\n"
    result = load(
        db, "stock", header + '"front pads, rear pads",P,9,2030-01-01,5,3,1\n"hose, upper",H,9,2030-01-01,5,2,0\n'
    )
    counts = [(r.owner, r.facts["on_hand"], r.facts["on_order"], r.facts["date"]) for r in live(db, "stock")]
    assert (result.new_components, counts) == ((), [(1, 3, 1, None), (3, 2, 0, None)])
    assert "other-kind" not in [note.code for note in result.warnings]
