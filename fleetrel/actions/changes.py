"""Every change to the records by name, so that a remedy or an undo can be carried out just as it was offered."""

from pkgutil import resolve_name
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Blank, Input, joined
from fleetrel.store import Database

# Each action's function in `fleetrel.workshop`, and the arguments that follow the database in every call of it.
# A function is loaded when it is used, so that logging one job loads no array library.
CHANGES: dict[str, tuple[str, ...]] = {
    "log": ("entry:log_event",),
    "odometer": ("entry:log_reading",),
    "measure": ("entry:log_measurement",),
    "job": ("jobs.entry:log_job",),
    "import": ("importing.files:import_files",),
    "import words": ("jobs.teaching:teach_file",),
    "import folder": ("load_export:load_export",),
    "teach": ("jobs.teaching:teach",),
    "teach words": ("jobs.teaching:teach_all",),
    "void": ("corrections:void",),
    "amend": ("corrections:amend",),
    "undo": ("undo:undo_import",),
    "vehicle add": ("registry:add", "vehicle"),
    "vehicle edit": ("registry:edit", "vehicle"),
    "vehicle merge": ("registry:merge", "vehicle"),
    "vehicle unmerge": ("registry:unmerge", "vehicle"),
    "vehicle retire": ("registry:retire",),
    "component add": ("registry:add", "component"),
    "component edit": ("registry:edit", "component"),
    "component merge": ("registry:merge", "component"),
    "component unmerge": ("registry:unmerge", "component"),
    "schedule set": ("schedule:set_interval",),
    "schedule clear": ("schedule:clear_intervals",),
    "stock count": ("stock:count_shelf",),
    "stock buy": ("stock:buy",),
    "stock cancel": ("stock:cancel",),
    "receive": ("stock:receive",),
}


def perform(database: Database, action: Action, author: str, /, **answers: Any) -> Any:
    """Make a change in the name of `author`, and return its reply. `answers` fill the action's blanks and add to it."""
    if unanswered := [Input(field) for field in action.asks if field not in answers]:
        raise FleetrelError("Nothing was stored: give ", joined(" and ", unanswered), ".")
    if blanks := [target for target in action.targets if isinstance(target, Blank)]:
        raise FleetrelError(f"Nothing was stored: give the {blanks[0].lower()}.")
    function, *leading = CHANGES[action.name]
    change = resolve_name(f"fleetrel.workshop.{function}")
    return change(database.signed_by(author), *leading, *action.targets, **(action.given | answers))
