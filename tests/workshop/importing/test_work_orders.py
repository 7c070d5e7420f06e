"""Logs of work orders: their words, their lines and their layouts. The rows are synthetic."""

from datetime import date
from pathlib import Path

import openpyxl
import pytest

from fleetrel import FleetrelError
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.ingest.layout.rules import Rules
from fleetrel.workshop.importing.files import import_files, kind_of, survey
from fleetrel.workshop.undo import list_imports, undo_import
from tests.workshop.importing.test_files import load as load_text
from tests.workshop.importing.vans import CHANGES, LIVES, VISITS, codes, lives, load, pad_changes, stored, write

VISIT, EARLIER = "{van}|{day}|{km}", "{van}|{early}|{early_km}"
PLACE = "Vehicle|Date|Odometer"
# Each must give the same lives of brake pads as the first.
SAME_LIVES = {
    "a list of parts": (f"{PLACE}|Part|Cost", f"{VISIT}|Brake pads|200"),
    "free text": (f"{PLACE}|Description", f"{VISIT}|OIL CHG, R&R BRK PADS; NEW WIPERS", f"{EARLIER}|check brake pads"),
    "work against complaint": (
        f"{PLACE}|Complaint|Work Done",
        f"{VISIT}|noise|brake pads worn - changed",
        f"{EARLIER}|replace brake pads|adjusted brakes",
    ),
    "REPAIR beside PM": (f"{PLACE}|Part|Job Type", f"{VISIT}|Brake pads|REPAIR", f"{EARLIER}|Wiper blade|PM"),
    "part and labour lines": (
        f"Work Order|{PLACE}|Part|Line|Cost",
        f"{{order}}|{VISIT}|Brake pads|PART|80",
        f"{{order}}|{VISIT}|Brake pads|LABOR|120",
    ),
    "inspections": (f"{PLACE}|Part|Action", f"{EARLIER}|Brake pads|Inspected", f"{VISIT}|Brake pads|Replaced"),
    "inspections as a type": (
        f"{PLACE}|Part|Type",
        f"{EARLIER}|Brake pads|Inspection",
        f"{VISIT}|Brake pads|Breakdown",
    ),
    "cancelled and open orders": (
        f"{PLACE}|Part|Status",
        f"{VISIT}|Brake pads|Done",
        f"{EARLIER}|Brake pads|Cancelled",
        f"{EARLIER}|Brake pads|Open",
    ),
    "an odd header for the odometer": ("Date|Vehicle|Part|SERVICE KM", "{day}|{van}|Brake pads|{km}"),
    "zeros for odometers": (f"{PLACE}|Part", f"{VISIT}|Brake pads", "{van}|{early}|0|Bulb", "{van}|{early}|0|Fuse"),
    "blank cells under an order": (f"{PLACE}|Part", f"{VISIT}|Bulb", "|||Brake pads"),
    "a returned part": (
        f"WO|{PLACE}|Part|Qty",
        f"{{order}}|{VISIT}|Brake pads|1",
        f"9{{order}}|{EARLIER}|Brake pads|1",
        f"9{{order}}|{EARLIER}|Brake pads|-1",
        f"8{{order}}|{EARLIER}|Brake pads|0",
    ),
    "a returned part in words": (
        f"WO|{PLACE}|Description|Qty",
        f"{{order}}|{VISIT}|Brake pads|1",
        f"9{{order}}|{EARLIER}|Brake pads|1",
        f"9{{order}}|{EARLIER}|Brake pads|-1",
    ),
    "one text on every cost line": (
        f"WO|{PLACE}|Description|Cost",
        f"{{order}}|{VISIT}|replace brake pads|80",
        f"{{order}}|{VISIT}|replace brake pads|120",
    ),
}


@pytest.mark.parametrize("layout", SAME_LIVES)
def test_every_layout_gives_the_same_lives(db, layout):
    load(db, *SAME_LIVES[layout])
    assert (pad_changes(db), lives(db)) == (VISITS, LIVES)


def test_a_job_is_stored_as_written_and_undo_takes_it_back(any_db):
    text = "1. RPL 2PCS WIPER\n2. CHK LIGHTS" + "\n3. ROAD TEST" * 40
    result = load(any_db, f"WO No|{PLACE}|Job Description|Total", f"{{order}}|{VISIT}|{text}|35", f"|{EARLIER}|wash|5")
    assert (result.added, result.jobs, result.events, result.new_components) == (40, 40, 20, ("wiper blades",))
    first = stored(any_db, "job")[0]
    assert (first["text"], first["work_order"], first["cost"], first["odometer"]) == (text, "7000", 35, 30_000)
    snapshot = load_fleet(any_db).snapshot
    assert (snapshot.jobs.cost.sum(), snapshot.events.job_number[:5].tolist()) == (800, [1, 3, 5, 7, 9])
    undo_import(any_db, 1)
    assert (stored(any_db, "job") + stored(any_db, "event"), import_files(any_db, "events", "log.csv").jobs) == ([], 40)


