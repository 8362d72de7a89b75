"""The solves of all visitors: equal requests share one, and one that nobody wants is cancelled."""

import os
import threading
import time
from collections.abc import Sequence

from tfmp.io.cache import ResultCache, task_key
from tfmp.model import InputError, Result, Scenario, Settings
from tfmp.studies.task import Task
from tfmp.workers.pool import Job, Pool

# A first answer for whoever must queue. With no compiled kernel yet, CBC needs longer to find a good one.
_PREVIEW_SECONDS, _COLD_PREVIEW_SECONDS = 0.1, 0.6
# Pages and first answers get the cores before searches do, and searches before studies.
_SEARCH_NICENESS = 10


class Solve:
    """One task's progress. `best` only ever gets better."""

    def __init__(self, best: Result | None = None) -> None:
        self.best, self.complete = best, best is not None
        self.began = time.monotonic()
        self.visitors: set[str] = set()
        # The real search, then any preview.
        self.jobs: list[Job] = []

    def offer(self, result: Result) -> None:
        """Take note of an answer from a search that has not ended."""
        if result.metrics and not self.complete:
            self.best = better(self.best, result)

    @property
    def running(self) -> bool:
        """Whether the answer may still change."""
        return bool(self.jobs) and not self.complete and not self.jobs[0].finished.is_set()

    @property
    def failure(self) -> str | None:
        """Why it ended early, if it did."""
        return self.jobs[0].failure if self.jobs else None


def better(one: Result | None, other: Result) -> Result:
    """Of two answers to one problem, the cheaper schedule with the higher bound."""
    if one is None or one.objective is None or other.objective is None:
        return other if one is None or one.objective is None else one
    best = other if other.objective < one.objective - 1e-9 else one
    bound = max((r.bound for r in (one, other) if r.bound is not None), default=None)
    return best if bound == best.bound else best.bounded_by(bound)


class Service:
    """A pool for real searches, and one more worker that only gives first answers."""

    def __init__(self, cache: ResultCache, workers: int, delay: float = 0) -> None:
        self.cache = cache
        self._previews, self._searches = Pool(1), Pool(workers, delay, _SEARCH_NICENESS)
        self._solves: dict[str, Solve] = {}
        self._lock = threading.Lock()

    @property
    def waiting(self) -> int:
        """How many visitors have a search under way."""
        with self._lock:
            return len({v for solve in self._solves.values() if solve.running for v in solve.visitors})

    def follow(self, visitor: str, tasks: Sequence[Task]) -> list[Solve]:
        """All that a visitor wants now, the most urgent first. It drops what they wanted before."""
        keys = [task_key(task) for task in tasks]
        with self._lock:
            for key, solve in list(self._solves.items()):
                if key not in keys:
                    solve.visitors.discard(visitor)
                if not solve.visitors or not solve.running:
                    del self._solves[key]
                    for job in solve.jobs:
                        job.cancelled = True
            # Asked before this visitor's own searches take the workers.
            ready = self._searches.free and self._searches.warm
            solves = []
            for key, task in zip(keys, tasks):
                shared = self._solves.get(key)
                solves.append(solve := shared or self._start(key, task))
                solve.visitors.add(visitor)
                slow = shared or not ready or task.settings.horizon is not None
                if key == keys[0] and slow and len(solve.jobs) == 1 and not (solve.best or task.start):
                    self._preview(solve, task)
        return solves

    def program_file(self, scenario: Scenario, settings: Settings, kind: str) -> bytes:
        """The integer program as LP or MPS, written by a worker."""
        files: list[bytes] = []
        job = self._searches.submit(
            Job("program", (scenario, settings, kind), 300, lambda file, _: files.append(file))
        )
        job.finished.wait()
        if job.failure:
            raise InputError(job.failure)
        return files[0]

    def close(self) -> None:
        """End the workers. They also end by themselves when this process does."""
        self._previews.close()
        self._searches.close()

    def _start(self, key: str, task: Task) -> Solve:
        if known := self.cache.get(task):
            return Solve(known)
        solve = self._solves[key] = Solve()

        def hear(result: Result, complete: bool) -> None:
            if complete:
                self.cache.put(task, result)
                solve.best, solve.complete = result, True
            else:
                solve.offer(result)

        solve.jobs.append(self._searches.submit(Job("solve", tuple(task), _patience(task), hear)))
        return solve

    def _preview(self, solve: Solve, task: Task) -> None:
        def hear(result: Result, _: bool) -> None:
            solve.offer(result.replace(settings=task.settings))

        limit = _PREVIEW_SECONDS if self._previews.warm else _COLD_PREVIEW_SECONDS
        quick = task.scenario, task.settings.replace(time_limit=limit, effort=0.1), None
        solve.jobs.append(self._previews.submit(Job("solve", quick, _patience(task), hear)))


def _patience(task: Task) -> float:
    """The seconds after which a worker counts as stuck."""
    return 120 + 0.1 * len(task.scenario.flights) * max(1, task.settings.effort)


_service: list[Service] = []
_starting = threading.Lock()


def service() -> Service:
    """The one service of this process. Its searches start late, to leave the cores to the first page."""
    with _starting:
        if not _service:
            _service.append(Service(ResultCache(), min(8, max(2, os.cpu_count() or 2)), delay=4))
    return _service[0]
