"""Annealing by ruin and recreate: a move removes some flights, and puts them back one by one.

Most moves *displace*: they draw a path for one flight, and remove those that are in its way. In a very long
queue, some *reorder* the rest of the queue.
"""

import math

from tfmp.solver.network import Network
from tfmp.solver.search.kernel.cells import accept, is_full, last_full, occupy
from tfmp.solver.search.kernel.insertion import insert
from tfmp.solver.search.kernel.order import route_cost
from tfmp.solver.search.kernel.quick import insert_quickly
from tfmp.solver.search.kernel.state import (
    INF,
    MOST_RUINED,
    Moves,
    State,
    below,
    events,
    index,
    keep_if_best,
    share_penalty,
    uniform,
)

# In place of a flight that is in the way, when there is none.
NOBODY = -2


def take_out(net: Network, s: State, f: int, count: int) -> int:
    """Remove a flight from the schedule, add it to the `count` ruined ones, and return their number."""
    r = s.routes[f]
    s.ruined[count], s.ruined_routes[count] = f, r
    if r < 0:
        s.costs[0] -= net.absence_price
        return count + 1
    occupy(net, s, r, -1)
    s.costs[0] -= route_cost(net, s, r)
    return count + 1


def put_back(net: Network, s: State, count: int) -> None:
    """Undo a move: give each ruined flight the path that it had."""
    for k in range(count):
        if s.routes[s.ruined[k]] >= 0:
            occupy(net, s, s.routes[s.ruined[k]], -1)
    for k in range(count):
        if s.ruined_routes[k] >= 0:
            first, last = events(net, s.ruined_routes[k])
            for e in range(first, last + 1):
                s.waits[e] = s.accepted_waits[e]
            occupy(net, s, s.ruined_routes[k], 1)


def _draw_path(net: Network, s: State, moves: Moves) -> int:
    """Give the first ruined flight a random path, most often an earlier one, and return its route."""
    f, r = s.ruined[0], s.ruined_routes[0]
    now = s.accepted_waits[net.first_event[r]] if r >= 0 else net.width[net.first_route[f]]
    r = net.first_route[f] + below(s, net.first_route[f + 1] - net.first_route[f])
    near, lowest = moves.stay + 1, s.lowest[f]
    if net.width[r] <= lowest:  # It is too late for so long a route.
        r = net.first_route[f]
    earliest = max(lowest, now - near) if uniform(s) < moves.tuning.close_odds else lowest
    wait = min(earliest + below(s, now + near + 1 - earliest), net.width[r] - 1)
    hold = 1 + below(s, near) if uniform(s) < moves.tuning.holding_odds else 0
    hold = min(hold, net.battery[r], net.width[r] - 1 - wait)
    first, last = events(net, r)
    holds_at = first + below(s, last - first)
    for e in range(first, last + 1):
        s.waits[e] = wait + hold * (e > holds_at)
    return r


def in_the_way(net: Network, s: State, r: int, place: int) -> tuple[int, int]:
    """Return a flight that is in the way of a route at its waits, and the place at which to look further.

    The places are the route's events, its departure pad and its conflicts. The flight is `NOBODY` if the way
    is clear from `place` on, and -1 if it is closed, or taken by a flight that is fixed.
    """
    first, last = events(net, r)
    for e in range(index(first + place), last + 1):
        cell = net.cell[e] + s.waits[e]
        full = last_full(s, cell, s.waits[min(e + 1, last)] - s.waits[e] + net.stay[e])
        if full >= 0:
            return s.owner[cell + full], e - first
    wait, pad = s.waits[first], last + 1 - first
    if is_full(s, net.departure_cell[r] + wait):
        return s.owner[net.departure_cell[r] + wait], pad
    if net.holding:
        return NOBODY, pad
    for k in range(net.first_conflict[r] + max(0, place - pad), net.first_conflict[r + 1]):
        other = net.conflict_route[k]
        apart = s.waits[net.first_event[other]] - wait
        if net.conflict_low[k] <= apart <= net.conflict_high[k] and s.routes[net.flight[other]] == other:
            return net.flight[other], pad + k - net.first_conflict[r]
    s.work[0] += net.first_conflict[r + 1] - net.first_conflict[r]
    return -1 if net.barred[r, wait] else NOBODY, pad


