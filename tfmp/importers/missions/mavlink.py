"""MAVLink missions: QGroundControl's .plan, and the QGC WPL list that Mission Planner writes."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.notes import Notes, stem
from tfmp.importers.sources.file import Area, File, Mission, MissionPoint, Source
from tfmp.importers.values.cells import as_text, number
from tfmp.model import InputError

# MAV_CMD numbers.
_WAYPOINT, _LOITER, _TURNS, _TIMED, _RETURN, _DELAY, _JUMP, _SPEED = 16, 17, 18, 19, 20, 93, 177, 178
_LANDINGS, _TAKE_OFFS, _SPLINE = {21, 85}, {22, 84}, 82
_MOVES = {_WAYPOINT, _LOITER, _TURNS, _TIMED, 31, _SPLINE, 94, *_LANDINGS, *_TAKE_OFFS}
# MAV_FRAME numbers.
_SEA_FRAMES, _GLOBAL_FRAMES = {0, 5}, {0, 2, 3, 5, 6, 10, 11}
_FIXED_WING_TYPES = {1, *range(19, 26)}
_LOITER_SPEED, _LOITER_RADIUS = 5, 25


class Item(NamedTuple):
    """A command with its seven parameters, 0 where there is none. A jump names an item's `label`."""

    label: float
    command: float
    frame: float
    params: list[float]


def recognises(file: File) -> bool:
    """Return whether its first line, or the type that it states, is that of a mission."""
    if re.match(r'"?QGC\sWPL\s1\d0', file.opening):
        return True
    return isinstance(file.json, dict) and file.json.get("fileType") == "Plan"


def read(file: File, source: Source) -> None:
    """Read the mission from its home and, in a plan, the geofence."""
    try:
        if file.json is None:
            items = list(_listed(file))
            # The first item is the home, unless it is a command to do something.
            home = items.pop(0).params[4:] if items and items[0][:2] == (0, _WAYPOINT) else [0.0] * 3
            speed = None
        else:
            plan = file.json.get("mission") or {}
            items = [item for given in plan.get("items") or () for item in _planned(given)]
            home = _numbers(plan.get("plannedHomePosition") or [], 3)
            winged = plan.get("vehicleType") in _FIXED_WING_TYPES
            [speed] = _numbers([plan.get("cruiseSpeed" if winged else "hoverSpeed")], 1)
            source.areas = list(_fence(file.json.get("geoFence") or {}, stem(file.name)))
        if items or not source.areas:
            source.mission = Mission(_fly(items, home, speed, source.notes), home[2] or None)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{file.name}: {error}") from None
    except (TypeError, LookupError, AttributeError):
        raise InputError(f"{file.name}: is a damaged plan; save it again from QGroundControl") from None


def _numbers(values: list[Any], count: int) -> list[float]:
    texts = [as_text(value).strip('"') for value in [*values, *[None] * count][:count]]
    try:
        return [0 if text.lower() in ("", "nan") else number(text) for text in texts]
    except ValueError:
        raise ValueError(f"{' '.join(texts)[:100]!r} should all be numbers") from None


def _listed(file: File) -> Iterator[Item]:
    check_count(file.text.count("\n"), limits.WAYPOINTS, "waypoints", file.name)
    for k, line in enumerate(file.text.splitlines(), 1):
        cells = re.split(r"[\s;]+" if re.search(r"\d[\s;]+-?\d", line) else r"[,\s]+", line.strip(" \t,;"))
        if cells != [""] and not re.match(r'\s*("?QGC|#)', line):
            try:
                if len(cells) < 11:
                    raise ValueError(f"has {len(cells)} values where an item has 12")
                label, _, frame, command, *params = _numbers(cells, 11)
            except ValueError as error:
                raise ValueError(f"line {k}: {error}") from None
            yield Item(label, command, frame, params)


