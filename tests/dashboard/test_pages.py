"""Every page, through Streamlit's AppTest."""

import re
import shlex
from datetime import timedelta
from pathlib import Path

import pytest
from streamlit.delta_generator import DeltaGenerator

import fleetrel
from fleetrel.common.dates import add_months
from fleetrel.store import Database
from fleetrel.store.migrate import create_database
from fleetrel.workshop.importing.files import import_files
from fleetrel_dashboard import show
from fleetrel_dashboard.links import Links
from fleetrel_dashboard.remedies import REMEDIES
from tests.dashboard.sites import DEPOT, MODEL, PAGES, PART, TODAY, VEHICLE, Visitor, day, small_fleet
from tests.fleets import Builder

pytestmark = pytest.mark.usefixtures("shared_fits")
FILE_TAB = ("engineering_tab", "Study a file")


def axes(specification):
    """The titles of a chart's axes, from all its layers."""
    found = {"x": set(), "y": set()}
    for layer in specification.get("layer", ()):
        for side, titles in axes(layer).items():
            found[side] |= titles
    for side in found.keys() & specification.get("encoding", {}).keys():
        found[side].add(specification["encoding"][side].get("title"))
    return found


def year(events, back=0):
    return [e for e in events if add_months(TODAY, -12 * (back + 1)) < e["date"] <= add_months(TODAY, -12 * back)]


def test_every_page_and_tab_draws_with_titled_axes_and_no_markup_from_names(fleet):
    visitor, before, seen, charts = Visitor(fleet), fleet.path.read_bytes(), [], set()
    for place in visitor.everywhere():
        seen.append(place)
        assert not visitor.problems, place
        outside_commands = re.sub(r"fleetrel [^|\n]*", "", visitor.text)
        assert not re.findall(r".{0,80} \(?--[a-z].*", outside_commands), place
        assert "<b>" not in visitor.html and "<i>" not in visitor.html, place
        app = visitor.app
        markdown = [e.value for e in (*app.markdown, *app.caption, *app.title, *app.subheader)]
        markdown += [e.label for e in (*app.tabs, *app.selectbox, *app.number_input, *app.metric)]
        assert not [text for text in markdown for name in (PART, MODEL, DEPOT, VEHICLE) if name in text], place
        for title, specification in visitor.charts.items():
            charts.add(title.partition(":")[0])
            assert all(titles and all(titles) for titles in axes(specification).values()), title
    assert len(seen) == 28
    assert charts >= {
        *("Cost by component", "Breakdowns by month", "Reliability", "Hazard", "Cost by age of replacement"),
        *("By vehicle model", "By life number", "Odometer and jobs", "Preventive steps", "Demand", "Measured wear"),
        *(
            "How far past forecasts missed",
            "Economic life",
            "What to improve",
            "Largest savings",
            "Full cost by policy",
        ),
    }
    assert fleet.path.read_bytes() == before


def test_the_overview_counts_the_last_twelve_months_on_either_engine(any_db):
    events = small_fleet(any_db)
    now, before = year(events), year(events, 1)
    change, days = len(now) / len(before) - 1, (TODAY - add_months(TODAY, -12)).days
    moved = f"{'▲' if change > 0 else '▼'} {abs(change):.0%} on" if change else "The same as"
    text = Visitor(any_db).text
    assert f"Breakdowns, last 12 months|{len(now)}|{moved} the year before" in text
    assert f"Cost per km, last 12 months|{sum(e['cost'] for e in now) / (12 * days * 200):.3g} USD" in text
    assert f"Availability, last 12 months|{1 - 6 * len(now) / (12 * days * 24):.2%}" in text
    assert f"Action 1|Replace {PART} before failure on every vehicle: every" in text
    assert "Action 2" not in text
    assert "This month, in the workshop" in text


def test_the_pages_say_what_the_commands_say(fleet, cli):
    visitor = Visitor(fleet)
    for page, tab, words in (
        ("components", None, f"fit {shlex.quote(PART)}"),
        ("plan", None, "plan"),
        ("plan", "What is due", "due"),
        ("parts", None, "forecast"),
        ("parts", "Order list", "order"),
        ("parts", "Can it be trusted?", "backtest"),
        ("engineering", "System reliability", "system"),
        ("quality", None, "check"),
    ):
        assert cli.json(words)["verdict"] in visitor.open(page, tab).text, words


