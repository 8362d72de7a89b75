"""Find schedules without proving anything: first a greedy one, then better ones by simulated annealing."""

import random
import time
from collections.abc import Iterator
from types import ModuleType

import numpy as np

from tfmp.solver.budget import Budget
from tfmp.solver.network import Ints, Network, Solution
from tfmp.solver.search import kernel, loader
from tfmp.solver.search.moves import mean_wait, moves_for, queue_length
from tfmp.solver.tuning import TUNING

_TUNING = TUNING.annealing


def completed(net: Network, routes: Ints, waits: Ints, order: Ints | None = None) -> Solution:
    """Keep the given routes, and give each other flight its cheapest free path, in order."""
    state = kernel.new_state(net, routes, waits, 0)
    loader.kernel_for(net.cost.size).complete(net, state, np.arange(len(routes)) if order is None else order)
    return _best(state)


def made_whole(net: Network, start: Solution, work: float, seed: str, budget: Budget) -> Solution:
    """Repair a schedule that leaves flights out, by annealing so hot that cost hardly matters."""
    if start.whole or not (begun := _begin(net, start, seed, budget)):
        return start
    (loops, state), heat, moves = begun, _TUNING.repair_temperature * net.absence_price, moves_for(net, start)
    for _ in range(max(1, round(work / _TUNING.chunk_work))):
        if _best(state).whole or budget.over():
            break
        _run(loops, net, state, moves, min(work, _TUNING.chunk_work), heat, heat)
    return _best(state)


def annealed(
    net: Network,
    start: Solution,
    work: float,
    seed: str,
    budget: Budget,
    polishing: bool = False,
    focus: Ints | None = None,
) -> Solution:
    """Anneal once from hot to cold, and return a schedule that is no worse than the start.

    The run cools faster if the deadline is near. A `polishing` run starts cool, to keep a good start.
    Moves begin only at the flights in `focus`, if that is given.
    """
    if not (begun := _begin(net, start, seed, budget)):
        return start
    (loops, state), moves = begun, moves_for(net, start)
    if focus is not None:
        moves = moves._replace(focus=focus)
    hot, cold = _temperatures(net, start)
    if polishing:
        hot, cold = _TUNING.polishing_hot * hot, _TUNING.polishing_cold * cold
    chunks = max(1, round(work / _TUNING.chunk_work))
    for before, after in _stages(chunks, budget):
        temperatures = (hot + (cold - hot) * min(1, progress) for progress in (before, after))
        _run(loops, net, state, moves, work / chunks, *temperatures)
    # A short quench settles what the last temperature left loose.
    _run(
        loops, net, state, moves._replace(exact=True), min(work / 20, _TUNING.chunk_work), cold / 2, cold / 20
    )
    return _best(state)


def quenched(net: Network, start: Solution, focus: Ints, seed: str, budget: Budget) -> Solution:
    """Accept only the moves that gain, however little, at some flights."""
    if not len(focus) or not (begun := _begin(net, start, seed, budget)):
        return start
    (loops, state), moves = begun, moves_for(net)._replace(focus=focus, exact=True)
    _run(loops, net, state, moves, _TUNING.quench_work * len(focus), 1e-9, 1e-9)
    return _best(state)


def _run(
    loops: ModuleType,
    net: Network,
    state: kernel.State,
    moves: kernel.Moves,
    work: float,
    hot: float,
    cold: float,
) -> None:
    loops.anneal(net, state, moves, int(work * loader.work_share()), hot, cold)


def _stages(chunks: int, budget: Budget) -> Iterator[tuple[float, float]]:
    """Yield the progress, from 0 to 1, before and after each chunk. It hurries to end by the deadline."""
    began, seconds, progress = time.monotonic(), budget.left, 0.0
    while progress < 1 - 1e-9 and not budget.over():
        after = progress + 1 / chunks
        yield progress, after
        progress = max(after, 1.02 * (time.monotonic() - began) / seconds)


def _temperatures(net: Network, solution: Solution) -> tuple[float, float]:
    """Return the first and the last temperature, from what the flights of a schedule could save."""
    placed = solution.routes[solution.routes >= 0]
    avoidable = solution.cost - net.absence_price * (len(solution.routes) - len(placed))
    avoidable -= net.floor[placed, 0].sum()
    delays = net.least_delay[placed] + solution.waits[net.first_event[placed + 1] - 1]
    by_operator = net.share_delay + np.bincount(
        net.operator[net.flight[placed]], delays, len(net.share_delay)
    )
    avoidable -= 0.8 * (net.share_price * by_operator).max()
    mean = max(0.5, float(avoidable) / max(1, len(placed)))
    # To get from one order to another, a run must be able to afford a reversal on the way.
    barrier = min(net.reversal_price + net.overtaking_price, 10 * mean)
    hot, cold = _TUNING.hot * mean, _TUNING.cold * min(mean, 2 * mean**0.5)
    if net.holding and queue_length(net, solution) > _TUNING.long_queue:
        # A move gains or loses about one flight's stay, however long the queue is.
        stay_cost = float(net.stay.mean()) * mean / mean_wait(net, solution)
        hot, cold = min(hot, _TUNING.queue_hot * stay_cost), max(cold, _TUNING.queue_cold * stay_cost)
    return max(hot, barrier, cold), cold


def _begin(
    net: Network, start: Solution, seed: str, budget: Budget
) -> tuple[ModuleType, kernel.State] | None:
    """Return the compiled loops and their state, unless the budget runs out while they compile."""
    if not (loops := loader.wait_for_kernel(budget.over)):
        return None
    state = kernel.new_state(net, start.routes, start.waits, random.Random(seed).getrandbits(31))
    loops.complete(net, state, np.arange(len(start.routes)))
    return loops, state


def _best(state: kernel.State) -> Solution:
    return Solution(state.best_routes, state.best_waits, float(state.costs[1]))
