"""What a vehicle's repairs cost at each mileage, from the log."""

from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.engineering.assemblies import round_step
from fleetrel.analysis.figures.ledger import Ledger, ledger
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.meters import meter_scale, unread
from fleetrel.common import phrases
from fleetrel.common.arrays import Bools, Floats, ratio, totals
from fleetrel.common.errors import NotEnoughData
from fleetrel.common.messages import Blank, Mention, Message
from fleetrel.common.notes import Note

MOST_BANDS = 20
FEWEST_VEHICLES = 3  # that must have reached a mileage for it to count
LEAST_WATCHED = 0.5  # vehicles, for a band's logged cost to count


@dataclass(frozen=True, eq=False)
class Bands:
    """By band of mileage: its end, the vehicles watched in it (a part of the band is a part of one), and their cost."""

    end: Floats
    watched: Floats
    cost: Floats  # for one vehicle through the whole band
    jobs: int
    warnings: tuple[Note, ...]


def cost_by_age(fleet: Fleet, unit: str) -> Bands:
    """Each band's cost is shared among the vehicles that were watched in it, so young and old vehicles both count.

    The costs are the ledger's: each job counts once, whether it names several parts or none.
    """
    times, scale = fleet.times, meter_scale(fleet, unit)
    start, end = times.start * scale, times.end * scale  # by vehicle: the mileages between which it was watched
    usable = fleet.selected & times.metered & (end > start)
    if not usable.any():
        remedy = Message(
            "Log their odometers, or where they count days, give each its date with ",
            Mention("vehicle edit", in_service=Blank()),
            ".",
        )
        raise NotEnoughData(Note("vehicle-ages-unknown", "The ages of these vehicles are not known.", remedy))

    # By line of the ledger:
    lines = ledger(fleet)
    mileage = lines.total * scale[lines.vehicle]
    placed = usable[lines.vehicle] & np.isfinite(mileage) & ~lines.opening
    counted = placed & np.isfinite(lines.cost)
    if not (lines.cost[counted] > 0).any():
        raise NotEnoughData(
            "These vehicles have no job with both a cost and a mileage. Log costs and odometers with the events, "
            "or give the components a failure_cost."
        )

    # By band:
    last_mileage = float(np.sort(end[usable])[-min(FEWEST_VEHICLES, usable.sum())])
    width = round_step(last_mileage / MOST_BANDS)
    bands = int(last_mileage / width + 1e-9)
    edges = width * np.arange(bands + 1)
    band_end = edges[1:]
    watched = np.diff(np.clip(edges, start[usable, None], end[usable, None])).sum(axis=0) / width
    seen = watched >= LEAST_WATCHED
    if not seen.any():
        raise NotEnoughData("The log covers too little of any vehicle's life to show how its costs grow.")
    counted &= mileage <= edges[-1]
    spent = totals(np.searchsorted(band_end, mileage[counted]), lines.cost[counted], bands)

    warnings = _ledger_notes(lines, placed)
    if not seen.all():
        sentence = (
            f"No vehicle's log covers {phrases.amount(width * (~seen).sum(), unit)} of the first "
            f"{phrases.amount(edges[-1], unit)}. The cost of the nearest mileages stands in there, "
            "which makes the economic life too long if young vehicles cost less."
        )
        warnings.append(Note("mileage-not-covered", sentence))
    return Bands(
        end=band_end,
        watched=np.where(seen, watched, 0.0),
        cost=np.interp(band_end, band_end[seen], ratio(spent, watched)[seen]),
        jobs=lines.jobs_among(counted),
        warnings=(*warnings, *unread(fleet)),
    )


def _ledger_notes(lines: Ledger, placed: Bools) -> list[Note]:
    """What was assumed or left out. `placed` are the lines whose mileage can be used."""
    notes = []
    if jobs := lines.jobs_among(lines.cost_assumed):
        sentence = f"The component's usual cost stands in for {phrases.count(jobs, 'job')} with none."
        notes.append(Note("cost-assumed", sentence))
    if jobs := lines.jobs_among(lines.cost_missing):
        notes.append(Note("cost-missing", f"Left out: {phrases.count(jobs, 'job')} with no cost."))
    if jobs := lines.jobs_among(~placed & np.isfinite(lines.cost)):
        sentence = f"Left out: {phrases.count(jobs, 'job')} with no known distance behind them."
        notes.append(Note("mileage-missing", sentence))
    return notes
