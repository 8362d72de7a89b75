"""Shortest paths round closed cells."""

import math
from collections.abc import Collection
from functools import lru_cache

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from tfmp.model import Grid, InputError
from tfmp.model.geometry import Point

# In cells: how far a path keeps from a closed cell's corner.
_CLEARANCE = 0.01
# The work grows with the square of their number.
MOST_CORNERS = 2_000
_BATCH = 16


class Obstacles:
    """A visibility graph on the outer corners of some cells of one layer."""

    def __init__(self, cells: Collection[tuple[int, int]], grid: Grid) -> None:
        side = grid.cell_metres
        squares = [shapely.box(x * side, y * side, (x + 1) * side, (y + 1) * side) for x, y in sorted(cells)]
        # The hair's breadth shuts the gap between cells that meet at a corner. It is thinner than the gap
        # that `_blocked` leaves to a leg that starts on an edge and runs along it to a corner.
        self._area = shapely.union_all(squares).buffer(1e-7 * side, join_style="mitre")
        shapely.prepare(self._area)
        self._bounds = self._area.bounds
        width, height = grid.size
        # Each corner with the slope of the diagonal that points into its cell.
        corners = sorted(
            ((x + (dx > 0) + dx * _CLEARANCE) * side, (y + (dy > 0) + dy * _CLEARANCE) * side, dx * dy)
            for x, y in cells
            for dx in (-1, 1)
            for dy in (-1, 1)
            if not any(cell in cells for cell in ((x + dx, y), (x, y + dy), (x + dx, y + dy)))
        )
        inside = np.array([c for c in corners if 0 < c[0] < width and 0 < c[1] < height]).reshape(-1, 3)
        if len(inside) > MOST_CORNERS:
            raise InputError(
                f"the closed sectors have {len(inside):,} corners to fly round, more than the limit of "
                f"{MOST_CORNERS:,}; use larger sectors or fewer zones"
            )
        self._corners, slopes = inside[:, :2], inside[:, 2]
        # A shortest path only grazes a corner: it never heads into the cell or straight away from it.
        one, other = np.triu_indices(len(inside), 1)
        legs = self._corners[other] - self._corners[one]
        heading = np.where(np.abs(legs).min(axis=1) < 3 * _CLEARANCE * side, 0, legs.prod(axis=1))
        grazes = (heading * slopes[one] <= 0) & (heading * slopes[other] <= 0)
        one, other = one[grazes], other[grazes]
        clear = ~self._blocked(self._corners[one], self._corners[other])
        one, other = one[clear], other[clear]
        lengths = np.hypot(*(self._corners[other] - self._corners[one]).T)
        sight = csr_matrix((lengths, (one, other)), shape=(len(inside),) * 2)
        self._between, self._previous = dijkstra(sight, directed=False, return_predecessors=True)
        # Many flights leave from one warehouse.
        self._reach = lru_cache(maxsize=256)(self._reach_from)
        # A trip asks again for each layer in which the same cells are closed.
        self.shortest_path = lru_cache(maxsize=256)(self._shortest_path)

    def _shortest_path(self, start: Point, end: Point) -> list[Point] | None:
        """Return the turning points from start to end, both included; None if there is no way."""
        if self._all_to_one_side([start, end]) or not self._blocked(np.array([start]), np.array([end]))[0]:
            return [start, end]
        to_corner, first = self._reach(start)
        total = to_corner + np.hypot(*(self._corners - end).T)
        ranked = total.argsort(kind="stable")[: np.isfinite(total).sum()]
        # The best corner from which the end is in sight is the last of the path.
        for batch in np.split(ranked, range(_BATCH, len(ranked), _BATCH)):
            for last in batch[~self._blocked(self._corners[batch], np.array([end]))]:
                chain = [last]
                while chain[-1] != first[last]:
                    chain.append(self._previous[first[last], chain[-1]])
                return [start, *((x, y) for x, y in self._corners[chain[::-1]].tolist()), end]
        return None

    def in_sight_of_both(self, points: list[Point], start: Point, end: Point) -> list[Point]:
        """Return the points that a straight leg joins to the start, and another to the end."""
        if not points or self._all_to_one_side([start, end, *points]):
            return points
        starts, ends = np.array([[start] * len(points) + points, points + [end] * len(points)])
        hidden = np.logical_or(*self._blocked(starts, ends).reshape(2, -1))
        return [point for point, blocked in zip(points, hidden) if not blocked]

    def _all_to_one_side(self, points: list[Point]) -> bool:
        """Return whether no leg between the points can meet a closed cell, which is quicker to see."""
        (xs, ys), (west, south, east, north) = zip(*points), self._bounds
        return max(xs) < west or min(xs) > east or max(ys) < south or min(ys) > north

    def _reach_from(self, start: Point) -> tuple[np.ndarray, np.ndarray]:
        """Return the length of the shortest path to each corner, and the first corner on it."""
        seen = np.flatnonzero(~self._blocked(np.array([start]), self._corners))
        if not len(seen):
            return np.full(len(self._corners), math.inf), seen
        lengths = np.hypot(*(self._corners[seen] - start).T)[:, None] + self._between[seen]
        return lengths.min(axis=0), seen[lengths.argmin(axis=0)]

    def _blocked(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        legs = np.stack(np.broadcast_arrays(starts, ends), axis=1)
        # A leg may start or end on the edge of a closed cell, as a warehouse on a grid line does.
        trim = (legs[:, ::-1] - legs) * 1e-4
        return shapely.intersects(self._area, shapely.linestrings(legs + trim))
