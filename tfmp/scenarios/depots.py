"""Placing a recipe's depots: on open land around a city, or where the user puts them."""

import math
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
import shapely

from tfmp.airspace.projection import to_metres
from tfmp.airspace.zones import sectors_touched
from tfmp.model import Grid, InputError, Zone
from tfmp.model.geometry import Point
from tfmp.scenarios.cities import City, airport_zones
from tfmp.scenarios.customers import check_on_land, delivery_radii, water_under
from tfmp.scenarios.districts import regridded_districts
from tfmp.scenarios.places import best_known_town
from tfmp.scenarios.recipe import Recipe, Warehouse
from tfmp.scenarios.water import water_on

_COMPASS = {"North": (0, 1), "East": (1, 0), "South": (0, -1), "West": (-1, 0)}
# On a large map the depots start no further out than this, so that they all reach the centre.
_FURTHEST_METRES = 9_000
# A depot that we place keeps this far from the shore and from other depots, if the map has room.
_INLAND_METRES, _APART_METRES = 300, 2_000
# A depot that is off the map is said to be near a town within this distance.
_NEAR_METRES = 30_000


def in_city(recipe: Recipe, city: City, zones: Sequence[Zone] = ()) -> Recipe:
    """Return the same demand in another city, or on another size of map.

    The depots North, East, South and West start on those sides of the centre, unless the user has moved
    them in this same city. Others keep their offset from the centre. `zones` are on the new map.
    The new map has no grid shift.
    """
    recipe = recipe.with_grid_shift((0, 0))
    old, new = recipe.grid, city.grid(recipe.layers)
    same_city = (old.latitude, old.longitude) == (new.latitude, new.longitude)
    untouched = _settled(recipe, _by_compass(recipe, old), old, ()) if same_city else recipe.depots
    wanted, starts = {}, _by_compass(recipe, new)
    for name, position in recipe.depots.items():
        x, y = np.clip(position + (np.array(new.size) - old.size) / 2, 0, np.array(new.size) - 1).tolist()
        wanted[name] = starts[name] if name in _COMPASS and position == untouched[name] else (x, y)
    return recipe.replace(
        city=city,
        districts=regridded_districts(recipe.districts, old, new) if same_city else (),
        warehouses=_placed(recipe, _settled(recipe, wanted, new, zones)),
    )


def with_room_for_depots(recipe: Recipe, city: City) -> City:
    """Return a new city, on a map as large as the recipe's if its depots would not fit otherwise."""
    old, new = np.array(recipe.city.size_km), np.array(city.size_km)
    own = [(w.east_km, w.north_km) for w in recipe.warehouses if w.name not in _COMPASS]
    fit = all((np.abs(position - old / 2) <= new / 2).all() for position in own)
    return city if fit else city.with_size(*np.maximum(old, new).tolist())


def on_open_land(recipe: Recipe, zones: Sequence[Zone] = ()) -> Recipe:
    """Move each depot that is in water or under a permanent no-fly zone to the nearest open land."""
    return recipe.replace(warehouses=_placed(recipe, _settled(recipe, recipe.depots, recipe.grid, zones)))


def with_depot_moved(recipe: Recipe, name: str, point: Point) -> Recipe:
    """Return the recipe with a depot at, or on the land beside, a point."""
    if name not in recipe.depots:
        raise InputError("choose the depot to move first")
    return recipe.replace(warehouses=_placed(recipe, recipe.depots | {name: _ashore(recipe.grid, point)}))


def with_depot_added(recipe: Recipe, operator: str, point: Point) -> Recipe:
    """Return the recipe with one more depot, which is as busy as the operator's last one."""
    ashore = _ashore(recipe.grid, point)
    names = (operator if number == 1 else f"{operator} {number}" for number in count(1))
    name = next(name for name in names if name not in recipe.depots)
    place = {"name": name} | _in_km(recipe, ashore)
    siblings = [warehouse for warehouse in recipe.warehouses if warehouse.operator_name == operator]
    depot = siblings[-1].replace(**place) if siblings else Warehouse(**place)  # type: ignore[arg-type]
    depot = depot.replace(operator=None if name == operator else operator)
    return recipe.replace(warehouses=(*recipe.warehouses, depot))


def with_depot(recipe: Recipe, depot: Warehouse) -> Recipe:
    """Return the recipe with other terms for the depot of this name."""
    return recipe.replace(warehouses=[depot if old.name == depot.name else old for old in recipe.warehouses])


