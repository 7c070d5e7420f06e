"""Worker processes, which let a page use every core and leave the server free for other visitors."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor, wait
from contextlib import suppress
from importlib import import_module
from multiprocessing import get_context, parent_process
from typing import Any, TypeVar

from fleetrel.analysis.fleet.workers import usable_cores

T = TypeVar("T")
_log = logging.getLogger("fleetrel")


class Pool(Executor):
    """Only `map` is offered. What the workers cannot do, because one was killed, is done in the caller's thread."""

    def __init__(self, size: int) -> None:
        # A worker would otherwise import a stray signal.py or random.py from the folder that it starts in.
        os.environ["PYTHONSAFEPATH"] = "1"
        self._processes = ProcessPoolExecutor(size, get_context("spawn"), _prepare)
        self._warned = False
        # All start now. A later one would import the page that Streamlit has put in the place of the main module.
        with suppress(BrokenExecutor):
            wait([self._processes.submit(int) for _ in range(size)])

    def map(self, fn: Callable[..., T], *iterables: Iterable[Any], **_: Any) -> Iterator[T]:
        columns, done = [list(column) for column in iterables], 0
        try:
            for result in self._processes.map(fn, *columns):
                done += 1
                yield result
        except (RuntimeError, CancelledError) as error:
            if isinstance(error, BrokenExecutor) and not self._warned:
                self._warned = True
                _log.warning("A worker process has stopped. The dashboard goes on, but more slowly until a restart.")
            yield from map(fn, *(column[done:] for column in columns))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        self._processes.shutdown(wait, cancel_futures=cancel_futures)


def start_pool() -> Pool | None:
    """None on a single core, or where the system allows no processes or semaphores."""
    with suppress(OSError, NotImplementedError):
        return Pool(usable_cores()) if usable_cores() > 1 else None
    return None


def _prepare() -> None:
    # Ctrl+C reaches every process of the terminal. The server stops its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    for name in ("fleetrel.analysis.study.fit_list", "fleetrel.planning.demand.blend", "scipy.optimize"):
        import_module(name)


def _end_with_the_server() -> None:
    """A server that is killed cannot stop them."""
    server = parent_process()
    assert server is not None
    server.join()
    os._exit(0)
