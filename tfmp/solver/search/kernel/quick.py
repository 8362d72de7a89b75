"""A good path for one flight, found for dozens of waits at once, as the bits of one word.

For each step at which the flight can land, it tries the path that holds least. That is the cheapest path
unless order is penalised, or the flight must hold for more than a quarter of the waits in a word.
"""

import numpy as np

from tfmp.solver.network import Network
from tfmp.solver.search.kernel.cells import WINDOW, bit_length, occupy, window
from tfmp.solver.search.kernel.order import route_cost
from tfmp.solver.search.kernel.state import INF, State, events, index

# A stay must leave room in a word for the waits.
LONGEST_STAY = 32
# [stay, 5]: shifts that spread a bit over the steps of a stay, doubling its reach each time.
_SHIFTS = np.diff(np.minimum.outer(np.arange(LONGEST_STAY + 1), 2 ** np.arange(6)))


def _landings(net: Network, s: State, r: int, low: int, span: int) -> int:
    """Return a bit for each of `span` waits from `low` on at which a route can land.

    The bits of the events on the way are left in `s.reached`.
    """
    first, last = events(net, r)
    reached = ~window(s, net.departure_cell[r] + low)
    for e in range(first, last + 1):
        # A full cell also bars the entries before it whose stay would cover it.
        barred, stay = window(s, net.cell[e] + low), index(net.stay[e])
        for k in range(5):
            barred |= barred >> _SHIFTS[stay, k]
        free = ~barred & ((1 << span) - 1)
        reached &= free
        if not reached:
            return 0
        s.reached[index(e - first)] = reached
        # The flight can hold while the sector stays free: the carry of a sum runs along just such bits.
        reached |= ((reached + free) ^ free) & free
    return s.reached[last - first]


def _trace_back(s: State, last: int, landing: int) -> None:
    """Put in `s.path` the latest wait of each event from which the flight lands with this one."""
    wait = s.path[last] = landing
    for k in range(last - 1, -1, -1):
        wait = s.path[index(k)] = bit_length(s.reached[index(k)] & ((2 << wait) - 1)) - 1


def insert_quickly(net: Network, s: State, f: int, most_cost: float, longest_stay: int) -> float:
    """Give a flight a path, and return its cost, which is infinite if it is not under `most_cost`."""
    best, chosen, span = most_cost, -1, WINDOW + 1 - longest_stay
    for r in range(net.first_route[f], net.first_route[f + 1]):
        first, end = events(net, r)
        last, low = end - first, s.lowest[f]
        while low < net.width[r] and net.floor[r, low] < best:
            landings = _landings(net, s, r, low, min(span, net.width[r] - low))
            s.work[0] += 6 + last // 2
            while landings:
                landing = bit_length(landings & -landings) - 1
                landings &= landings - 1
                if net.floor[r, low + landing] >= best:
                    break
                _trace_back(s, last, landing)
                s.work[0] += 4 + last // 2
                least = net.cost[first, low + s.path[0]] + net.cost[end, low + landing]
                if landing - s.path[0] <= net.battery[r] and least < best:
                    for k in range(last + 1):
                        s.waits[index(first + k)] = low + s.path[k]
                    cost = route_cost(net, s, r)
                    if cost < best:
                        best, chosen = cost, r
                        for k in range(last + 1):
                            s.kept[k] = s.waits[index(first + k)]
            low += 3 * span // 4
    if chosen < 0:
        return INF
    first, end = events(net, chosen)
    for k in range(end - first + 1):
        s.waits[index(first + k)] = s.kept[k]
    occupy(net, s, chosen, 1)
    return best
