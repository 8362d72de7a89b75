"""Rows for sets of timed routes of which any two meet in a cell that takes one flight: at most one is flown.

A member is a track at one wait. It need only keep that wait between the first and the last sector in which it
meets another member, so the row also holds back the paths that differ elsewhere.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tfmp.solver.network import Floats, Ints
from tfmp.solver.proof.cuts import Point, Rows
from tfmp.solver.proof.paths import spread

# Members are compared all against all, in blocks of this many that are close in time.
_BLOCK, _LARGEST = 1200, 16


def broken(point: Point, wanted: NDArray[np.bool]) -> list[Rows]:
    """Cliques that the point overfills. `wanted` is [track, wait]: members to try besides those in use."""
    net = point.net
    if not (net.room == 1).any():
        return []
    flow = -np.diff(point.tail, axis=1)
    weight = np.add.reduceat(flow, net.first_event[:-1]) / np.diff(net.first_event)[:, None]
    track, wait = np.nonzero((weight > 0.01) | wanted)
    order = np.argsort(net.start[net.first_event[track]] + wait, kind="stable")
    blocks = (order[k : k + _BLOCK] for k in range(0, max(1, len(order) - _BLOCK // 4), 3 * _BLOCK // 4))
    return [_block(point, track[k], wait[k], weight[track[k], wait[k]]) for k in blocks]


def _block(point: Point, track: Ints, wait: Ints, weight: Floats) -> Rows:
    net, size = point.net, len(track)
    flight, where = net.flight[track], _meetings(point, track, wait)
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
    # A track's members exclude each other only if they share a stretch.
    twins = present & (track[one] == track[other])
    low = np.where(twins, low[:, None, :], len(net.start)).min(axis=2)
    high = np.where(twins, high[:, None, :], -1).max(axis=2)
    high = np.where((twins.sum(axis=2) > 1) & (high >= 0), np.maximum(low, high), high)
    row, place = np.nonzero(high >= 0)
    waits = wait[members[row, place]]
    return point.rows(
        np.ones(len(members)), [(row, low[row, place], waits, 1), (row, high[row, place], waits + 1, -1)], []
    )


def _meetings(point: Point, track: Ints, wait: Ints) -> NDArray[np.int32]:
    """[member, member]: the first one's event at one cell that both need and that takes one flight, or -1."""
    net, size = point.net, len(track)
    count = np.diff(net.first_event)[track] - 1
    event, member = spread(net.first_event[track], count), np.repeat(np.arange(size), count)
    cell = spread(net.cell[event] + wait[member], net.stay[event])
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