def test_filters_last_across_pages(fleet, events):
    as_of = add_months(TODAY, -12)
    visitor = Visitor(fleet).set("Model", "Van").set("Depot", "North").set("As of", as_of)
    for page in [*PAGES, "overview"]:
        assert f"5 of 12 vehicles, as of {as_of}." in visitor.open(page).text, page
    vans = [e for e in year(events, 1) if e["vehicle"] in ("V7", "V8", "V9", "V10", "V11")]
    assert f"Breakdowns, last 12 months|{len(vans)}|" in visitor.text


def test_a_vehicle_that_the_filter_leaves_out_gives_way_to_another(fleet):
    visitor = Visitor(fleet).open("vehicles").set("Vehicle", VEHICLE)
    assert "Odometer now|300,000 km" in visitor.text
    assert "Reading set aside" in str(visitor.charts[f"Odometer and jobs: {VEHICLE}"])
    assert VEHICLE not in visitor.set("Model", "Van").text
    assert "Van · North" in visitor.text


def test_the_plan_follows_the_visitors_terms_on_every_page(fleet, cli):
    visitor = Visitor(fleet).open("plan").set("Base interval", 21_000.0).set("Cost of a workshop visit", 50.0)
    planned = cli.json("plan --base 21000 --visit-cost 50")
    assert planned["verdict"] in visitor.text
    assert planned["verdict"] != cli.json("plan")["verdict"]
    assert "every 42,000 km" in visitor.open("overview").text
    assert planned["verdict"] in visitor.open("plan").text


def test_an_adopted_visit_cost_holds_until_the_visitor_gives_another(fleet, cli):
    cli("plan --visit-cost 150 --adopt")
    adopted, free = cli.json("plan")["verdict"], cli.json("plan --visit-cost 0")["verdict"]
    assert adopted != free
    visitor = Visitor(fleet).open("plan")
    assert adopted in visitor.text
    assert free in visitor.set("Cost of a workshop visit", 0.0).text


def test_an_absurd_base_interval_is_explained_and_can_be_taken_back(fleet):
    visitor = Visitor(fleet).open("plan").set("Base interval", 15.0)
    assert "15 km" in visitor.text and "Change the base interval on the Maintenance plan page." in visitor.text
    assert "Breakdowns, last 12 months" in visitor.open("overview").text
    assert not visitor.open("plan").set("Base interval", None).problems


def test_horizon_policy_and_service_level_reach_the_forecast(fleet, cli):
    visitor = Visitor(fleet).open("parts").set("Horizon", 24).set("Policy", "plan").set("Service level", 0.99)
    assert cli.json("forecast --months 24 --policy plan")["verdict"] in visitor.text
    assert "99% chance of not running out" in visitor.open("parts", "Order list").text
    text = visitor.open("parts", "Policies side by side").text
    assert all(f"{policy}|" in text for policy in ("Present practice", "Run to failure", "Follow the plan"))


def test_engineering_answers(fleet, cli):
    visitor = Visitor(fleet).open("engineering")
    assert "160,000 km" in visitor.text
    visitor.open("engineering", "Economic life").set("Price", 9000.0, ("engineering_tab", "Economic life"))
    assert cli.json("overhaul --price 9000")["verdict"] in visitor.text
    tab = ("engineering_tab", "System reliability")
    visitor.open("engineering", tab[1]).set("Vehicle", "V1", tab).set("Trip", 3000.0, tab)
    assert cli.json("system --vehicle V1 --at 3000")["verdict"] in visitor.text


def upload(visitor, name, content):
    visitor.open("engineering", FILE_TAB[1])
    visitor.app.file_uploader[0].set_value((name, content, "text/csv"))
    visitor.app.session_state[FILE_TAB[0]] = FILE_TAB[1]
    return visitor.run()


