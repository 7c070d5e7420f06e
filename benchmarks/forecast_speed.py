"""A 12-month forecast of a large synthetic fleet from a cold start, against fetching its events with bare sqlite3.

Each side is a whole process, start-up included. Of several runs, the fastest counts.
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.large_fleet import COMPONENTS, FLEETREL, LAST_DAY, Measured, measure, write_fleet

VEHICLES = 10_000
RUNS = 3

_BARE = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).execute(f'SELECT {sys.argv[2]} FROM event').fetchall()"
_WITH_EXECUTOR = """
import os, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from concurrent import futures
from fleetrel import analysis
from fleetrel.store import open_database
with getattr(futures, sys.argv[3])(int(sys.argv[4]) or os.cpu_count()) as pool:
    analysis.forecast(open_database(sys.argv[1]), as_of=sys.argv[2], executor=pool)
"""


def fastest(vehicles: int) -> dict[str, Measured]:
    with tempfile.TemporaryDirectory() as folder:
        database = Path(folder, "fleet.db")
        measure([*FLEETREL, "--db", database, "init"])
        for kind, path in write_fleet(Path(folder), vehicles).items():
            measure([*FLEETREL, "--db", database, "import", kind, path])
        bare, pooled = [sys.executable, "-c", _BARE, database], [sys.executable, "-c", _WITH_EXECUTOR, database]
        commands = {
            "fetch": [*bare, "*"],
            "fetch, five columns": [*bare, "vehicle_id, component_id, date, odometer, kind"],
            "forecast": [*FLEETREL, "--db", database, "forecast", "--as-of", str(LAST_DAY), "--json"],
            "on one thread": [*pooled, str(LAST_DAY), "ThreadPoolExecutor", "1"],
            "a thread a core": [*pooled, str(LAST_DAY), "ThreadPoolExecutor", "0"],
            "a process a core": [*pooled, str(LAST_DAY), "ProcessPoolExecutor", "0"],
        }
        runs = [{name: measure(command) for name, command in commands.items()} for _ in range(RUNS)]
    best = {name: min((run[name] for run in runs), key=lambda found: found.wall) for name in commands}
    if sum(row["expected"] > 0 for row in json.loads(best["forecast"].output)["components"]) != COMPONENTS:
        raise RuntimeError("The forecast left out some components.")
    print(f"\n{vehicles:,} synthetic vehicles")
    for name, found in best.items():
        print(f"  {name:<22}{found.wall:6.2f} s {found.cpu:6.2f} s of CPU {found.memory / 1e9:5.2f} GB", flush=True)
    return best


def main() -> int:
    small, large = fastest(VEHICLES // 10), fastest(VEHICLES)
    ours = large["forecast"]
    figures = (
        ("Times as long as the fetch", ours.wall / large["fetch"].wall, 10),
        ("Memory in GB", ours.memory / 1e9, 2),
        ("Ten times the vehicles, times as long", ours.wall / small["forecast"].wall, 12),
        ("Ten times the vehicles, times the memory", ours.memory / small["forecast"].memory, 12),
    )
    print()
    for what, figure, limit in figures:
        print(f"{what:<52}{figure:6.2f}, at most {limit}: {'holds' if figure <= limit else 'MISSED'}")
    print(f"{'Times as long as a fetch of five columns':<52}{ours.wall / large['fetch, five columns'].wall:6.2f}")
    return int(any(figure > limit for _, figure, limit in figures))


if __name__ == "__main__":
    raise SystemExit(main())
