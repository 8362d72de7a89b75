"""The unit of work that caches and workers share, and how a worker process behaves."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from tfmp.model import Scenario, Schedule, Settings


class Task(NamedTuple):
    """One solve, from a valid schedule if one is given."""

    scenario: Scenario
    settings: Settings
    start: Schedule | None = None


# Figures and the labels of their arm, as JSON can hold them.
Row = dict[str, Any]


class Job(NamedTuple):
    """A piece of a study: a module's function, whose rows depend on these arguments alone."""

    function: Callable[..., list[Row]]
    arguments: tuple[Any, ...]

    def do(self) -> list[Row]:
        """Run it, in a worker."""
        return self.function(*self.arguments)

    @property
    def identity(self) -> str:
        """Equal for equal work."""
        named = [getattr(argument, "fingerprint", argument) for argument in self.arguments]
        return repr((self.function.__module__, self.function.__qualname__, named))


def become_worker(niceness: int) -> None:
    """Give way to other processes, from 0 (not at all) to 19, and leave Ctrl+C to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The workers already fill the cores. This must be set before CBC loads its own BLAS.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if niceness:
        import psutil

        with contextlib.suppress(psutil.Error, OSError):
            if sys.platform == "win32":
                niceness = psutil.IDLE_PRIORITY_CLASS if niceness > 10 else psutil.BELOW_NORMAL_PRIORITY_CLASS
            psutil.Process().nice(niceness)
