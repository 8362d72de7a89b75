"""The program over timed paths, in python-mip: pick one path for each flight, within capacity."""

from itertools import pairwise

import mip
import numpy as np
from scipy import sparse

from tfmp.solver.network import Floats, Ints, Network
from tfmp.solver.proof import cbc
from tfmp.solver.proof.order_rows import NO_ROWS, Rows, node_matrix
from tfmp.solver.proof.paths import Paths, cell_charges


class Master:
    """A model that grows by paths and by rows. Leaving a row out only relaxes it."""

    def __init__(self, net: Network, paths: Paths, integer: bool) -> None:
        self.net, self.model, self._integer = net, cbc.new_model(), integer
        self.paths, self.cells, self.rows = paths.take(np.zeros(0, np.int64)), np.zeros(0, np.int64), NO_ROWS
        self._path_vars: list[mip.Var] = []
        self._slack_vars: dict[int, mip.Var] = {}
        self._cell_rows: list[mip.Constr] = []
        self._order_rows: list[mip.Constr] = []
        self._rows_on_nodes = NO_ROWS.on_nodes(net)
        # Leaving a flight out keeps the relaxation feasible. It also gives each row a first variable,
        # without which CBC aborts.
        self._flight_rows = [
            self.model.add_constr(
                self.model.add_var(obj=net.absence_price, ub=0 if integer else mip.INF) == 1
            )
            for _ in net.operator
        ]
        if not integer:
            cbc.start_linear(self.model)
        self._share_rows = []
        if net.share_price.any():
            worst = self.model.add_var(obj=1)
            self._share_rows = [
                self.model.add_constr(-worst / price <= -delay)
                for price, delay in zip(net.share_price.tolist(), net.share_delay.tolist())
            ]
        self.add_paths(paths)

    def add_paths(self, paths: Paths) -> None:
        """A column for each path."""
        net, count = self.net, len(paths.tracks)
        flight, columns = net.flight[paths.tracks], np.arange(count)
        blocks = [sparse.csr_array((np.ones(count), (flight, columns)), shape=(len(net.operator), count))]
        if self._cell_rows:
            blocks.append(paths.cells(net)[self.cells])
        if self._order_rows:
            blocks.append(self._rows_on_nodes @ node_matrix(net, paths))
        if self._share_rows:
            delay = net.least_delay[paths.tracks] + paths.waits[:, -1]
            blocks.append(
                sparse.csr_array(
                    (delay, (net.operator[flight], columns)), shape=(len(net.share_price), count)
                )
            )
        rows = self._flight_rows + self._cell_rows + self._order_rows + self._share_rows
        kind = mip.BINARY if self._integer else mip.CONTINUOUS
        for cost, (index, values) in zip(paths.costs(net).tolist(), _slices(sparse.vstack(blocks).tocsc())):
            column = mip.Column([rows[k] for k in index], values)
            self._path_vars.append(self.model.add_var(obj=cost, var_type=kind, column=column))
        self.paths = self.paths.join(paths)
        self.on_cells, self.on_nodes = self.paths.cells(net), node_matrix(net, self.paths)

    def contested_cells(self) -> Ints:
        """The cells that more flights could use than fit."""
        count, flights = len(self.paths.tracks), len(self.net.operator)
        owners = sparse.csr_array(
            (np.ones(count), (np.arange(count), self.net.flight[self.paths.tracks])), shape=(count, flights)
        )
        return np.flatnonzero(np.diff((self.on_cells @ owners).indptr) > self.net.room)

    def add_cells(self, cells: Ints) -> None:
        """The paths through a cell ≤ its room [3a, 3b, 3c]."""
        for room, (index, values) in zip(self.net.room[cells].tolist(), _slices(self.on_cells[cells])):
            terms = mip.LinExpr([self._path_vars[k] for k in index], values, -room, mip.LESS_OR_EQUAL)
            self._cell_rows.append(self.model.add_constr(terms))
        self.cells = np.concatenate([self.cells, cells])

    def add_order(self, rows: Rows) -> None:
        """The paths that put two flights out of order − a slack ≤ 1 [5, 7]."""
        if not len(rows.slack):
            return
        on_nodes = rows.on_nodes(self.net)
        for slack, price in zip(rows.slack.tolist(), rows.price.tolist()):
            if slack not in self._slack_vars:
                kind = mip.BINARY if self._integer else mip.CONTINUOUS
                self._slack_vars[slack] = self.model.add_var(obj=price, var_type=kind)
        for slack, (index, values) in zip(rows.slack.tolist(), _slices(on_nodes @ self.on_nodes)):
            variables = [self._slack_vars[slack], *(self._path_vars[k] for k in index)]
            terms = mip.LinExpr(variables, [-1, *values], -1, mip.LESS_OR_EQUAL)
            self._order_rows.append(self.model.add_constr(terms))
        self.rows = self.rows.join(rows)
        self._rows_on_nodes = sparse.vstack([self._rows_on_nodes, on_nodes], format="csr")

    def solution(self) -> tuple[Floats, dict[int, float]]:
        """The value of each path and of each slack."""
        return np.array([var.x for var in self._path_vars]), {k: var.x for k, var in self._slack_vars.items()}

    def prices(self) -> tuple[Floats, float, Floats]:
        """The duals as charges on [event, wait], their Lagrangian constant, and each flight's dual.

        The bound holds for any non-negative prices, so it does not rest on the accuracy of the solve.
        """
        net = self.net
        cell, order, share = (
            np.maximum(0, [-row.pi for row in rows])
            for rows in (self._cell_rows, self._order_rows, self._share_rows)
        )
        price = np.zeros(len(net.room))
        price[self.cells] = cell
        charges = cell_charges(net, price) + (order @ self._rows_on_nodes).reshape(net.cost.shape)
        _, first, slack = np.unique(self.rows.slack, return_index=True, return_inverse=True)
        overpaid = np.maximum(0, np.bincount(slack, order) - self.rows.price[first]).sum()
        constant = -(price @ net.room) - order.sum() - overpaid
        if self._share_rows:
            share /= max(1, (share / net.share_price).sum())
            delay = net.least_delay[:, None] + np.arange(net.cost.shape[1])
            charges[net.first_event[1:] - 1] += share[net.operator[net.flight], None] * delay
            constant += share @ net.share_delay
        return charges, float(constant), np.array([row.pi for row in self._flight_rows])


def _slices(matrix: sparse.csr_array | sparse.csc_array) -> list[tuple[list[int], list[float]]]:
    """The indices and values of each row of a CSR matrix, or each column of a CSC one."""
    starts, index, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    return [(index[a:b], values[a:b]) for a, b in pairwise(starts)]
