"""The inner loops: one flight's shortest path, and ruin and recreate with annealing.

This is plain Python that Numba can compile (see `compiled`), and it gives the same answers either way.
The loops allocate nothing: all memory is in `State`. It is one file because Numba's cache watches only one.
The odds of each kind of move were tuned on generated scenarios, seeds 101 to 106.
"""

import math
from typing import NamedTuple

import numpy as np

from tfmp.solver.network import Floats, Ints, Network

INF = math.inf
MOST_RUINED = 64


class Moves(NamedTuple):
    """Where the annealing's moves begin, and which kinds of move suit the problem."""

    focus: Ints  # The flights at which a move may begin.
    heat: Floats  # For each of those: the factor on the temperature of such a move.
    turn: Ints  # [flight]: the step at which it is due at its busiest resource.
    stay: int  # The usual stay in a sector, which is the scale of all spans of time.
    spread: float  # An ordinary move removes up to about this many more than two flights.
    queue_odds: float  # The share of the moves that reorder a whole queue.
    eager_odds: float  # The share of those in which flights leave as soon as they can, and hold in the air.


class State(NamedTuple):
    """A schedule under change, the best one seen, and scratch space."""

    tracks: Ints  # [flight]: the track that it flies, or -1 if it is left out.
    waits: Ints  # [event]
    time: Ints  # [event]: its step, or -1 while its track is not flown.
    # The events' times, due times and priorities in the order of `Network.peers`, to be scanned quickly.
    peer_time: Ints
    peer_due: Ints
    peer_priority: Floats
    late: Ints  # [resource]: no event there ends more steps than this after it was due.
    room: Ints  # [cell]: the capacity that is left.
    share_delay: Floats  # [operator]: the total delay of its flights.
    best_tracks: Ints  # [flight]
    best_waits: Ints  # [event]
    costs: Floats  # [2]: the current cost without the operators' penalty, and the best cost with it.
    random: Ints  # [1]: the state of the random number generator.
    work: Ints  # [1]: the work done so far, roughly in array reads.
    # The flights that a move has removed, and how to put them back if it is rejected.
    ruined: Ints  # [MOST_RUINED]
    ruined_tracks: Ints  # [MOST_RUINED]
    ruined_waits: Ints  # [event]
    rank: Floats  # [MOST_RUINED]: the key by which they are ordered for insertion.
    # The shortest path of one track.
    node: Floats  # [event of the track, wait]: the cost of that event at that wait.
    label: Floats  # [event of the track, wait]: the least cost of getting there.
    parent: Ints  # [event of the track, wait]: the wait at the event before, on that cheapest way.
    path: Ints  # [event of the track]: the waits of the path that was found.
    passing: Ints  # [2, wait + 1]: by wait, the changes in how many pass an event and are passed by it.
    barred: Ints  # [wait]: 1 if that take-off has a conflict.


def new_state(net: Network, tracks: Ints, waits: Ints, seed: int) -> State:
    """Return the state of an empty sky, into which `complete` will put these tracks."""
    grid = int(np.diff(net.first_event).max()), net.cost.shape[1]
    return State(
        tracks=tracks.copy(),
        waits=waits.copy(),
        time=np.full_like(waits, -1),
        peer_time=np.full_like(waits, -1),
        peer_due=net.due[net.peers],
        peer_priority=net.priority[net.peers],
        late=np.zeros(net.resource.max() + 1, np.int64),
        room=net.room.copy(),
        share_delay=net.share_delay.copy(),
        best_tracks=tracks.copy(),
        best_waits=waits.copy(),
        costs=np.array([0, INF]),
        random=np.array([1 + seed % 2147483646], np.int64),
        work=np.zeros(1, np.int64),
        ruined=np.zeros(MOST_RUINED, np.int64),
        ruined_tracks=np.zeros(MOST_RUINED, np.int64),
        ruined_waits=waits.copy(),
        rank=np.zeros(MOST_RUINED),
        node=np.zeros(grid),
        label=np.zeros(grid),
        parent=np.zeros(grid, np.int64),
        path=np.zeros(grid[0], np.int64),
        passing=np.zeros((2, grid[1] + 1), np.int64),
        barred=np.zeros(grid[1], np.int64),
    )


