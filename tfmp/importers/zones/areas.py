"""Zones in degrees: their outlines, heights and periods, before any grid."""

import math
from typing import Any, NamedTuple

import numpy as np
from pyproj import Geod

from tfmp.importers.notes import Notes, listed
from tfmp.importers.options import ImportOptions
from tfmp.importers.sources.features import coordinates
from tfmp.importers.sources.file import Area
from tfmp.importers.values.coordinates import unproject
from tfmp.importers.values.times import settle_dates
from tfmp.importers.zones import eurocae
from tfmp.importers.zones.periods import Period, read_periods
from tfmp.importers.zones.properties import Properties
from tfmp.model import InputError

_CIRCLE_SIDES = 72
_EARTH = Geod(ellps="WGS84")


class Volume(NamedTuple):
    """Polygons between two heights. A polygon is its rings, each rows of longitude and latitude."""

    polygons: list[list[np.ndarray]]
    floor: float
    ceiling: float | None


class GeoZone(NamedTuple):
    """A zone anywhere on Earth."""

    name: str
    identifier: str
    volumes: list[Volume]
    periods: list[Period]
    restricts: bool


def read_areas(areas: list[Area], options: ImportOptions, notes: Notes) -> list[GeoZone]:
    """The zones that can be read; the others are noted."""
    zones, described = [], [Properties(area.properties) for area in areas]
    options = settle_dates(
        (known.text(end) for known in described for end in ("start", "end")), options, notes
    )
    if unread := dict.fromkeys(key for known in described for key in known.unread()):
        notes.assume(
            f"the properties {listed(unread)} are not read; if they limit a zone's height or time, "
            "rename them floor, ceiling, start and end"
        )
    for number, (area, known) in enumerate(zip(areas, described), 1):
        identifier = known.text("identifier")[:200]
        name = known.text("name")[:200] or identifier or f"Zone {number}"
        try:
            volumes = [_volume(part, known, area.system, options, notes) for part in area.parts]
            periods = read_periods(area.properties, known, options, notes)
        except InputError:
            raise
        except ValueError as error:
            notes.omit(area.place, name, str(error))
        else:
            zones.append(GeoZone(name, identifier, volumes, periods, eurocae.restricts(area.properties)))
    return zones


def _volume(
    part: dict[str, Any], known: Properties, system: str | None, options: ImportOptions, notes: Notes
) -> Volume:
    limits = Properties(part["layer"]) if isinstance(part.get("layer"), dict) else known
    floor, ceiling = (limits.limit(side, options, notes) for side in ("lower", "upper"))
    given = part.get("coordinates")
    if part["type"] == "Point":
        radius = (Properties(part["extent"]) if isinstance(part.get("extent"), dict) else known).radius()
        longitude, latitude = _degrees(coordinates([given]), system, options, notes)[0]
        polygons = [[_circle(longitude, latitude, radius)]]
    else:
        outlines = [given] if part["type"] == "Polygon" else given
        if not (isinstance(outlines, list) and outlines and all(isinstance(p, list) and p for p in outlines)):
            raise ValueError("its polygon has no outline")
        rings = [[coordinates(ring) for ring in polygon] for polygon in outlines]
        if any(
            len(ring) < 3 + np.array_equal(ring[0, :2], ring[-1, :2]) for polygon in rings for ring in polygon
        ):
            raise ValueError("its polygon has fewer than three corners")
        polygons = [[_degrees(ring, system, options, notes) for ring in polygon] for polygon in rings]
        top = float(np.fmax.reduce(rings[0][0][:, 2]))
        if ceiling is None and part.get("datum") and 0 < top < math.inf:
            notes.assume("a polygon drawn in the air is taken as the top of a zone that stands on the ground")
            drawn = {"upper": f"{top} m", "reference": part["datum"] == "sea" and "amsl"}
            ceiling = Properties(drawn).limit("upper", options, notes)
    if floor is not None and ceiling is not None and ceiling < floor:
        raise ValueError(f"its upper limit, {ceiling:.0f} m, is below its lower limit, {floor:.0f} m")
    return Volume(polygons, max(floor or 0, 0), ceiling)


def _degrees(points: np.ndarray, system: str | None, options: ImportOptions, notes: Notes) -> np.ndarray:
    points = points[:, :2]
    if np.abs(points).max(axis=1).min() > 360:
        points = unproject(points, system or options.projected, notes.file)
    if not (np.abs(points) <= (360, 90)).all():
        swapped = (np.abs(points) <= (90, 180)).all()
        hint = "; latitude and longitude seem swapped, as longitude must come first" if swapped else ""
        raise ValueError(f"one of its points is not on Earth{hint}")
    return points


def _circle(longitude: float, latitude: float, radius: float) -> np.ndarray:
    """A polygon round the circle, so that no sector that the circle touches is missed."""
    same = np.ones(_CIRCLE_SIDES)
    bearings = np.linspace(0, 360, _CIRCLE_SIDES, endpoint=False)
    outer = radius / math.cos(math.pi / _CIRCLE_SIDES)
    return np.column_stack(_EARTH.fwd(longitude * same, latitude * same, bearings, outer * same)[:2])
