"""Run many solves on a standard executor, through a cache, so that stopped work resumes."""

import logging
import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from tfmp.execution.cores import usable_cores
from tfmp.execution.pool import Pool, note_numba_failure
from tfmp.execution.task import Job, Row, Task
from tfmp.model import Result
from tfmp.model.base import FieldError

T = TypeVar("T")
V = TypeVar("V")
# How often a task is handed out again after a worker died.
_MOST_CRASHES = 3
# How long a study waits for a Dask cluster that has no workers.
WORKER_SECONDS = 30.0


class Cache(Protocol):
    """A cache holds finished results by task, and rows by job."""

    def get(self, task: Any) -> Any: ...

    def put(self, task: Any, result: Any) -> None: ...


class StoppedError(Exception):
    """The study was asked to stop. What it finished is in the cache."""


@dataclass
class Runner:
    """It keeps at most `width` tasks on the executor, so that studies which share one take turns."""

    executor: Executor
    width: int
    cache: Cache | None = None
    stopped: Callable[[], bool] = lambda: False
    progress: Callable[[], None] = lambda: None
    # It is called while tasks are awaited, and raises if they can never finish.
    check: Callable[[], None] = lambda: None

    def each(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Result]]:
        """Yield each task's number and result, as they finish."""
        return self._spread(_solve, tasks, self.cache)

    def all(self, tasks: Sequence[Task]) -> list[Result]:
        """Return the results in the order of the tasks."""
        return [result for _, result in sorted(self.each(tasks), key=lambda pair: pair[0])]

    def do(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Row]]]:
        """Yield each job's number and rows, as they finish."""
        return self._spread(Job.do, jobs, self.cache)

    def map(self, function: Callable[[T], V], items: Sequence[T]) -> Iterator[tuple[int, V]]:
        """Yield each item's number and the function's value for it, as they finish. Nothing is cached."""
        return self._spread(function, items, None)

    def _spread(
        self, function: Callable[[Any], Any], items: Sequence[Any], cache: Cache | None
    ) -> Iterator[tuple[int, Any]]:
        waiting, crashes = deque(range(len(items))), Counter[int]()
        running: dict[Future[Any], int] = {}
        try:
            while running or waiting:
                if self.stopped():
                    raise StoppedError
                if waiting and len(running) < self.width:
                    number = waiting.popleft()
                    if cache and (known := cache.get(items[number])):
                        self.progress()
                        yield number, known
                    else:
                        running[self.executor.submit(partial(_work, function), items[number])] = number
                    continue
                self.check()
                for future in wait(running, 0.1, FIRST_COMPLETED).done:
                    number = running.pop(future)
                    if isinstance(future.exception(), BrokenExecutor) and crashes[number] < _MOST_CRASHES:
                        crashes[number] += 1
                        waiting.appendleft(number)
                        continue
                    value, numba_failure = future.result()
                    note_numba_failure(numba_failure)
                    if cache:
                        cache.put(items[number], value)
                    self.progress()
                    yield number, value
        finally:
            for future in running:
                future.cancel()


# All studies of this process share these workers, which give way to interactive work.
_local = Pool(usable_cores(), niceness=19, kept=0)


def local_runner(cache: Cache | None = None) -> Runner:
    """Return a runner on all the cores of this machine."""
    return Runner(_local, _local.size + 1, cache)


@contextmanager
def open_runner(scheduler: str | None = None, cache: Cache | None = None) -> Iterator[Runner]:
    """Open a runner on local processes, or on the workers of the Dask scheduler at an address."""
    if scheduler is None:
        try:
            yield local_runner(cache)
        except KeyboardInterrupt:
            _local.stop_all()
            raise
        return
    try:
        from distributed import Client
    except ImportError:
        raise FieldError("scheduler", 'needs Dask; install it with pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FieldError("scheduler", f"cannot connect to {scheduler}: {error}") from None
    with client:
        runner = Runner(client.get_executor(pure=False), 2, cache)
        runner.check = _ClusterCheck(scheduler, client.nthreads, runner)
        runner.check()
        yield runner


@dataclass
class _ClusterCheck:
    """It keeps a runner as wide as its Dask cluster, and speaks up when the cluster has no workers."""

    address: str
    threads_by_worker: Callable[[], dict[str, int]]
    runner: Runner
    checked: float = -math.inf
    empty_since: float | None = None

    def __call__(self) -> None:
        if (now := time.monotonic()) < self.checked + 1:
            return
        self.checked = now
        if threads := sum(self.threads_by_worker().values()):
            self.runner.width, self.empty_since = 2 * threads, None
        elif self.empty_since is None:
            self.empty_since = now
            logging.getLogger(__name__).warning(
                "The Dask scheduler at %s has no workers. Waiting up to %g s for one.",
                self.address,
                WORKER_SECONDS,
            )
        elif now > self.empty_since + WORKER_SECONDS:
            raise FieldError(
                "scheduler", f"{self.address} has no workers; start one with `dask worker {self.address}`"
            )


def _work(function: Callable[[T], V], item: T) -> tuple[V, str | None]:
    """Return the function's value, and why Numba failed in this worker, which may be on another machine."""
    from tfmp.solver.search import loader  # Only workers load CBC.

    return function(item), loader.failure


def _solve(task: Task) -> Result:
    from tfmp.solver import solve_within  # Only workers load CBC.

    return solve_within(*task)
