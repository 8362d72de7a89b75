"""Flights and the capacity that they compete for. Times are whole steps."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tfmp.model import limits
from tfmp.model.base import FieldError, OpenRecord, Real, Recorded, Whole, newer, summary_html
from tfmp.model.caching import cached_property
from tfmp.model.geometry import Geometry, Waypoint
from tfmp.model.left_out import Dropped, LeftOut, counted
from tfmp.model.source import Source, content_id

Kind = Literal["sector", "departure", "arrival"]
Resource = tuple[Kind, str]
Name = Annotated[str, Field(min_length=1, max_length=500)]
Step = Annotated[Whole, Field(ge=0, le=limits.LAST_STEP)]
Count = Annotated[Whole, Field(ge=0, le=10**9)]
Radius = Annotated[Real, Field(gt=0, le=100_000)]
Leg = tuple[Name, Annotated[Whole, Field(ge=1, le=limits.STAY_STEPS)]]

# The radius that a depot gets when it is made a hub.
HUB_METRES = 300.0


def resource_name(resource: Resource) -> str:
    """Return a resource in words: 'sector x1y2z0', 'the departure pad at North'."""
    kind, name = resource
    return f"sector {name}" if kind == "sector" else f"the {kind} pad at {name}"


def _moving(route: tuple[Leg, ...]) -> tuple[Leg, ...]:
    for (sector, _), (following, _) in pairwise(route):
        if sector == following:
            raise ValueError(f"sector {sector!r} comes twice in a row; make it one visit with a longer stay")
    return route


@lru_cache(maxsize=2**14)
def _first_copy(leg: Leg) -> Leg:
    return leg


def _with_shared_legs(route: tuple[Leg, ...]) -> tuple[Leg, ...]:
    """Return a route that shares its legs with others. A long day then fits in the processor's cache."""
    return tuple(map(_first_copy, route))


Route = Annotated[
    tuple[Leg, ...],
    Field(min_length=1, max_length=limits.ROUTE_SECTORS),
    AfterValidator(_moving),
    AfterValidator(_with_shared_legs),
]


class RouteOption(OpenRecord):
    """A way to fly from a flight's origin to its destination.

    Attributes:
        route: (sector, least stay in steps) pairs, in the order flown.
        max_airborne: The steps of holding in the air that the battery allows; None for no limit.
        trajectory: (seconds since take-off, east, north, height) points in metres. Separated paths need it.

    Raises:
        InputError: If a value is missing or out of range.
    """

    route: Route
    max_airborne: Count | None = None
    trajectory: tuple[Waypoint, ...] = ()

    @property
    def duration(self) -> int:
        """Return the unimpeded steps from departure to arrival."""
        return sum(map(itemgetter(1), self.route))

    def margins(self, buffer: int) -> list[int]:
        """Return the steps that each visit stays reserved after it ends. A flight never blocks itself."""
        margins = [buffer] * len(self.route)
        left: dict[str, tuple[int, int]] = {}
        time = 0
        for k, (sector, stay) in enumerate(self.route if buffer else ()):
            if sector in left:
                visit, exit = left[sector]
                margins[visit] = min(buffer, time - exit)
            time += stay
            left[sector] = k, time
        return margins

    @property
    def format_version(self) -> int:
        """Return the lowest file version that holds it. Version 1 knows no second visit to a sector."""
        revisits = len(dict(self.route)) < len(self.route)
        return max(2 if revisits else 1, super().format_version)


class Flight(RouteOption):
    """A request to fly. It is itself the filed `RouteOption`, number 0, and has that record's fields too.

    Attributes:
        id: A name that no other flight of the scenario has.
        operator: Who flies it.
        origin: The vertiport that it leaves from.
        destination: The vertiport that it lands at.
        departure: The step at which it asks to take off.
        filed: The step at which the request becomes known; None if it always was.
        priority: How many times dearer its delay is than usual.
        alternatives: Other routes that it may take, none shorter than the filed one.

    Raises:
        InputError: If a value is missing or out of range, or it is filed after its departure.
    """

    id: Name
    operator: Name
    origin: Name
    destination: Name
    departure: Step
    filed: Annotated[Whole, Field(ge=-limits.LAST_STEP, le=limits.LAST_STEP)] | None = None
    priority: Real = newer(1.0, gt=0, le=limits.PRIORITY)
    alternatives: Annotated[tuple[RouteOption, ...], Field(max_length=limits.ALTERNATIVES)] = ()
    # A trip is planned between its ends, and again when the sky changes. A path is followed as it was given.
    # A flight of unknown kind is never reshaped.
    kind: Recorded[Literal["trip", "path"]] = None
    # The cruise speed in metres a second, and the flying time on one charge, where they are known.
    speed: Recorded[Annotated[float, Field(gt=0)]] = None
    battery_minutes: Recorded[Annotated[float, Field(gt=0)]] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.filed is not None and self.filed > self.departure:
            raise ValueError(f"filed at step {self.filed}, after its departure at step {self.departure}")
        filed_duration = self.duration
        for k, option in enumerate(self.alternatives):
            if option.duration < filed_duration:
                raise ValueError(f"alternatives[{k}] is shorter than the filed route")
        return self

    @property
    def format_version(self) -> int:
        """Return the lowest file version that holds it. Version 1 knows no filing before step 0."""
        files_before_start = (self.filed or 0) < 0
        return max(2 if files_before_start else 1, super().format_version)

    @property
    def options(self) -> tuple[RouteOption, ...]:
        """Return the filed route, then the alternatives."""
        return (self, *self.alternatives)

    @property
    def arrival(self) -> int:
        """Return the filed arrival, against which total delay is measured on any route."""
        return self.departure + self.duration

    def unimpeded(self, option: int = 0) -> list[int]:
        """Return the time of each sector entry, then of the arrival, if the flight never waits."""
        return list(accumulate((stay for _, stay in self.options[option].route), initial=self.departure))


