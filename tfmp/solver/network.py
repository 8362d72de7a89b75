"""A batch as flat arrays, in which each flight is a shortest path over (event, wait).

A *track* is one flight on one route option. Its *events* are its sector entries and its arrival.
A *wait* counts steps after the event's earliest time. A *cell* is one resource in one step.
"""

from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tfmp.model import InputError, Plan, Resource, Schedule, limits
from tfmp.model.metrics import delay_cost
from tfmp.solver.batch import Batch
from tfmp.solver.conflict_table import Window, no_conflicts

Ints = NDArray[np.int64]
Floats = NDArray[np.floating]


class Network(NamedTuple):
    """The network of one batch. It holds plain arrays and numbers only, so that compiled code can take it."""

    # By flight. Its tracks are first_track[f] up to first_track[f + 1].
    first_track: Ints
    operator: Ints
    # By track. Its events are first_event[t] up to first_event[t + 1].
    first_event: Ints
    flight: Ints
    option: Ints
    width: Ints  # The number of waits allowed.
    battery: Ints
    least_delay: Ints  # The total delay at wait 0.
    origin: Ints  # The resource that it departs from.
    departure_cell: Ints  # At wait 0.
    floor: Floats  # [track, wait]: no path that arrives with this wait or more costs less.
    # Separated paths allow no holding in the air, and have these conflicts. `TrackConflicts` explains them.
    holding: bool
    first_conflict: Ints
    conflict_track: Ints
    conflict_low: Ints
    conflict_high: Ints
    barred: NDArray[np.bool]
    # By event.
    track: Ints
    resource: Ints
    start: Ints  # The time at wait 0.
    due: Ints
    stay: Ints  # The least steps for which it holds its resource, the margin included.
    priority: Floats
    cell: Ints  # At wait 0.
    cost: Floats  # [event, wait]; infinite past the track's width.
    # peers[first_peer[e]:last_peer[e]] are the events at e's resource that it can meet, earliest due first.
    peers: Ints
    place: Ints  # The event's index in `peers`.
    first_peer: Ints
    last_peer: Ints
    # By cell: the capacity that fixed flights leave.
    room: Ints
    # By operator: the penalty is the largest of share_price * (share_delay + its flights' total delays).
    share_price: Floats
    share_delay: Floats
    reversal_price: float
    overtaking_price: float
    # The cost of leaving a flight out, which steers a search towards schedules that are whole.
    absence_price: float

    @property
    def ordered(self) -> bool:
        """Return whether the order of flights is penalised."""
        return self.reversal_price + self.overtaking_price > 0


class Solution(NamedTuple):
    """Each flight's track (-1 if left out), the wait at each event of the chosen tracks, and the cost."""

    tracks: Ints
    waits: Ints
    cost: float

    @property
    def whole(self) -> bool:
        """Return whether every flight has a place."""
        return bool((self.tracks >= 0).all())

    @property
    def to_beat(self) -> float:
        """Return the cost below which a whole schedule is better than this one."""
        return self.cost if self.whole else np.inf


def size(batch: Batch) -> int:
    """Return how many numbers the largest array of a batch's network would hold."""
    routes = [option for request in batch.requests for _, option in batch.options(request)]
    width = 1 + max(request.latest - request.earliest for request in batch.requests)
    return sum((len(option.route) + 1) * (width + batch.buffer) + option.duration for option in routes)


def resources(batch: Batch) -> list[Resource]:
    """Return the resources that a batch can use, in the order in which a network numbers them."""
    found: dict[Resource, None] = {}
    for request in batch.requests:
        found["departure", request.flight.origin] = found["arrival", request.flight.destination] = None
        for _, option in batch.options(request):
            found.update((("sector", sector), None) for sector, _ in option.route)
    return list(found)


def by_departure(batch: Batch) -> Ints:
    """Return the flights' numbers in order of requested departure."""
    keys = [(request.flight.departure, request.flight.id) for request in batch.requests]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


