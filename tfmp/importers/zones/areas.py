"""Zones in degrees: their outlines, heights and periods, before any grid."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
import shapely

from tfmp.analysis.sentences.wording import count
from tfmp.importers.district_columns import year_counted
from tfmp.importers.notes import Notes, listed, some_of
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import Remedy
from tfmp.importers.sources.file import Area
from tfmp.importers.sources.maps.features import coordinates
from tfmp.importers.unread import note_unread
from tfmp.importers.values.coordinates import EARTH, unproject
from tfmp.importers.values.times import settle_dates
from tfmp.importers.zones import eurocae, faa
from tfmp.importers.zones.periods import Period, read_periods, read_validity
from tfmp.importers.zones.properties import Properties
from tfmp.model import InputError

_CIRCLE_SIDES, _MOST_FACES, _DEGREE_METRES = 72, 200, 111_200
_REMARKS = {
    "zone": "{} of no stated kind taken as no-fly: {}",
    "fence": "{} taken as a fence to stay inside: {}",
    "topless": "{} closed at every height above any floor, as no ceiling was found: {}",
}
_OTHERWISE = {"zone": [Remedy("polygons", "fences")], "fence": [Remedy("polygons", "zones")]}
# What is done about each part of a zone that cannot be read.
_DOUBTS = {
    "lower": "closed from the ground",
    "upper": "closed at every height above any floor",
    "limits": "closed at every height",
    "times": "closed at all times",
    "outline": "closed within what can be read of the outline",
}
_MOST_DOUBTS = 3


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
    """Return the zones that have a usable shape. Whatever else is in doubt, a zone stays closed."""
    cells = [faa.as_zone(area.properties) for area in areas]
    if any(cells):
        notes.assume(
            "it is an FAA facility map: flight is allowed up to each cell's CEILING, and closed above"
        )
    areas = [area._replace(properties=cell) if cell else area for area, cell in zip(areas, cells)]
    zones, described = [], [Properties(area.properties) for area in areas]
    options = settle_dates(
        (known.moment(end) for known in described for end in ("start", "end")), options, notes
    )
    unread = {
        key: value
        for area, known in zip(areas, described)
        for key, value in known.unread("Polygon" not in str(area.parts[0].get("type"))).items()
    }
    notes.used |= {"unit time"} if areas else set()
    note_unread(unread, notes, "a zone's limits are read from floor, ceiling, unit, start and end")
    remarks, doubted = defaultdict(list), defaultdict(list)
    stated = [_stated_kind(area, known) for area, known in zip(areas, described)]
    some_unstated = None in stated
    for number, (area, known, kind) in enumerate(zip(areas, described, stated), 1):
        identifier = known.text("identifier")[:200]
        name = known.text("name")[:200] or identifier or f"Zone {number}"
        doubts = {"outline": "some of it cannot be read"} if area.incomplete else {}
        if not (volumes := list(_volumes(area, known, doubts, options, notes))):
            notes.omit(area.place, name, doubts.get("outline", "has no outline"), "zone")
            continue
        periods, validity = [], Period(None, None)
        with _doubting("times", doubts):
            periods = read_periods(
                area.properties, known, volumes[0].polygons[0][0][0].tolist(), options, notes
            )
        with _doubting("times", doubts):
            validity = read_validity(area.properties, options, notes)
        if "times" in doubts:
            periods = []
        for part, why in doubts.items():
            doubted[part].append(f"{name[:40]!r} ({area.place}: {why})")
        notes.tally.update(zones=1, doubtful=bool(doubts))
        why_open = eurocae.why_open(area.properties)
        # Beside polygons of no stated kind, the flag is for those.
        fence = (
            notes.weigh("polygons", None if kind and some_unstated else options.polygons, kind) == "fences"
        )
        if not options.polygons and (fence or not (kind or known.kind())):
            remarks["fence" if fence else "zone"].append(name)
        if not (fence or why_open or doubts.keys() & {"upper", "limits"}) and any(
            v.ceiling is None for v in volumes
        ):
            remarks["topless"].append(name)
        volumes = [
            volume._replace(ceiling=None) if volume.ceiling == math.inf else volume for volume in volumes
        ]
        zones.append(GeoZone(name, identifier, volumes, periods, why_open, fence, validity))
    for part, names in doubted.items():
        notes.warn(f"{count(len(names), 'zone')} {_DOUBTS[part]}: {some_of(names, _MOST_DOUBTS)}")
    for remark, names in remarks.items():
        notes.warn(
            _REMARKS[remark].format(count(len(names), "zone"), listed(names, 3)), *_OTHERWISE.get(remark, ())
        )
    return zones


def seem_districts(areas: list[Area]) -> bool:
    """Return whether some polygons count residents, and say nothing that a zone would."""
    if not areas or all(year_counted(key) is None for key in areas[0].properties):
        return False
    described = ((area, Properties(area.properties)) for area in areas)
    return not any(
        _stated_kind(area, known) or any(map(known.text, ("lower", "upper", "radius", "start", "end")))
        for area, known in described
    )


def _stated_kind(area: Area, known: Properties) -> str | None:
    """Return 'zones' or 'fences' if its properties say which it is. Its name never does."""
    if known.is_fence():
        return "fences"
    return "zones" if known.is_restricted() or any(part.get("layer") for part in area.parts) else None


@contextmanager
def _doubting(part: str, doubts: dict[str, str]) -> Iterator[None]:
    """Record why a part of a zone cannot be read, and go on without it."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        doubts[part] = str(error)


