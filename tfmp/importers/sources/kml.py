"""KML placemarks as GeoJSON features. Entities are refused, and links are never followed."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from tfmp.importers.sources.features import sort_features
from tfmp.importers.sources.file import File, Source

_DATUMS = {"absolute": "sea", "relativeToGround": "ground"}


def recognises(file: File) -> bool:
    """KML, or a part of it."""
    return file.xml is not None and file.xml.tag in ("kml", "Document", "Folder", "Placemark")


def read(file: File, source: Source) -> None:
    """A feature for each placemark, and one with no geometry for each link to another file."""
    features = [
        _feature(element) for element in file.xml.iter() if element.tag in ("Placemark", "NetworkLink")
    ]
    source.tables, source.areas = sort_features(features, "placemark", None, source.notes)


def _feature(placemark: Element) -> dict[str, Any]:
    properties = {
        "name": placemark.findtext("name"),
        "start": placemark.findtext("TimeSpan/begin") or placemark.findtext("TimeStamp/when"),
        "end": placemark.findtext("TimeSpan/end"),
    }
    for data in placemark.iter("Data"):
        properties[data.get("name", "")] = data.findtext("value")
    for data in placemark.iter("SimpleData"):
        properties[data.get("name", "")] = data.text
    parts = [part for element in placemark.iter() if (part := _geometry(element))]
    return {
        "type": "Feature",
        "properties": {key: value for key, value in properties.items() if value},
        "geometry": {"type": "GeometryCollection", "geometries": parts},
    }


def _geometry(element: Element) -> dict[str, Any] | None:
    if element.tag not in ("Polygon", "LineString", "Track", "Point"):
        return None
    mode = (element.findtext("altitudeMode") or "").strip()
    size = 2 if mode == "clampToGround" else 3
    shape: dict[str, Any] = {"type": element.tag, "datum": _DATUMS.get(mode)}
    if element.tag == "Track":
        points = [(point.text or "").split()[:size] for point in element.iter("coord")]
        times = [when.text for when in element.iter("when")]
        return shape | {"type": "LineString", "coordinates": points, "times": times}
    if element.tag == "Polygon":
        rings = element.findall("outerBoundaryIs//coordinates") + element.findall(
            "innerBoundaryIs//coordinates"
        )
        return shape | {"coordinates": [_points(ring.text, size) for ring in rings]}
    points = _points(element.findtext("coordinates"), size)
    return shape | {"coordinates": points[0] if element.tag == "Point" and points else points}


def _points(text: str | None, size: int) -> list[list[str]]:
    tuples = re.sub(" ?, ?", ",", " ".join((text or "").split())).split()
    return [point.split(",")[:size] for point in tuples]
