"""GeoJSON: a collection, a feature, a bare geometry, or a list of either."""

import re
from typing import Any

from tfmp.analysis.sentences.wording import count
from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.maps.features import sort_features

_GEOMETRIES = ("Point", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")
# Where OGC, WFS and OpenAIP servers say how many features match a request.
_TOTALS = "numberMatched", "totalFeatures", "totalCount"


def recognises(file: File) -> bool:
    """Return whether it is JSON with features in it."""
    return bool(features_in(file.json))


def read(file: File, source: Source) -> None:
    """Read its lines, areas or points."""
    read_collection(file.json, features_in(file.json), source)


def read_collection(document: Any, features: list[Any], source: Source) -> None:
    """Read a document's features, and warn if a server has marked them as only some of its own."""
    about = dict(document) if isinstance(document, dict) and "geometry" not in document else {}
    if isinstance(about.get("properties"), dict):
        about |= about["properties"]
    totals = [about.get(key) for key in _TOTALS]
    if about.get("exceededTransferLimit") or any(isinstance(n, int) and n > len(features) for n in totals):
        source.notes.warn(
            f"the server sent only part of the map, {count(len(features), 'feature')}, so zones or "
            "flights are missing; download the rest, or a smaller area"
        )
    source.unread += [key for key in about if key not in ("exceededTransferLimit", "coordinates", *_TOTALS)]
    sort_features(features, "feature", system_of(document), source)


def features_in(document: Any) -> list[Any]:
    """Return the features of GeoJSON, ED-269 or ED-318, which an API may wrap; none for other JSON."""
    if isinstance(document, dict):
        for holder in (document, *(value for value in document.values() if isinstance(value, dict))):
            for key in ("features", "UASZoneList"):
                if isinstance(holder.get(key), list):
                    return holder[key]
        document = document["items"] if isinstance(document.get("items"), list) else [document]
    if isinstance(document, list) and document and isinstance(first := document[0], dict):
        if first.get("type") in _GEOMETRIES and ("coordinates" in first or "geometries" in first):
            return [{"geometry": geometry} for geometry in document]
        feature = first.get("type") == "Feature" or {"properties", "geometry"} <= first.keys()
        if feature or "horizontalProjection" in str(first.get("geometry")):
            return document
        if isinstance(shape := first.get("geometry"), dict) and shape.get("type") in _GEOMETRIES[1:]:
            # These are records with a shape among their values.
            records = [dict(record) for record in document if isinstance(record, dict)]
            return [{"geometry": record.pop("geometry", None), "properties": record} for record in records]
        if isinstance(first.get("features"), list):
            return [feature for part in document if isinstance(part, dict) for feature in features_in(part)]
    return []


def system_of(document: Any) -> str | None:
    """Return the EPSG code that GeoJSON from a GIS may declare."""
    declared = str(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"EPSG\D{1,4}(\d{4,6})", declared, re.IGNORECASE)
    return f"epsg:{code[1]}" if code else None
