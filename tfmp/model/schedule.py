"""A schedule, and what it makes each flight use."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tfmp.model.scenario import Flight, Resource, Scenario


class Plan(NamedTuple):
    """One flight's route option, and the step of each sector entry followed by that of the arrival."""

    option: int
    times: tuple[int, ...]


# Plans by flight id.
Schedule = Mapping[str, Plan]


class Use(NamedTuple):
    """A flight holds a resource from `start` up to, not including, `end`. It was `due` to enter it."""

    resource: Resource
    start: int
    end: int
    due: int


def requested(flight: Flight, option: int = 0) -> Plan:
    """The plan with no waiting."""
    return Plan(option, tuple(flight.unimpeded(option)))


def uses(flight: Flight, plan: Plan) -> Iterator[Use]:
    """The departure slot, each sector, then the arrival slot."""
    times, due = plan.times, flight.departure
    yield Use(("departure", flight.origin), times[0], times[0] + 1, due)
    for k, (sector, stay) in enumerate(flight.options[plan.option].route):
        yield Use(("sector", sector), times[k], times[k + 1], due)
        due += stay
    yield Use(("arrival", flight.destination), times[-1], times[-1] + 1, flight.arrival)


def load(flights: Sequence[Flight], schedule: Schedule) -> Counter[tuple[Resource, int]]:
    """How many of these flights use each resource in each step."""
    return Counter(
        (use.resource, step)
        for flight in flights
        for use in uses(flight, schedule[flight.id])
        for step in range(use.start, use.end)
    )


def as_requested(scenario: Scenario) -> dict[str, Plan]:
    """Every flight on its filed route with no waiting, whatever the capacity."""
    return {flight.id: requested(flight) for flight in scenario.flights}
