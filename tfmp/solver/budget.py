"""A budget says how a solve is timed, stopped and followed from outside."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from typing import TypeVar

from tfmp.solver.batch import Outcome

T = TypeVar("T")


@dataclass(frozen=True)
class Budget:
    """A deadline on `time.monotonic`, a way to ask for a stop, and a callback for each better answer."""

    deadline: float = math.inf
    stopped: Callable[[], bool] = lambda: False
    report: Callable[[Outcome], None] = lambda outcome: None

    @property
    def timed(self) -> bool:
        """Return whether a deadline ends the search, and not a counted amount of work."""
        return self.deadline < math.inf

    @property
    def left(self) -> float:
        """Return the seconds until the deadline."""
        return self.deadline - time.monotonic()

    def over(self) -> bool:
        """Return whether to give up now."""
        return self.left <= 0 or self.stopped()

    def part(self, share: float) -> "Budget":
        """Return a budget with a share of the time that is left, which reports nothing."""
        return Budget(time.monotonic() + share * self.left, self.stopped)

    def until(self, done: Callable[[], bool]) -> "Budget":
        """Return a budget that also stops on another condition."""
        return replace(self, stopped=lambda: done() or self.stopped())

    def wait_for(self, task: "Future[T]", grace: float = 0.05) -> T | None:
        """Return a task's result, or None if the budget runs out: CBC is too slow to stop to wait for."""
        while not task.done() and self.left > -grace and not self.stopped():
            wait([task], 0.02)
        return task.result() if task.done() else None


def in_background(function: Callable[[], T]) -> "Future[T]":
    """Run in a thread of its own. CBC and the compiled kernel release the interpreter lock."""
    task: Future[T] = Future()

    def run() -> None:
        try:
            task.set_result(function())
        except BaseException as error:
            task.set_exception(error)

    threading.Thread(target=run, name="tfmp-solver").start()
    return task


def left_behind() -> bool:
    """Return whether a thread of a finished solve is still inside CBC."""
    return any(thread.name == "tfmp-solver" for thread in threading.enumerate())
