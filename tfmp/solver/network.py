"""A batch as flat arrays, in which each flight is a shortest path over (event, wait).

A *route* is one flight on one of its route options. Its *events* are its sector entries and its arrival.
A *wait* counts steps after the event's earliest time. A *cell* is one resource in one step.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tfmp.model import Flight, InputError, Plan, Resource, RouteOption, Schedule, Settings, limits
from tfmp.model.checks.legs import ranges
from tfmp.model.figures.events import STEP_RANGE, events_of
from tfmp.model.figures.metrics import delay_cost
from tfmp.solver.batch import Batch
from tfmp.solver.conflict_table import Window, no_conflicts

Ints = NDArray[np.int64]
Floats = NDArray[np.floating]
# A long day has millions of cells, so their room is kept in half the space.
Room = NDArray[np.int32]


class Network(NamedTuple):
    """The network of one batch. It holds plain arrays and numbers only, so that compiled code can take it."""

    # By flight. Its routes are first_route[f] up to first_route[f + 1].
    first_route: Ints
    operator: Ints
    # By route. Its events are first_event[r] up to first_event[r + 1].
    first_event: Ints
    flight: Ints
    option: Ints
    width: Ints  # The number of waits allowed.
    battery: Ints
    least_delay: Ints  # The total delay at wait 0.
    origin: Ints  # The resource that it departs from.
    departure_cell: Ints  # At wait 0.
    floor: Floats  # [route, wait]: no path that arrives with this wait or more costs less.
    # Separated paths allow no holding in the air, and have these conflicts. `RouteConflicts` explains them.
    holding: bool
    first_conflict: Ints
    conflict_route: Ints
    conflict_low: Ints
    conflict_high: Ints
    barred: NDArray[np.bool]
    # By event.
    route: Ints
    resource: Ints
    start: Ints  # The time at wait 0.
    due: Ints
    stay: Ints  # The least steps for which it holds its resource, the margin included.
    priority: Floats
    cell: Ints  # At wait 0.
    shared: NDArray[np.bool]  # Whether some cell in its stretch of cells takes more than one flight.
    ample: NDArray[np.bool]  # Whether every cell in that stretch has room for more flights than there are.
    cost: Floats  # [event, wait]; infinite past the route's width.
    inner_costs: bool  # Whether any event but a take-off or a landing can cost something.
    # peers[first_peer[e]:last_peer[e]] are the events at e's resource that it can meet, earliest due first.
    peers: Ints
    place: Ints  # The event's index in `peers`.
    first_peer: Ints
    last_peer: Ints
    # By cell: the capacity that fixed flights leave.
    room: Room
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
    """Each flight's route (-1 if left out), the wait at each event of the chosen routes, and the cost."""

    routes: Ints
    waits: Ints
    cost: float

    @property
    def whole(self) -> bool:
        """Return whether every flight has a place."""
        return bool((self.routes >= 0).all())

    @property
    def to_beat(self) -> float:
        """Return the cost below which a whole schedule is better than this one."""
        return self.cost if self.whole else np.inf


class _FixedUses(NamedTuple):
    """The uses of a batch's resources by the flights that are fixed, in order of resource."""

    resource: Ints
    start: Ints
    end: Ints
    due: Ints
    priority: Floats


def size(batch: Batch) -> int:
    """Return how many numbers the largest array of a batch's network would hold."""
    routes = [option for request in batch.requests for _, option in batch.options(request)]
    width = 1 + max(request.latest - request.earliest for request in batch.requests)
    return sum((len(option.route) + 1) * (width + batch.buffer) + option.duration for option in routes)


def resources(batch: Batch) -> list[Resource]:
    """Return the resources that a batch can use, in the order in which a network numbers them."""
    flown = [(request.flight, option) for request in batch.requests for _, option in batch.options(request)]
    return events_of([flight for flight, _ in flown], [option for _, option in flown], 0).names


def by_departure(batch: Batch) -> Ints:
    """Return the flights' numbers in order of requested departure."""
    keys = [(request.flight.departure, request.flight.id) for request in batch.requests]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


