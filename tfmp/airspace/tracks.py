"""Where each drone is at each moment. The playback, the exports and the count of encounters share this."""

import math
from itertools import accumulate, groupby

import numpy as np
from numpy.typing import NDArray

from tfmp.airspace.memo import per_scenario
from tfmp.airspace.routes import REVISIT_SECONDS, visits
from tfmp.model import Flight, Grid, RouteOption, Scenario, Schedule
from tfmp.model.geometry import Point, Waypoint
from tfmp.model.schedule import requested

# Rows of seconds from step 0, metres east, metres north and metres above the ground. It is straight between.
Track = NDArray[np.float64]


def waypoints(option: RouteOption, grid: Grid | None) -> tuple[Waypoint, ...]:
    """Return the trajectory, or one through the cells at a cell a second; none if they are not cells."""
    if len(option.trajectory) > 1:
        return option.trajectory
    cells = [cell for sector, _ in option.route if (cell := Grid.cell(sector))]
    if grid is None or len(cells) < len(option.route):
        return ()
    side, height = grid.cell_metres, grid.layer_metres
    centres = [((x + 0.5) * side, (y + 0.5) * side, (z + 0.5) * height) for x, y, z in cells]
    middle = [(k + 0.5, *centre) for k, centre in enumerate(centres)]
    return ((0.0, *centres[0]), *middle, (float(len(cells)), *centres[-1]))


def ground_track(option: RouteOption, grid: Grid) -> list[Point]:
    """Return the route's line on the map."""
    return [point for point, _ in groupby((x, y) for _, x, y, _ in waypoints(option, grid))]


def site(track: list[Point]) -> Point:
    """Return where a ground track goes to: its end or, if it comes back, its furthest point."""
    return max(track, key=lambda point: math.dist(point, track[0])) if track[-1] == track[0] else track[-1]


def has_tracks(scenario: Scenario) -> bool:
    """Return whether the position of any flight is known."""
    return any(waypoints(flight, _grid(scenario)) for flight in scenario.flights)


def flown_tracks(scenario: Scenario, schedule: Schedule | None = None) -> dict[str, Track]:
    """Return each flight's track under a schedule. One with no known position is left out.

    With no schedule there is no management: each drone leaves when it asked to, and flies its trajectory at
    its true speed. On separated paths too, a track is the trajectory. Under sectors the drone follows the
    trajectory's line at the speed that makes it enter each sector, and land, at the scheduled step. If it
    must hold in a sector, it hovers half-way through.
    """
    unheld, tracks = _unheld_tracks(scenario), {}
    for flight in scenario.flights:
        number, times = requested(flight) if schedule is None else schedule[flight.id]
        option, steps = flight.options[number], [time - times[0] for time in times]
        if schedule is None and len(flight.trajectory) > 1:
            track = _in_order(flight.trajectory)
        elif steps[-1] > option.duration:
            track = _from_take_off(scenario, option, steps)
        elif (flight.id, number) in unheld:
            track = unheld[flight.id, number]
        else:
            track = unheld[flight.id, number] = _from_take_off(scenario, option, steps)
        if len(track):
            tracks[flight.id] = shifted(track, times[0] * scenario.step_seconds)
    return tracks


def true_speed_events(scenario: Scenario, flight: Flight) -> list[float]:
    """Return the seconds from take-off at which a flight with no management enters each sector, and lands."""
    if len(flight.trajectory) < 2:
        return [(step - flight.departure) * scenario.step_seconds for step in flight.unimpeded()]
    return _event_seconds(flight, _in_order(flight.trajectory), _grid(scenario))


def shifted(track: Track, seconds: float) -> Track:
    """Return the same track, flown so many seconds later."""
    return track + np.array([seconds, 0, 0, 0])


def _grid(scenario: Scenario) -> Grid | None:
    return scenario.geometry.grid if scenario.geometry else None


@per_scenario
def _unheld_tracks(scenario: Scenario) -> dict[tuple[str, int], Track]:
    """Return the store of tracks with no holding, by flight and option, which most schedules share."""
    return {}


def _in_order(points: tuple[Waypoint, ...]) -> Track:
    """Return the points as an array. A time that falls, which only sectors accept, is held back."""
    track = np.array(points, float).reshape(-1, 4)
    track[:, 0] = np.maximum.accumulate(track[:, 0])
    return track


def _from_take_off(scenario: Scenario, option: RouteOption, steps: list[int]) -> Track:
    """Return the track of a drone that takes off at second 0 and reaches its events at these steps."""
    grid = _grid(scenario)
    line = _in_order(waypoints(option, grid))
    if scenario.separation or not len(line):
        return line
    events, step = _event_seconds(option, line, grid), scenario.step_seconds
    # Pairs of a moment on the line's clock and the moment at which the drone is there.
    pace = [(events[0], 0.0)]
    for k, (_, stay) in enumerate(option.route):
        if steps[k + 1] - steps[k] > stay:
            middle = (events[k] + events[k + 1]) / 2
            pace += [(middle, (steps[k] + stay / 2) * step), (middle, (steps[k + 1] - stay / 2) * step)]
        pace.append((events[k + 1], steps[k + 1] * step))
    on_line, flown = np.array(pace).T
    changes = np.column_stack([flown, *(np.interp(on_line, line[:, 0], line[:, k]) for k in (1, 2, 3))])
    changes[0, 1:], changes[-1, 1:] = line[0, 1:], line[-1, 1:]
    corners = line[~(line[:, :1] == on_line).any(axis=1)]
    corners[:, 0] = np.interp(corners[:, 0], on_line, flown)
    track = np.concatenate([changes, corners])
    return track[np.argsort(track[:, 0], kind="stable")]


def _event_seconds(option: RouteOption, line: Track, grid: Grid | None) -> list[float]:
    """Return each sector entry, then the arrival, on the clock of the route's line."""
    count = len(option.route)
    if len(option.trajectory) < 2:
        return [float(k) for k in range(count + 1)]
    # One-way trips, and all routes of version-1 files, were cut with no revisits.
    if grid:
        for revisit in (REVISIT_SECONDS, math.inf):
            if len(found := visits(line.tolist(), grid, revisit)) == count:
                return [*(visit.entry for visit in found), found[-1].exit]
    # Where the sectors' borders are unknown, each takes the share of the line that its least stay has.
    elapsed = accumulate((stay for _, stay in option.route), initial=0)
    return np.interp(list(elapsed), (0, option.duration), (line[0, 0], line[-1, 0])).tolist()
