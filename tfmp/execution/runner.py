"""Run many solves on a standard executor, through a cache, so that stopped work resumes."""

import functools
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import loky
import psutil

from tfmp.execution.task import Job, Row, Task, become_worker
from tfmp.model import InputError, Result

T = TypeVar("T")
V = TypeVar("V")
# How often a task is handed out again after a worker died.
_MOST_CRASHES = 3


class Cache(Protocol):
    """Finished results by task, and rows by job."""

    def get(self, task: Any) -> Any: ...

    def put(self, task: Any, result: Any) -> None: ...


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
        return self._spread(_solve, tasks, self.cache)

    def all(self, tasks: Sequence[Task]) -> list[Result]:
        """The results in the order of the tasks."""
        return [result for _, result in sorted(self.each(tasks), key=lambda pair: pair[0])]

    def do(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Row]]]:
        """Each job's number and rows, as they finish."""
        return self._spread(Job.do, jobs, self.cache)

    def map(self, function: Callable[[T], V], items: Sequence[T]) -> Iterator[tuple[int, V]]:
        """Like `each`, for any function of a module, and with no cache."""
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
                        running[self.executor.submit(function, items[number])] = number
                    continue
                for future in wait(running, 0.1, FIRST_COMPLETED).done:
                    number = running.pop(future)
                    if isinstance(future.exception(), BrokenExecutor) and crashes[number] < _MOST_CRASHES:
                        crashes[number] += 1
                        waiting.appendleft(number)
                        continue
                    value = future.result()
                    if cache:
                        cache.put(items[number], value)
                    self.progress()
                    yield number, value
        finally:
            for future in running:
                future.cancel()


class _Local(Executor):
    """Warm processes that all studies share. When one dies, the next submission starts a new set.

    loky's own reusable executor would give each thread, and so each study on a page, a set of its own.
    """

    def __init__(self) -> None:
        self._processes: Any = None
        self._lock = threading.Lock()

    def submit(self, function: Callable[..., V], /, *arguments: Any, **named: Any) -> "Future[V]":
        with self._lock:
            if self._processes:
                with suppress(BrokenExecutor):
                    return self._processes.submit(function, *arguments, **named)
            self._processes = loky.ProcessPoolExecutor(
                _cores(),
                timeout=600,
                initializer=_start_worker,
                initargs=(os.getpid(),),
                env={"PYTHONSAFEPATH": "1"},  # No file in the working folder shadows what starts a worker.
            )
            return self._processes.submit(function, *arguments, **named)

    def kill(self) -> None:
        with self._lock:
            if self._processes:
                self._processes.shutdown(kill_workers=True)
            self._processes = None


_cores = functools.cache(loky.cpu_count)
_local = _Local()


def local_runner(cache: Cache | None = None) -> Runner:
    """On all cores, in warm processes that give way to interactive work."""
    return Runner(_local, _cores() + 1, cache)


@contextmanager
def open_runner(scheduler: str | None = None, cache: Cache | None = None) -> Iterator[Runner]:
    """Local processes, or the workers of the Dask scheduler at an address."""
    if scheduler is None:
        try:
            yield local_runner(cache)
        except KeyboardInterrupt:
            _local.kill()
            raise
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
    from tfmp.solver import solve_within  # Only workers load CBC.

    return solve_within(*task)


def _start_worker(parent: int) -> None:
    become_worker(niceness=19)

    def follow_parent() -> None:
        # Windows, unlike POSIX, goes on naming a dead process as the parent, so ask after the process itself.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