def build(batch: Batch) -> Network:
    """Return the network of a batch with at least one flight."""
    owners: list[Flight] = []
    flown: list[RouteOption] = []
    rows: list[tuple[int, ...]] = []
    for f, request in enumerate(batch.requests):
        flight, arrival = request.flight, request.flight.arrival
        # A pad that is closed until the end of the window makes the window shorter.
        last_landing = batch.capacity.last_open(("arrival", flight.destination), arrival + request.latest)
        for k, option in batch.options(request):
            least = request.earliest + (option.duration - flight.duration if k else 0)
            width = max(1, last_landing - arrival - least + 1)
            battery = width if (holding := batch.most_holding(option)) is None else holding
            rows.append((f, k, width, battery, least, flight.departure, request.earliest, arrival))
            owners.append(flight)
            flown.append(option)
    columns = np.array(rows, np.int64).T.copy()
    flights, options, widths, batteries, least_delay, departures, earliest, arrivals = columns
    names, first_event, origins, route, resource, offset, stays, margins = events_of(
        owners, flown, batch.buffer
    )
    width, stays = int(widths.max()), stays + margins
    if (
        cells := len(route) * (width + batch.buffer) + int(offset[first_event[1:] - 1].sum())
    ) > limits.SOLVER_CELLS:
        raise InputError(
            f"too large to solve at once: sector visits × maximum delay is {cells:,}, and the "
            f"limit is {limits.SOLVER_CELLS:,}; lower the maximum delay, or set a horizon"
        )
    dues = departures[route] + offset
    start = dues + earliest[route]
    dues[first_event[1:] - 1] = arrivals
    fixed = _fixed_uses(batch, names)
    cells_of, least_room, most_room, room = _cells(
        batch,
        names,
        fixed,
        np.concatenate([resource, origins]),
        np.concatenate([start, start[first_event[:-1]]]),
        np.concatenate([stays, np.ones_like(origins)]) + width,
    )
    priority = np.array([flight.priority for flight in owners], np.float64)
    cost, floor = _delay_costs(batch, flights, priority, least_delay, first_event, width)
    _add_fixed_order_costs(batch.settings, fixed, resource, start, dues, priority[route], cost)
    if widths.min() < width:
        cost[np.arange(width) >= widths[route][:, None]] = np.inf

    conflicts = no_conflicts(len(rows), width)
    if batch.conflicts:
        names_by_route = (batch.requests[f].flight.id for f in flights.tolist())
        windows = map(
            Window, names_by_route, options.tolist(), start[first_event[:-1]].tolist(), widths.tolist()
        )
        conflicts = batch.conflicts.among(list(windows), batch.fixed_plans)

    reach = width + int((start - dues).max() + stays.max())
    key = resource * STEP_RANGE + dues
    peers = np.argsort(key, kind="stable")
    place, key = np.empty_like(peers), key[peers]
    place[peers] = np.arange(len(peers))
    settings, shares = batch.settings, batch.shares()
    weights = {settings.penalised: settings.weight}
    counts, delays = np.array(list(shares.values()), np.float64).T.copy()
    operators = {name: k for k, name in enumerate(shares)}
    return Network(
        first_route=np.searchsorted(flights, np.arange(len(batch.requests) + 1)),
        operator=np.array([operators[request.flight.operator] for request in batch.requests], np.int64),
        first_event=first_event,
        flight=flights,
        option=options,
        width=widths,
        battery=batteries,
        least_delay=least_delay,
        origin=origins,
        departure_cell=cells_of[len(route) :].copy(),
        floor=floor,
        holding=batch.conflicts is None,
        first_conflict=conflicts.first,
        conflict_route=conflicts.route,
        conflict_low=conflicts.low,
        conflict_high=conflicts.high,
        barred=conflicts.barred,
        route=route,
        resource=resource,
        start=start,
        due=dues,
        stay=stays,
        priority=priority[route],
        cell=cells_of[: len(route)].copy(),
        shared=most_room[: len(route)] > 1,
        ample=least_room[: len(route)] > len(batch.requests),
        cost=cost,
        inner_costs=settings.penalised in ("reversals", "overtaking"),
        peers=peers,
        place=place,
        first_peer=np.searchsorted(key, key - reach)[place],
        last_peer=np.searchsorted(key, key + reach)[place],
        room=room,
        share_price=weights.get("operators", 0) * counts.sum() / counts,
        share_delay=delays,
        reversal_price=float(weights.get("reversals", 0)),
        overtaking_price=float(weights.get("overtaking", 0)),
        absence_price=float(absence_price(settings, floor.max())),
    )


def absence_price(settings: Settings, dearest: Floats) -> Floats:
    """Return a price for leaving a flight out that is far above the dearest delay on the ground."""
    return 20 * (1 + settings.weight) * (1 + settings.alpha * dearest)


def _fixed_uses(batch: Batch, names: list[Resource]) -> _FixedUses:
    rows = [
        (r, use.start, use.end, use.due, use.priority)
        for r, name in enumerate(names if batch.fixed else ())
        for use in batch.fixed.get(name, ())
    ]
    table = np.array(rows, np.float64).reshape(-1, 5).T
    resource, start, end, due = table[:4].astype(np.int64)
    return _FixedUses(resource, start, end, due, table[4])


