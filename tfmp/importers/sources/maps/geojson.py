"""GeoJSON: a collection, a feature, a bare geometry, or a list of either."""

import re
from typing import Any

from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.maps.features import sort_features

_GEOMETRIES = ("Point", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")


def recognises(file: File) -> bool:
    """Return whether it is JSON with features in it."""
    return bool(features_in(file.json))


def read(file: File, source: Source) -> None:
    """Read its lines, areas or points."""
    sort_features(features_in(file.json), "feature", system_of(file.json), source)


def features_in(document: Any) -> list[Any]:
    """Return the features of GeoJSON, ED-269 or ED-318, which an API may wrap; none for other JSON."""
    if isinstance(document, dict):
        for holder in (document, *(value for value in document.values() if isinstance(value, dict))):
            for key in ("features", "UASZoneList"):
                if isinstance(holder.get(key), list):
                    return holder[key]
        document = [document]
    if isinstance(document, list) and document and isinstance(first := document[0], dict):
        if first.get("type") in _GEOMETRIES and ("coordinates" in first or "geometries" in first):
            return [{"geometry": geometry} for geometry in document]
        feature = first.get("type") == "Feature" or {"properties", "geometry"} <= first.keys()
        if feature or "horizontalProjection" in str(first.get("geometry")):
            return document
        if isinstance(first.get("features"), list):
            return [feature for part in document if isinstance(part, dict) for feature in features_in(part)]
    return []


def system_of(document: Any) -> str | None:
    """Return the EPSG code that GeoJSON from a GIS may declare."""
    declared = str(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"EPSG\D{1,4}(\d{4,6})", declared, re.IGNORECASE)
    return f"epsg:{code[1]}" if code else None
