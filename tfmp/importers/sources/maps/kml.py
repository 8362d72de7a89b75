"""KML placemarks as GeoJSON features. Links are never followed."""

import calendar
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.maps.features import feature, sort_features

# With no mode, KML clamps a shape to the ground whatever heights it gives.
_DATUMS = {"absolute": "sea", "relativeToGround": "ground", "relativeToSeaFloor": "ground", "": "clamped"}
_SHAPES = ("Polygon", "LineString", "LinearRing", "Track", "Point")


def recognises(file: File) -> bool:
    """Return whether it is KML, or a part of it."""
    return file.xml is not None and file.xml.tag in ("kml", "Document", "Folder", "Placemark")


def read(file: File, source: Source) -> None:
    """Read a feature for each placemark, and one with no geometry for each link to another file."""
    sort_features(list(_features(file.xml, {})), "placemark", None, source)


def _features(element: Element, period: dict[str, str]) -> Iterator[dict[str, Any]]:
    """Yield the placemarks. A folder's time holds for all within it that state none."""
    period = _period(element) or period
    if element.tag not in ("Placemark", "NetworkLink"):
        for child in element:
            yield from _features(child, period)
        return
    properties = {"name": element.findtext("name"), **period}
    for data in element.iter("Data"):
        properties[data.get("name", "")] = data.findtext("value")
    for data in element.iter("SimpleData"):
        properties[data.get("name", "")] = data.text
    given = {key: value for key, value in properties.items() if value}
    parts = list(_geometries(element, ""))
    sorties = element.find("MultiTrack")
    if sorties is not None and parts and (sorties.findtext("interpolate") or "").strip() not in ("1", "true"):
        yield from (feature(given, part) for part in parts)
    else:
        yield feature(given, *parts)


def _period(element: Element) -> dict[str, str]:
    start = (element.findtext("TimeSpan/begin") or element.findtext("TimeStamp/when") or "").strip()
    end = (element.findtext("TimeSpan/end") or "").strip()
    # A year or a month stands for the whole of it.
    if re.fullmatch(r"\d{4}(-\d\d)?", start):
        start = f"{start}-01-01"[:10]
    if whole := re.fullmatch(r"(\d{4})(?:-(0[1-9]|1[0-2]))?", end):
        year, month = int(whole[1]), int(whole[2] or 12)
        end = f"{whole[1]}-{month:02}-{calendar.monthrange(year, month)[1]}"
    return {"start": start, "end": end} if start or end else {}


def _geometries(element: Element, mode: str) -> Iterator[dict[str, Any]]:
    mode = (element.findtext("altitudeMode") or "").strip() or mode
    if element.tag not in _SHAPES:
        for child in element:
            yield from _geometries(child, mode)
        return
    size = 3 if mode in _DATUMS else 2
    shape: dict[str, Any] = {"type": element.tag, "datum": _DATUMS.get(mode)}
    if element.tag == "Track":
        points = [(point.text or "").replace(",", " ").split()[:size] for point in element.iter("coord")]
        times = [when.text or "" for when in element.iter("when")]
        if len(times) == len(points):
            # An empty position marks a missing fix.
            times = [time for time, point in zip(times, points) if point]
        yield shape | {"type": "LineString", "coordinates": list(filter(None, points)), "times": times}
    elif element.tag == "Polygon":
        rings = [
            ring for side in ("outer", "inner") for ring in element.findall(f"{side}BoundaryIs//coordinates")
        ]
        yield shape | {"coordinates": [_points(ring.text, size) for ring in rings]}
    else:
        points = _points(element.findtext("coordinates"), size)
        if element.tag == "LinearRing":
            shape |= {"type": "LineString", "ring": True}
            if points[:1] != points[-1:]:
                points.append(points[0])
        yield shape | {"coordinates": points[0] if element.tag == "Point" and points else points}


def _points(text: str | None, size: int) -> list[list[str]]:
    tuples = [
        point.strip(",").split(",") for point in re.sub(" ?, ?", ",", " ".join((text or "").split())).split()
    ]
    return [point[:size] for numbers in tuples for point in _apart(numbers)]


def _apart(numbers: list[str]) -> list[list[str]]:
    """Split points that only commas separate. Neighbours are close, which tells the size of a point."""
    if len(numbers) < 4:
        return [numbers]

    def spread(size: int) -> float:
        try:
            return max(
                abs(float(a) - float(b))
                for k in (0, 1)
                for a, b in zip(numbers[k::size], numbers[k + size :: size])
            )
        except ValueError:
            return 0

    sizes = [size for size in (3, 2) if len(numbers) % size == 0 and spread(size) < 10]
    size = min(sizes, key=spread, default=len(numbers))
    return [numbers[k : k + size] for k in range(0, len(numbers), size)]
