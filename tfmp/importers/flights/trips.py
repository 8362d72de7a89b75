"""One row a trip, or a count of trips: an origin, a destination and perhaps a departure."""

from collections import Counter

import numpy as np

from tfmp.importers.flights.counts import FEWER_FLIGHTS, ask_for_count, departures_of
from tfmp.importers.flights.cruise import filled, read_heights, read_speeds
from tfmp.importers.flights.orders import depot_for
from tfmp.importers.flights.positions import DESTINATION, ORIGIN, POINT, read_positions
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.traffic import Labels, Traffic, no_times
from tfmp.importers.limits import check_count
from tfmp.importers.remedies import Remedy
from tfmp.importers.values.ranges import split_ranges
from tfmp.importers.values.times import across_midnight
from tfmp.model.limits import FLIGHTS


def read_trips(rows: TableReader) -> Traffic:
    """Return the flights of a table of origins and destinations."""
    options = rows.options
    choosing = options.since or options.until or options.sample or options.fold
    if not (choosing or "count" in rows.columns):
        check_count(len(rows), FLIGHTS, "flights", rows.notes.file, *FEWER_FLIGHTS)
    if rows.first_of("origin_latitude", "origin_longitude", *ORIGIN[2], *POINT[:2]):
        ends, used = read_positions(rows, ORIGIN, DESTINATION)
    else:
        [sites], used = read_positions(rows, DESTINATION)
        ends = [depot_for(rows, sites), sites]
    if role := rows.first_of("departure", "time", "filed", "date"):
        departures = across_midnight(rows.times(role, "min"), rows.label(role), rows.notes)
        used.append(role)
        if role in ("filed", "date"):
            rows.notes.assume(
                f"departures are read from {rows.label(role)}", Remedy("column", role="departure")
            )
    else:
        rows.refuse_unknown_times("departure")
        rows.ask_for("departure", lambda _, sample: split_ranges(sample)[1] is not None)
        departures = no_times(rows)
    ids = rows.names(rows.first_of("id", "aircraft"))
    labels = Labels(rows, departures, tuple(used))
    given_speeds, given_heights = read_speeds(rows), read_heights(rows, from_take_off=False)
    _reject_repeats(rows, ids)
    ask_for_count(rows, departures)
    flights = departures_of(rows, ids, departures)
    points, good, requests = np.stack(ends, axis=1), [flight.row for flight in flights], []
    speeds, heights = filled(given_speeds[good], "speed", rows), filled(given_heights[good], "height", rows)
    for k, flight, speed, height in zip(good, flights, speeds, heights):
        request = flight.applied(labels.request(ids[k], [k], float(departures.seconds[k])))
        request.points, request.speed, request.height = points[k], speed, height
        requests.append(request)
    return Traffic(requests, departures.basis, departures.zone)


def _reject_repeats(rows: TableReader, ids: list[str]) -> None:
    """Fault identical rows with an id, which were pasted twice. With no id they may be a fleet."""
    repeated = {id for id, count in Counter(ids).items() if id and count > 1}
    first: dict[int, int] = {}
    for k, row in enumerate(rows.table.rows() if repeated else ()):
        if ids[k] in repeated and (earlier := first.setdefault(hash(row), k)) != k:
            rows.faults.setdefault(k, f"repeats {rows.table.place(earlier)}")
