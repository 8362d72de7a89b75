"""A lower bound for the whole problem, from prices on capacity and on rows that every schedule satisfies."""

import copy
import hashlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tfmp.solver.budget import Budget
from tfmp.solver.network import Floats, Ints, Network, Solution
from tfmp.solver.proof import clique_cuts, pdhg
from tfmp.solver.proof.cuts import Point, Rows, Slacks
from tfmp.solver.proof.order_cuts import OrderRows
from tfmp.solver.proof.paths import Paths, Pricing, cell_charges, paths_of

# These were tuned on generated scenarios, seeds 101 to 106. Costs are in units of one more step of delay.
_BALANCE, _PATH_MARGIN, _CLIQUE_MARGIN = 1.6, 0.4, 0.25
# Rounds before order rows and cliques are sought, and for which an unused row or path is kept.
_BEFORE_ORDER, _BEFORE_CLIQUES, _ROW_LIFE, _PATH_LIFE = 2, 4, 2, 3
# A flight with this much on one path counts as decided.
SURE = 0.95


class Mix(NamedTuple):
    """A program whose columns are paths and slacks, and whose rows are flights, cells and others."""

    lp: pdhg.Program
    cells: Ints
    slacks: Ints
    on_tails: sparse.csr_array


class Position(NamedTuple):
    """Where a relaxation got to. Its paths and rows hold under any other costs on the same layout."""

    layout: bytes
    # Which kinds of order have a price. That numbers the slacks.
    priced: tuple[bool, bool]
    paths: Paths
    values: Floats
    cell_price: Floats
    flight_price: Floats
    rows: Rows
    row_price: Floats
    slack: Floats

    def fits(self, net: Network) -> bool:
        """Whether this network has the same flights and capacities."""
        return self.layout == _layout(net)


@dataclass
class WarmStart:
    """What one search leaves for the next, as when a slider moves."""

    last: Position | None = None


