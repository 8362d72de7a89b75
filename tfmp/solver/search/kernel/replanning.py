"""Annealing around the new requests of a live run, among only the flights that they reach.

The network may hold flights that have not been filed yet. Those are not in the sky, so no move meets them,
and the search counts moves and not work, which would depend on the size of the arrays.
"""

import math
from typing import NamedTuple

from tfmp.solver.network import Ints, Network
from tfmp.solver.search.kernel.cells import accept, occupy
from tfmp.solver.search.kernel.insertion import insert
from tfmp.solver.search.kernel.order import route_cost
from tfmp.solver.search.kernel.ruin import NOBODY, in_the_way, lateness, move, put_back, take_out
from tfmp.solver.search.kernel.state import (
    INF,
    MOST_RUINED,
    Moves,
    State,
    below,
    events,
    share_penalty,
    uniform,
)


class Replan(NamedTuple):
    """What one step of a live run is asked to do. `tuning.LiveTuning` describes the numbers."""

    seeds: Ints  # The flights around which to search.
    # The plans that were given out before this step. A new flight has route -1.
    given_routes: Ints  # [flight]
    given_waits: Ints  # [event]
    reached_by: Ints  # [flight]: the last seed whose search reached it, or -1.
    scouting_moves: int
    base_moves: float
    moves_per_flight: float
    most_flights: int
    hot: float
    cold: float


def _differs(net: Network, s: State, f: int, routes: Ints, waits: Ints) -> bool:
    """Return whether a flight's present plan is not the one in these routes and waits."""
    if s.routes[f] != routes[f]:
        return True
    if routes[f] >= 0:
        first, last = events(net, routes[f])
        for e in range(first, last + 1):
            if s.waits[e] != waits[e]:
                return True
    return False


def _copy_waits(net: Network, r: int, source: Ints, target: Ints) -> None:
    if r >= 0:
        first, last = events(net, r)
        for e in range(first, last + 1):
            target[e] = source[e]


def _keep(net: Network, s: State, f: int) -> None:
    """Make a flight's present plan its part of the best schedule."""
    s.best_routes[f] = s.routes[f]
    _copy_waits(net, s.routes[f], s.waits, s.best_waits)


def _return_to_best(net: Network, s: State, moves: Moves, size: int) -> None:
    """Give the first `size` flights in focus their plans in the best schedule."""
    for k in range(size):
        if s.routes[moves.focus[k]] >= 0:
            occupy(net, s, s.routes[moves.focus[k]], -1)
    for k in range(size):
        r = s.best_routes[moves.focus[k]]
        if r >= 0:
            _copy_waits(net, r, s.best_waits, s.waits)
            occupy(net, s, r, 1)
            accept(net, s, moves.focus[k])


def _avoidable_cost(net: Network, s: State, f: int) -> float:
    """Return what a flight's delay costs. One that is left out counts as delayed for as long as it may be."""
    r = s.routes[f] if s.routes[f] >= 0 else net.first_route[f]
    return (
        net.floor[r, min(lateness(net, s, f), net.width[r] - 1)] - net.floor[net.first_route[f], s.lowest[f]]
    )


def _search_around(net: Network, s: State, moves: Moves, plan: Replan, seed: int) -> int:
    """Anneal the flights that a seed reaches, leave them at the head of `moves.focus`, and count them.

    The first moves all begin at the seed. A flight is reached once any move finds it in the way.
    """
    moves.focus[0] = plan.reached_by[seed] = seed
    size, done, hot, cold = 1, -plan.scouting_moves, 0.0, 0.0
    s.costs[0] = 0.0
    best = share_penalty(net, s)
    while True:
        total = plan.base_moves + plan.moves_per_flight * min(size, plan.most_flights)
        if done >= total:
            break
        if done == 0:
            mean = 0.0
            for k in range(size):
                mean += _avoidable_cost(net, s, moves.focus[k]) / size
            mean = max(0.5, mean)
            # To get from one order to another, a run must be able to afford a reversal on the way.
            hot = max(plan.hot * mean, min(net.reversal_price + net.overtaking_price, 10 * mean))
            cold = plan.cold * min(mean, 2 * math.sqrt(mean))
        f = seed
        if done >= 0:
            f, other = moves.focus[below(s, size)], moves.focus[below(s, size)]
            if lateness(net, s, other) > lateness(net, s, f):
                f = other
        temperature = hot + (cold - hot) * done / total
        threshold = s.costs[0] + share_penalty(net, s) - temperature * math.log(uniform(s))
        accepted, count = move(net, s, moves, f, threshold)
        for k in range(count):
            if plan.reached_by[s.ruined[k]] != seed:
                moves.focus[size], plan.reached_by[s.ruined[k]] = s.ruined[k], seed
                size += 1
        if accepted and s.costs[0] + share_penalty(net, s) < best - 1e-7:
            best = s.costs[0] + share_penalty(net, s)
            for k in range(size):
                _keep(net, s, moves.focus[k])
        done += 1
    _return_to_best(net, s, moves, size)
    return size


def _undo_if_free(net: Network, s: State, plan: Replan, f: int) -> None:
    """Give a flight back its given plan, and likewise those then in its way, unless that costs more."""
    s.costs[0] = 0.0
    before, count, k, possible = share_penalty(net, s), take_out(net, s, f, 0), 0, True
    while possible and k < count:
        r, place = plan.given_routes[s.ruined[k]], 0
        _copy_waits(net, r, plan.given_waits, s.waits)
        while r >= 0:
            other, place = in_the_way(net, s, r, place)
            if other == NOBODY:
                s.costs[0] += route_cost(net, s, r)
                occupy(net, s, r, 1)
                break
            # The given plans fit together, so only a flight that has changed need make way.
            possible = other >= 0 and count < MOST_RUINED and s.routes[other] >= 0
            possible = possible and _differs(net, s, other, plan.given_routes, plan.given_waits)
            if not possible:
                break
            count = take_out(net, s, other, count)
        k += 1
    for k in range(count if possible else 0):
        if s.routes[s.ruined[k]] < 0:
            s.costs[0] += insert(net, s, s.ruined[k], INF, 0.0, False)
    if possible and s.costs[0] + share_penalty(net, s) <= before + 1e-7:
        for k in range(count):
            accept(net, s, s.ruined[k])
            _keep(net, s, s.ruined[k])
    else:
        put_back(net, s, count)


def replan(net: Network, s: State, moves: Moves, plan: Replan) -> None:
    """Search around each seed that is delayed, and then undo the changes of plan that gain nothing.

    The best schedule in the state must be the present one, and is so again afterwards.
    """
    for seed in plan.seeds:
        r = s.routes[seed]
        if plan.reached_by[seed] >= 0:
            continue
        if r >= 0 and share_penalty(net, s) == 0:
            occupy(net, s, r, -1)
            cost = route_cost(net, s, r)
            occupy(net, s, r, 1)
            if cost <= net.floor[net.first_route[seed], s.lowest[seed]] + 1e-9:
                continue
        size = _search_around(net, s, moves, plan, seed)
        # Undoing finds who is in the way by the owners of cells, which must be the flights that changed.
        for k in range(size):
            if _differs(net, s, moves.focus[k], plan.given_routes, plan.given_waits):
                accept(net, s, moves.focus[k])
        for k in range(size):
            f = moves.focus[k]
            if plan.given_routes[f] >= 0 and _differs(net, s, f, plan.given_routes, plan.given_waits):
                _undo_if_free(net, s, plan, f)
