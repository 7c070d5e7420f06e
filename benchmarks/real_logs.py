"""The default forecast on nine real logs, against last year's count. FLEETREL_FIELD_DATA names their folder.

Each log is forecast from up to 16 month ends, the first of them 18 months in. An outcome is the parts that the vehicles
then in service went on to use. It is counted here from the files, and so is last year's count.
python -m benchmarks.real_logs [--keep FOLDER] [LOG ...]
"""

import argparse
import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from fleetrel.analysis import forecast
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.store import open_database
from fleetrel.store.migrate import create_database
from fleetrel.workshop.importing.files import import_files

FIELD = Path(os.environ.get("FLEETREL_FIELD_DATA", Path(__file__).resolve().parents[2] / "shared/data/field"))
HORIZONS = (12, 3)
MOST_DATES, FIRST_MONTHS = 16, 18
MISS_PENALTY = 2 / (1 - 0.9)  # of the interval score, for a 90% range


class Log:
    def __init__(self, folder: Path) -> None:
        self.folder, self.facts = folder, json.loads((folder / "log.json").read_text())
        events = pd.read_csv(folder / "events.csv", dtype={"vehicle": str}, parse_dates=["date"])
        events["joined"] = events.groupby("vehicle").date.transform("min")
        if (folder / "vehicles.csv").exists():
            register = pd.read_csv(folder / "vehicles.csv", dtype={"vehicle": str}).set_index("vehicle")
            events["joined"] = pd.to_datetime(events.vehicle.map(register.in_service)).fillna(events.joined)
        events["component"] = events.component.str.casefold()
        events["parts"] = events.get("quantity", 1)
        self.events = events

    def database(self, kept: Path):
        path = kept / f"{self.folder.name}.db"
        if not path.exists():
            with create_database(path, unit=self.facts["unit"]) as database:
                for kind in ("vehicles", "components", "odometer", "events"):
                    if (self.folder / f"{kind}.csv").exists():
                        import_files(database, kind, self.folder / f"{kind}.csv")
        return open_database(path)

    def dates(self) -> list[pd.Timestamp]:
        first = pd.Timestamp(self.facts["start"]) + pd.DateOffset(months=FIRST_MONTHS, days=-2)
        months_back = max(HORIZONS) + self.facts["step"] * np.arange(MOST_DATES)
        dates = [pd.Timestamp(self.facts["end"]) - pd.offsets.MonthEnd(int(back)) for back in months_back]
        return [day for day in dates if day >= first]

    def outcomes(self, day: pd.Timestamp, months: int) -> pd.DataFrame:
        """For each component logged by `day`: the parts used in the `months` after it, and at last year's pace."""
        events = self.events[self.events.joined <= day]

        def parts(after: pd.Timestamp, until: pd.Timestamp) -> pd.Series:
            return events.parts.where((events.date > after) & (events.date <= until), 0).groupby(events.component).sum()

        used = parts(day, day + pd.DateOffset(months=months))
        last_year = parts(day - pd.DateOffset(years=1), day) * months / 12
        logged = self.events.component[self.events.date <= day].unique()
        return pd.DataFrame({"months": months, "used": used, "last_year": last_year}).loc[logged]


def forecasts(log: Log, kept: Path) -> pd.DataFrame:
    tables = []
    with log.database(kept) as database:
        for day in log.dates():
            fleet = load_fleet(database, as_of=day.date())
            for months in HORIZONS:
                rows = {c.component.casefold(): (c.expected, c.low, c.high) for c in forecast(fleet, months).components}
                made = pd.DataFrame.from_dict(rows, orient="index", columns=["expected", "low", "high"], dtype=float)
                tables.append(log.outcomes(day, months).join(made).fillna(0))
    return pd.concat(tables)


def scores(table: pd.DataFrame) -> dict[str, float]:
    """The error and the interval score (Gneiting and Raftery, 2007) are over the error of last year's count."""
    figures = {}
    for months in HORIZONS:
        rows = table[table.months == months]
        rival_error = (rows.last_year - rows.used).abs().sum()
        outside = np.maximum(np.maximum(rows.low - rows.used, rows.used - rows.high), 0)
        figures[f"error {months}"] = (rows.expected - rows.used).abs().sum() / rival_error
        figures[f"held {months}"] = (outside == 0).mean()
        figures[f"interval {months}"] = (rows.high - rows.low + MISS_PENALTY * outside).sum() / rival_error
        figures[f"bias {months}"] = rows.expected.sum() / rows.used.sum() - 1
    return figures


def summary(by_log: pd.DataFrame) -> pd.Series:
    """Ratios by their geometric mean, and the rest by their mean."""
    is_ratio = by_log.columns.str.startswith(("error", "interval"))
    return by_log.mean().where(~is_ratio, np.exp(np.log(by_log.loc[:, is_ratio]).mean()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="*", help="by default, all")
    parser.add_argument("--keep", type=Path, help="a folder in which the databases are made, or found")
    given = parser.parse_args()
    folders = [file.parent for file in sorted(FIELD.glob("**/log.json"))]
    logs = [Log(folder) for folder in folders if folder.name in given.logs or not given.logs]
    if not logs:
        print(f"Skipped: no such logs at {FIELD}. Set FLEETREL_FIELD_DATA.")
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        by_log = pd.DataFrame({log.folder.name: scores(forecasts(log, given.keep or Path(scratch))) for log in logs}).T
    overall = summary(by_log)
    print(pd.concat([by_log, overall.to_frame("all").T]).round(2).to_string())
    targets = {
        "A year ahead, an error of at most 0.86": overall["error 12"] <= 0.86,
        "No log over 1.15": by_log["error 12"].max() <= 1.15,
        "At least 82% held": overall["held 12"] >= 0.82,
        "An interval score of at most 6.3": overall["interval 12"] <= 6.3,
        "Three months ahead, an error of at most 0.92": overall["error 3"] <= 0.92,
    }
    for target, met in targets.items():
        print(f"{target}: {'holds' if met else 'MISSED'}")
    return int(not all(targets.values()))


if __name__ == "__main__":
    raise SystemExit(main())
