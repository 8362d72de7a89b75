"""The linear relaxation, solved by column and cut generation, and the Lagrangian bound from its duals.

With x[p] the share of path p, and s the slacks, the master program is:

    minimise    Σ cost(p)·x[p] + Σ cost(s)·s
    subject to  Σ over a flight's paths of x[p] = 1            for each flight
                Σ over the paths that use it of x[p] ≤ room    for each cell
                the cuts, on the tails of x and on s

The *restricted* master holds only some of the paths, cells and cuts.
"""

import copy
import hashlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tfmp.solver.budget import Budget
from tfmp.solver.network import Floats, Ints, Network, Room, Solution
from tfmp.solver.proof import clique_cuts, conflict_cuts, pdhg
from tfmp.solver.proof.corridor_cuts import CorridorCuts
from tfmp.solver.proof.cuts import Cuts, Point, Slacks
from tfmp.solver.proof.order_cuts import OrderCuts
from tfmp.solver.proof.paths import Paths, Pricing, cell_charges, paths_of

# These were tuned on generated scenarios, seeds 101 to 106. Costs are in units of one more step of delay.
_BALANCE, _PATH_MARGIN, _CLIQUE_MARGIN, _CONFLICT_MARGIN = 1.6, 0.4, 0.25, 4.0
# Rounds before order and clique cuts are sought, and for which an unused cut or path is kept.
_BEFORE_ORDER, _BEFORE_CLIQUES, _CUT_LIFE, _PATH_LIFE = 2, 4, 2, 3
# A flight with this much on one path counts as decided.
SURE = 0.95


class RestrictedMaster(NamedTuple):
    """The master program on some paths. Its variables are the paths, then the listed `slacks`.

    Its constraints are the flights, the listed `cells`, then the cuts. `on_tails` is [events × waits, path].
    """

    lp: pdhg.LinearProgram
    cells: Ints
    slacks: Ints
    on_tails: sparse.csr_array


class Iterate(NamedTuple):
    """The primal and dual state of a relaxation. Its paths and cuts hold under any other costs."""

    layout: bytes
    # Whether reversals, and overtaking, are penalised. That numbers the slacks.
    penalised_order: tuple[bool, bool]
    paths: Paths
    values: Floats
    cell_dual: Floats
    flight_dual: Floats
    cuts: Cuts
    cut_dual: Floats
    slack: Floats

    def fits(self, net: Network) -> bool:
        """Return whether this network has the same flights and capacities."""
        return self.layout == _layout(net)


@dataclass
class WarmStart:
    """What one search leaves for the next, as when a slider moves."""

    last: Iterate | None = None


