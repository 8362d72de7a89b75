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
NUDGE = 1e-9
# Routes then share one string for each sector.
sector_name = lru_cache(maxsize=2**16)(Grid.sector)

# (sector, least stay in steps) pairs.
Route = tuple[tuple[str, int], ...]


class Visit(NamedTuple):
    """A stay in one sector, in seconds since take-off."""

    sector: str
    entry: float
    exit: float


def cut(
    trajectory: Sequence[Waypoint], grid: Grid, step_seconds: float, revisit: float = REVISIT_SECONDS
) -> Route:
    """Return the route of a trajectory, as (sector, least stay) pairs."""
    return from_entries(trajectory, _lasting_entries(trajectory, grid), step_seconds, revisit)


def from_entries(
    trajectory: Sequence[Waypoint], entries: list[tuple[str, float]], step_seconds: float, revisit: float
) -> Route:
    """Return the route of a trajectory, given the sector and the entry time of each lasting visit."""
    return _in_steps(*_flown(trajectory, entries, revisit), step_seconds)


def in_steps(stays: Sequence[Visit], step_seconds: float) -> Route:
    """Return (sector, least stay) pairs. Times round to the nearest step, and a stay is at least one."""
    sectors, entries, exits = zip(*stays)
    return _in_steps(sectors, [*entries, exits[-1]], step_seconds)


def visits(trajectory: Sequence[Waypoint], grid: Grid, revisit: float = REVISIT_SECONDS) -> list[Visit]:
    """Return the sectors of a trajectory of two or more waypoints, in order and with no gap in time."""
    sectors, times = _flown(trajectory, _lasting_entries(trajectory, grid), revisit)
    return list(map(Visit, sectors, times, times[1:]))


def merge(stays: Sequence[Visit], revisit: float = REVISIT_SECONDS) -> list[Visit]:
    """Turn A, B, A into A if it is back in under `revisit` seconds. A gap goes to the sector before it."""
    sectors, times = _merged([stay[:2] for stay in stays], revisit)
    return list(map(Visit, sectors, times, [*times[1:], stays[-1].exit]))


@lru_cache(maxsize=2**14)
def shared_leg(sector: str, stay: int) -> tuple[str, int]:
    """Return a pair that routes share, so that a long day takes little memory."""
    return sector, stay


def _in_steps(sectors: Sequence[str], times: list[float], step: float) -> Route:
    steps = [math.floor(time / step + 0.5) for time in times]
    return tuple(map(shared_leg, sectors, [exit - entry or 1 for entry, exit in pairwise(steps)]))


def _flown(
    trajectory: Sequence[Waypoint], entries: list[tuple[str, float]], revisit: float
) -> tuple[list[str], list[float]]:
    """Return the sectors, and the time of each entry and of the last exit."""
    sectors, times = _merged(entries, revisit)
    return sectors, [trajectory[0][0], *times[1:], trajectory[-1][0]]


def _merged(entries: list[tuple[str, float]], revisit: float) -> tuple[list[str], list[float]]:
    sectors: list[str] = []
    times: list[float] = []
    for sector, entry in entries:
        if sector in sectors:
            k = len(sectors) - 1
            # Visit k - 1 ended at times[k].
            while k > 0 and sectors[k] != sector and entry - times[k] < revisit - 1e-9:
                k -= 1
            if sectors[k] == sector:
                del sectors[k + 1 :], times[k + 1 :]
                continue
        sectors.append(sector)
        times.append(entry)
    return sectors, times


def _lasting_entries(trajectory: Sequence[Waypoint], grid: Grid) -> list[tuple[str, float]]:
    cells, times = _cells(trajectory, grid)
    stays = [exit - entry for entry, exit in pairwise(times)]
    least = min(SHORTEST_VISIT_SECONDS - 1e-9, max(stays))
    kept = [(sector_name(*cell), time) for cell, time, stay in zip(cells, times, stays) if stay >= least]
    return kept if least >= SHORTEST_VISIT_SECONDS - 1e-9 else kept[:1]


def _cells(trajectory: Sequence[Waypoint], grid: Grid) -> tuple[list[tuple[int, int, int]], list[float]]:
    """Return the cells in the order flown, and the time of each entry and of the last exit."""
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
            x, y = int(x0 + (x1 - x0) * middle + NUDGE), int(y0 + (y1 - y0) * middle + NUDGE)
            z = int(z0 + (z1 - z0) * middle + NUDGE)
            if not (0 <= x < columns and 0 <= y < rows and 0 <= z < layers):
                x, y, z = (min(size - 1, max(0, k)) for k, size in ((x, columns), (y, rows), (z, layers)))
            if (x, y, z) != previous:
                cells.append(previous := (x, y, z))
                times.append(t0 + (t1 - t0) * begin)
            begin = end
    return cells, [*times, trajectory[-1][0]]


def _crossings(one: float, other: float) -> list[float]:
    """Return the fractions of a leg at which one of its coordinates, in cells, crosses a grid line."""
    low, high = (one, other) if one < other else (other, one)
    return [(line - one) / (other - one) for line in range(math.floor(low) + 1, math.ceil(high))]
