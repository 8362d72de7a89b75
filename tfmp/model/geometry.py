"""Where a scenario lies on Earth. Only maps, exports and edits read the grid; the solver does not."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Literal

from pydantic import Field

from tfmp.model.base import OpenRecord, Recorded, newer

# Metres east and north of the grid's south-west corner.
Point = tuple[float, float]
# Seconds since the flight's take-off, metres east, metres north, metres above the ground.
Waypoint = tuple[float, float, float, float]
# The outline, then any holes.
Polygon = tuple[tuple[Point, ...], ...]

_SECTOR = re.compile(r"x(\d{1,6})y(\d{1,6})z(\d{1,6})")


class Grid(OpenRecord):
    """Box-shaped sectors in an azimuthal equidistant projection about the grid's centre."""

    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    columns: int = Field(ge=1, le=2_000)
    rows: int = Field(ge=1, le=2_000)
    layers: int = Field(ge=1, le=1_000)
    cell_metres: float = Field(default=1000, gt=0, le=1e6)
    layer_metres: float = Field(default=65, gt=0, le=1e5)

    @property
    def size(self) -> Point:
        """Return the width and height in metres."""
        return self.columns * self.cell_metres, self.rows * self.cell_metres

    def has_lines_of(self, other: "Grid") -> bool:
        """Return whether two grids cut the ground alike. One may have more cells on every side."""
        sizes = {"columns", "rows", "layers"}
        same = self.model_dump(exclude=sizes) == other.model_dump(exclude=sizes)
        return same and (self.columns - other.columns) % 2 == (self.rows - other.rows) % 2 == 0

    @staticmethod
    def sector(column: int, row: int, layer: int) -> str:
        """Return the name of a cell."""
        return f"x{column}y{row}z{layer}"

    @staticmethod
    def cell(sector: str) -> tuple[int, int, int] | None:
        """Return the column, row and layer of a sector, or None if its name is not a cell's."""
        match = _SECTOR.fullmatch(sector)
        return (int(match[1]), int(match[2]), int(match[3])) if match else None


class Place(OpenRecord):
    """A label on the map."""

    name: str
    kind: Literal["town", "airport", "landmark"]
    position: Point


class Zone(OpenRecord):
    """A no-fly zone, for drawing. The sectors that it closes are among the capacity changes."""

    name: str
    polygons: tuple[Polygon, ...]
    floor_metres: float = 0
    ceiling_metres: float | None = None
    # (start, end) in steps; none means always.
    windows: tuple[tuple[int, int], ...] = ()
    # True for a circle that the generator drew round an airport, which is no official zone.
    illustrative: Recorded[bool] = None


class District(OpenRecord):
    """A part of a city, with its real outline and, if it is known, the number of its residents."""

    name: str
    polygons: tuple[Polygon, ...]
    population: float | None = Field(default=None, ge=0, le=1e10)


class Geometry(OpenRecord):
    """The grid and all that is drawn on it."""

    grid: Grid
    vertiports: dict[str, Point] = Field(default_factory=dict)
    places: tuple[Place, ...] = ()
    zones: tuple[Zone, ...] = ()
    districts: tuple[District, ...] = newer((), version=3)
    # The clock time of step 0, where it is known.
    start_time: datetime | None = None

    def moment(self, seconds: float) -> datetime | None:
        """Return the time so long after step 0, if there is a start and the calendar reaches that far."""
        with suppress(OverflowError):
            return self.start_time and self.start_time + timedelta(seconds=round(seconds))
        return None
