"""The solves of all visitors: equal requests share one, and one that nobody watches is cancelled."""

import math
import threading
import time
from collections.abc import Callable, Sequence

import loky

from tfmp.execution import preset_schedules
from tfmp.execution.cache import ResultCache, task_key
from tfmp.execution.pool import Job, Pool
from tfmp.execution.solution_pool import Candidates, best_under
from tfmp.execution.task import Task
from tfmp.model import InputError, Result, Scenario, Settings

# A first answer for whoever must queue. With no compiled kernel yet, CBC needs longer to find a good one.
_PREVIEW_SECONDS, _COLD_PREVIEW_SECONDS = 0.1, 0.6
# Pages and first answers get the cores before searches do, and searches before studies.
_SEARCH_NICENESS = 10
_MOST_WORKERS, _SPARE_WORKERS = 8, 4
# The first page gets the cores before all but one of the workers do.
_OTHERS_AFTER_SECONDS = 6
# Streamlit gives up on a download after 180 s.
_PROGRAM_SECONDS = 150


class Solve:
    """One task's progress. Only the search's own last answer is `complete`, so that repeats exactly."""

    def __init__(self, task: Task, best: Result | None = None) -> None:
        self.task, self.best = task, best
        # `trusted` is complete, or shipped for these very settings: good enough to compare with.
        self.complete = self.trusted = best is not None
        self.began = time.monotonic()
        # When each visitor began to wait for it.
        self.visitors: dict[str, float] = {}
        self.search: Job | None = None
        self.preview: Job | None = None
        # Whether any search of these settings has answered yet.
        self.answered = self.complete
        self._lock = threading.Lock()

    def offer(self, result: Result, complete: bool = False) -> None:
        """Take note of a search's answer."""
        with self._lock:
            if complete:
                self.best, self.complete, self.trusted = result, True, True
            elif result.metrics and not self.complete:
                self.best = better(self.best, result.replace(settings=self.task.settings))
            self.answered = True

    def urgency(self) -> float:
        """The seconds that its visitors have waited in all, for its size."""
        now = time.monotonic()
        return sum(now - since for since in list(self.visitors.values())) / (
            10 + len(self.task.scenario.flights)
        )

    def cancel(self) -> None:
        """Stop its jobs."""
        for job in filter(None, (self.search, self.preview)):
            job.cancelled = True

    @property
    def running(self) -> bool:
        """Whether the answer may still change."""
        return bool(
            self.search and not (self.complete or self.search.cancelled or self.search.finished.is_set())
        )

    @property
    def failure(self) -> str | None:
        """Why it ended early, unless that was asked for."""
        return self.search.failure if self.search else None


def better(one: Result | None, other: Result) -> Result:
    """Of two answers to one problem, the cheaper schedule with the higher bound."""
    if one is None or one.objective is None or other.objective is None:
        return other if one is None or one.objective is None else one
    best = other if other.objective < one.objective - 1e-9 else one
    bound = max((r.bound for r in (one, other) if r.bound is not None), default=None)
    return best if bound == best.bound else best.bounded_by(bound)


