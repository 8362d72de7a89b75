"""Load the compiled kernel in the background, so that nothing waits for it until it must."""

import contextlib
import subprocess
import sys
import threading
from pathlib import Path
from types import ModuleType

from tfmp.solver.search import kernel

_loaded: ModuleType = kernel
_done = threading.Event()
# Set once it is loaded, or known to need compiling.
_known = threading.Event()
_starting = threading.Lock()


def compiled_kernel(timeout: float | None = 0) -> ModuleType | None:
    """Return the compiled kernel, or None if it is not ready in time. The first call starts the work."""
    if _starting.acquire(blocking=False):
        threading.Thread(target=_load, name="tfmp-loader", daemon=True).start()
    return _loaded if _done.wait(timeout) else None


def warm_up() -> None:
    """Load the kernel from Numba's cache before a clock starts. If it must be compiled, do not wait."""
    compiled_kernel()
    _known.wait()


def any_kernel() -> ModuleType:
    """Return the compiled kernel if it happens to be loaded, else the plain one."""
    return _loaded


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
    finally:
        _done.set()
        _known.set()
