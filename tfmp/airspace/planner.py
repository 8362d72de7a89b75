"""From an origin and a destination to a flight: climb, cruise and descent, with alternative routes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from tfmp.airspace.routes import REVISIT_SECONDS, cut
from tfmp.model import CapacityChange, Flight, Grid, InputError, RouteOption, limits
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


class UnflyableError(InputError):
    """A trip cannot be flown. The message is the reason."""


class LeftOut(NamedTuple):
    """A flight that is not in the scenario, and why."""

    id: str
    reason: str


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

    def along(self, path: Sequence[Point], height: float) -> list[Waypoint]:
        """Return the trajectory that takes this path out and, on a round trip, back."""
        out = profile(path, height, self.speed)
        if self.stay is None:
            return out
        turn, back = out[-1][0] + self.stay, profile(path[::-1], height, self.speed)
        return [*out, *((round(turn + t, 1), x, y, z) for t, x, y, z in back[1:])]


def cruise_height(grid: Grid, layer: int) -> float:
    """Return a height well inside a layer: 50 m in the lowest of 65 m, 115 m in the next."""
    return round((layer + 10 / 13) * grid.layer_metres, 1)


def profile(path: Sequence[Point], height: float, speed: float) -> list[Waypoint]:
    """Return the trajectory that climbs at the start of a path, cruises along it and descends at its end."""
    clock = vertical = PAD_SECONDS + height / VERTICAL_SPEED
    first, *rest = corners = [(round(x, 1), round(y, 1)) for x, y in path]
    points = [(0.0, *first, 0.0), (PAD_SECONDS, *first, 0.0), (round(clock, 1), *first, height)]
    for (here, there), corner in zip(pairwise(path), rest):
        clock += math.dist(here, there) / speed
        points.append((round(clock, 1), *corner, height))
    down = clock + vertical
    return [*points, (round(down - PAD_SECONDS, 1), *corners[-1], 0.0), (round(down, 1), *corners[-1], 0.0)]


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
        self._battery = None if battery_minutes is None else int(battery_minutes * 60 / step_seconds + 1e-9)
        closed = [change for change in changes if change.kind == "sector" and change.capacity == 0]
        self._shut = {c.resource for c in closed if c.start == 0 and c.end >= limits.LAST_STEP}
        self._windows: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for change in closed:
            self._windows[change.resource].append((change.start, change.end))
        self._obstacles: dict[int, Obstacles | None] = {}

    def fly(self, trip: Trip) -> Flight:
        """Return the flight, with up to three alternatives. Raise `UnflyableError` if there is none."""
        filed = self.shortest(trip)
        options = [filed]
        for candidates in (self._other_layers(trip), self._detours(trip, 1), self._detours(trip, -1)):
            options += self._first_useful(candidates, options, trip)
        return Flight(
            id=trip.id,
            operator=trip.operator,
            origin=trip.origin,
            destination=trip.destination,
            departure=trip.departure,
            filed=trip.filed,
            priority=trip.priority,
            route=filed.route,
            max_airborne=filed.max_airborne,
            trajectory=filed.trajectory,
            alternatives=tuple(options[1:]),
        )

    def shortest(self, trip: Trip, at_least: int = 0) -> RouteOption:
        """Return the shortest open route at the trip's height, or raise `UnflyableError`."""
        return self._option(trip, trip.along(self._path(trip, trip.height), trip.height), at_least)

    def follow(
        self, trajectory: Sequence[Waypoint], at_least: int = 0, revisit: float = REVISIT_SECONDS
    ) -> RouteOption:
        """Return a trajectory's route, slowed to last `at_least` steps, or raise `UnflyableError`."""
        *legs, (last, stay) = cut(trajectory, self._grid, self._step_seconds, revisit)
        before = sum(steps for _, steps in legs)
        duration = max(at_least, before + stay)
        route = (*legs, (last, duration - before))
        self.check_open(route)
        if self._battery is not None and duration > self._battery:
            needs, has = (steps * self._step_seconds / 60 for steps in (duration, self._battery))
            raise UnflyableError(f"too far for the battery: it needs {needs:.3g} min and has {has:.3g}")
        spare = None if self._battery is None else self._battery - duration
        if len(route) > limits.ROUTE_SECTORS:
            raise UnflyableError(f"it crosses more than the limit of {limits.ROUTE_SECTORS:,} sectors")
        if duration > limits.STAY_STEPS and max(steps for _, steps in route) > limits.STAY_STEPS:
            raise UnflyableError(
                f"it stays in a sector for more than the limit of {limits.STAY_STEPS:,} steps"
            )
        # All is checked above, and checking it again would take a fifth of the time.
        points = tuple([(float(t), float(x), float(y), float(z)) for t, x, y, z in trajectory])
        return RouteOption.model_construct(route=route, max_airborne=spare, trajectory=points)

    def check_open(self, route: Sequence[tuple[str, int]]) -> None:
        """Raise `UnflyableError` if a route meets a sector that never opens."""
        for k, (sector, _) in enumerate(route if self._shut else ()):
            if sector in self._shut:
                part = "destination is in" if k == len(route) - 1 else "route crosses"
                raise UnflyableError(
                    f"its {part if k else 'origin is in'} {sector}, which is closed throughout"
                )

    def _option(self, trip: Trip, trajectory: Sequence[Waypoint], at_least: int = 0) -> RouteOption:
        """A one-way trip holds each sector once, even on a hop that lands in the sector that it left."""
        return self.follow(trajectory, at_least, math.inf if trip.stay is None else REVISIT_SECONDS)

    def _obstacles_at(self, height: float) -> "Obstacles | None":
        """Return what is closed throughout in the layer of this height, if anything is."""
        layer = min(self._grid.layers - 1, int(height // self._grid.layer_metres))
        if layer not in self._obstacles:
            cells = {cell[:2] for cell in map(self._grid.cell, self._shut) if cell and cell[2] == layer}
            self._obstacles[layer] = None
            if cells:
                from tfmp.airspace.obstacles import Obstacles  # SciPy is slow to import, and rarely needed.

                self._obstacles[layer] = Obstacles(cells, self._grid)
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
                    raise UnflyableError(f"its {part} is in {sector}, which is closed throughout")
            raise UnflyableError("closed sectors leave no way through")
        return path

    def _other_layers(self, trip: Trip) -> Iterator[list[Waypoint]]:
        filed_layer = int(trip.height // self._grid.layer_metres)
        for layer in (filed_layer + 1, filed_layer - 1):
            if 0 <= layer < self._grid.layers:
                height = cruise_height(self._grid, layer)
                try:
                    yield trip.along(self._path(trip, height), height)
                except UnflyableError:
                    continue

    def _detours(self, trip: Trip, side: int) -> Iterator[list[Waypoint]]:
        """Yield paths that turn once, ever further to the left (1) or right (-1) of the straight one."""
        (x0, y0), (x1, y1) = trip.start, trip.end
        length, (width, height) = math.dist(trip.start, trip.end), self._grid.size
        if length < 2 * self._grid.cell_metres:
            return
        turns = []
        for cells in _SIDESTEPS:
            shift = side * cells * self._grid.cell_metres / length
            for along in (0.5, 0.75, 0.25) if self._windows else (0.5,):
                x, y = x0 + along * (x1 - x0) - shift * (y1 - y0), y0 + along * (y1 - y0) + shift * (x1 - x0)
                if 0 < x < width and 0 < y < height:
                    turns.append((x, y))
        if obstacles := self._obstacles_at(trip.height):
            turns = obstacles.in_sight_of_both(turns, trip.start, trip.end)
        for turn in turns:
            yield trip.along([trip.start, turn, trip.end], trip.height)

    def _first_useful(
        self, candidates: Iterator[list[Waypoint]], options: list[RouteOption], trip: Trip
    ) -> list[RouteOption]:
        """Return the first new route that meets no closure, or failing that the first new route."""
        fallback: list[RouteOption] = []
        for trajectory in candidates:
            try:
                option = self._option(trip, trajectory, at_least=options[0].duration)
            except UnflyableError:
                continue
            if any(option.route == other.route for other in options):
                continue
            if not self._windows:
                return [option]
            departure, arrival = trip.departure, trip.departure + option.duration
            windows = (window for sector, _ in option.route for window in self._windows.get(sector, ()))
            if not any(start < arrival and departure < end for start, end in windows):
                return [option]
            fallback = fallback or [option]
        return fallback
