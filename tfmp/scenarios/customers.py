"""Where the generator's invented customers are: on land, and where people live if that is known."""

import math
import random
from bisect import bisect
from collections.abc import Callable
from functools import partial
from itertools import accumulate

import shapely

from tfmp.model import Grid, InputError
from tfmp.model.geometry import Point
from tfmp.scenarios.cities import TOULOUSE
from tfmp.scenarios.districts import circle, inhabited, water_of
from tfmp.scenarios.recipe import Recipe, Warehouse
from tfmp.scenarios.water import Water, water_on

# The longest trip on the paper's map, which a battery of 20 minutes just allows.
REACH_METRES = 12_000.0
_MOST_TRIES = 5_000

# Gives the next random number from 0 to 1.
Draw = Callable[[], float]
# A piece of inhabited land, and its residents to a square metre.
Home = tuple[shapely.Geometry, float]


def delivery_radii(grid: Grid) -> Point:
    """Return the half-width and half-height of the ellipse of customers: 6 km each on the paper's map."""
    return grid.size[0] * 3 / 8, grid.size[1] * 3 / 7


def site_in_ellipse(grid: Grid, draw: Draw) -> Point:
    """Draw a point evenly from the ellipse of customers."""
    width, height = grid.size
    return _site_around((width / 2, height / 2), delivery_radii(grid), draw)


def _site_around(centre: Point, radii: Point, draw: Draw) -> Point:
    distance, bearing = math.sqrt(draw()), math.tau * draw()
    return (
        round(centre[0] + radii[0] * distance * math.sin(bearing)),
        round(centre[1] + radii[1] * distance * math.cos(bearing)),
    )


def water_under(recipe: Recipe) -> Water:
    """Return the water on the city's own map, less any districts that have been built on it."""
    if not recipe.districts:
        return water_on(recipe.city.grid())
    return water_of((recipe.with_grid_shift((0, 0)) if any(recipe.grid_shift) else recipe).geometry)


def check_on_land(water: Water, depot: str, position: Point) -> None:
    """Raise an `InputError` if a depot is in the water."""
    if shapely.intersects_xy(water.area, *position):
        raise InputError(f"the depot {depot} is in the sea or a lake; move it onto land")


class Customers:
    """Draws a recipe's delivery sites on the city's own map: on land, and by population if that is known."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe = recipe.with_grid_shift((0, 0)) if any(recipe.grid_shift) else recipe
        self._grid = recipe.city.grid()
        self._radii = {recipe.radius_of(depot) for depot in recipe.warehouses}
        # The paper's map is all land, and its customers are drawn as they always were.
        self._is_paper = recipe.city == TOULOUSE and not recipe.districts
        lived_in = inhabited(recipe.geometry) if recipe.districts else []
        self._homes = [(part, each.density) for each in lived_in for part in each.land.geoms]

    @property
    def method(self) -> str:
        """Say how the customers are drawn. For the paper's own, there is nothing to add."""
        if self._is_paper and not any(self._radii):
            return ""
        where = "where the districts' residents live" if self._homes else "on land"
        if not any(self._radii):
            where += "" if self._homes else " around the map's centre"
            return f"Customers are drawn at random {where}, within {REACH_METRES / 1000:g} km of their depot."
        reach = f"{next(iter(self._radii)):g} km" if len(self._radii) == 1 else "the delivery radius"
        others = ", or across the city for one that has none" if None in self._radii else ""
        return f"Customers are drawn at random {where}, within {reach} of their depot{others}."

    def of(self, depot: Warehouse, draw: Draw) -> Callable[[], Point]:
        """Return a function that draws the depot's next customer. A depot in water is an `InputError`."""
        grid, radius = self._grid, self._recipe.radius_of(depot)
        if self._is_paper and not radius:
            return partial(site_in_ellipse, grid, draw)
        position, water = (depot.east_km * 1000, depot.north_km * 1000), water_under(self._recipe)
        check_on_land(water, depot.name, position)
        reach, homes = REACH_METRES, self._homes
        candidate = partial(site_in_ellipse, grid, draw)
        if radius:
            # With a stream of their own, another radius leaves the times of the requests as they were.
            draw = random.Random(f"customers {self._recipe.seed} {depot.name}").random
            reach, homes = 1000 * radius, _clipped(homes, circle(position, 1000 * radius))
            candidate = partial(_site_around, position, (reach, reach), draw)
        if homes:
            shapely.prepare([part for part, _ in homes])
            residents = list(accumulate(part.area * density for part, density in homes))
            candidate = partial(_home, [part for part, _ in homes], residents, draw)

        def site() -> Point:
            for _ in range(_MOST_TRIES if homes or not self._homes else 0):
                point = candidate()
                if math.dist(point, position) <= reach and shapely.contains_xy(water.land, *point):
                    return point
            people = "residents" if self._homes else "customers on land"
            raise InputError(
                f"the depot {depot.name} has next to no {people} within {reach / 1000:g} km; "
                f"move it, or choose a {'larger radius' if radius else 'smaller area'}"
            )

        return site


def _clipped(homes: list[Home], area: shapely.Geometry) -> list[Home]:
    """Return the parts of the inhabited land that lie in an area."""
    shapely.prepare(area)
    near = ((part & area, density) for part, density in homes if area.intersects(part))
    return [(piece, density) for part, density in near for piece in shapely.get_parts(part) if piece.area]


def _home(pieces: list[shapely.Geometry], residents: list[float], draw: Draw) -> Point:
    """Draw a piece of a district by the running total of their residents, then a point evenly from it."""
    piece = pieces[bisect(residents, draw() * residents[-1], hi=len(pieces) - 1)]
    west, south, east, north = piece.bounds
    for _ in range(_MOST_TRIES):
        site = round(west + draw() * (east - west)), round(south + draw() * (north - south))
        if shapely.contains_xy(piece, *site):
            return site
    return piece.representative_point().coords[0]
