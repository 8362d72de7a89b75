"""Add zones to a finished scenario, and fly its flights round them."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from tfmp.airspace.planner import PAD_SECONDS, LeftOut, Planner, Trip, UnflyableError
from tfmp.airspace.zones import closures
from tfmp.model import Flight, InputError, Scenario, Zone


def with_zones(scenario: Scenario, zones: Sequence[Zone]) -> tuple[Scenario, list[LeftOut]]:
    """The scenario with these zones closed too, and the flights that can no longer be flown."""
    if (geometry := scenario.geometry) is None:
        raise InputError(f"{scenario.name}: has no grid, so zones cannot be laid over it")
    grid = geometry.grid
    added = closures(zones, grid)
    changes, touched = (*scenario.capacity_changes, *added), {change.resource for change in added}

    @cache
    def planner(battery_steps: int | None) -> Planner:
        minutes = None if battery_steps is None else battery_steps * scenario.step_minutes
        return Planner(grid, scenario.step_seconds, minutes, changes)

    flights, left_out = [], []
    for flight in scenario.flights:
        try:
            if not any(sector in touched for option in flight.options for sector, _ in option.route):
                flights.append(flight)
            elif trip := _trip(flight):
                battery = None if flight.max_airborne is None else flight.duration + flight.max_airborne
                flights.append(planner(battery).fly(trip))
            else:
                planner(None).check_open(flight.route)
                flights.append(flight)
        except UnflyableError as error:
            left_out.append(LeftOut(flight.id, str(error)))
    used = {name for flight in flights for name in (flight.origin, flight.destination)}
    ends = {name for flight in scenario.flights for name in (flight.origin, flight.destination)}
    vertiports = {
        name: point for name, point in geometry.vertiports.items() if name in used or name not in ends
    }
    geometry = geometry.replace(zones=(*geometry.zones, *zones), vertiports=vertiports)
    return scenario.replace(capacity_changes=changes, flights=flights, geometry=geometry), left_out


def _trip(flight: Flight) -> Trip | None:
    """The wish behind a flight that the planner made; None for a track, which must stay as flown."""
    points = flight.trajectory
    if len(points) < 6 or points[1] != (PAD_SECONDS, *points[0][1:3], 0):
        return None
    # The way out ends two points after the cruise; a round trip then spins up again on the same spot.
    landed = next((k for k in range(3, len(points)) if points[k][3] == 0), len(points) - 2) + 1
    if len(points) not in (landed + 1, 2 * landed + 1):
        return None
    cruise, back = points[2 : landed - 1], points[landed + 1 :]
    metres = sum(math.dist(here[1:3], there[1:3]) for here, there in pairwise(cruise))
    seconds = cruise[-1][0] - cruise[0][0]
    # Times are kept to a tenth of a second, so the speed is known only that well.
    speed = metres / seconds if metres and seconds > 0 else 1.0
    rounded = round(speed, 1)
    return Trip(
        id=flight.id,
        operator=flight.operator,
        origin=flight.origin,
        destination=flight.destination,
        start=points[0][1:3],
        end=points[landed][1:3],
        departure=flight.departure,
        height=cruise[0][3],
        speed=rounded if rounded and abs(metres / rounded - seconds) < 0.2 else speed,
        filed=flight.filed,
        priority=flight.priority,
        stay=round(back[0][0] - points[landed][0] - PAD_SECONDS, 1) if back else None,
    )
