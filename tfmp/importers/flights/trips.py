"""One row a flight: an origin, a destination and a departure."""

import re
from collections import Counter

import numpy as np

from tfmp.importers.flights.cruise import filled, read_heights, read_speeds
from tfmp.importers.flights.positions import DESTINATION, ORIGIN, read_positions
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.selection import chosen
from tfmp.importers.flights.traffic import Labels, Traffic
from tfmp.importers.limits import check_count
from tfmp.importers.values.cells import words
from tfmp.importers.values.times import across_midnight
from tfmp.model.limits import FLIGHTS

_ADVICE = "choose a period with --since and --until, or use --fold or --sample"
_END_TIME = re.compile(
    r"(tpep|lpep|trip)?(end|ended|stop|dropoff|arrival|return)(at|time|datetime|date|timestamp)"
)


def read_trips(rows: TableReader) -> Traffic:
    """Return the flights of a table of origins and destinations."""
    options = rows.options
    if not (options.since or options.until or options.sample or options.fold):
        check_count(len(rows), FLIGHTS, "flights", rows.notes.file, _ADVICE)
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
    if ended := next((name for name in rows.table.header if _END_TIME.fullmatch("".join(words(name)))), None):
        rows.notes.assume(
            f"drones fly these trips at their own speed, so {ended[:40]!r} is not used (--speed)"
        )
    good = np.array(rows.report(ids), int)
    if len(good) > FLIGHTS // 10:
        # The choice is made among all files together, but a month of trips is best cut down at once.
        good = good[chosen(departures.seconds[good], departures.basis, departures.zone, options, rows.notes)]
        check_count(len(good), FLIGHTS, "flights", rows.notes.file, _ADVICE)
    points, requests = np.stack(ends, axis=1), []
    speeds, heights = filled(given_speeds[good], "speed", rows), filled(given_heights[good], "height", rows)
    for k, speed, height in zip(good.tolist(), speeds, heights):
        request = labels.request(ids[k], [k], float(departures.seconds[k]))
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
