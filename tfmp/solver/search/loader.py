"""Load the compiled kernel in the background, so that nothing waits for it until it must.

If Numba is missing or broken, the plain Python kernel takes its place and is given far less work.
"""

import contextlib
import logging
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from tfmp.solver.search import kernel
from tfmp.solver.tuning import TUNING

_log = logging.getLogger(__name__)
# Past this many table entries, plain Python is slower than waiting for the compiled kernel.
_PLAIN_SIZE = 1_000_000

# What the user should be told, once it is known that the kernel cannot be compiled.
failure: str | None = None
_loaded: ModuleType = kernel
_done = threading.Event()
# Set once it is loaded, or known to need compiling.
_known = threading.Event()
_starting = threading.Lock()


def compiled_kernel(timeout: float | None = 0) -> ModuleType | None:
    """Return the compiled kernel, or None if it is not ready in time. The first call starts the work.

    If it cannot be compiled, return the plain kernel.
    """
    if _starting.acquire(blocking=False):
        threading.Thread(target=_load, name="tfmp-loader", daemon=True).start()
    return _loaded if _done.wait(timeout) else None


def wait_for_kernel(give_up: Callable[[], bool]) -> ModuleType | None:
    """Return the kernel to anneal with, or None if `give_up` comes true while it is being compiled."""
    while not (loops := compiled_kernel(0.02)):
        if give_up():
            return None
    return loops


def kernel_for(size: int) -> ModuleType:
    """Return the kernel for one greedy pass over a network of this size. Only a large one waits for it."""
    if size > _PLAIN_SIZE:
        compiled_kernel(None)
    return _loaded


def prepare_for(size: int) -> None:
    """If `kernel_for` will wait for the compiled kernel at this size, let it load meanwhile."""
    if size > _PLAIN_SIZE:
        compiled_kernel()


def work_share() -> float:
    """Return the share of its usual work that the annealing should do: all of it, unless Numba failed."""
    return TUNING.annealing.uncompiled_share if failure else 1.0


def warm_up() -> None:
    """Load the kernel from Numba's cache before a clock starts. If it must be compiled, do not wait."""
    compiled_kernel()
    _known.wait()


def _load() -> None:
    global _loaded
    try:
        from tfmp.solver.search import compiled

        if not compiled.is_cached():
            _known.set()
        if compiled.CACHE and _known.is_set():
            # Another process keeps the compiler off this one's interpreter lock, and fills the cache even
            # if this one ends first.
            with contextlib.suppress(OSError):
                # Starting beside the package finds it, and keeps the user's own files from shadowing others.
                command, home = [sys.executable, "-m", compiled.__name__], Path(__file__).parents[3]
                quiet = subprocess.DEVNULL
                subprocess.run(command, cwd=home, stdin=quiet, stdout=quiet, stderr=quiet)
        compiled.load()
        _loaded = compiled
    except Exception as error:  # A Numba that does not suit this Python or NumPy can fail in any way.
        _report(error)
    finally:
        _done.set()
        _known.set()


def _report(error: Exception) -> None:
    global failure
    cause = f"{type(error).__name__}: {error}".splitlines()[0][:120]
    failure = (
        f"Numba is missing or does not work ({cause}), so the search is much weaker. Schedules are still "
        "valid, but may cost more. Installing tfmp again should bring a Numba that suits it."
    )
    _log.debug("The kernel could not be compiled.", exc_info=error)
    _log.warning(failure)
