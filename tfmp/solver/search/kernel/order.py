"""What a route costs among the flights in the sky, with its reversals and overtaking."""

from tfmp.solver.network import Network
from tfmp.solver.search.kernel.state import State, events, is_ordered

# Peers are skipped this many at a time: it is quicker to compare a few too many than to find the exact end.
_STRIDE = 8


def _first_near(net: Network, s: State, e: int, step: int) -> int:
    """Return a place before which no peer of e enters its resource at a step or later."""
    k, due = net.place[e], step - s.late[net.resource[e]]
    while k > net.first_peer[e] and s.peer_due[k - 1] > due:
        k -= _STRIDE
    return max(0, k, net.first_peer[e])  # The zero lets the compiler vectorise the loops that begin here.


def _last_near(net: Network, s: State, e: int, step: int) -> int:
    """Return a place from which no peer of e can have entered its resource before a step."""
    k = net.place[e]
    while k < net.last_peer[e] and s.peer_due[k] < step:
        k += _STRIDE
    return min(k, net.last_peer[e])


def _passes(s: State, p: int, due: int, priority: float) -> bool:
    """Return whether it is a reversal if the peer at place p enters before an event that is due then."""
    return (s.peer_due[p] > due) & (s.peer_priority[p] <= priority) & (s.peer_time[p] >= 0)


def _is_passed(s: State, p: int, due: int, priority: float) -> bool:
    """Return whether it is a reversal if the peer at place p enters after an event that is due then."""
    return (s.peer_due[p] < due) & (s.peer_priority[p] >= priority)


def route_cost(net: Network, s: State, r: int) -> float:
    """Return what a route at its waits adds to the cost of the flights that are in the sky."""
    first, last = events(net, r)
    if not (net.inner_costs or is_ordered(net)):
        return net.cost[first, s.waits[first]] + net.cost[last, s.waits[last]]
    cost, reversals, overtaking = 0.0, 0, 0
    for e in range(first, last + 1):
        cost += net.cost[e, s.waits[e]]
        if is_ordered(net):
            time, due, priority = net.start[e] + s.waits[e], net.due[e], net.priority[e]
            begin, end = _first_near(net, s, e, time + 1), _last_near(net, s, e, time)
            for p in range(begin, end):
                steps = max(0, time - s.peer_time[p]) if _passes(s, p, due, priority) else 0
                steps += max(0, s.peer_time[p] - time) if _is_passed(s, p, due, priority) else 0
                reversals += steps > 0
                overtaking += steps
            s.work[0] += 2 + (end - begin) // 4
    return cost + reversals * net.reversal_price + overtaking * net.overtaking_price


def price_order(net: Network, s: State, e: int, k: int, low: int, width: int) -> None:
    """Add to row k of `s.node` the price of the reversals and overtaking of event e at each wait."""
    for wait in range(low, width + 1):
        s.passing[0, wait] = s.passing[1, wait] = 0
    start, due, priority = net.start[e], net.due[e], net.priority[e]
    begin, end = _first_near(net, s, e, start + low + 1), _last_near(net, s, e, start + width)
    passed = overtaking = 0
    for p in range(begin, end):
        level = s.peer_time[p] - start
        if _passes(s, p, due, priority):
            s.passing[0, min(width, max(low, level + 1))] += 1
            overtaking += max(0, low - level)
        elif _is_passed(s, p, due, priority) & (level > low):
            s.passing[1, min(width, level)] += 1
            passed += 1
            overtaking += level - low
    passers = s.passing[0, low]
    for wait in range(low, width):
        s.node[k, wait] += (passers + passed) * net.reversal_price + overtaking * net.overtaking_price
        passers += s.passing[0, wait + 1]
        overtaking += passers - passed
        passed -= s.passing[1, wait + 1]
    s.work[0] += 3 + (end - begin + width - low) // 2
