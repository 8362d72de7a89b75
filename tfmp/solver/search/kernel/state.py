"""A schedule under change, and the steps that every loop shares."""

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


def uniform(s: State) -> float:
    # Park and Miller's generator never overflows, so plain and compiled code agree.
    s.random[0] = s.random[0] * 48271 % 2147483647
    return s.random[0] / 2147483647


def below(s: State, count: int) -> int:
    return int(uniform(s) * count)


def occupy(net: Network, s: State, t: int, count: int) -> None:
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


def share_penalty(net: Network, s: State) -> float:
    worst = 0.0
    for o in range(len(s.share_delay)):
        worst = max(worst, net.share_price[o] * s.share_delay[o])
    return worst


def keep_if_best(net: Network, s: State) -> None:
    cost = s.costs[0] + share_penalty(net, s)
    if cost < s.costs[1] - 1e-7:
        s.costs[1] = cost
        for f in range(len(s.tracks)):
            s.best_tracks[f] = s.tracks[f]
        for e in range(len(s.waits)):
            s.best_waits[e] = s.waits[e]
        s.work[0] += len(s.waits) // 16
