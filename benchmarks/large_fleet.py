"""A large synthetic fleet as CSV files, and a way to measure a command that works on it.

To keep the files: python -m benchmarks.large_fleet FOLDER VEHICLES
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

COMPONENTS = 40
EVENTS = 150  # of each vehicle
READINGS = 45
LAST_DAY = date(2025, 6, 30)
FLEETREL = (sys.executable, "-c", "from fleetrel_cli.main import main; main()")

# Each model's name, its usual distance in a day, and how long its parts last beside the others'.
_MODELS = (("Van", 140, 0.85), ("Box truck", 190, 1.0), ("City bus", 210, 0.9), ("Tractor unit", 330, 1.3))
_DEPOTS = ("North", "South", "East", "West", "Port")
_MODES = ("worn out", "cracked", "leaking", "seized")
_SHAPE = np.resize([3.5, 1.0, 2.2, 4.0, 1.5, 2.8, 1.2], COMPONENTS)
_SCALE = np.geomspace(45_000, 400_000, COMPONENTS)
# Every other part that clearly wears out is replaced early, near this age.
_REPLACED_AT = np.where((_SHAPE > 2.5) & (np.arange(COMPONENTS) % 2 == 0), 0.8 * _SCALE, np.inf)
_PRICE = np.round(np.geomspace(25, 2_400, COMPONENTS), 2)
_HOURS = np.round(np.geomspace(0.5, 9, COMPONENTS), 1)
_LIVES_DRAWN = 40  # for each slot: far more than any uses
_BATCH = 1_000

# A child's peak memory starts from its parent's, so a small process of its own starts it.
_WATCH = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, used = os.wait4(subprocess.Popen(sys.argv[2:]).pid, 0)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss, file=report)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Measured(NamedTuple):
    wall: float  # seconds
    cpu: float  # seconds, user and system, of the process and the children that it waited for
    memory: int  # bytes at the peak, of the largest of those processes
    output: str


def measure(command: Sequence[str | os.PathLike[str]], cwd: Path | None = None) -> Measured:
    """Run a command to its end, such as `[*FLEETREL, "--db", path, "status"]`. It needs Linux or macOS."""
    with tempfile.NamedTemporaryFile("r") as report:
        watched = [sys.executable, "-S", "-c", _WATCH, report.name, *command]
        ran = subprocess.run(watched, cwd=cwd, capture_output=True, text=True, check=False)
        if ran.returncode:
            raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{ran.stderr}")
        wall, cpu, peak = report.read().split()
    return Measured(float(wall), float(cpu), int(peak) * (1 if sys.platform == "darwin" else 1024), ran.stdout)


def write_fleet(folder: Path, vehicles: int) -> dict[str, Path]:
    """The files by kind of import, in the order to import them. The same size always gives the same files.

    Every vehicle is followed from new until just before its 151st replacement, which falls on `LAST_DAY`.
    Events and readings are in date order, as a workshop's log is.
    """
    random = np.random.default_rng(vehicles)
    model = random.integers(len(_MODELS), size=vehicles)
    model_names, usual_pace, hardiness = (np.array(column) for column in zip(*_MODELS, strict=True))
    batches = [_replacements(random, hardiness[model[start : start + _BATCH]]) for start in range(0, vehicles, _BATCH)]
    odometer, component, failed = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    driven = odometer[:, -1:] - 1
    pace = (usual_pace[model] * random.lognormal(0, 0.2, vehicles))[:, None]
    names = pa.array([f"SYN-{number:05}" for number in range(1, vehicles + 1)])
    parts = pa.array([f"synthetic part {number:02}" for number in range(1, COMPONENTS + 1)])

    def day_at(distance: Any) -> Any:
        days_ago = np.floor(np.maximum(driven - distance, 0) / pace)
        return ((LAST_DAY - date(1970, 1, 1)).days - days_ago).astype(np.int32).ravel()

    def log(distance: Any, **more: Any) -> Any:
        day = day_at(distance)
        columns = {
            "vehicle": names.take(np.repeat(np.arange(vehicles), distance.shape[1])),
            "date": pa.array(day, pa.date32()),
            "odometer": distance.ravel().astype(np.int64),
        }
        return pa.table(columns | more).take(np.argsort(day, kind="stable"))

    component, failed = component[:, :EVENTS].ravel(), failed[:, :EVENTS].ravel()
    hours = np.round(_HOURS[component] * random.lognormal(0, 0.2, len(failed)), 1)
    tables = {
        "vehicles": pa.table(
            {
                "vehicle": names,
                "model": model_names[model],
                "depot": random.choice(_DEPOTS, vehicles),
                "in_service": pa.array(day_at(0), pa.date32()),
            }
        ),
        "components": pa.table(
            {
                "component": parts,
                "part_cost": _PRICE,
                "labor_hours": _HOURS,
                "failure_cost": np.round(_PRICE + 80 * _HOURS + 900),
                "preventive_cost": np.round(_PRICE + 80 * _HOURS),
                "lead_time_days": np.resize([3, 7, 14, 30], COMPONENTS),
            }
        ),
        "events": log(
            odometer[:, :EVENTS],
            component=parts.take(component),
            kind=pa.array(["preventive", "failure"]).take(failed.astype(np.int8)),
            parts_cost=np.round(_PRICE[component] * random.lognormal(0, 0.1, len(failed)), 2),
            labor_hours=hours,
            mode=pa.array(_MODES).take(pa.array(random.integers(len(_MODES), size=len(failed)), mask=~failed)),
        ),
        "odometer": log(np.linspace(0, 1, READINGS) * driven),
    }
    folder.mkdir(parents=True, exist_ok=True)
    paths = {kind: folder / f"{kind}.csv" for kind in tables}
    for kind, table in tables.items():
        with paths[kind].open("wb") as file:
            file.write(f"{','.join(table.column_names)}\n".encode())
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"))
    return paths


def _replacements(random: np.random.Generator, hardiness: Any) -> tuple[Any, Any, Any]:
    """For each vehicle, its first replacements in order: the odometer, the component, and whether the part failed."""
    size = (len(hardiness), COMPONENTS, _LIVES_DRAWN)
    life = hardiness[:, None, None] * _SCALE[:, None] * random.weibull(_SHAPE[:, None], size)
    planned = _REPLACED_AT[:, None] * random.uniform(0.9, 1.1, size)
    odometer = np.ceil(np.minimum(life, planned)).cumsum(axis=2).reshape(len(hardiness), -1)
    first = np.argsort(odometer, axis=1)[:, : EVENTS + 1]
    failed = (life <= planned).reshape(odometer.shape)
    return np.take_along_axis(odometer, first, 1), first // _LIVES_DRAWN, np.take_along_axis(failed, first, 1)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    for path in write_fleet(Path(sys.argv[1]), int(sys.argv[2])).values():
        print(f"{path}: {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
