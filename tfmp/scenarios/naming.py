"""Sectors and pads by the names of the places under them."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from tfmp.airspace.projection import to_metres
from tfmp.model import Geometry, Grid, Place, Resource, Scenario
from tfmp.model.geometry import Point
from tfmp.model.scenario import resource_name
from tfmp.scenarios import landmarks

Square = tuple[int, int]

# Places are points, with no boundary: a sector is "over" one that is this near.
_OVER_METRES = 1500
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def place_name(scenario: Scenario, resource: Resource | str) -> str:
    """Say where a sector or a pad is: 'over Balma, lower layer', 'at the take-off pad of North'.

    It reads after a verb. With no geometry it is 'in sector A'.
    """
    kind, name = ("sector", resource) if isinstance(resource, str) else resource
    if kind != "sector":
        return f"at the {'take-off' if kind == 'departure' else 'landing'} pad of {name}"
    if scenario.geometry is None or (cell := Grid.cell(name)) is None:
        return f"in {resource_name(('sector', name))}"
    where, layer = square_name(scenario.geometry, *cell[:2]), layer_name(scenario.geometry.grid, cell[2])
    return f"{where}, {layer}" if layer else where


def labels(scenario: Scenario, resources: Sequence[Resource]) -> dict[Resource, str]:
    """Return a distinct name for each row of a chart: 'Balma, lower layer', 'Mirail north, lower layer'."""
    geometry = scenario.geometry
    cells = {name: cell for kind, name in resources if kind == "sector" and (cell := Grid.cell(name))}
    squares = _told_apart(geometry, list(dict.fromkeys(c[:2] for c in cells.values()))) if geometry else {}
    found: dict[Resource, str] = {}
    for kind, name in resources:
        if kind != "sector":
            found[kind, name] = f"{'Take-off' if kind == 'departure' else 'Landing'} pad of {name}"
        elif geometry and name in cells:
            layer = layer_name(geometry.grid, cells[name][2])
            where = squares[cells[name][:2]]
            found[kind, name] = f"{where}, {layer}" if layer else where
        else:
            found[kind, name] = name
    return found


def _told_apart(geometry: Geometry, squares: Sequence[Square]) -> dict[Square, str]:
    """Name squares apart: those over one place add their side of it, and then a number if need be."""
    names, seen, found = square_names(geometry, squares), Counter[str](), {}
    sharing = Counter(names)
    for square, name, place in zip(squares, names, _nearest(geometry, squares)):
        if sharing[name] > 1 and place and name.startswith("over "):
            name += f" {_bearing(place.position, centre(geometry.grid, *square))}"
        seen[name] += 1
        label = name.removeprefix("over ")
        found[square] = f"{label} ({seen[name]})" if seen[name] > 1 else label
    return found


def _bearing(start: Point, end: Point) -> str:
    return _COMPASS[round(math.atan2(end[0] - start[0], end[1] - start[1]) / math.tau * 8) % 8]


def square_name(geometry: Geometry, column: int, row: int) -> str:
    """Name a square of the grid: 'over Balma', or '3 km north of Balma' if no place is nearer."""
    return square_names(geometry, [(column, row)])[0]


def square_names(geometry: Geometry, squares: Sequence[Square]) -> list[str]:
    """Return the `square_name` of each of these squares."""
    grid, names = geometry.grid, []
    for square, place in zip(squares, _nearest(geometry, squares)):
        name, (x0, y0) = (place.name, place.position) if place else ("the map's centre", _middle(grid))
        x, y = centre(grid, *square)
        metres = math.hypot(x - x0, y - y0)
        if metres <= max(_OVER_METRES if place else 0, 0.75 * grid.cell_metres):
            names.append(f"over {name}")
        else:
            bearing = _bearing((x0, y0), (x, y))
            names.append(f"{metres / 1000:,.{0 if metres > _OVER_METRES else 1}f} km {bearing} of {name}")
    return names


def layer_name(grid: Grid, layer: int) -> str:
    """Name a layer: 'lower layer' among two or three, '65 to 130 m up' among more, and '' if it is alone."""
    words = {1: ("",), 2: ("lower layer", "upper layer"), 3: ("lower layer", "middle layer", "upper layer")}
    if layer < len(names := words.get(grid.layers, ())):
        return names[layer]
    return f"{layer * grid.layer_metres:g} to {(layer + 1) * grid.layer_metres:g} m up"


def districts(geometry: Geometry, squares: Sequence[Square]) -> list[str]:
    """Return the name of the place nearest to each square."""
    return [place.name if place else "open country" for place in _nearest(geometry, squares)]


def squares_of(geometry: Geometry, name: str) -> list[Square]:
    """Return the (column, row) of each square that belongs to a place."""
    squares = list(product(range(geometry.grid.columns), range(geometry.grid.rows)))
    return [square for square, nearest in zip(squares, districts(geometry, squares)) if nearest == name]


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


def places_of(geometry: Geometry) -> tuple[Place, ...]:
    """Return the named places on a scenario's map, the more important first."""
    return _with_landmarks(geometry.grid, geometry.places)


@lru_cache(maxsize=32)
def _with_landmarks(grid: Grid, places: tuple[Place, ...]) -> tuple[Place, ...]:
    """Add Toulouse's landmarks, each replacing any place on its spot. A region's map has no room for them."""
    width, height = grid.size
    *_, latitudes, longitudes = zip(*landmarks.PLACES)
    known = [
        Place(name=name, kind=kind, position=(round(x), round(y)))
        for (name, kind, *_), x, y in zip(landmarks.PLACES, *to_metres(grid, latitudes, longitudes))
        if 0 < x < width < 50_000 and 0 < y < height < 50_000
    ]
    renamed = [next((k for k in known if math.dist(k.position, p.position) < 200), p) for p in places]
    return tuple(dict.fromkeys((*renamed, *known)))


def _middle(grid: Grid) -> Point:
    return grid.size[0] / 2, grid.size[1] / 2
