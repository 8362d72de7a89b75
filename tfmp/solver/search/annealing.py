"""Find schedules without proving anything: first a greedy one, then better ones by simulated annealing."""

import random
import time
from types import ModuleType

import numpy as np

from tfmp.solver.budget import Budget
from tfmp.solver.network import Ints, Network, Solution
from tfmp.solver.search import kernel, loader

# Work is counted by the kernel, roughly in array reads. This much takes about 20 ms.
_CHUNK = 3_000_000
# The work of a round of size 1 on 100 flights.
ROUND = 200e6
# Past this size plain Python is slower than waiting for the compiler.
_PLAIN_SIZE = 1_000_000
# Temperatures, as multiples of the mean avoidable cost of a flight.
_HOT, _COLD = 1.3, 0.15
# The temperature at which room is made for flights left out, as a share of the price of leaving one out.
_MELTING = 1 / 30


def completed(net: Network, tracks: Ints, waits: Ints, order: Ints | None = None) -> Solution:
    """Keep the given tracks, and give each other flight its cheapest free path, in order."""
    loops = loader.compiled_kernel(None) if net.cost.size > _PLAIN_SIZE else loader.any_kernel()
    state = kernel.new_state(net, tracks, waits, 0)
    (loops or kernel).complete(net, state, np.arange(len(tracks)) if order is None else order)
    return _best(state)


def made_whole(net: Network, start: Solution, work: float, seed: str, budget: Budget) -> Solution:
    """Repair a schedule that leaves flights out, by annealing so hot that cost hardly matters."""
    if start.whole or not (begun := _begin(net, start, seed, budget)):
        return start
    (loops, state), heat = begun, _MELTING * net.absence_price
    for _ in range(max(1, round(work / _CHUNK))):
        if not (_best(state).whole or budget.over()):
            loops.anneal(net, state, int(min(work, _CHUNK)), heat, heat)
    return _best(state)


def annealed(
    net: Network, start: Solution, work: float, seed: str, budget: Budget, gently: bool = False
) -> Solution:
    """Anneal once from hot to cold, and return a schedule that is no worse than the start.

    The run cools faster if the deadline is near. With `gently` it starts cool, to polish a good schedule.
    """
    if not (begun := _begin(net, start, seed, budget)):
        return start
    loops, state = begun
    placed = start.tracks[start.tracks >= 0]
    avoidable = (
        start.cost - net.absence_price * (len(start.tracks) - len(placed)) - net.floor[placed, 0].sum()
    )
    avoidable -= 0.8 * (net.share_price * state.share_delay).max()
    mean = max(0.5, avoidable / max(1, len(placed)))
    # To get from one order to another, a run must be able to afford a reversal on the way.
    barrier = min(net.reversal_price + net.overtaking_price, 10 * mean)
    hot, cold = max(_HOT * mean, barrier), _COLD * min(mean, 2 * mean**0.5)
    if gently:
        hot, cold = 0.15 * hot, 0.4 * cold
    chunks = max(1, round(work / _CHUNK))
    began, seconds, progress = time.monotonic(), budget.left, 0.0
    while progress < 1 - 1e-9 and not budget.over():
        after = progress + 1 / chunks
        loops.anneal(
            net, state, int(work / chunks), hot * (cold / hot) ** progress, hot * (cold / hot) ** after
        )
        progress = max(after, 1.02 * (time.monotonic() - began) / seconds)
    # A short quench settles what the last temperature left loose.
    loops.anneal(net, state, int(min(work / 20, _CHUNK)), cold / 2, cold / 20)
    return _best(state)


def room_left(net: Network, solution: Solution) -> Ints:
    """Return the capacity that a solution leaves in each cell."""
    state = kernel.new_state(net, solution.tracks, solution.waits, 0)
    loader.any_kernel().complete(net, state, np.flatnonzero(solution.tracks >= 0))
    return state.room


def _begin(
    net: Network, start: Solution, seed: str, budget: Budget
) -> tuple[ModuleType, kernel.State] | None:
    """Return the compiled loops and their state, unless the budget runs out while they compile."""
    while not (loops := loader.compiled_kernel(0.02)):
        if budget.over():
            return None
    state = kernel.new_state(net, start.tracks, start.waits, random.Random(seed).getrandbits(31))
    loops.complete(net, state, np.arange(len(start.tracks)))
    return loops, state


def _best(state: kernel.State) -> Solution:
    return Solution(state.best_tracks, state.best_waits, float(state.costs[1]))