def build(batch: Batch) -> Network:
    """Return the network of a batch with at least one flight."""
    if (cells := size(batch)) > limits.SOLVER_CELLS:
        raise InputError(
            f"too large to solve at once: sector visits × maximum delay is {cells:,}, and the "
            f"limit is {limits.SOLVER_CELLS:,}; lower the maximum delay, or set a horizon"
        )
    ids = {resource: k for k, resource in enumerate(resources(batch))}
    tracks: list[tuple[int, ...]] = []
    events: list[tuple[int, ...]] = []
    for f, request in enumerate(batch.requests):
        flight, arrival = request.flight, request.flight.arrival
        for k, option in batch.options(request):
            due, t = flight.departure, len(tracks)
            for (sector, stay), margin in zip(option.route, option.margins(batch.buffer)):
                events.append((t, ids["sector", sector], due + request.earliest, due, stay + margin))
                due += stay
            events.append((t, ids["arrival", flight.destination], due + request.earliest, arrival, 1))
            least = due + request.earliest - arrival
            width = request.latest - least + 1
            battery = width if (holding := batch.most_holding(option)) is None else holding
            tracks.append((f, k, width, battery, least, ids["departure", flight.origin]))
    flights, options, widths, batteries, least_delay, origins = np.array(tracks, np.int64).T.copy()
    track, resource, start, dues, stays = np.array(events, np.int64).T.copy()
    first_event = np.searchsorted(track, np.arange(len(tracks) + 1))
    width = int(widths.max())
    cells_of, room = _cells(
        batch,
        list(ids),
        np.concatenate([resource, origins]),
        np.concatenate([start, start[first_event[:-1]]]),
        np.concatenate([stays, np.ones_like(origins)]) + width,
    )
    priority = np.array([request.flight.priority for request in batch.requests], np.float64)[flights]
    cost, floor = _delay_costs(batch, flights, priority, least_delay, first_event, width)
    _add_fixed_order_costs(batch, list(ids), resource, start, dues, priority[track], cost)
    cost[np.arange(width) >= widths[track][:, None]] = np.inf

    conflicts = no_conflicts(len(tracks), width)
    if batch.conflicts:
        names_by_track = (batch.requests[f].flight.id for f in flights.tolist())
        windows = map(
            Window, names_by_track, options.tolist(), start[first_event[:-1]].tolist(), widths.tolist()
        )
        conflicts = batch.conflicts.among(list(windows), batch.fixed_plans)

    reach = width + int((start - dues).max() + stays.max())
    key = resource * (2 * limits.LAST_STEP + 4 * reach) + dues
    peers = np.argsort(key, kind="stable")
    settings, shares = batch.settings, batch.shares()
    weights = {settings.penalised: settings.weight}
    counts, delays = np.array(list(shares.values()), np.float64).T.copy()
    names = {name: k for k, name in enumerate(shares)}
    return Network(
        first_track=np.searchsorted(flights, np.arange(len(batch.requests) + 1)),
        operator=np.array([names[request.flight.operator] for request in batch.requests], np.int64),
        first_event=first_event,
        flight=flights,
        option=options,
        width=widths,
        battery=batteries,
        least_delay=least_delay,
        origin=origins,
        departure_cell=cells_of[len(events) :].copy(),
        floor=floor,
        holding=batch.conflicts is None,
        first_conflict=conflicts.first,
        conflict_track=conflicts.track,
        conflict_low=conflicts.low,
        conflict_high=conflicts.high,
        barred=conflicts.barred,
        track=track,
        resource=resource,
        start=start,
        due=dues,
        stay=stays,
        priority=priority[track],
        cell=cells_of[: len(events)].copy(),
        cost=cost,
        peers=peers,
        place=np.argsort(peers),
        first_peer=np.searchsorted(key[peers], key - reach),
        last_peer=np.searchsorted(key[peers], key + reach),
        room=room,
        share_price=weights.get("operators", 0) * counts.sum() / counts,
        share_delay=delays,
        reversal_price=float(weights.get("reversals", 0)),
        overtaking_price=float(weights.get("overtaking", 0)),
        absence_price=float(20 * (1 + settings.weight) * (1 + settings.alpha * floor.max())),
    )


