"""Choose the mix of the annealing's moves that suits a network."""

import numpy as np

from tfmp.solver.network import Network, Solution
from tfmp.solver.search import kernel
from tfmp.solver.tuning import TUNING


def moves_for(net: Network, schedule: Solution | None = None) -> kernel.Moves:
    """Return the mix of moves that suits a network and a schedule of it, with every flight in focus."""
    flights, first = len(net.operator), net.first_event[net.first_route[:-1]]
    load = np.bincount(net.resource, net.stay / np.maximum(1, net.room[net.cell]))[net.resource]
    # Sorting puts the first visit to the busiest resource at the head of each route's events.
    busiest = np.lexsort((-load, net.route))[first]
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
        any_occupant=False,
        tuning=TUNING.moves,
    )


def _reordering_pays(net: Network, schedule: Solution, alpha: float) -> bool:
    """Return whether flights wait about as long as they fly, in queues that none of them joins twice."""
    if queue_length(net, schedule) < alpha / 2 * len(net.stay) / len(net.flight):
        return False
    return len(np.unique(net.resource * len(net.flight) + net.route)) == len(net.route)


def queue_length(net: Network, schedule: Solution) -> float:
    """Return how many flights could cross a sector, one by one, while the usual flight waits."""
    return mean_wait(net, schedule) * len(net.stay) / int(net.stay.sum())


def mean_wait(net: Network, solution: Solution) -> float:
    """Return the mean wait at the landing of the flights that have a place."""
    placed = solution.routes[solution.routes >= 0]
    return float(solution.waits[net.first_event[placed + 1] - 1].sum() / max(1, len(placed)))
