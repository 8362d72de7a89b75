"""A mission's waypoints as a timed path, from take-off to landing."""

import math
from collections.abc import Iterator

import numpy as np

from tfmp.airspace.planner import CRUISE_SPEED, VERTICAL_SPEED
from tfmp.importers.flights.plausibility import HIGH_METRES
from tfmp.importers.flights.positions import off_earth
from tfmp.importers.flights.traffic import FlightRequest, Traffic
from tfmp.importers.notes import Notes, stem
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import GROUND_LEVEL, RefusalError, Remedy
from tfmp.importers.sources.file import Mission, MissionPoint
from tfmp.importers.values.coordinates import legs
from tfmp.model import InputError

_LONGEST_LEG = 1_000_000


def read_mission(mission: Mission, options: ImportOptions, notes: Notes) -> Traffic:
    """Return the one flight of a mission. Its departure is left to the user."""
    if not mission.waypoints:
        raise InputError(f"{notes.file}: is a mission with no waypoints")
    waypoints = _above_ground(mission, options, notes)
    if min(point.height for point in waypoints) < 0:
        notes.warn(
            "some waypoints lie below the take-off, and are flown at its level, as the terrain is flat"
        )
    if mission.way_back:
        (least, speed), start, end = mission.way_back, waypoints[0], waypoints[-1]
        end = end._replace(height=max(end.height, least), speed=speed, hold=0)
        waypoints = [*waypoints, end, end._replace(latitude=start.latitude, longitude=start.longitude)]
    path = list(_flown(waypoints))
    values = np.array([(*point[:3], point.speed or 0, point.hold) for point in path], float)
    points, (heights, speeds, holds) = values[:, :2], values[:, 2:].T
    if off_earth(points).any() or not (np.abs(values) < 1e6).all():
        raise InputError(f"{notes.file}: a waypoint has a position, height, speed or hold that cannot be")
    lengths, usual = legs(points), options.speed or mission.expected_speed or CRUISE_SPEED
    if lengths.max() > _LONGEST_LEG:
        ends = " and ".join("{:g}, {:g}".format(*end) for end in points[lengths.argmax() :][:2])
        raise InputError(f"{notes.file}: the waypoints at {ends} are too far apart to fly; check them")
    if ((speeds[1:] <= 0) & (lengths > 0)).any():
        notes.used.add("speed")
        source = "the planner's estimate of " if usual == mission.expected_speed else ""
        notes.assume(f"where the mission sets no speed, {source}{usual:g} m/s is used", Remedy("speed"))
    level = lengths / np.where(speeds[1:] > 0, np.maximum(speeds[1:], 0.01), usual)
    durations = np.maximum(level, np.abs(np.diff(heights)) / VERTICAL_SPEED) + np.maximum(holds[1:], 0)
    if not (seconds := np.append(0, durations.cumsum()))[-1]:
        raise InputError(f"{notes.file}: is a mission that never leaves its spot on the ground")
    request = FlightRequest(stem(notes.file), "", math.nan, points=points, heights=heights, seconds=seconds)
    request.follows_path = request.planned = True
    return Traffic([request], "elapsed", None)


def _above_ground(mission: Mission, options: ImportOptions, notes: Notes) -> list[MissionPoint]:
    waypoints, ground = mission.waypoints, mission.ground if options.ground is None else options.ground
    # A mission states its datum, but one that no drone may fly as stated leaves it in doubt.
    datums = {point.datum for point in waypoints if point.height}
    doubtful = max(point.height for point in waypoints) > HIGH_METRES and datums == {"ground"}
    notes.weigh("reference", options.reference, None if doubtful else max(datums, default=None))
    if options.reference:
        waypoints = [
            point._replace(datum=options.reference) if point.height else point for point in waypoints
        ]
    if not (from_sea := [point.height for point in waypoints if point.datum == "sea"]):
        return waypoints
    notes.used.add("ground")
    if ground is None:
        raise RefusalError(
            f"{notes.file}: its heights are above sea level, and it does not say where the ground is",
            GROUND_LEVEL,
        )
    if max(from_sea) < ground and not options.reference:
        notes.assume(
            f"heights of up to {max(from_sea):.0f} m are marked as above sea level, which is below the "
            "home at "
            f"{ground:.0f} m, so they are taken as above home",
            Remedy("ground"),
        )
        return waypoints
    if options.ground is None:
        notes.assume(
            f"the ground is taken to be level with the take-off point, at {ground:.0f} m", Remedy("ground")
        )
    return [
        point._replace(height=point.height - ground) if point.datum == "sea" else point for point in waypoints
    ]


def _flown(waypoints: list[MissionPoint]) -> Iterator[MissionPoint]:
    """Yield the waypoints with the climb, the descent, and a second point for each hold."""
    yield waypoints[0]._replace(height=0, hold=0)
    for point in waypoints:
        point = point._replace(height=max(point.height, 0))
        yield point._replace(hold=0)
        if point.hold:
            yield point
    yield waypoints[-1]._replace(height=0, hold=0)
