"""One function for each question that a user asks. Each takes an open database and returns a frozen result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fleetrel.analysis.backtesting import backtest as backtest
    from fleetrel.analysis.due_jobs import due as due
    from fleetrel.analysis.fit_list import fit_all as fit_all
    from fleetrel.analysis.forecasting import forecast as forecast
    from fleetrel.analysis.holdings import status as status
    from fleetrel.analysis.maintenance import plan as plan
    from fleetrel.analysis.ordering import order as order
    from fleetrel.analysis.renewals import renewal as renewal

# Each function's module, which is loaded on first use so that light commands stay light.
_HOMES = {
    "backtest": "backtesting",
    "due": "due_jobs",
    "fit_all": "fit_list",
    "forecast": "forecasting",
    "order": "ordering",
    "plan": "maintenance",
    "renewal": "renewals",
    "status": "holdings",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
