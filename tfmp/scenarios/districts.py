"""The ground that a name on the map stands for: a district's real outline, or else a circle round a point."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import shapely

from tfmp.airspace.memo import per_scenario
from tfmp.airspace.projection import to_degrees, to_metres
from tfmp.airspace.zones import shape_of
from tfmp.model import District, Geometry, Grid, InputError, Place
from tfmp.model.geometry import Point, Polygon
from tfmp.scenarios.places import with_landmarks
from tfmp.scenarios.towns import plain_name
from tfmp.scenarios.water import Water, water_on

# With no outlines there are no borders, so what is this near to a named point is counted for it.
NEAR_KM = 1.0
# An inhabited district with less land than this share is newer than our shoreline.
_LEAST_LAND = 0.1


class Inhabited(NamedTuple):
    """The part of a district that is on the map and on land, and its residents to a square metre."""

    name: str
    land: shapely.Geometry
    density: float


@per_scenario
def outlines(geometry: Geometry) -> dict[str, shapely.Geometry]:
    """Return the districts' shapes by name, in metres."""
    shapes: dict[str, shapely.Geometry] = {}
    for district in geometry.districts:
        if not (shape := _surfaces(shape_of(district.polygons))).is_empty:
            shapes[district.name] = shapes[district.name] | shape if district.name in shapes else shape
    shapely.prepare(list(shapes.values()))
    return shapes


@per_scenario
def places_of(geometry: Geometry) -> tuple[Place, ...]:
    """Return the names on a map, the more important first. Districts replace the towns that they cover."""
    known, shapes = with_landmarks(geometry.grid, geometry.places), outlines(geometry)
    if not shapes:
        return known
    frame = shapely.box(0, 0, *geometry.grid.size)
    visible = {name: shape & frame for name, shape in shapes.items()}
    labels = [
        Place(name=name, kind="town", position=shapely.maximum_inscribed_circle(part).coords[0])
        for name in sorted(visible, key=lambda name: -visible[name].area)
        if (part := _surfaces(visible[name])).area
    ]

    def is_replaced(place: Place) -> bool:
        covered = shapely.intersects_xy(list(shapes.values()), *place.position).any()
        return place.name in shapes or (place.kind != "airport" and bool(covered))

    return (*labels, *(place for place in known if not is_replaced(place)))


def area_names(geometry: Geometry) -> list[str]:
    """Return the names that can be counted for or closed: the districts, or with none the named points."""
    return sorted(outlines(geometry) or {place.name for place in places_of(geometry)})


def name_meant(geometry: Geometry, typed: str) -> str:
    """Return the one of `area_names` that was typed in any case, with or without accents."""
    names = area_names(geometry)
    by_spelling = {plain_name(name): name for name in names}
    if typed in names or plain_name(typed) in by_spelling:
        return typed if typed in names else by_spelling[plain_name(typed)]
    nearest = get_close_matches(plain_name(typed), by_spelling, 3, 0)
    spellings = ", ".join(repr(by_spelling[name]) for name in nearest) or "none"
    raise InputError(f"the map has no place called {typed[:60]!r}; the nearest spellings are {spellings}")


def area_of(geometry: Geometry, name: str, within_km: float = NEAR_KM) -> shapely.Geometry:
    """Return a district's outline, or else all that is within a distance of the point of that name."""
    if name in outlines(geometry):
        return outlines(geometry)[name]
    if points := [place.position for place in places_of(geometry) if place.name == name]:
        return shapely.union_all([circle(point, 1000 * within_km) for point in points])
    raise InputError(f"the map has no place called {name[:60]!r}")


def over(geometry: Geometry, name: str) -> str:
    """Say what `area_of` covers: 'over Balma' with its outline, and 'within 1 km of Balma' without."""
    return f"over {name}" if name in outlines(geometry) else f"within {NEAR_KM:g} km of {name}"


