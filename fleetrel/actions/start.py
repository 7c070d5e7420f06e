"""From a workshop's files to a new database and its first findings."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass

from fleetrel.analysis.parts.start import FirstLook, Improvement, first_look
from fleetrel.common.messages import Action
from fleetrel.common.phrases import count
from fleetrel.ingest.layout.rules import Rules
from fleetrel.store import Database
from fleetrel.workshop.importing.files import Progress
from fleetrel.workshop.starting import Loaded, started


@dataclass(frozen=True)
class Beginning:
    """After a dry run there is no `database`."""

    database: Database | None
    loaded: Loaded
    look: FirstLook


def start(
    location: str | None,
    author: str,
    paths: Sequence[str],
    rules: Rules | None = None,
    *,
    unit: str | None = None,
    currency: str | None = None,
    skip_bad: bool = False,
    dry_run: bool = False,
    loading: AbstractContextManager[Progress] | None = None,
) -> Beginning:
    """Create the database at `location`, load the files and take a first look. See `workshop.starting.started`.

    `loading` is open while the files are loaded, and gives the function that is told how far that has come.
    """
    with ExitStack() as stack:
        with loading or nullcontext() as progress:
            creating = started(
                location,
                paths,
                rules,
                author=author,
                unit=unit,
                currency=currency,
                skip_bad=skip_bad,
                dry_run=dry_run,
                progress=progress,
            )
            database, loaded = stack.enter_context(creating)
        look = first_look(database, [] if dry_run else _rejected_rows(loaded))
    return Beginning(None if dry_run else database, loaded, look)


def _rejected_rows(loaded: Loaded) -> list[Improvement]:
    """The rows that were left out, as something to mend."""
    return [
        Improvement(
            f"Correct the {count(file.rejected, 'row')} of {file.source} that could not be read, and add them.",
            Action("import", imported.kind, file.rejects_file),
            5 * file.rejected / (file.added + file.rejected),
        )
        for imported in loaded.imports
        for file in imported.files
        if file.rejects_file
    ]