def _uniform(s: State) -> float:
    # Park and Miller's generator never overflows, so plain and compiled code agree.
    s.random[0] = s.random[0] * 48271 % 2147483647
    return s.random[0] / 2147483647


def _below(s: State, count: int) -> int:
    return int(_uniform(s) * count)


def _occupy(net: Network, s: State, t: int, count: int) -> None:
    """Put a track in the sky at its waits (count 1), or take it out (count -1)."""
    first, last = net.first_event[t], net.first_event[t + 1] - 1
    s.room[net.departure_cell[t] + s.waits[first]] -= count
    for e in range(first, last + 1):
        leaves = s.waits[min(e + 1, last)] + net.stay[e]
        for wait in range(s.waits[e], leaves):
            s.room[net.cell[e] + wait] -= count
        s.time[e] = s.peer_time[net.place[e]] = net.start[e] + s.waits[e] if count > 0 else -1
        s.late[net.resource[e]] = max(s.late[net.resource[e]], s.time[e] + net.stay[e] - net.due[e])
    s.share_delay[net.operator[net.flight[t]]] += count * (net.least_delay[t] + s.waits[last])
    s.tracks[net.flight[t]] = t if count > 0 else -1
    s.work[0] += last - first + 4 + (net.start[last] - net.start[first]) // 8


def _first_near(net: Network, s: State, e: int, step: int) -> int:
    """Return a place before which no peer of e can still be in its resource after a step."""
    k, due = net.place[e], step - s.late[net.resource[e]]
    while k > net.first_peer[e] and s.peer_due[k - 1] > due:
        k -= 3
    return max(0, k, net.first_peer[e])  # The zero lets the compiler vectorise the loops that begin here.


def _last_near(net: Network, s: State, e: int, step: int) -> int:
    """Return a place from which no peer of e can have entered its resource before a step."""
    k = net.place[e]
    while k < net.last_peer[e] and s.peer_due[k] < step:
        k += 3
    return min(k, net.last_peer[e])


def _passes(s: State, p: int, due: int, priority: float) -> bool:
    """Return whether it is a reversal if the peer at place p enters before an event that is due then."""
    return (s.peer_due[p] > due) & (s.peer_priority[p] <= priority) & (s.peer_time[p] >= 0)


def _is_passed(s: State, p: int, due: int, priority: float) -> bool:
    """Return whether it is a reversal if the peer at place p enters after an event that is due then."""
    return (s.peer_due[p] < due) & (s.peer_priority[p] >= priority)


def _track_cost(net: Network, s: State, t: int) -> float:
    """Return what a track at its waits adds to the cost of the flights that are in the sky."""
    cost, reversals, overtaking = 0.0, 0, 0
    for e in range(net.first_event[t], net.first_event[t + 1]):
        cost += net.cost[e, s.waits[e]]
        if net.reversal_price + net.overtaking_price > 0:
            time, due, priority = net.start[e] + s.waits[e], net.due[e], net.priority[e]
            begin, end = _first_near(net, s, e, time + 1), _last_near(net, s, e, time)
            for p in range(begin, end):
                steps = max(0, time - s.peer_time[p]) if _passes(s, p, due, priority) else 0
                steps += max(0, s.peer_time[p] - time) if _is_passed(s, p, due, priority) else 0
                reversals += steps > 0
                overtaking += steps
            s.work[0] += 2 + (end - begin) // 4
    return cost + reversals * net.reversal_price + overtaking * net.overtaking_price


def _share_penalty(net: Network, s: State) -> float:
    worst = 0.0
    for o in range(len(s.share_delay)):
        worst = max(worst, net.share_price[o] * s.share_delay[o])
    return worst


