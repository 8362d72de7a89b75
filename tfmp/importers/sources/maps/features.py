"""The features of any map file, in GeoJSON's terms, sorted into lines, areas and points."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, count
from typing import Any

import numpy as np
import shapely

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.sources.file import Area, Source
from tfmp.importers.sources.tabular.records import tabulate
from tfmp.importers.sources.tabular.tables import Polyline
from tfmp.importers.values.cells import as_text, clean, words
from tfmp.importers.values.columns import roles_in
from tfmp.model.limits import FLIGHTS

_TIME_LISTS = ("times", "coordTimes", "timestamps", "time")
_KINDS = ("type", "restriction", "kind", "category")
RESTRICTING = re.compile(
    r"prohibited|restricted|req ?authori[sz]ation|conditional|no ?fly|nfz|interdit|exclusi"
)
_OUTLINING = re.compile(
    rf"{RESTRICTING.pattern}|\b(zone|fence|geofence|boundary|outline|perimet|ceiling|floor|plafond)"
)
_RADIUS = re.compile(r"(zone|circle)?[ _]?(radius|rayon|buffer)")
# A line traces some points if it keeps within this share of their extent, judged at this many corners.
_TRACE_SHARE, _TRACE_CORNERS = 0.05, 50


def sort_features(
    features: list[Any], counting: str, system: str | None, source: Source, numbers: Iterable[int] = ()
) -> None:
    """Give a source its areas, and a table of its lines or its points. `numbers` count from 1 by default."""
    notes, paths, areas = source.notes, list[Polyline](), source.areas
    lines: dict[int, dict[str, Any]] = {}
    points: dict[int, dict[str, Any]] = {}
    opened = [_opened(feature) for feature in features]
    check_count(
        sum(any(_is_surface(p, given) for p in parts) for given, parts in opened),
        limits.ZONES,
        "zones",
        notes.file,
    )
    check_count(sum(any(map(_is_stroke, parts)) for _, parts in opened), FLIGHTS, "flights", notes.file)
    faults = []
    for number, (properties, parts) in zip(numbers or count(1), opened):
        place = f"{counting} {number}"
        surfaces = [part for part in parts if _is_surface(part, properties)]
        strokes = [part for part in parts if _is_stroke(part)]
        try:
            if surfaces:
                areas.append(Area(place, properties, surfaces, system))
            elif strokes:
                path = _path(strokes, properties, system)
                if _is_closed(path):
                    ring = strokes[0] | {"type": "Polygon", "coordinates": [path.points.tolist()]}
                    area = Area(place, properties, [ring], system)
                    source.outlines[len(paths),] = area, seems_zone(properties, ring)
                elif _restricts(properties, strokes[0]):
                    areas.append(Area(place, properties, strokes, system))
                    continue
                paths.append(path)
                lines[number] = {k: v for k, v in properties.items() if not isinstance(v, list)}
                source.unread += properties.keys() - lines[number].keys() - set(_TIME_LISTS)
            elif parts and parts[0].get("type") == "Point":
                x, y, z = coordinates([parts[0].get("coordinates")])[0].tolist()
                datum = {"sea": " AMSL", "ground": " AGL"}.get(str(parts[0].get("datum")), "")
                height = {} if np.isnan(z) else {"z": f"{z} m{datum}"}
                points[number] = {"longitude": x, "latitude": y} | height | properties
            else:
                raise ValueError("has no line, polygon or circle of its own")
        except ValueError as error:
            faults.append((place, _name(properties), str(error), "unreadable" if strokes else ""))
    if (paths or areas) and _are_track(list(points.values()), paths):
        if paths:
            notes.assume("the timed points are read, and not the line that only traces them")
        lines, paths, source.outlines = {}, [], {}
    elif paths or areas:
        faults += [
            (f"{counting} {k}", _name(point), "is a point with no radius", "") for k, point in points.items()
        ]
        points = {}
    for place, name, reason, cause in faults:
        notes.omit(place, name, reason, cause or ("zone" if areas and not paths else ""))
    if rows := lines or points:
        source.tables = [tabulate(rows, counting, notes.file)]
        source.tables[0].paths, source.tables[0].system = paths, system


def _are_track(points: list[dict[str, Any]], paths: list[Polyline]) -> bool:
    """Return whether points are the timed fixes of a log, of which any lines are only a drawing."""
    roles = roles_in([key for point in points[:20] for key in point])
    # KML gives a point's time as its start, which beside no line is more likely that of a zone.
    timed = "time" in roles or (paths and "departure" in roles)
    if len(points) < 3 or not timed or any(path.times for path in paths):
        return False
    try:
        fixes = coordinates([[point["longitude"], point["latitude"]] for point in points])[:, :2]
    except ValueError:
        return False
    track, near = shapely.linestrings(fixes), _TRACE_SHARE * np.ptp(fixes, axis=0).max()
    corners = (path.points[:: 1 + len(path.points) // _TRACE_CORNERS, :2] for path in paths)
    return all(shapely.distance(track, shapely.points(some)).max() <= near for some in corners)


def coordinates(points: Any) -> np.ndarray:
    """Return rows of x, y and height, which is NaN where there is none. Raises `ValueError`."""
    try:
        if set(map(type, points)) != {list}:
            raise TypeError
        if set(map(len, points)) == {2}:  # This is the usual case, and is three times as quick.
            array: np.ndarray = np.full((len(points), 3), np.nan)
            array[:, :2] = np.fromiter(chain.from_iterable(points), float).reshape(-1, 2)
        else:
            array = np.array([(*point[:3], None)[:3] for point in points], float)
    except (TypeError, ValueError, OverflowError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] != 3 or not (np.abs(array[:, :2]) < 2e9).all():
        raise ValueError("its coordinates are not a list of pairs of numbers")
    return array


def feature(properties: dict[str, Any], *parts: dict[str, Any]) -> dict[str, Any]:
    """Return a feature of some geometries, for the formats that are recast as GeoJSON."""
    return {"properties": properties, "geometry": {"geometries": list(parts)}}


def _opened(feature: Any) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    if not isinstance(feature, dict):
        return {}, []
    given = feature.get("properties")
    properties = dict(given) if isinstance(given, dict) else {}
    if feature.get("id") is not None:
        # Last among the names, as a GIS numbers its features whatever they are called.
        properties.setdefault("ref", feature["id"])
    return properties, list(_parts(feature.get("geometry")))


def _parts(geometry: Any) -> Iterator[dict[str, Any]]:
    if isinstance(geometry, dict) and isinstance(geometry.get("geometries"), list):
        for member in geometry["geometries"]:
            yield from ({"layer": geometry.get("layer")} | part for part in _parts(member))
    elif isinstance(geometry, dict):
        yield geometry


def _is_surface(part: dict[str, Any], properties: dict[str, Any]) -> bool:
    if part.get("type") == "Point":
        return "extent" in part or any(_RADIUS.match(key.lower().strip()) for key in properties)
    return part.get("type") in ("Polygon", "MultiPolygon")


def _is_stroke(part: dict[str, Any]) -> bool:
    return part.get("type") in ("LineString", "MultiLineString")


def _is_closed(path: Polyline) -> bool:
    """Return whether an untimed line ends where it starts, round some area."""
    corners = path.points[:, :2]
    return not path.times and np.array_equal(corners[0], corners[-1]) and len(np.unique(corners, axis=0)) > 2


def _restricts(properties: dict[str, Any], stroke: dict[str, Any]) -> bool:
    """Return whether a line is marked as airspace."""
    kinds = (as_text(value) for key, value in properties.items() if key.lower() in _KINDS)
    return isinstance(stroke.get("layer"), dict) or any(RESTRICTING.match(" ".join(words(k))) for k in kinds)


def seems_zone(properties: dict[str, Any], ring: dict[str, Any]) -> bool:
    """Return whether a closed line is more likely a zone's outline than a round trip."""
    said = " ".join(word for text in (*properties, _name(properties)) for word in words(text))
    return bool(ring.get("ring") or _restricts(properties, ring) or _OUTLINING.search(said))