class Relaxation:
    """A linear program that mixes whole timed paths. It holds only the paths and rows that seem to matter."""

    def __init__(self, net: Network, start: Solution) -> None:
        self.net, self.order = net, OrderRows(net)
        # The last slack is the worst operator's penalty.
        self.slacks = Slacks(*(np.append(a, b) for a, b in zip(self.order.slacks, (1, np.inf))))
        # Any price on a cell with no room is free of charge to the bound.
        self._closed = _closures(net, net.room)
        self.pricing = Pricing(net, self._closed)
        self.bounds = [float(self.pricing.by_flight.sum())]
        # All work so far; and of the last round, its work, its program's terms to a path, and its mix's cost.
        self.work = self.round_work = self.density = self._value = 0.0
        self.unit = _step_cost(net, start)
        self.point = self.point_of(np.zeros(net.cost.size), np.zeros(0, np.int64), np.zeros(0))
        self.rows = _share_rows(self.point)
        self._flight_price: Floats = -self.pricing.by_flight
        self._cell_price: Floats = np.zeros(len(net.room))
        self._row_price: Floats = np.zeros(len(self.rows.limit))
        self._row_idle: Floats = self._row_price.copy()
        self.paths = self._flown = paths_of(net, start)
        self.values: Floats = np.ones(len(self.paths.tracks))
        self._path_idle: Floats = np.zeros(len(self.values))
        self._add_paths(self.pricing)
        self._hash = np.random.default_rng(0).random(self.rows.matrix.shape[1])

    @property
    def bound(self) -> float:
        """The best after any round. `pricing` holds the prices that gave it."""
        return self.bounds[-1]

    @property
    def stalled(self) -> bool:
        """Whether the bound has met the mix's own cost, or has long stood still."""
        bounds, small = self.bounds, 0.002 * self.bound + 0.05 * self.unit
        if len(bounds) < _BEFORE_CLIQUES + 3:
            return False
        met = abs(self._value - self.bound) < 2 * small and self.bound - bounds[-3] < small
        return met or (len(bounds) > 30 and self.bound - bounds[-10] < small)

    @property
    def undecided(self) -> int:
        """How many flights are split between paths."""
        return len(self.net.operator) - int((self.values > SURE).sum())

    @property
    def binding(self) -> Rows:
        """The rows that have a price, or had one lately."""
        return self.rows.take(np.flatnonzero((self._row_price > 0) | (self.point.excess(self.rows) < 0.01)))

    @property
    def position(self) -> Position:
        """What a search under other settings can resume from."""
        # The operators' rows hold their prices, so they are made anew.
        kept = np.flatnonzero(~_is_share_row(self.rows))
        return Position(
            _layout(self.net),
            _priced_order(self.net),
            self.paths,
            self.values,
            self._cell_price,
            self._flight_price,
            self.rows.take(kept),
            self._row_price[kept],
            self.point.slack,
        )

    def resume(self, last: Position) -> None:
        """Before the first round, take over the paths, rows and prices of a position that fits."""
        net, rows, price = self.net, last.rows, last.row_price
        if last.priced == _priced_order(net):
            self.point = self.point._replace(slack=last.slack)
        else:
            kept = np.flatnonzero(np.diff(rows.matrix[:, net.cost.size :].indptr) == 0)
            rows, price = rows.take(kept), price[kept]
            rows.matrix.resize((len(kept), self.rows.matrix.shape[1]))
        self.rows, self._row_price = self.rows.join(rows), np.concatenate([self._row_price, price])
        self._row_idle = np.zeros(len(self._row_price))
        self.paths, self.values, self._path_idle = last.paths, last.values, np.zeros(len(last.values))
        self._cell_price, self._flight_price = last.cell_price, last.flight_price
        pricing, bound = self._priced()
        self._add_paths(pricing)
        if bound > self.bound:
            self.pricing, self.bounds = pricing, [bound]

    def keep(self, solution: Solution) -> None:
        """Hold on to a good schedule's paths, so that the program always has a solution."""
        self._flown = paths_of(self.net, solution)

    def improve(self, steps: int, budget: Budget, tighten: bool = True) -> None:
        """One round: move the values and prices, take the bound, and add broken rows and cheap paths."""
        net, flights, count = self.net, len(self._flight_price), len(self.values)
        lp, cells, slacks, on_tails = self.mix(self.paths, self.rows)
        self.round_work = (lp.matrix.nnz + 2 * sum(lp.matrix.shape) + 15_000) * steps + 150 * net.cost.size
        self.work += self.round_work
        self.density = lp.matrix.nnz / count
        x = np.concatenate([self.values, self.point.slack[slacks]])
        y = np.concatenate([self._flight_price, self._cell_price[cells], self._row_price])
        x, y = pdhg.improved(lp, x, y, _BALANCE * self.unit, steps, budget.over)
        self._value = float(lp.cost @ x)
        self.values, self.point = x[:count], self.point_of(on_tails @ x[:count], slacks, x[count:])
        self._cell_price = np.zeros(len(net.room))
        self._flight_price, self._cell_price[cells], self._row_price = np.split(
            y, [flights, flights + len(cells)]
        )
        self._row_idle = np.where(self._row_price > 0, 0, self._row_idle + 1)
        self._path_idle = np.where(self.values > 0, 0, self._path_idle + 1)

        pricing, bound = self._priced()
        if bound > self.bound:
            self.pricing = pricing
        self.bounds = [*self.bounds, max(bound, self.bound)]
        if budget.over():
            return
        rounds = len(self.bounds) - 1
        found = self.order.broken(self.point) if rounds > _BEFORE_ORDER else []
        if tighten and rounds > _BEFORE_CLIQUES:
            found += clique_cuts.broken(self.point, pricing.straight() < _CLIQUE_MARGIN * self.unit)
        self._add_rows(found)
        self._add_paths(pricing)

    def around(self, fixed: Paths, room: Ints) -> "Relaxation":
        """A copy in which some flights keep these paths, which leave this room. It bounds nothing."""
        net, other = self.net, copy.copy(self)
        other._closed = closed = _closures(net, room)
        _, event, wait = fixed.nodes(net)
        closed[np.isin(net.flight[net.track], net.flight[fixed.tracks])] = 4 * net.absence_price
        closed[event, wait] = 0
        usable = self.paths.costs(net._replace(cost=closed)) < net.absence_price
        other.paths, other.values = self.paths.take(usable), self.values[usable]
        other._path_idle, other._flown = self._path_idle[usable], fixed
        other._add_paths(other._priced()[0])
        return other

    def mix(self, paths: Paths, rows: Rows) -> Mix:
        """The program over these paths, with these rows and each cell that they could overfill."""
        net, count = self.net, len(paths.tracks)
        flights, on_cells, on_tails = len(net.operator), paths.cells(net), paths.tails(net)
        owner = net.flight[paths.tracks], np.arange(count)
        by_flight = sparse.csr_array((np.ones(count), owner), shape=(flights, count))
        cells = np.flatnonzero(np.diff((on_cells @ by_flight.T).indptr) > net.room)
        on_slacks = rows.matrix[:, net.cost.size :]
        slacks = np.unique(on_slacks.indices)
        left = by_flight, on_cells[cells], rows.matrix[:, : net.cost.size] @ on_tails
        right = sparse.csr_array((flights + len(cells), len(slacks))), on_slacks[:, slacks]
        lp = pdhg.Program(
            np.concatenate([paths.costs(net), self.slacks.price[slacks]]),
            np.concatenate([np.ones(count), self.slacks.most[slacks]]),
            sparse.hstack([sparse.vstack(part, format="csr") for part in (left, right)], format="csr"),
            np.concatenate([np.ones(flights), net.room[cells], rows.limit]),
            flights,
        )
        return Mix(lp, cells, slacks, on_tails)

    def point_of(self, tails: Floats, slacks: Ints, values: Floats) -> Point:
        """The fractional schedule with these tails, and these values of some slacks."""
        slack = np.zeros(len(self.slacks.price))
        slack[slacks] = values
        return Point(self.net, np.pad(tails.reshape(self.net.cost.shape), ((0, 0), (0, 1))), slack)

    def _priced(self) -> tuple[Pricing, float]:
        """The Lagrangian bound. It holds for any prices ≥ 0, however inexact the solve."""
        net, rows, price, most = self.net, self.rows, self._row_price, self.slacks.most
        # A slack with no upper limit must not be paid more than it costs.
        paid = -(price @ rows.matrix)[net.cost.size :]
        over = np.flatnonzero((paid > self.slacks.price) & np.isinf(most))
        if len(over):
            terms = rows.matrix[:, net.cost.size + over].tocoo()
            factor = np.ones(len(price))
            np.minimum.at(factor, terms.row, (self.slacks.price[over] / paid[over])[terms.col])
            price = price * factor
        charged = price @ rows.matrix
        charges = charged[: net.cost.size].reshape(net.cost.shape).cumsum(axis=1)
        pricing = Pricing(net, charges + cell_charges(net, self._cell_price) + self._closed)
        gained = np.minimum(0, self.slacks.price + charged[net.cost.size :])[np.isfinite(most)]
        sold = (self._cell_price * net.room).sum() + (price * rows.limit).sum()
        return pricing, float(pricing.by_flight.sum() + gained.sum() - sold)

    def _add_rows(self, found: list[Rows]) -> None:
        rows = self.rows.join(*found)
        old = np.arange(len(rows.limit)) < len(self.rows.limit)
        price, idle = (np.pad(a, (0, len(old) - len(a))) for a in (self._row_price, self._row_idle))
        excess = self.point.excess(rows)
        wanted = np.where(old, (idle < _ROW_LIFE) | (excess > -0.01), excess > 0.01)
        keep = np.flatnonzero(wanted | _is_share_row(rows))
        key = (rows.matrix @ self._hash + rows.limit)[keep].round(9)
        keep = keep[np.sort(np.unique(key, return_index=True)[1])]
        self.rows, self._row_price, self._row_idle = rows.take(keep), price[keep], idle[keep]

    def _add_paths(self, pricing: Pricing) -> None:
        paths = self.paths.join(pricing.through(_PATH_MARGIN * self.unit)).join(self._flown)
        values, idle = (np.pad(a, (0, len(paths.tracks) - len(a))) for a in (self.values, self._path_idle))
        alive = np.flatnonzero(idle < _PATH_LIFE)
        keep = alive[paths.take(alive).distinct()]
        self.paths, self.values, self._path_idle = paths.take(keep), values[keep], idle[keep]


