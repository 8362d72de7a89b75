"""A schedule, and what it makes each flight use."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from tfmp.model.scenario import Flight, Resource, Scenario


class Plan(NamedTuple):
    """One flight's route option, and the step of each sector entry followed by that of the arrival."""

    option: int
    times: tuple[int, ...]


# Plans by flight id.
Schedule = Mapping[str, Plan]


class Use(NamedTuple):
    """A flight holds a resource from `start` up to, not including, `end`. It was `due` to enter it.

    In the last `margin` steps it has left, and the resource is only reserved.
    """

    resource: Resource
    start: int
    end: int
    due: int
    margin: int = 0
    priority: float = 1


def requested(flight: Flight, option: int = 0) -> Plan:
    """Return the plan with no waiting."""
    return Plan(option, tuple(flight.unimpeded(option)))


def uses(flight: Flight, plan: Plan, buffer: int = 0) -> Iterator[Use]:
    """Yield the departure slot, each sector, then the arrival slot. Give the buffer to count it too."""
    times, due, option, priority = plan.times, flight.departure, flight.options[plan.option], flight.priority
    yield Use(("departure", flight.origin), times[0], times[0] + 1, due, 0, priority)
    for k, ((sector, stay), margin) in enumerate(zip(option.route, option.margins(buffer))):
        yield Use(("sector", sector), times[k], times[k + 1] + margin, due, margin, priority)
        due += stay
    yield Use(("arrival", flight.destination), times[-1], times[-1] + 1, flight.arrival, 0, priority)


def load(flights: Sequence[Flight], schedule: Schedule, buffer: int = 0) -> Counter[tuple[Resource, int]]:
    """Count the flights that use, or have reserved, each resource in each step."""
    return Counter(
        (use.resource, step)
        for flight in flights
        for use in uses(flight, schedule[flight.id], buffer)
        for step in range(use.start, use.end)
    )


def as_requested(scenario: Scenario) -> dict[str, Plan]:
    """Return every flight's plan on its filed route with no waiting, whatever the capacity."""
    return {flight.id: requested(flight) for flight in scenario.flights}


def filing_turn(flight: Flight, booking_window: int | None) -> tuple[float, float, int, str]:
    """Return the sort key of first filed, first served: priority, then the time when a request counts."""
    filed = -math.inf if flight.filed is None else flight.filed
    opens = -math.inf if booking_window is None else flight.departure - booking_window
    return -flight.priority, max(filed, opens), flight.departure, flight.id


def schedule_id(plans: Iterable[Plan]) -> str:
    """Return a short mark that only equal schedules share, given their plans in the order of the flights."""
    return hashlib.sha256(repr([(plan.option, *plan.times) for plan in plans]).encode()).hexdigest()[:12]
