"""Where a flight is, for maps and exports. A route with no trajectory goes through its cells' centres."""

import math
from itertools import groupby

from tfmp.airspace.routes import REVISIT_SECONDS, visits
from tfmp.model import Grid, RouteOption
from tfmp.model.geometry import Point, Waypoint


def waypoints(option: RouteOption, grid: Grid) -> tuple[Waypoint, ...]:
    """Return the trajectory, or one through the cells at a cell a second; none if they are not cells."""
    if len(option.trajectory) > 1:
        return option.trajectory
    cells = [cell for sector, _ in option.route if (cell := grid.cell(sector))]
    if len(cells) < len(option.route):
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


def event_seconds(option: RouteOption, grid: Grid) -> list[float]:
    """Return each sector entry, then the arrival, on the clock of `waypoints`."""
    points, count = waypoints(option, grid), len(option.route)
    # One-way trips, and all routes of version-1 files, were cut with no revisits.
    for revisit in (REVISIT_SECONDS, math.inf) if len(option.trajectory) > 1 else ():
        if len(found := visits(points, grid, revisit)) == count:
            return [*(visit.entry for visit in found), found[-1].exit]
    return [points[0][0] + (points[-1][0] - points[0][0]) * k / count for k in range(count + 1)]
