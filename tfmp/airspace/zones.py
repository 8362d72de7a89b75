"""Zones close the sectors that they touch."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np
import shapely

from tfmp.model import CapacityChange, Grid, InputError, Zone, limits
from tfmp.model.geometry import Polygon


def shape_of(polygons: Iterable[Polygon]) -> shapely.Geometry:
    """Return stored polygons as one valid shape. A ring with under three corners is left out."""
    outlined = [rings for rings in polygons if rings and len(set(rings[0])) > 2]
    parts = [
        shapely.make_valid(shapely.Polygon(outline, [hole for hole in holes if len(set(hole)) > 2]))
        for outline, *holes in outlined
    ]
    return shapely.union_all(parts)


def sectors_touched(zone: Zone, grid: Grid) -> list[str]:
    """Return the sectors that share some volume with a zone; a common edge is not enough."""
    area = shape_of(zone.polygons)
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
    _check_count(int(touched.sum()) * len(layers))
    cells = zip(column[touched].tolist(), row[touched].tolist())
    return [grid.sector(x, y, z) for x, y in cells for z in layers]


def closures(zones: Iterable[Zone], grid: Grid) -> tuple[CapacityChange, ...]:
    """Return one closure for each sector and window of these zones."""
    closed: dict[tuple[str, tuple[int, int]], None] = {}
    for zone in zones:
        windows = zone.windows or ((0, limits.LAST_STEP),)
        sectors = sectors_touched(zone, grid)
        _check_count(len(sectors) * len(windows))
        closed |= dict.fromkeys(product(sectors, windows))
        _check_count(len(closed))
    return tuple(
        CapacityChange(kind="sector", resource=sector, start=start, end=end, capacity=0)
        for sector, (start, end) in closed
    )


def _check_count(closed: int) -> None:
    if closed > limits.CAPACITY_CHANGES:
        raise InputError(
            f"the zones close more than the limit of {limits.CAPACITY_CHANGES:,} sectors and windows; "
            "use larger sectors or fewer zones"
        )