def place_at(recipe: Recipe, name: str, latitude: float, longitude: float) -> dict[str, Any]:
    """Return a depot's `east_km` and `north_km`. Raise `InputError` if it is off the map or in water."""
    grid = recipe.city.grid()
    east, north = (round(float(metres)) for metres in to_metres(grid, latitude, longitude))
    if outside := math.hypot(max(-east, east - grid.size[0], 0), max(-north, north - grid.size[1], 0)):
        town, metres = best_known_town(latitude, longitude)
        near = f", near {town}" if metres < _NEAR_METRES else ""
        raise InputError(
            f"the depot {name} is {outside / 1000:,.1f} km off the map of {recipe.city.name}{near}; "
            "check its latitude and longitude, or choose its city or a larger area"
        )
    check_on_land(water_under(recipe), name, (east, north))
    return {"east_km": east / 1000, "north_km": north / 1000}


def without_depot(recipe: Recipe, name: str) -> Recipe:
    """Return the recipe without a depot and its flights."""
    if not (others := [warehouse for warehouse in recipe.warehouses if warehouse.name != name]):
        raise InputError("the last depot cannot be removed; add another first")
    return recipe.replace(warehouses=others)


def _ashore(grid: Grid, point: Point) -> Point:
    """Return the point if it is on land, and else the middle of the land in its square."""
    land, side = water_on(grid).land, grid.cell_metres
    if shapely.intersects_xy(land, *point):
        return point
    west, south = (side * (metres // side) for metres in point)
    if (shore := land & shapely.box(west, south, west + side, south + side)).area < side**2 / 20:
        raise InputError("that square is in the sea or a lake, and a depot must be on land")
    x, y = shore.representative_point().coords[0]
    return round(x), round(y)


def _by_compass(recipe: Recipe, grid: Grid) -> dict[str, Point]:
    """Return the depots' positions, with those named after the compass at their starting points."""
    (width, height), (across, up) = grid.size, np.minimum(delivery_radii(grid), _FURTHEST_METRES).tolist()
    starts = {
        name: (round(width / 2 + x * across), round(height / 2 + y * up)) for name, (x, y) in _COMPASS.items()
    }
    return {name: starts.get(name, position) for name, position in recipe.depots.items()}


def _settled(recipe: Recipe, wanted: dict[str, Point], grid: Grid, zones: Sequence[Zone]) -> dict[str, Point]:
    """Return the wanted positions, with each that is not on open land moved to the nearest that is."""
    side, land = grid.cell_metres, water_on(grid).land
    permanent = (zone for zone in (*zones, *airport_zones(grid, recipe.airport_radius)) if not zone.windows)
    cells = {grid.cell(sector) for zone in permanent for sector in sectors_touched(zone, grid)}
    corners = np.array([cell[:2] for cell in cells if cell and cell[2] == 0]).reshape(-1, 2) * side
    open_land = land - shapely.union_all([shapely.Polygon(), *shapely.box(*corners.T, *(corners + side).T)])
    settled = {name: point for name, point in wanted.items() if shapely.contains_xy(open_land, *point)}
    spacing = max(side, 250)
    east, north = np.meshgrid(*(np.arange(spacing / 2, metres, spacing) for metres in grid.size))
    for name in [name for name in wanted if name not in settled]:
        if not (usable := shapely.contains_xy(open_land, east, north)).any():
            raise InputError("the map has no open land for a depot: it is all water or no-fly zones")
        inland = shapely.contains_xy(open_land.buffer(-_INLAND_METRES), east, north)
        crowded = np.zeros(east.shape, bool)
        for x, y in settled.values():
            crowded |= np.hypot(east - x, north - y) < _APART_METRES
        distance = np.hypot(east - wanted[name][0], north - wanted[name][1])
        best = np.lexsort([key.ravel() for key in (distance, ~inland, crowded, ~usable)])[0]
        settled[name] = float(east.flat[best]), float(north.flat[best])
    return settled


def _placed(recipe: Recipe, positions: dict[str, Point]) -> list[Warehouse]:
    return [depot.replace(**_in_km(recipe, positions[depot.name])) for depot in recipe.warehouses]


def _in_km(recipe: Recipe, point: Point) -> dict[str, Any]:
    """Return a point of the grid as a depot's `east_km` and `north_km`, which no grid shift changes."""
    east, north = (round((metres - offset) / 1000, 3) for metres, offset in zip(point, recipe.offset))
    return {"east_km": east, "north_km": north}