def _volumes(
    area: Area, known: Properties, doubts: dict[str, str], options: ImportOptions, notes: Notes
) -> Iterator[Volume]:
    for part in area.parts:
        polygons = []
        with _doubting("outline", doubts):
            polygons = _polygons(part, area.system, known, doubts, options, notes)
        layered = isinstance(part.get("layer"), dict)
        for limits in (
            ([Properties(part["layer"])] if layered else known.volumes or [known]) if polygons else ()
        ):
            # ED-318 fixes the unit of a layer that names none.
            floor, ceiling, usual = None, None, "m" if layered else None
            with _doubting("lower", doubts):
                floor = limits.limit("lower", options, notes, usual)
            with _doubting("upper", doubts):
                ceiling = limits.limit("upper", options, notes, usual)
                if ceiling is None and part.get("datum") and part["type"] == "Polygon":
                    bottom, ceiling = _drawn(part, area, options, notes)
                    floor = bottom if floor is None else floor
            if floor is not None and ceiling is not None and 0 < ceiling <= floor:
                doubts["limits"] = f"its upper limit, {ceiling:.0f} m, is not above its lower, {floor:.0f} m"
                floor = ceiling = None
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
    part: dict[str, Any],
    system: str | None,
    known: Properties,
    doubts: dict[str, str],
    options: ImportOptions,
    notes: Notes,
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
    polygons = []
    for polygon in outlines:
        rings: list[np.ndarray] = []
        # A hole that cannot be read stays closed, and the other polygons still hold.
        with _doubting("outline", doubts):
            for ring in (_corners(given, doubts) for given in polygon):
                if len(ring) < 3 + np.array_equal(ring[0, :2], ring[-1, :2]):
                    raise ValueError("a zone needs three corners, or a radius")
                rings.append(_degrees(ring, system, options, notes))
        if rings:
            polygons.append(rings)
    return polygons


def _corners(ring: Any, doubts: dict[str, str]) -> np.ndarray:
    """Return the corners of a ring, less any that cannot be read."""
    with _doubting("outline", doubts):
        return coordinates(ring)
    readable = []
    for corner in ring if isinstance(ring, list) else ():
        with suppress(ValueError):
            readable.append(coordinates([corner])[0].tolist())
    return coordinates(readable)


def _strip(line: np.ndarray, width: float) -> list[np.ndarray]:
    """Return the ground along a line."""
    metres = np.array([max(math.cos(math.radians(line[0, 1])), 0.01), 1]) * _DEGREE_METRES
    strip = shapely.LineString(np.vstack([line, line[-1:]]) * metres).buffer(max(width, 1) / 2, quad_segs=2)
    return [shapely.get_coordinates(ring) / metres for ring in shapely.get_rings(shapely.get_parts(strip)[0])]


def _degrees(points: np.ndarray, system: str | None, options: ImportOptions, notes: Notes) -> np.ndarray:
    points = points[:, :2]
    if np.abs(points).max(axis=1).min() > 360:
        points = unproject(points, system or notes.weigh("coordinates", options.projected, None), notes.file)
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