def _price_nodes(net: Network, s: State, t: int, low: int, width: int, slope: float) -> None:
    """Fill `s.node` with the cost of each event at each wait from `low` on, given the flights in the sky."""
    first, count = net.first_event[t], net.first_event[t + 1] - net.first_event[t]
    for k in range(count):
        for wait in range(low, width):
            s.node[k, wait] = net.cost[first + k, wait]
        if net.reversal_price + net.overtaking_price > 0:
            _price_order(net, s, first + k, k, low, width)
    for wait in range(low, width):
        s.node[count - 1, wait] += slope * (net.least_delay[t] + wait)


def _price_order(net: Network, s: State, e: int, k: int, low: int, width: int) -> None:
    """Add to row k of `s.node` the price of the reversals and overtaking of event e at each wait."""
    for wait in range(low, width + 1):
        s.passing[0, wait] = s.passing[1, wait] = 0
    start, due, priority = net.start[e], net.due[e], net.priority[e]
    begin, end = _first_near(net, s, e, start + low + 1), _last_near(net, s, e, start + width)
    passed = overtaking = 0
    for p in range(begin, end):
        level = s.peer_time[p] - start
        if _passes(s, p, due, priority):
            s.passing[0, min(width, max(low, level + 1))] += 1
            overtaking += max(0, low - level)
        elif _is_passed(s, p, due, priority) & (level > low):
            s.passing[1, min(width, level)] += 1
            passed += 1
            overtaking += level - low
    passers = s.passing[0, low]
    for wait in range(low, width):
        s.node[k, wait] += (passers + passed) * net.reversal_price + overtaking * net.overtaking_price
        passers += s.passing[0, wait + 1]
        overtaking += passers - passed
        passed -= s.passing[1, wait + 1]
    s.work[0] += 3 + (end - begin + width - low) // 2


def _shortest(net: Network, s: State, t: int, low: int, high: int, width: int) -> float:
    """Return the cost of the cheapest free path that leaves with a wait in [low, high).

    Its waits are left in `s.path`.
    """
    first, last = net.first_event[t], net.first_event[t + 1] - 1 - net.first_event[t]
    for wait in range(low, width):
        leaves = wait < high and s.room[net.departure_cell[t] + wait] > 0
        s.label[0, wait] = s.node[0, wait] if leaves else INF
    for k in range(last):
        cell, stay = net.cell[first + k], net.stay[first + k]
        carried, source, free, reached = INF, 0, 0, -1
        for step in range(low, low + stay - 1):
            free = free + 1 if s.room[cell + step] > 0 else 0
        for wait in range(low, width):
            free = free + 1 if s.room[cell + wait + stay - 1] > 0 else 0
            if free < stay:
                carried = INF
            elif s.label[k, wait] <= carried:  # Of equals, the later entry holds less.
                carried, source = s.label[k, wait], wait
            s.label[k + 1, wait] = carried + s.node[k + 1, wait]
            s.parent[k + 1, wait] = source
            if reached < 0 and carried < INF:
                reached = wait
        s.work[0] += width - low + 2
        if reached < 0:
            return INF
        low = reached
    best = INF
    for wait in range(low, width):
        if s.label[last, wait] < best and s.room[net.cell[first + last] + wait] > 0:
            best, s.path[last] = s.label[last, wait], wait
    if best < INF:
        for k in range(last, 0, -1):
            s.path[k - 1] = s.parent[k, s.path[k]]
    return best


def _earliest(net: Network, s: State, t: int, most_holding: int, width: int) -> bool:
    """Raise the waits in `s.path` to the earliest free path; return False if none lands within `width`.

    A full cell puts off the entry to its sector, which lengthens the stay in the sector before.
    """
    first, last = net.first_event[t], net.first_event[t + 1] - 1 - net.first_event[t]
    k = 0
    while k <= last:
        s.work[0] += 1
        wait = s.path[k]
        if wait >= width:
            return False
        if wait - s.path[0] > most_holding:
            s.path[0], k = wait - most_holding, 0
            continue
        following = min(k + 1, last)
        s.path[following] = max(s.path[following], wait)
        full = min(s.path[following], width - 1) + net.stay[first + k] - 1
        while full >= wait and s.room[net.cell[first + k] + full] > 0:
            full -= 1
        if k == 0 and (s.barred[wait] > 0 or s.room[net.departure_cell[t] + wait] <= 0):
            full = max(full, wait)
        if full < wait:
            k += 1
        else:
            s.path[k] = full + 1
            if k > 0 and full + 1 - s.path[0] <= most_holding:
                k -= 1
    return True


