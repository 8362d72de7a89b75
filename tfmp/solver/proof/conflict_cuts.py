"""Clique cuts for separated paths: of take-offs that pairwise exclude each other, at most one is flown.

With no holding, a path is a route r and a wait w. These are the nodes of the *conflict graph*. Two nodes are
adjacent if they conflict, belong to one flight, or need the same cell of capacity 1. For a clique Q, with the
tails T of `cuts` and d(r) the route's departure event:

    Σ over (r, w) in Q of (T[d(r), w] − T[d(r), w + 1]) ≤ 1

A set of nodes is held as the bits of a Python integer, so that one `&` intersects two sets.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from tfmp.model.checks.legs import ranges
from tfmp.solver.network import Floats, Ints, Network
from tfmp.solver.proof.cuts import Cuts, Point
from tfmp.solver.proof.paths import Paths

# Cuts are sought among this many nodes at most, in blocks of so many that are close in time.
_MOST_NODES, _BLOCK = 30_000, 3000
# A clique is grown from each fractional node together with each of its heaviest few neighbours.
_STARTS = 3
_LEAST_VIOLATION = 0.02


def violated(point: Point, reduced_cost: Floats, margin: float) -> list[Cuts]:
    """Return maximal cliques that the point overfills, found greedily.

    `reduced_cost` is [route, wait]. Unused nodes within `margin` join the cliques too, cheapest first, since
    they would otherwise take over in the next round.
    """
    net = point.net
    weight = -np.diff(point.tail[net.first_event[:-1]], axis=1)
    rank = np.where(weight > 0.005, -weight, reduced_cost)
    route, wait = np.nonzero(rank < margin)
    kept = np.argsort(rank[route, wait], kind="stable")[:_MOST_NODES]
    route, wait = route[kept], wait[kept]
    by_time = np.argsort(net.start[net.first_event[route]] + wait, kind="stable")
    found = []
    for first in range(0, max(1, len(by_time) - _BLOCK // 4), 3 * _BLOCK // 4):
        block = np.sort(by_time[first : first + _BLOCK])
        graph = _graph(net, route[block], wait[block])
        cliques = _overfilled(graph, weight[route[block], wait[block]].tolist())
        found.append(_as_cuts(point, route[block], wait[block], cliques))
    return found


def covering(point: Point, paths: Paths) -> Cuts:
    """Return maximal cliques that cover every edge among these paths, as an integer program needs."""
    net, route, wait = point.net, paths.routes, paths.waits[:, 0]
    graph, cliques = _graph(net, route, wait), []
    # Another constraint already keeps a flight to one path.
    flight, of_flight = net.flight[route].tolist(), [0] * len(net.operator)
    for node, f in enumerate(flight):
        of_flight[f] |= 1 << node
    uncovered = [neighbours & ~of_flight[f] for neighbours, f in zip(graph, flight)]
    for node in range(len(graph)):
        while uncovered[node]:
            members = _grown(graph, [node], graph[node] & uncovered[node])
            members = _grown(graph, members, _common(graph, members))
            inside = sum(1 << member for member in members)
            for member in members:
                uncovered[member] &= ~inside
            cliques.append(members)
    return _as_cuts(point, route, wait, cliques)


def _graph(net: Network, route: Ints, wait: Ints) -> list[int]:
    """Return the set of each node's neighbours. `route` and `wait` are [node]."""
    size, width = len(route), net.cost.shape[1]
    by_key = np.argsort(route * width + wait)
    # In `by_key`, the nodes of route r that wait w steps or more begin at before[r × width + w].
    before = np.searchsorted((route * width + wait)[by_key], np.arange(len(net.flight) * width + 1))
    count = np.diff(net.first_conflict)[route]
    node, k = np.repeat(np.arange(size), count), ranges(net.first_conflict[route], count)
    base = net.conflict_route[k] * width
    begin = before[base + (wait[node] + net.conflict_low[k]).clip(0, width)]
    count = before[base + (wait[node] + net.conflict_high[k] + 1).clip(0, width)] - begin
    one, other = np.repeat(node, count), by_key[ranges(begin, count)]

    paths = Paths(route, np.repeat(wait[:, None], np.diff(net.first_event).max(), axis=1))
    flights = sparse.csr_array((np.ones(size), (net.flight[route], np.arange(size))))
    exclusive = sparse.vstack([flights, paths.cells(net)[np.flatnonzero(net.room == 1)]], format="csr")
    sharing = (exclusive.T @ exclusive).tocoo()
    edges = sparse.csr_array(
        (np.ones(len(one) + sharing.nnz, bool), (np.append(one, sharing.row), np.append(other, sharing.col))),
        shape=(size, size),
    )
    blocks = (np.packbits(edges[k : k + 1000].toarray(), 1, bitorder="little") for k in range(0, size, 1000))
    rows = (int.from_bytes(row.tobytes(), "little") for block in blocks for row in block)
    return [neighbours & ~(1 << node) for node, neighbours in enumerate(rows)]


def _overfilled(graph: list[int], weight: list[float]) -> list[list[int]]:
    """Return maximal cliques whose weight passes 1. The nodes must be numbered heaviest first."""
    used = sum(share > 0.005 for share in weight)
    support = [neighbours & ((1 << used) - 1) for neighbours in graph[:used]]
    cores: set[tuple[int, ...]] = set()
    for node in range(used):
        best, heaviest, untried = [], 1 + _LEAST_VIOLATION, support[node]
        for _ in range(_STARTS):
            if not untried:
                break
            second = _first(untried)
            members = _grown(support, [node, second], support[node] & support[second])
            untried &= ~sum(1 << member for member in members)
            if (total := sum(weight[member] for member in members)) > heaviest:
                best, heaviest = members, total
        if best:
            cores.add(tuple(sorted(best)))
    return [_grown(graph, core, _common(graph, core)) for core in sorted(cores)]


def _grown(graph: list[int], clique: Iterable[int], candidates: int) -> list[int]:
    """Return a clique with candidates added, lowest first, for as long as one is adjacent to all."""
    members = list(clique)
    while candidates:
        members.append(node := _first(candidates))
        candidates &= graph[node]
    return members


def _common(graph: list[int], clique: Iterable[int]) -> int:
    """Return the set of nodes that are adjacent to the whole clique."""
    common = -1
    for member in clique:
        common &= graph[member]
    return common


def _first(nodes: int) -> int:
    return (nodes & -nodes).bit_length() - 1


def _as_cuts(point: Point, route: Ints, wait: Ints, cliques: list[list[int]]) -> Cuts:
    cut = np.repeat(np.arange(len(cliques)), [len(members) for members in cliques])
    node = np.array([member for members in cliques for member in members], np.int64)
    event = point.net.first_event[route[node]]
    return point.cuts(
        np.ones(len(cliques)), [(cut, event, wait[node], 1), (cut, event, wait[node] + 1, -1)], []
    )
