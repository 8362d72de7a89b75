"""From an origin and a destination to a flight: climb, cruise and descent, with alternative routes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice
from operator import itemgetter
from typing import TYPE_CHECKING

from tfmp.airspace.bulk_routes import cut_all
from tfmp.airspace.routes import REVISIT_SECONDS, Route, cut
from tfmp.model import CapacityChange, Cause, Flight, Grid, InputError, LeftOut, RouteOption, limits
from tfmp.model.figures.events import garbage_collection_paused
from tfmp.model.geometry import Point, Waypoint

if TYPE_CHECKING:
    from tfmp.airspace.obstacles import Obstacles

CRUISE_SPEED = 20.0
BATTERY_MINUTES = 20.0
# Metres a second, up and down.
VERTICAL_SPEED = 2.5
# Spent on the pad's approach at each end: spinning up and checks, or lining up and setting down.
PAD_SECONDS = 25.0
# In cells: how far to the side a detour's turning point is tried.
_SIDESTEPS = (1.0, 1.5, 2.0, 3.0)
# More would gain no speed, and take more memory.
_TRIPS_AT_ONCE = 200

Trajectory = list[Waypoint]
# The trajectories of one kind, such as detours to the left: the first, and the others in order.
_Kind = tuple[Trajectory, Iterator[Trajectory]]


class UnflyableError(InputError):
    """A trip cannot be flown. The message is the reason, and the attributes are those of `LeftOut`."""

    def __init__(
        self,
        reason: str,
        cause: Cause = Cause.CLOSED,
        sector: str | None = None,
        battery_needed: float | None = None,
    ) -> None:
        super().__init__(reason)
        self.cause, self.sector, self.battery_needed = cause, sector, battery_needed

    def left_out(self, request: "Trip | Flight") -> LeftOut:
        """Return the record of the request that this error stops."""
        details = self.sector, self.battery_needed, request.origin, request.departure
        return LeftOut(request.id, self.cause, str(self), request.operator, *details)


@dataclass(frozen=True)
class Trip:
    """A request to fly between two points of the grid. Metres, metres a second, and steps."""

    id: str
    operator: str
    origin: str
    destination: str
    start: Point
    end: Point
    departure: int
    height: float
    speed: float = CRUISE_SPEED
    filed: int | None = None
    priority: float = 1
    # Seconds on the ground at `end` before it flies back to `start`; None for a one-way trip.
    stay: float | None = None
    # The heights that it may take in place of its own, best first. None allows the layers above and below.
    other_heights: tuple[float, ...] | None = None

    @property
    def revisit_seconds(self) -> float:
        """Return how long it must stay away from a sector for a return to count as a second visit.

        A one-way trip holds each sector once, even on a hop that lands in the sector that it left.
        """
        return math.inf if self.stay is None else REVISIT_SECONDS

    def along(self, path: Sequence[Point], height: float) -> Trajectory:
        """Return the trajectory that takes this path out and, on a round trip, back."""
        out = profile(path, height, self.speed)
        if self.stay is None:
            return out
        turn, back = out[-1][0] + self.stay, profile(path[::-1], height, self.speed)
        return [*out, *((_tenth(turn + t), x, y, z) for t, x, y, z in back[1:])]

    def by_way_of(self, turn: Point) -> Trajectory:
        """Return the trajectory at its own height that turns once, at this point."""
        return self.along((self.start, turn, self.end), self.height)


def cruise_height(grid: Grid, layer: int) -> float:
    """Return a height well inside a layer: 50 m in the lowest of 65 m, 115 m in the next."""
    return round((layer + 10 / 13) * grid.layer_metres, 1)


def profile(path: Sequence[Point], height: float, speed: float) -> Trajectory:
    """Return the trajectory that climbs at the start of a path, cruises along it and descends at its end."""
    here, height = path[0], float(height)
    clock = vertical = PAD_SECONDS + height / VERTICAL_SPEED
    points = list(_climb(here, height, vertical))
    _, x, y, _ = points[0]
    for there in path[1:]:
        clock += math.dist(here, there) / speed
        here, (x, y) = there, _rounded(there)
        points.append((_tenth(clock), x, y, height))
    down = clock + vertical
    points += (_tenth(down - PAD_SECONDS), x, y, 0.0), (_tenth(down), x, y, 0.0)
    return points


def _tenth(seconds: float) -> float:
    """Return `round(seconds, 1)`, which takes twice as long, and is needed only near a tie."""
    tenths = round(10 * seconds)
    return tenths / 10 if abs(10 * seconds - tenths) < 0.49 else round(seconds, 1)


@lru_cache(maxsize=1024)
def _climb(pad: Point, height: float, seconds: float) -> tuple[Waypoint, ...]:
    """Return the waypoints from a pad up to a height. All the flights from a depot share them."""
    x, y = _rounded(pad)
    return (0.0, x, y, 0.0), (PAD_SECONDS, x, y, 0.0), (round(seconds, 1), x, y, height)


@lru_cache(maxsize=1024)
def _rounded(point: Point) -> Point:
    """Return a point to a tenth of a metre. Rounding is slow, and a trip's routes share their ends."""
    return round(float(point[0]), 1), round(float(point[1]), 1)