def _affordable(net: Network, t: int, cost: float, width: int) -> int:
    """Return how many of a track's first `width` waits can land it for no more than a cost."""
    low = 0
    while low < width:
        middle = (low + width) // 2
        if net.floor[t, middle] <= cost:
            low = middle + 1
        else:
            width = middle
    return low


def _bar_conflicts(net: Network, s: State, t: int, width: int) -> None:
    """Mark in `s.barred` the waits at which a track conflicts with a flight that is in the sky."""
    for wait in range(width):
        s.barred[wait] = net.barred[t, wait]
    for k in range(net.first_conflict[t], net.first_conflict[t + 1]):
        e = net.first_event[net.conflict_track[k]]
        if s.time[e] >= 0:
            low, high = s.waits[e] - net.conflict_high[k], s.waits[e] - net.conflict_low[k]
            for wait in range(max(0, low), min(width, high + 1)):
                s.barred[wait] = 1
    s.work[0] += net.first_conflict[t + 1] - net.first_conflict[t] + width // 4


def _first_free(net: Network, s: State, t: int, most_holding: int, width: int, slope: float) -> float:
    """Give a track the earliest free path from `s.path` on, and return its cost; infinite if it has none.

    On separated paths, where no shortest path follows, the later take-offs are tried too.
    """
    first, count = net.first_event[t], net.first_event[t + 1] - net.first_event[t]
    best, chosen = INF, 0
    while _earliest(net, s, t, most_holding, width):
        for k in range(count):
            s.waits[first + k] = s.path[k]
        cost, charge = _track_cost(net, s, t), slope * (net.least_delay[t] + s.path[count - 1])
        if net.holding:
            return cost + charge
        if cost + charge < best - 1e-9:
            best, chosen = cost + charge, s.path[0]
        width = _affordable(net, t, cost - 1e-9, width)
        s.path[0] += 1
    for k in range(count):
        s.waits[first + k] = chosen
    return best


def _insert(net: Network, s: State, f: int, most_cost: float, slope: float, least: int, eager: bool) -> float:
    """Give a flight its cheapest path, and return its cost, which is infinite if it is over `most_cost`.

    `slope` is a charge on each step of total delay that sways the choice and is not part of the cost.
    The flight waits at least `least` steps on the ground. An `eager` one takes its earliest path instead,
    which is the best for those that follow it.
    """
    best, chosen = INF, -1
    for t in range(net.first_track[f], net.first_track[f + 1]):
        first, count = net.first_event[t], net.first_event[t + 1] - net.first_event[t]
        width = _affordable(net, t, min(most_cost, best), net.width[t])
        for k in range(count):
            s.path[k] = least
        if not net.holding:
            _bar_conflicts(net, s, t, width)
        elif not _earliest(net, s, t, net.battery[t], width):
            continue
        # A path with no holding is quick to find, and leaves only cheaper ones to look for.
        low, soonest = s.path[0], s.path[count - 1]
        cost = _first_free(net, s, t, net.battery[t] if eager else 0, width, slope)
        if cost < best - 1e-9:
            best, chosen = cost, t
        if cost < INF:
            clear = s.waits[first]
            width = max(clear, _affordable(net, t, cost - slope * (net.least_delay[t] + clear) - 1e-9, width))
        if width <= soonest or eager or not net.holding:
            continue
        _price_nodes(net, s, t, low, width, slope)
        # The battery ties the arrival to the departure. It rarely binds; if it does, try each departure.
        for ground in range(low - 1, width):
            reach = width if ground < low else min(width, ground + net.battery[t] + 1)
            cost = _shortest(net, s, t, max(ground, low), width if ground < low else ground + 1, reach)
            if cost < best - 1e-9:
                if s.path[count - 1] - s.path[0] > net.battery[t]:
                    continue
                best, chosen = cost, t
                for k in range(count):
                    s.waits[first + k] = s.path[k]
            if ground < low:
                break
    if chosen < 0:
        return INF
    _occupy(net, s, chosen, 1)
    return best - slope * (net.least_delay[chosen] + s.waits[net.first_event[chosen + 1] - 1])


