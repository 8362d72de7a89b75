"""Moving the sectors under the same ground, to see how much an answer owes to where the grid's lines fall.

A shifted grid gains a column to the west, or a row to the south, so that it still covers all that it did.
Everything on the map thus moves east and north in the grid's own metres, by the shift's `offset`.
"""

from collections.abc import Iterable
from typing import TypeVar

from tfmp.airspace.projection import to_degrees
from tfmp.model import CapacityChange, District, Geometry, Grid, Zone
from tfmp.model.geometry import Point

Area = TypeVar("Area", Zone, District)


def offset(shift: Point, cell_metres: float) -> Point:
    """Return what is added to every position when the grid's lines move this far east and north."""
    return -shift[0] % cell_metres, -shift[1] % cell_metres


def shifted_grid(grid: Grid, by: Point) -> Grid:
    """Return the grid whose south-west corner is `by` further west and south."""
    if not any(by):
        return grid
    wider = grid.replace(columns=grid.columns + bool(by[0]), rows=grid.rows + bool(by[1]))
    latitude, longitude = to_degrees(grid, wider.size[0] / 2 - by[0], wider.size[1] / 2 - by[1])
    return wider.replace(latitude=round(float(latitude), 8), longitude=round(float(longitude), 8))


def moved_point(point: Point, by: Point) -> Point:
    """Return a position in the metres of a shifted grid."""
    return (round(point[0] + by[0], 6), round(point[1] + by[1], 6)) if any(by) else point


def moved_areas(areas: Iterable[Area], by: Point) -> tuple[Area, ...]:
    """Return zones or districts in the metres of a shifted grid."""
    return tuple(
        area.replace(
            polygons=[[[moved_point(p, by) for p in ring] for ring in rings] for rings in area.polygons]
        )
        for area in areas
    )


def moved_geometry(geometry: Geometry, by: Point) -> Geometry:
    """Return a map on the shifted grid."""
    return geometry.replace(
        grid=shifted_grid(geometry.grid, by),
        vertiports={name: moved_point(point, by) for name, point in geometry.vertiports.items()},
        places=[place.replace(position=moved_point(place.position, by)) for place in geometry.places],
        zones=moved_areas(geometry.zones, by),
        districts=moved_areas(geometry.districts, by),
    )


def moved_changes(changes: Iterable[CapacityChange], columns: int, rows: int) -> list[CapacityChange]:
    """Return capacity changes with each sector renamed to the one so many columns and rows on."""
    moved = []
    for change in changes:
        if change.kind == "sector" and (cell := Grid.cell(change.resource)):
            name = Grid.sector(max(0, cell[0] + columns), max(0, cell[1] + rows), cell[2])
            change = change.replace(resource=name)
        moved.append(change)
    return moved