class Planner:
    """Flies trips the shortest way round permanent closures, and offers detours round passing ones."""

    def __init__(
        self,
        grid: Grid,
        step_seconds: float = 60,
        battery_minutes: float | None = BATTERY_MINUTES,
        changes: Sequence[CapacityChange] = (),
    ) -> None:
        self._grid, self._step_seconds = grid, step_seconds
        self._battery_minutes = None if battery_minutes is None else float(battery_minutes)
        self._battery = None if battery_minutes is None else int(battery_minutes * 60 / step_seconds + 1e-9)
        closed = [change for change in changes if change.kind == "sector" and change.capacity == 0]
        self._shut = {c.resource for c in closed if c.start == 0 and c.end >= limits.LAST_STEP}
        self._windows: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for change in closed:
            self._windows[change.resource].append((change.start, change.end))
        self._obstacles: dict[int, Obstacles | None] = {}
        # Layers in which the same cells are closed share one graph.
        self._graphs: dict[frozenset[tuple[int, int]], Obstacles] = {}

    def fly(self, trip: Trip) -> Flight:
        """Return the flight, with up to three alternatives. Raise `UnflyableError` if there is none."""
        kinds = self._kinds(trip)
        return self._flight(trip, kinds, [self._route(trip, first) for first, _ in kinds])

    @garbage_collection_paused()
    def fly_all(self, trips: Sequence[Trip]) -> list[Flight | UnflyableError]:
        """Return what `fly` returns or raises for each trip. For many trips this is far faster."""
        return [
            flown
            for first in range(0, len(trips), _TRIPS_AT_ONCE)
            for flown in self._fly_together(trips[first : first + _TRIPS_AT_ONCE])
        ]

    def _fly_together(self, trips: Sequence[Trip]) -> list[Flight | UnflyableError]:
        """The first candidate of each kind is nearly always taken, so those are cut into routes together."""
        flown: dict[int, Flight | UnflyableError] = {}
        kinds: dict[int, list[_Kind]] = {}
        for k, trip in enumerate(trips):
            try:
                kinds[k] = self._kinds(trip)
            except UnflyableError as error:
                flown[k] = error
        firsts = [first for own in kinds.values() for first, _ in own]
        revisits = [trips[k].revisit_seconds for k, own in kinds.items() for _ in own]
        routes = iter(cut_all(firsts, self._grid, self._step_seconds, revisits))
        for k, own in kinds.items():
            try:
                flown[k] = self._flight(trips[k], own, list(islice(routes, len(own))))
            except UnflyableError as error:
                flown[k] = error
        return [flown[k] for k in range(len(trips))]

    def _kinds(self, trip: Trip) -> list[_Kind]:
        """Return the trajectories to try: the filed one, then each kind of alternative that it has."""
        filed = trip.along(self._path(trip, trip.height), trip.height)
        kinds = iter([filed]), self._other_layers(trip), self._detours(trip, 1), self._detours(trip, -1)
        return [(first, kind) for kind in kinds if (first := next(kind, None))]

    def _route(self, trip: Trip, trajectory: Trajectory) -> Route:
        return cut(trajectory, self._grid, self._step_seconds, trip.revisit_seconds)

    def _flight(self, trip: Trip, kinds: Sequence[_Kind], routes: Sequence[Route]) -> Flight:
        """Return the filed flight, with the first useful alternative of each kind.

        `routes` has the route of each kind's first trajectory.
        """
        filed = self._checked(kinds[0][0], routes[0])
        options, duration = [filed], filed.duration
        for kind, route in zip(kinds[1:], routes[1:]):
            options += self._first_useful(trip, kind, route, options, duration)
        flight = Flight(
            id=trip.id,
            operator=trip.operator,
            origin=trip.origin,
            destination=trip.destination,
            departure=trip.departure,
            filed=trip.filed,
            priority=trip.priority,
            route=filed.route[:1],
        )
        # Only what the user gave went through the record's checks. The rest was checked in flying the trip.
        facts = {"kind": "trip", "speed": float(trip.speed), "battery_minutes": self._battery_minutes}
        return flight.model_copy(update={**vars(filed), **facts, "alternatives": tuple(options[1:])})

    def shortest(self, trip: Trip, at_least: int = 0) -> RouteOption:
        """Return the shortest open route at the trip's height, or raise `UnflyableError`."""
        trajectory = trip.along(self._path(trip, trip.height), trip.height)
        return self.follow(trajectory, at_least, trip.revisit_seconds)

    def follow(
        self, trajectory: Sequence[Waypoint], at_least: int = 0, revisit: float = REVISIT_SECONDS
    ) -> RouteOption:
        """Return a trajectory's route, slowed to last `at_least` steps, or raise `UnflyableError`."""
        points = [(float(t), float(x), float(y), float(z)) for t, x, y, z in trajectory]
        return self._checked(points, cut(trajectory, self._grid, self._step_seconds, revisit), at_least)

    def _checked(self, trajectory: Trajectory, route: Route, at_least: int = 0) -> RouteOption:
        duration = sum(map(itemgetter(1), route))
        if duration < at_least:
            last, stay = route[-1]
            route, duration = (*route[:-1], (last, stay + at_least - duration)), at_least
        self.check_open(route)
        if self._battery is not None and duration > self._battery:
            needs, has = (steps * self._step_seconds / 60 for steps in (duration, self._battery))
            reason = f"too far for the battery: it needs {needs:.3g} min and has {has:.3g}"
            raise UnflyableError(reason, Cause.BATTERY, battery_needed=needs)
        spare = None if self._battery is None else self._battery - duration
        if len(route) > limits.ROUTE_SECTORS:
            raise UnflyableError(
                f"it crosses more than the limit of {limits.ROUTE_SECTORS:,} sectors", Cause.TOO_LONG
            )
        if duration > limits.STAY_STEPS and max(steps for _, steps in route) > limits.STAY_STEPS:
            raise UnflyableError(
                f"it stays in a sector for more than the limit of {limits.STAY_STEPS:,} steps", Cause.TOO_LONG
            )
        # All is checked above, and checking it again would take a fifth of the time.
        return RouteOption.model_construct(route=route, max_airborne=spare, trajectory=tuple(trajectory))

    def check_open(self, route: Sequence[tuple[str, int]]) -> None:
        """Raise `UnflyableError` if a route meets a sector that never opens."""
        for k, (sector, _) in enumerate(route if self._shut else ()):
            if sector in self._shut:
                part = "destination is in" if k == len(route) - 1 else "route crosses"
                raise UnflyableError(
                    f"its {part if k else 'origin is in'} {sector}, which is closed throughout", sector=sector
                )

    def _obstacles_at(self, height: float) -> "Obstacles | None":
        """Return what is closed throughout in the layer of this height, if anything is."""
        if not self._shut:
            return None
        layer = min(self._grid.layers - 1, int(height // self._grid.layer_metres))
        if layer not in self._obstacles:
            cells = frozenset(c[:2] for c in map(self._grid.cell, self._shut) if c and c[2] == layer)
            if cells and cells not in self._graphs:
                from tfmp.airspace.obstacles import Obstacles  # SciPy is slow to import, and rarely needed.

                self._graphs[cells] = Obstacles(cells, self._grid)
            self._obstacles[layer] = self._graphs.get(cells)
        return self._obstacles[layer]

    def _path(self, trip: Trip, height: float) -> list[Point]:
        if (obstacles := self._obstacles_at(height)) is None:
            return [trip.start, trip.end]
        path = obstacles.shortest_path(trip.start, trip.end)
        if path is None:
            layer = min(self._grid.layers - 1, int(height // self._grid.layer_metres))
            for part, point in (("origin", trip.start), ("destination", trip.end)):
                x, y = (int(metres // self._grid.cell_metres) for metres in point)
                if (sector := self._grid.sector(x, y, layer)) in self._shut:
                    raise UnflyableError(
                        f"its {part} is in {sector}, which is closed throughout", sector=sector
                    )
            raise UnflyableError("closed sectors leave no way through")
        return path

    def _other_layers(self, trip: Trip) -> Iterator[Trajectory]:
        heights = trip.other_heights
        if heights is None:
            grid, filed = self._grid, int(trip.height // self._grid.layer_metres)
            heights = tuple(cruise_height(grid, k) for k in (filed + 1, filed - 1) if 0 <= k < grid.layers)
        for height in heights:
            try:
                yield trip.along(self._path(trip, height), height)
            except UnflyableError:
                continue

    def _detours(self, trip: Trip, side: int) -> Iterator[Trajectory]:
        """Return paths that turn once, ever further to the left (1) or right (-1) of the straight one."""
        turns: Iterable[Point] = self._turns(trip, side)
        if obstacles := self._obstacles_at(trip.height):
            turns = obstacles.in_sight_of_both(list(turns), trip.start, trip.end)
        return map(trip.by_way_of, turns)

    def _turns(self, trip: Trip, side: int) -> Iterator[Point]:
        (x0, y0), (x1, y1) = trip.start, trip.end
        length, (width, height) = math.dist(trip.start, trip.end), self._grid.size
        if length < 2 * self._grid.cell_metres:
            return
        for cells in _SIDESTEPS:
            shift = side * cells * self._grid.cell_metres / length
            for along in (0.5, 0.75, 0.25) if self._windows else (0.5,):
                x, y = x0 + along * (x1 - x0) - shift * (y1 - y0), y0 + along * (y1 - y0) + shift * (x1 - x0)
                if 0 < x < width and 0 < y < height:
                    yield x, y

    def _first_useful(
        self, trip: Trip, kind: _Kind, first_route: Route, options: list[RouteOption], at_least: int
    ) -> list[RouteOption]:
        """Return the first new route that meets no closure, or failing that the first new route."""
        fallback: list[RouteOption] = []
        first, others = kind
        for trajectory in chain([first], others):
            route = first_route if trajectory is first else self._route(trip, trajectory)
            try:
                option = self._checked(trajectory, route, at_least)
            except UnflyableError:
                continue
            if option.route in [other.route for other in options]:
                continue
            if not self._windows:
                return [option]
            departure, arrival = trip.departure, trip.departure + option.duration
            windows = (window for sector, _ in option.route for window in self._windows.get(sector, ()))
            if not any(start < arrival and departure < end for start, end in windows):
                return [option]
            fallback = fallback or [option]
        return fallback
