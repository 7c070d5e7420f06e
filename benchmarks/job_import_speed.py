"""Importing work orders in free text, against the same rows with a column of components.

The texts are synthetic: one to five pieces of work in several styles, with sizes, brands, counts, remarks and slips
of the finger, so that most jobs' texts are unlike any other. Each side is a whole process, start-up included. Of
several runs, the fastest counts.
"""

import csv
import json
import random
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.import_speed import GB, verdict
from benchmarks.large_fleet import FLEETREL, Measured, measure
from fleetrel.ingest.basics.column_specs import spellings

JOBS = 200_000
VEHICLES = 2_000
RUNS = 3

_PARTS = spellings(
    "engine oil, oil filter, air filter, fuel filter, tyre, brake pads, wiper blade, battery, head lamp bulb, "
    "brake disc, cabin filter, fan belt, coolant, shock absorber, wheel bearing, clutch, alternator, starter motor, "
    "water pump, radiator hose, tie rod end, ball joint, spark plug, thermostat, mirror, leaf spring, brake chamber, "
    "egr valve, injector, turbocharger, radiator, engine mount, horn, mud flap, propeller shaft, steering pump"
)
_STYLES = (
    "replace {side}{part}",
    "TO RPL {count}PCS {side}{part}",
    "{side}{part} worn - changed",
    "R&R {side}{part}",
    "new {brand} {part}",
    "{count} x {side}{part}",
    "{part} failed, fitted new",
)
_OTHER_WORK = (
    "check {side}{part}",
    "adjust brakes",
    "road test ok",
    "wash and grease",
    "{part} leaking, advise replacement next service",
    "top up coolant",
)
_REMARKS = ("inv {number}", "driver waited {count} hrs", "ref PO-{number}", "next service at {number} km")
_SIDES = ("", "", "", "front ", "rear ", "LH ", "RH ", "LF ", "RR ")
_BRANDS = ("Bosch", "Valeo", "Mann", "Denso", "genuine", "recon")


def job_text(draw: random.Random) -> tuple[str, str]:
    """A text, and the first part that it fits."""
    parts = draw.choices(_PARTS, [1 / place for place in range(1, len(_PARTS) + 1)], k=draw.choice((1, 1, 1, 2, 2, 3)))
    styles = [(draw.choice(_STYLES), part) for part in parts]
    styles += [(draw.choice(_OTHER_WORK), draw.choice(_PARTS)) for _ in range(draw.choice((0, 0, 1, 2)))]
    if draw.random() < 0.2:
        styles.append((draw.choice(_REMARKS), ""))
    pieces = []
    for style, part in styles:
        if part and draw.random() < 0.03:
            slip = draw.randrange(1, len(part))
            part = part[:slip] + part[slip + 1 :]
        numbers = {"count": draw.randint(1, 4), "number": draw.randrange(10_000, 900_000)}
        pieces.append(style.format(part=part, side=draw.choice(_SIDES), brand=draw.choice(_BRANDS), **numbers))
    if draw.random() < 0.3:
        text = "\n".join(f"{number}. {piece}" for number, piece in enumerate(pieces, 1))
    else:
        text = draw.choice((", ", "; ", " / ")).join(pieces)
    return text.upper() if draw.random() < 0.5 else text, parts[0]


def write_logs(folder: Path, jobs: int = JOBS) -> dict[str, Path]:
    """The same orders twice: with their text in a Description, and with a Part beside that description."""
    draw = random.Random(0)
    paths = {"free text": folder / "text.csv", "component column": folder / "parts.csv"}
    with paths["free text"].open("w", newline="") as worded, paths["component column"].open("w", newline="") as listed:
        words_file, parts_file = csv.writer(worded), csv.writer(listed)
        header = ["Work Order", "Vehicle", "Date", "Odometer", "Cost", "Description"]
        words_file.writerow(header)
        parts_file.writerow([*header, "Part"])
        texts = set()
        for order in range(jobs):
            day = 2_500 * order // jobs
            vehicle = draw.randrange(VEHICLES)
            text, part = job_text(draw)
            texts.add(text)
            cost = f"{draw.lognormvariate(5, 1):.2f}"
            row = [order + 1, f"V{vehicle}", date(2019, 1, 1) + timedelta(day), 9_000 + day * (80 + vehicle % 90), cost]
            words_file.writerow([*row, text])
            parts_file.writerow([*row, text, part])
    print(f"\n{jobs:,} synthetic jobs of {VEHICLES:,} vehicles, with {len(texts):,} different texts")
    return paths


def imported(path: Path) -> Measured:
    database = path.with_name("fleet.db")
    database.unlink(missing_ok=True)
    measure([*FLEETREL, "--db", database, "init"])
    run = measure([*FLEETREL, "--db", database, "import", "events", path, "--json"])
    if json.loads(run.output)["jobs"] != JOBS:
        raise RuntimeError(f"The import of {path} did not add {JOBS:,} jobs.")
    return run


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        paths = write_logs(Path(folder))
        runs = [{name: imported(path) for name, path in paths.items()} for _ in range(RUNS)]
    best = {name: min((run[name] for run in runs), key=lambda measured: measured.cpu) for name in paths}
    for name, measured in best.items():
        events = json.loads(measured.output)["events"]
        figures = f"{measured.wall:6.2f} s {measured.cpu:6.2f} s of CPU {measured.memory / GB:5.2f} GB"
        print(f"  {name:<22} {figures} {events:>9,} events")
    words, parts = best.values()
    held = (
        verdict("Free text, times the CPU time of a component column", words.cpu / parts.cpu, 3),
        verdict("Memory in GB", max(run["free text"].memory for run in runs) / GB, 1),
    )
    return int(not all(held))


if __name__ == "__main__":
    raise SystemExit(main())