class Relaxation:
    """The restricted master's linear program, with the paths and cuts that have mattered lately."""

    def __init__(self, net: Network, start: Solution) -> None:
        self.net, self.order, self.corridors = net, OrderCuts(net), CorridorCuts(net)
        # The last slack is the worst operator's penalty.
        self.slacks = Slacks(*(np.append(a, b) for a, b in zip(self.order.slacks, (1, np.inf))))
        # Any dual on a cell with no room is free of charge to the bound.
        self._closed = _closures(net, net.room, net.barred)
        self.pricing = Pricing(net, self._closed)
        self.bounds = [float(self.pricing.by_flight.sum())]
        # All work so far; and of the last round, its work, its terms to a path, and its objective.
        self.work = self.round_work = self.density = self._value = 0.0
        self.unit = _step_cost(net, start)
        self.point = self.point_of(np.zeros(net.cost.size), np.zeros(0, np.int64), np.zeros(0))
        self.cuts = _operator_constraints(self.point)
        self._flight_dual: Floats = -self.pricing.by_flight
        self._cell_dual: Floats = np.zeros(len(net.room))
        self._cut_dual: Floats = np.zeros(len(self.cuts.limit))
        self._cut_idle: Floats = self._cut_dual.copy()
        self.paths = self._flown = paths_of(net, start)
        self.values: Floats = np.ones(len(self.paths.routes))
        self._path_idle: Floats = np.zeros(len(self.values))
        self._add_paths(self.pricing)
        self._hash = np.random.default_rng(0).random(self.cuts.matrix.shape[1])

    @property
    def bound(self) -> float:
        """Return the best bound of any round. `pricing` holds the duals that gave it."""
        return self.bounds[-1]

    @property
    def stalled(self) -> bool:
        """Return whether the bound has met the restricted master's objective, or has long stood still."""
        bounds, small = self.bounds, 0.002 * self.bound + 0.05 * self.unit
        if len(bounds) < _BEFORE_CLIQUES + 3:
            return False
        met = abs(self._value - self.bound) < 2 * small and self.bound - bounds[-3] < small
        return met or (len(bounds) > 30 and self.bound - bounds[-10] < small)

    @property
    def undecided(self) -> int:
        """Return the number of flights that are split between paths."""
        return len(self.net.operator) - int((self.values > SURE).sum())

    @property
    def binding(self) -> Cuts:
        """Return the cuts that have a positive dual or are not violated by the current point."""
        return self.cuts.take(np.flatnonzero((self._cut_dual > 0) | (self.point.excess(self.cuts) < 0.01)))

    @property
    def iterate(self) -> Iterate:
        """Return the state from which a search under other settings can resume."""
        # The operators' constraints depend on λ, so they are made anew.
        kept = np.flatnonzero(~_is_operator_constraint(self.cuts))
        return Iterate(
            _layout(self.net),
            _penalised_order(self.net),
            self.paths,
            self.values,
            self._cell_dual,
            self._flight_dual,
            self.cuts.take(kept),
            self._cut_dual[kept],
            self.point.slack,
        )

    def resume(self, last: Iterate) -> None:
        """Before the first round, take over the paths, cuts and duals of an iterate that fits."""
        net, cuts, duals = self.net, last.cuts, last.cut_dual
        if last.penalised_order == _penalised_order(net):
            self.point = self.point._replace(slack=last.slack)
        else:
            kept = np.flatnonzero(np.diff(cuts.matrix[:, net.cost.size :].indptr) == 0)
            cuts, duals = cuts.take(kept), duals[kept]
            cuts.matrix.resize((len(kept), self.cuts.matrix.shape[1]))
        self.cuts, self._cut_dual = self.cuts.join(cuts), np.concatenate([self._cut_dual, duals])
        self._cut_idle = np.zeros(len(self._cut_dual))
        self.paths, self.values, self._path_idle = last.paths, last.values, np.zeros(len(last.values))
        self._cell_dual, self._flight_dual = last.cell_dual, last.flight_dual
        pricing, bound = self._lagrangian()
        self._add_paths(pricing)
        if bound > self.bound:
            self.pricing, self.bounds = pricing, [bound]

    def keep(self, solution: Solution) -> None:
        """Hold on to a good schedule's paths, so that the program always has a solution."""
        self._flown = paths_of(self.net, solution)

    def improve(self, steps: int, budget: Budget, tighten: bool = True) -> None:
        """Run one round: take PDHG steps, compute the bound, and add violated cuts and cheap paths."""
        net, flights, count = self.net, len(self._flight_dual), len(self.values)
        lp, cells, slacks, on_tails = self.restricted_master(self.paths, self.cuts)
        self.round_work = (lp.matrix.nnz + 2 * sum(lp.matrix.shape) + 15_000) * steps + 150 * net.cost.size
        self.work += self.round_work
        self.density = lp.matrix.nnz / count
        x = np.concatenate([self.values, self.point.slack[slacks]])
        y = np.concatenate([self._flight_dual, self._cell_dual[cells], self._cut_dual])
        x, y = pdhg.improved(lp, x, y, _BALANCE * self.unit, steps, budget.over)
        self._value = float(lp.cost @ x)
        self.values, self.point = x[:count], self.point_of(on_tails @ x[:count], slacks, x[count:])
        self._cell_dual = np.zeros(len(net.room))
        self._flight_dual, self._cell_dual[cells], self._cut_dual = np.split(
            y, [flights, flights + len(cells)]
        )
        self._cut_idle = np.where(self._cut_dual > 0, 0, self._cut_idle + 1)
        self._path_idle = np.where(self.values > 0, 0, self._path_idle + 1)

        pricing, bound = self._lagrangian()
        if bound > self.bound:
            self.pricing = pricing
        self.bounds = [*self.bounds, max(bound, self.bound)]
        if budget.over():
            return
        rounds = len(self.bounds) - 1
        found = self.order.violated(self.point) if rounds > _BEFORE_ORDER else []
        if not net.holding:
            found += conflict_cuts.violated(self.point, pricing.straight(), _CONFLICT_MARGIN * self.unit)
        elif tighten and rounds > _BEFORE_CLIQUES:
            found += clique_cuts.violated(self.point, pricing.straight() < _CLIQUE_MARGIN * self.unit)
            found += self.corridors.violated(self.point)
        self._add_cuts(found)
        self._add_paths(pricing)

    def around(self, fixed: Paths, room: Room, barred: np.ndarray) -> "Relaxation":
        """Return a copy with some paths fixed, which leave `room` and `barred`. It bounds nothing."""
        net, other = self.net, copy.copy(self)
        other._closed = closed = _closures(net, room, barred)
        _, event, wait = fixed.nodes(net)
        closed[np.isin(net.flight[net.route], net.flight[fixed.routes])] = 4 * net.absence_price
        closed[event, wait] = 0
        usable = self.paths.costs(net._replace(cost=closed)) < net.absence_price
        other.paths, other.values = self.paths.take(usable), self.values[usable]
        other._path_idle, other._flown = self._path_idle[usable], fixed
        other._add_paths(other._lagrangian()[0])
        return other

    def restricted_master(self, paths: Paths, cuts: Cuts) -> RestrictedMaster:
        """Return the program over these paths, with these cuts and each cell that they could overfill."""
        net, count = self.net, len(paths.routes)
        flights, on_cells, on_tails = len(net.operator), paths.cells(net), paths.tails(net)
        owner = net.flight[paths.routes], np.arange(count)
        by_flight = sparse.csr_array((np.ones(count), owner), shape=(flights, count))
        cells = np.flatnonzero(np.diff((on_cells @ by_flight.T).indptr) > net.room)
        on_slacks = cuts.matrix[:, net.cost.size :]
        slacks = np.unique(on_slacks.indices)
        left = by_flight, on_cells[cells], cuts.matrix[:, : net.cost.size] @ on_tails
        right = sparse.csr_array((flights + len(cells), len(slacks))), on_slacks[:, slacks]
        lp = pdhg.LinearProgram(
            np.concatenate([paths.costs(net), self.slacks.cost[slacks]]),
            np.concatenate([np.ones(count), self.slacks.most[slacks]]),
            sparse.hstack([sparse.vstack(part, format="csr") for part in (left, right)], format="csr"),
            np.concatenate([np.ones(flights), net.room[cells], cuts.limit]),
            flights,
        )
        return RestrictedMaster(lp, cells, slacks, on_tails)

    def point_of(self, tails: Floats, slacks: Ints, values: Floats) -> Point:
        """Return the fractional schedule with these tails, and these values of some slacks."""
        slack = np.zeros(len(self.slacks.cost))
        slack[slacks] = values
        return Point(self.net, np.pad(tails.reshape(self.net.cost.shape), ((0, 0), (0, 1))), slack)

    def _lagrangian(self) -> tuple[Pricing, float]:
        """Return the pricing problem at the current duals, and the Lagrangian bound.

        The bound holds for any duals ≥ 0, however inexact the solve.
        """
        net, cuts, duals, most = self.net, self.cuts, self._cut_dual, self.slacks.most
        # A slack with no upper limit must not be paid more than it costs.
        paid = -(duals @ cuts.matrix)[net.cost.size :]
        over = np.flatnonzero((paid > self.slacks.cost) & np.isinf(most))
        if len(over):
            terms = cuts.matrix[:, net.cost.size + over].tocoo()
            factor = np.ones(len(duals))
            np.minimum.at(factor, terms.row, (self.slacks.cost[over] / paid[over])[terms.col])
            duals = duals * factor
        charged = duals @ cuts.matrix
        charges = charged[: net.cost.size].reshape(net.cost.shape).cumsum(axis=1)
        pricing = Pricing(net, charges + cell_charges(net, self._cell_dual) + self._closed)
        slack_terms = np.minimum(0, self.slacks.cost + charged[net.cost.size :])[np.isfinite(most)]
        constant = (self._cell_dual * net.room).sum() + (duals * cuts.limit).sum()
        return pricing, float(pricing.by_flight.sum() + slack_terms.sum() - constant)

    def _add_cuts(self, found: list[Cuts]) -> None:
        cuts = self.cuts.join(*found)
        old = np.arange(len(cuts.limit)) < len(self.cuts.limit)
        duals, idle = (np.pad(a, (0, len(old) - len(a))) for a in (self._cut_dual, self._cut_idle))
        excess = self.point.excess(cuts)
        wanted = np.where(old, (idle < _CUT_LIFE) | (excess > -0.01), excess > 0.01)
        keep = np.flatnonzero(wanted | _is_operator_constraint(cuts))
        key = (cuts.matrix @ self._hash + cuts.limit)[keep].round(9)
        keep = keep[np.sort(np.unique(key, return_index=True)[1])]
        self.cuts, self._cut_dual, self._cut_idle = cuts.take(keep), duals[keep], idle[keep]

    def _add_paths(self, pricing: Pricing) -> None:
        paths = self.paths.join(pricing.through(_PATH_MARGIN * self.unit)).join(self._flown)
        values, idle = (np.pad(a, (0, len(paths.routes) - len(a))) for a in (self.values, self._path_idle))
        alive = np.flatnonzero(idle < _PATH_LIFE)
        keep = alive[paths.take(alive).distinct()]
        self.paths, self.values, self._path_idle = paths.take(keep), values[keep], idle[keep]


