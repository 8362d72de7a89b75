"""One flight's cheapest path through the capacity that is left."""

from tfmp.solver.network import Ints, Network
from tfmp.solver.search.kernel.cells import accept, is_full, last_full, occupy
from tfmp.solver.search.kernel.order import price_order, route_cost
from tfmp.solver.search.kernel.state import INF, State, is_ordered, keep_if_best


def _price_nodes(net: Network, s: State, r: int, low: int, width: int, slope: float) -> None:
    """Fill `s.node` with the cost of each event at each wait from `low` on, given the flights in the sky."""
    first, count = net.first_event[r], net.first_event[r + 1] - net.first_event[r]
    for k in range(count):
        for wait in range(low, width):
            s.node[k, wait] = net.cost[first + k, wait]
        if is_ordered(net):
            price_order(net, s, first + k, k, low, width)
    for wait in range(low, width):
        s.node[count - 1, wait] += slope * (net.least_delay[r] + wait)


def _shortest(net: Network, s: State, r: int, low: int, high: int, width: int) -> float:
    """Return the cost of the cheapest free path that leaves with a wait in [low, high).

    Its waits are left in `s.path`.
    """
    first, last = net.first_event[r], net.first_event[r + 1] - 1 - net.first_event[r]
    for wait in range(low, width):
        leaves = wait < high and not is_full(s, net.departure_cell[r] + wait)
        s.label[0, wait] = s.node[0, wait] if leaves else INF
    for k in range(last):
        cell, stay = net.cell[first + k], net.stay[first + k]
        carried, source, free, reached = INF, 0, 0, -1
        for step in range(low, low + stay - 1):
            free = 0 if is_full(s, cell + step) else free + 1
        for wait in range(low, width):
            free = 0 if is_full(s, cell + wait + stay - 1) else free + 1
            if free < stay:
                carried = INF
            elif s.label[k, wait] <= carried:  # Of equals, the later entry holds less.
                carried, source = s.label[k, wait], wait
            s.label[k + 1, wait] = carried + s.node[k + 1, wait]
            s.parent[k + 1, wait] = source
            if reached < 0 and carried < INF:
                reached = wait
        s.work[0] += width - low + 2
        if reached < 0:
            return INF
        low = reached
    best = INF
    for wait in range(low, width):
        if s.label[last, wait] < best and not is_full(s, net.cell[first + last] + wait):
            best, s.path[last] = s.label[last, wait], wait
    if best < INF:
        for k in range(last, 0, -1):
            s.path[k - 1] = s.parent[k, s.path[k]]
    return best


def _earliest(net: Network, s: State, r: int, most_holding: int, width: int) -> bool:
    """Raise the waits in `s.path` to the earliest free path; return False if none lands within `width`.

    A full cell puts off the entry to its sector, which lengthens the stay in the sector before.
    """
    first, last = net.first_event[r], net.first_event[r + 1] - 1 - net.first_event[r]
    k = 0
    while k <= last:
        s.work[0] += 1
        wait = s.path[k]
        if wait >= width:
            return False
        if wait - s.path[0] > most_holding:
            s.path[0], k = wait - most_holding, 0
            continue
        following = min(k + 1, last)
        s.path[following] = max(s.path[following], wait)
        leaves = min(s.path[following], width - 1) + net.stay[first + k]
        full = wait + last_full(s, net.cell[first + k] + wait, leaves - wait)
        if k == 0 and (s.barred[wait] > 0 or is_full(s, net.departure_cell[r] + wait)):
            full = max(full, wait)
        if full < wait:
            k += 1
        else:
            s.path[k] = full + 1
            if k > 0 and full + 1 - s.path[0] <= most_holding:
                k -= 1
    return True


def _affordable(net: Network, r: int, cost: float, width: int) -> int:
    """Return how many of a route's first `width` waits can land it for no more than a cost."""
    low = 0
    while low < width:
        middle = (low + width) // 2
        if net.floor[r, middle] <= cost:
            low = middle + 1
        else:
            width = middle
    return low


