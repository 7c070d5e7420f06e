"""How much one file may hold. The limits lie well above real use, and keep a wrong file from filling the memory."""

from fleetrel.errors import FleetrelError

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 1_000_000_000
ROWS = 20_000_000
COLUMNS = 1_000
SHEET_CELLS = 50_000_000
CELL_CHARACTERS = 32_767


def check(source: str, found: int, limit: int, what: str, remedy: str = "Split it into smaller files.") -> None:
    if found > limit:
        raise FleetrelError(f"{source} is over the limit of {limit:,} {what}. {remedy}")


def check_columns(source: str, found: int) -> None:
    check(source, found, COLUMNS, "columns", "Delete the columns that are not needed.")
