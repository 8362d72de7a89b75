"""Zones in degrees: their outlines, heights and periods, before any grid."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from tfmp.importers.notes import Notes, counted, listed
from tfmp.importers.options import ImportOptions
from tfmp.importers.sources.file import Area
from tfmp.importers.sources.maps.features import coordinates
from tfmp.importers.values.coordinates import EARTH, unproject
from tfmp.importers.values.times import settle_dates
from tfmp.importers.zones import eurocae, faa
from tfmp.importers.zones.periods import Period, read_periods, read_validity
from tfmp.importers.zones.properties import Properties
from tfmp.model import InputError

_CIRCLE_SIDES, _MOST_FACES, _DEGREE_METRES = 72, 200, 111_200
_REMARKS = {
    "zone": "{} of no stated kind taken as no-fly: {} (--polygons fences)",
    "fence": "{} taken as a fence to stay inside: {} (--polygons zones)",
    "topless": "{} closed at every height above any floor, as no ceiling was found: {}",
}


class Volume(NamedTuple):
    """Polygons between two heights. A polygon is its rings, each rows of longitude and latitude."""

    polygons: list[list[np.ndarray]]
    floor: float
    ceiling: float | None


class GeoZone(NamedTuple):
    """A zone anywhere on Earth. A `fence` closes what lies outside it."""

    name: str
    identifier: str
    volumes: list[Volume]
    periods: list[Period]
    # Why it applies only if it is chosen.
    why_open: str
    fence: bool
    # When its file holds.
    validity: Period


def read_areas(areas: list[Area], options: ImportOptions, notes: Notes) -> list[GeoZone]:
    """Return the zones that can be read; the others are noted."""
    cells = [faa.as_zone(area.properties) for area in areas]
    if any(cells):
        notes.assume(
            "it is an FAA facility map: flight is allowed up to each cell's CEILING, and closed above"
        )
    areas = [area._replace(properties=cell) if cell else area for area, cell in zip(areas, cells)]
    zones, described = [], [Properties(area.properties) for area in areas]
    options = settle_dates(
        (known.text(end) for known in described for end in ("start", "end")), options, notes
    )
    if unread := dict.fromkeys(key for known in described for key in known.unread()):
        notes.assume(
            f"the properties {listed(unread)} are not read; if they limit a zone's height or time, "
            "rename them floor, ceiling, start and end"
        )
    remarks = defaultdict(list)
    for number, (area, known) in enumerate(zip(areas, described), 1):
        identifier = known.text("identifier")[:200]
        name = known.text("name")[:200] or identifier or f"Zone {number}"
        try:
            volumes = [
                volume for part in area.parts for volume in _volumes(part, area, known, options, notes)
            ]
            periods = read_periods(
                area.properties, known, volumes[0].polygons[0][0][0].tolist(), options, notes
            )
            validity = read_validity(area.properties, options, notes)
        except InputError:
            raise
        except ValueError as error:
            notes.omit(area.place, name, str(error))
            continue
        why_open = eurocae.why_open(area.properties)
        fence = options.polygons == "fences" if options.polygons else known.is_fence()
        if not options.polygons and (fence or not (known.kind() or area.parts[0].get("layer"))):
            remarks["fence" if fence else "zone"].append(name)
        if not (fence or why_open) and any(volume.ceiling is None for volume in volumes):
            remarks["topless"].append(name)
        volumes = [
            volume._replace(ceiling=None) if volume.ceiling == math.inf else volume for volume in volumes
        ]
        zones.append(GeoZone(name, identifier, volumes, periods, why_open, fence, validity))
    for kind, names in remarks.items():
        notes.assume(_REMARKS[kind].format(counted(len(names), "zone"), listed(names, 3)))
    return zones


def _volumes(
    part: dict[str, Any], area: Area, known: Properties, options: ImportOptions, notes: Notes
) -> Iterator[Volume]:
    polygons = _polygons(part, area.system, known, options, notes)
    layered = isinstance(part.get("layer"), dict)
    for limits in [Properties(part["layer"])] if layered else known.volumes or [known]:
        # ED-318 fixes the unit of a layer that names none.
        floor, ceiling = (
            limits.limit(side, options, notes, "m" if layered else None) for side in ("lower", "upper")
        )
        if ceiling is None and part.get("datum") and part["type"] == "Polygon":
            bottom, ceiling = _drawn(part, area, options, notes)
            floor = bottom if floor is None else floor
        if floor is not None and ceiling is not None and ceiling < floor and ceiling > 0:
            raise ValueError(f"its upper limit, {ceiling:.0f} m, is below its lower limit, {floor:.0f} m")
        yield Volume(polygons, max(floor or 0, 0), ceiling)


def _drawn(
    part: dict[str, Any], area: Area, options: ImportOptions, notes: Notes
) -> tuple[float | None, float | None]:
    """Return the floor and the ceiling of a KML polygon that is drawn in the air, or is a face of a box."""
    faces = [
        coordinates(face["coordinates"][0])
        for face in area.parts[:_MOST_FACES]
        if face.get("coordinates") and face["type"] == "Polygon"
    ]
    prints = [frozenset(map(tuple, face[:, :2].tolist())) for face in faces]
    box = len(set(prints)) < len(prints) or min(map(len, prints), default=3) < 3
    heights = np.nan_to_num((np.concatenate(faces) if box else coordinates(part["coordinates"][0]))[:, 2])
    if not heights.max() > 0:
        return None, None
    if part["datum"] == "clamped":
        notes.assume("with no altitudeMode, KML clamps a polygon to the ground, so its heights are not used")
        return None, None
    if not box:
        notes.assume("a polygon drawn in the air is taken as the top of a zone that stands on the ground")
    reference = "amsl" if part["datum"] == "sea" else "agl"
    drawn = Properties(
        {
            "lower": (box and f"{heights.min()} m") or None,
            "upper": f"{heights.max()} m",
            "reference": reference,
        }
    )
    return drawn.limit("lower", options, notes), drawn.limit("upper", options, notes)


def _polygons(
    part: dict[str, Any], system: str | None, known: Properties, options: ImportOptions, notes: Notes
) -> list[list[np.ndarray]]:
    given = part.get("coordinates")
    if part["type"] == "Point":
        radius = (Properties(part["extent"]) if isinstance(part.get("extent"), dict) else known).radius()
        longitude, latitude = _degrees(coordinates([given]), system, options, notes)[0]
        return [[_circle(longitude, latitude, radius)]]
    outlines = given if part["type"].startswith("Multi") else [given]
    if not (isinstance(outlines, list) and outlines and all(isinstance(p, list) and p for p in outlines)):
        raise ValueError("its polygon has no outline")
    if part["type"].endswith("LineString"):
        width = known.radius("width") if known.text("width") else 1
        return [_strip(_degrees(coordinates(line), system, options, notes), width) for line in outlines]
    rings = [[coordinates(ring) for ring in polygon] for polygon in outlines]
    if any(
        len(ring) < 3 + np.array_equal(ring[0, :2], ring[-1, :2]) for polygon in rings for ring in polygon
    ):
        raise ValueError("its polygon has fewer than three corners")
    return [[_degrees(ring, system, options, notes) for ring in polygon] for polygon in rings]


def _strip(line: np.ndarray, width: float) -> list[np.ndarray]:
    """Return the ground along a line."""
    metres = np.array([max(math.cos(math.radians(line[0, 1])), 0.01), 1]) * _DEGREE_METRES
    strip = shapely.LineString(np.vstack([line, line[-1:]]) * metres).buffer(max(width, 1) / 2, quad_segs=2)
    return [shapely.get_coordinates(ring) / metres for ring in shapely.get_rings(shapely.get_parts(strip)[0])]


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
    """Return a polygon round the circle, so that no sector that the circle touches is missed."""
    same = np.ones(_CIRCLE_SIDES)
    bearings = np.linspace(0, 360, _CIRCLE_SIDES, endpoint=False)
    outer = radius / math.cos(math.pi / _CIRCLE_SIDES)
    return np.column_stack(EARTH.fwd(longitude * same, latitude * same, bearings, outer * same)[:2])