def _bar_conflicts(net: Network, s: State, r: int, width: int) -> None:
    """Mark in `s.barred` the waits at which a route conflicts with a flight that is in the sky."""
    for wait in range(width):
        s.barred[wait] = net.barred[r, wait]
    for k in range(net.first_conflict[r], net.first_conflict[r + 1]):
        other = net.conflict_route[k]
        if s.routes[net.flight[other]] == other:
            e = net.first_event[other]
            low, high = s.waits[e] - net.conflict_high[k], s.waits[e] - net.conflict_low[k]
            for wait in range(max(0, low), min(width, high + 1)):
                s.barred[wait] = 1
    s.work[0] += net.first_conflict[r + 1] - net.first_conflict[r] + width // 4


def _first_free(net: Network, s: State, r: int, most_holding: int, width: int, slope: float) -> float:
    """Give a route the earliest free path from `s.path` on, and return its cost; infinite if it has none.

    On separated paths, where no shortest path follows, the later take-offs are tried too.
    """
    first, count = net.first_event[r], net.first_event[r + 1] - net.first_event[r]
    best, chosen = INF, 0
    while _earliest(net, s, r, most_holding, width):
        for k in range(count):
            s.waits[first + k] = s.path[k]
        cost, charge = route_cost(net, s, r), slope * (net.least_delay[r] + s.path[count - 1])
        if net.holding:
            return cost + charge
        if cost + charge < best - 1e-9:
            best, chosen = cost + charge, s.path[0]
        width = _affordable(net, r, cost - 1e-9, width)
        s.path[0] += 1
    for k in range(count):
        s.waits[first + k] = chosen
    return best


def insert(net: Network, s: State, f: int, most_cost: float, slope: float, eager: bool) -> float:
    """Give a flight its cheapest path, and return its cost, which is infinite if it is over `most_cost`.

    `slope` is a charge on each step of total delay that sways the choice and is not part of the cost.
    An `eager` flight takes its earliest path instead, which is the best for those that follow it.
    """
    best, chosen = INF, -1
    for r in range(net.first_route[f], net.first_route[f + 1]):
        first, count = net.first_event[r], net.first_event[r + 1] - net.first_event[r]
        width = _affordable(net, r, min(most_cost, best), net.width[r])
        for k in range(count):
            s.path[k] = s.lowest[f]
        if not net.holding:
            _bar_conflicts(net, s, r, width)
        elif not _earliest(net, s, r, net.battery[r], width):
            continue
        # A path with no holding is quick to find, and leaves only cheaper ones to look for.
        low, soonest = s.path[0], s.path[count - 1]
        cost = _first_free(net, s, r, net.battery[r] if eager else 0, width, slope)
        if cost < best - 1e-9:
            best, chosen = cost, r
        if cost < INF:
            clear = s.waits[first]
            width = max(clear, _affordable(net, r, cost - slope * (net.least_delay[r] + clear) - 1e-9, width))
        if width <= soonest or eager or not net.holding:
            continue
        _price_nodes(net, s, r, low, width, slope)
        # The battery ties the arrival to the departure. It rarely binds; if it does, try each departure.
        for ground in range(low - 1, width):
            reach = width if ground < low else min(width, ground + net.battery[r] + 1)
            cost = _shortest(net, s, r, max(ground, low), width if ground < low else ground + 1, reach)
            if cost < best - 1e-9:
                if s.path[count - 1] - s.path[0] > net.battery[r]:
                    continue
                best, chosen = cost, r
                for k in range(count):
                    s.waits[first + k] = s.path[k]
            if ground < low:
                break
    if chosen < 0:
        return INF
    occupy(net, s, chosen, 1)
    return best - slope * (net.least_delay[chosen] + s.waits[net.first_event[chosen + 1] - 1])


def complete(net: Network, s: State, order: Ints) -> None:
    """Put the given routes in the sky, then give each flight that has none its cheapest path, in order."""
    for f in order:
        r = s.routes[f]
        if r >= 0:
            s.costs[0] += route_cost(net, s, r)
            occupy(net, s, r, 1)
    for f in order:
        if s.routes[f] < 0:
            cost = insert(net, s, f, INF, 0.0, False)
            s.costs[0] += cost if cost < INF else net.absence_price
        accept(net, s, f)
    keep_if_best(net, s)