def _path(strokes: list[dict[str, Any]], properties: dict[str, Any], system: str | None) -> Polyline:
    """Return the parts of a line, end to end."""
    raw, times = [], []
    for stroke in strokes:
        given = stroke.get("coordinates")
        raw += _joined(given) if stroke["type"] == "MultiLineString" else _joined([given])
        times += _joined([stroke.get("times")])
    points = coordinates(raw)
    if len(points) < 2:
        raise ValueError("its line has only one point")
    nested = properties.pop("coordinateProperties", None)
    holder = properties | (nested if isinstance(nested, dict) else {})
    for key in _TIME_LISTS:
        times = times or _joined(holder.get(key))
    times = times or [point[3] for point in raw if len(point) > 3]
    if times and len(times) != len(points):
        raise ValueError(f"has {len(points)} points but {len(times)} times")
    return Polyline(
        points, [clean(as_text(time)) for time in times], as_text(strokes[0].get("datum")) or None
    )


def _joined(lists: Any) -> list[Any]:
    """Return a list with one level of nesting taken out."""
    if not isinstance(lists, list):
        return []
    return [
        item for part in lists if part is not None for item in (part if isinstance(part, list) else [part])
    ]


def _name(properties: dict[str, Any]) -> str:
    return clean(as_text(properties.get("name") or properties.get("Name") or properties.get("id")))
