"""Corridor cuts: two flights cannot be in a run of sectors at once if they fly it in opposite directions.

Where each sector takes one flight and stays reserved for a while behind it, the two cannot swap places, so
one must be through the whole run before the other enters. For each step t:

    inside(f, t) + inside(g, t) ≤ 1,  where  inside(f, t) = T[b, t − release + 1] − T[a, t − start(a) + 1]

T are the tails of `cuts`. Event a is f's entry into the run and b is its exit. `release` is the step at
which it frees the last sector if it never waits. Holding on the way evades a clique cut, but not this one.
"""

import numpy as np

from tfmp.model.checks.legs import ranges
from tfmp.solver.network import Ints, Network
from tfmp.solver.proof.cuts import Cuts, Point

_LEAST_VIOLATION = 0.02


class CorridorCuts:
    """A network's head-on runs. The arrays are [2 flights, run]: each one's first and last event there."""

    def __init__(self, net: Network) -> None:
        self._net = net
        self._first, self._last = _head_on_runs(net)

    def violated(self, point: Point) -> list[Cuts]:
        """Return the most violated cut of each run."""
        if not self._first.size:
            return []
        net, first, last = self._net, self._first, self._last
        enters, release = net.start[first], net.start[last] + net.stay[last]
        # A cut is most violated at a step in which some of one flight enters. `steps` is [run, step].
        steps = np.concatenate(enters[:, :, None] + np.arange((point.tail > 1e-6).sum(axis=1).max()), axis=1)
        inside = point.at(last[..., None] + 1, steps - release[..., None] + 1)
        inside -= point.at(first[..., None], steps - enters[..., None] + 1)
        excess = inside.sum(axis=0) - 1
        k = np.flatnonzero(excess.max(axis=1) > _LEAST_VIOLATION)
        cut, t = np.arange(len(k)), steps[k, excess[k].argmax(axis=1)]
        tails = [
            (cut, last[:, k] + 1, t - release[:, k] + 1, 1),
            (cut, first[:, k], t - enters[:, k] + 1, -1),
        ]
        return [point.cuts(np.ones(len(k)), tails, [])]


def _head_on_runs(net: Network) -> tuple[Ints, Ints]:
    """Return the first and last events of the longest runs that two flights share in opposite directions."""
    crowded = np.concatenate([[0], np.cumsum(net.room > 1)])
    single = crowded[net.cell + net.stay + net.cost.shape[1] - 1] == crowded[net.cell]
    usable = single & (net.stay > np.diff(net.start, append=0))
    usable[net.first_event[1:] - 1] = False
    # A move is an event and the next one. Look for the opposite move among the peers of the next one.
    moves = np.flatnonzero(usable[:-1] & usable[1:])
    count = (net.last_peer - net.first_peer)[moves + 1]
    one, other = np.repeat(moves, count), net.peers[ranges(net.first_peer[moves + 1], count)]
    opposite = np.isin(other, moves) & (net.flight[net.route[one]] < net.flight[net.route[other]])
    one, other = one[opposite], other[opposite]
    opposite = net.resource[other + 1] == net.resource[one]
    one, other = one[opposite], other[opposite]
    # Along a run, one flight's events count up as the other's count down.
    order = np.lexsort((one, one + other))
    one, other = one[order], other[order]
    begins = np.flatnonzero((np.diff(one, prepend=-2) != 1) | (np.diff(other, prepend=-2) != -1))
    ends = np.append(begins, len(one))[1:] - 1
    return np.stack([one[begins], other[ends]]), np.stack([one[ends], other[begins]]) + 1
