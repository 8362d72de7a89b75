"""Move a scenario to a wider grid about the same centre, or to a clock that starts earlier."""

import math
from collections.abc import Iterable, Sequence
from datetime import timedelta

import numpy as np
import shapely

from tfmp.airspace.hubs import hub_changes
from tfmp.airspace.pads import is_slot
from tfmp.airspace.zones import sectors_touched, shape_of
from tfmp.model import CapacityChange, Grid, Scenario, Zone, limits
from tfmp.model.geometry import Point, Polygon

# The grid of imported flights grows by up to this many cells a side, to leave a way round zones.
MOST_WIDENING = 10
# The cells that are left beyond such a zone.
_MARGIN = 2
# A zone over more of the grid than this would ground nearly everything, so there is no flying round it.
LARGE_SHARE = 0.5
# Metres. Layers are fitted under a low zone, unless they would be thinner than this.
_THINNEST_LAYER = 15
_MOST_CELLS = 500


def widened(grid: Grid, cells: int) -> Grid:
    """Return the same cells about the same centre, with up to this many more on each side."""
    cells = max(0, min(cells, (_MOST_CELLS - max(grid.columns, grid.rows)) // 2))
    return grid.replace(columns=grid.columns + 2 * cells, rows=grid.rows + 2 * cells)


def offset(old: Grid, new: Grid) -> Point:
    """Return what to add to a point of one grid to have it on another with the same centre."""
    return (new.size[0] - old.size[0]) / 2, (new.size[1] - old.size[1]) / 2


def with_room_round(grid: Grid, shapes: Iterable[shapely.Geometry]) -> Grid:
    """Return the grid, widened past each shape that crosses its edge and ends within `MOST_WIDENING`."""
    core, (most, _) = shapely.box(0, 0, *grid.size), offset(grid, widened(grid, MOST_WIDENING))
    reach = 0.0
    for polygon in shapely.get_parts(list(shapes)):
        if 0 < polygon.intersection(core).area < LARGE_SHARE * core.area:
            beyond = (np.array(polygon.bounds) - core.bounds) * (-1, -1, 1, 1)
            reach = max(reach, *beyond[beyond < most - 1], 0)
    cells = min(math.ceil(reach / grid.cell_metres) + _MARGIN, MOST_WIDENING)
    return widened(grid, cells) if reach > 1 else grid


def grid_among(scenario: Scenario, zones: Sequence[Zone]) -> Grid:
    """Return the grid on which a scenario is flown among zones, which are in the metres of its own grid.

    The importer's grid only just holds the flights. It is widened to leave a way round the zones, and its
    layers are fitted under a low one. Any other grid was chosen by someone, and stays.
    """
    assert scenario.geometry
    grid, source = scenario.geometry.grid, scenario.source
    restricted = scenario.geometry.zones or not hub_changes(scenario).issuperset(scenario.capacity_changes)
    if restricted or not (source and source.kind == "imported"):
        return grid
    frame, shapes = shapely.box(0, 0, *grid.size), [shape_of(zone.polygons) for zone in zones]
    floors = (zone.floor_metres for zone, shape in zip(zones, shapes) if shape.intersects(frame))
    lowest = min((floor for floor in floors if floor >= _THINNEST_LAYER), default=grid.layer_metres)
    if source.free_layers and lowest < grid.layer_metres:
        top = max((point[3] for flight in scenario.flights for point in flight.trajectory), default=0)
        grid = grid.replace(layer_metres=lowest, layers=min(int(top // lowest) + 2, 1000))
    return with_room_round(grid, shapes)


def shifted(polygons: Sequence[Polygon], by: Point) -> tuple[Polygon, ...]:
    """Return polygons moved east and north."""
    return tuple(
        tuple(tuple((round(x + by[0], 1), round(y + by[1], 1)) for x, y in ring) for ring in rings)
        for rings in polygons
    )


def within(zone: Zone, grid: Grid) -> Zone:
    """Return the part of a zone that lies over a grid. It has no polygons if none does."""
    frame, shape = shapely.box(0, 0, *grid.size), shape_of(zone.polygons)
    if frame.buffer(1).covers(shape):
        return zone
    parts = shapely.get_parts(shapely.get_parts(shape & frame))
    rings = (shapely.get_rings(part) for part in parts if part.area)
    return zone.replace(polygons=[[shapely.get_coordinates(r).round(1).tolist() for r in of] for of in rings])


def moved_changes(changes: Iterable[CapacityChange], old: Grid, new: Grid) -> list[CapacityChange]:
    """Return changes to the sectors of another grid that overlap theirs. Those off that grid are lost."""
    moved: list[CapacityChange] = []
    for change in changes:
        if change.kind != "sector" or (cell := Grid.cell(change.resource)) is None:
            moved.append(change)
            continue
        x, y, z = cell
        square = [((x + dx) * old.cell_metres, (y + dy) * old.cell_metres) for dx, dy in _CORNERS]
        box = Zone(
            name="",
            polygons=shifted([(tuple(square),)], offset(old, new)),
            floor_metres=z * old.layer_metres,
            ceiling_metres=None if z == old.layers - 1 else (z + 1) * old.layer_metres,
        )
        moved += [change.replace(resource=sector) for sector in sectors_touched(box, new)]
    return list(dict.fromkeys(moved))


_CORNERS = (0, 0), (1, 0), (1, 1), (0, 1)


def later_window(start: int, end: int, steps: int) -> tuple[int, int]:
    """Return a source's window on a clock that starts earlier. One that is open at either end stays so."""
    return max(0, start and start + steps), end if end >= limits.LAST_STEP else end + steps


def starting_earlier(scenario: Scenario, steps: int) -> Scenario:
    """Return the same traffic at the same times of day, with step 0 this many steps earlier."""

    def later(change: CapacityChange) -> CapacityChange:
        start, end = later_window(change.start, change.end, steps)
        return change.replace(start=end - 1 if is_slot(scenario, change) else start, end=end)

    if geometry := scenario.geometry:
        lead = timedelta(seconds=steps * scenario.step_seconds)
        geometry = geometry.replace(
            start_time=geometry.start_time and geometry.start_time - lead,
            zones=[z.replace(windows=[later_window(*w, steps) for w in z.windows]) for z in geometry.zones],
        )
    flights = [
        f.replace(departure=f.departure + steps, filed=None if f.filed is None else f.filed + steps)
        for f in scenario.flights
    ]
    changes = list(map(later, scenario.capacity_changes))
    return scenario.replace(flights=flights, capacity_changes=changes, geometry=geometry)