class Service:
    """A pool for real searches, and one more worker that only gives first answers."""

    def __init__(self, cache: ResultCache, workers: int) -> None:
        self.cache = cache
        self._previews, self._searches = Pool(1), Pool(workers, _SEARCH_NICENESS, _SPARE_WORKERS)
        self._searches.start(1)  # It also compiles the kernel, if that is needed.
        self._solves: dict[str, Solve] = {}
        self._watching: dict[str, Callable[[], bool]] = {}
        self._found = Candidates()
        self._lock, self._closed = threading.Lock(), threading.Event()
        threading.Thread(target=self._tend, daemon=True).start()

    @property
    def waiting(self) -> int:
        """How many visitors have a search under way."""
        with self._lock:
            return len({v for solve in self._solves.values() if solve.running for v in solve.visitors})

    def follow(
        self, visitor: str, tasks: Sequence[Task], watching: Callable[[], bool] = lambda: True
    ) -> list[Solve]:
        """All that a visitor wants now, the one on show first, for as long as they are `watching`."""
        keys = [task_key(task) for task in tasks]
        # Outside the lock, since it may read the disk and measure a schedule.
        opened = [self._solves.get(key) or self._open(task, key == keys[0]) for key, task in zip(keys, tasks)]
        with self._lock:
            self._leave(visitor, keys)
            self._watching[visitor] = watching
            prompt = self._searches.free and self._searches.warm
            solves = [self._join(visitor, key, solve) for key, solve in zip(keys, opened)]
            if solves:
                self._preview(solves[0], prompt)
        return solves

    def program_file(self, scenario: Scenario, settings: Settings, kind: str) -> bytes:
        """The integer program as LP or MPS, written by a worker."""
        files: list[bytes] = []
        job = Job(
            "program",
            (scenario, settings, kind),
            math.inf,
            lambda file, _: files.append(file),
            lambda: math.inf,
        )
        if not self._searches.submit(job).finished.wait(_PROGRAM_SECONDS):
            job.cancelled = True
            raise InputError(f"The program was not written within {_PROGRAM_SECONDS} s. Try fewer flights.")
        if job.failure:
            raise InputError(job.failure)
        return files[0]

    def close(self) -> None:
        """End the workers. They also end by themselves when this process does."""
        self._closed.set()
        with self._lock:
            for solve in self._solves.values():
                solve.cancel()
        self._previews.close()
        self._searches.close()

    def _open(self, task: Task, on_show: bool) -> Solve:
        """From the cache; or else with a first answer from a schedule that is known already."""
        solve = Solve(task, self.cache.get(task))
        scenario, settings, _ = task
        if not solve.complete and settings.horizon is None:
            solve.best = preset_schedules.shipped(scenario, settings)
            solve.trusted = solve.answered = solve.best is not None
            if on_show and not solve.best:
                solve.best = best_under(
                    scenario, settings, self._found.of(scenario) or preset_schedules.usual(scenario)
                )
        if solve.trusted and solve.best:
            self._found.add(scenario, solve.best)
        return solve

    def _join(self, visitor: str, key: str, solve: Solve) -> Solve:
        if solve.complete:
            return solve
        if key not in self._solves:
            # Another visitor's search may have ended since it was looked up.
            solve = Solve(solve.task) if solve.search else solve

            def hear(result: Result, complete: bool) -> None:
                if complete:
                    self.cache.put(solve.task, result)
                    self._found.add(solve.task.scenario, result)
                solve.offer(result, complete)
                if solve.preview and (complete or not solve.preview.started):
                    solve.preview.cancelled = True

            self._solves[key] = solve
            solve.search = self._searches.submit(
                Job("solve", tuple(solve.task), _patience(solve.task), hear, solve.urgency)
            )
        self._solves[key].visitors.setdefault(visitor, time.monotonic())
        return self._solves[key]

    def _leave(self, visitor: str, wanted: Sequence[str] = ()) -> None:
        for key, solve in list(self._solves.items()):
            if key not in wanted:
                solve.visitors.pop(visitor, None)
            if not (solve.visitors and solve.running):
                self._solves.pop(key).cancel()

    def _preview(self, solve: Solve, prompt: bool) -> None:
        """A short search from the first answer, unless the real one is about to report."""
        scenario, settings, start = solve.task
        reports_soon = prompt and settings.horizon is None  # A rolling run reports only at its end.
        if reports_soon or solve.answered or solve.preview or start:
            return
        limit = _PREVIEW_SECONDS if self._searches.warm else _COLD_PREVIEW_SECONDS
        quick = scenario, settings.replace(time_limit=limit, effort=0.1), solve.best and solve.best.schedule
        solve.preview = self._previews.submit(
            Job("solve", quick, _patience(solve.task), lambda result, _: solve.offer(result))
        )

    def _tend(self) -> None:
        began = time.monotonic()
        while not self._closed.wait(0.5):
            if self._searches.warm and time.monotonic() - began > _OTHERS_AFTER_SECONDS:
                self._searches.start()
                self._previews.start()
            for visitor, watching in list(self._watching.items()):
                if not watching():
                    with self._lock:
                        if self._watching.get(visitor) is watching:
                            del self._watching[visitor]
                            self._leave(visitor)


def _patience(task: Task) -> float:
    """The seconds after which a worker counts as stuck."""
    return 180 + 0.2 * len(task.scenario.flights) * max(1, task.settings.effort)


_service: list[Service] = []
_starting = threading.Lock()


def service() -> Service:
    """The one service of this process, with a worker to each core that the process may use."""
    with _starting:
        if not _service:
            _service.append(Service(ResultCache(), min(_MOST_WORKERS, max(2, loky.cpu_count()))))
    return _service[0]
