"""Moving the sectors under the same ground, to see how much an answer owes to where the grid's lines fall.

A shifted grid gains a column to the west, or a row to the south, so that it still covers all that it did.
Everything on the map thus moves east and north in the grid's own metres, by the shift's `offset`.
"""

from collections.abc import Iterable
from typing import TypeVar

from tfmp.airspace.hubs import hub_changes, keeping_hubs
from tfmp.airspace.projection import to_degrees
from tfmp.airspace.reframing import shifted
from tfmp.airspace.zones import closures
from tfmp.model import CapacityChange, District, Flight, Geometry, Grid, RouteOption, Scenario, Zone
from tfmp.model.geometry import Point, Waypoint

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
    return tuple(area.replace(polygons=shifted(area.polygons, by)) for area in areas)


def moved_geometry(geometry: Geometry, grid: Grid, by: Point) -> Geometry:
    """Return the same ground on another grid, in whose metres every position is `by` further on."""
    return geometry.replace(
        grid=grid,
        vertiports={name: moved_point(point, by) for name, point in geometry.vertiports.items()},
        places=[place.replace(position=moved_point(place.position, by)) for place in geometry.places],
        zones=moved_areas(geometry.zones, by),
        districts=moved_areas(geometry.districts, by),
    )


def moved_changes(
    changes: Iterable[CapacityChange], old: Point, new: Point, side: float
) -> list[CapacityChange]:
    """Return capacity changes after a change of offset. Each sector gives way to the one that is nearest."""
    columns, rows = (round(now / side) - round(before / side) for now, before in zip(new, old))
    moved = []
    for change in changes:
        if change.kind == "sector" and (cell := Grid.cell(change.resource)):
            name = Grid.sector(max(0, cell[0] + columns), max(0, cell[1] + rows), cell[2])
            change = change.replace(resource=name)
        moved.append(change)
    return moved


def on_map(scenario: Scenario, geometry: Geometry, by: Point) -> Scenario:
    """Return a scenario on the result of `moved_geometry`, with its routes still to be cut again."""
    old = scenario.geometry
    assert old
    round_hubs = (change for change in hub_changes(scenario) if change.kind == "sector")
    derived = {*closures(old.zones, old.grid), *round_hubs}
    by_hand = (change for change in scenario.capacity_changes if change not in derived)
    changes = (
        *closures(geometry.zones, geometry.grid),
        *moved_changes(by_hand, (0, 0), by, old.grid.cell_metres),
    )

    def line(option: RouteOption) -> dict[str, tuple[Waypoint, ...]]:
        return {"trajectory": tuple((t, *moved_point((x, y), by), z) for t, x, y, z in option.trajectory)}

    def moved(flight: Flight) -> Flight:
        kept = () if flight.kind == "trip" else flight.alternatives  # A trip is offered new ones.
        others = tuple(option.model_copy(update=line(option)) for option in kept)
        return flight.model_copy(update=line(flight) | {"alternatives": others})

    flights = list(map(moved, scenario.flights))
    return keeping_hubs(scenario.replace(geometry=geometry, capacity_changes=changes, flights=flights))
