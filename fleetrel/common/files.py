"""Writing a file so that a failure never damages the one that was there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fleetrel.common.errors import FleetrelError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place only once the block has succeeded."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise FleetrelError(f"Cannot write {path}: the folder {path.parent} does not exist. Create it first.")
    if target.exists() and not target.is_file():
        raise FleetrelError(f"Cannot write {path}: it is not a plain file. Give another name.")
    scratch = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        scratch.unlink(missing_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
        _sync_folder(target.parent)
    except OSError as error:
        raise FleetrelError(
            f"Cannot write {path}: {error.strerror or error}. Nothing was replaced. "
            "Check the free space and the permissions, and that no other program has the file open."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()


def _sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is on the disk. Windows and some shares refuse this."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def is_sqlite(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\x00"
