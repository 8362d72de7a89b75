"""The solves of all visitors: equal requests share one, and one that nobody watches is cancelled."""

import logging
import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, Literal, TypeVar

from tfmp.execution import preset_schedules
from tfmp.execution.cache import ResultCache, task_key
from tfmp.execution.cores import usable_cores
from tfmp.execution.pool import Assignment, Pool, WorkerError, pickled_call
from tfmp.execution.solution_pool import SolutionPool, best_under, better
from tfmp.execution.task import Task
from tfmp.model import InputError, Result, Scenario, Settings

T = TypeVar("T")

# A first answer for whoever must queue. With no compiled kernel yet, CBC needs longer to find a good one.
_PREVIEW_SECONDS, _COLD_PREVIEW_SECONDS = 0.1, 0.6
# Pages and first answers get the cores before searches do, and searches before studies.
_SEARCH_NICENESS = 10
_MOST_WORKERS, _SPARE_WORKERS = 8, 4
# The first page gets the cores before any worker that it does not need, and then before all but one.
_HEAD_START_SECONDS, _OTHERS_AFTER_SECONDS = 3.5, 8
# Streamlit gives up on a download after 180 s.
_PROGRAM_SECONDS = 150


class Solve:
    """The progress of one task. Only the search's last answer is `complete`, and that repeats exactly."""

    def __init__(self, task: Task, best: Result | None = None) -> None:
        self.task, self.best = task, best
        # An answer is `trusted`, and so fit to compare with, if it is complete or shipped for these settings.
        self.complete = self.trusted = best is not None
        self.began = time.monotonic()
        # When each visitor began to wait for it.
        self.visitors: dict[str, float] = {}
        self.owners: set[str] = set()
        self.search: Assignment | None = None
        self.preview: Assignment | None = None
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
        """Return the seconds that its visitors have waited in all, divided by its size."""
        now = time.monotonic()
        return sum(now - since for since in list(self.visitors.values())) / (
            10 + len(self.task.scenario.flights)
        )

    def cancel(self) -> None:
        """Stop its searches."""
        for assignment in filter(None, (self.search, self.preview)):
            assignment.stop()

    @property
    def running(self) -> bool:
        """Whether the answer may still change."""
        return bool(self.search and not (self.complete or self.search.stopped or self.search.future.done()))

    @property
    def failure(self) -> str | None:
        """Why it ended early, in a sentence for the user, unless that was asked for."""
        if self.search is None or self.search.stopped or not self.search.future.done():
            return None
        error = self.search.future.exception()
        return None if error is None else _in_words(error)


def _in_words(error: BaseException) -> str:
    if isinstance(error, InputError | WorkerError):
        return str(error)
    return f"The solver failed ({type(error).__name__}); the server's log has the details."


def _log_failure(future: Future[Result]) -> None:
    error = None if future.cancelled() else future.exception()
    if error and not isinstance(error, InputError | WorkerError):
        logging.getLogger(__name__).error("A search failed", exc_info=error)


def _program_file(scenario: Scenario, settings: Settings, kind: Literal["lp", "mps"]) -> bytes:
    from tfmp.solver.program import program_file  # Only workers load CBC.

    return program_file(scenario, settings, kind)


