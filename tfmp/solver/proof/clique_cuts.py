"""Clique cuts: of timed routes that pairwise need a cell of capacity 1, at most one is flown.

A member m is a route flown at one wait w(m). Let a(m) be the event at which it leaves the first sector where
it meets another member, and b(m) the event at which it enters the last. With the tails T of `cuts`:

    Σ over members m of (T[a(m), w(m)] − T[b(m), w(m) + 1]) ≤ 1

A term is 1 only for a path that leaves the first of those sectors no earlier than the member, and enters the
last no later. Such a path uses all the cells in which the member meets the others, whatever it does
elsewhere, so the cut is stronger than one on the members alone.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tfmp.model.checks.legs import ranges
from tfmp.solver.network import Floats, Ints
from tfmp.solver.proof.cuts import Cuts, Point

# Members are compared all against all, in blocks of this many that are close in time.
_BLOCK, _LARGEST = 1200, 16


def violated(point: Point, wanted: NDArray[np.bool]) -> list[Cuts]:
    """Return clique cuts that the point violates, found greedily.

    `wanted` is [route, wait]. It marks members to try in addition to those that the point uses.
    """
    net = point.net
    if not (net.room == 1).any():
        return []
    flow = -np.diff(point.tail, axis=1)
    weight = np.add.reduceat(flow, net.first_event[:-1]) / np.diff(net.first_event)[:, None]
    route, wait = np.nonzero((weight > 0.01) | wanted)
    order = np.argsort(net.start[net.first_event[route]] + wait, kind="stable")
    blocks = (order[k : k + _BLOCK] for k in range(0, max(1, len(order) - _BLOCK // 4), 3 * _BLOCK // 4))
    return [_block(point, route[k], wait[k], weight[route[k], wait[k]]) for k in blocks]


def _block(point: Point, route: Ints, wait: Ints, weight: Floats) -> Cuts:
    """Return the violated cuts among one block of members. `route`, `wait` and `weight` are [member]."""
    net, size = point.net, len(route)
    flight, where = net.flight[route], _meetings(point, route, wait)
    meets = (where >= 0) | (flight[:, None] == flight)
    np.fill_diagonal(meets, False)

    # Grow a clique from each fractional member at once, always by the heaviest that meets all so far.
    seeds = np.flatnonzero((weight > 0.03) & (weight < 0.97))
    noise = np.random.default_rng(int(weight.sum() * 1e6)).uniform(0.6, 1, (len(seeds), size))
    open_ = (meets[seeds] * (weight + 1e-3) * noise).astype(np.float32)
    members = np.full((len(seeds), _LARGEST), -1)
    members[:, 0] = seeds
    for k in range(1, _LARGEST):
        pick = open_.argmax(axis=1)
        if not (found := open_[np.arange(len(seeds)), pick] > 0).any():
            break
        members[found, k] = pick[found]
        open_ *= meets[pick]
    members = members[((members >= 0) * weight[members]).sum(axis=1) > 1.02]
    members = np.unique(np.sort(members, axis=1), axis=0)

    one, other = members[:, :, None], members[:, None, :]
    present = (one >= 0) & (other >= 0)
    event = np.where(present & (flight[one] != flight[other]), where[one, other], -1)
    # It has not left the first of those sectors early, and has not entered the last one late.
    low, high = np.where(event >= 0, event + 1, len(net.start)).min(axis=2), event.max(axis=2)
    # A route's members exclude each other only if they share a stretch.
    twins = present & (route[one] == route[other])
    low = np.where(twins, low[:, None, :], len(net.start)).min(axis=2)
    high = np.where(twins, high[:, None, :], -1).max(axis=2)
    high = np.where((twins.sum(axis=2) > 1) & (high >= 0), np.maximum(low, high), high)
    row, place = np.nonzero(high >= 0)
    waits = wait[members[row, place]]
    return point.cuts(
        np.ones(len(members)), [(row, low[row, place], waits, 1), (row, high[row, place], waits + 1, -1)], []
    )


def _meetings(point: Point, route: Ints, wait: Ints) -> NDArray[np.int32]:
    """Return [member, member]: the first one's event at a cell of capacity 1 that both need, or -1."""
    net, size = point.net, len(route)
    count = np.diff(net.first_event)[route] - 1
    event, member = ranges(net.first_event[route], count), np.repeat(np.arange(size), count)
    cell = ranges(net.cell[event] + wait[member], net.stay[event])
    event, member = np.repeat(event, net.stay[event]), np.repeat(member, net.stay[event])
    use = np.flatnonzero(net.room[cell] == 1)
    on_cells = sparse.csr_array((np.ones(len(use)), (use, cell[use])), shape=(len(cell), len(net.room)))
    one, other = (on_cells @ on_cells.T).nonzero()
    ordered = member[one] < member[other]
    one, other = one[ordered], other[ordered]
    k = np.unique(member[one] * size + member[other], return_index=True)[1]
    one, other = one[k], other[k]
    where = np.full((size, size), -1, np.int32)
    where[member[one], member[other]], where[member[other], member[one]] = event[one], event[other]
    return where
