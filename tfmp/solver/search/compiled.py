"""Compile the kernel with Numba. Run as a script, this module fills Numba's cache on disk and ends."""

import gc
import hashlib
import inspect
from pathlib import Path

import numpy as np

from tfmp.model import Capacity, Flight, Scenario, Settings
from tfmp.solver import network
from tfmp.solver.batch import Batch
from tfmp.solver.network import Ints, Network
from tfmp.solver.search import kernel, numba_extensions
from tfmp.solver.search.kernel.cells import bit_length
from tfmp.solver.search.moves import moves_for
from tfmp.solver.search.numba_extensions import reference

_MODULES = [module for _, module in inspect.getmembers(kernel, inspect.ismodule)]
_SOURCES = [*map(inspect.getfile, [*_MODULES, numba_extensions]), __file__]
_VERSION = hashlib.sha256(b"".join(Path(file).read_bytes() for file in _SOURCES)).hexdigest()[:16]
_entry_point = numba_extensions.entry_point(_VERSION)

for _module in _MODULES:
    for _, _helper in inspect.getmembers(_module, inspect.isfunction):
        if _helper.__module__ == _module.__name__ and _helper is not bit_length:
            numba_extensions.register_helper(_helper)


@_entry_point
def complete(net: Network, state: kernel.State, order: Ints) -> None:
    """Run `kernel.complete`."""
    kernel.complete(reference(net), reference(state), order)


@_entry_point
def anneal(
    net: Network, state: kernel.State, moves: kernel.Moves, work: int, hot: float, cold: float
) -> None:
    """Run `kernel.anneal`."""
    kernel.anneal(reference(net), reference(state), reference(moves), work, hot, cold)


@_entry_point
def replan(net: Network, state: kernel.State, moves: kernel.Moves, plan: kernel.Replan) -> None:
    """Run `kernel.replan`."""
    kernel.replan(reference(net), reference(state), reference(moves), reference(plan))


# None if there is nowhere to write: each process then compiles for itself.
CACHE = numba_extensions.cache_folder(replan)


def is_cached() -> bool:
    """Return whether the disk seems to hold this version. A wrong guess only costs time."""
    return CACHE is not None and any(CACHE.glob(f"*.{replan.__qualname__}-*.nbc"))


def load() -> None:
    """Compile the entry points, or read them from the cache, by running them on one flight."""
    flight = Flight(id="a", operator="a", origin="a", destination="a", departure=0, route=(("a", 1),))
    scenario = Scenario(max_delay=1, capacity=Capacity(sector=1, departure=1, arrival=1), flights=(flight,))
    batch = Batch.whole(scenario, Settings())
    net = network.build(batch)
    state = kernel.new_state(net, *network.from_schedule(batch, net, {}), 0)
    complete(net, state, net.flight)
    anneal(net, state, moves_for(net), 1, 1.0, 1.0)
    plan = kernel.Replan(net.flight, state.routes, state.waits, np.array([-1]), 1, 1.0, 1.0, 1, 1.0, 1.0)
    replan(net, state, moves_for(net), plan)


if __name__ == "__main__":
    from filelock import FileLock

    gc.disable()  # This process is short-lived, and collecting would take a sixth of it.
    if CACHE:
        with FileLock(CACHE / "kernel.lock"):  # Several workers start at once; one compiles.
            load()