def _keep_if_best(net: Network, s: State) -> None:
    cost = s.costs[0] + _share_penalty(net, s)
    if cost < s.costs[1] - 1e-7:
        s.costs[1] = cost
        for f in range(len(s.tracks)):
            s.best_tracks[f] = s.tracks[f]
        for e in range(len(s.waits)):
            s.best_waits[e] = s.waits[e]
        s.work[0] += len(s.waits) // 16


def complete(net: Network, s: State, order: Ints) -> None:
    """Put the given tracks in the sky, then give each flight that has none its cheapest path, in order."""
    for f in order:
        t = s.tracks[f]
        if t >= 0:
            s.costs[0] += _track_cost(net, s, t)
            _occupy(net, s, t, 1)
    for f in order:
        if s.tracks[f] < 0:
            cost = _insert(net, s, f, INF, 0.0, 0, False)
            s.costs[0] += cost if cost < INF else net.absence_price
    _keep_if_best(net, s)


def _mark(s: State, f: int, count: int) -> int:
    """Add a flight to the `count` ruined ones, unless it is among them; return their number."""
    for k in range(count):
        if s.ruined[k] == f:
            return count
    if count == MOST_RUINED:
        return count
    s.ruined[count], s.ruined_tracks[count] = f, s.tracks[f]
    return count + 1


def _mark_conflicts(net: Network, s: State, t: int, low: int, high: int, count: int) -> int:
    """Mark the flights that bar a track's waits from `low` to `high`; return the number now ruined."""
    for k in range(net.first_conflict[t], net.first_conflict[t + 1]):
        other = net.conflict_track[k]
        e = net.first_event[other]
        if s.time[e] >= 0 and low + net.conflict_low[k] <= s.waits[e] <= high + net.conflict_high[k]:
            count = _mark(s, net.flight[other], count)
    s.work[0] += net.first_conflict[t + 1] - net.first_conflict[t]
    return count


def _mark_blockers(net: Network, s: State, e: int, low: int, high: int, count: int) -> int:
    """Mark the flights that fill an event's resource at waits from `low` to `high`; return their number."""
    begin = _first_near(net, s, e, net.start[e] + low)
    near = _last_near(net, s, e, net.start[e] + high + net.stay[e]) - begin
    k, freed = _below(s, near), -1
    for _ in range(near):
        k = k + 1 if k + 1 < near else 0
        level = s.peer_time[begin + k] - net.start[e]
        if s.peer_time[begin + k] >= 0 and level < high + net.stay[e]:
            peer = net.peers[begin + k]
            if level + net.stay[peer] > low:
                # Where several fit, one less is enough to let a flight through.
                cell = min(net.cell[e] + max(0, level, low), len(s.room) - 1)
                full = net.room[cell] == 1 or (s.room[cell] <= 0 and cell != freed)
                if full or (high > low and _uniform(s) * net.room[cell] < 1):
                    count, freed = _mark(s, net.flight[net.track[peer]], count), cell
    s.work[0] += 2 + near // 2
    return count


def _mark_partner(net: Network, s: State, t: int, count: int) -> int:
    """Mark a flight that is in a reversal with a track, or would be if the track moved by a step."""
    first, events = net.first_event[t], net.first_event[t + 1] - net.first_event[t]
    offset = _below(s, events)
    for k in range(events):
        e = first + (k + offset) % events
        time = s.time[e] + _below(s, 3) - 1
        begin = _first_near(net, s, e, time + 1)
        near = _last_near(net, s, e, time) - begin
        p = _below(s, near)
        s.work[0] += 2 + near // 2
        for _ in range(near):
            p = p + 1 if p + 1 < near else 0
            peer_time = s.peer_time[begin + p]
            if peer_time >= 0 and (s.peer_due[begin + p] - net.due[e]) * (peer_time - time) < 0:
                return _mark(s, net.flight[net.track[net.peers[begin + p]]], count)
    return count


