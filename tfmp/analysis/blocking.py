"""Where separated paths block each other, by the sector in which two drones would have come too close."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfmp.airspace.memo import per_scenario
from tfmp.model import RouteOption, Scenario, Schedule
from tfmp.model.checks.conflicts import meetings
from tfmp.model.checks.legs import SECONDS, Floats, Indices


class Obstruction(NamedTuple):
    """A flight would have come too close to `other` in a sector, during a step."""

    other: str
    sector: str
    step: int


def obstructions(
    scenario: Scenario, schedule: Schedule, queue: Sequence[str] | None = None
) -> dict[tuple[str, int], Obstruction]:
    """Return, for a flight and a step that it waits, the first drone that it would have met by leaving then.

    If the flights were served as a `queue`, only those ahead of a flight can be in its way.
    """
    flights = [scenario.by_id[name] for name in queue] if queue else scenario.flights
    paths = [(flight, schedule[flight.id].option) for flight in flights]
    take_offs = [schedule[flight.id].times[0] for flight in flights]
    waits = [range(flight.departure, take_off) for flight, take_off in zip(flights, take_offs)]
    met = meetings(scenario, paths, take_offs, waits)
    one, step, other, point = met.take(met.other < met.one) if queue else met
    return {
        (flights[one[k]].id, int(step[k])): Obstruction(
            flights[other[k]].id,
            _sector_at(scenario, flights[one[k]].options[paths[one[k]][1]], *point[k].tolist()),
            int(step[k] + point[k, SECONDS] // scenario.step_seconds),
        )
        for k in _soonest(one, step, point)
    }


@per_scenario
def requested_conflicts(scenario: Scenario) -> dict[str, int]:
    """Return the pairs of flights that conflict if all fly as requested, counted in one sector each."""
    flights, departures = scenario.flights, [flight.departure for flight in scenario.flights]
    met = meetings(
        scenario,
        [(flight, 0) for flight in flights],
        departures,
        [range(step, step + 1) for step in departures],
    )
    one, _, other, point = met.take(met.one < met.other)
    return Counter(
        _sector_at(scenario, flights[one[k]], *point[k].tolist()) for k in _soonest(one, other, point)
    )


def _soonest(first_key: Indices, second_key: Indices, point: Floats) -> list[int]:
    """Return the index of the soonest meeting for each pair of keys."""
    order = np.lexsort((point[:, SECONDS], second_key, first_key))
    new = (np.diff(first_key[order], prepend=-1) != 0) | (np.diff(second_key[order], prepend=-1) != 0)
    return order[new].tolist()


def _sector_at(
    scenario: Scenario, path: RouteOption, seconds: float, east: float, north: float, height: float
) -> str:
    """Return the cell of the map that holds a waypoint or, with no map, the route's sector at its time."""
    if scenario.geometry:
        grid = scenario.geometry.grid
        places = east / grid.cell_metres, north / grid.cell_metres, height / grid.layer_metres
        sizes = grid.columns, grid.rows, grid.layers
        return grid.sector(*(min(size - 1, max(0, int(place + 1e-9))) for place, size in zip(places, sizes)))
    steps = seconds / scenario.step_seconds
    for sector, stay in path.route:
        if (steps := steps - stay) < 0:
            return sector
    return path.route[-1][0]
