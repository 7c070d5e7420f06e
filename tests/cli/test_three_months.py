"""Three months on the demo fleet, by commands alone, beside a ledger that is kept by hand."""

import csv
import math
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import pytest

from fleetrel.planning.demand import by_simulation
from fleetrel_seed_data.demo import write_demo
from tests.helpers import commands_on

TODAY = date.today()
FIRST = TODAY - timedelta(90)
BASE, HOURS = 15_000, 40
MOTOR_DAYS = 700


def read(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The demo's files, with the jobs of the last three months yet to be done. Its readings run on to today."""
    paths = write_demo(tmp_path_factory.mktemp("demo"), TODAY)
    events = [row for row in read(paths["events"]) if row["date"] < str(FIRST)]
    with paths["events"].open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(events[0]))
        writer.writeheader()
        writer.writerows(events)
    return {kind: paths[kind] for kind in ("vehicles", "components", "prices", "odometer", "events")}


class Workshop:
    """Runs the commands, and notes by part number what each of them should do to the shelves."""

    def __init__(self, cli, files):
        self.cli = cli
        self.parts = {row["component"]: row for row in read(files["components"])}
        self.on_hand, self.on_order = Counter(), Counter()
        self.fitted = {}  # the odometer of each job that was done from a card

    def count(self, day):
        for number in {part["part_number"] for part in self.parts.values()}:
            self.cli("stock count", number, 60, "--date", day)
            self.on_hand[number] = 60

    def work_through_cards(self, day):
        due = self.cli.json("due --law weibull --days 7 -o cards.html --as-of", day)
        commands = commands_on(Path("cards.html").read_text("utf-8"))
        busy = [vehicle for vehicle in due["vehicles"] if vehicle["work"]]
        assert len(commands) == len(busy) > 8
        for vehicle, command in list(zip(busy, commands, strict=True))[:8]:
            meter = round(vehicle["odometer"])
            self.cli(command.removeprefix("fleetrel ").replace("READING", str(meter)), "--date", day)
            for job in vehicle["work"]:
                part = self.parts[job["component"]]
                self.on_hand[part["part_number"]] -= float(part["quantity"])
                self.fitted[vehicle["vehicle"], job["component"], job["position"]] = meter
        return due

    def order_and_receive_half(self, day):
        order = self.cli.json("order --law weibull --policy plan --review-days 120 --place --as-of", day)
        bought = [line for line in order["lines"] if line["quantity"]]
        for line in order["lines"]:
            number = line["part_number"]
            assert (line["on_hand"], line["on_order"]) == (self.on_hand[number], self.on_order[number])
            self.on_order[number] += line["quantity"]
        number, waiting = self.on_order.most_common(1)[0]
        came = math.ceil(waiting / 2)
        slip = self.cli.json("receive", number, came - 1, "--date", day + timedelta(20))["record"]
        self.cli("amend", slip, "--quantity", came)
        self.on_hand[number] += came
        self.on_order[number] -= came
        return bought

    def check_shelves(self):
        shelves = self.cli.json("stock")["shelves"]
        held = {shelf["part_number"]: (shelf["on_hand"], shelf["on_order"]) for shelf in shelves}
        assert held == {number: (self.on_hand[number], self.on_order[number]) for number in self.on_hand}


def test_three_months(cli, files, location, shared_fits, monkeypatch):
    monkeypatch.setenv("FLEETREL_DB", location)
    monkeypatch.setattr(by_simulation, "PATHS", 5000)  # the ledger holds for any order, so a rough one will do
    cli("init")
    for kind, path in files.items():
        cli("import", kind, path)
    shop = Workshop(cli, files)
    shop.count(FIRST)
    cli(f"plan --law weibull --base {BASE} --adopt --hours-per-week {HOURS} --as-of {FIRST}")
    cli(f'schedule set "wiper motor" --every-days {MOTOR_DAYS} --model Coach --date {FIRST}')
    adopted = cli.json("schedule list --law weibull")["intervals"]

    waiting = []
    for month in range(3):
        day = FIRST + timedelta(30 * month)
        due = shop.work_through_cards(day)
        later = Counter()
        for part in (part for vehicle in due["vehicles"] for part in vehicle["catch_up"]):
            later[part["due_date"]] += part["labor_hours"]
        assert HOURS - 7 < max(later.values()) <= HOURS + 1e-6
        waiting.append(sum(later.values()))
        assert shop.order_and_receive_half(day) or month
        cli("void", cli.json("log CB-101 radiator --force --date", day + timedelta(1))["record"])
    assert waiting == sorted(waiting, reverse=True)
    shop.check_shelves()

    due = {vehicle["vehicle"]: vehicle for vehicle in cli.json("due --law weibull --days 3650")["vehicles"]}
    check_the_steps(due, adopted, shop.fitted)
    check_the_calendar(due, files, shop.fitted)

    cli("backup kept.db")
    cli("export exported")
    assert len(read(Path("exported/intervals.csv"))) == len(adopted)
    assert Counter(row["kind"] for row in read(Path("exported/movements.csv")))["delivery"] == 3
    monkeypatch.setenv("FLEETREL_DB", "restored.db")
    cli("restore kept.db")
    shop.check_shelves()
    assert cli.json("schedule list --law weibull")["intervals"] == adopted


def check_the_steps(due, adopted, fitted):
    """A part that was fitted from a card is next due at the step nearest to its interval."""
    checked = 0
    for (name, component, position), meter in fitted.items():
        vehicle = due[name]
        rows = [row for row in adopted if (row["component"], row["model"]) == (component, vehicle["model"])]
        intervals = {row["every"] for row in rows if row["order"] != 1 and row["depot"] in (None, vehicle["depot"])}
        listed = [job for job in vehicle["work"] if (job["component"], job["position"]) == (component, position)]
        if len(intervals) == 1 and listed and all(row["base"] for row in rows):
            assert listed[0]["due_at"] == BASE * round((meter + intervals.pop()) / BASE)
            checked += 1
    assert checked > 20


def check_the_calendar(due, files, fitted):
    """Each coach's wiper motor is due 700 days after the last in the log."""
    last = {}
    for row in read(files["events"]):
        if row["component"] == "wiper motor" and row["kind"] != "repair" and row["vehicle"].startswith("CO-"):
            last[row["vehicle"]] = max(last.get(row["vehicle"], ""), row["date"])
    untouched = [name for name in last if name in due and (name, "wiper motor", None) not in fitted]
    assert len(untouched) > 3
    for name in untouched:
        (job,) = (job for job in due[name]["work"] if job["component"] == "wiper motor")
        assert job["due_date"] == str(date.fromisoformat(last[name]) + timedelta(MOTOR_DAYS))
        assert (job in due[name]["overdue"]) == (job["due_date"] < str(TODAY))