class Service:
    """It runs searches on a pool, and has one more worker that only gives first answers."""

    def __init__(self, cache: ResultCache, workers: int) -> None:
        self.cache = cache
        self._previews, self._searches = Pool(1), Pool(workers, _SEARCH_NICENESS, _SPARE_WORKERS)
        self._searches.hold(_HEAD_START_SECONDS)
        self._searches.start(1)  # It also compiles the kernel, if that is needed.
        self._solves: dict[str, Solve] = {}
        self._watching: dict[str, Callable[[], bool]] = {}
        self._found = SolutionPool()
        self._lock, self._closed = threading.Lock(), threading.Event()
        threading.Thread(target=self._tend, daemon=True).start()

    @property
    def waiting(self) -> int:
        """How many visitors have a search under way."""
        with self._lock:
            return len({v for solve in self._solves.values() if solve.running for v in solve.visitors})

    def follow(
        self,
        visitor: str,
        tasks: Sequence[Task],
        watching: Callable[[], bool] = lambda: True,
        owner: str = "",
    ) -> list[Solve]:
        """Solve these tasks, and no earlier ones, while a visitor is `watching`. The first is on screen.

        `visitor` names one tab, and `owner` the person in whose name the results are cached.
        """
        keys = [task_key(task) for task in tasks]
        # Outside the lock, since it may read the disk and measure a schedule.
        opened = [self._solves.get(key) or self._open(task, key == keys[0]) for key, task in zip(keys, tasks)]
        with self._lock:
            self._leave(visitor, keys)
            self._watching[visitor] = watching
            prompt = self._searches.free and self._searches.warm
            solves = [self._join(visitor, key, solve) for key, solve in zip(keys, opened)]
            for solve in solves:
                solve.owners.add(owner)
            if solves:
                self._preview(solves[0], prompt)
        return solves

    def forget(self, owner: str) -> None:
        """Delete the results that were found for a person, and store none that is still to come."""
        with self._lock:
            for solve in self._solves.values():
                solve.owners.discard(owner)
            self._found = SolutionPool()
        self.cache.forget(owner)

    def program_file(self, scenario: Scenario, settings: Settings, kind: str) -> bytes:
        """Return the integer program as LP or MPS, written by a worker."""
        return self.call(_program_file, scenario, settings, kind, seconds=_PROGRAM_SECONDS)

    def call(self, function: Callable[..., T], *arguments: Any, seconds: float) -> T:
        """Run a module's function in the next free worker, and wait up to `seconds` for its answer."""
        request = Assignment("call", pickled_call(function, *arguments), urgency=lambda: math.inf)
        self._searches.release()
        try:
            return self._searches.assign(request).future.result(seconds)
        except TimeoutError:
            request.stop()
            raise InputError(f"The solver did not finish within {seconds:g} s. Try fewer flights.") from None
        except WorkerError as error:
            raise InputError(str(error)) from None

    def close(self) -> None:
        """End the workers. They also end by themselves when this process does."""
        self._closed.set()
        with self._lock:
            for solve in self._solves.values():
                solve.cancel()
        self._previews.close()
        self._searches.close()

    def _open(self, task: Task, on_screen: bool) -> Solve:
        """Answer from the cache, or else take a first answer from a schedule that is known already."""
        solve = Solve(task, self.cache.get(task))
        scenario, settings, _ = task
        if not solve.complete and not settings.in_batches:
            solve.best = preset_schedules.shipped(scenario, settings)
            solve.trusted = solve.answered = solve.best is not None
            if on_screen and not solve.best:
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

            def listen(result: Result, complete: bool) -> None:
                with self._lock:  # `follow` has then named the owners.
                    owners = list(solve.owners)
                if complete and owners:
                    self.cache.put(solve.task, result, owners)
                    self._found.add(solve.task.scenario, result)
                solve.offer(result, complete)
                if solve.preview and (complete or not solve.preview.started):
                    solve.preview.stop()

            if not solve.trusted:
                self._searches.release()
            self._solves[key] = solve
            solve.search = self._searches.assign(
                Assignment("solve", solve.task, _patience(solve.task), listen, solve.urgency)
            )
            solve.search.future.add_done_callback(_log_failure)
        self._solves[key].visitors.setdefault(visitor, time.monotonic())
        return self._solves[key]

    def _leave(self, visitor: str, wanted: Sequence[str] = ()) -> None:
        for key, solve in list(self._solves.items()):
            if key not in wanted:
                solve.visitors.pop(visitor, None)
            if not (solve.visitors and solve.running):
                self._solves.pop(key).cancel()

    def _preview(self, solve: Solve, prompt: bool) -> None:
        """Start a short search from the first answer, unless the real one is about to report."""
        scenario, settings, start = solve.task
        reports_soon = prompt and not settings.in_batches  # A run in batches reports only at its end.
        if reports_soon or solve.answered or solve.preview or start:
            return
        limit = _PREVIEW_SECONDS if self._searches.warm else _COLD_PREVIEW_SECONDS
        quick = scenario, settings.replace(time_limit=limit, effort=0.1), solve.best and solve.best.schedule
        solve.preview = self._previews.assign(
            Assignment("solve", quick, _patience(solve.task), lambda result, _: solve.offer(result))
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
    """Return the seconds after which a worker counts as stuck."""
    return 180 + 0.2 * len(task.scenario.flights) * max(1, task.settings.effort)


_service: list[Service] = []
_starting = threading.Lock()


def service() -> Service:
    """Return the one service of this process, with a worker to each core that the process may use."""
    with _starting:
        if not _service:
            _service.append(Service(ResultCache(), min(_MOST_WORKERS, max(2, usable_cores()))))
    return _service[0]
