"""Cut many trajectories into routes at once, with arrays. Each route is the one that `routes.cut` gives."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from tfmp.airspace import routes
from tfmp.airspace.routes import NUDGE, SHORTEST_VISIT_SECONDS, Route
from tfmp.model import Grid
from tfmp.model.checks.legs import Floats, Indices, ranges
from tfmp.model.geometry import Waypoint


def cut_all(
    trajectories: Sequence[Sequence[Waypoint]], grid: Grid, step_seconds: float, revisits: Sequence[float]
) -> list[Route]:
    """Return the route of each trajectory of two or more waypoints. `revisits` has a value for each."""
    if not trajectories:
        return []
    sizes = np.array([len(trajectory) for trajectory in trajectories])
    points = np.fromiter(chain.from_iterable(chain.from_iterable(trajectories)), float).reshape(-1, 4)
    take_off, landing = points[sizes.cumsum() - sizes, 0], points[sizes.cumsum() - 1, 0]
    owner, cell, entry = _cells(points, np.repeat(np.arange(len(sizes)), sizes), grid)
    lasting = _following(entry, owner, landing) - entry >= SHORTEST_VISIT_SECONDS - 1e-9
    owner, cell, entry = owner[lasting], cell[lasting], entry[lasting]

    # The first visit that lasts begins at take-off. Times round to the nearest step.
    entry = np.where(np.diff(owner, prepend=-1) > 0, take_off[owner], entry)
    times = np.stack([entry, _following(entry, owner, landing)])
    entered, left = np.floor(times / step_seconds + 0.5).astype(np.int64)
    stays = np.where(left == entered, 1, left - entered)

    # Few legs differ, so routes share them. That saves memory, and the time to collect it.
    shape = grid.columns, grid.rows, grid.layers, stays.max(initial=0) + 1
    keys, which = np.unique(cell * shape[-1] + stays, return_inverse=True)
    *places, steps = (axis.tolist() for axis in np.unravel_index(keys, shape))
    different = np.fromiter(map(routes.shared_leg, map(routes.sector_name, *places), steps), object)
    legs = tuple(different[which].tolist())

    # A trajectory that returns to a sector has two equal visits, once they are sorted.
    visited = np.sort(cell * len(sizes) + owner)
    returning = set((visited[1:][visited[1:] == visited[:-1]] % len(sizes)).tolist())
    bounds = np.searchsorted(owner, np.arange(len(sizes) + 1)).tolist()
    found = []
    for k, (trajectory, revisit, first, end) in enumerate(zip(trajectories, revisits, bounds, bounds[1:])):
        if first == end:  # No visit lasts.
            found.append(routes.cut(trajectory, grid, step_seconds, revisit))
        elif k in returning:  # Its visits may merge.
            visits = [(sector, time) for (sector, _), time in zip(legs[first:end], entry[first:end].tolist())]
            found.append(routes.from_entries(trajectory, visits, step_seconds, revisit))
        else:
            found.append(legs[first:end])
    return found


def _following(entry: Floats, owner: Indices, landing: Floats) -> Floats:
    """Return when each visit ends: at the next entry of its trajectory, or else at the landing."""
    return np.where(np.diff(owner, append=-1) == 0, np.roll(entry, -1), landing[owner])


def _cells(points: Floats, owner: Indices, grid: Grid) -> tuple[Indices, Indices, Floats]:
    """Return each entry to a cell, in the order flown: its trajectory, the cell's number and the time.

    `points` is [waypoint, 4] for all trajectories end to end, and `owner` gives the trajectory of each.
    """
    scaled = (points / (1, grid.cell_metres, grid.cell_metres, grid.layer_metres)).T
    starts = np.flatnonzero(owner[1:] == owner[:-1])
    origin, goal = scaled[:, starts], scaled[:, starts + 1]
    change = goal - origin

    # Grid lines cut the legs into pieces. A piece is known by its leg and the fraction at which it ends.
    first_line = np.floor(np.minimum(origin, goal)[1:]).astype(np.int64).ravel() + 1
    count = np.maximum(0, np.ceil(np.maximum(origin, goal)[1:]).astype(np.int64).ravel() - first_line)
    crossing = (ranges(first_line, count) - origin[1:].ravel().repeat(count)) / change[1:].ravel().repeat(
        count
    )
    numbers = np.arange(len(starts))
    leg = np.concatenate([np.tile(numbers, 3).repeat(count), numbers])
    # Complex numbers sort by their real part and then by their imaginary part, and faster than `lexsort`.
    pieces = np.sort(leg + 1j * np.concatenate([crossing, np.ones(len(starts))]), kind="stable")
    leg, end = pieces.real.astype(np.int64), pieces.imag
    begin = np.where(np.diff(leg, prepend=-1) > 0, 0, np.roll(end, 1))
    has_length = begin != end
    leg, begin, end = leg[has_length], begin[has_length], end[has_length]

    middle = origin[1:].take(leg, axis=1) + change[1:].take(leg, axis=1) * ((begin + end) / 2) + NUDGE
    cell = np.ravel_multi_index(
        tuple(middle.astype(np.int64)), (grid.columns, grid.rows, grid.layers), "clip"
    )
    owner = owner[starts][leg]
    enters = (np.diff(cell, prepend=-1) != 0) | (np.diff(owner, prepend=-1) > 0)
    leg = leg[enters]
    return owner[enters], cell[enters], origin[0, leg] + change[0, leg] * begin[enters]