def cannot_fit(net: Network, start: Solution, work: float, budget: Budget) -> bool:
    """Return whether even fractions of paths cannot place every flight.

    With all costs set to 0, a bound above 0 proves that.
    """
    nothing = np.where(np.isfinite(net.cost), 0.0, np.inf)
    free = net._replace(
        cost=nothing, share_price=0 * net.share_price, reversal_price=0.0, overtaking_price=0.0
    )
    relaxation = Relaxation(free._replace(floor=0 * net.floor, absence_price=1.0), start)
    for _ in range(12):
        if relaxation.bound <= 1e-3 and relaxation.work < work and not budget.over():
            relaxation.improve(200, budget)
    return relaxation.bound > 1e-3


def _layout(net: Network) -> bytes:
    """Return a digest of all that paths and cuts rest on, which is everything but the costs."""
    routes = net.first_route, net.first_event, net.width, net.resource, net.start, net.due, net.stay
    conflicts = net.first_conflict, net.conflict_route, net.conflict_low, net.conflict_high, net.barred
    digest = hashlib.sha256(bytes([net.holding]))
    for part in (*routes, *conflicts, net.priority, net.cell, net.departure_cell, net.room):
        digest.update(len(part).to_bytes(8) + part.tobytes())
    return digest.digest()


def _penalised_order(net: Network) -> tuple[bool, bool]:
    return net.reversal_price > 0, net.overtaking_price > 0


