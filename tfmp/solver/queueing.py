"""Serve flights as a queue: each flight in turn takes its cheapest path through the capacity left."""

import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tfmp.model import Flight, Plan, Resource, Schedule
from tfmp.model.schedule import Use, uses
from tfmp.solver import network
from tfmp.solver.batch import Batch, Request
from tfmp.solver.budget import Budget
from tfmp.solver.search import annealing, loader

_log = logging.getLogger(__name__)
# The steps of delay that are looked at first, and at most; and the size of the network of one group.
_NARROWEST, _WIDEST, _GROUP_SIZE = 32, 2**17, 4_000_000


def serve(batch: Batch, budget: Budget, key: Callable[[Flight], Any]) -> Schedule | None:
    """Return the schedule, with no maximum delay, or None if some flight can never fly, or on a stop.

    The flight with the lowest `key` goes first, and equal keys keep the order of the batch. Flights are
    served a group at a time within a window of delay. The window doubles at the first flight that
    might do better beyond it.
    """
    batch = batch.with_settings(fairness="none")
    power = 1 + batch.settings.epsilon
    waiting = sorted(batch.requests, key=lambda request: key(request.flight))
    events = sum(len(option.route) + 1 for r in waiting for _, option in batch.options(r)) // len(waiting)
    loader.prepare_for(len(waiting) * events * _NARROWEST)
    fixed: dict[Resource, list[Use]] = defaultdict(list)
    schedule: dict[str, Plan] = {}
    width = _NARROWEST
    while waiting:
        if width > _WIDEST or budget.stopped():
            return None
        requests = [
            Request(r.flight, r.earliest, width) for r in waiting[: max(1, _GROUP_SIZE // (events * width))]
        ]
        group = replace(batch, requests=requests, fixed=fixed, fixed_plans=schedule)
        net = network.build(group)
        found = annealing.completed(net, *network.from_schedule(group, net, {}))
        by_route = np.add.reduceat(net.cost[np.arange(len(net.start)), found.waits], net.first_event[:-1])
        # A path that lands later than the window costs at least its delay, were it all spent on the ground.
        beyond = net.priority[net.first_event[:-1]][found.routes] * (width + 1) ** power
        doubtful = np.flatnonzero((found.routes < 0) | (by_route[found.routes] > beyond))
        served = int(doubtful[0]) if len(doubtful) else len(requests)
        plans, waiting = network.to_schedule(group, net, found), waiting[served:]
        for flight, *_ in requests[:served]:
            schedule[flight.id] = plans[flight.id]
            for use in uses(flight, plans[flight.id], batch.buffer) if waiting else ():
                fixed[use.resource].append(use)
        _log.info("Served %d flights in turn, and %d are left.", len(schedule), len(waiting))
        width *= 2 if len(doubtful) else 1
    return schedule
