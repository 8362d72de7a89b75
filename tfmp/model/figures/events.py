"""Routes and schedules as flat arrays, so that a long day can be measured without a loop over its flights."""

import gc
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count
from typing import Any, NamedTuple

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

    events: Events
    flight: Ints
    resource: Ints
    start: Ints
    end: Ints
    due: Ints

    @property
    def names(self) -> list[Resource]:
        """Return the resources, by their numbers."""
        return self.events.names

    def delays(self) -> tuple[Ints, Ints]:
        """Return each flight's ground delay and total delay."""
        flights, late = len(self.events.origin), self.start - self.due
        return late[:flights], late[flights + self.events.first[1:] - 1]


def events_of(flights: Sequence[Flight], routes: Sequence[RouteOption], buffer: int) -> Events:
    """Return the events of some routes, given the flight that flies each of them."""
    # Each sector's name is followed by its stay.
    legs: list[Any] = list(chain.from_iterable(chain.from_iterable(option.route for option in routes)))
    first = np.cumsum([0, *(len(option.route) + 1 for option in routes)])
    arrivals = first[1:] - 1
    in_sector = np.ones(first[-1], bool)
    in_sector[arrivals] = False
    numbers = count()
    origins, sectors, destinations = (defaultdict[str, int](numbers.__next__) for _ in range(3))
    origin = np.array([origins[flight.origin] for flight in flights], np.int64)
    resource, stay, margin = np.zeros((3, first[-1]), np.int64)
    resource[in_sector] = np.fromiter(map(sectors.__getitem__, legs[::2]), np.int64)
    resource[arrivals] = [destinations[flight.destination] for flight in flights]
    names: list[Resource] = [("departure", name) for name in origins]
    names += [("sector", name) for name in sectors]
    names += [("arrival", name) for name in destinations]
    stay[in_sector], stay[arrivals] = np.fromiter(legs[1::2], np.int64), 1
    if buffer:
        margin[in_sector] = list(chain.from_iterable(option.margins(buffer) for option in routes))
    route, elapsed = np.repeat(np.arange(len(routes)), np.diff(first)), np.cumsum(stay) - stay
    return Events(names, first, origin, route, resource, elapsed - elapsed[first[route]], stay, margin)


def use_table(flights: Sequence[Flight], schedule: Schedule, buffer: int = 0) -> UseTable:
    """Return what flights use under a schedule. Give the buffer to count against capacity."""
    plans = [schedule[flight.id] for flight in flights]
    routes = [flight.options[k] if k else flight for flight, (k, _) in zip(flights, plans)]
    times = np.fromiter(chain.from_iterable(plan.times for plan in plans), np.int64)
    uses = timed(flights, events_of(flights, routes, buffer), times)
    for f, plan in enumerate(plans):
        if plan.option:  # A flight is due at its filed arrival on any route.
            uses.due[len(flights) + uses.events.first[f + 1] - 1] = flights[f].arrival
    return uses


def timed(flights: Sequence[Flight], events: Events, times: Ints | None = None) -> UseTable:
    """Return what flights use if their events have these times or, with none, if they never wait."""
    departure = np.array([flight.departure for flight in flights], np.int64)
    due = departure[events.route] + events.offset
    start = due if times is None else times
    take_offs, arrivals = events.first[:-1], events.first[1:] - 1
    end = np.roll(start, -1) + events.margin
    end[arrivals] = start[arrivals] + 1
    return UseTable(
        events,
        flight=np.concatenate([np.arange(len(flights)), events.route]),
        resource=np.concatenate([events.origin, events.resource]),
        start=np.concatenate([start[take_offs], start]),
        end=np.concatenate([start[take_offs] + 1, end]),
        due=np.concatenate([departure, due]),
    )


@contextmanager
def garbage_collection_paused() -> Iterator[None]:
    """Pause Python's collector while a record is made for each flight. It would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
