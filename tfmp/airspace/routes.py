"""Cut a 4D trajectory into a route of sectors, by the paper's rules."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import shapely

from tfmp.model import Grid
from tfmp.model.geometry import Waypoint

SHORTEST_VISIT_SECONDS = 3
# In cells. A path along a grid line belongs to the cell north or east of it, whatever the rounding error.
_NUDGE = 1e-9


class Visit(NamedTuple):
    """A stay in one sector, in seconds since take-off."""

    sector: str
    entry: float
    exit: float


def cut(trajectory: Sequence[Waypoint], grid: Grid, step_seconds: float) -> tuple[tuple[str, int], ...]:
    """The route of a trajectory, as (sector, least stay) pairs."""
    return in_steps(visits(trajectory, grid), step_seconds)


def in_steps(stays: Sequence[Visit], step_seconds: float) -> tuple[tuple[str, int], ...]:
    """(sector, least stay) pairs: entry and exit round to the nearest step, and a stay is at least one."""

    def step(seconds: float) -> int:
        return math.floor(seconds / step_seconds + 0.5)

    return tuple((visit.sector, max(1, step(visit.exit) - step(visit.entry))) for visit in stays)


def visits(trajectory: Sequence[Waypoint], grid: Grid) -> list[Visit]:
    """The distinct sectors of a trajectory of two or more waypoints, in order and with no gap in time."""
    kept = _lasting_visits(trajectory, grid)
    kept[0] = kept[0]._replace(entry=trajectory[0][0])
    kept[-1] = kept[-1]._replace(exit=trajectory[-1][0])
    return merge(kept)


def merge(stays: Sequence[Visit]) -> list[Visit]:
    """A, B, A becomes A: the excursion goes, and its time stays. A gap goes to the sector before it."""
    entries: dict[str, float] = {}
    for visit in stays:
        while visit.sector in entries and next(reversed(entries)) != visit.sector:
            entries.popitem()
        entries.setdefault(visit.sector, visit.entry)
    spans = pairwise([*entries.values(), stays[-1].exit])
    return [Visit(sector, *span) for sector, span in zip(entries, spans)]


def reenters(trajectory: Sequence[Waypoint], route: Sequence[tuple[str, int]], grid: Grid) -> bool:
    """Whether a trajectory lost sectors to an excursion when it was cut into this route."""
    return len({visit.sector for visit in _lasting_visits(trajectory, grid)}) > len(route)


def _lasting_visits(trajectory: Sequence[Waypoint], grid: Grid) -> list[Visit]:
    raw = _raw_visits(trajectory, grid)
    kept = [visit for visit in raw if visit.exit - visit.entry >= SHORTEST_VISIT_SECONDS - 1e-9]
    return kept or [max(raw, key=lambda visit: visit.exit - visit.entry)]


def _raw_visits(trajectory: Sequence[Waypoint], grid: Grid) -> list[Visit]:
    side, height = grid.cell_metres, grid.layer_metres
    last_column, last_row, last_layer = grid.columns - 1, grid.rows - 1, grid.layers - 1
    cells: list[tuple[int, int, int]] = []
    entries: list[float] = []
    scaled = [(t, x / side, y / side, z / height) for t, x, y, z in trajectory]
    for (t0, x0, y0, z0), (t1, x1, y1, z1) in pairwise(scaled):
        levels = [(level - z0) / (z1 - z0) for level in _lines_between(z0, z1)]
        for begin, end in pairwise(sorted({0.0, 1.0, *_crossings(x0, y0, x1, y1), *levels})):
            middle = (begin + end) / 2
            cell = (
                min(last_column, max(0, int(x0 + (x1 - x0) * middle + _NUDGE))),
                min(last_row, max(0, int(y0 + (y1 - y0) * middle + _NUDGE))),
                min(last_layer, max(0, int(z0 + (z1 - z0) * middle + _NUDGE))),
            )
            if not cells or cell != cells[-1]:
                cells.append(cell)
                entries.append(t0 + (t1 - t0) * begin)
    spans = pairwise([*entries, trajectory[-1][0]])
    return [Visit(grid.sector(*cell), *span) for cell, span in zip(cells, spans)]


def _lines_between(one: float, other: float) -> range:
    return range(math.floor(min(one, other)) + 1, math.ceil(max(one, other)))


@lru_cache(maxsize=64)
def _crossings(x0: float, y0: float, x1: float, y1: float) -> tuple[float, ...]:
    """The fractions of a leg, given in cells, at which it crosses a grid line."""
    columns, rows = _lines_between(x0, x1), _lines_between(y0, y1)
    if not columns and not rows:
        return ()
    leg = shapely.linestrings([(x0, y0), (x1, y1)])
    west, south = math.floor(min(x0, x1)) - 1, math.floor(min(y0, y1)) - 1
    lines = _grid_lines(west, south, math.ceil(max(x0, x1)) + 1, math.ceil(max(y0, y1)) + 1)
    length = math.hypot(x1 - x0, y1 - y0)
    points = shapely.get_coordinates(shapely.intersection(leg, lines)).tolist()
    return tuple(min(1.0, math.hypot(x - x0, y - y0) / length) for x, y in points)


@lru_cache(maxsize=8192)
def _grid_lines(west: int, south: int, east: int, north: int) -> shapely.MultiLineString:
    lines = [((x, south), (x, north)) for x in range(west + 2, east - 1)]
    lines += [((west, y), (east, y)) for y in range(south + 2, north - 1)]
    return shapely.multilinestrings(shapely.linestrings(lines))
