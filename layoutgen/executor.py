"""Where jobs run: in this process, or on a Dask cluster. A job takes nothing from a disk, and returns all it finds."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from layoutgen.errors import InputError, LayoutgenError
from layoutgen.version import source_digest

CONNECT_SECONDS, WORKER_SECONDS = 10, 60
# The cores that this process may use: threads beyond them would only wait on each other.
WORKERS = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)
Result = TypeVar("Result")
_client: ContextVar[Any] = ContextVar("client", default=None)
_alone = threading.Lock()


@contextmanager
def running_on(scheduler: str | None) -> Iterator[None]:
    """Within this, jobs go to the cluster whose scheduler has that address. With none, nothing changes."""
    if scheduler is None:
        # The matrices are small, so BLAS threads only cost time, and they would make results depend on the machine.
        with threadpool_limits(1, user_api="blas"):
            yield
        return
    with _connected(scheduler) as client, threadpool_limits(1, user_api="blas"):
        token = _client.set(client)
        try:
            yield
        finally:
            _client.reset(token)


def is_remote() -> bool:
    return _client.get() is not None


def completed(jobs: Sequence[Callable[[], Result]]) -> Iterator[tuple[int, Result]]:
    """Each job's index and result, as it ends. The job of a worker that dies goes to another."""
    if (client := _client.get()) is None:
        yield from ((k, job()) for k, job in enumerate(jobs))
        return
    from distributed import KilledWorker, as_completed

    waiting = {client.submit(_on_worker, job, source_digest(), pure=False): k for k, job in enumerate(jobs)}
    try:
        for future in as_completed(list(waiting), loop=client.loop):
            yield waiting[future], future.result()
            # A result that the cluster still held would be worked out again if its worker died.
            del waiting[future]
            future.release()
    except KilledWorker:
        raise LayoutgenError("one job ended every worker that took it up; give each worker 8 GB of memory") from None
    except (OSError, CancelledError) as error:
        raise LayoutgenError(f"the cluster failed ({error}); run this again to go on from the cache") from None
    finally:
        for future in waiting:
            future.release()


def results(jobs: Sequence[Callable[[], Result]], threaded: bool = False) -> list[Result]:
    """In the order of the jobs. Here, `threaded` ones share the cores; that pays only for work on large arrays."""
    if threaded and not is_remote():
        with ThreadPoolExecutor(WORKERS) as pool:
            return list(pool.map(lambda job: job(), jobs))
    found = dict(completed(jobs))
    return [found[k] for k in range(len(jobs))]


def _on_worker(job: Callable[[], Result], digest: str) -> Result:
    """One at a time in each process, since a solve takes its cores and gigabytes."""
    if digest != source_digest():
        raise InputError("scheduler: a worker has another version of layoutgen; install this one on every worker")
    with _alone, threadpool_limits(1, user_api="blas"):
        return job()


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler: a cluster needs Dask; install layoutgen's extra [cluster], or run: pip install distributed"
        ) from None
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"scheduler: no Dask scheduler answers at {address!r}; give the address that `dask scheduler` prints"
        ) from None
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(f"scheduler: {address!r} has no worker; start one with `dask worker`") from None
    return client
