"""What a change answers, and the refusals that a person at a terminal can settle on the spot."""

from dataclasses import dataclass

from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Action, Input, joined
from fleetrel.records.names import did_you_mean


@dataclass(frozen=True)
class Reply:
    """`record` names what was stored, if anything was. `ran` is how far a replaced part ran, in `unit`."""

    verdict: str
    record: str | None = None
    ran: float | None = None
    unit: str | None = None
    undo: Action | None = None
    warnings: tuple[str, ...] = ()


class UnknownName(FleetrelError):
    """A vehicle or component that is not in its register. `meant` is the one name that comes close, if one does."""

    def __init__(self, what: str, name: str, known: list[str], remedy: str) -> None:
        hint = did_you_mean(name, known)
        suggested = [option for option in known if f'"{option}"' in hint]
        self.meant = suggested[0] if len(suggested) == 1 else None
        self.what, self.name, self.problem = what, name, f'There is no {what} "{name}".{hint}'
        super().__init__(self.problem, "\n", remedy)


class Unreadable(FleetrelError):
    """Typed values that cannot be read, each with its problem."""

    def __init__(self, problems: dict[str, str]) -> None:
        self.problems = problems
        super().__init__(joined("\n", [*problems.values(), "Nothing was stored."]))

    def reason(self, field: str) -> str:
        """A problem without its field's name, for someone who answered a question."""
        return self.problems[field].removeprefix(f"{Input(field)}: ")


class WasDue(FleetrelError):
    """A replacement of no stated kind that was due, and so is probably preventive. Raised only on request."""


class Doubtful(FleetrelError):
    """A record that is probably a mistake, and that `force` would keep. `field` is the one to type again."""

    def __init__(self, doubts: list[str], field: str | None) -> None:
        self.problem, self.field = joined("\n", doubts), field
        super().__init__(self.problem, "\nNothing was stored. If it is right as typed, add ", Input("force"), ".")
