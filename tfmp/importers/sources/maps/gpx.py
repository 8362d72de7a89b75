"""GPX 1.0 and 1.1: tracks and routes as lines. Elevations are metres above sea level."""

from typing import Any
from xml.etree.ElementTree import Element

from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.maps.features import feature, sort_features
from tfmp.model import InputError


def recognises(file: File) -> bool:
    """Return whether it is XML whose root is <gpx>."""
    return file.xml is not None and file.xml.tag == "gpx"


def read(file: File, source: Source) -> None:
    """Read a line for each track and route. Waypoints beside them are only marks on the map."""
    lines = [_line(element) for element in file.xml if element.tag in ("trk", "rte")]
    if not lines:
        raise InputError(f"{file.name}: is GPX with no track or route; join its waypoints into a route")
    sort_features(lines, "track", "epsg:4326", source)


def _line(element: Element) -> dict[str, Any]:
    points = list(element.iter(f"{element.tag}pt"))
    times = [(point.findtext("time") or "").strip() for point in points]
    line = {
        "type": "LineString",
        "datum": "sea",
        "coordinates": [
            [p.get("lon"), p.get("lat"), (p.findtext("ele") or "").strip() or None] for p in points
        ],
        # A route's times say when its points were drawn, unless they run along it.
        "times": times if any(times) and (element.tag == "trk" or sorted(set(times)) == times) else [],
    }
    return feature({"name": element.findtext("name")}, line)
