"""Where shards run: this process, local processes, or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from tascl.errors import InputError, ToolError, check_integer

from ..console import note


@dataclass(frozen=True)
class Workers:
    executor: Executor
    size: Callable[[], int]  # a cluster's may change


@contextmanager
def open_workers(jobs: int, scheduler: str | None = None) -> Iterator[Workers]:
    check_integer("jobs", jobs, 1, 1024)
    if scheduler is not None:
        with _cluster(scheduler) as workers:
            yield workers
        return
    spawn = multiprocessing.get_context("spawn")
    pool = ThreadPoolExecutor(1) if jobs == 1 else ProcessPoolExecutor(jobs, spawn, _follow_parent)
    try:
        yield Workers(pool, lambda: jobs)
    except BrokenExecutor:
        raise ToolError("a worker was killed; run the same command again to resume") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker must not outlive a campaign that was killed, nor report its Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    parent = multiprocessing.parent_process()
    assert parent

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
    with client:
        if not client.nthreads():
            note(f"Waiting for a worker to join {address}")
        try:
            executor = client.get_executor(pure=False, retries=2)
            yield Workers(executor, lambda: max(sum(client.nthreads().values()), 1))
        except distributed.KilledWorker:
            raise ToolError("a shard killed every worker that ran it; see their logs") from None
