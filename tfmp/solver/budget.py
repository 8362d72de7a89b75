"""How a solve is timed, stopped and followed from outside."""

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
    """A deadline on `time.monotonic`, a way to ask for a stop, and an ear for each better answer."""

    deadline: float = math.inf
    stopped: Callable[[], bool] = lambda: False
    report: Callable[[Outcome], None] = lambda outcome: None

    @property
    def timed(self) -> bool:
        """Whether time ends the search, not work."""
        return self.deadline < math.inf

    @property
    def left(self) -> float:
        """Seconds until the deadline."""
        return self.deadline - time.monotonic()

    def over(self) -> bool:
        """Whether to give up now."""
        return self.left <= 0 or self.stopped()

    def part(self, share: float) -> "Budget":
        """A silent budget with a share of the time that is left."""
        return Budget(time.monotonic() + share * self.left, self.stopped)

    def until(self, done: Callable[[], bool]) -> "Budget":
        """A budget that also stops on another condition."""
        return replace(self, stopped=lambda: done() or self.stopped())

    def wait_for(self, task: "Future[T]", grace: float = 0.05) -> T | None:
        """A task's result, or None if the budget runs out. CBC is slow to stop, so it is left behind."""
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
    """Whether a thread of a finished solve is still inside CBC."""
    return any(thread.name == "tfmp-solver" for thread in threading.enumerate())
