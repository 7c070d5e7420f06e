"""One function for each question that a user asks. Each takes an open database and returns a frozen result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fleetrel.analysis.backtesting import backtest as backtest
    from fleetrel.analysis.comparison import compare_groups as compare_groups
    from fleetrel.analysis.doubts import check as check
    from fleetrel.analysis.due_jobs import due as due
    from fleetrel.analysis.fit_list import fit_all as fit_all
    from fleetrel.analysis.fleet_study import study_fleet as study_fleet
    from fleetrel.analysis.forecasting import forecast as forecast
    from fleetrel.analysis.holdings import status as status
    from fleetrel.analysis.key_figures import kpi as kpi
    from fleetrel.analysis.life_list import lives as lives
    from fleetrel.analysis.logbook import history as history
    from fleetrel.analysis.maintenance import plan as plan
    from fleetrel.analysis.ordering import order as order
    from fleetrel.analysis.overhauls import overhaul as overhaul
    from fleetrel.analysis.register_lists import components as components
    from fleetrel.analysis.register_lists import vehicles as vehicles
    from fleetrel.analysis.renewals import renewal as renewal
    from fleetrel.analysis.sample_file import fit_file as fit_file
    from fleetrel.analysis.study import fit_component as fit_component
    from fleetrel.analysis.study_result import StudyOptions as StudyOptions
    from fleetrel.analysis.systems import system as system
    from fleetrel.analysis.trends import trend as trend
    from fleetrel.analysis.wear_life import wear as wear

# Each function's module, which is loaded on first use so that light commands stay light.
_HOMES = {
    "StudyOptions": "study_result",
    "backtest": "backtesting",
    "check": "doubts",
    "compare_groups": "comparison",
    "components": "register_lists",
    "due": "due_jobs",
    "fit_all": "fit_list",
    "fit_component": "study",
    "fit_file": "sample_file",
    "forecast": "forecasting",
    "history": "logbook",
    "kpi": "key_figures",
    "lives": "life_list",
    "order": "ordering",
    "overhaul": "overhauls",
    "plan": "maintenance",
    "renewal": "renewals",
    "status": "holdings",
    "study_fleet": "fleet_study",
    "system": "systems",
    "trend": "trends",
    "vehicles": "register_lists",
    "wear": "wear_life",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
