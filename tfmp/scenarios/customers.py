"""Where the generator's invented customers are: on land, and where people live if that is known."""

import math
from bisect import bisect
from collections.abc import Callable
from itertools import accumulate

import shapely

from tfmp.model import Geometry, Grid, InputError
from tfmp.model.geometry import Point
from tfmp.scenarios.districts import inhabited
from tfmp.scenarios.water import water_on

# The longest trip on the paper's map, which a battery of 20 minutes just allows.
REACH_METRES = 12_000
_MOST_TRIES = 5_000

# Gives the next random number from 0 to 1.
Draw = Callable[[], float]


def delivery_radii(grid: Grid) -> Point:
    """Return the half-width and half-height of the ellipse of customers: 6 km each on the paper's map."""
    return grid.size[0] * 3 / 8, grid.size[1] * 3 / 7


def site_in_ellipse(grid: Grid, draw: Draw) -> Point:
    """Draw a point evenly from the ellipse of customers."""
    (width, height), (across, up) = grid.size, delivery_radii(grid)
    distance, bearing = math.sqrt(draw()), math.tau * draw()
    return (
        round(width / 2 + across * distance * math.sin(bearing)),
        round(height / 2 + up * distance * math.cos(bearing)),
    )


def check_on_land(grid: Grid, depot: str, position: Point) -> None:
    """Raise an `InputError` if a depot is in the water."""
    if shapely.intersects_xy(water_on(grid).area, *position):
        raise InputError(f"the depot {depot} is in the sea or a lake; move it onto land")


class Customers:
    """Draws delivery sites on land and within a depot's reach: by population, or else evenly."""

    def __init__(self, geometry: Geometry) -> None:
        self._grid, self._water = geometry.grid, water_on(geometry.grid)
        parts = [(part, each.density) for each in inhabited(geometry) for part in each.land.geoms]
        self._homes = [part for part, _ in parts]
        self._residents = list(accumulate(part.area * density for part, density in parts))
        shapely.prepare(self._homes)

    @property
    def method(self) -> str:
        """Say how the customers are drawn."""
        where = "where the districts' residents live" if self._homes else "on land around the map's centre"
        return f"Customers are drawn at random {where}, within {REACH_METRES / 1000:g} km of their depot."

    def check_depot(self, depot: str, position: Point) -> None:
        """Raise an `InputError` if a depot is in the water."""
        check_on_land(self._grid, depot, position)

    def site(self, depot: str, position: Point, draw: Draw) -> Point:
        """Draw one customer of a depot."""
        for _ in range(_MOST_TRIES):
            site = self._home(draw) if self._homes else site_in_ellipse(self._grid, draw)
            if math.dist(site, position) <= REACH_METRES and shapely.contains_xy(self._water.land, *site):
                return site
        raise InputError(
            f"the depot {depot} has next to no {'residents' if self._homes else 'customers on land'} "
            f"within {REACH_METRES / 1000:g} km; move it, or choose a smaller area"
        )

    def _home(self, draw: Draw) -> Point:
        """Draw a piece of a district in proportion to its residents, then a point evenly from it."""
        piece = self._homes[bisect(self._residents, draw() * self._residents[-1], hi=len(self._homes) - 1)]
        west, south, east, north = piece.bounds
        for _ in range(_MOST_TRIES):
            site = round(west + draw() * (east - west)), round(south + draw() * (north - south))
            if shapely.contains_xy(piece, *site):
                return site
        return piece.representative_point().coords[0]