class Capacity(OpenRecord):
    """The usual limits in each step, which a `CapacityChange` can override.

    Attributes:
        sector: The flights in one sector.
        departure: The take-offs at one vertiport.
        arrival: The landings at one vertiport.

    Raises:
        InputError: If a value is missing or out of range.
    """

    sector: Count
    departure: Count
    arrival: Count


class CapacityChange(OpenRecord):
    """Another capacity for one resource, for a time.

    Attributes:
        kind: "sector", "departure" or "arrival".
        resource: The name of the sector or vertiport.
        start: The first step of the change.
        end: The first step after it.
        capacity: The limit meanwhile. 0 closes the resource.

    Raises:
        InputError: If a value is missing or out of range, or it ends before it starts.
    """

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


class Separation(OpenRecord):
    """How far apart drones stay on separated paths. Two conflict if they are within all three at once.

    Attributes:
        horizontal_metres: The least distance between two drones over the ground.
        vertical_metres: Drones this far apart in height may pass over each other.
        margin_seconds: The distances must hold even if one drone is this much earlier than the other.

    Raises:
        InputError: If a value is out of range.
    """

    horizontal_metres: Real = Field(
        default=150, gt=0, le=100_000, description="The least distance between two drones over the ground."
    )
    vertical_metres: Real = Field(
        default=30, gt=0, le=100_000, description="Drones this far apart in height may pass over each other."
    )
    margin_seconds: Real = Field(
        default=30,
        ge=0,
        le=86_400,
        description="The distances must hold even if one drone is this much earlier or later than the other.",
    )

    def __str__(self) -> str:
        return (
            f"{self.horizontal_metres:g} m apart or {self.vertical_metres:g} m in height, "
            f"with a margin of {self.margin_seconds:g} s"
        )


