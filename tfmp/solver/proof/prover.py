"""Lower bounds that hold for the whole problem: column generation, then CBC on the paths that can matter."""

import math

import numpy as np

from tfmp.model.result import TOLERANCE
from tfmp.solver.network import Floats, Network, Solution
from tfmp.solver.proof import cbc
from tfmp.solver.proof.master import Master
from tfmp.solver.proof.order_rows import NO_ROWS, OrderRows
from tfmp.solver.proof.paths import Paths, Pricing, cell_charges, paths_of, placed
from tfmp.solver.search import annealing
from tfmp.solver.watch import Watch

# Order rows are dense, so they wait until pricing has nearly settled and then come a few at a time.
_SETTLED, _ORDER_ROWS_PER_FLIGHT = 0.01, 1.0


class Prover:
    """Keeps the linear relaxation between rounds, with the best prices that it has given."""

    def __init__(self, net: Network, start: Solution) -> None:
        self._net, self._order = net, OrderRows(net)
        self._master = Master(net, paths_of(net, start), integer=False)
        # Any price on a cell with no room is free of charge to the bound.
        self._closed = cell_charges(net, 1.0 * (net.room <= 0)) * 2 * net.absence_price
        self._pricing = Pricing(net, self._closed)
        self._primal = False
        self.bound = float(self._pricing.by_flight.sum())
        self.converged = False

    @property
    def density(self) -> float:
        """The relaxation's non-zeros to a flight. CBC's time grows with this times the paths."""
        return max(5, self._master.model.num_nz / max(100, len(self._net.operator)))

    def relax(self, work: float, watch: Watch) -> None:
        """Add cheap paths and broken rows until there are none, or the work (rows × non-zeros) is spent."""
        net, master = self._net, self._master
        while not self.converged and work > 0 and not watch.over():
            if not cbc.solve_linear(master.model, watch.left, self._primal):
                return
            work -= master.model.num_nz * (master.model.num_rows / max(100, len(net.operator))) ** 1.5
            values, slacks = master.solution()
            charges, constant, duals = master.prices()
            pricing = Pricing(net, charges + self._closed)
            bound = constant + float(pricing.by_flight.sum())
            if bound > self.bound:
                self.bound, self._pricing = bound, pricing
            tracks = np.flatnonzero(pricing.by_track < duals[net.flight] - 1e-5)
            self._primal = len(tracks) > 0 and master.model.objective_value - bound > _SETTLED * bound
            if not self._primal:
                cells = np.flatnonzero(master.on_cells @ values > net.room + 1e-5)
                rows = self._order.broken(self._flow(master, values), slacks)
                self.converged = not len(tracks) + len(cells) + len(rows.slack)
                master.add_cells(cells)
                master.add_order(rows.take(slice(int(_ORDER_ROWS_PER_FLIGHT * max(100, len(net.operator))))))
            if len(tracks):
                master.add_paths(pricing.cheapest(tracks))

    def candidates(self, best: Solution, most: int) -> tuple[Paths, float]:
        """The paths that a better schedule could use, and the least cost of a schedule with any other.

        A schedule costs at least the bound plus its paths' excess over each flight's cheapest.
        """
        paths, left_out = self._pricing.within(min(best.to_beat - self.bound, 1e18), most)
        return paths, self.bound + left_out

    def branch(
        self, paths: Paths, best: Solution, nodes: int, watch: Watch, heuristics: bool
    ) -> tuple[Solution, float]:
        """The best schedule of these paths if it beats `best`, and a bound on all schedules of them."""
        net = self._net
        if len(np.unique(net.flight[paths.tracks])) < len(net.operator):
            return best, math.inf
        master = Master(net, paths, integer=True)
        master.model.preprocess = 0
        master.add_cells(master.contested_cells())
        master.add_order(self._master.rows)
        bound = -math.inf
        # Order rows that the relaxation never needed come only if a solution breaks them.
        for _ in range(8 if watch.timed else 2):
            answer = cbc.solve_integer(master.model, watch.left, nodes, best.to_beat, heuristics)
            bound, rows = max(bound, answer.bound), NO_ROWS
            if answer.found:
                values, slacks = master.solution()
                values = values.round()
                flown = paths.take(values > 0)
                if len(flown.tracks) != len(net.operator) or (master.on_cells @ values > net.room).any():
                    return best, -math.inf
                found = annealing.completed(net, *placed(net, flown))
                best = found if found.cost < best.to_beat else best
                rows = self._order.broken(self._flow(master, values), slacks, every=True)
            if (
                not len(rows.slack)
                or watch.over()
                or answer.bound < master.model.objective_value * (1 - TOLERANCE)
            ):
                break
            master.add_order(rows)
        return best, bound

    def _flow(self, master: Master, values: Floats) -> Floats:
        return (master.on_nodes @ values).reshape(self._net.cost.shape)


def cannot_fit(net: Network, start: Solution, work: float, watch: Watch) -> bool:
    """Whether even fractions of paths cannot place every flight: with no costs, a bound above 0."""
    free = net._replace(
        cost=np.where(np.isfinite(net.cost), 0.0, np.inf),
        share_price=0 * net.share_price,
        reversal_price=0.0,
        overtaking_price=0.0,
        absence_price=1.0,
    )
    prover = Prover(free, start)
    prover.relax(work, watch.until(lambda: prover.bound > 1e-3))
    return prover.bound > 1e-3
