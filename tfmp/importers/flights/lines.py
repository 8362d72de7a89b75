"""GeoJSON and KML lines, with a time at each point, a departure, or neither."""

from itertools import accumulate, pairwise

import numpy as np

from tfmp.importers.flights.counts import ask_for_count, departures_of
from tfmp.importers.flights.cruise import above_ground, filled, read_heights, read_speeds
from tfmp.importers.flights.plausibility import split_at_silences
from tfmp.importers.flights.positions import NOTATIONS, find_notation, is_swapped, off_earth, system_for
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.tracks import interpolated, paces
from tfmp.importers.flights.traffic import Labels, Traffic, no_times
from tfmp.importers.flights.units import time_scale
from tfmp.importers.notes import stem
from tfmp.importers.options import UNITS
from tfmp.importers.remedies import Remedy
from tfmp.importers.values.coordinates import are_projected, unproject
from tfmp.importers.values.times import Times, across_midnight, read_times


def read_lines(rows: TableReader) -> Traffic:
    """Return the flights along the lines of a map file."""
    paths = rows.table.paths
    points, heights = _positions(rows), _heights(rows)
    role = rows.first_of("departure", "time")
    departures = rows.times(role, "min", required=False) if role else no_times(rows)
    departures, seconds = _with_point_times(rows, points, departures)
    departures = across_midnight(departures, "the departures", rows.notes)
    ids, labels = rows.names(rows.first_of("id", "aircraft")), Labels(rows, departures)
    given_speeds, given_levels = read_speeds(rows), read_heights(rows, from_take_off=False)
    # A logged track was flown once, whatever its properties count.
    drawn = not any(path.times for path in paths)
    if drawn:
        ask_for_count(rows, departures)
    flights = departures_of(rows, ids, departures, drawn or "count" in rows.options.column)
    good = [flight.row for flight in flights]
    untimed = [k for k in good if not paths[k].times]
    speeds = dict(zip(untimed, filled(given_speeds[untimed], "speed", rows)))
    flat = [k for k in good if heights[k] is None]
    levels = dict(zip(flat, filled(given_levels[flat], "height", rows)))
    requests, unnamed = [], stem(rows.notes.file) if len(paths) == 1 and paths[0].times else ""
    for k, flight in zip(good, flights):
        request = flight.applied(labels.request(ids[k] or unnamed, [k], float(departures.seconds[k])))
        request.points, request.follows_path = points[k], True
        request.heights, request.seconds = heights[k], seconds.get(k)
        request.speed, request.height = speeds.get(k, 0), levels.get(k, 0)
        if request.seconds is None:
            requests.append(request)
        else:
            pieces = split_at_silences(np.arange(len(points[k])), request.seconds, rows)
            requests += [request.part(piece) for piece in pieces if len(piece) > 1]
    return Traffic(requests, departures.basis, departures.zone)


def _positions(rows: TableReader) -> list[np.ndarray]:
    """Return rows of latitude and longitude for each line."""
    paths, options = rows.table.paths, rows.options
    written = np.concatenate([path.points[:, :2] for path in paths])
    written = NOTATIONS[find_notation(written[:, ::-1], True, "the lines", rows)](written)
    if options.coordinates == "lat-lon":
        rows.notes.contradicted.add("coordinates")
    if are_projected(written):
        points = unproject(written, system_for(rows), rows.notes.file)[:, ::-1]
    else:
        order = "lat-lon" if options.coordinates == "lat-lon" else "lon-lat"
        points = written if order == "lat-lon" else written[:, ::-1]
        points = points[:, ::-1] if is_swapped(points, order, rows) else points
    lines = np.split(points, list(accumulate(len(path.points) for path in paths))[:-1])
    for k, line in enumerate(lines):
        if off_earth(line).any():
            rows.faults.setdefault(k, "one of its points is not on Earth")
    return lines


def _heights(rows: TableReader) -> list[np.ndarray | None]:
    """Return metres above the ground at each point; None for a line drawn on the ground."""
    paths, label = rows.table.paths, "the height of the lines"
    raised = [k for k, path in enumerate(paths) if np.nan_to_num(path.points[:, 2]).any()]
    heights: list[np.ndarray | None] = [None] * len(paths)
    for datum in dict.fromkeys(paths[k].datum for k in raised):
        if datum == "clamped" and not rows.options.reference:
            rows.notes.assume(
                "with no altitudeMode, KML clamps a line to the ground, so its heights are not used",
                Remedy("reference", "ground", purpose="if they are above the ground"),
                Remedy("reference", "sea", purpose="if above the sea"),
            )
            continue
        # Every map format has metres, but one that does not name a datum is often written in other units.
        unit = "m" if datum else rows.notes.weigh("unit height", rows.options.unit.get("height"), "m")
        scale = UNITS["height"][unit or "m"]
        values = {
            k: np.clip(paths[k].points[:, 2], -1e6, 1e6) * scale for k in raised if paths[k].datum == datum
        }
        for k, line in values.items():
            line[~paths[k].points[:, :2].any(axis=1)] = np.nan
        every = above_ground(np.concatenate(list(values.values())), datum, True, label, rows)
        for k, line in zip(values, np.split(every, list(accumulate(map(len, values.values())))[:-1])):
            heights[k] = interpolated(np.maximum(line, 0), np.arange(len(line)))
    return heights


def _with_point_times(
    rows: TableReader, points: list[np.ndarray], departures: Times
) -> tuple[Times, dict[int, np.ndarray]]:
    """Return the departures, and the seconds since departure at each point of the lines that are timed."""
    paths = rows.table.paths
    cells = [text for path in paths for text in path.times]
    if not cells:
        return departures, {}
    label = "the points' times"
    times = read_times(
        cells,
        label,
        rows.notes.weigh("unit time", rows.options.unit.get("time"), None),
        "s",
        rows.options,
        rows.notes,
    )
    times = across_midnight(times, label, rows.notes)
    spans = list(pairwise(accumulate((len(path.times) for path in paths), initial=0)))
    if times.basis == "elapsed" and "time" not in rows.options.unit:
        timed = [(line, times.seconds[a:b]) for line, (a, b) in zip(points, spans) if b > a][:100]
        times = times._replace(seconds=times.seconds * time_scale(*paces(timed), label, rows.notes))
    stated = not np.isnan(departures.seconds).all()
    # Plain numbers beside a departure count from it.
    offsets = stated and times.basis == "elapsed"
    comparable = offsets or not stated or departures.basis == times.basis
    starts, seconds = departures.seconds.copy(), {}
    for k, (first, last) in enumerate(spans):
        values = times.seconds[first:last]
        if (
            1 < (known := ~np.isnan(values)).sum() < len(values)
            and not times.faults.keys() & cells[first:last]
        ):
            rows.notes.assume("a point with no time is given one between those of its neighbours")
            values = np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])
        if first == last:
            if not comparable and not np.isnan(starts[k]):
                rows.faults.setdefault(k, "its departure is not written as the other lines' times are")
        elif np.isnan(values).any():
            text = cells[first + int(np.isnan(values).argmax())]
            rows.faults.setdefault(k, f"the time {text[:40]!r} {times.faults.get(text, 'is missing')}")
        elif (np.diff(values) < 0).any() or values[0] == values[-1]:
            rows.faults.setdefault(k, "its times do not increase along the line")
        else:
            seconds[k] = values - values[0]
            starts[k] = starts[k] if offsets else values[0]
    return (departures if offsets else times)._replace(seconds=starts), seconds
