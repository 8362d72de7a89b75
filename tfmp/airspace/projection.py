"""Between degrees on Earth and metres on a grid."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tfmp.model import Grid

if TYPE_CHECKING:
    from pyproj import Proj

Coordinates = tuple[NDArray[np.float64], NDArray[np.float64]]


@lru_cache(maxsize=32)
def _projection(grid: Grid) -> "Proj":
    from pyproj import Proj  # It is slow to import, and generating the paper's traffic does not need it.

    width, height = grid.size
    return Proj(
        proj="aeqd", lat_0=grid.latitude, lon_0=grid.longitude, x_0=width / 2, y_0=height / 2, ellps="WGS84"
    )


def to_metres(grid: Grid, latitude: ArrayLike, longitude: ArrayLike) -> Coordinates:
    """Return metres east and north of the grid's south-west corner."""
    east, north = _projection(grid)(np.asarray(longitude, float), np.asarray(latitude, float))
    return np.asarray(east), np.asarray(north)


def to_degrees(grid: Grid, east: ArrayLike, north: ArrayLike) -> Coordinates:
    """Return latitude and longitude on WGS 84."""
    longitude, latitude = _projection(grid)(np.asarray(east, float), np.asarray(north, float), inverse=True)
    return np.asarray(latitude), np.asarray(longitude)
