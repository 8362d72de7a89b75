"""One row a flight: an origin, a destination and a departure."""

import numpy as np

from tfmp.importers.flights.cruise import filled, read_heights, read_speeds
from tfmp.importers.flights.positions import DESTINATION, ORIGIN, read_positions
from tfmp.importers.flights.rows import Rows
from tfmp.importers.flights.traffic import Labels, Traffic
from tfmp.importers.limits import check_count
from tfmp.importers.values.times import across_midnight
from tfmp.model.limits import FLIGHTS


def read_trips(rows: Rows) -> Traffic:
    """The flights of a table of origins and destinations."""
    check_count(len(rows), FLIGHTS, "flights", rows.notes.file)
    ends, used = read_positions(rows, ORIGIN, DESTINATION)
    role = rows.require("departure", "time", "date")
    departures = rows.times(role, "min")
    if role == "date":
        rows.notes.assume(f"departures are read from {rows.label(role)} (--column departure=...)")
    departures = across_midnight(departures, rows.label(role), rows.notes)
    ids = rows.names(rows.first_of("id", "aircraft"))
    labels = Labels(rows, departures, tuple(used))
    given_speeds, given_heights = read_speeds(rows), read_heights(rows, from_take_off=False)
    _reject_repeats(rows, ids)
    good = rows.report(ids)
    points, requests = np.stack(ends, axis=1), []
    speeds, heights = filled(given_speeds[good], "speed", rows), filled(given_heights[good], "height", rows)
    for k, speed, height in zip(good, speeds, heights):
        request = labels.request(ids[k], [k], float(departures.seconds[k]))
        request.points, request.speed, request.height = points[k], speed, height
        requests.append(request)
    return Traffic(requests, departures.basis, departures.zone)


def _reject_repeats(rows: Rows, ids: list[str]) -> None:
    """Identical rows with an id are one flight pasted twice; with none they may be a fleet."""
    first: dict[tuple[str, ...], int] = {}
    for k, row in enumerate(rows.table.rows):
        if ids[k] and (earlier := first.setdefault(tuple(row), k)) != k:
            rows.faults.setdefault(k, f"repeats {rows.table.place(earlier)}")
