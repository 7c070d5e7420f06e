"""What a change answers, and the refusals that a person at a terminal can settle on the spot."""

from dataclasses import dataclass

from fleetrel.errors import FleetrelError


@dataclass(frozen=True)
class Reply:
    """`record` names what was stored, if anything was. `ran` is how far a replaced part ran, in `unit`."""

    verdict: str
    record: str | None = None
    ran: float | None = None
    unit: str | None = None
    undo: str | None = None
    warnings: tuple[str, ...] = ()


class UnknownName(FleetrelError):
    """A vehicle or component that is not in its register."""

    def __init__(self, what: str, name: str, hint: str, remedy: str) -> None:
        self.what, self.name, self.problem = what, name, f'There is no {what} "{name}".{hint}'
        super().__init__(f"{self.problem}\n{remedy}")


class Doubtful(FleetrelError):
    """A record that is probably a mistake, and that `force` would keep."""

    def __init__(self, doubts: list[str], odometer: bool) -> None:
        self.problem, self.odometer = "\n".join(doubts), odometer
        super().__init__(f"{self.problem}\nNothing was stored. If it is right as typed, add --force.")