def test_part_and_labour_lines_are_one_job_and_one_event(db):
    assert load(db, *SAME_LIVES["part and labour lines"]).added == 40
    for table in ("job", "event"):
        costs = [(record["parts_cost"], record["labor_cost"], record["cost"]) for record in stored(db, table)]
        assert costs == [(80, 120, 200)] * 20


@pytest.mark.parametrize(
    ("columns", "pads", "clutch", "costs"),
    [
        ("Line Amount|Total Cost", "80|900", "820|900", {80, 820}),
        ("Cost", "900", "900", {None}),
        ("Total", "900", "", {None}),
        ("Cost", "80", "820", {80, 820}),
        ("Qty|Unit Price", "2|40", "1|820", {80, 820}),
    ],
)
def test_an_orders_total_counts_once(db, columns, pads, clutch, costs):
    lines = (f"{{order}}|{VISIT}|Brake pads|{pads}", f"{{order}}|{VISIT}|Clutch|{clutch}")
    load(db, f"Work Order|{PLACE}|Part|{columns}", *lines)
    assert load_fleet(db).snapshot.jobs.cost.tolist() == [900] * 20
    assert {event["cost"] or event["parts_cost"] for event in stored(db, "event")} == costs


def test_two_like_parts_at_one_price_are_no_repeated_total(db):
    lines = (f"{{order}}|{VISIT}|Tyre|{side}|100" for side in ("LF", "RF"))
    load(db, f"Work Order|{PLACE}|Part|Position|Cost", *lines)
    assert [job["cost"] for job in stored(db, "job")] == [200] * 20


def test_a_partial_return_leaves_the_rest_and_a_stray_one_only_its_cost(db):
    rows = "1,V1,2024-01-10,Tyre,4,400\n1,V1,2024-01-12,Tyre,-1,-100\n2,V1,2024-09-01,Pump,-1,-50\n"
    result = load_text(db, "events", "WO,Vehicle,Date,Part,Qty,Cost\n" + rows)
    assert [(event["quantity"], event["cost"]) for event in stored(db, "event")] == [(3, 300)]
    assert ([job["cost"] for job in stored(db, "job")], "unmatched-return" in codes(result)) == ([300, -50], True)


def test_an_order_number_that_comes_again_next_year_is_another_job(db):
    rows = "1,V1,2023-01-10,new battery\n1,V1,2024-01-10,new battery\n"
    assert load_text(db, "events", "WO,Vehicle,Date,Description\n" + rows).events == 2


@pytest.mark.parametrize(
    ("header", "other", "kind"), [("kind", "pm", "repair"), ("Type", "failure", "repair"), ("Type", "PM", "failure")]
)
def test_what_repair_means(db, header, other, kind):
    load_text(db, "events", f"Vehicle,Date,Part,{header}\nV1,2024-01-10,belt,Repair\nV1,2024-02-10,belt,{other}\n")
    assert stored(db, "event")[0]["kind"] == kind


def test_codes_are_shown_with_their_meanings_and_a_profile_translates_them(db, cli):
    write(f"{PLACE}|Part|Job Type|Action|Status", f"{VISIT}|Brake pads|PM|Changed|3", f"{EARLIER}|Brake pads|CM|Zz|9")
    ran = cli("import events log.csv --dry-run")
    for shown in ("PM = preventive", "CM = failure", "Changed = replace", "Zz = ?", "3 = ?"):
        assert shown in ran.out
    assert ('the action is "Zz"' in ran.err, '"3" and "9" were counted as done' in ran.err) == (True, True)
    rules = Rules(values={"status": {"3": "cancelled"}, "action": {"zz": "replace"}})
    result = import_files(db, "events", "log.csv", rules)
    assert (result.files[0].filtered, {event["kind"] for event in stored(db, "event")}) == (20, {"failure"})


def test_a_workshop_that_never_closes_its_orders_keeps_them(db):
    result = load(db, f"{PLACE}|Description|Stage", f"{VISIT}|new brake pads|New", f"{EARLIER}|wash|New")
    assert (pad_changes(db), "open-orders" in codes(result)) == (VISITS, True)


def test_rows_whose_part_a_profile_filters_out_keep_their_mileage_and_cost_once(db):
    header, rows = (
        f"{PLACE}|Description|Depot|Cost",
        (f"{EARLIER}|belt|N|30", f"{VISIT}|pump|N|70", "X|{day}|5|pump|S|9"),
    )
    for part in ("belt", "pump"):
        rules = Rules(set={"component": part}, keep={"Description": [f"*{part}*"], "Depot": ["N"]})
        result = load(db, header, *rows, rules=rules)
        assert (result.added, result.files[0].filtered) == (20, 40)
        fleet = load_fleet(db)
        assert (len(fleet.snapshot.vehicles), fleet.snapshot.jobs.cost.sum()) == (4, 2000)
        assert fleet.times.end.tolist() == [change.km for change in CHANGES[4::5]]
    assert fleet.snapshot.events.job_number.all()