def _closures(net: Network, room: Room, barred: np.ndarray) -> Floats:
    """Return [event, wait] charges that make every path with a full cell or a barred take-off too dear."""
    charges = cell_charges(net, (room <= 0).astype(float))
    charges[net.first_event[:-1]] += barred
    return charges * 2 * net.absence_price


def _step_cost(net: Network, start: Solution) -> float:
    """Return what one more step of delay costs the average flight of a schedule."""
    routes = start.routes[start.routes >= 0]
    wait = np.minimum(start.waits[net.first_event[routes + 1] - 1] // 2 + 1, net.floor.shape[1] - 1)
    rise = net.floor[routes, wait] - net.floor[routes, wait - 1]
    return max(1.0, rise.sum() / max(1, len(rise)))


def _is_operator_constraint(cuts: Cuts) -> np.ndarray:
    """Return which cuts are the operators' constraints. Only those hold the last slack."""
    return cuts.matrix[:, [-1]].toarray()[:, 0] != 0


def _operator_constraints(point: Point) -> Cuts:
    """Return, for each operator: share_price × (share_delay + Σ its total delays) ≤ z.

    z is the last slack, which stands for the penalty of the worst operator.
    """
    net = point.net
    operator = net.operator[net.flight][:, None]
    row, waits = np.arange(len(net.share_price)), np.arange(net.cost.shape[1])
    steps = np.where(waits, 1, net.least_delay[:, None])
    cuts = point.cuts(
        -net.share_price * net.share_delay,
        [(operator, net.first_event[1:, None] - 1, waits, net.share_price[operator] * steps)],
        [(row, len(point.slack) - 1, -1)],
    )
    return cuts.take(np.flatnonzero(net.share_price))
