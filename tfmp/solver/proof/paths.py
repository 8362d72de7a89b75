"""The columns of the master program, which are timed paths, and the pricing problem that generates them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tfmp.model.checks.legs import ranges
from tfmp.solver.network import Floats, Ints, Network, Solution


class Paths(NamedTuple):
    """Timed paths. `routes` is [path] and `waits` is [path, event]; a short route repeats its last wait."""

    routes: Ints
    waits: Ints

    def take(self, which: np.ndarray) -> "Paths":
        """Return the selected paths."""
        return Paths(self.routes[which], self.waits[which])

    def join(self, other: "Paths") -> "Paths":
        """Return these paths followed by the others."""
        return Paths(np.concatenate([self.routes, other.routes]), np.concatenate([self.waits, other.waits]))

    def distinct(self) -> Ints:
        """Return the index of the first copy of each path, ordered by route."""
        mixer = np.random.default_rng(0).integers(2**24, size=self.waits.shape[1])
        return np.unique(self.routes * 2**40 + self.waits @ mixer % 2**40, return_index=True)[1]

    def nodes(self, net: Network) -> tuple[Ints, Ints, Ints]:
        """Return the path, event and wait of every event on every path."""
        path, k = np.nonzero(np.arange(self.waits.shape[1]) < np.diff(net.first_event)[self.routes, None])
        return path, net.first_event[self.routes[path]] + k, self.waits[path, k]

    def costs(self, net: Network) -> Floats:
        """Return the cost of each path, without the penalties that depend on other flights."""
        path, event, wait = self.nodes(net)
        return np.bincount(path, net.cost[event, wait], len(self.routes)).astype(float)

    def cells(self, net: Network) -> sparse.csr_array:
        """Return [cell, path], which is 1 where the path uses the cell."""
        path, event, wait = self.nodes(net)
        last = event + 1 == net.first_event[self.routes[path] + 1]
        steps = np.where(last, wait, np.roll(wait, -1)) - wait + net.stay[event]
        cell = np.concatenate(
            [ranges(net.cell[event] + wait, steps), net.departure_cell[self.routes] + self.waits[:, 0]]
        )
        column = np.concatenate([np.repeat(path, steps), np.arange(len(self.routes))])
        return sparse.csr_array((np.ones(len(cell)), (cell, column)), shape=(len(net.room), len(self.routes)))

    def tails(self, net: Network) -> sparse.csr_array:
        """Return [event × width + k, path], which is 1 where the path waits k steps or more at the event."""
        path, event, wait = self.nodes(net)
        index = ranges(event * net.cost.shape[1], wait + 1), np.repeat(path, wait + 1)
        return sparse.csr_array((np.ones(len(index[0])), index), shape=(net.cost.size, len(self.routes)))


def paths_of(net: Network, solution: Solution) -> Paths:
    """Return the paths that a solution flies."""
    routes = solution.routes[solution.routes >= 0]
    events = net.first_event[routes, None] + np.arange(np.diff(net.first_event).max())
    return Paths(routes, solution.waits[np.minimum(events, net.first_event[routes + 1, None] - 1)])


def placed(net: Network, paths: Paths) -> tuple[Ints, Ints]:
    """Return the routes by flight and the waits by event, given at most one path to a flight."""
    routes, waits = np.full(len(net.operator), -1, np.int64), np.zeros_like(net.start)
    routes[net.flight[paths.routes]] = paths.routes
    _, event, wait = paths.nodes(net)
    waits[event] = wait
    return routes, waits


def cell_charges(net: Network, duals: Floats) -> Floats:
    """Restate duals on cells as charges on [event, wait] nodes, with the same sum along any path."""
    waits = np.arange(net.cost.shape[1])
    total = np.concatenate([[0], np.cumsum(duals)])
    cell = net.cell[:, None] + waits
    base = total[net.cell, None]
    # A sector is paid up to the exit at the next event, and refunded up to the entry at this one.
    on_exit = total[cell + net.stay[:, None]] - base
    charges = base - total[cell]
    arrivals = net.first_event[1:] - 1
    charges[arrivals] += on_exit[arrivals]
    on_exit[arrivals] = 0
    charges[1:] += on_exit[:-1]
    charges[net.first_event[:-1]] += duals[net.departure_cell[:, None] + waits]
    return charges


class Pricing:
    """The pricing problem: the shortest path of every route, with charges added to its nodes.

    It ignores the battery, so its costs are lower bounds. A path's *reduced cost* is its cost with the
    charges, less that of its flight's shortest path.
    """

    def __init__(self, net: Network, charges: Floats) -> None:
        self._net, self._node = net, net.cost + charges
        self._first, self._count = net.first_event[:-1], np.diff(net.first_event)
        self._to_go = self._node.copy()
        for k in range(self._count.max() - 2, -1, -1):
            event = self._first[self._count > k + 1] + k
            onward = self._to_go[event + 1]
            if net.holding:
                onward = np.minimum.accumulate(onward[:, ::-1], axis=1)[:, ::-1]
            self._to_go[event] += onward
        self.by_route: Floats = self._to_go[self._first].min(axis=1)
        self.by_flight: Floats = np.minimum.reduceat(self.by_route, net.first_route[:-1])

    def straight(self) -> Floats:
        """Return [route, wait], the reduced cost of each path with no holding."""
        return np.add.reduceat(self._node, self._first) - self.by_flight[self._net.flight, None]

    def through(self, margin: float) -> Paths:
        """Return the shortest path from each departure, if its reduced cost is at most `margin`."""
        routes, wait = np.nonzero(self._to_go[self._first] <= self.by_flight[self._net.flight, None] + margin)
        waits, choices = np.repeat(wait[:, None], self._count.max(), axis=1), np.arange(self._node.shape[1])
        for k in range(1, waits.shape[1]) if self._net.holding else ():
            to_go = self._to_go[self._first[routes] + np.minimum(k, self._count[routes] - 1)]
            waits[:, k] = wait = np.where(choices >= wait[:, None], to_go, np.inf).argmin(axis=1)
        return Paths(routes, waits)

    def within(self, margin: float, most: int) -> tuple[Paths, float]:
        """Return every flyable path with a reduced cost up to `margin`, and the least one of those left out.

        If there are more than `most` such paths, the margin shrinks.
        """
        net, choices = self._net, np.arange(self._node.shape[1])
        routes = np.arange(len(net.flight))
        waits, spent = np.zeros((len(routes), 1), np.int64), -self.by_flight[net.flight]
        left_out = np.inf
        for k in range(self._count.max()):
            event = self._first[routes] + np.minimum(k, self._count[routes] - 1)
            landed, now = (k >= self._count[routes])[:, None], waits[:, -1:]
            allowed = np.where(landed, choices == now, choices >= now)
            if k:
                allowed &= choices <= waits[:, 1:2] + net.battery[routes, None]
            else:
                allowed &= ~net.barred
            excess = np.where(allowed, spent[:, None] + np.where(landed, 0, self._to_go[event]), np.inf)
            if (excess <= margin).sum() > most:
                margin = np.partition(excess[excess <= margin], most)[most] - 1e-6
            left_out = excess.min(initial=left_out, where=excess > margin)
            row, wait = np.nonzero(excess <= margin)
            routes, waits = routes[row], np.column_stack([waits[row], wait])
            spent = spent[row] + np.where(landed[row, 0], 0, self._node[event[row], wait])
        return Paths(routes, waits[:, 1:]), float(left_out)
