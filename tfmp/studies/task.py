"""The unit of work that caches and workers share, and how a worker process behaves."""

import contextlib
import os
import signal
import sys
from typing import NamedTuple

from tfmp.model import Scenario, Schedule, Settings


class Task(NamedTuple):
    """One solve, from a valid schedule if one is given."""

    scenario: Scenario
    settings: Settings
    start: Schedule | None = None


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
