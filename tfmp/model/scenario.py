"""Flights and the capacity that they compete for. Times are whole steps."""

import hashlib
from collections import Counter
from functools import cached_property
from itertools import accumulate
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tfmp.model import limits
from tfmp.model.base import OpenRecord, Real, Whole
from tfmp.model.geometry import Geometry, Waypoint

Kind = Literal["sector", "departure", "arrival"]
Resource = tuple[Kind, str]
Name = Annotated[str, Field(min_length=1, max_length=500)]
Step = Annotated[Whole, Field(ge=0, le=limits.LAST_STEP)]
Count = Annotated[Whole, Field(ge=0, le=10**9)]
Leg = tuple[Name, Annotated[Whole, Field(ge=1, le=limits.STAY_STEPS)]]


def resource_name(resource: Resource) -> str:
    """A resource in words: 'sector x1y2z0', 'the departure pad at North'."""
    kind, name = resource
    return f"sector {name}" if kind == "sector" else f"the {kind} pad at {name}"


def _distinct(route: tuple[Leg, ...]) -> tuple[Leg, ...]:
    if len({sector for sector, _ in route}) < len(route):
        twice = Counter(sector for sector, _ in route).most_common(1)[0][0]
        raise ValueError(f"sector {twice!r} appears twice; a route may cross a sector only once")
    return route


Route = Annotated[
    tuple[Leg, ...], Field(min_length=1, max_length=limits.ROUTE_SECTORS), AfterValidator(_distinct)
]


class RouteOption(OpenRecord):
    """A way to fly: (sector, least stay) pairs, and the steps of holding that the battery allows."""

    route: Route
    max_airborne: Count | None = None
    trajectory: tuple[Waypoint, ...] = ()

    @property
    def duration(self) -> int:
        """Unimpeded steps from departure to arrival."""
        return sum(stay for _, stay in self.route)


class Flight(RouteOption):
    """A request to fly. It is its own option 0, the filed route."""

    id: Name
    operator: Name
    origin: Name
    destination: Name
    departure: Step
    filed: Step | None = None
    alternatives: Annotated[tuple[RouteOption, ...], Field(max_length=limits.ALTERNATIVES)] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.filed is not None and self.filed > self.departure:
            raise ValueError(f"filed at step {self.filed}, after its departure at step {self.departure}")
        for k, option in enumerate(self.alternatives):
            if option.duration < self.duration:
                raise ValueError(f"alternatives[{k}] is shorter than the filed route")
        return self

    @property
    def options(self) -> tuple[RouteOption, ...]:
        """The filed route, then the alternatives."""
        return (self, *self.alternatives)

    @property
    def arrival(self) -> int:
        """The filed arrival, against which total delay is measured on any route."""
        return self.departure + self.duration

    def unimpeded(self, option: int = 0) -> list[int]:
        """The time of each sector entry, then of the arrival, if the flight never waits."""
        return list(accumulate((stay for _, stay in self.options[option].route), initial=self.departure))


class Capacity(OpenRecord):
    """Flights in a sector, and departures and arrivals at a vertiport, in each step."""

    sector: Count
    departure: Count
    arrival: Count


class CapacityChange(OpenRecord):
    """Another capacity for one resource from `start` up to, not including, `end`."""

    kind: Kind
    resource: Name
    start: Step
    end: Annotated[Whole, Field(ge=0), AfterValidator(lambda end: min(end, limits.FOREVER))]
    capacity: Count

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"ends at step {self.end}, before it starts at step {self.start}")
        return self


class Scenario(OpenRecord):
    """Everything that there is to schedule. Of overlapping capacity changes the last holds."""

    name: str = "scenario"
    step_seconds: Annotated[Real, Field(gt=0, le=86_400)] = 60
    max_delay: Annotated[Whole, Field(ge=0, le=limits.MAX_DELAY_STEPS)]
    capacity: Capacity
    capacity_changes: Annotated[tuple[CapacityChange, ...], Field(max_length=limits.CAPACITY_CHANGES)] = ()
    flights: Annotated[tuple[Flight, ...], Field(max_length=limits.FLIGHTS)]
    geometry: Geometry | None = None

    @model_validator(mode="after")
    def _unique_ids(self) -> Self:
        first: dict[str, int] = {}
        for k, flight in enumerate(self.flights):
            if first.setdefault(flight.id, k) != k:
                raise ValueError(
                    f"flights[{k}]: id {flight.id!r} repeats that of flights[{first[flight.id]}]"
                )
        return self

    @property
    def step_minutes(self) -> float:
        """Multiply steps by this to get minutes."""
        return self.step_seconds / 60

    @cached_property
    def by_id(self) -> dict[str, Flight]:
        """The flights by id."""
        return {flight.id: flight for flight in self.flights}

    @cached_property
    def operators(self) -> tuple[str, ...]:
        """The operators' names, sorted."""
        return tuple(sorted({flight.operator for flight in self.flights}))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the whole content, for caches."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()
