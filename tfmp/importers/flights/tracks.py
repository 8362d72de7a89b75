"""One row a track point, in any order, as OpenSky and the traffic library write them."""

from collections import defaultdict

import numpy as np

from tfmp.importers.flights.cruise import filled, read_heights
from tfmp.importers.flights.plausibility import split_at_silences
from tfmp.importers.flights.positions import POINT, read_positions
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.traffic import Labels, Traffic, no_times
from tfmp.importers.flights.units import time_scale
from tfmp.importers.notes import stem
from tfmp.importers.remedies import Remedy
from tfmp.importers.values.cells import number
from tfmp.importers.values.coordinates import legs
from tfmp.importers.values.times import across_midnight

# The tracks that tell the units.
_SAMPLE = 100


def read_tracks(rows: TableReader) -> Traffic:
    """Return the flights of a table of timed positions."""
    [points], _ = read_positions(rows, POINT)
    ids, keys = _identify(rows)
    if not (role := rows.first_of("time", "departure", "filed", "date")):
        return _routes(rows, points, ids, keys)
    times = across_midnight(rows.times(role, "s"), rows.label(role), rows.notes)
    good = np.delete(np.arange(len(rows)), list(rows.faults))
    tracks = _in_order(good, keys, times.seconds)
    lengths, gaps, duration = paces([(points[track], times.seconds[track]) for track in tracks[:_SAMPLE]])
    if times.basis == "elapsed" and not rows.unit(role, "time"):
        scale = time_scale(lengths, gaps, duration, rows.label(role), rows.notes)
        times, gaps = times._replace(seconds=times.seconds * scale), gaps * scale
    speed = float(np.median(lengths[gaps > 0] / gaps[gaps > 0])) if gaps.any() else 0
    heights = read_heights(rows, from_take_off=True, speed=speed)
    labels, seconds, flights = Labels(rows, times, (role,)), times.seconds, []
    for group in _in_order(np.array(rows.report(ids), int), keys, seconds):
        for piece in split_at_silences(group, seconds[group], rows):
            if seconds[piece[-1]] > seconds[piece[0]]:
                flights.append(piece)
            else:
                reason = "a track needs points at two different times"
                rows.notes.omit(rows.table.place(piece.min()), ids[piece[0]], reason, "unreadable")
    # With no height at all a track is level; fmax ignores gaps.
    levels = filled(np.array([np.fmax.reduce(heights[piece]) for piece in flights]), "height", rows)
    requests = []
    for piece, level in zip(flights, levels):
        request = labels.request(ids[piece[0]], piece.tolist(), float(seconds[piece[0]]))
        if request.filed is not None and request.filed > request.departure:
            rows.notes.omit(request.place, request.id, "it is filed after its departure", "unreadable")
            continue
        request.points, request.follows_path, request.height = points[piece], True, level
        request.seconds = seconds[piece] - request.departure
        request.heights = interpolated(heights[piece], request.seconds)
        requests.append(request)
    return Traffic(requests, times.basis, times.zone)


def paces(tracks: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the metres and the times from each time stamp to the next, and a track's median duration."""
    firsts = [np.unique(times, return_index=True) for _, times in tracks]
    lengths = [legs(points[index]) for (points, _), (_, index) in zip(tracks, firsts)]
    gaps = [np.diff(times) for times, _ in firsts]
    usual = float(np.median([gap.sum() for gap in gaps] or [0]))
    return np.concatenate([[], *lengths]), np.concatenate([[], *gaps]), usual


def _in_order(good: np.ndarray, keys: np.ndarray, order: np.ndarray) -> list[np.ndarray]:
    """Return the rows of each track. Equal times keep the file's order, reversed if it runs backwards."""
    steps = np.diff(order[good])[np.diff(keys[good]) == 0]
    if (steps < 0).any() and not (steps > 0).any():
        good = good[::-1]
    good = good[np.lexsort((order[good], keys[good]))]
    return np.split(good, np.flatnonzero(np.diff(keys[good])) + 1) if len(good) else []


def _routes(rows: TableReader, points: np.ndarray, ids: list[str], keys: np.ndarray) -> Traffic:
    """Return the flights of untimed points, which are flown in the order of the rows."""
    rows.refuse_unknown_times("time")
    rows.notes.warn(
        "no column holds times, so the points are waypoints, flown in order. Zones' centres need a 'radius'",
        Remedy("column", role="time"),
    )
    order = rows.numbers("sequence", number, True) if "sequence" in rows.columns else np.arange(len(rows))
    heights, speeds = read_heights(rows, from_take_off=True), rows.measures("speed", "speed", "m/s")
    labels, requests = Labels(rows, no_times(rows)), []
    routes = _in_order(np.array(rows.report(ids), int), keys, order)
    tops = filled(np.array([np.fmax.reduce(heights[route]) for route in routes]), "height", rows)
    cruising = np.where(speeds > 0.1, speeds, np.nan)
    cruise = filled(np.array([np.fmax.reduce(cruising[route]) for route in routes]), "speed", rows)
    for route, top, speed in zip(routes, tops, cruise):
        request = labels.request(ids[route[0]], route.tolist(), np.nan)
        if len(route) < 2:
            rows.notes.omit(request.place, request.id, "a route needs two points", "unreadable")
            continue
        request.points, request.follows_path, request.height, request.speed = points[route], True, top, speed
        request.heights = interpolated(heights[route], np.arange(len(route)))
        requests.append(request)
    return Traffic(requests, "elapsed", None)


def interpolated(heights: np.ndarray, along: np.ndarray) -> np.ndarray | None:
    """Return heights with their gaps filled in; None if there are only gaps."""
    known = ~np.isnan(heights)
    return np.where(known, heights, np.interp(along, along[known], heights[known])) if known.any() else None


def _identify(rows: TableReader) -> tuple[list[str], np.ndarray]:
    """Return each row's flight id, and the key that it shares with the other points of its track."""
    ids, aircraft = rows.names("id"), rows.names("aircraft")
    # Names that no two rows share are those of the points.
    of_points = "id" not in rows.options.column and not any(aircraft) and len(set(ids)) == len(ids) > 1
    if of_points or not rows.first_of("id", "aircraft"):
        rows.notes.assume(
            "no column names the flight, so the file is one drone's",
            Remedy("column", role="id", purpose="if one does"),
            Remedy("depot", purpose="if the rows are orders"),
        )
        return [stem(rows.notes.file)] * len(rows), np.zeros(len(rows), int)
    # A transponder sends its callsign less often than its position.
    callsigns = defaultdict(set)
    for id, craft in set(zip(ids, aircraft)):
        if id and craft:
            callsigns[craft].add(id)
    only = {craft: min(names) for craft, names in callsigns.items() if len(names) == 1}
    ids = [id or only.get(craft, craft) for id, craft in zip(ids, aircraft)]
    rows.reject(np.array([not id for id in ids]), rows.require("id", "aircraft"), "names no flight")
    keys: dict[tuple[str, str], int] = {}
    return ids, np.array([keys.setdefault(key, len(keys)) for key in zip(ids, aircraft)])