def _is_fixed(net: Network, s: State, f: int) -> bool:
    """Return whether a flight in the sky takes off too soon for its plan to be changed."""
    return s.waits[net.first_event[s.routes[f]]] < s.lowest[f]


def _random_occupant(net: Network, s: State, r: int, place: int, owner: int) -> int:
    """Return a flight that can be moved from the full cell that `in_the_way` found, or else its owner."""
    first, last = events(net, r)
    at_pad = first + place > last
    e = first if at_pad else first + place
    wait = s.waits[e]
    if not at_pad:
        wait += last_full(s, net.cell[e] + wait, s.waits[min(e + 1, last)] - wait + net.stay[e])
    cell, step = (net.departure_cell[r] if at_pad else net.cell[e]) + wait, net.start[e] + wait
    if net.room[cell] < 2 or not is_full(s, cell):
        return owner
    chosen, found = owner, 0
    for p in range(net.first_peer[e], net.last_peer[e]):
        peer = net.peers[p]
        route, entry = net.route[peer], net.start[peer] + s.waits[peer]
        if entry > step or s.routes[net.flight[route]] != route:
            continue
        begin, end = events(net, route)
        if at_pad:  # Flights from one pad usually begin in one sector, which makes them peers.
            inside = peer == begin and entry == step and net.origin[route] == net.origin[r]
        else:
            inside = step < net.start[peer] + s.waits[min(peer + 1, end)] + net.stay[peer]
        if inside and not _is_fixed(net, s, net.flight[route]):
            found += 1
            if found == 1 or below(s, found) == 0:
                chosen = net.flight[route]
    return chosen


def _displace(net: Network, s: State, moves: Moves) -> tuple[int, int]:
    """Clear a random path for the first ruined flight, by removing those that are in its way.

    Return how many flights are now ruined, and the path's route, which is -1 if it could not be cleared.
    """
    count, place, r = 1, 0, _draw_path(net, s, moves)
    while True:
        other, place = in_the_way(net, s, r, place)
        if other >= 0 and moves.any_occupant:
            other = _random_occupant(net, s, r, place, other)
        if other < 0 or _is_fixed(net, s, other) or count > moves.tuning.most_displaced:
            break
        count = take_out(net, s, other, count)
    for k in range(count):
        s.rank[k] = uniform(s)
    return count, r if other == NOBODY else -1


def _reorder_queue(net: Network, s: State, moves: Moves) -> int:
    """Remove the flights that follow the first ruined one at its busiest resource; return how many in all.

    They will go back in the order of their take-offs, with a change or two. So the whole queue closes up.
    """
    first, last = events(net, s.ruined_routes[0])
    e, count = min(first + moves.turn[s.ruined[0]], last), 1
    since = net.start[e] + s.waits[e]
    until = since + int(uniform(s) * 48 * moves.stay)
    for p in range(net.first_peer[e], net.last_peer[e]):
        peer = net.peers[p]
        r = net.route[peer]
        if since <= net.start[peer] + s.waits[peer] <= until and s.routes[net.flight[r]] == r:
            count = take_out(net, s, net.flight[r], count)
            if count == MOST_RUINED:
                break
    s.work[0] += net.last_peer[e] - net.first_peer[e]
    for k in range(count):
        e = net.first_event[s.ruined_routes[k]]
        s.rank[k] = net.start[e] + s.waits[e]
    one = 0
    while True:
        other, style = below(s, count), uniform(s)
        if style < 1 / 3:
            s.rank[one], s.rank[other] = s.rank[other], s.rank[one]
        elif style < 2 / 3:
            s.rank[one] = s.rank[other] + 0.5
        else:
            s.rank[other] = s.rank[one] - 0.5
        if uniform(s) > 0.3:
            return count
        one = below(s, count)


def _sort(s: State, count: int) -> None:
    """Sort the ruined flights by rank."""
    for k in range(count):
        rank, f, r = s.rank[k], s.ruined[k], s.ruined_routes[k]
        while k > 0 and s.rank[k - 1] > rank:
            s.rank[k], s.ruined[k] = s.rank[k - 1], s.ruined[k - 1]
            s.ruined_routes[k] = s.ruined_routes[k - 1]
            k -= 1
        s.rank[k], s.ruined[k], s.ruined_routes[k] = rank, f, r