def _cells(batch: Batch, names: list[Resource], resource: Ints, start: Ints, span: Ints) -> tuple[Ints, Ints]:
    """Return each use's cell at wait 0, and the room in every cell.

    Only the steps that some flight can reach are numbered, so that a far-off departure costs no memory.
    """
    order = np.lexsort((start, resource))
    stretches: list[list[int]] = []  # Resource, first step, step after the last, first cell.
    cells = []
    for r, first, steps in zip(resource[order].tolist(), start[order].tolist(), span[order].tolist()):
        if not stretches:
            stretches.append([r, first, first, 0])
        elif (last := stretches[-1])[0] != r or last[2] < first:
            stretches.append([r, first, first, last[3] + last[2] - last[1]])
        last = stretches[-1]
        last[2] = max(last[2], first + steps)
        cells.append(last[3] + first - last[1])
    room = np.empty(last[3] + last[2] - last[1], np.int64)
    # A fixed use takes one from its first cell on, and gives it back after its last.
    taken = np.zeros(len(room) + 1, np.int64)
    for r, stretches_of_resource in groupby(stretches, itemgetter(0)):
        if fixed := batch.fixed.get(names[r]):
            _, firsts, ends, offsets = np.array(list(stretches_of_resource)).T
            for steps, change in (([use.start for use in fixed], 1), ([use.end for use in fixed], -1)):
                k = np.maximum(0, np.searchsorted(firsts, steps, "right") - 1)
                np.add.at(taken, offsets[k] + np.clip(steps, firsts[k], ends[k]) - firsts[k], change)
    for r, first, end, cell in stretches:
        shift = cell - first
        for begin, until, capacity in batch.capacity.between(names[r], first, end):
            room[begin + shift : until + shift] = capacity
    room -= np.cumsum(taken[:-1])
    return np.array(cells, np.int64)[np.argsort(order)], room


def _delay_costs(
    batch: Batch, flight: Ints, priority: Floats, least_delay: Ints, first_event: Ints, width: int
) -> tuple[Floats, Floats]:
    """Return `cost` and `floor`. The cost [2] splits into a term at departure and a term at arrival."""
    settings, waits = batch.settings, np.arange(width, dtype=np.float64)
    earliest, expected = np.array([(r.earliest, r.expected) for r in batch.requests])[flight].T
    ground, total = earliest[:, None] + waits, least_delay[:, None] + waits
    cost = np.zeros((first_event[-1], width))
    cost[first_event[:-1]] = priority[:, None] * delay_cost(ground, 0.0, settings)
    cost[first_event[1:] - 1] = priority[:, None] * delay_cost(0.0, total, settings)
    if settings.penalised == "time-order":
        deviation = np.maximum(0, total - expected[:, None])
        cost[first_event[1:] - 1] += settings.weight * deviation ** (1 + settings.epsilon)
    no_holding = cost[first_event[:-1]] + cost[first_event[1:] - 1]
    return cost, np.minimum.accumulate(no_holding[:, ::-1], axis=1)[:, ::-1].copy()


def _add_fixed_order_costs(
    batch: Batch,
    names: list[Resource],
    resource: Ints,
    start: Ints,
    due: Ints,
    priority: Floats,
    cost: Floats,
) -> None:
    """Add to `cost` the reversals against fixed flights, which depend on one event alone."""
    measure = batch.settings.penalised
    if measure not in ("reversals", "overtaking") or not batch.fixed:
        return
    pairs = [
        (e, use.start, use.due)
        for e, r in enumerate(resource.tolist())
        for use in batch.fixed.get(names[r], ())
        if (use.priority <= priority[e] if use.due > due[e] else priority[e] <= use.priority)
    ]
    if pairs:
        event, entry, fixed_due = np.array(pairs, np.int64).T
        later = (start[event] - entry)[:, None] + np.arange(cost.shape[1])
        steps = np.maximum(0, np.sign(fixed_due - due[event])[:, None] * later)
        np.add.at(cost, event, batch.settings.weight * (steps > 0 if measure == "reversals" else steps))


def to_schedule(batch: Batch, net: Network, solution: Solution) -> dict[str, Plan]:
    """Return the plans of the flights that have a place."""
    times, first = (net.start + solution.waits).tolist(), net.first_event.tolist()
    return {
        request.flight.id: Plan(int(net.option[t]), tuple(times[first[t] : first[t + 1]]))
        for request, t in zip(batch.requests, solution.tracks.tolist())
        if t >= 0
    }


def from_schedule(batch: Batch, net: Network, schedule: Schedule) -> tuple[Ints, Ints]:
    """Return the tracks and waits of a valid schedule of some of the flights."""
    tracks, waits = np.full(len(batch.requests), -1, np.int64), np.zeros_like(net.start)
    for t, (f, option) in enumerate(zip(net.flight.tolist(), net.option.tolist())):
        plan = schedule.get(batch.requests[f].flight.id)
        if plan is not None and plan.option == option:
            events = slice(net.first_event[t], net.first_event[t + 1])
            tracks[f], waits[events] = t, plan.times - net.start[events]
    return tracks, waits