def districts_at(geometry: Geometry, points: Sequence[Point]) -> list[str | None]:
    """Return the name of the district that holds each point. Of several, it is the smallest."""
    found: list[str | None] = [None] * len(points)
    x, y = np.array(points).reshape(-1, 2).T
    for name, shape in sorted(outlines(geometry).items(), key=lambda item: -item[1].area):
        for k in np.flatnonzero(shapely.intersects_xy(shape, x, y)):
            found[k] = name
    return found


@per_scenario
def reclaimed(geometry: Geometry) -> dict[str, shapely.Geometry]:
    """Return the inhabited districts where our shoreline has water. The user's outlines outrank it."""
    shapes = {d.name: _surfaces(shape_of(d.polygons)) for d in geometry.districts if d.population}
    water = water_on(geometry.grid).area if shapes else None
    return {
        name: shape for name, shape in shapes.items() if (shape & water).area > (1 - _LEAST_LAND) * shape.area
    }


@per_scenario
def water_of(geometry: Geometry) -> Water:
    """Return the water on a map, less the districts that have been built on it."""
    water = water_on(geometry.grid)
    if not (built := reclaimed(geometry)):
        return water
    area = water.area - shapely.union_all(list(built.values()))
    land = shapely.box(0, 0, *geometry.grid.size) - area
    shapely.prepare([area, land])
    return Water(area, land, water.rivers)


def residents_in_words(geometry: Geometry) -> str:
    """Return the districts' residents, and how many of them are on the map if some are not."""
    everyone = sum(district.population or 0 for district in geometry.districts)
    on_map = sum(each.land.area * each.density for each in inhabited(geometry))
    if on_map > 0.999 * everyone:
        return f"{everyone:,.0f} residents"
    return f"about {on_map:,.0f} residents on the map (of {everyone:,.0f})"


@per_scenario
def inhabited(geometry: Geometry) -> list[Inhabited]:
    """Spread each district's residents evenly over its land, and return the parts that are on the map."""
    found = []
    for district in geometry.districts:
        if district.population:
            water = water_of(geometry)
            whole = _surfaces(shape_of(district.polygons)) - water.area
            if (land := _surfaces(whole & water.land)).area:
                found.append(Inhabited(district.name, land, district.population / whole.area))
    return found


def circle(centre: Point, metres: float) -> shapely.Polygon:
    """Return a circle as a polygon of 64 sides."""
    return shapely.Point(centre).buffer(metres, quad_segs=16)


def polygons_of(shape: shapely.Geometry) -> tuple[Polygon, ...]:
    """Return a shape's polygons as they are stored, to the nearest metre."""
    return tuple(
        tuple(_rounded(shapely.get_coordinates(ring)) for ring in shapely.get_rings(part))
        for part in _surfaces(shape).geoms
    )


def regridded(polygons: Sequence[Polygon], old: Grid, new: Grid) -> tuple[Polygon, ...]:
    """Return polygons in the metres of another grid, or none if they do not touch it."""

    def moved(ring: Sequence[Point]) -> tuple[Point, ...]:
        degrees = to_degrees(old, *np.array(ring).reshape(-1, 2).T)
        return _rounded(np.column_stack(to_metres(new, *degrees)))

    found = tuple(tuple(map(moved, rings)) for rings in polygons)
    return found if shape_of(found).intersects(shapely.box(0, 0, *new.size)) else ()


def regridded_districts(districts: Sequence[District], old: Grid, new: Grid) -> list[District]:
    """Return the districts that touch another grid, in its metres."""
    moved = (district.replace(polygons=regridded(district.polygons, old, new)) for district in districts)
    return [district for district in moved if district.polygons]


def _rounded(points: np.ndarray) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in points.round().tolist())


def _surfaces(shape: shapely.Geometry | None) -> shapely.MultiPolygon:
    """Drop the lines and points that cutting or mending a polygon may leave."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and part.area])