def _recreate(net: Network, s: State, moves: Moves, count: int, threshold: float, eager: bool) -> bool:
    """Put the ruined flights back by rank. Return whether the cost stays within a threshold."""
    _sort(s, count)
    for k in range(count):
        f, penalty = s.ruined[k], share_penalty(net, s)
        if s.routes[f] >= 0:
            continue
        left = threshold - s.costs[0] - penalty
        if moves.exact or eager:
            slope = net.share_price[net.operator[f]] * uniform(s) ** 2 if penalty > 0 else 0.0
            cost = insert(net, s, f, left, slope, eager)
        else:
            cost = insert_quickly(net, s, f, left, moves.longest_stay)
        cost = cost if cost < INF else net.absence_price
        s.costs[0] += cost
        if cost > left:
            return False
    return s.costs[0] + share_penalty(net, s) <= threshold


def lateness(net: Network, s: State, f: int) -> int:
    """Return a flight's wait at its landing. One that is left out counts as later than any path."""
    r = s.routes[f]
    return s.waits[net.first_event[r + 1] - 1] if r >= 0 else net.width[net.first_route[f]]


def _pick(net: Network, s: State, moves: Moves, missing: bool) -> int:
    """Return the flight at which the next move begins: the later of two, or often one that is left out."""
    size = len(moves.focus)
    k, other = below(s, size), below(s, size)
    if lateness(net, s, moves.focus[other]) > lateness(net, s, moves.focus[k]):
        k = other
    if missing and uniform(s) < 0.5:
        for _ in range(size):
            if s.routes[moves.focus[k]] >= 0:
                k = k + 1 if k + 1 < size else 0
        s.work[0] += size // 8
    return moves.focus[k]


def move(net: Network, s: State, moves: Moves, f: int, threshold: float) -> tuple[bool, int]:
    """Make one move that begins at a flight, and keep it if the cost is within a threshold.

    Return whether it was kept, and how many flights it removed. Those are left in `s.ruined`.
    """
    before, cleared, eager = s.costs[0], True, False
    take_out(net, s, f, 0)
    if s.ruined_routes[0] >= 0 and uniform(s) < moves.queue_odds:
        count, eager = _reorder_queue(net, s, moves), uniform(s) < moves.eager_odds
    else:
        count, r = _displace(net, s, moves)
        cleared = r >= 0
        if cleared and uniform(s) < moves.tuning.imposed_odds:
            s.costs[0] += route_cost(net, s, r)
            occupy(net, s, r, 1)
    s.work[0] += 30 + 6 * count
    if cleared and _recreate(net, s, moves, count, threshold, eager):
        for k in range(count):
            accept(net, s, s.ruined[k])
        return True, count
    put_back(net, s, count)
    s.costs[0] = before
    return False, count


def anneal(net: Network, s: State, moves: Moves, work: int, hot: float, cold: float) -> None:
    """Ruin and recreate for an amount of work, cooling from one temperature to another."""
    s.work[0] = kept = 0
    missing, cooling = False, (hot - cold) / max(1, work)
    for f in moves.focus:
        missing |= s.routes[f] < 0
    # Moves only ever raise `late`, so it is computed afresh.
    for resource in range(len(s.late)):
        s.late[resource] = 0
    for e in range(len(s.waits)):
        s.late[net.resource[e]] = max(s.late[net.resource[e]], s.peer_time[net.place[e]] - net.due[e] + 1)
    while s.work[0] < work:
        f, temperature = _pick(net, s, moves, missing), hot - cooling * s.work[0]
        # Drawing the threshold first lets a hopeless move stop early.
        threshold = s.costs[0] + share_penalty(net, s) - temperature * math.log(uniform(s))
        # A large schedule is dear to copy.
        if move(net, s, moves, f, threshold)[0] and s.work[0] - kept > len(s.waits) // 4:
            keep_if_best(net, s)
            kept = s.work[0]
    keep_if_best(net, s)
