"""Sectors and pads by the names of the places under them."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tfmp.airspace.memo import per_scenario
from tfmp.airspace.zones import sectors_touched
from tfmp.model import Geometry, Grid, Place, Resource, Scenario, Zone
from tfmp.model.geometry import Point
from tfmp.model.scenario import resource_name
from tfmp.scenarios.districts import NEAR_KM, area_of, districts_at, places_of, polygons_of

Square = tuple[int, int]

# A place with no outline is a point, and a sector is "near" one that is within this distance.
_NEAR_METRES = 1500
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def place_name(scenario: Scenario, resource: Resource | str) -> str:
    """Say where a sector or a pad is: 'near Balma, lower layer', 'at the take-off pad of North'.

    It reads after a verb. With no geometry it is 'in sector A'.
    """
    kind, name = ("sector", resource) if isinstance(resource, str) else resource
    if kind != "sector":
        return f"at the {'take-off' if kind == 'departure' else 'landing'} pad of {name}"
    if scenario.geometry is None or (cell := Grid.cell(name)) is None:
        return f"in {resource_name(('sector', name))}"
    where, layer = square_name(scenario.geometry, *cell[:2]), layer_name(scenario.geometry.grid, cell[2])
    return f"{where}, {layer}" if layer else where


@per_scenario
def pads_below(scenario: Scenario) -> dict[str, str]:
    """Return, for each sector of a map in which flights take off, one of the pads in it."""
    sectors = {flight.origin: flight.route[0][0] for flight in scenario.flights if scenario.geometry}
    return {sector: origin for origin, sector in sectors.items()}


def labels(
    scenario: Scenario, resources: Sequence[Resource], by_pad: bool = True, by_layer: bool = True
) -> dict[Resource, str]:
    """Return a distinct name for each row of a chart: 'Near Balma, lower layer', 'Above the pad of North'.

    Without `by_pad`, a sector above a pad is named by the nearest place, like any other. Without
    `by_layer`, for sectors that share one, the layer goes unsaid.
    """
    geometry, pads = scenario.geometry, pads_below(scenario) if by_pad else {}
    cells = {name: cell for kind, name in resources if kind == "sector" and (cell := Grid.cell(name))}
    squares = _told_apart(geometry, list(dict.fromkeys(c[:2] for c in cells.values()))) if geometry else {}
    found: dict[Resource, str] = {}
    for kind, name in resources:
        if kind != "sector":
            found[kind, name] = f"{'Take-off' if kind == 'departure' else 'Landing'} pad of {name}"
        elif name in pads:
            found[kind, name] = f"Above the pad of {pads[name]}"
        elif geometry and name in cells:
            layer = layer_name(geometry.grid, cells[name][2]) if by_layer else ""
            where = squares[cells[name][:2]]
            found[kind, name] = f"{where}, {layer}" if layer else where
        else:
            found[kind, name] = name
    return found


def _told_apart(geometry: Geometry, squares: Sequence[Square]) -> dict[Square, str]:
    """Name squares apart: those of one place add their side of it, and then a number if need be."""
    wheres, seen, found = _whereabouts(geometry, squares), Counter[str](), {}
    sharing, positions = Counter(wheres), {place.name: place.position for place in places_of(geometry)}
    for square, (relation, place) in zip(squares, wheres):
        label = {"over": place, "near": f"Near {place}"}.get(relation, f"{relation} {place}")
        if sharing[relation, place] > 1 and relation in ("over", "near") and place in positions:
            side = _bearing(positions[place], centre(geometry.grid, *square))
            label = f"{place} {side}" if relation == "over" else f"Just {side} of {place}"
        seen[label] += 1
        found[square] = f"{label} ({seen[label]})" if seen[label] > 1 else label
    return found


def _bearing(start: Point, end: Point) -> str:
    return _COMPASS[round(math.atan2(end[0] - start[0], end[1] - start[1]) / math.tau * 8) % 8]


def square_name(geometry: Geometry, column: int, row: int) -> str:
    """Name a square: 'over Balma' within its outline, or else 'near Balma' or '3 km north of Balma'."""
    return square_names(geometry, [(column, row)])[0]


def square_names(geometry: Geometry, squares: Sequence[Square]) -> list[str]:
    """Return the `square_name` of each of these squares."""
    return [f"{relation} {place}" for relation, place in _whereabouts(geometry, squares)]


def _whereabouts(geometry: Geometry, squares: Sequence[Square]) -> list[tuple[str, str]]:
    """Return how each square lies to a place, such as 'over' or '3 km north of', and that place."""
    grid, names = geometry.grid, []
    inside = districts_at(geometry, [centre(grid, *square) for square in squares])
    for square, district, place in zip(squares, inside, _nearest(geometry, squares)):
        name, (x0, y0) = (place.name, place.position) if place else ("the map's centre", _middle(grid))
        x, y = centre(grid, *square)
        metres = math.hypot(x - x0, y - y0)
        if district:
            names.append(("over", district))
        elif metres <= max(_NEAR_METRES if place else 0, 0.75 * grid.cell_metres):
            names.append(("near", name))
        else:
            bearing = _bearing((x0, y0), (x, y))
            names.append((f"{metres / 1000:,.{0 if metres > _NEAR_METRES else 1}f} km {bearing} of", name))
    return names


def layer_name(grid: Grid, layer: int) -> str:
    """Name a layer: 'lower layer' among two or three, '65 to 130 m up' among more, and '' if it is alone."""
    words = {1: ("",), 2: ("lower layer", "upper layer"), 3: ("lower layer", "middle layer", "upper layer")}
    if layer < len(names := words.get(grid.layers, ())):
        return names[layer]
    return f"{layer * grid.layer_metres:g} to {(layer + 1) * grid.layer_metres:g} m up"


def name_at(geometry: Geometry, square: Square) -> str | None:
    """Return the district under a square's middle or, on a map with no districts, the nearest place."""
    if geometry.districts:
        return districts_at(geometry, [centre(geometry.grid, *square)])[0]
    place = _nearest(geometry, [square])[0]
    return place.name if place else None


def squares_of(geometry: Geometry, name: str, within_km: float = NEAR_KM) -> list[Square]:
    """Return the (column, row) of each square that a district touches, or the circle round a named point."""
    zone = Zone(name=name, polygons=polygons_of(area_of(geometry, name, within_km)))
    cells = map(Grid.cell, sectors_touched(zone, geometry.grid.replace(layers=1)))
    return [cell[:2] for cell in cells if cell]


def _nearest(geometry: Geometry, squares: Sequence[Square]) -> Sequence[Place | None]:
    if not (places := places_of(geometry)) or not squares:
        return [None] * len(squares)
    x, y = (np.array(squares).T + 0.5) * geometry.grid.cell_metres
    east, north = np.array([place.position for place in places]).T
    blocks = (slice(k, k + 10_000) for k in range(0, len(squares), 10_000))
    return [places[k] for b in blocks for k in np.hypot(x[b, None] - east, y[b, None] - north).argmin(axis=1)]


def centre(grid: Grid, column: int, row: int) -> Point:
    """Return the middle of a square, in metres."""
    return (column + 0.5) * grid.cell_metres, (row + 0.5) * grid.cell_metres


def _middle(grid: Grid) -> Point:
    return grid.size[0] / 2, grid.size[1] / 2