def test_an_uploaded_file_is_studied_with_no_fleet(db):
    content = f"component,life,failed\n{PART},100,1\n{PART},300,1\n{PART},200,0\nhose,900,1\nhose,700,1\n"
    visitor = upload(Visitor(db), f"{MODEL}.csv", content.encode())
    assert f"{MODEL}.csv: 5 lives with 4 failures" in visitor.text
    visitor.set("Component", PART, FILE_TAB).set("Law", "exponential", FILE_TAB).set("Unit", "hours", FILE_TAB)
    assert f"{PART}: 3 lives with 2 failures" in visitor.text
    assert "300 hours" in visitor.text  # 600 hours over two failures
    assert axes(visitor.charts["Reliability"])["x"] == {"Age of the part (hours)"}


@pytest.mark.parametrize(
    ("content", "said"), [(b"life\n100\n12O\n", "row 3"), (b"", "is empty"), (b"%PDF-1.7", "is not a table")]
)
def test_a_bad_upload_is_named_as_the_visitor_named_it(db, content, said):
    (problem,) = upload(Visitor(db), "lives.csv", content).problems
    assert problem.startswith("lives.csv") and said in problem
    assert "upload" not in problem


def test_the_command_on_data_quality_mends_its_finding_from_any_folder(fleet, cli, tmp_path, monkeypatch):
    visitor = Visitor(fleet).open("quality").set("Kind of finding", "set_aside")
    assert "1 reading set aside" in visitor.text and "1,500,000 km" in visitor.text
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    cli(visitor.app.code[0].value.removeprefix("fleetrel "))
    assert "1,500,000 km" not in visitor.run().text


def test_long_work_shows_how_far_it_has_come(fleet, monkeypatch):
    visitor, drawn, draw = Visitor(fleet).open("parts"), [], DeltaGenerator.progress
    monkeypatch.setattr(show, "PROGRESS_SECONDS", 0)
    monkeypatch.setattr(DeltaGenerator, "progress", lambda place, *bar: drawn.append(bar) or draw(place, *bar))
    visitor.open("parts", "Can it be trusted?")
    assert (1 / 3, "Past dates: 1 of 3 · Components forecast: 1 of 2") in drawn
    assert not visitor.app.get("progress")


def test_every_reworded_note_is_still_one_of_the_librarys():
    source = "".join(path.read_text("utf-8") for path in Path(fleetrel.__file__).parent.rglob("*.py"))
    assert [code for code in REMEDIES if f'"{code}"' not in source] == []


def test_a_page_words_a_remedy_its_own_way(fleet):
    visitor = Visitor(fleet).set("As of", TODAY + timedelta(60))
    assert "Import the newer records, or set As of to that date." in visitor.text
    assert "--as-of" not in visitor.text


def test_the_week_the_schedule_the_orders_and_the_words(fleet, cli):
    cli("schedule set bulb --every 1000")
    cli("stock buy bulb 6")
    cli("job V1 'bulb, zorbulator'")
    visitor = Visitor(fleet)
    assert "Of 1 job in words, 1 names a part that was fitted" in visitor.text
    assert cli.json("due --days 7")["verdict"] in visitor.open("week").text
    assert "Open orders" in visitor.text and "|6|6|" in visitor.text
    assert "|1,000|km|" in visitor.open("plan", "In force").text
    assert "The schedule against the plan" in visitor.text
    assert "zorbulator|" in visitor.open("quality", "Words").text


def test_names_in_a_column_lead_to_their_pages():
    known = {"component": frozenset({"nuts, bolts", "tyre"}), "vehicle": frozenset({"1"})}
    links = Links(known, {"depot": "A & B"})
    tyre = "/components?component=tyre&depot=A%20%26%20B"
    assert links.of_column(["tyre (2), horn", "nuts, bolts", "Total"]) == [
        [("tyre (2)", tyre), (", ", None), ("horn", None)],
        [("nuts, bolts", "/components?component=nuts%2C%20bolts&depot=A%20%26%20B")],
        [("Total", None)],
    ]
    # Positions that happen to bear a vehicle's name.
    assert links.of_column(["1", "2", "3"]) == [[("1", None)], [("2", None)], [("3", None)]]


