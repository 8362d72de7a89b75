"""Run many solves on a standard executor, through a cache, so that stopped work resumes."""

import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

import loky

from tfmp.model import InputError, Result
from tfmp.studies.task import Task


class Cache(Protocol):
    """Finished results by task."""

    def get(self, task: Task) -> Result | None: ...

    def put(self, task: Task, result: Result) -> None: ...


class StoppedError(Exception):
    """The study was asked to stop. What it finished is in the cache."""


@dataclass
class Runner:
    """Keeps at most `width` tasks on the executor, so that studies which share one take turns."""

    executor: Executor
    width: int
    cache: Cache | None = None
    stopped: Callable[[], bool] = lambda: False
    progress: Callable[[], None] = lambda: None

    def each(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Result]]:
        """Each task's number and result, as they finish."""
        running: dict[Future[Result], int] = {}
        following = 0
        try:
            while running or following < len(tasks):
                if self.stopped():
                    raise StoppedError
                if following < len(tasks) and len(running) < self.width:
                    if self.cache and (known := self.cache.get(tasks[following])):
                        self.progress()
                        yield following, known
                    else:
                        running[self.executor.submit(_solve, tasks[following])] = following
                    following += 1
                    continue
                for future in wait(running, 0.1, FIRST_COMPLETED).done:
                    number, result = running.pop(future), future.result()
                    if self.cache:
                        self.cache.put(tasks[number], result)
                    self.progress()
                    yield number, result
        finally:
            for future in running:
                future.cancel()

    def all(self, tasks: Sequence[Task]) -> list[Result]:
        """The results in the order of the tasks."""
        return [result for _, result in sorted(self.each(tasks), key=lambda pair: pair[0])]


def local_runner(cache: Cache | None = None) -> Runner:
    """On all cores, in warm processes that give way to interactive work."""
    cores = loky.cpu_count()
    executor = loky.get_reusable_executor(
        cores, timeout=600, initializer=_start_worker, initargs=(os.getpid(),)
    )
    return Runner(executor, cores + 1, cache)


@contextmanager
def open_runner(scheduler: str | None = None, cache: Cache | None = None) -> Iterator[Runner]:
    """Local processes, or the workers of the Dask scheduler at an address."""
    if scheduler is None:
        yield local_runner(cache)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler: needs Dask; install it with pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to {scheduler}: {error}") from None
    with client:
        yield Runner(client.get_executor(pure=False), 2 * max(1, sum(client.nthreads().values())), cache)


def _solve(task: Task) -> Result:
    from tfmp.solver import solve_watched  # Only workers load CBC.

    return solve_watched(*task)


def _start_worker(parent: int) -> None:
    if hasattr(os, "nice"):
        os.nice(19)
    # The workers already fill the cores. This must be set before CBC loads its own BLAS.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"

    def follow_parent() -> None:
        process = multiprocessing.parent_process()
        while os.getppid() == parent or (os.name == "nt" and (process is None or process.is_alive())):
            time.sleep(0.3)
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
