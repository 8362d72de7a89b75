"""Annealing by ruin and recreate: a move removes some flights, and puts them back one by one.

Most moves *displace*: they draw a path for one flight, and remove those that are in its way. In a very long
queue, some *reorder* the rest of the queue.
"""

import math

from tfmp.solver.network import Network
from tfmp.solver.search.kernel.cells import accept, is_full, last_full, occupy
from tfmp.solver.search.kernel.insertion import insert
from tfmp.solver.search.kernel.order import track_cost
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

# These were tuned on generated scenarios, seeds 101 to 112. They are the odds that a drawn path is close to
# the flight's present one, that it holds in the air, and that the flight must take it.
_CLOSE_ODDS, _HOLDING_ODDS, _IMPOSED_ODDS = 0.2, 0.15, 0.8
# A move that displaces more flights than this is almost never accepted.
_MOST_DISPLACED = 6
# In place of a flight that is in the way, when there is none.
_NOBODY = -2


def _take_out(net: Network, s: State, f: int, count: int) -> int:
    """Remove a flight from the schedule, add it to the `count` ruined ones, and return their number."""
    t = s.tracks[f]
    s.ruined[count], s.ruined_tracks[count] = f, t
    if t < 0:
        s.costs[0] -= net.absence_price
        return count + 1
    occupy(net, s, t, -1)
    s.costs[0] -= track_cost(net, s, t)
    return count + 1


def _put_back(net: Network, s: State, count: int) -> None:
    """Undo a move: give each ruined flight the path that it had."""
    for k in range(count):
        if s.tracks[s.ruined[k]] >= 0:
            occupy(net, s, s.tracks[s.ruined[k]], -1)
    for k in range(count):
        if s.ruined_tracks[k] >= 0:
            first, last = events(net, s.ruined_tracks[k])
            for e in range(first, last + 1):
                s.waits[e] = s.accepted_waits[e]
            occupy(net, s, s.ruined_tracks[k], 1)


def _draw_path(net: Network, s: State, moves: Moves) -> int:
    """Give the first ruined flight a random path, most often an earlier one, and return its track."""
    f, t = s.ruined[0], s.ruined_tracks[0]
    now = s.accepted_waits[net.first_event[t]] if t >= 0 else net.width[net.first_track[f]]
    t = net.first_track[f] + below(s, net.first_track[f + 1] - net.first_track[f])
    near = moves.stay + 1
    earliest = max(0, now - near) if uniform(s) < _CLOSE_ODDS else 0
    wait = min(earliest + below(s, now + near + 1 - earliest), net.width[t] - 1)
    hold = 1 + below(s, near) if uniform(s) < _HOLDING_ODDS else 0
    hold = min(hold, net.battery[t], net.width[t] - 1 - wait)
    first, last = events(net, t)
    holds_at = first + below(s, last - first)
    for e in range(first, last + 1):
        s.waits[e] = wait + hold * (e > holds_at)
    return t


def _in_the_way(net: Network, s: State, t: int, place: int) -> tuple[int, int]:
    """Return a flight that is in the way of a track at its waits, and the place at which to look further.

    The places are the track's events, its departure pad and its conflicts. The flight is `_NOBODY` if the way
    is clear from `place` on, and -1 if it is closed, or taken by a flight that is fixed.
    """
    first, last = events(net, t)
    for e in range(index(first + place), last + 1):
        cell = net.cell[e] + s.waits[e]
        full = last_full(s, cell, s.waits[min(e + 1, last)] - s.waits[e] + net.stay[e])
        if full >= 0:
            return s.owner[cell + full], e - first
    wait, pad = s.waits[first], last + 1 - first
    if is_full(s, net.departure_cell[t] + wait):
        return s.owner[net.departure_cell[t] + wait], pad
    if net.holding:
        return _NOBODY, pad
    for k in range(net.first_conflict[t] + max(0, place - pad), net.first_conflict[t + 1]):
        other = net.conflict_track[k]
        apart = s.waits[net.first_event[other]] - wait
        if net.conflict_low[k] <= apart <= net.conflict_high[k] and s.tracks[net.flight[other]] == other:
            return net.flight[other], pad + k - net.first_conflict[t]
    s.work[0] += net.first_conflict[t + 1] - net.first_conflict[t]
    return -1 if net.barred[t, wait] else _NOBODY, pad


def _displace(net: Network, s: State, moves: Moves) -> tuple[int, int]:
    """Clear a random path for the first ruined flight, by removing those that are in its way.

    Return how many flights are now ruined, and the path's track, which is -1 if it could not be cleared.
    """
    count, place, t = 1, 0, _draw_path(net, s, moves)
    while True:
        other, place = _in_the_way(net, s, t, place)
        if other < 0 or count > _MOST_DISPLACED:
            break
        count = _take_out(net, s, other, count)
    for k in range(count):
        s.rank[k] = uniform(s)
    return count, t if other == _NOBODY else -1


