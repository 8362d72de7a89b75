"""Shortest paths round closed cells."""

import math
from collections.abc import Collection

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from tfmp.model import Grid
from tfmp.model.geometry import Point

# In cells: how far a path keeps from a closed cell's corner.
_CLEARANCE = 0.01


class Obstacles:
    """A visibility graph on the outer corners of some cells of one layer."""

    def __init__(self, cells: Collection[tuple[int, int]], grid: Grid) -> None:
        side = grid.cell_metres
        squares = [shapely.box(x * side, y * side, (x + 1) * side, (y + 1) * side) for x, y in sorted(cells)]
        # The hair's breadth shuts the gap between cells that meet at a corner.
        self._area = shapely.union_all(squares).buffer(1e-6 * side, join_style="mitre")
        shapely.prepare(self._area)
        corners = {
            ((x + (dx > 0) + dx * _CLEARANCE) * side, (y + (dy > 0) + dy * _CLEARANCE) * side)
            for x, y in cells
            for dx in (-1, 1)
            for dy in (-1, 1)
            if not any(cell in cells for cell in ((x + dx, y), (x, y + dy), (x + dx, y + dy)))
        }
        width, height = grid.size
        inside = sorted((x, y) for x, y in corners if 0 < x < width and 0 < y < height)
        self._corners = np.array(inside).reshape(-1, 2)
        if inside:
            sight = np.array([self._distances(corner) for corner in inside])
            self._between, self._previous = dijkstra(sight, return_predecessors=True)

    def shortest_path(self, start: Point, end: Point) -> list[Point] | None:
        """The turning points from start to end, both included; None if there is no way."""
        if not self._blocked(np.array([[start, end]]))[0]:
            return [start, end]
        if not len(self._corners):
            return None
        total = self._distances(start)[:, None] + self._between + self._distances(end)[None, :]
        first, last = np.unravel_index(total.argmin(), total.shape)
        if total[first, last] == math.inf:
            return None
        chain = [last]
        while chain[-1] != first:
            chain.append(self._previous[first, chain[-1]])
        return [start, *((x, y) for x, y in self._corners[chain[::-1]].tolist()), end]

    def _distances(self, point: Point) -> np.ndarray:
        """The straight distance to each corner, or infinity where it is out of sight."""
        legs = np.stack([np.broadcast_to(point, self._corners.shape), self._corners], axis=1)
        return np.where(self._blocked(legs), math.inf, np.hypot(*(self._corners - point).T))

    def _blocked(self, legs: np.ndarray) -> np.ndarray:
        # A leg may start or end on the edge of a closed cell, as a warehouse on a grid line does.
        trim = (legs[:, ::-1] - legs) * 1e-4
        return shapely.intersects(self._area, shapely.linestrings(legs + trim))