def test_a_bad_row_that_a_profile_filters_out_stops_nothing(db):
    rules = Rules(keep={"Part": ["belt"]})
    result = load_text(db, "events", "Vehicle,Date,Part\nV1,2024-01-10,belt\nV1,soon,pump\n", rules=rules)
    assert (result.added, result.rejected, result.files[0].filtered) == (1, 0, 1)


def test_events_that_were_stored_from_fewer_columns_are_not_added_again(db):
    write("WO|Vehicle|Date|SERVICE KM|Part|Job Class|Brand", f"{{order}}|{VISIT}|Brake pads|PM|Acme")
    import_files(db, "events", "log.csv", Rules(columns={"supplier": "", "odometer": "", "kind": ""}))
    again = import_files(db, "events", "log.csv")
    assert (again.added, again.jobs, again.duplicates, codes(again)) == (0, 0, 20, ["stored-with-less"])


def test_a_line_added_to_a_stored_order_brings_only_its_own_cost(db):
    header, pads = f"WO|{PLACE}|Part|Cost", f"{{order}}|{VISIT}|Brake pads|200"
    load(db, header, pads)
    import_files(db, "events", write(header, pads, f"{{order}}|{VISIT}|Disc|50"))
    assert (load_fleet(db).snapshot.jobs.cost.sum(), len(stored(db, "event"))) == (5000, 40)


def test_spellings_of_a_position_are_one_position(db):
    rows = "".join(
        f"V1,{40_000 * turn},Tyre,{side}\n" for turn, side in enumerate(("LF", "FL", "L/F", "Left Front"), 1)
    )
    result = load_text(db, "events", "Vehicle,Odometer,Part,Position\n" + rows)
    assert (lives(db, "Tyre"), "lookalike-name" in codes(result)) == ([40_000] * 3, False)


def test_a_first_zero_makes_no_new_van(db):
    rows = "V1,2022-01-10,0,Battery\nV1,2022-06-10,151000,Clutch\nV1,2022-12-10,159000,Battery\n"
    load_text(db, "events", "Vehicle,Date,Odometer,Part\n" + rows)
    assert (lives(db, "Clutch"), max(lives(db, "Battery"), default=0) < 50_000) == ([], True)


def test_tyres_that_are_fitted_again_use_no_part(db):
    load(db, f"{PLACE}|Part|Note", f"{VISIT}|Winter tyres|put on, same set", f"{EARLIER}|Summer tyres|new set")
    assert [event["component"] for event in stored(db, "event")] == ["Summer tyres"] * 20


def test_a_word_in_the_odometer_is_a_missing_reading(db):
    result = load_text(
        db, "events", "vehicle,date,odometer,component\nV1,2024-01-10,900,belt\nV1,2024-06-10,BROKEN,belt\n"
    )
    assert ([event["odometer"] for event in stored(db, "event")], codes(result)[0]) == ([900, None], "no-reading")


def test_sentences_taken_as_components_get_the_remedy(db):
    header, row = f"{PLACE}|Part", f"{VISIT}|to replace 2 pcs wiper blade and adjust brakes"
    (note,) = [note for note in load(db, header, row, dry_run=False).warnings if note.code == "component-sentences"]
    assert "--column text=Part" in note.remedy
    undo_import(db, 1)
    assert "wiper blades" in load(db, header, row, rules=Rules(columns={"text": "Part"})).new_components
    with pytest.raises(FleetrelError, match="`column=text=Part`") as refusal:
        load(db, header, row + " and wash" * 30)
    assert "--skip-bad" not in refusal.value.message


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ("Vehicle|Date|Part|Last Odometer", "{van}|{day}|belt|{km}", "Last Odometer"),
        ("Vehicle|Odometer|Part|Target", "{van}|{km}|belt|{day}", "Target"),
    ],
)
def test_a_date_or_an_odometer_is_never_dropped_quietly(db, cli, header, row, column):
    ran = cli("import events", write(header, row))
    assert f'column "{column}" may be the' in ran.out.splitlines()[1]
    assert ran.err.startswith("Note: WARNING")


def test_a_long_log_in_words_is_not_held_up_by_a_stray_row(db):
    rows = [f"V{number % 7},2024-01-{number % 28 + 1:02},job {number}\n" for number in range(250)]
    content = "Vehicle,Date,Description\n" + "".join(rows) + "Nil,2024-01-01,Nil\nV1,soon,wash\n"
    result = load_text(db, "events", content)
    assert (result.added, result.rejected, result.files[0].filtered, len(result.new_vehicles)) == (250, 1, 1, 7)
    assert "soon" in Path(result.files[0].rejects_file).read_text("utf-8-sig")
    with pytest.raises(FleetrelError, match="`skip_bad`"):
        load_text(db, "events", content + "V1,later,wash\n")