def _reorder_queue(net: Network, s: State, moves: Moves) -> int:
    """Remove the flights that follow the first ruined one at its busiest resource; return how many in all.

    They will go back in the order of their take-offs, with a change or two. So the whole queue closes up.
    """
    first, last = events(net, s.ruined_tracks[0])
    e, count = min(first + moves.turn[s.ruined[0]], last), 1
    since = net.start[e] + s.waits[e]
    until = since + int(uniform(s) * 48 * moves.stay)
    for p in range(net.first_peer[e], net.last_peer[e]):
        peer = net.peers[p]
        t = net.track[peer]
        if since <= net.start[peer] + s.waits[peer] <= until and s.tracks[net.flight[t]] == t:
            count = _take_out(net, s, net.flight[t], count)
            if count == MOST_RUINED:
                break
    s.work[0] += net.last_peer[e] - net.first_peer[e]
    for k in range(count):
        e = net.first_event[s.ruined_tracks[k]]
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
        rank, f, t = s.rank[k], s.ruined[k], s.ruined_tracks[k]
        while k > 0 and s.rank[k - 1] > rank:
            s.rank[k], s.ruined[k] = s.rank[k - 1], s.ruined[k - 1]
            s.ruined_tracks[k] = s.ruined_tracks[k - 1]
            k -= 1
        s.rank[k], s.ruined[k], s.ruined_tracks[k] = rank, f, t


def _recreate(net: Network, s: State, moves: Moves, count: int, threshold: float, eager: bool) -> bool:
    """Put the ruined flights back by rank. Return whether the cost stays within a threshold."""
    _sort(s, count)
    for k in range(count):
        f, penalty = s.ruined[k], share_penalty(net, s)
        if s.tracks[f] >= 0:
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


def _lateness(net: Network, s: State, f: int) -> int:
    t = s.tracks[f]
    return s.waits[net.first_event[t + 1] - 1] if t >= 0 else net.width[net.first_track[f]]


def _pick(net: Network, s: State, moves: Moves, missing: bool) -> int:
    """Return the flight at which the next move begins: the later of two, or often one that is left out."""
    size = len(moves.focus)
    k, other = below(s, size), below(s, size)
    if _lateness(net, s, moves.focus[other]) > _lateness(net, s, moves.focus[k]):
        k = other
    if missing and uniform(s) < 0.5:
        for _ in range(size):
            if s.tracks[moves.focus[k]] >= 0:
                k = k + 1 if k + 1 < size else 0
        s.work[0] += size // 8
    return moves.focus[k]


def _move(net: Network, s: State, moves: Moves, f: int, threshold: float) -> bool:
    """Make one move that begins at a flight. Keep it, and return True, if the cost is within a threshold."""
    before, cleared, eager = s.costs[0], True, False
    _take_out(net, s, f, 0)
    if s.ruined_tracks[0] >= 0 and uniform(s) < moves.queue_odds:
        count, eager = _reorder_queue(net, s, moves), uniform(s) < moves.eager_odds
    else:
        count, t = _displace(net, s, moves)
        cleared = t >= 0
        if cleared and uniform(s) < _IMPOSED_ODDS:
            s.costs[0] += track_cost(net, s, t)
            occupy(net, s, t, 1)
    s.work[0] += 30 + 6 * count
    if cleared and _recreate(net, s, moves, count, threshold, eager):
        for k in range(count):
            accept(net, s, s.ruined[k])
        return True
    _put_back(net, s, count)
    s.costs[0] = before
    return False


def anneal(net: Network, s: State, moves: Moves, work: int, hot: float, cold: float) -> None:
    """Ruin and recreate for an amount of work, cooling from one temperature to another."""
    s.work[0] = kept = 0
    missing, cooling = False, (hot - cold) / max(1, work)
    for f in moves.focus:
        missing |= s.tracks[f] < 0
    # Moves only ever raise `late`, so it is computed afresh.
    for r in range(len(s.late)):
        s.late[r] = 0
    for e in range(len(s.waits)):
        s.late[net.resource[e]] = max(s.late[net.resource[e]], s.peer_time[net.place[e]] - net.due[e] + 1)
    while s.work[0] < work:
        f, temperature = _pick(net, s, moves, missing), hot - cooling * s.work[0]
        # Drawing the threshold first lets a hopeless move stop early.
        threshold = s.costs[0] + share_penalty(net, s) - temperature * math.log(uniform(s))
        # A large schedule is dear to copy.
        if _move(net, s, moves, f, threshold) and s.work[0] - kept > len(s.waits) // 4:
            keep_if_best(net, s)
            kept = s.work[0]
    keep_if_best(net, s)
