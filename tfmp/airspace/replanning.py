"""Add zones or closures to a finished scenario, and fly its flights round them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from tfmp.airspace.old_trips import with_known_trips
from tfmp.airspace.planner import PAD_SECONDS, Planner, Trip, UnflyableError, cruise_height
from tfmp.airspace.zones import closures
from tfmp.model import (
    CapacityChange,
    Flight,
    Geometry,
    InputError,
    LeftOut,
    RouteOption,
    Scenario,
    Zone,
    limits,
)
from tfmp.model.figures.events import garbage_collection_paused


def with_zones(
    scenario: Scenario,
    zones: Sequence[Zone],
    closed: Sequence[CapacityChange] = (),
    all_trips: bool = False,
    new_grid: bool = False,
) -> tuple[Scenario, list[LeftOut]]:
    """Return the scenario with these zones and sectors closed too, and the flights that this stops.

    The trips that meet them are planned again, or with `all_trips` every one. Any other flight keeps its way.
    With `new_grid` the routes are still those of another grid, so every flight is cut into sectors again.
    """
    if (geometry := scenario.geometry) is None:
        raise InputError(f"{scenario.name}: has no grid, so zones cannot be laid over it")
    added = (*closures(zones, geometry.grid), *closed)
    touched = {change.resource for change in added}
    zoned = with_known_trips(scenario).replace(
        geometry=geometry.replace(zones=(*geometry.zones, *zones)),
        capacity_changes=(*scenario.capacity_changes, *added),
    )

    def affected(flight: Flight) -> bool:
        if new_grid or (all_trips and flight.kind == "trip"):
            return True
        return any(sector in touched for option in flight.options for sector, _ in option.route)

    return _flown_again(zoned, affected, new_grid)


@garbage_collection_paused()
def _flown_again(
    scenario: Scenario, affected: Callable[[Flight], bool], new_grid: bool
) -> tuple[Scenario, list[LeftOut]]:
    """Fly the affected flights in the sky as it now is, and list and count those that cannot be flown."""
    geometry = scenario.geometry
    assert geometry
    planner, in_open_sky = _planners(scenario, scenario.capacity_changes), _planners(scenario, ())
    again = {flight.id: flight for flight in scenario.flights if affected(flight)}
    trips: dict[Planner, list[Trip]] = defaultdict(list)
    for flight in again.values():
        if trip := _trip(flight):
            trips[planner(flight)].append(trip)
    planned = {
        trip.id: (trip, flown)
        for pilot, some in trips.items()
        for trip, flown in zip(some, pilot.fly_all(some))
    }
    flights, left_out = [], []
    for flight in scenario.flights:
        try:
            if flight.id not in again:
                flights.append(flight)
            elif flight.id in planned:
                trip, flown = planned[flight.id]
                flights.append(
                    _lower(trip, planner(flight), geometry, flown)
                    if isinstance(flown, UnflyableError)
                    else flown
                )
            else:
                recut = _recut(flight, in_open_sky(flight)) if new_grid else flight
                flights.append(_followed(recut, planner(flight), geometry))
        except UnflyableError as error:
            left_out.append(error.left_out(flight))
    # A site that nobody flies to leaves the map. A depot stays on it, even if it is closed.
    unused = {flight.destination for flight in scenario.flights} - {flight.destination for flight in flights}
    unused -= {flight.origin for flight in scenario.flights} | scenario.hubs.keys()
    vertiports = {name: point for name, point in geometry.vertiports.items() if name not in unused}
    changed = scenario.replace(flights=flights, geometry=geometry.replace(vertiports=vertiports))
    return changed.counting(left_out), left_out


def _lower(trip: Trip, planner: Planner, geometry: Geometry, error: UnflyableError) -> Flight:
    """Return a trip's flight in a lower layer, under a zone, or raise the error that stopped it higher up."""
    overhead = any(zone.floor_metres for zone in geometry.zones)
    for layer in reversed(range(int(trip.height // geometry.grid.layer_metres) if overhead else 0)):
        with suppress(UnflyableError):
            return planner.fly(replace(trip, height=cruise_height(geometry.grid, layer)))
    raise error


def _recut(flight: Flight, planner: Planner) -> Flight:
    """Return a flight with its trajectories cut into the planner's sectors."""
    filed, others = planner.follow(flight.trajectory), []
    for option in flight.alternatives:
        with suppress(UnflyableError):
            others += [planner.follow(option.trajectory, filed.duration)] if option.trajectory else []
    return flight.replace(**dict(filed), alternatives=others)


def _followed(flight: Flight, planner: Planner, geometry: Geometry) -> Flight:
    """Return a flight as it is. A path under a zone, but in its closed layer, is put just below."""
    try:
        planner.check_open(flight.route)
    except UnflyableError:
        grid, top = geometry.grid, max((point[3] for point in flight.trajectory), default=0)
        layer = int(top // grid.layer_metres)
        under = any(top <= zone.floor_metres < (layer + 1) * grid.layer_metres for zone in geometry.zones)
        if flight.kind != "path" or not (layer and under):
            raise
        lower = cruise_height(grid, layer - 1)
        lowered = planner.follow([(t, x, y, min(z, lower)) for t, x, y, z in flight.trajectory])
        return flight.replace(**dict(lowered))
    return flight


def with_changes(scenario: Scenario, changes: Sequence[CapacityChange]) -> Scenario:
    """Return the scenario with these changes too. Flights that a new closure stops get a detour."""
    changed = scenario.replace(capacity_changes=(*scenario.capacity_changes, *changes))
    closed = [change for change in changes if change.kind == "sector" and not change.capacity]
    if not closed or scenario.geometry is None:
        return changed
    windows = defaultdict(list)
    for change in closed:
        windows[change.resource].append((change.start, change.end))
    for_good = [change.replace(start=0, end=limits.LAST_STEP) for change in closed]
    planner = _planners(scenario, (*scenario.capacity_changes, *for_good))

    def meets(option: RouteOption, departure: int) -> bool:
        times = (window for sector, _ in option.route for window in windows.get(sector, ()))
        return any(start < departure + option.duration and departure < end for start, end in times)

    def offered(flight: Flight) -> Flight:
        if all(meets(option, flight.departure) for option in flight.options) and (trip := _trip(flight)):
            with suppress(InputError):  # There is no way round, or no room for another alternative.
                detour = planner(flight).shortest(trip, at_least=flight.duration)
                return flight.replace(alternatives=(*flight.alternatives, detour))
        return flight

    return changed.replace(flights=[offered(flight) for flight in with_known_trips(scenario).flights])


def _planners(scenario: Scenario, changes: Sequence[CapacityChange]) -> Callable[[Flight], Planner]:
    """Return a function that gives each flight a planner with its battery."""

    @cache
    def planner(minutes: float | None) -> Planner:
        assert scenario.geometry
        return Planner(scenario.geometry.grid, scenario.step_seconds, minutes, changes)

    def battery(flight: Flight) -> float | None:
        if flight.max_airborne is None:
            return None
        return flight.battery_minutes or (flight.duration + flight.max_airborne) * scenario.step_minutes

    return lambda flight: planner(battery(flight))


def _trip(flight: Flight) -> Trip | None:
    """Return the request behind a flight that is a trip. Any other flight must stay as it is."""
    points = flight.trajectory
    if flight.kind != "trip" or flight.speed is None or len(points) < 6:
        return None
    # The way out ends on the pad, one point after the descent. A round trip then spins up on the same spot.
    landed = next((k for k in range(3, len(points) - 1) if points[k][3] == 0), len(points) - 2) + 1
    back = points[landed + 1 :]
    return Trip(
        id=flight.id,
        operator=flight.operator,
        origin=flight.origin,
        destination=flight.destination,
        start=points[0][1:3],
        end=points[landed][1:3],
        departure=flight.departure,
        height=points[2][3],
        speed=flight.speed,
        filed=flight.filed,
        priority=flight.priority,
        stay=round(back[0][0] - points[landed][0] - PAD_SECONDS, 1) if back else None,
    )