class Scenario(OpenRecord):
    """Everything that there is to schedule. It never changes; `replace` gives a checked copy.

    These are the fields that decide a schedule. docs/formats.md describes the others, such as the map.

    Attributes:
        flights: The requests to fly.
        capacity: The usual limits on sectors and pads.
        max_delay: The most steps by which any flight may land late.
        capacity_changes: Closures and other exceptions. Where they overlap, the last holds.
        step_seconds: The length of a step.
        buffer: The steps for which a sector stays reserved after a flight leaves it.
        separation: With this, the airspace is separated paths.
        hubs: By vertiport, the radius in metres within which an operator keeps its own drones apart.

    Raises:
        InputError: If a value is missing or out of range, or two flights have the same id.
    """

    name: str = "scenario"
    step_seconds: Annotated[Real, Field(gt=0, le=86_400)] = 60
    max_delay: Annotated[Whole, Field(ge=0, le=limits.MAX_DELAY_STEPS)]
    # The steps for which a sector stays reserved after a flight leaves it.
    buffer: Whole = newer(0, ge=0, le=limits.BUFFER_STEPS)
    # With this, the flights follow their trajectories, never hold in the air, and keep apart.
    separation: Separation | None = newer(None, version=3)
    # A radius in metres, by vertiport. Within it, an operator keeps its own drones from there apart itself.
    hubs: dict[Name, Radius] = newer({}, version=4)
    capacity: Capacity
    capacity_changes: Annotated[tuple[CapacityChange, ...], Field(max_length=limits.CAPACITY_CHANGES)] = ()
    flights: Annotated[tuple[Flight, ...], Field(max_length=limits.FLIGHTS)]
    geometry: Geometry | None = None
    # What was assumed in making it, in sentences. They change no schedule, so an older reader may skip them.
    notes: tuple[str, ...] = Field(default=(), exclude_if=lambda notes: not notes)
    # Every request that is not among the flights, whichever stage left it out.
    dropped: tuple[Dropped, ...] = Field(default=(), exclude_if=lambda dropped: not dropped)
    source: Recorded[Source] = None

    @model_validator(mode="after")
    def _unique_ids(self) -> Self:
        first: dict[str, int] = {}
        for k, flight in enumerate(self.flights):
            if first.setdefault(flight.id, k) != k:
                raise ValueError(
                    f"flights {first[flight.id] + 1:,} and {k + 1:,} are both named {flight.id!r}; "
                    "give each flight a name of its own"
                )
        return self

    @model_validator(mode="after")
    def _separation_has_trajectories(self) -> Self:
        for flight in self.flights if self.separation else ():
            for k, option in enumerate(flight.options):
                times = [point[0] for point in option.trajectory]
                if len(times) < 2 or times != sorted(times):
                    owner = f"alternative {k} of flight {flight.id!r}" if k else f"flight {flight.id!r}"
                    fault = "has no trajectory" if len(times) < 2 else "has one that goes back in time"
                    raise FieldError(
                        "separation", f"separated paths need every flight's trajectory, and {owner} {fault}"
                    )
        return self

    def __hash__(self) -> int:
        """Return a hash that leaves out the dictionaries, which have none."""
        return hash((self.name, self.capacity, self.flights))

    def _repr_html_(self) -> str:
        """Return a short summary, for Jupyter."""
        steps = [flight.departure for flight in self.flights] or [0]
        ends = [step * self.step_seconds for step in (min(steps), max(steps))]
        first, last = (self.geometry.moment(seconds) if self.geometry else None for seconds in ends)
        in_minutes = f"minute {ends[0] / 60:g} to {ends[1] / 60:g}"
        facts = {
            "Flights": f"{len(self.flights):,}",
            "Operators": f"{len(self.operators):,}",
            "Departures": f"{first:%H:%M} to {last:%H:%M}" if first and last else in_minutes,
            **(
                {"Separated paths": self.separation}
                if self.separation
                else {"Drones to a sector": self.capacity.sector}
            ),
            "Maximum delay": f"{self.max_delay * self.step_minutes:g} min",
            "Step": f"{self.step_seconds:g} s",
        }
        return summary_html(self.name, facts | ({"Assumed": " ".join(self.notes)} if self.notes else {}))

    def counting(self, left_out: Iterable[LeftOut]) -> Self:
        """Return the scenario with these requests counted in `dropped` too."""
        causes = Counter(request.cause for request in left_out)
        return self.replace(dropped=counted(self.dropped, causes)) if causes else self

    @property
    def requested(self) -> int:
        """Return the number of requests: those that are flown and those that are left out."""
        return len(self.flights) + sum(entry.count for entry in self.dropped)

    @cached_property
    def traffic_id(self) -> str:
        """Return a mark that the scenario keeps through its edits, and that other traffic does not share."""
        if self.source:
            return self.source.id
        grid = self.geometry and (self.geometry.grid.latitude, self.geometry.grid.longitude)
        requests = [(f.id, f.operator, f.origin, f.destination, f.departure, f.route) for f in self.flights]
        return content_id([grid, requests])

    @property
    def short_name(self) -> str:
        """Return the name without the generator's seed, which tells a reader nothing."""
        source = self.source
        return source.title if source and self.name == f"{source.title}, seed {source.seed}" else self.name

    @property
    def lasting_notes(self) -> tuple[str, ...]:
        """Return the notes, less those in which older files state settings that may since have changed."""
        stale = "in each step a sector holds", "no flight may arrive more than"
        return tuple(note for note in self.notes if not note.startswith(stale))

    @property
    def step_minutes(self) -> float:
        """Return the length of a step in minutes."""
        return self.step_seconds / 60

    @cached_property
    def by_id(self) -> dict[str, Flight]:
        """Return the flights by id."""
        return {flight.id: flight for flight in self.flights}

    @cached_property
    def operators(self) -> tuple[str, ...]:
        """Return the operators' names, sorted."""
        return tuple(sorted({flight.operator for flight in self.flights}))

    @cached_property
    def fingerprint(self) -> str:
        """Return a hash of the whole content, for caches."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()

    @cached_property
    def problem_id(self) -> str:
        """Return a hash of all that a schedule depends on. Result files store it, so it must not change."""
        flights = [
            (
                (f.id, f.operator, f.origin, f.destination, f.departure, f.filed, float(f.priority)),
                [(option.route, option.max_airborne) for option in f.options],
            )
            for f in self.flights
        ]
        changes = [(c.kind, c.resource, c.start, c.end, c.capacity) for c in self.capacity_changes]
        usual = self.capacity.sector, self.capacity.departure, self.capacity.arrival
        content: list[object] = [
            float(self.step_seconds),
            self.max_delay,
            self.buffer,
            usual,
            changes,
            flights,
        ]
        if self.separation:
            content.append([float(value) for _, value in self.separation])
            content.append([option.trajectory for f in self.flights for option in f.options])
            if self.hubs:
                content.append(sorted(self.hubs.items()))
        return hashlib.sha256(json.dumps(content, check_circular=False).encode()).hexdigest()[:20]
