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
MOST_RUINED = 32


class State(NamedTuple):
    """A schedule under change, the best one seen, and scratch space."""

    tracks: Ints  # [flight]: the track that it flies, or -1 if it is left out.
    waits: Ints  # [event]
    time: Ints  # [event]: its step, or -1 while its track is not flown.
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
    barred: Ints  # By wait of one track: 1 if that take-off has a conflict.


def new_state(net: Network, tracks: Ints, waits: Ints, seed: int) -> State:
    """Return the state of an empty sky, into which `complete` will put these tracks."""
    grid = int(np.diff(net.first_event).max()), net.cost.shape[1]
    return State(
        tracks=tracks.copy(),
        waits=waits.copy(),
        time=np.full_like(waits, -1),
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
        s.time[e] = net.start[e] + s.waits[e] if count > 0 else -1
        s.late[net.resource[e]] = max(s.late[net.resource[e]], s.time[e] + net.stay[e] - net.due[e])
    s.share_delay[net.operator[net.flight[t]]] += count * (net.least_delay[t] + s.waits[last])
    s.tracks[net.flight[t]] = t if count > 0 else -1
    s.work[0] += last - first + 4


def _first_near(net: Network, s: State, e: int, step: int) -> int:
    """Return where the peers begin that may still be due to leave e's resource after a step."""
    k, due = net.place[e], step - s.late[net.resource[e]]
    while k > net.first_peer[e] and net.due[net.peers[k - 1]] > due:
        k -= 1
    return k


def _last_near(net: Network, e: int, step: int) -> int:
    """Return where the peers end that may have entered e's resource before a step."""
    k = net.place[e]
    while k < net.last_peer[e] and net.due[net.peers[k]] < step:
        k += 1
    return k


def _track_cost(net: Network, s: State, t: int) -> float:
    """Return what a track at its waits adds to the cost of the flights that are in the sky."""
    cost = 0.0
    for e in range(net.first_event[t], net.first_event[t + 1]):
        cost += net.cost[e, s.waits[e]]
        if net.reversal_price + net.overtaking_price > 0:
            time, due = net.start[e] + s.waits[e], net.due[e]
            count = steps = 0
            begin, end = _first_near(net, s, e, time + 1), _last_near(net, e, time)
            for k in range(begin, end):
                peer = net.peers[k]
                sign = min(1, max(-1, net.due[peer] - due))
                late = (time - s.time[peer]) * sign
                counts = (net.priority[e] - net.priority[peer]) * sign >= 0
                reversed_ = (late > 0) & (s.time[peer] >= 0) & counts
                count += reversed_
                steps += reversed_ * late
            cost += count * net.reversal_price + steps * net.overtaking_price
            s.work[0] += 1 + (end - begin) // 2
    return cost


def _share_penalty(net: Network, s: State) -> float:
    worst = 0.0
    for o in range(len(s.share_delay)):
        worst = max(worst, net.share_price[o] * s.share_delay[o])
    return worst


def _price_nodes(net: Network, s: State, t: int, width: int, slope: float) -> None:
    """Fill `s.node` with the cost of each event at each wait, given the flights in the sky."""
    first, count = net.first_event[t], net.first_event[t + 1] - net.first_event[t]
    for k in range(count):
        e = first + k
        for wait in range(width):
            s.node[k, wait] = net.cost[e, wait]
        if net.reversal_price + net.overtaking_price > 0:
            begin, end = _first_near(net, s, e, net.start[e] + 1), _last_near(net, e, net.start[e] + width)
            for p in range(begin, end):
                peer = net.peers[p]
                if s.time[peer] < 0:
                    continue
                level = s.time[peer] - net.start[e]
                if net.due[peer] > net.due[e] and net.priority[peer] <= net.priority[e]:
                    for wait in range(max(0, level + 1), width):
                        s.node[k, wait] += net.reversal_price + net.overtaking_price * (wait - level)
                elif net.due[peer] < net.due[e] and net.priority[peer] >= net.priority[e]:
                    for wait in range(min(width, level)):
                        s.node[k, wait] += net.reversal_price + net.overtaking_price * (level - wait)
            s.work[0] += 2 * (end - begin)
    for wait in range(width):
        s.node[count - 1, wait] += slope * (net.least_delay[t] + wait)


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


def _first_clear(net: Network, s: State, t: int, least: int, width: int) -> int:
    """Return the least wait at which a track flies through with no holding, or `width` if there is none."""
    for wait in range(least, width):
        clear, e = s.barred[wait] == 0 and s.room[net.departure_cell[t] + wait] > 0, net.first_event[t]
        while clear and e < net.first_event[t + 1]:
            for step in range(net.stay[e]):
                clear &= s.room[net.cell[e] + wait + step] > 0
            e += 1
        s.work[0] += e - net.first_event[t]
        if clear:
            return wait
    return width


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


def _cheapest_take_off(net: Network, s: State, t: int, least: int, width: int, slope: float) -> float:
    """Give a track that cannot hold its cheapest free wait, and return the cost; infinite if it has none."""
    _bar_conflicts(net, s, t, width)
    best, chosen, wait = INF, 0, _first_clear(net, s, t, least, width)
    while wait < width:
        for e in range(net.first_event[t], net.first_event[t + 1]):
            s.waits[e] = wait
        cost = _track_cost(net, s, t) + slope * (net.least_delay[t] + wait)
        if cost < best - 1e-9:
            best, chosen = cost, wait
        while width > wait and net.floor[t, width - 1] >= best - 1e-9:
            width -= 1
        wait = _first_clear(net, s, t, wait + 1, width)
    for e in range(net.first_event[t], net.first_event[t + 1]):
        s.waits[e] = chosen
    return best


def _insert(net: Network, s: State, f: int, most_cost: float, slope: float, least: int) -> float:
    """Give a flight its cheapest path, and return its cost, which is infinite if it is over `most_cost`.

    `slope` is a charge on each step of total delay that sways the choice and is not part of the cost.
    The flight waits at least `least` steps on the ground.
    """
    best, chosen = INF, -1
    for t in range(net.first_track[f], net.first_track[f + 1]):
        first, count = net.first_event[t], net.first_event[t + 1] - net.first_event[t]
        width = 0
        while width < net.width[t] and net.floor[t, width] <= min(most_cost, best):
            width += 1
        if not net.holding:
            cost = _cheapest_take_off(net, s, t, least, width, slope)
            if cost < best - 1e-9:
                best, chosen = cost, t
            continue
        clear = _first_clear(net, s, t, least, width)
        if clear < width:
            # A path with no holding is quick to find, and leaves only cheaper ones to look for.
            for e in range(first, first + count):
                s.waits[e] = clear
            cost, limit, width = _track_cost(net, s, t), width, clear
            while width < limit and net.floor[t, width] < cost - 1e-9:
                width += 1
            cost += slope * (net.least_delay[t] + clear)
            if cost < best:
                best, chosen = cost, t
        if width <= least:
            continue
        _price_nodes(net, s, t, width, slope)
        # The battery ties the arrival to the departure. It rarely binds; if it does, try each departure.
        for ground in range(least - 1, width):
            reach = width if ground < least else min(width, ground + net.battery[t] + 1)
            cost = _shortest(net, s, t, max(ground, least), width if ground < least else ground + 1, reach)
            if cost < best - 1e-9:
                if s.path[count - 1] - s.path[0] > net.battery[t]:
                    continue
                best, chosen = cost, t
                for k in range(count):
                    s.waits[first + k] = s.path[k]
            if ground < least:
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
            cost = _insert(net, s, f, INF, 0.0, 0)
            s.costs[0] += cost if cost < INF else net.absence_price
    _keep_if_best(net, s)


def _take_out(net: Network, s: State, f: int, count: int) -> None:
    """Remove a flight from the schedule, and record it as the `count`-th of the ruined flights."""
    t = s.tracks[f]
    s.ruined[count], s.ruined_tracks[count] = f, t
    if t < 0:
        s.costs[0] -= net.absence_price
        return
    for e in range(net.first_event[t], net.first_event[t + 1]):
        s.ruined_waits[e] = s.waits[e]
    _occupy(net, s, t, -1)
    s.costs[0] -= _track_cost(net, s, t)


def _take_out_conflicts(net: Network, s: State, t: int, low: int, high: int, count: int) -> int:
    """Take out the flights that bar a track's waits from `low` to `high`; return the number now ruined."""
    for k in range(net.first_conflict[t], net.first_conflict[t + 1]):
        other = net.conflict_track[k]
        e = net.first_event[other]
        bars = low + net.conflict_low[k] <= s.waits[e] <= high + net.conflict_high[k]
        if bars and s.time[e] >= 0 and count < MOST_RUINED:
            _take_out(net, s, net.flight[other], count)
            count += 1
    s.work[0] += net.first_conflict[t + 1] - net.first_conflict[t]
    return count


def _ruin(net: Network, s: State, missing: bool) -> int:
    """Take out a flight and some of those in its way or near it; return how many."""
    f = _below(s, len(s.tracks))
    for _ in range(2):  # A flight that is late is a better place to begin.
        if s.tracks[f] >= 0 and s.waits[net.first_event[s.tracks[f] + 1] - 1] == 0:
            f = _below(s, len(s.tracks))
    if missing and _uniform(s) < 0.5:  # One that is left out is better still.
        for _ in range(len(s.tracks)):
            if s.tracks[f] >= 0:
                f = f + 1 if f + 1 < len(s.tracks) else 0
        s.work[0] += len(s.tracks) // 8
    _take_out(net, s, f, 0)
    count, most = 1, 2 + int(_uniform(s) ** 1.7 * 9)
    for attempt in range(most):
        pick = 0 if attempt == 0 else _below(s, count)
        f, t = s.ruined[pick], s.ruined_tracks[pick]
        wait = net.width[net.first_track[f]] - 1 if t < 0 else s.ruined_waits[net.first_event[t + 1] - 1]
        t = net.first_track[f] + _below(s, net.first_track[f + 1] - net.first_track[f])
        first, end = net.first_event[t], net.first_event[t + 1]
        if _uniform(s) < 0.75:
            # Clear a whole path at another wait.
            low = _below(s, wait + 2)
            high = low
        else:
            # Clear a stretch of time at one resource.
            if _uniform(s) > 0.65:
                first += _below(s, end - first)
            end = first + 1
            span = 1 + _below(s, 5)
            low = wait - _below(s, span + 1)
            high = low + span
        if not net.holding:
            count = _take_out_conflicts(net, s, t, low, high, count)
            if _uniform(s) < 0.75:  # On separated paths, capacity is seldom what is in the way.
                end = first
        for e in range(first, end):
            begin = _first_near(net, s, e, net.start[e] + low)
            near = _last_near(net, e, net.start[e] + high + net.stay[e]) - begin
            k = _below(s, near)
            for _ in range(near):
                k = k + 1 if k + 1 < near else 0
                peer = net.peers[begin + k]
                level = s.time[peer] - net.start[e]
                if s.time[peer] >= 0 and low - net.stay[peer] < level < high + net.stay[e]:
                    # Where several fit, one less is enough to let a flight through.
                    cell = min(net.cell[e] + max(0, level, low), len(s.room) - 1)
                    full = s.room[cell] <= 0 or net.room[cell] == 1
                    if count < MOST_RUINED and (full or (high > low and _uniform(s) * net.room[cell] < 1)):
                        _take_out(net, s, net.flight[net.track[peer]], count)
                        count += 1
            s.work[0] += 1 + near
        if count >= most:
            break
    return count


def _shuffle(net: Network, s: State, count: int) -> None:
    """Order the ruined flights: at random, or roughly by when they were due or when they left."""
    style, noise = _uniform(s), _uniform(s) * 7
    lead = _uniform(s) < 0.5
    for k in range(count):
        f, t = s.ruined[k], s.ruined_tracks[k]
        first = net.first_event[max(t, net.first_track[f])]
        rank = _uniform(s)
        if style > 0.55:
            rank = net.start[first] + noise * rank
            if style > 0.85 and t >= 0:
                rank += s.ruined_waits[first]
        if k == 0 and lead:
            rank = -1.0
        while k > 0 and s.rank[k - 1] > rank:
            s.rank[k], s.ruined[k], s.ruined_tracks[k] = (
                s.rank[k - 1],
                s.ruined[k - 1],
                s.ruined_tracks[k - 1],
            )
            k -= 1
        s.rank[k], s.ruined[k], s.ruined_tracks[k] = rank, f, t


def anneal(net: Network, s: State, work: int, hot: float, cold: float) -> None:
    """Ruin and recreate for an amount of work, cooling from one temperature to another."""
    s.work[0] = kept = 0
    missing = False
    for f in range(len(s.tracks)):
        missing |= s.tracks[f] < 0
    for r in range(len(s.late)):
        s.late[r] = 0
    for e in range(len(s.time)):
        s.late[net.resource[e]] = max(s.late[net.resource[e]], s.time[e] + net.stay[e] - net.due[e])
    while s.work[0] < work:
        temperature = hot * (cold / hot) ** (s.work[0] / work)
        before, penalty = s.costs[0], _share_penalty(net, s)
        # Drawing the threshold first lets a hopeless move stop early.
        threshold = before + penalty - temperature * math.log(_uniform(s))
        count = _ruin(net, s, missing)
        _shuffle(net, s, count)
        done = 0
        while done < count and s.costs[0] + _share_penalty(net, s) <= threshold:
            f = s.ruined[done]
            slope = net.share_price[net.operator[f]] * _uniform(s) ** 2 if penalty > 0 else 0.0
            # Now and then a flight holds back, or schedules in which two flights both yield are never met.
            least = 1 + _below(s, 3) if _uniform(s) < 0.03 else 0
            cost = _insert(net, s, f, threshold - s.costs[0] - _share_penalty(net, s), slope, least)
            s.costs[0] += cost if cost < INF else net.absence_price
            done += 1
        s.work[0] += 40 + 10 * count
        if done == count and s.costs[0] + _share_penalty(net, s) <= threshold:
            if s.work[0] - kept > len(s.waits) // 4:  # A large schedule is dear to copy.
                _keep_if_best(net, s)
                kept = s.work[0]
            continue
        for k in range(done):
            t = s.tracks[s.ruined[k]]
            if t >= 0:
                _occupy(net, s, t, -1)
        for k in range(count):
            t = s.ruined_tracks[k]
            if t >= 0:
                for e in range(net.first_event[t], net.first_event[t + 1]):
                    s.waits[e] = s.ruined_waits[e]
                _occupy(net, s, t, 1)
        s.costs[0] = before
    _keep_if_best(net, s)
