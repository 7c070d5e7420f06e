"""What a database engine's errors mean to a user."""

import re
from collections.abc import Iterable

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Blank, Input, Mention

_BUSY = "{} is locked by another program. Nothing was changed. Try again when that program has finished."
_READ_ONLY = "{} is read-only. Nothing was changed. Ask for permission to write to it (for a file, to its folder too)."
_FULL = "The disk that holds {} is full. Nothing was changed. Free some space and try again."


_BY_CODE = {
    "SQLITE_BUSY": _BUSY,
    "SQLITE_LOCKED": _BUSY,
    "SQLITE_READONLY": _READ_ONLY,
    "SQLITE_FULL": _FULL,
    "SQLITE_IOERR": "{} could not be read or written: the disk may be full or failing. Nothing was changed.",
    "SQLITE_CANTOPEN": "{} cannot be opened. Check that it is a file, and that you may write to it and its folder.",
    "55P03": _BUSY,
    "25006": _READ_ONLY,
    "42501": "This user lacks a permission on {}. Nothing was changed. Ask the database's administrator.",
    "53100": _FULL,
}


class Damaged(FleetrelError):
    """The database cannot be read whole."""


def not_ours(label: str) -> FleetrelError:
    return FleetrelError(f"{label} is not a fleetrel database. Point ", Input("db"), " at the right one.")


def explain(error: BaseException, label: str, secrets: Iterable[object] = ()) -> FleetrelError:
    """The error to show for a driver's own. What the driver says is quoted without the `secrets`."""
    sqlite_code = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
    code = sqlite_code or getattr(error, "sqlstate", None)
    if code in _BY_CODE:
        return FleetrelError(_BY_CODE[code].format(label))
    if code in ("SQLITE_CORRUPT", "XX001"):
        restore = Mention("restore", Blank("FILE"), force=True)
        return Damaged(f"{label} is damaged. Restore the latest backup with ", restore, ".")
    if code == "SQLITE_NOTADB":
        return not_ours(label)
    detail = (str(error).strip().splitlines() or ["no reason given"])[0]
    for secret in secrets:
        if isinstance(secret, str) and secret:
            detail = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", detail)
    if code is None and type(error).__module__.startswith("psycopg"):
        return FleetrelError(
            f"Cannot connect to {label}: {detail}\n"
            "Check that the server is running, and the host, port, database name, user and password."
        )
    return FleetrelError(f"{label} refused the request: {detail}. Nothing was changed.")
