"""A schedule under change, and the steps that every loop shares."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tfmp.solver.network import Floats, Ints, Network, Room
from tfmp.solver.tuning import MoveTuning

INF = math.inf
MOST_RUINED = 64


class Moves(NamedTuple):
    """Where the annealing's moves begin, and which kinds of move suit the problem."""

    focus: Ints  # The flights at which a move may begin.
    turn: Ints  # [flight]: its first event at its busiest resource, counted along its filed route.
    stay: int  # The usual stay in a sector, which is the scale of all spans of time.
    longest_stay: int  # Of any event, which decides how many waits fit in a word.
    exact: bool  # Whether a flight is put back on its very cheapest path, or on one that is quick to find.
    queue_odds: float  # The share of the moves that reorder a whole queue.
    eager_odds: float  # The share of those in which flights leave as soon as they can, and hold in the air.
    # Whether a move may displace any flight from a shared cell, and not only its owner. That is slower, and
    # needed only where moves do not begin at every flight, so that some would never become owners.
    any_occupant: bool
    tuning: MoveTuning


class State(NamedTuple):
    """A schedule under change, the best one seen, and scratch space."""

    routes: Ints  # [flight]: the route that it flies, or -1 if it is left out.
    waits: Ints  # [event]
    lowest: Ints  # [flight]: the least wait of a new path. A flight that leaves sooner cannot be moved.
    # The cells, which `cells` keeps up to date.
    full: Ints  # [cell // 8]: a bit for each cell from there on, which is 1 if it has no room left.
    room: Room  # [cell]: the capacity that is left. It is counted only at pads and where `Network.shared`.
    # [cell]: the flight that came last. If the cell is full, that flight is still there.
    owner: NDArray[np.int32]
    # The events' times (-1 if not flown), due times and priorities in the order of `Network.peers`, to be
    # scanned quickly. They are kept up to date only if order is penalised.
    peer_time: Ints
    peer_due: Ints
    peer_priority: Floats
    late: Ints  # [resource]: no event there is this many steps later than it was due.
    share_delay: Floats  # [operator]: the total delay of its flights.
    best_routes: Ints  # [flight]
    best_waits: Ints  # [event]
    costs: Floats  # [2]: the current cost without the operators' penalty, and the best cost with it.
    random: Ints  # [1]: the state of the random number generator.
    work: Ints  # [1]: the work done so far, roughly in array reads.
    # The flights that a move has removed, and how to put them back if it is rejected.
    ruined: Ints  # [MOST_RUINED]
    ruined_routes: Ints  # [MOST_RUINED]
    accepted_waits: Ints  # [event]: its wait before the move.
    rank: Floats  # [MOST_RUINED]: the key by which they are ordered for insertion.
    # The search for the path of one route.
    node: Floats  # [event of the route, wait]: the cost of that event at that wait.
    label: Floats  # [event of the route, wait]: the least cost of getting there.
    parent: Ints  # [event of the route, wait]: the wait at the event before, on that cheapest way.
    path: Ints  # [event of the route]: the waits of the path that was found.
    kept: Ints  # [event of the route]: the waits of the best path before it.
    reached: Ints  # [event of the route]: a bit for each wait that a free path leads to.
    passing: Ints  # [2, wait + 1]: by wait, the changes in how many pass an event and are passed by it.
    barred: Ints  # [wait]: 1 if that take-off has a conflict.


def new_state(net: Network, routes: Ints, waits: Ints, seed: int) -> State:
    """Return the state of an empty sky, into which `complete` will put these routes."""
    grid = int(np.diff(net.first_event).max()), net.cost.shape[1]
    bits = np.packbits(np.append(net.room <= 0, np.zeros(256, bool)), bitorder="little")
    return State(
        routes=routes.copy(),
        waits=waits.copy(),
        lowest=np.zeros_like(routes),
        # The words overlap, a byte apart, so that one read gives the cells from any step on.
        full=np.ndarray(len(bits) - 8, np.int64, bits, strides=(1,)),
        room=net.room.copy(),
        owner=np.full(len(net.room), -1, np.int32),
        peer_time=np.full_like(waits, -1),
        peer_due=net.due[net.peers],
        peer_priority=net.priority[net.peers],
        late=np.zeros(net.resource.max() + 1, np.int64),
        share_delay=net.share_delay.copy(),
        best_routes=routes.copy(),
        best_waits=waits.copy(),
        costs=np.array([0, INF]),
        random=np.array([1 + seed % 2147483646], np.int64),
        work=np.zeros(1, np.int64),
        ruined=np.zeros(MOST_RUINED, np.int64),
        ruined_routes=np.zeros(MOST_RUINED, np.int64),
        accepted_waits=waits.copy(),
        rank=np.zeros(MOST_RUINED),
        node=np.zeros(grid),
        label=np.zeros(grid),
        parent=np.zeros(grid, np.int64),
        path=np.zeros(grid[0], np.int64),
        kept=np.zeros(grid[0], np.int64),
        reached=np.zeros(grid[0], np.int64),
        passing=np.zeros((2, grid[1] + 1), np.int64),
        barred=np.zeros(grid[1], np.int64),
    )


def index(number: int) -> int:
    """Return a number that is not negative. The compiler then drops its test for indexing from the end."""
    return number & (2**62 - 1)


def events(net: Network, r: int) -> tuple[int, int]:
    """Return a route's first and last event, which are its take-off and its landing."""
    return index(net.first_event[r]), index(net.first_event[r + 1] - 1)


def is_ordered(net: Network) -> bool:
    """Return `Network.ordered`, which compiled code cannot read."""
    return net.reversal_price + net.overtaking_price > 0


def uniform(s: State) -> float:
    """Return a random number between 0 and 1."""
    # Park and Miller's generator never overflows, so plain and compiled code agree.
    s.random[0] = s.random[0] * 48271 % 2147483647
    return s.random[0] * (1 / 2147483647)


def below(s: State, count: int) -> int:
    """Return a random whole number from 0 up to, and not including, `count`."""
    return int(uniform(s) * count)


def share_penalty(net: Network, s: State) -> float:
    """Return the penalty for the operator that is worst off."""
    worst = 0.0
    for o in range(len(s.share_delay)):
        worst = max(worst, net.share_price[o] * s.share_delay[o])
    return worst


def keep_if_best(net: Network, s: State) -> None:
    """Copy the schedule if it is the best so far."""
    cost = s.costs[0] + share_penalty(net, s)
    if cost < s.costs[1] - 1e-7:
        s.costs[1] = cost
        for f in range(len(s.routes)):
            s.best_routes[f] = s.routes[f]
        for e in range(len(s.waits)):
            s.best_waits[e] = s.waits[e]
        s.work[0] += len(s.waits) // 16