def test_a_logged_failure_appears(fleet, events, cli):
    visitor = Visitor(fleet)
    cli("log V3 bulb --odometer 300000")
    assert f"Breakdowns, last 12 months|{len(year(events)) + 1}|" in visitor.run().text


def test_an_empty_database_says_how_to_fill_it(db):
    visitor = Visitor(db)
    for place in visitor.everywhere():
        assert ("Give a bare list" if "file" in place else "The database is empty") in visitor.text, place


def test_a_filter_that_matches_nothing_says_so(fleet):
    visitor = Visitor(fleet).set("Model", "Van").set("Depot", DEPOT)
    for page in PAGES:
        assert "No vehicle of that model is at that depot" in visitor.open(page).text
    visitor.set("Depot", None).set("As of", day(0) - timedelta(1))
    for page in PAGES.keys() - {"quality"}:
        assert "The chosen vehicles have no records up to" in visitor.open(page).text
    assert not visitor.open("quality").problems


def test_a_database_that_goes_away_is_reported_and_picked_up_again(fleet):
    visitor, content = Visitor(fleet), fleet.path.read_bytes()
    fleet.path.write_bytes(b"not a database" * 100)
    assert "fleetrel.db" in visitor.run().problems[0]
    fleet.path.write_bytes(content)
    assert "Breakdowns, last 12 months" in visitor.run().text


SPARSE = {
    "one failure": lambda b: b.readings("A", (day(0), 0), (day(900), 9e4)).event("A", "pump", day(500), 5e4),
    "readings only": lambda b: b.readings("A", (day(0), 0), (day(900), 9e4)),
    "no failure": lambda b: b.readings("A", (day(0), 0)).event("A", "pump", day(500), 5e4, "preventive"),
    "no dates": lambda b: b.event("A", "pump", None, 5e4).event("A", "pump", None, 9e4),
    "no odometers": lambda b: b.event("A", "pump", day(100)).event("A", "pump", day(900)),
    "all retired": lambda b: b.vehicle("A", retired=day(600)).event("A", "pump", day(500), 5e4),
    "mixed meters": lambda b: (
        b.vehicle("A", "Digger", "hours")
        .vehicle("B", "Bus", "mi")
        .event("A", "pump", day(100), 500)
        .event("A", "pump", day(900), 4500)
        .event("B", "pump", day(200), 2e4)
        .event("B", "pump", day(900), 9e4)
    ),
}


@pytest.mark.parametrize("case", SPARSE)
def test_sparse_records_get_words_and_no_fault(db, case):
    SPARSE[case](Builder(db))
    visitor = Visitor(db)
    for place in visitor.everywhere():
        assert not visitor.problems, place
        words = visitor.text.replace("None of", "").replace("|", " ").replace(".", " ").split()
        assert not {"None", "nan", "inf"} & set(words), (place, visitor.text)
    assert "Not known|Needs the jobs' costs" in visitor.open("overview").text


def test_the_madison_buses_ask_for_their_missing_costs(field, tmp_path):
    database = create_database(tmp_path / "madison.db", unit="mi")
    for kind in ("vehicles", "odometer", "events"):
        import_files(database, kind, field / "madison-buses" / f"{kind}.csv")
    visitor = Visitor(database)
    assert "Enter what a failure and a planned replacement cost for engine" in visitor.text
    assert "No stock has been counted" in visitor.text
    assert "Breakdowns, last 12 months|1|" in visitor.open("vehicles").text
    assert "--failure-cost" in visitor.open("quality").app.code[0].value
    assert "290 lives with 124 failures" in visitor.open("components").text
    assert "There is no cost curve for engine" in visitor.text
    assert not [place for place in visitor.everywhere() if visitor.problems]


def test_every_page_of_the_demo_fleet(demo):
    visitor = Visitor(Database(demo.folder / "demo.db"))
    assert "Action 3" in visitor.text and "Not known|" not in visitor.text
    for page in PAGES:
        assert "This is a synthetic fleet" in visitor.open(page).text
        assert not visitor.problems, page
        assert visitor.charts or page in ("week", "quality")
