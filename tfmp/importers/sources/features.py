"""The features of a map file, sorted into lines, areas and points."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.notes import Notes
from tfmp.importers.sources.file import Area, File, Source
from tfmp.importers.sources.records import tabulate
from tfmp.importers.sources.tables import Path, Table
from tfmp.importers.values.cells import as_text, clean
from tfmp.model.limits import FLIGHTS

_GEOMETRIES = ("Point", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")
_TIME_LISTS = ("times", "coordTimes", "timestamps", "time")


@dataclass
class _Rows:
    records: list[dict[str, Any]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)

    def add(self, number: int, record: dict[str, Any]) -> None:
        self.numbers.append(number)
        self.records.append(record)


def recognises(file: File) -> bool:
    """GeoJSON, of which ED-318 is a kind."""
    return features_in(file.json) is not None


def read(file: File, source: Source) -> None:
    """Its lines, areas or points."""
    found = features_in(file.json) or []
    source.tables, source.areas = sort_features(found, "feature", system_of(file.json), source.notes)


def features_in(document: Any) -> list[Any] | None:
    """The features of GeoJSON, ED-269 or ED-318; None for other JSON."""
    if isinstance(document, dict):
        for key in ("features", "UASZoneList"):
            if isinstance(document.get(key), list):
                return document[key]
        document = [document]
    if isinstance(document, list) and document and isinstance(first := document[0], dict):
        if first.get("type") in _GEOMETRIES and ("coordinates" in first or "geometries" in first):
            return [{"geometry": geometry} for geometry in document]
        if first.get("type") == "Feature" or (
            isinstance(first.get("geometry"), dict | list) and "identifier" in first
        ):
            return document
    return None


def system_of(document: Any) -> str | None:
    """The EPSG code that GeoJSON from a GIS may declare."""
    declared = str(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"EPSG\D{1,4}(\d{4,6})", declared, re.IGNORECASE)
    return f"epsg:{code[1]}" if code else None


def sort_features(
    features: list[Any], counting: str, system: str | None, notes: Notes
) -> tuple[list[Table], list[Area]]:
    """A table of the lines or, in a file of points alone, of the points; and the areas."""
    lines, points, paths, areas = _Rows(), _Rows(), [], []
    for number, feature in enumerate(features, 1):
        place = f"{counting} {number}"
        properties, parts = _opened(feature)
        surfaces = [part for part in parts if _is_surface(part, properties)]
        strokes = [part for part in parts if part.get("type") in ("LineString", "MultiLineString")]
        try:
            if surfaces:
                areas.append(Area(place, properties, surfaces, system))
            elif strokes:
                paths.append(_path(strokes, properties, system))
                lines.add(number, {k: v for k, v in properties.items() if not isinstance(v, list)})
            elif parts and parts[0].get("type") == "Point":
                x, y, z = coordinates([parts[0].get("coordinates")])[0].tolist()
                height = {} if np.isnan(z) else {"z": z}
                points.add(number, {"longitude": x, "latitude": y} | height | properties)
            else:
                raise ValueError("has no line, polygon or circle of its own")
        except ValueError as error:
            notes.omit(place, _name(properties), str(error))
    check_count(len(areas), limits.ZONES, "zones", notes.file)
    check_count(len(paths), FLIGHTS, "flights", notes.file)
    if paths or areas:
        for number, record in zip(points.numbers, points.records):
            notes.omit(f"{counting} {number}", _name(record), "is a point with no radius")
    rows = lines if paths or areas else points
    table = tabulate(rows.records, rows.numbers, counting, notes.file)
    table.paths = paths
    return [table] if table.rows else [], areas


def coordinates(points: Any) -> np.ndarray:
    """Rows of x, y and height, which is NaN where there is none. Raises `ValueError`."""
    try:
        if not all(isinstance(point, list) for point in points):
            raise TypeError
        array = np.array([(*point[:3], None)[:3] for point in points], float)
    except (TypeError, ValueError, OverflowError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] != 3 or not (np.abs(array[:, :2]) < 1e9).all():
        raise ValueError("its coordinates are not a list of pairs of numbers")
    return array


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
        return "extent" in part or any(
            key.lower().strip().startswith(("radius", "rayon")) for key in properties
        )
    return part.get("type") in ("Polygon", "MultiPolygon")


def _path(strokes: list[dict[str, Any]], properties: dict[str, Any], system: str | None) -> Path:
    """The parts of a line, end to end."""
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
    return Path(points, [clean(as_text(time)) for time in times], strokes[0].get("datum"), system)


def _joined(lists: Any) -> list[Any]:
    """A list with one level of nesting taken out."""
    if not isinstance(lists, list):
        return []
    return [
        item for part in lists if part is not None for item in (part if isinstance(part, list) else [part])
    ]


def _name(properties: dict[str, Any]) -> str:
    return clean(as_text(properties.get("name") or properties.get("id")))