def _mark_neighbours(net: Network, s: State, moves: Moves) -> int:
    """Mark some flights that are in the way of the first ruined one, or of each other; return how many."""
    count, most = 1, 2 + int(_uniform(s) ** 1.7 * moves.spread)
    for attempt in range(most):
        if count >= most:
            break
        f = s.ruined[0 if attempt == 0 else _below(s, count)]
        t = s.tracks[f]
        if t >= 0 and net.reversal_price + net.overtaking_price > 0 and _uniform(s) < 0.25:
            count = _mark_partner(net, s, t, count)
            continue
        wait = net.width[net.first_track[f]] - 1 if t < 0 else s.waits[net.first_event[t + 1] - 1]
        t = net.first_track[f] + _below(s, net.first_track[f + 1] - net.first_track[f])
        first, end = net.first_event[t], net.first_event[t + 1]
        if _uniform(s) < 0.7:
            # Clear a whole path at another wait.
            low = _below(s, wait + 2)
            high = low
        else:
            # Clear a stretch of time at one resource, which is often the busiest.
            if _uniform(s) < 0.65:
                while first + 1 < end and net.start[first] < moves.turn[f]:
                    first += 1
            else:
                first += _below(s, end - first)
            end = first + 1
            span = 1 + _below(s, 4 * moves.stay)
            low = wait - _below(s, span + 1)
            high = low + span
        if not net.holding:
            count = _mark_conflicts(net, s, t, low, high, count)
            if _uniform(s) < 0.75:  # On separated paths, capacity is seldom what is in the way.
                end = first
        for e in range(first, end):
            count = _mark_blockers(net, s, e, low, high, count)
    # They are put back at random, or roughly by when they are due or by when they go now.
    style, noise = _uniform(s), _uniform(s) * 6 * moves.stay
    for k in range(count):
        f, t = s.ruined[k], s.ruined_tracks[k]
        s.rank[k] = _uniform(s)
        if style > 0.5:
            s.rank[k] = moves.turn[f] + noise * s.rank[k]
        if style > 0.85 and t >= 0:
            s.rank[k] += s.waits[net.first_event[t]]
    if _uniform(s) < 0.6:
        s.rank[0] = -1.0
    return count


def _mark_queue(net: Network, s: State, moves: Moves) -> int:
    """Mark the flights that follow the first ruined one at its busiest resource; return how many.

    They will go back in the order of their take-offs, with a change or two. So the whole queue closes up.
    """
    f, count = s.ruined[0], 1
    e, end = net.first_event[s.tracks[f]], net.first_event[s.tracks[f] + 1]
    while e + 1 < end and net.start[e] < moves.turn[f]:
        e += 1
    until = s.time[e] + int(_uniform(s) * 48 * moves.stay)
    begin, end = _first_near(net, s, e, s.time[e]), _last_near(net, s, e, until)
    for p in range(begin, end):
        if s.time[e] <= s.peer_time[p] <= until:
            count = _mark(s, net.flight[net.track[net.peers[p]]], count)
    s.work[0] += end - begin
    for k in range(count):
        s.rank[k] = s.time[net.first_event[s.ruined_tracks[k]]]
    one = 0
    while True:
        other, style = _below(s, count), _uniform(s)
        if style < 1 / 3:
            s.rank[one], s.rank[other] = s.rank[other], s.rank[one]
        elif style < 2 / 3:
            s.rank[one] = s.rank[other] + 0.5
        else:
            s.rank[other] = s.rank[one] - 0.5
        if _uniform(s) > 0.3:
            return count
        one = _below(s, count)


