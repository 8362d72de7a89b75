"""Zones close the sectors that they touch."""

import math
from collections.abc import Iterable

import numpy as np
import shapely

from tfmp.model import CapacityChange, Grid, Zone, limits


def sectors_touched(zone: Zone, grid: Grid) -> list[str]:
    """The sectors that share some volume with a zone; a common edge is not enough."""
    parts = [shapely.make_valid(shapely.Polygon(rings[0], rings[1:])) for rings in zone.polygons]
    area = shapely.union_all(parts)
    if area.is_empty:
        return []
    west, south, east, north = (edge / grid.cell_metres for edge in area.bounds)
    column, row = np.meshgrid(
        np.arange(max(0, math.floor(west)), min(grid.columns, math.ceil(east))),
        np.arange(max(0, math.floor(south)), min(grid.rows, math.ceil(north))),
    )
    side, margin = grid.cell_metres, 1e-6
    shapely.prepare(area)
    touched = shapely.intersects(
        area,
        shapely.box(
            (column + margin) * side,
            (row + margin) * side,
            (column + 1 - margin) * side,
            (row + 1 - margin) * side,
        ),
    )
    ceiling = math.inf if zone.ceiling_metres is None else zone.ceiling_metres
    layers = [
        layer
        for layer in range(grid.layers)
        if layer * grid.layer_metres < ceiling and zone.floor_metres < (layer + 1) * grid.layer_metres
    ]
    return [grid.sector(x, y, z) for x, y in zip(column[touched], row[touched]) for z in layers]


def closures(zones: Iterable[Zone], grid: Grid) -> tuple[CapacityChange, ...]:
    """One closure for each sector and window of these zones."""
    closed = dict.fromkeys(
        (sector, window)
        for zone in zones
        for sector in sectors_touched(zone, grid)
        for window in zone.windows or [(0, limits.LAST_STEP)]
    )
    return tuple(
        CapacityChange(kind="sector", resource=sector, start=start, end=end, capacity=0)
        for sector, (start, end) in closed
    )