def _planned(given: dict[str, Any]) -> Iterator[Item]:
    """Yield a simple item, or those that make up a survey, a corridor scan or a landing pattern."""
    if "command" in given:
        params = [*given["params"][:4], *given["coordinate"]] if "coordinate" in given else given["params"]
        label, command, frame = _numbers([given.get("doJumpId"), given["command"], given.get("frame")], 3)
        yield Item(label, command, frame, _numbers(params, 7))
    elif transects := given.get("TransectStyleComplexItem", {}).get("Items"):
        yield from (item for inner in transects for item in _planned(inner))
    elif "landCoordinate" in given:
        frame = 3 if given.get("altitudesAreRelative", True) else 0
        approach = given.get("landingApproachCoordinate") or given["loiterCoordinate"]
        for command, point in ((_WAYPOINT, approach), (min(_LANDINGS), given["landCoordinate"])):
            yield Item(0, command, frame, [0, 0, 0, 0, *_numbers(point, 3)])
    else:
        kind = as_text(given.get("complexItemType"))[:40]
        raise ValueError(
            f"its {kind!r} item does not list its waypoints; upload the plan to a vehicle or simulator, "
            "download it again and save that"
        )


def _in_order(items: list[Item], notes: Notes) -> Iterator[Item]:
    """Yield the items as they are carried out, jumps included."""
    places, jumps, k = {item.label: k for k, item in enumerate(items)}, Counter[int](), 0
    for _ in range(limits.WAYPOINTS):
        if k >= len(items):
            return
        yield (item := items[k])
        target, repeats = item.params[:2]
        if item.command == _JUMP and repeats < 0:
            notes.assume("a jump that repeats for ever is made once")
        if item.command == _JUMP and jumps[k] < (1 if repeats < 0 else repeats):
            if target not in places:
                raise ValueError(f"item {item.label:g} jumps to item {target:g}, which is not there")
            jumps[k], k = jumps[k] + 1, places[target] - 1
        k += 1
    check_count(limits.WAYPOINTS + 1, limits.WAYPOINTS, "waypoints, repeats included", notes.file)


def _fly(items: list[Item], home: list[float], speed: float | None, notes: Notes) -> list[MissionPoint]:
    moves = [item.params[4:6] for item in items if item.command in _MOVES and any(item.params[4:6])]
    if not moves:
        return []
    latitude, longitude = home[:2] if all(home[:2]) else moves[0]
    path = [start := MissionPoint(latitude, longitude, 0)]
    for item in _in_order(items, notes):
        here, (first, second, third, _, latitude, longitude, height) = path[-1]._replace(hold=0), item.params
        if item.command == _SPEED and first in (0, 1) and second > 0:
            speed = second
        elif item.command == _DELAY and first > 0:
            path.append(here._replace(hold=first))
        elif item.command == _RETURN:
            path += [here._replace(latitude=start.latitude, longitude=start.longitude, speed=speed), start]
            break
        elif item.command in _MOVES:
            if item.frame not in _GLOBAL_FRAMES:
                raise ValueError(f"item {item.label:g} is in metres from the vehicle, not on the map")
            # A zero stands for wherever the drone is.
            there = here._replace(latitude=latitude, longitude=longitude) if latitude or longitude else here
            if height and item.command not in _LANDINGS:
                there = there._replace(height=height, datum="sea" if item.frame in _SEA_FRAMES else "ground")
            if not here.height:
                path.append(here._replace(height=there.height, datum=there.datum))
            hold = first if item.command in (_WAYPOINT, _TIMED, _SPLINE) else 0
            if item.command == _TURNS:
                hold = abs(first) * math.tau * (abs(third) or _LOITER_RADIUS) / (speed or _LOITER_SPEED)
            path.append(there._replace(speed=speed, hold=hold))
            if item.command in _LANDINGS:
                path.append(there._replace(height=0, datum="ground"))
            if item.command == _LOITER:
                break
    if path[-1].height:
        notes.assume("the mission ends in the air, so it lands under its last waypoint")
    return path


def _fence(fence: dict[str, Any], name: str) -> Iterator[Area]:
    # The first version had one polygon, to stay inside.
    shapes = [*fence.get("polygons", ()), *fence.get("circles", ())]
    if fence.get("polygon"):
        shapes.append(fence)
    for k, shape in enumerate(shapes, 1):
        kind = "inclusion" if shape.get("inclusion", True) else "exclusion"
        properties = {"name": f"{name}: {kind} fence {k}", "type": kind, "ceiling": "UNL"}
        if circle := shape.get("circle"):
            part = {"type": "Point", "coordinates": circle["center"][1::-1], "extent": circle}
        else:
            part = {"type": "Polygon", "coordinates": [[corner[1::-1] for corner in shape["polygon"]]]}
        yield Area(f"fence {k}", properties, [part])