def _take_out(net: Network, s: State, count: int) -> None:
    """Sort the ruined flights by rank, and remove them from the schedule."""
    for k in range(count):
        rank, f, t = s.rank[k], s.ruined[k], s.ruined_tracks[k]
        while k > 0 and s.rank[k - 1] > rank:
            s.rank[k], s.ruined[k] = s.rank[k - 1], s.ruined[k - 1]
            s.ruined_tracks[k] = s.ruined_tracks[k - 1]
            k -= 1
        s.rank[k], s.ruined[k], s.ruined_tracks[k] = rank, f, t
        if t < 0:
            s.costs[0] -= net.absence_price
            continue
        for e in range(net.first_event[t], net.first_event[t + 1]):
            s.ruined_waits[e] = s.waits[e]
        _occupy(net, s, t, -1)
        s.costs[0] -= _track_cost(net, s, t)


def _put_back(net: Network, s: State, count: int) -> None:
    """Undo a move: give each ruined flight the path that it had."""
    for k in range(count):
        now, t = s.tracks[s.ruined[k]], s.ruined_tracks[k]
        if now >= 0:
            same = now == t
            for e in range(net.first_event[now], net.first_event[now + 1]):
                same &= s.waits[e] == s.ruined_waits[e]
            if same:
                continue
            _occupy(net, s, now, -1)
        if t >= 0:
            for e in range(net.first_event[t], net.first_event[t + 1]):
                s.waits[e] = s.ruined_waits[e]
            _occupy(net, s, t, 1)


def _pick(net: Network, s: State, moves: Moves, missing: bool) -> int:
    """Return the place in the focus of the flight at which the next move begins."""
    size = len(moves.focus)
    k = _below(s, size)
    for _ in range(2):  # A flight that is late is a better place to begin.
        t = s.tracks[moves.focus[k]]
        if t >= 0 and s.waits[net.first_event[t + 1] - 1] == 0:
            k = _below(s, size)
    if missing and _uniform(s) < 0.5:  # One that is left out is better still.
        for _ in range(size):
            if s.tracks[moves.focus[k]] >= 0:
                k = k + 1 if k + 1 < size else 0
        s.work[0] += size // 8
    return k


def anneal(net: Network, s: State, moves: Moves, work: int, hot: float, cold: float) -> None:
    """Ruin and recreate for an amount of work, cooling from one temperature to another."""
    s.work[0] = kept = 0
    missing = False
    for f in moves.focus:
        missing |= s.tracks[f] < 0
    for r in range(len(s.late)):
        s.late[r] = 0
    for e in range(len(s.time)):
        s.late[net.resource[e]] = max(s.late[net.resource[e]], s.time[e] + net.stay[e] - net.due[e])
    while s.work[0] < work:
        pick = _pick(net, s, moves, missing)
        temperature = moves.heat[pick] * hot * (cold / hot) ** (s.work[0] / work)
        before, penalty = s.costs[0], _share_penalty(net, s)
        # Drawing the threshold first lets a hopeless move stop early.
        threshold = before + penalty - temperature * math.log(_uniform(s))
        _mark(s, moves.focus[pick], 0)
        in_queue = s.ruined_tracks[0] >= 0 and _uniform(s) < moves.queue_odds
        count = _mark_queue(net, s, moves) if in_queue else _mark_neighbours(net, s, moves)
        eager = in_queue and _uniform(s) < moves.eager_odds
        _take_out(net, s, count)
        done = 0
        while done < count and s.costs[0] + _share_penalty(net, s) <= threshold:
            f = s.ruined[done]
            slope = net.share_price[net.operator[f]] * _uniform(s) ** 2 if penalty > 0 else 0.0
            # Now and then a flight holds back, or schedules in which two flights both yield are never met.
            least = 1 + _below(s, 3) if not in_queue and _uniform(s) < 0.04 else 0
            cost = _insert(net, s, f, threshold - s.costs[0] - _share_penalty(net, s), slope, least, eager)
            s.costs[0] += cost if cost < INF else net.absence_price
            done += 1
        s.work[0] += 40 + 10 * count
        if done < count or s.costs[0] + _share_penalty(net, s) > threshold:
            _put_back(net, s, count)
            s.costs[0] = before
        elif s.work[0] - kept > len(s.waits) // 4:  # A large schedule is dear to copy.
            _keep_if_best(net, s)
            kept = s.work[0]
    _keep_if_best(net, s)
