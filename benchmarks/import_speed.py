"""Importing a large synthetic fleet, against `csv.reader` into bare SQLite tables.

Each side is a whole process, start-up included. Of several runs, the fastest counts.
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.large_fleet import EVENTS, FLEETREL, READINGS, Measured, measure, write_fleet

VEHICLES = 10_000
RUNS = 3
FIVE_MILLION_ROWS = -(-5_000_000 // EVENTS)  # vehicles
GB = 1e9

_BARE = """
import csv, sqlite3, sys
with sqlite3.connect(sys.argv[1]) as database, open(sys.argv[2], newline="") as file:
    rows = csv.reader(file)
    header = next(rows)
    database.execute(f"CREATE TABLE bare ({', '.join(header)})")
    database.executemany(f"INSERT INTO bare VALUES ({', '.join('?' * len(header))})", rows)
"""


def bare(path: Path) -> Measured:
    database = path.with_name("bare.db")
    database.unlink(missing_ok=True)
    return measure([sys.executable, "-c", _BARE, database, path])


def imported(kind: str, path: Path, added: int) -> Measured:
    found = measure([*FLEETREL, "--db", path.with_name("fleet.db"), "import", kind, path, "--json"])
    if json.loads(found.output)["added"] != added:
        raise RuntimeError(f"The import of {path} did not add {added:,} rows.")
    return found


def one_run(paths: dict[str, Path], vehicles: int) -> dict[str, Measured]:
    database = paths["events"].with_name("fleet.db")
    database.unlink(missing_ok=True)
    measure([*FLEETREL, "--db", database, "init"])
    for kind in ("vehicles", "components"):
        measure([*FLEETREL, "--db", database, "import", kind, paths[kind]])
    return {
        "bare events": bare(paths["events"]),
        "events": imported("events", paths["events"], vehicles * EVENTS),
        "bare readings": bare(paths["odometer"]),
        "readings": imported("odometer", paths["odometer"], vehicles * READINGS),
        "the same events again": imported("events", paths["events"], 0),
    }


def fastest(vehicles: int, runs: int) -> dict[str, Measured]:
    with tempfile.TemporaryDirectory() as folder:
        paths = write_fleet(Path(folder), vehicles)
        every = [one_run(paths, vehicles) for _ in range(runs)]
    print(f"\n{vehicles:,} synthetic vehicles, {vehicles * EVENTS:,} events, {vehicles * READINGS:,} readings")
    best = {}
    for name in every[0]:
        wall, cpu, memory, _ = zip(*(run[name] for run in every), strict=True)
        best[name] = Measured(min(wall), min(cpu), max(memory), "")
        print(f"  {name:<22} {min(wall):6.2f} s {min(cpu):6.2f} s of CPU {max(memory) / GB:5.2f} GB", flush=True)
    return best


def together(one: Measured, other: Measured) -> Measured:
    return Measured(one.wall + other.wall, one.cpu + other.cpu, max(one.memory, other.memory), "")


def verdict(what: str, figure: float, limit: float, remark: str = "") -> bool:
    print(f"{what:<52} {figure:5.2f}, at most {limit}: {'holds' if figure <= limit else 'MISSED'} {remark}".rstrip())
    return figure <= limit


def main() -> int:
    small, large = fastest(VEHICLES // 10, RUNS), fastest(VEHICLES, RUNS)
    fastest(FIVE_MILLION_ROWS, 1)
    ours, ours_small = (together(found["events"], found["readings"]) for found in (large, small))
    print()
    held = []
    for what, slow, quick, limit in (
        ("Events, times as long as bare", large["events"], large["bare events"], 5),
        ("Events and readings, times as long as bare", ours, together(large["bare events"], large["bare readings"]), 5),
        ("Ten times the vehicles, times as long", ours, ours_small, 12),
    ):
        held.append(verdict(what, slow.wall / quick.wall, limit, f"({slow.cpu / quick.cpu:.2f} by CPU time)"))
    memory = max(found.memory for found in large.values())
    held.append(verdict("Ten times the vehicles, times the memory", ours.memory / ours_small.memory, 12))
    held.append(verdict("Memory in GB, a repeated import included", memory / GB, 2))
    return int(not all(held))


if __name__ == "__main__":
    raise SystemExit(main())