def cannot_fit(net: Network, start: Solution, work: float, budget: Budget) -> bool:
    """Whether even fractions of paths cannot place every flight: with no costs, a bound above 0."""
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
    """A digest of all that paths and rows rest on: everything but the costs."""
    routes = net.first_track, net.first_event, net.width, net.resource, net.start, net.due, net.stay
    digest = hashlib.sha256()
    for part in (*routes, net.priority, net.cell, net.departure_cell, net.room):
        digest.update(len(part).to_bytes(8) + part.tobytes())
    return digest.digest()


def _priced_order(net: Network) -> tuple[bool, bool]:
    return net.reversal_price > 0, net.overtaking_price > 0


def _closures(net: Network, room: Ints) -> Floats:
    return cell_charges(net, 1.0 * (room <= 0)) * 2 * net.absence_price


def _step_cost(net: Network, start: Solution) -> float:
    """What one more step of delay costs the usual flight of a schedule."""
    tracks = start.tracks[start.tracks >= 0]
    wait = np.minimum(start.waits[net.first_event[tracks + 1] - 1] // 2 + 1, net.floor.shape[1] - 1)
    rise = net.floor[tracks, wait] - net.floor[tracks, wait - 1]
    return max(1.0, rise.sum() / max(1, len(rise)))


def _is_share_row(rows: Rows) -> np.ndarray:
    """Only the operators' rows hold the last slack."""
    return rows.matrix[:, [-1]].toarray()[:, 0] != 0


def _share_rows(point: Point) -> Rows:
    """Each operator's mean delay, priced, is at most the last slack."""
    net = point.net
    operator = net.operator[net.flight][:, None]
    row, waits = np.arange(len(net.share_price)), np.arange(net.cost.shape[1])
    steps = np.where(waits, 1, net.least_delay[:, None])
    rows = point.rows(
        -net.share_price * net.share_delay,
        [(operator, net.first_event[1:, None] - 1, waits, net.share_price[operator] * steps)],
        [(row, len(point.slack) - 1, -1)],
    )
    return rows.take(np.flatnonzero(net.share_price))
