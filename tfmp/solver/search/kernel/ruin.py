"""Annealing by ruin and recreate: a move removes some flights, and puts them back by shortest path.

The odds of each kind of move were tuned on generated scenarios, seeds 101 to 106.
"""

import math

from tfmp.solver.network import Network
from tfmp.solver.search.kernel.insertion import insert
from tfmp.solver.search.kernel.order import first_near, last_near, track_cost
from tfmp.solver.search.kernel.state import (
    INF,
    MOST_RUINED,
    Moves,
    State,
    below,
    keep_if_best,
    occupy,
    share_penalty,
    uniform,
)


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
    begin = first_near(net, s, e, net.start[e] + low)
    near = last_near(net, s, e, net.start[e] + high + net.stay[e]) - begin
    k, freed = below(s, near), -1
    for _ in range(near):
        k = k + 1 if k + 1 < near else 0
        level = s.peer_time[begin + k] - net.start[e]
        if s.peer_time[begin + k] >= 0 and level < high + net.stay[e]:
            peer = net.peers[begin + k]
            if level + net.stay[peer] > low:
                # Where several fit, one less is enough to let a flight through.
                cell = min(net.cell[e] + max(0, level, low), len(s.room) - 1)
                full = net.room[cell] == 1 or (s.room[cell] <= 0 and cell != freed)
                if full or (high > low and uniform(s) * net.room[cell] < 1):
                    count, freed = _mark(s, net.flight[net.track[peer]], count), cell
    s.work[0] += 2 + near // 2
    return count


def _mark_partner(net: Network, s: State, t: int, count: int) -> int:
    """Mark a flight that is in a reversal with a track, or would be if the track moved by a step."""
    first, events = net.first_event[t], net.first_event[t + 1] - net.first_event[t]
    offset = below(s, events)
    for k in range(events):
        e = first + (k + offset) % events
        time = s.time[e] + below(s, 3) - 1
        begin = first_near(net, s, e, time + 1)
        near = last_near(net, s, e, time) - begin
        p = below(s, near)
        s.work[0] += 2 + near // 2
        for _ in range(near):
            p = p + 1 if p + 1 < near else 0
            peer_time = s.peer_time[begin + p]
            if peer_time >= 0 and (s.peer_due[begin + p] - net.due[e]) * (peer_time - time) < 0:
                return _mark(s, net.flight[net.track[net.peers[begin + p]]], count)
    return count


def _mark_neighbours(net: Network, s: State, moves: Moves) -> int:
    """Mark some flights that are in the way of the first ruined one, or of each other; return how many."""
    count, most = 1, 2 + int(uniform(s) ** 1.7 * moves.spread)
    for attempt in range(most):
        if count >= most:
            break
        f = s.ruined[0 if attempt == 0 else below(s, count)]
        t = s.tracks[f]
        if t >= 0 and net.reversal_price + net.overtaking_price > 0 and uniform(s) < 0.25:
            count = _mark_partner(net, s, t, count)
            continue
        wait = net.width[net.first_track[f]] - 1 if t < 0 else s.waits[net.first_event[t + 1] - 1]
        t = net.first_track[f] + below(s, net.first_track[f + 1] - net.first_track[f])
        first, end = net.first_event[t], net.first_event[t + 1]
        if uniform(s) < 0.7:
            # Clear a whole path at another wait.
            low = below(s, wait + 2)
            high = low
        else:
            # Clear a stretch of time at one resource, which is often the busiest.
            if uniform(s) < 0.65:
                while first + 1 < end and net.start[first] < moves.turn[f]:
                    first += 1
            else:
                first += below(s, end - first)
            end = first + 1
            span = 1 + below(s, 4 * moves.stay)
            low = wait - below(s, span + 1)
            high = low + span
        if not net.holding:
            count = _mark_conflicts(net, s, t, low, high, count)
            if uniform(s) < 0.75:  # On separated paths, capacity is seldom what is in the way.
                end = first
        for e in range(first, end):
            count = _mark_blockers(net, s, e, low, high, count)
    # They are put back at random, or roughly by when they are due or by when they go now.
    style, noise = uniform(s), uniform(s) * 6 * moves.stay
    for k in range(count):
        f, t = s.ruined[k], s.ruined_tracks[k]
        s.rank[k] = uniform(s)
        if style > 0.5:
            s.rank[k] = moves.turn[f] + noise * s.rank[k]
        if style > 0.85 and t >= 0:
            s.rank[k] += s.waits[net.first_event[t]]
    if uniform(s) < 0.6:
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
    until = s.time[e] + int(uniform(s) * 48 * moves.stay)
    begin, end = first_near(net, s, e, s.time[e]), last_near(net, s, e, until)
    for p in range(begin, end):
        if s.time[e] <= s.peer_time[p] <= until:
            count = _mark(s, net.flight[net.track[net.peers[p]]], count)
    s.work[0] += end - begin
    for k in range(count):
        s.rank[k] = s.time[net.first_event[s.ruined_tracks[k]]]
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
        occupy(net, s, t, -1)
        s.costs[0] -= track_cost(net, s, t)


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
            occupy(net, s, now, -1)
        if t >= 0:
            for e in range(net.first_event[t], net.first_event[t + 1]):
                s.waits[e] = s.ruined_waits[e]
            occupy(net, s, t, 1)


def pick_flight(net: Network, s: State, moves: Moves, missing: bool) -> int:
    """Return the place in the focus of the flight at which the next move begins."""
    size = len(moves.focus)
    k = below(s, size)
    for _ in range(2):  # A flight that is late is a better place to begin.
        t = s.tracks[moves.focus[k]]
        if t >= 0 and s.waits[net.first_event[t + 1] - 1] == 0:
            k = below(s, size)
    if missing and uniform(s) < 0.5:  # One that is left out is better still.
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
        pick = pick_flight(net, s, moves, missing)
        temperature = moves.heat[pick] * hot * (cold / hot) ** (s.work[0] / work)
        before, penalty = s.costs[0], share_penalty(net, s)
        # Drawing the threshold first lets a hopeless move stop early.
        threshold = before + penalty - temperature * math.log(uniform(s))
        _mark(s, moves.focus[pick], 0)
        in_queue = s.ruined_tracks[0] >= 0 and uniform(s) < moves.queue_odds
        count = _mark_queue(net, s, moves) if in_queue else _mark_neighbours(net, s, moves)
        eager = in_queue and uniform(s) < moves.eager_odds
        _take_out(net, s, count)
        done = 0
        while done < count and s.costs[0] + share_penalty(net, s) <= threshold:
            f = s.ruined[done]
            slope = net.share_price[net.operator[f]] * uniform(s) ** 2 if penalty > 0 else 0.0
            # Now and then a flight holds back, or schedules in which two flights both yield are never met.
            least = 1 + below(s, 3) if not in_queue and uniform(s) < 0.04 else 0
            cost = insert(net, s, f, threshold - s.costs[0] - share_penalty(net, s), slope, least, eager)
            s.costs[0] += cost if cost < INF else net.absence_price
            done += 1
        s.work[0] += 40 + 10 * count
        if done < count or s.costs[0] + share_penalty(net, s) > threshold:
            _put_back(net, s, count)
            s.costs[0] = before
        elif s.work[0] - kept > len(s.waits) // 4:  # A large schedule is dear to copy.
            keep_if_best(net, s)
            kept = s.work[0]
    keep_if_best(net, s)
