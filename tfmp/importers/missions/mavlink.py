"""MAVLink missions: QGroundControl's .plan, and the QGC WPL list that Mission Planner writes."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from tfmp.airspace.planner import PAD_SECONDS
from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.notes import Notes, stem
from tfmp.importers.sources.file import Area, File, Mission, MissionPoint, Source
from tfmp.importers.values.cells import as_text, number
from tfmp.model import InputError

# MAV_CMD numbers.
_WAYPOINT, _LOITER, _TURNS, _TIMED, _RETURN, _DELAY, _JUMP, _SPEED = 16, 17, 18, 19, 20, 93, 177, 178
_LANDINGS, _TAKE_OFFS, _SPLINE, _PLACE_LOAD, _TAG, _JUMP_TO_TAG = {21, 85}, {22, 84}, 82, 94, 600, 601
_MOVES = {_WAYPOINT, _LOITER, _TURNS, _TIMED, 31, _SPLINE, _PLACE_LOAD, *_LANDINGS, *_TAKE_OFFS}
# For each item of a fence: its shape, and whether the drone must stay inside it.
_FENCES = {5001: ("polygon", True), 5002: ("polygon", False), 5003: ("circle", True), 5004: ("circle", False)}
_FENCE_RETURN = 5000
# These work the camera, the gimbal, the load or the heading, or only mark a place in the list.
_STATIONARY = {80, 112, 114, 115, *range(181, 185), 187, 189, *range(195, 208), 211, 214, 216, 42600, 5100}
_STATIONARY |= {*range(530, 535), 1000, 1001, *range(2000, 2004), *range(2500, 2511), _TAG}
# MAV_FRAME numbers.
_SEA_FRAMES, _GLOBAL_FRAMES, _TERRAIN_FRAME = {0, 5}, {0, 2, 3, 5, 6, 10, 11}, 10
_FIXED_WING_TYPES = {1, *range(19, 26)}
# The speed that means the vehicle's default, and QGroundControl's mode for heights above the terrain.
_DEFAULT_SPEED, _ABOVE_TERRAIN = -2, 3
_LOITER_SPEED, _LOITER_RADIUS = 5, 25
# Metres above the ground at which a load is let go.
_RELEASE_HEIGHT = 1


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
            speed, fence = None, _listed_fence(items)
            items = [item for item in items if item.command not in (*_FENCES, _FENCE_RETURN)]
        else:
            plan = file.json.get("mission") or {}
            items = [item for given in plan.get("items") or () for item in _planned(given)]
            home = _numbers(plan.get("plannedHomePosition") or [], 3)
            winged = plan.get("vehicleType") in _FIXED_WING_TYPES
            [speed] = _numbers([plan.get("cruiseSpeed" if winged else "hoverSpeed")], 1)
            fence = file.json.get("geoFence") or {}
        source.areas = list(_fence(fence, stem(file.name)))
        if items or not source.areas:
            expected = speed if speed and speed > 0 else None
            source.mission = Mission(_fly(items, home, source), home[2] or None, expected)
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
        if given.get("AltitudeMode") == _ABOVE_TERRAIN and given.get("Altitude") is not None:
            # The planner has added the terrain's level to the item, and kept what the user typed beside it.
            frame, params = _TERRAIN_FRAME, [*params[:6], given["Altitude"]]
        yield Item(label, command, frame, _numbers(params, 7))
    elif (survey := given.get("TransectStyleComplexItem", {})).get("Items"):
        camera, terrain = survey.get("CameraCalc", {}), {}
        if survey.get("FollowTerrain") or camera.get("DistanceMode") == _ABOVE_TERRAIN:
            terrain = {"AltitudeMode": _ABOVE_TERRAIN, "Altitude": camera.get("DistanceToSurface")}
        yield from (item for inner in survey["Items"] for item in _planned(inner | terrain))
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
    places = {(_JUMP, item.label): k for k, item in enumerate(items)}
    places |= {(_JUMP_TO_TAG, item.params[0]): k for k, item in enumerate(items) if item.command == _TAG}
    jumps, k = Counter[int](), 0
    for _ in range(limits.WAYPOINTS):
        if k >= len(items):
            return
        yield (item := items[k])
        target, repeats = item.params[:2]
        if item.command in (_JUMP, _JUMP_TO_TAG) and jumps[k] < (1 if repeats < 0 else repeats):
            if repeats < 0:
                notes.assume("a jump that repeats for ever is made once")
            if (place := places.get((int(item.command), target))) is None:
                raise ValueError(f"item {item.label:g} jumps to item or tag {target:g}, which is not there")
            jumps[k], k = jumps[k] + 1, place - 1
        k += 1
    check_count(limits.WAYPOINTS + 1, limits.WAYPOINTS, "waypoints, repeats included", notes.file)


def _to_the_end(items: list[Item], notes: Notes) -> Iterator[Item]:
    """Yield the items up to a return, an endless loiter, or a landing that no take-off follows."""
    ordered = list(_in_order(items, notes))
    moves = [k for k, item in enumerate(ordered) if item.command in _MOVES or item.command == _RETURN]
    following = {k: ordered[later].command for k, later in pairwise(moves)}
    for k, item in enumerate(ordered):
        yield item
        if item.command in (_RETURN, _LOITER) or (
            item.command in _LANDINGS and following.get(k) not in _TAKE_OFFS
        ):
            if k in following:
                notes.assume("the items after the mission's end, such as another landing, are not flown")
            return


def _fly(items: list[Item], home: list[float], source: Source) -> list[MissionPoint]:
    moves = [item.params[4:6] for item in items if item.command in _MOVES and any(item.params[4:6])]
    if not moves:
        return []
    latitude, longitude = home[:2] if all(home[:2]) else moves[0]
    path, speed = [start := MissionPoint(latitude, longitude, 0)], None
    for item in _to_the_end(items, source.notes):
        here, (first, second, third, _, latitude, longitude, height) = path[-1]._replace(hold=0), item.params
        if item.command == _SPEED and first in (0, 1):
            speed = second if second > 0 else None if second == _DEFAULT_SPEED else speed
        elif item.command == _DELAY and first >= 0:
            path.append(here._replace(hold=first))
        elif item.command == _RETURN:
            path += [here._replace(latitude=start.latitude, longitude=start.longitude, speed=speed), start]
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
            if item.command == _PLACE_LOAD:
                # It descends until the load touches down, or by `first` metres at most, and climbs back.
                floor = _RELEASE_HEIGHT + (home[2] if there.datum == "sea" else 0)
                lowest = min(there.height, max(there.height - (abs(first) or math.inf), floor))
                path += [there._replace(height=lowest, hold=PAD_SECONDS), there]
        elif item.command not in (*_STATIONARY, _JUMP, _JUMP_TO_TAG):
            kind = {_DELAY: " (wait for a time of day)", _SPEED: " (climb or descent speed)"}.get(
                int(item.command), ""
            )
            source.unread.append(f"command {item.command:g}{kind}")
    if path[-1].height:
        source.notes.assume("the mission ends in the air, so it lands under its last waypoint")
    return path


def _listed_fence(items: list[Item]) -> dict[str, Any]:
    """Return the fence items of a list as a plan has them. Each corner says how many its polygon has."""
    shapes: list[dict[str, Any]] = []
    for item in items:
        kind, inside = _FENCES.get(int(item.command), ("", False))
        size, position = item.params[0], item.params[4:6]
        if kind == "circle":
            shapes.append({"inclusion": inside, "circle": {"center": position, "radius": size}})
        elif kind == "polygon":
            last = shapes[-1] if shapes else {}
            if last.get("corners") != size or last["inclusion"] != inside or len(last["polygon"]) == size:
                shapes.append({"inclusion": inside, "corners": size, "polygon": []})
            shapes[-1]["polygon"].append(position)
    return {"polygons": shapes}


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
