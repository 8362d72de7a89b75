"""KML placemarks as GeoJSON features. Entities are refused, and links are never followed."""

import io
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from tfmp.importers import limits
from tfmp.importers.unpacking import check_count, too_deep
from tfmp.model import InputError

_DATUMS = {"absolute": "sea", "relativeToGround": "ground"}


def read_kml(text: str, name: str) -> list[dict[str, Any]]:
    """A feature for each placemark, and one with no geometry for each link to another file."""
    check_count(text.count("<") - text.count("</"), limits.XML_ELEMENTS, "XML elements", name)
    root = _parse(text, name)
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"{name}: is XML that starts with <{root.tag[:40]}>, not KML")
    return [_feature(element) for element in root.iter() if element.tag in ("Placemark", "NetworkLink")]


def _parse(text: str, name: str) -> Element:
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > limits.NESTING:
                raise too_deep(name)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{name}: declares XML entities, which are never expanded or fetched") from None
    except ParseError as error:
        raise InputError(f"{name}: is not well-formed XML: {error}") from None
    return element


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
