"""How long the dashboard's pages take on the demo fleet, from the click to the page's last element.

A new page starts from an empty cache, as after a mechanic's entry, with no help from the pages before it. The time is
the server's: a browser then has to draw. The slowest tabs are listed too; only the pages decide the exit status.
For a large synthetic fleet: python -m benchmarks.dashboard_speed VEHICLES
"""

import logging
import sys
import tempfile
import time
from datetime import date
from pathlib import Path
from typing import NamedTuple

from streamlit.testing.v1 import AppTest

from benchmarks.large_fleet import write_fleet
from fleetrel.store import Database
from fleetrel.store.migrate import create_database
from fleetrel.workshop.importing import import_files
from fleetrel_dashboard import served
from fleetrel_dashboard.access import SignIn
from fleetrel_dashboard.app import PAGES
from fleetrel_dashboard.launch import SCRIPT, load_pages
from fleetrel_seed_data.demo import write_demo

NEW_SECONDS, SEEN_SECONDS = 3.0, 1.0
RUNS = 3
# The tabs that do the most work of their own, each with its page and that page's key for the open tab.
TABS = (
    ("components", "component_tab", "Laws and tests"),
    ("plan", "plan_tab", "What is due"),
    ("parts", "parts_tab", "Order list"),
    ("parts", "parts_tab", "Policies side by side"),
    ("parts", "parts_tab", "Can it be trusted?"),
    ("engineering", "engineering_tab", "System reliability"),
)


class Taken(NamedTuple):
    wall: float
    cpu: float


def visit(app: AppTest, page: str, tab: tuple[str, str] | None = None) -> Taken:
    app.switch_page(f"views/{page}.py")
    if tab:
        app.session_state[tab[0]] = tab[1]
    wall, cpu = time.perf_counter(), time.process_time()
    app.run()
    taken = Taken(time.perf_counter() - wall, time.process_time() - cpu)
    if app.exception or any("fleetrel problem" in element.proto.body for element in app.get("html")):
        raise RuntimeError(f"The page {page} did not draw.")
    return taken


def one_run(database: Database) -> dict[str, tuple[Taken, Taken]]:
    """Each page and tab when new, and when seen. A tab is opened from its page."""
    found = {}
    for page, (title, _) in PAGES.items():
        served.current = None
        app = AppTest.from_file(str(SCRIPT), default_timeout=3600).run()
        served.current = served.Site(database, SignIn())
        found[title] = visit(app, page), visit(app, page)
        for _, key, tab in (row for row in TABS if row[0] == page):
            found[f"  tab: {tab}"] = visit(app, page, (key, tab)), visit(app, page, (key, tab))
    return found


def main(vehicles: int | None = None) -> int:
    logging.disable(logging.WARNING)
    load_pages()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        database = create_database(folder / "fleet.db", synthetic=True)
        for kind, path in (write_fleet(folder, vehicles) if vehicles else write_demo(folder, date.today())).items():
            import_files(database, kind, path)
        runs = [one_run(database) for _ in range(1 if vehicles else RUNS)]
    logging.disable(logging.NOTSET)
    print(f"{vehicles:,} synthetic vehicles" if vehicles else f"The synthetic demo fleet, fastest of {RUNS} runs")
    print(f"{'Seconds (of CPU)':<30} {'new':>15} {'seen':>15}")
    missed = {"Pages": False, "Tabs": False}
    for title in runs[0]:
        new, seen = (min(run[title][visit] for run in runs) for visit in (0, 1))
        slow = not vehicles and (new.wall > NEW_SECONDS or seen.wall > SEEN_SECONDS)
        missed["Tabs" if title.startswith(" ") else "Pages"] |= slow
        print(f"{title:<30}", *(f"{one.wall:7.2f} ({one.cpu:5.2f})" for one in (new, seen)), "MISSED" * slow)
    for what in () if vehicles else missed:
        print(
            f"{what}, new in {NEW_SECONDS:g} s and seen in {SEEN_SECONDS:g} s:", "MISSED" if missed[what] else "holds"
        )
    return int(missed["Pages"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
