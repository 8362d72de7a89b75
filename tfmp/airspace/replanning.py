"""Add zones or closures to a finished scenario, and fly its flights round them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

from tfmp.airspace.planner import PAD_SECONDS, Planner, Trip, UnflyableError
from tfmp.airspace.zones import closures
from tfmp.model import CapacityChange, Flight, InputError, LeftOut, RouteOption, Scenario, Zone, limits


def with_zones(scenario: Scenario, zones: Sequence[Zone]) -> tuple[Scenario, list[LeftOut]]:
    """Return the scenario with these zones closed too, and the flights that can no longer be flown."""
    if (geometry := scenario.geometry) is None:
        raise InputError(f"{scenario.name}: has no grid, so zones cannot be laid over it")
    zoned = scenario.replace(geometry=geometry.replace(zones=(*geometry.zones, *zones)))
    return flown_round(zoned, closures(zones, geometry.grid))


def flown_round(scenario: Scenario, added: Sequence[CapacityChange]) -> tuple[Scenario, list[LeftOut]]:
    """Add closures to a scenario with a map, plan again the flights that meet them, and list those lost."""
    geometry = scenario.geometry
    assert geometry
    changes, touched = (*scenario.capacity_changes, *added), {change.resource for change in added}

    planner = _planners(scenario, changes)
    flights, left_out = [], []
    for flight in scenario.flights:
        try:
            if not any(sector in touched for option in flight.options for sector, _ in option.route):
                flights.append(flight)
            elif trip := _trip(flight):
                flights.append(planner(flight).fly(trip))
            else:
                planner(flight).check_open(flight.route)
                flights.append(flight)
        except UnflyableError as error:
            left_out.append(error.left_out(flight))
    used = {name for flight in flights for name in (flight.origin, flight.destination)}
    ends = {name for flight in scenario.flights for name in (flight.origin, flight.destination)}
    vertiports = {
        name: point for name, point in geometry.vertiports.items() if name in used or name not in ends
    }
    geometry = geometry.replace(vertiports=vertiports)
    return scenario.replace(capacity_changes=changes, flights=flights, geometry=geometry), left_out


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

    return changed.replace(flights=[offered(flight) for flight in scenario.flights])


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
