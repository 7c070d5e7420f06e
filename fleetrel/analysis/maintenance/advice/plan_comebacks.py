"""Comebacks by depot and by supplier: a fault that a manager can cure."""

import numpy as np
from scipy import special

from fleetrel.analysis.fleet import life_findings, life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.maintenance.advice.plan_lives import Subject
from fleetrel.analysis.maintenance.advice.plan_result import Comebacks
from fleetrel.common.arrays import Bools
from fleetrel.common.dates import YEAR, to_day


def comebacks(fleet: Fleet, subject: Subject) -> list[Comebacks]:
    """A row for all chosen vehicles, and then one for each depot and each supplier, where there are several."""
    parts = life_findings.fittings(fleet, subject.history, subject.learned)
    if parts is None:
        return []
    chosen, depot = fleet.selected[parts.vehicle], life_models.depot_codes(fleet)[parts.vehicle]
    last_year = parts.day > min(to_day(fleet.as_of), fleet.times.newest) - YEAR

    def row(among: Bools, depot: str | None = None, supplier: str | None = None) -> Comebacks:
        came_back, tested = float(parts.came_back[among].sum()), float(parts.tested[among].sum())
        share = came_back / max(tested, 1.0)
        # Jeffreys' interval for a proportion.
        low, high = special.betaincinv(came_back + 0.5, max(tested - came_back, 0) + 0.5, [0.05, 0.95])
        cost = None
        if subject.costs.failure and last_year.any():
            cost = share * int((among & last_year).sum()) * subject.costs.failure
        name = subject.history.component.name
        return Comebacks(name, depot, supplier, int(among.sum()), share, min(float(low), share), float(high), cost)

    if not chosen.any():
        return []
    rows = [row(chosen)]
    if len(depots := np.unique(depot[chosen])) > 1:
        for code in depots:
            name = fleet.snapshot.vehicles[parts.vehicle[(depot == code).argmax()]].depot
            rows.append(row(chosen & (depot == code), depot=name or life_findings.NO_DEPOT))
    if len(suppliers := np.unique(parts.supplier[chosen])) > 1:
        for code in suppliers:
            name = fleet.snapshot.events.suppliers[code]
            rows.append(row(chosen & (parts.supplier == code), supplier=name or life_findings.NO_SUPPLIER))
    return rows
