"""Routes and schedules as flat arrays, so that a long day can be measured without a loop over its flights."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tfmp.model.scenario import Flight, Resource, RouteOption
from tfmp.model.schedule import Schedule

Ints = NDArray[np.int64]
# No step is this large, so `resource * STEP_RANGE + step` sorts by resource and then by step.
STEP_RANGE = 2**38


class Events(NamedTuple):
    """The events of some routes, end to end: each route's sector entries, and then its arrival."""

    names: list[Resource]  # The resources, by their numbers.
    first: Ints  # [route + 1]: the events of route r are first[r] up to first[r + 1].
    origin: Ints  # [route]: the resource that it departs from.
    route: Ints  # [event]
    resource: Ints  # [event]
    offset: Ints  # [event]: the least steps from take-off.
    stay: Ints  # [event]: the least steps for which it holds its resource, which is 1 for an arrival.
    margin: Ints  # [event]: the steps for which the resource then stays reserved.


class UseTable(NamedTuple):
    """All that `schedule.uses` yields for some flights: first every departure, and then every event."""

    names: list[Resource]
    flight: Ints
    resource: Ints
    start: Ints
    end: Ints
    due: Ints


def events_of(flights: Sequence[Flight], routes: Sequence[RouteOption], buffer: int) -> Events:
    """Return the events of some routes, given the flight that flies each of them."""
    legs = list(chain.from_iterable(option.route for option in routes))
    first = np.cumsum([0, *(len(option.route) + 1 for option in routes)])
    arrivals = first[1:] - 1
    in_sector = np.ones(first[-1], bool)
    in_sector[arrivals] = False
    names: list[Resource] = []
    numbers = count()
    sectors, destinations, origins = (defaultdict[str, int](numbers.__next__) for _ in range(3))
    resource, stay, margin = np.zeros((3, first[-1]), np.int64)
    resource[in_sector] = list(map(sectors.__getitem__, map(itemgetter(0), legs)))
    resource[arrivals] = [destinations[flight.destination] for flight in flights]
    origin = np.array([origins[flight.origin] for flight in flights], np.int64)
    names += [("sector", name) for name in sectors]
    names += [("arrival", name) for name in destinations]
    names += [("departure", name) for name in origins]
    stay[in_sector], stay[arrivals] = list(map(itemgetter(1), legs)), 1
    if buffer:
        margin[in_sector] = list(chain.from_iterable(option.margins(buffer) for option in routes))
    route, elapsed = np.repeat(np.arange(len(routes)), np.diff(first)), np.cumsum(stay) - stay
    return Events(names, first, origin, route, resource, elapsed - elapsed[first[route]], stay, margin)


def use_table(flights: Sequence[Flight], schedule: Schedule | None, buffer: int = 0) -> UseTable:
    """Return what flights use under a schedule or, with none, on their filed routes with no waiting."""
    plans = [] if schedule is None else [schedule[flight.id] for flight in flights]
    routes = [flight.options[plan.option] for flight, plan in zip(flights, plans)] or flights
    events = events_of(flights, routes, buffer)
    departure = np.array([flight.departure for flight in flights], np.int64)
    start = due = departure[events.route] + events.offset
    take_offs, arrivals = events.first[:-1], events.first[1:] - 1
    if plans:
        start = np.fromiter(chain.from_iterable(plan.times for plan in plans), np.int64, len(due))
        due[arrivals] = [flight.arrival for flight in flights]
    end = np.roll(start, -1) + events.margin
    end[arrivals] = start[arrivals] + 1
    return UseTable(
        events.names,
        flight=np.concatenate([np.arange(len(flights)), events.route]),
        resource=np.concatenate([events.origin, events.resource]),
        start=np.concatenate([start[take_offs], start]),
        end=np.concatenate([start[take_offs] + 1, end]),
        due=np.concatenate([departure, due]),
    )
