"""Compile the kernel with Numba. Run as a script, this module fills Numba's cache on disk and ends."""

import gc
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

from tfmp.model import Capacity, Flight, Scenario, Settings
from tfmp.solver import network
from tfmp.solver.batch import Batch
from tfmp.solver.search import annealing, kernel

# The loops never allocate, and run several times faster with no reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}

for _name, _helper in list(vars(kernel).items()):
    if _name.startswith("_") and getattr(_helper, "__module__", None) == kernel.__name__:
        register_jitable(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(
            _helper
        )

complete = numba.njit(nogil=True, **_OPTIONS)(kernel.complete)
anneal = numba.njit(nogil=True, **_OPTIONS)(kernel.anneal)

try:
    complete.enable_caching()
    anneal.enable_caching()
    CACHE: Path | None = Path(anneal.stats.cache_path)
except RuntimeError:  # Nowhere to write: each process compiles for itself.
    CACHE = None


def is_cached() -> bool:
    """Return whether the disk seems to hold this version. A wrong guess only costs time."""
    written = Path(kernel.__file__).stat().st_mtime
    return CACHE is not None and any(f.stat().st_mtime >= written for f in CACHE.glob("kernel.anneal-*.nbc"))


def load() -> None:
    """Compile both entry points, or read them from the cache, by running them on one flight."""
    flight = Flight(id="a", operator="a", origin="a", destination="a", departure=0, route=(("a", 1),))
    scenario = Scenario(max_delay=1, capacity=Capacity(sector=1, departure=1, arrival=1), flights=(flight,))
    batch = Batch.whole(scenario, Settings())
    net = network.build(batch)
    state = kernel.new_state(net, *network.from_schedule(batch, net, {}), 0)
    complete(net, state, net.flight)
    anneal(net, state, annealing.moves_for(net), 1, 1.0, 1.0)


if __name__ == "__main__":
    from filelock import FileLock

    gc.disable()  # This process is short-lived, and collecting would take a sixth of it.
    if CACHE:
        with FileLock(CACHE / "kernel.lock"):  # Several workers start at once; one compiles.
            load()
            # Numba goes by the source's content, and `is_cached` by its date, which a checkout may change.
            for index in CACHE.glob("kernel.anneal-*.nbc"):
                index.touch()