def _cells(
    batch: Batch, names: list[Resource], fixed: _FixedUses, resource: Ints, start: Ints, span: Ints
) -> tuple[Ints, Room, Room, Room]:
    """Return each window's first cell, the least and the most room in its stretch, and each cell's room.

    A window is `span` steps of a resource from `start` on.
    Only the steps that some flight can reach are numbered, so that a far-off departure costs no memory.
    """
    # Windows that overlap form a stretch of cells. Steps are keyed so that resources never overlap.
    key = resource * STEP_RANGE + start
    order = np.argsort(key)
    opens, reached = key[order], np.maximum.accumulate((key + span)[order])
    breaks = np.flatnonzero(opens[1:] > reached[:-1])
    firsts, ends = np.append(opens[0], opens[breaks + 1]), np.append(reached[breaks], reached[-1])
    first_cell = np.cumsum(ends - firsts) - (ends - firsts)

    def cell_of(keys: Ints) -> Ints:
        """Return the cell of each keyed step or, if it has none, the next cell."""
        k = np.maximum(0, np.searchsorted(firsts, keys, "right") - 1)
        return first_cell[k] + np.maximum(0, np.minimum(keys, ends[k]) - firsts[k])

    owner, table = firsts // STEP_RANGE, batch.capacity
    room = np.repeat(np.array([table.usual[kind] for kind, _ in names], np.int32)[owner], ends - firsts)
    changing = np.array([name in table.changing for name in names])
    for k in np.flatnonzero(changing[owner]).tolist():
        first, end = int(firsts[k] % STEP_RANGE), int(ends[k] % STEP_RANGE)
        for begin, until, capacity in table.between(names[owner[k]], first, end):
            room[first_cell[k] + begin - first : first_cell[k] + until - first] = capacity
    if len(fixed.start):
        # A fixed use takes one from its first cell on, and gives it back after its last.
        taken, returned = (
            np.bincount(cell_of(fixed.resource * STEP_RANGE + steps), minlength=len(room) + 1)
            for steps in (fixed.start, fixed.end)
        )
        room -= np.cumsum(taken - returned)[:-1]
    stretch = np.searchsorted(firsts, key, "right") - 1
    least, most = (extreme.reduceat(room, first_cell)[stretch] for extreme in (np.minimum, np.maximum))
    return cell_of(key), least, most, room


def _delay_costs(
    batch: Batch, flight: Ints, priority: Floats, least_delay: Ints, first_event: Ints, width: int
) -> tuple[Floats, Floats]:
    """Return `cost` and `floor`. The cost [2] splits into a term at departure and a term at arrival."""
    settings, waits = batch.settings, np.arange(width, dtype=np.float64)
    earliest, expected = np.array([(r.earliest, r.expected) for r in batch.requests])[flight].T
    # Most routes begin at the same delay, so each row of powers is computed once.
    (grounds, ground_row), (totals, total_row) = (
        np.unique(a, return_inverse=True) for a in (earliest, least_delay)
    )
    leaving = priority[:, None] * delay_cost(grounds[:, None] + waits, 0.0, settings)[ground_row]
    landing = priority[:, None] * delay_cost(0.0, totals[:, None] + waits, settings)[total_row]
    if settings.penalised == "time-order":
        deviation = np.maximum(0, (least_delay - expected)[:, None] + waits)
        landing += settings.weight * deviation ** (1 + settings.epsilon)
    cost, floor = np.zeros((first_event[-1], width)), leaving + landing
    cost[first_event[:-1]], cost[first_event[1:] - 1] = leaving, landing
    np.minimum.accumulate(floor[:, ::-1], axis=1, out=floor[:, ::-1])
    return cost, floor


def _add_fixed_order_costs(
    settings: Settings,
    fixed: _FixedUses,
    resource: Ints,
    start: Ints,
    due: Ints,
    priority: Floats,
    cost: Floats,
) -> None:
    """Add the reversals against fixed flights to `cost`: each depends on one event's time alone."""
    measure = settings.penalised
    if measure not in ("reversals", "overtaking") or not len(fixed.start):
        return
    first, end = (np.searchsorted(fixed.resource, resource, side) for side in ("left", "right"))
    event, use = np.repeat(np.arange(len(resource)), end - first), ranges(first, end - first)
    # The sign is 1 where the fixed flight was due later, and so may pass, and -1 where it may be passed.
    sign = np.sign(fixed.due[use] - due[event])
    counted = (priority[event] - fixed.priority[use]) * sign >= 0
    event, use, sign = event[counted], use[counted], sign[counted]
    later = (start[event] - fixed.start[use])[:, None] + np.arange(cost.shape[1])
    steps = np.maximum(0, sign[:, None] * later)
    np.add.at(cost, event, settings.weight * (steps > 0 if measure == "reversals" else steps))


def to_schedule(batch: Batch, net: Network, solution: Solution) -> dict[str, Plan]:
    """Return the plans of the flights that have a place."""
    times, first, options = (
        (net.start + solution.waits).tolist(),
        net.first_event.tolist(),
        net.option.tolist(),
    )
    return {
        request.flight.id: Plan(options[r], tuple(times[first[r] : first[r + 1]]))
        for request, r in zip(batch.requests, solution.routes.tolist())
        if r >= 0
    }


def from_schedule(batch: Batch, net: Network, schedule: Schedule) -> tuple[Ints, Ints]:
    """Return the routes and waits of a valid schedule of some of the flights."""
    routes, times = np.full(len(batch.requests), -1, np.int64), net.start.copy()
    for r, (f, option) in enumerate(zip(net.flight.tolist(), net.option.tolist()) if schedule else ()):
        plan = schedule.get(batch.requests[f].flight.id)
        if plan is not None and plan.option == option:
            routes[f], times[net.first_event[r] : net.first_event[r + 1]] = r, plan.times
    return routes, times - net.start
