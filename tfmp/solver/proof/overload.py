"""Quick proofs that no schedule exists, which also name the cause."""

from typing import NamedTuple

import numpy as np

from tfmp.solver.network import Network, Solution


class Overload(NamedTuple):
    """Flights that must all use one resource within a window that is too small for them."""

    resource: int
    start: int
    end: int
    flights: list[int]
    needed: int
    available: int


def stranded(net: Network, attempt: Solution) -> list[int]:
    """Return the flights, of those that an attempt left out, that have no path even in an empty sky."""
    waits = np.arange(net.cost.shape[1])
    closed = np.concatenate([[0], np.cumsum(net.room <= 0)])
    if not closed[-1]:
        return []
    routes = np.flatnonzero(attempt.routes[net.flight] < 0)
    first, count = net.first_event[routes], np.diff(net.first_event)[routes]
    leaves = (net.room[net.departure_cell[routes, None] + waits] > 0) & (waits < net.width[routes, None])
    leaves &= ~net.barred[routes]
    # At each event and wait: the latest departure that gets there, which is best for the battery; else -1.
    latest = np.where(leaves, waits, -1)
    for k in range(count.max(initial=0)):
        going = count > k
        event = first[going] + k
        cell = net.cell[event, None] + waits
        after = closed[cell + net.stay[event, None]]
        entering = np.where(after == closed[cell], latest[going], -1)
        # Holding carries a departure forward until the next closed step; the offset restarts it there.
        offset = after * (len(waits) + 1)
        holding = np.maximum.accumulate(entering + offset, axis=1) - offset
        latest[going] = np.where((count[going] == k + 1)[:, None], entering, holding)
    lands = (latest >= 0) & (waits - latest <= net.battery[routes, None]) & (waits < net.width[routes, None])
    return sorted(set(net.flight[routes].tolist()) - set(net.flight[routes[lands.any(axis=1)]].tolist()))


def overloads(net: Network) -> list[Overload]:
    """Return the worst window of each resource that is asked for more steps than it has, worst first."""
    routes, first = np.arange(len(net.flight)), net.first_event[:-1]
    route, resource = np.concatenate([net.route, routes]), np.concatenate([net.resource, net.origin])
    cell, stay = (
        np.concatenate([net.cell, net.departure_cell]),
        np.concatenate([net.stay, np.ones_like(routes)]),
    )
    time = np.concatenate([net.start, net.start[first]])
    # Only what a flight uses on all of its routes is unavoidable.
    order = np.lexsort((net.flight[route], resource))
    flight, resource = net.flight[route][order], resource[order]
    groups = np.flatnonzero(np.diff(resource * len(net.operator) + flight, prepend=-1))
    # Of a route's several visits to a sector, the shortest stands for all.
    another = np.diff(resource * len(routes) + route[order], prepend=-1) != 0
    sure = np.add.reduceat(another, groups, dtype=np.int64) == np.diff(net.first_route)[flight[groups]]
    span = net.width[route] - 1 + stay
    opens, begins, needs = (np.minimum.reduceat(a[order], groups)[sure] for a in (cell, time, stay))
    closes, ends = (np.maximum.reduceat((a + span)[order], groups)[sure] for a in (cell, time))
    flight, resource = flight[groups][sure], resource[groups][sure]

    room, found = np.concatenate([[0], np.cumsum(net.room)]), []
    order = np.argsort(opens, kind="stable")
    for queue in np.split(order, np.flatnonzero(np.diff(resource[order])) + 1):
        demand, last = np.cumsum(needs[queue]), np.maximum.accumulate(closes[queue])
        before = demand - needs[queue] - room[opens[queue]]
        excess = demand - room[last] - np.minimum.accumulate(before)
        if excess.max() > 0:
            end = int(excess.argmax()) + 1
            inside = queue[before[:end].argmin() : end]
            needed = int(needs[inside].sum())
            window = int(begins[inside].min()), int(ends[inside].max())
            flights = flight[inside].tolist()
            found.append(
                Overload(int(resource[queue[0]]), *window, flights, needed, needed - int(excess.max()))
            )
    return sorted(found, key=lambda overload: overload.available - overload.needed)
