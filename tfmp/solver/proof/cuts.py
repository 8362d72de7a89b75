"""Inequalities that every schedule satisfies, in a form that pricing can follow.

All are written on *tails*: tail[event, k] is 1 if the event's track is flown and waits k steps or more there.
A price on such a row is a charge on (event, wait), so a flight's best reply stays a shortest path.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tfmp.solver.network import Floats, Ints, Network

# The row, event, wait and coefficient of some tails; or the row, slack and coefficient of some slacks.
Terms = Sequence[Sequence[ArrayLike]]


class Slacks(NamedTuple):
    """The variables besides paths. Each lies between 0 and `most`, and a `most` of 1 means a yes or no."""

    price: Floats
    most: Floats


class Rows(NamedTuple):
    """matrix @ (tails, then slacks) ≤ limit."""

    matrix: sparse.csr_array
    limit: Floats

    def take(self, which: np.ndarray) -> "Rows":
        """Some of the rows."""
        return Rows(self.matrix[which], self.limit[which])

    def join(self, *others: "Rows") -> "Rows":
        """These rows, then the others."""
        parts = (self, *others)
        return Rows(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.limit for part in parts]),
        )


class Point(NamedTuple):
    """A fractional schedule: its tails as [event, wait], with a last column of zeros, and its slacks."""

    net: Network
    tail: Floats
    slack: Floats

    def at(self, event: Ints, wait: Ints) -> Floats:
        """The tail at any wait, however far outside the window."""
        return self.tail[event, np.clip(wait, 0, self.tail.shape[1] - 1)]

    def rows(self, limit: Floats, tails: Terms, slacks: Terms) -> Rows:
        """Rows from their terms, whose parts may have any shapes that broadcast."""
        net, width = self.net, self.net.cost.shape[1]
        row, event, wait, value = _flat(tails)
        # A flight with one route always flies it.
        sure = (wait <= 0) & (np.diff(net.first_track) == 1)[net.flight[net.track[event]]]
        limit = limit - np.bincount(row[sure], value[sure], len(limit))
        kept = ~sure & (wait < width) & (value != 0)
        terms = row[kept], event[kept] * width + np.maximum(0, wait[kept]), value[kept]
        row, column, value = _flat([terms, *((r, np.add(s, net.cost.size), v) for r, s, v in slacks)])
        shape = len(limit), net.cost.size + len(self.slack)
        matrix = sparse.csr_array((value.astype(float), (row, column)), shape=shape)
        matrix.eliminate_zeros()
        return Rows(matrix, limit)

    def excess(self, rows: Rows) -> Floats:
        """By how much this point breaks each row."""
        return rows.matrix @ np.concatenate([self.tail[:, :-1].ravel(), self.slack]) - rows.limit


def _flat(terms: Terms) -> list[np.ndarray]:
    parts = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
    return [np.concatenate(column) for column in zip(*parts)]
