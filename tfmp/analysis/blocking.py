"""Where separated paths block each other, by the sector in which two drones would have come too close."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from tfmp.airspace.memo import per_scenario
from tfmp.model import RouteOption, Scenario, Schedule
from tfmp.model.conflicts import meetings
from tfmp.model.schedule import as_requested


class Meeting(NamedTuple):
    """A flight would have come too close to `other` in a sector, this many seconds after taking off."""

    seconds: float
    other: str
    sector: str


def avoided_meetings(scenario: Scenario, schedule: Schedule) -> dict[tuple[str, int], list[Meeting]]:
    """Return, for each flight and each step that it waits, whom it would have met by taking off then."""
    waiting = {f.id: range(f.departure, schedule[f.id].times[0]) for f in scenario.flights}
    return _meetings(scenario, schedule, waiting)


@per_scenario
def requested_conflicts(scenario: Scenario) -> dict[str, int]:
    """Return the pairs of flights that conflict if all fly as requested, counted in one sector each."""
    on_time = {f.id: range(f.departure, f.departure + 1) for f in scenario.flights}
    sectors: dict[frozenset[str], str] = {}
    for (name, _), met in _meetings(scenario, as_requested(scenario), on_time).items():
        for meeting in met:
            sectors.setdefault(frozenset((name, meeting.other)), meeting.sector)
    return dict(Counter(sectors.values()))


def _meetings(
    scenario: Scenario, schedule: Schedule, steps: Mapping[str, range]
) -> dict[tuple[str, int], list[Meeting]]:
    """Return each flight's meetings, soonest first, if it alone took off at each of its `steps`."""
    flights = scenario.flights
    paths = [flight.options[schedule[flight.id].option] for flight in flights]
    take_offs = [schedule[flight.id].times[0] for flight in flights]
    found: dict[tuple[str, int], list[Meeting]] = defaultdict(list)
    for one, step, other, point in meetings(scenario, paths, take_offs, [steps[f.id] for f in flights]):
        sector = _sector_at(scenario, paths[one], *point)
        found[flights[one].id, step].append(Meeting(point[0], flights[other].id, sector))
    return {key: sorted(met) for key, met in found.items()}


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
