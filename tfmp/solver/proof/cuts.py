"""Cuts: inequalities that every schedule satisfies, in a form that the pricing problem can follow.

All cuts are written on *tails*. T[e, k] is 1 if the route of event e is flown and waits k steps or more at
e, so T[e, 0] says whether the route is flown. The dual of such a cut adds a cost to (event, wait) nodes, so
the pricing problem stays a shortest path.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tfmp.solver.network import Floats, Ints, Network

# A term on tails is (cut, event, wait, coefficient). A term on slacks is (cut, slack, coefficient).
Terms = Sequence[Sequence[ArrayLike]]


class Slacks(NamedTuple):
    """The variables other than paths, with their costs and upper bounds, each of shape [slack].

    All are at least 0. A slack whose upper bound is 1 is binary.
    """

    cost: Floats
    most: Floats


class Cuts(NamedTuple):
    """The inequalities matrix @ (flattened tails, then slacks) ≤ limit.

    `matrix` is [cut, events × waits + slacks] and `limit` is [cut].
    """

    matrix: sparse.csr_array
    limit: Floats

    def take(self, which: np.ndarray) -> "Cuts":
        """Return the selected cuts."""
        return Cuts(self.matrix[which], self.limit[which])

    def join(self, *others: "Cuts") -> "Cuts":
        """Return these cuts followed by the others."""
        parts = (self, *others)
        return Cuts(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.limit for part in parts]),
        )


class Point(NamedTuple):
    """A fractional schedule. `tail` is [event, waits + 1], with zeros at the end; `slack` is [slack]."""

    net: Network
    tail: Floats
    slack: Floats

    def at(self, event: Ints, wait: Ints) -> Floats:
        """Return T[event, wait], also for waits outside the window."""
        return self.tail[event, np.clip(wait, 0, self.tail.shape[1] - 1)]

    def cuts(self, limit: Floats, tails: Terms, slacks: Terms) -> Cuts:
        """Build cuts from their right-hand sides and terms. The parts of a term may broadcast."""
        net, width = self.net, self.net.cost.shape[1]
        row, event, wait, value = _flat(tails)
        # A flight with one route always flies it.
        sure = (wait <= 0) & (np.diff(net.first_route) == 1)[net.flight[net.route[event]]]
        limit = limit - np.bincount(row[sure], value[sure], len(limit))
        kept = ~sure & (wait < width) & (value != 0)
        terms = row[kept], event[kept] * width + np.maximum(0, wait[kept]), value[kept]
        row, column, value = _flat([terms, *((r, np.add(s, net.cost.size), v) for r, s, v in slacks)])
        shape = len(limit), net.cost.size + len(self.slack)
        matrix = sparse.csr_array((value.astype(float), (row, column)), shape=shape)
        matrix.eliminate_zeros()
        return Cuts(matrix, limit)

    def excess(self, cuts: Cuts) -> Floats:
        """Return by how much this point violates each cut; a negative value means that the cut is slack."""
        return cuts.matrix @ np.concatenate([self.tail[:, :-1].ravel(), self.slack]) - cuts.limit


def _flat(terms: Terms) -> list[np.ndarray]:
    parts = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
    return [np.concatenate(column) for column in zip(*parts)]
