"""DJI's WPML: a KMZ with the waylines to fly, and the template from which they were made."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.sources.archives import member
from tfmp.importers.sources.file import File, Mission, MissionPoint, Source
from tfmp.importers.values.cells import number
from tfmp.model import InputError

_PARTS = "waylines.wpml", "template.kml"
_ABSOLUTE = "WGS84", "EGM96"
_RETURNS = "goHome", "gotoFirstWaypoint"
_FINISHES = *_RETURNS, "autoLand", "noAction", ""
# The mission's settings that are read, or that bear on nothing but the pilot's screen.
_SETTINGS = (
    "globalRTHHeight",
    "globalTransitionalSpeed",
    "takeOffRefPointAGLHeight",
    "waylineAvoidLimitAreaMode",
)


def recognises(file: File) -> bool:
    """Return whether it is a DJI archive, or either of its parts alone."""
    parts = _parts(file)
    return 0 < len(parts) <= len(_PARTS) and any("dji.com/wpmz" in part.opening for part in parts)


def read(file: File, source: Source) -> None:
    """Read its waylines, one after another."""
    parts = _parts(file)
    check_count(parts[0].text.count("<Point"), limits.WAYPOINTS, "waypoints", file.name)
    roots = [part.xml for part in parts if part.xml is not None]
    try:
        lines = [list(_waypoints(folder, root)) for root in roots[:1] for folder in root.iter("Folder")]
        ground = _ground(roots[-1]) if roots else None
        home_height, transit_speed = (
            _number(roots[0], f".//{tag}") if roots else None for tag in _SETTINGS[:2]
        )
    except ValueError as error:
        raise InputError(f"{file.name}: is a damaged DJI mission: {error}") from None
    if not (lines := list(filter(None, lines))):
        raise InputError(
            f"{file.name}: is a DJI template with no waylines; export the mission as a .kmz from DJI Pilot "
            "or FlightHub, which works them out"
        )
    if (finish := (roots[0].findtext(".//finishAction") or "").strip()) not in _FINISHES:
        source.unread.append(f"finishAction command {finish}")
    source.unread += [tag.tag for tag in roots[0].iterfind(".//missionConfig/*") if tag.tag not in _SETTINGS]
    way_back = None
    if finish in _RETURNS:
        way_back = (home_height or 0) if finish == "goHome" else 0, transit_speed
    source.mission = Mission([point for line in lines for point in line], ground, way_back=way_back)
    if len(lines) > 1:
        source.notes.assume(f"one drone flies the {len(lines)} waylines in turn")
    source.notes.assume(
        "DJI leaves the home to the pilot, so the mission takes off under its first waypoint and "
        + ("flies back to land there" if way_back else "lands under its last")
    )


def _parts(file: File) -> list[File]:
    if not file.archive:
        return [file]
    paths = [path for part in _PARTS for path in file.members if path.lower().split("/")[-1] == part]
    # Several missions that were zipped in their folders are unpacked instead.
    folders = {path.rpartition("/")[0] for path in paths}
    return [File(member(file, path), file.name) for path in paths if len(folders) == 1]


def _waypoints(folder: Element, root: Element) -> Iterator[MissionPoint]:
    mode = (folder.findtext("executeHeightMode") or folder.findtext(".//heightMode") or "").strip()
    datum = "sea" if mode in _ABSOLUTE else "ground"
    marks = [mark for mark in folder.iter("Placemark") if mark.find("Point") is not None]
    speed = _number(root, ".//globalTransitionalSpeed")
    for mark in sorted(marks, key=lambda mark: _number(mark, "index") or 0):
        position = (mark.findtext("Point/coordinates") or "").split(",")
        height = _number(mark, "executeHeight")
        if height is None:
            height = _template_height(mark, folder, mode)
        if len(position) < 2 or height is None:
            raise ValueError("a waypoint has no position or no height")
        hold = math.fsum(_number(hover, ".") or 0 for hover in mark.iter("hoverTime"))
        yield MissionPoint(
            _read(position[1], "coordinates"), _read(position[0], "coordinates"), height, datum, speed, hold
        )
        # A waypoint's speed is that of the leg after it.
        stated = None if _number(mark, "useGlobalSpeed") else _number(mark, "waypointSpeed")
        speed = stated or _number(folder, "autoFlightSpeed")


def _template_height(mark: Element, folder: Element, mode: str) -> float | None:
    """Return a template's height of a waypoint: above the ellipsoid, or else as its mode says."""
    stated, ellipsoid = _number(mark, "height"), _number(mark, "ellipsoidHeight")
    if not _number(mark, "useGlobalHeight"):
        return ellipsoid if mode in _ABSOLUTE and ellipsoid is not None else stated
    height = _number(folder, "globalHeight")
    if mode == "EGM96" and height is not None and stated is not None and ellipsoid is not None:
        # The waypoint's two heights tell how far sea level lies above the ellipsoid.
        height += ellipsoid - stated
    return height


def _ground(template: Element) -> float | None:
    """Return the ground's height above the ellipsoid, from which absolute heights are measured."""
    point = (template.findtext(".//takeOffRefPoint") or "").split(",")
    if len(point) < 3:
        return None
    return _read(point[2], "takeOffRefPoint") - (_number(template, ".//takeOffRefPointAGLHeight") or 0)


def _number(element: Element, path: str) -> float | None:
    text = (element.findtext(path) or "").strip()
    return _read(text, path.lstrip("./") or element.tag) if text else None


def _read(text: str, tag: str) -> float:
    try:
        return number(text.strip())
    except ValueError:
        raise ValueError(f"{text.strip()[:40]!r} in <{tag}> is not a number") from None