def test_skipping_rows_is_not_advised_for_a_fault_of_the_column(db):
    with pytest.raises(FleetrelError, match='"Date" are bad that the whole column') as refusal:
        load(db, f"{PLACE}|Part", f"{VISIT}|belt", f"{VISIT}|pump", "{van}|week {order}|{km}|hose")
    assert "--skip-bad" not in refusal.value.message


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("log.xlsx")
    return "log.xlsx"


@pytest.mark.parametrize(
    ("name", "title"), [("{}", "Workshop log"), ("Sheet{}", "{} - panel van"), ("Van no. {}", "Vehicle: {}, diesel")]
)
def test_a_sheet_for_each_vehicle_is_one_import(db, name, title):
    sheets = {"Read me": [["Ask the foreman"]], "Parts": [["Part", "Price", "Supplier"], ["belt", 5, "Shop"]]}
    for van in ("V1", "V2", "V3", "V4"):
        orders = [[change.km, change.day, "new brake pads"] for change in CHANGES if change.van == van]
        sheets[name.format(van)] = [[title.format(van)], [], ["Mileage", "Open Date", "Job Description"], *orders]
    result = import_files(db, kind_of(workbook(sheets)), "log.xlsx")
    assert (pad_changes(db), [past.added for past in list_imports(db).imports]) == (VISITS, [20])
    assert [note.subject for note in result.warnings] == ["log.xlsx [Read me]", "log.xlsx [Parts]"]


@pytest.mark.parametrize("names", [("2023", "2024"), ("Jan", "Feb"), ("Sheet1", "Sheet2"), ("Repairs",)])
def test_a_sheets_name_that_is_no_vehicle_is_not_taken_for_one(db, names):
    path = workbook({name: [["Date", "Description"], [date(2024, 1, 5), "new battery"]] for name in names})
    with pytest.raises(FleetrelError, match="`set=vehicle="):
        import_files(db, "events", path)


def test_a_name_stands_for_its_group_but_a_forgotten_one_is_refused(db):
    rows = "V1,belt,2024-01-10\n,pump,2024-02-10\n,hose,2024-03-10\nV2,belt,2024-01-10\n,pump,2024-04-10\n"
    with pytest.raises(FleetrelError, match="Fill in the vehicle"):
        load_text(db, "events", "vehicle,component,date\n" + rows + "V1,fan,2024-05-10\n")
    load_text(db, "events", "vehicle,component,date\n" + rows)
    assert [event["vehicle"] for event in stored(db, "event")] == ["V1", "V1", "V1", "V2", "V2"]


def test_wide_tables_give_a_record_for_each_filled_cell(db):
    Path("parts.csv").write_text("Vehicle,water pump,alternator\nT1,51200,77450\nT2,101200,\n")
    Path("months.csv").write_text("Vehicle,Depot,Jan 2023,Feb 2023\nT1,N,51200,54310\nT2,N,,101900\n")
    for path in ("parts.csv", "months.csv"):
        assert codes(import_files(db, kind_of(path), path))[0] == "wide-table"
    events = [(event["vehicle"], event["component"], event["odometer"]) for event in stored(db, "event")]
    assert events == [("T1", "water pump", 51200), ("T1", "alternator", 77450), ("T2", "water pump", 101200)]
    readings = [(reading["date"].month, reading["odometer"]) for reading in stored(db, "reading")]
    assert readings == [(1, 51200), (2, 54310), (2, 101900)]


def test_names_that_differ_in_punctuation_are_joined_on_request(db):
    rows = "".join(
        f"{name},2024-01-{day + 10},wash\n" for day, name in enumerate(("T-12", "t 12", "T12", "1-12", "11-2"))
    )
    result = load_text(db, "events", "Vehicle,Date,Description\n" + rows, join_vehicles=True)
    assert (result.new_vehicles, codes(result)) == (("T-12", "1-12", "11-2"), ["joined-vehicles"])
    assert import_files(db, "events", "f.csv").added == 0


@pytest.mark.parametrize(
    ("header", "unit", "currency"),
    [("Odometer (mi)|Cost (EUR)", "mi", "EUR"), ("Engine hours|Cost", "hours", None), ("Bay|Cost", "days", None)],
)
def test_a_survey_tells_the_unit_and_the_currency(header, unit, currency):
    found = survey(write(f"Vehicle|Date|Description|{header}", "{van}|{day}|wash|12|5"))
    assert (found.kind, found.unit, found.currency) == ("events", unit, currency)
