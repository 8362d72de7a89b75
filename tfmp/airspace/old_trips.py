"""Recognise the planned trips in a file of version 1.0, which did not record its flights' kinds."""

import math
from itertools import pairwise

from tfmp.airspace.planner import PAD_SECONDS
from tfmp.model import Flight, Scenario


def with_known_trips(scenario: Scenario) -> Scenario:
    """Return the scenario with the flights that version 1.0 planned marked as trips.

    It gave alternatives only to those. A trip that had no room for one is known by its depot's other trips,
    and by being straight. Every other flight stays of unknown kind, and so is never reshaped.
    """
    speeds = {f.id: speed for f in scenario.flights if f.kind is None and (speed := _planned_speed(f))}
    depots = {(f.operator, f.origin) for f in scenario.flights if f.id in speeds and f.alternatives}

    def marked(flight: Flight) -> Flight:
        if flight.id not in speeds or (flight.operator, flight.origin) not in depots:
            return flight
        is_straight = len({point[1:3] for point in flight.trajectory}) == 2
        known = {"kind": "trip", "speed": speeds[flight.id]}
        return flight.model_copy(update=known) if flight.alternatives or is_straight else flight

    return scenario.replace(flights=list(map(marked, scenario.flights))) if depots else scenario


def _planned_speed(flight: Flight) -> float | None:
    """Return the cruise speed of a flight that climbs, cruises and lands as the planner's do."""
    points = flight.trajectory
    if len(points) < 6 or points[1] != (PAD_SECONDS, *points[0][1:3], 0):
        return None
    # The way out ends two points after the cruise. A round trip then takes as many again.
    landed = next((k for k in range(3, len(points)) if points[k][3] == 0), len(points) - 2) + 1
    cruise = points[2 : landed - 1]
    metres = sum(math.dist(here[1:3], there[1:3]) for here, there in pairwise(cruise))
    seconds = cruise[-1][0] - cruise[0][0]
    if len(points) not in (landed + 1, 2 * landed + 1) or not metres or seconds <= 0:
        return None
    # Times are kept to a tenth of a second, so the speed is known only that well.
    rounded = round(metres / seconds, 1)
    return rounded if rounded and abs(metres / rounded - seconds) < 0.2 else metres / seconds
