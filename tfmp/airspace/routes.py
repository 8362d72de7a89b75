"""Cut a 4D trajectory into a route of sectors, by the paper's rules."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from tfmp.model import Grid
from tfmp.model.geometry import Waypoint

SHORTEST_VISIT_SECONDS = 3
# A return to a sector after this long is a new visit; a sooner one never left.
REVISIT_SECONDS = 60.0
# In cells. A path along a grid line belongs to the cell north or east of it, whatever the rounding error.
_NUDGE = 1e-9
# Routes then share one string for each sector.
_sector = lru_cache(maxsize=2**16)(Grid.sector)


class Visit(NamedTuple):
    """A stay in one sector, in seconds since take-off."""

    sector: str
    entry: float
    exit: float


def cut(
    trajectory: Sequence[Waypoint], grid: Grid, step_seconds: float, revisit: float = REVISIT_SECONDS
) -> tuple[tuple[str, int], ...]:
    """The route of a trajectory, as (sector, least stay) pairs."""
    return in_steps(visits(trajectory, grid, revisit), step_seconds)


def in_steps(stays: Sequence[Visit], step_seconds: float) -> tuple[tuple[str, int], ...]:
    """(sector, least stay) pairs: entry and exit round to the nearest step, and a stay is at least one."""
    return tuple(
        (sector, math.floor(exit / step_seconds + 0.5) - math.floor(entry / step_seconds + 0.5) or 1)
        for sector, entry, exit in stays
    )


def visits(trajectory: Sequence[Waypoint], grid: Grid, revisit: float = REVISIT_SECONDS) -> list[Visit]:
    """The sectors of a trajectory of two or more waypoints, in order and with no gap in time."""
    kept = _lasting_visits(trajectory, grid)
    kept[0] = kept[0]._replace(entry=trajectory[0][0])
    kept[-1] = kept[-1]._replace(exit=trajectory[-1][0])
    return merge(kept, revisit)


def merge(stays: Sequence[Visit], revisit: float = REVISIT_SECONDS) -> list[Visit]:
    """A, B, A becomes A if it is back in under `revisit` seconds. A gap goes to the sector before it."""
    sectors: list[str] = []
    times: list[float] = []
    for sector, entry, _ in stays:
        k = len(sectors) - 1 if sector in sectors else 0
        # Visit k - 1 ended at times[k].
        while k > 0 and sectors[k] != sector and entry - times[k] < revisit - 1e-9:
            k -= 1
        if sectors and sectors[k] == sector:
            del sectors[k + 1 :], times[k + 1 :]
        else:
            sectors.append(sector)
            times.append(entry)
    return list(map(Visit, sectors, times, [*times[1:], stays[-1].exit]))


def reenters(trajectory: Sequence[Waypoint], route: Sequence[tuple[str, int]], grid: Grid) -> bool:
    """Whether a trajectory lost sectors to an excursion when it was cut into this route."""
    return len({visit.sector for visit in _lasting_visits(trajectory, grid)}) > len(dict(route))


def _lasting_visits(trajectory: Sequence[Waypoint], grid: Grid) -> list[Visit]:
    cells, times = _cells(trajectory, grid)
    stays = [exit - entry for entry, exit in pairwise(times)]
    kept = [k for k, stay in enumerate(stays) if stay >= SHORTEST_VISIT_SECONDS - 1e-9]
    return [Visit(_sector(*cells[k]), times[k], times[k + 1]) for k in kept or [stays.index(max(stays))]]


def _cells(trajectory: Sequence[Waypoint], grid: Grid) -> tuple[list[tuple[int, int, int]], list[float]]:
    """The cells in the order flown, and the time of each entry and of the last exit."""
    side, height, columns, rows, layers = (
        grid.cell_metres,
        grid.layer_metres,
        grid.columns,
        grid.rows,
        grid.layers,
    )
    cells: list[tuple[int, int, int]] = []
    times, previous = [], None
    scaled = [(t, x / side, y / side, z / height) for t, x, y, z in trajectory]
    for (t0, x0, y0, z0), (t1, x1, y1, z1) in pairwise(scaled):
        ends = [1.0]
        if x0 != x1 or y0 != y1:
            ends += _crossings(x0, x1) + _crossings(y0, y1)
        if int(z0) != int(z1):
            ends += _crossings(z0, z1)
        ends.sort()
        begin = 0.0
        for end in ends:
            if end == begin:
                continue
            middle = (begin + end) / 2
            x, y = int(x0 + (x1 - x0) * middle + _NUDGE), int(y0 + (y1 - y0) * middle + _NUDGE)
            z = int(z0 + (z1 - z0) * middle + _NUDGE)
            if not (0 <= x < columns and 0 <= y < rows and 0 <= z < layers):
                x, y, z = (min(size - 1, max(0, k)) for k, size in ((x, columns), (y, rows), (z, layers)))
            if (x, y, z) != previous:
                cells.append(previous := (x, y, z))
                times.append(t0 + (t1 - t0) * begin)
            begin = end
    return cells, [*times, trajectory[-1][0]]


def _crossings(one: float, other: float) -> list[float]:
    """The fractions of a leg at which one of its coordinates, given in cells, crosses a grid line."""
    low, high = (one, other) if one < other else (other, one)
    return [(line - one) / (other - one) for line in range(math.floor(low) + 1, math.ceil(high))]
