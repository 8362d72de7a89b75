"""Rows that charge for reversals and overtaking, made only when a solution breaks them.

Each says: if the passer has entered by some step and the passed flight has not, a slack variable is 1.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tfmp.solver.network import Floats, Network
from tfmp.solver.proof.paths import Paths, spread


class Rows(NamedTuple):
    """[passer's wait ≤ by] + [passed's wait > after] − slack ≤ 1, where the slack costs `price`."""

    passer: np.ndarray
    by: np.ndarray
    passed: np.ndarray
    after: np.ndarray
    slack: np.ndarray
    price: np.ndarray

    def take(self, which: np.ndarray | slice) -> "Rows":
        """Some of the rows."""
        return Rows(*(column[which] for column in self))

    def join(self, other: "Rows") -> "Rows":
        """These rows, then the others."""
        return Rows(*map(np.concatenate, zip(self, other)))

    def on_nodes(self, net: Network) -> sparse.csr_array:
        """[row, event × width + wait]: 1 where that wait counts in the row."""
        width, rows = net.cost.shape[1], np.arange(len(self.by))
        first = np.concatenate([self.passer * width, self.passed * width + self.after + 1])
        count = np.concatenate([self.by + 1, width - 1 - self.after])
        index = np.repeat(np.concatenate([rows, rows]), count), spread(first, count)
        return sparse.csr_array((np.ones(count.sum()), index), shape=(len(rows), net.cost.size))


NO_ROWS = Rows(*[np.zeros(0, np.int64)] * len(Rows._fields))


def node_matrix(net: Network, paths: Paths) -> sparse.csr_array:
    """[event × width + wait, path]: 1 where the path passes."""
    path, event, wait = paths.nodes(net)
    index = event * net.cost.shape[1] + wait, path
    return sparse.csr_array((np.ones(len(path)), index), shape=(net.cost.size, len(paths.tracks)))


class OrderRows:
    """Every pair of events whose order has a price."""

    def __init__(self, net: Network) -> None:
        self._net = net
        count = (net.last_peer - net.first_peer) * (net.reversal_price + net.overtaking_price > 0)
        passed, passer = np.repeat(np.arange(len(count)), count), net.peers[spread(net.first_peer, count)]
        order = np.lexsort((passed, passed - passer))
        order = order[net.flight[net.track[passed[order]]] != net.flight[net.track[passer[order]]]]
        passed, passer = passed[order], passer[order]

        # Where only one flight fits, the first in is also the first out, so one slack serves a whole run of
        # shared sectors, and "has not left yet" is enough to show who is second.
        width = net.cost.shape[1]
        crowded = np.concatenate([[0], np.cumsum(net.room > 1)])
        single = crowded[net.cell + net.stay + width - 1] == crowded[net.cell]
        arrival = np.isin(np.arange(len(count)), net.first_event[1:] - 1)
        alone = single[passed] & single[passer]
        carries_on = (np.diff(passed) == 1) & (np.diff(passer) == 1) & (alone & ~arrival[passed])[:-1]
        run = np.concatenate([[0], np.cumsum(~carries_on)])[: len(passed)]
        counts = (net.due[passed] < net.due[passer]) & (net.priority[passer] <= net.priority[passed])
        lead = np.where(alone, net.stay[passer], 1)
        price = np.bincount(run, counts * (net.reversal_price + net.overtaking_price * lead))[run]
        ahead = net.start[passer] - net.start[passed]
        runs = Rows(
            passer, 0 * run, passed + (alone & ~arrival[passed]), ahead - alone * net.stay[passed], run, price
        ).take(price > 0)

        # Overtaking past the least lead costs one more slack a step [7].
        tail = np.flatnonzero(counts & (net.overtaking_price > 0))
        shift = (ahead + lead)[tail]
        self._span = width + max(0, -int(shift.min(initial=0)))
        slack = len(run) + self._span * np.arange(len(tail))
        tails = Rows(
            passer[tail], 0 * tail, passed[tail], shift, slack, np.full(len(tail), net.overtaking_price)
        )
        # In these, `after` is the shift from the passer's wait.
        self._pairs, self._is_tail = runs.join(tails), np.arange(len(runs.by) + len(tail)) >= len(runs.by)

    def broken(self, flow: Floats, slacks: dict[int, float], every: bool = False) -> Rows:
        """The worst broken row of each slack, or `every` one, dearest first. `flow` is [event, wait]."""
        width, pairs = flow.shape[1], self._pairs
        if not len(pairs.by):
            return NO_ROWS
        used = flow > 1e-7
        least, greatest = used.argmax(axis=1), width - 1 - used[:, ::-1].argmax(axis=1)
        flown = used.sum(axis=1) > 0
        near = (
            flown[pairs.passer]
            & flown[pairs.passed]
            & (greatest[pairs.passed] > least[pairs.passer] + pairs.after)
        )
        pairs, is_tail = pairs.take(near), self._is_tail[near]
        by_wait = np.concatenate([np.zeros((len(flow), 1)), np.cumsum(flow, axis=1)], axis=1)
        waits = np.arange(self._span)
        by, after = np.minimum(waits, width - 1), np.clip(waits + pairs.after[:, None], -1, width - 1)
        need = (
            by_wait[pairs.passer][:, by + 1]
            + by_wait[pairs.passed, -1:]
            - by_wait[pairs.passed[:, None], after + 1]
            - 1
        )
        pair, wait = np.nonzero(need > 1e-4)
        slack = pairs.slack[pair] + is_tail[pair] * wait
        excess = need[pair, wait] - np.array([slacks.get(k, 0.0) for k in slack.tolist()])
        order = np.lexsort((-excess, slack))
        order = order[excess[order] > 1e-4]
        if not every:
            order = order[np.unique(slack[order], return_index=True)[1]]
        rows = Rows(
            pairs.passer[pair], by[wait], pairs.passed[pair], after[pair, wait], slack, pairs.price[pair]
        )
        return rows.take(order[np.argsort(-(excess * rows.price)[order], kind="stable")])
