"""Find schedules without proving anything: first a greedy one, then better ones by simulated annealing."""

import random
import time
from collections.abc import Iterator
from types import ModuleType

import numpy as np

from tfmp.solver.budget import Budget
from tfmp.solver.network import Ints, Network, Solution
from tfmp.solver.search import kernel, loader

# Work is counted by the kernel, roughly in array reads. This much takes about 20 ms.
_CHUNK = 3_000_000
# The work of a round of size 1 on 100 flights.
ROUND = 200e6
# Past this size plain Python is slower than waiting for the compiled kernel.
_PLAIN_SIZE = 1_000_000
# Temperatures, as multiples of the mean avoidable cost of a flight.
_HOT, _COLD = 0.9, 0.075
# The temperature at which room is made for flights left out, as a share of the price of leaving one out.
_MELTING = 1 / 30
# The work of a quench, for each flight.
_QUENCH = 10_000


def prepare_for(size: int) -> None:
    """If `completed` will need the compiled kernel for a network of this size, let it load meanwhile."""
    if size > _PLAIN_SIZE:
        loader.compiled_kernel()


def completed(net: Network, tracks: Ints, waits: Ints, order: Ints | None = None) -> Solution:
    """Keep the given tracks, and give each other flight its cheapest free path, in order."""
    loops = loader.compiled_kernel(None) if net.cost.size > _PLAIN_SIZE else loader.any_kernel()
    state = kernel.new_state(net, tracks, waits, 0)
    (loops or kernel).complete(net, state, np.arange(len(tracks)) if order is None else order)
    return _best(state)


def moves_for(net: Network, schedule: Solution | None = None) -> kernel.Moves:
    """Return the mix of moves that suits a network and a schedule of it, with every flight in focus."""
    flights, first = len(net.operator), net.first_event[net.first_track[:-1]]
    load = np.bincount(net.resource, net.stay / np.maximum(1, net.room[net.cell]))[net.resource]
    # Sorting puts the first visit to the busiest resource at the head of each track's events.
    busiest = np.lexsort((-load, net.track))[first]
    stay, longest_stay = round(net.stay.sum() / len(net.stay)), int(net.stay.max())
    # The more that holding costs (α), the more seldom it pays to hold for the sake of those that follow.
    last, wait = net.first_event[1] - 1, net.width[0] - 1
    alpha = net.cost[last, wait] / max(1e-9, net.floor[0, wait])
    eager_odds = float(1 / max(1, alpha) ** 2)
    return kernel.Moves(
        focus=np.arange(flights),
        turn=busiest - first,
        stay=stay,
        longest_stay=longest_stay,
        exact=not net.holding or longest_stay > kernel.LONGEST_STAY,
        queue_odds=0.25 + eager_odds / 2 if schedule and _reordering_pays(net, schedule, alpha) else 0.0,
        eager_odds=eager_odds,
    )


def _reordering_pays(net: Network, schedule: Solution, alpha: float) -> bool:
    """Return whether flights wait about as long as they fly, in queues that none of them joins twice."""
    if queue_length(net, schedule) < alpha / 2 * len(net.stay) / len(net.flight):
        return False
    return len(np.unique(net.resource * len(net.flight) + net.track)) == len(net.track)


def queue_length(net: Network, schedule: Solution) -> float:
    """Return how many flights could cross a sector, one by one, while the usual flight waits."""
    return _mean_wait(net, schedule) * len(net.stay) / int(net.stay.sum())


def made_whole(net: Network, start: Solution, work: float, seed: str, budget: Budget) -> Solution:
    """Repair a schedule that leaves flights out, by annealing so hot that cost hardly matters."""
    if start.whole or not (begun := _begin(net, start, seed, budget)):
        return start
    (loops, state), heat, moves = begun, _MELTING * net.absence_price, moves_for(net, start)
    for _ in range(max(1, round(work / _CHUNK))):
        if _best(state).whole or budget.over():
            break
        loops.anneal(net, state, moves, int(min(work, _CHUNK)), heat, heat)
    return _best(state)


def annealed(
    net: Network,
    start: Solution,
    work: float,
    seed: str,
    budget: Budget,
    gently: bool = False,
    focus: Ints | None = None,
) -> Solution:
    """Anneal once from hot to cold, and return a schedule that is no worse than the start.

    The run cools faster if the deadline is near. With `gently` it starts cool, to polish a good schedule.
    Moves begin only at the flights in `focus`, if that is given.
    """
    if not (begun := _begin(net, start, seed, budget)):
        return start
    (loops, state), moves = begun, moves_for(net, start)
    if focus is not None:
        moves = moves._replace(focus=focus)
    hot, cold = _temperatures(net, start)
    if gently:
        hot, cold = 0.15 * hot, 0.4 * cold
    chunks = max(1, round(work / _CHUNK))
    for before, after in _stages(chunks, budget):
        temperatures = (hot + (cold - hot) * min(1, progress) for progress in (before, after))
        loops.anneal(net, state, moves, int(work / chunks), *temperatures)
    # A short quench settles what the last temperature left loose.
    loops.anneal(net, state, moves._replace(exact=True), int(min(work / 20, _CHUNK)), cold / 2, cold / 20)
    return _best(state)


def quenched(net: Network, start: Solution, focus: Ints, seed: str, budget: Budget) -> Solution:
    """Accept only the moves that gain, however little, at some flights."""
    if not len(focus) or not (begun := _begin(net, start, seed, budget)):
        return start
    (loops, state), moves = begun, moves_for(net)._replace(focus=focus, exact=True)
    loops.anneal(net, state, moves, _QUENCH * len(focus), 1e-9, 1e-9)
    return _best(state)


def _stages(chunks: int, budget: Budget) -> Iterator[tuple[float, float]]:
    """Yield the progress, from 0 to 1, before and after each chunk. It hurries to end by the deadline."""
    began, seconds, progress = time.monotonic(), budget.left, 0.0
    while progress < 1 - 1e-9 and not budget.over():
        after = progress + 1 / chunks
        yield progress, after
        progress = max(after, 1.02 * (time.monotonic() - began) / seconds)


def _mean_wait(net: Network, solution: Solution) -> float:
    placed = solution.tracks[solution.tracks >= 0]
    return float(solution.waits[net.first_event[placed + 1] - 1].sum() / max(1, len(placed)))


def _temperatures(net: Network, solution: Solution) -> tuple[float, float]:
    """Return the first and the last temperature, from what the flights of a schedule could save."""
    placed = solution.tracks[solution.tracks >= 0]
    avoidable = solution.cost - net.absence_price * (len(solution.tracks) - len(placed))
    avoidable -= net.floor[placed, 0].sum()
    delays = net.least_delay[placed] + solution.waits[net.first_event[placed + 1] - 1]
    by_operator = net.share_delay + np.bincount(
        net.operator[net.flight[placed]], delays, len(net.share_delay)
    )
    avoidable -= 0.8 * (net.share_price * by_operator).max()
    mean = max(0.5, float(avoidable) / max(1, len(placed)))
    # To get from one order to another, a run must be able to afford a reversal on the way.
    barrier = min(net.reversal_price + net.overtaking_price, 10 * mean)
    hot, cold = _HOT * mean, _COLD * min(mean, 2 * mean**0.5)
    if net.holding and queue_length(net, solution) > 2.5:
        # A move gains or loses about one flight's stay, however long the queue is.
        stay_cost = float(net.stay.mean()) * mean / _mean_wait(net, solution)
        hot, cold = min(hot, 5.5 * stay_cost), max(cold, 0.35 * stay_cost)
    return max(hot, barrier, cold), cold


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
