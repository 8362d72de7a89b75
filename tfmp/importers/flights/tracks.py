"""One row a track point, in any order, as OpenSky and the traffic library write them."""

from collections import defaultdict

import numpy as np

from tfmp.importers.flights.cruise import filled, read_heights
from tfmp.importers.flights.positions import POINT, read_positions
from tfmp.importers.flights.rows import Rows
from tfmp.importers.flights.traffic import Labels, Traffic
from tfmp.importers.notes import counted
from tfmp.importers.values.cells import words
from tfmp.importers.values.times import across_midnight

# A silence this long, and this many times the usual one, lies between two flights of one callsign.
_GAP_SECONDS, _GAP_RATIO = 600, 10


def read_tracks(rows: Rows) -> Traffic:
    """The flights of a table of timed positions."""
    [points], _ = read_positions(rows, POINT)
    role = rows.require("time", "departure", "date")
    times = across_midnight(rows.times(role, "s"), rows.label(role), rows.notes)
    heights = read_heights(rows, from_take_off=True)
    ids, keys = _identify(rows)
    labels = Labels(rows, times)
    groups = defaultdict(list)
    for k in rows.report(ids):
        groups[keys[k]].append(k)
    seconds, flights, splits = times.seconds, [], 0
    for members in groups.values():
        group = np.array(members)
        # Position breaks ties in time, so that the order of the rows never matters.
        group = group[np.lexsort((*points[group].T, seconds[group]))]
        pieces = [group] if _names_flights(rows) else _split(group, seconds[group])
        splits += len(pieces) > 1
        for piece in pieces:
            if seconds[piece[-1]] > seconds[piece[0]]:
                flights.append(piece)
            else:
                reason = "a track needs points at two different times"
                rows.notes.omit(rows.table.place(piece.min()), ids[piece[0]], reason)
    if splits:
        rows.notes.assume(
            f"{counted(splits, 'track')} split into separate flights at silences of over 10 min"
        )
    # With no height at all a track is level; fmax ignores gaps.
    levels = filled(np.array([np.fmax.reduce(heights[piece]) for piece in flights]), "height", rows)
    requests = []
    for piece, level in zip(flights, levels):
        request = labels.request(ids[piece[0]], piece.tolist(), float(seconds[piece[0]]))
        if request.filed is not None and request.filed > request.departure:
            rows.notes.omit(request.place, request.id, "it is filed after its departure")
            continue
        request.points, request.follows_path, request.height = points[piece], True, level
        request.seconds = seconds[piece] - request.departure
        request.heights = interpolated(heights[piece], request.seconds)
        requests.append(request)
    return Traffic(requests, times.basis, times.zone)


def interpolated(heights: np.ndarray, along: np.ndarray) -> np.ndarray | None:
    """Heights with their gaps filled in; None if there are only gaps."""
    known = ~np.isnan(heights)
    return np.where(known, heights, np.interp(along, along[known], heights[known])) if known.any() else None


def _identify(rows: Rows) -> tuple[list[str], list[tuple[str, str]]]:
    """Each row's flight id, and the key that it shares with the other points of its track."""
    ids, aircraft = rows.names("id"), rows.names("aircraft")
    if not rows.first_of("id", "aircraft"):
        rows.notes.assume("no column names the flight, so all points are one track (--column id=...)")
        return ids, list(zip(ids, aircraft))
    # A transponder sends its callsign less often than its position.
    callsigns = defaultdict(set)
    for id, craft in set(zip(ids, aircraft)):
        if id and craft:
            callsigns[craft].add(id)
    only = {craft: min(names) for craft, names in callsigns.items() if len(names) == 1}
    ids = [id or only.get(craft, craft) for id, craft in zip(ids, aircraft)]
    rows.reject(np.array([not id for id in ids]), rows.require("id", "aircraft"), "names no flight")
    return ids, list(zip(ids, aircraft))


def _names_flights(rows: Rows) -> bool:
    """A callsign or an aircraft flies many times a day; a flight's id does not."""
    return bool({"flight", "flightid", "vol", "mission", "trip"} & set(words(rows.header("id"))))


def _split(group: np.ndarray, seconds: np.ndarray) -> list[np.ndarray]:
    gaps = np.diff(seconds)
    if gaps.max(initial=0) <= _GAP_SECONDS:
        return [group]
    usual = np.sort(gaps[gaps > 0])[((gaps > 0).sum() - 1) // 2]
    return np.split(group, np.flatnonzero(gaps > max(_GAP_SECONDS, _GAP_RATIO * usual)) + 1)
