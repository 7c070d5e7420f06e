"""Forecasts and orders on synthetic fleets with one ordinary complication each, against the true expected demand.

A fleet is simulated day by day. Its coming year is then run many times from the true ages of its parts, which gives the
expected demand and each order's true chance of running out. python -m benchmarks.forecast_situations [SITUATION ...]
"""

import sys
import tempfile
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from fleetrel.analysis import forecast, order
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.store.migrate import create_database
from fleetrel.workshop.importing.files import import_files
from fleetrel_seed_data.simulate import dates, write_csv

FIRST, AS_OF = date(2018, 11, 1), date(2023, 10, 31)
TODAY = (AS_OF - FIRST).days
SEEDS, RUNS = range(10), 200
LEAD_DAYS, ORDER_DAYS = 21, 51  # an order must last for its lead time and a review period of 30 days
MOST_RUN_OUT = 0.1


@dataclass(frozen=True)
class Situation:
    """One part with Weibull lives. The defaults are those of a fleet with no complication."""

    within: float  # the target: the mean absolute error of the expected demand, as a share of the truth
    vehicles: int = 100
    shape: float = 2.6
    scale: float = 70_000  # km, or days for a part that ages by the calendar
    by_calendar: bool = False
    usage_spread: float = 0.25
    winter_factor: float = 1  # on the hazard from November to January; then the order's period is what is judged
    new_supplier_days: int = 0  # parts fitted in so many last days, and from now on, have 45% of the life
    sold: int = 0  # vehicles that left 3 to 7 months ago, unrecorded
    hard_depot_life: float = 1  # over that at the other depot; then the hard depot is what is judged


SITUATIONS = {
    "winter": Situation(0.20, vehicles=120, shape=1.2, scale=55_000, winter_factor=3.2),
    "new-supplier": Situation(0.25, vehicles=90, scale=120_000, new_supplier_days=480),
    "sold-vehicles": Situation(0.15, sold=30),
    "calendar-ageing": Situation(0.15, shape=4, scale=1000, by_calendar=True, usage_spread=0.7),
    "depots": Situation(0.12, vehicles=90, scale=80_000, hard_depot_life=0.55),
}


class Fleet:
    def __init__(self, situation: Situation, seed: int) -> None:
        self.situation, self.random, size = situation, np.random.default_rng(seed), situation.vehicles
        self.born = self.random.integers(0, 500, size)
        self.daily_km = 110 * self.random.lognormal(0, situation.usage_spread, size).clip(max=5)
        self.hard = np.arange(size) % 5 < 2
        self.leaves = np.full(size, np.inf)
        self.leaves[: situation.sold] = TODAY - self.random.integers(90, 210, situation.sold)
        self.fitted = self.born.astype(float)  # the day on which each vehicle's present part was
        self.failures = [(v, day) for day in range(TODAY + 1) for v in np.flatnonzero(self.live(day, self.fitted))]

    def live(self, day: int, fitted: np.ndarray) -> np.ndarray:
        """Which parts fail on `day`. They are replaced in `fitted`."""
        case = self.situation
        scale = case.scale * np.where(self.hard, case.hard_depot_life, 1) / (1 if case.by_calendar else self.daily_km)
        if case.new_supplier_days:
            scale = scale * np.where(fitted > TODAY - case.new_supplier_days, 0.45, 1)
        hazard = case.shape / scale * (np.maximum(day - fitted, 0) / scale) ** (case.shape - 1)
        if (FIRST + timedelta(day)).month in (11, 12, 1):
            hazard = hazard * case.winter_factor
        failed = (self.random.random(fitted.shape) < hazard) & (day <= self.leaves)
        fitted[failed] = day
        return failed

    def futures(self, among: np.ndarray) -> np.ndarray:
        """(days ahead, runs): the parts used so far."""
        fitted = np.tile(self.fitted, (RUNS, 1))
        return np.cumsum([self.live(TODAY + day, fitted) @ among.astype(int) for day in range(1, 367)], axis=0)

    def database(self, folder: Path):
        names = np.array([f"V{number}" for number in range(len(self.born))])

        def records(vehicle, day):
            odometer = (self.daily_km[vehicle] * (day - self.born[vehicle])).astype(int)
            return {"vehicle": names[vehicle], "date": dates(FIRST, day), "odometer": odometer}

        days = np.arange(TODAY + 1)
        in_service = (days >= self.born[:, None]) & (days <= self.leaves[:, None])
        read = in_service & ((days - self.born[:, None]) % 30 == 0)
        tables = {
            "vehicles": {
                "vehicle": names,
                "in_service": dates(FIRST, self.born),
                "depot": np.where(self.hard, "Quarry", "Town"),
            },
            "components": {"component": ["part"], "lead_time_days": [LEAD_DAYS]},
            "odometer": records(*np.nonzero(read)),
            "events": records(*np.array(self.failures).T) | {"component": ["part"] * len(self.failures)},
        }
        database = create_database(folder / "fleet.db", synthetic=True)
        for kind, table in tables.items():
            import_files(database, kind, write_csv(folder / f"{kind}.csv", table))
        return database


def judge(situation: Situation, seed: int, folder: Path) -> tuple[float, float, float, float]:
    """The expected demand's relative error, the share of years in range, and the order's true and stated risk."""
    simulated, one_depot = Fleet(situation, seed), situation.hard_depot_life != 1
    used = simulated.futures(simulated.hard | (not one_depot))
    with simulated.database(folder) as database:
        fleet = load_fleet(database, as_of=AS_OF, depot="Quarry" if one_depot else None)
    (year,), (line,) = forecast(fleet).components, order(fleet).lines
    in_year, in_order = used[-1], used[ORDER_DAYS - 1]
    error = line.demand / in_order.mean() if situation.winter_factor != 1 else year.expected / in_year.mean()
    held = ((year.low <= in_year) & (in_year <= year.high)).mean()
    return error - 1, held, (in_order > line.quantity).mean(), line.risk_with_order


def main(names) -> int:
    print(f"{len(SEEDS)} synthetic fleets each. Orders at 95% should run out at most {MOST_RUN_OUT:.0%} of the time.")
    print(
        f"{'situation':17}{'error':>7}{'target':>8}{'bias':>7}{'worst':>7}{'range held':>12}{'ran out':>9}{'stated':>8}"
    )
    met = True
    for name in names:
        situation, rows = SITUATIONS[name], []
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as folder:
                rows.append(judge(situation, seed, Path(folder)))
        errors, held, ran_out, stated = np.array(rows).T
        good = np.abs(errors).mean() <= situation.within and ran_out.mean() <= MOST_RUN_OUT
        met &= good
        print(
            f"{name:17}{np.abs(errors).mean():7.0%}{situation.within:8.0%}{errors.mean():+7.0%}"
            f"{max(errors, key=abs):+7.0%}{held.mean():12.0%}{ran_out.mean():9.1%}{stated.mean():8.1%}"
            f"{'' if good else '  MISSED'}",
            flush=True,
        )
    return int(not met)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:] or SITUATIONS))
