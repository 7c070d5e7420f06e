"""Where components are analysed: in this process, or behind any `concurrent.futures.Executor`."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from fleetrel.analysis.fleet.progress import stage
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input

Item = TypeVar("Item")
Result = TypeVar("Result")
CONNECT_SECONDS = 10
LARGE_FLEET = 500_000  # events; docs/performance.md has the measurement
MOST_CORES = 4


def each(executor: Executor | None, work: Callable[[Item], Result], items: Iterable[Item], doing: str) -> list[Result]:
    """`work` on every item, in order. It and the items must pickle, and it must depend on nothing else.

    `doing` names the work to whoever watches its progress.
    """
    tasks, results = list(items), []
    with stage(doing, len(tasks)) as advance:
        for result in executor.map(work, tasks) if executor else map(work, tasks):
            results.append(result)
            advance()
    return results


def usable_cores() -> int:
    return min(os.cpu_count() or 1, MOST_CORES)


def local_cores(events: int) -> Executor | None:
    """Threads for a large fleet, whose arrays are long enough for NumPy to work outside Python's lock."""
    return _threads() if events >= LARGE_FLEET and usable_cores() > 1 else None


@cache
def _threads() -> Executor:
    return ThreadPoolExecutor(usable_cores())


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """The executor of the Dask scheduler at `address`, if one is given."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise FleetrelError(Input("scheduler"), ' needs Dask. In the checkout, run: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise FleetrelError(
            f"No Dask scheduler answers at {address}. Check that it is running, and give it as tcp://HOST:PORT."
        ) from None
    with client:
        if not client.nthreads():
            raise FleetrelError(f"The Dask cluster at {address} has no workers. Start one with `dask worker`.")
        yield client.get_executor(pure=False)
