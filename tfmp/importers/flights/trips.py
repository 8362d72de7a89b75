"""One row a trip, or a count of trips: an origin, a destination and perhaps a departure."""

import math
from collections import Counter

import numpy as np

from tfmp.importers import limits
from tfmp.importers.flights.cruise import filled, read_heights, read_speeds
from tfmp.importers.flights.positions import DESTINATION, ORIGIN, read_positions
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.selection import FEWER_HOURS, chosen
from tfmp.importers.flights.traffic import Labels, Traffic, no_times
from tfmp.importers.limits import check_count
from tfmp.importers.notes import spoken
from tfmp.importers.remedies import Remedy
from tfmp.importers.values.cells import words
from tfmp.importers.values.times import DAY, Times, across_midnight
from tfmp.model import InputError
from tfmp.model.limits import FLIGHTS

_SAMPLE = Remedy("sample", purpose="to keep some at random")
# Counted trips are spread over this many seconds, unless the table's times mark out periods of their own.
_USUAL_SPREAD, _SHORTEST_PERIOD = 3600, 300
# Steps of the golden ratio keep the first flights of all rows apart, however many rows there are.
_STAGGER = (math.sqrt(5) - 1) / 2


def read_trips(rows: TableReader) -> Traffic:
    """Return the flights of a table of origins and destinations."""
    options = rows.options
    choosing = options.since or options.until or options.sample or options.fold
    if not (choosing or "count" in rows.columns):
        check_count(len(rows), FLIGHTS, "flights", rows.notes.file, *FEWER_HOURS, _SAMPLE)
    ends, used = read_positions(rows, ORIGIN, DESTINATION)
    if role := rows.first_of("departure", "time", "filed", "date"):
        departures = across_midnight(rows.times(role, "min"), rows.label(role), rows.notes)
        used.append(role)
        if role in ("filed", "date"):
            rows.notes.assume(
                f"departures are read from {rows.label(role)}", Remedy("column", role="departure")
            )
    else:
        rows.refuse_unknown_times("departure")
        departures = no_times(rows)
    ids = rows.names(rows.first_of("id", "aircraft"))
    labels = Labels(rows, departures, tuple(used))
    given_speeds, given_heights = read_speeds(rows), read_heights(rows, from_take_off=False)
    _reject_repeats(rows, ids)
    counts = _counts(rows)
    good = np.array(rows.report(ids, "unreadable"), int)
    # A row that is left out loses all its trips, and its omission counts only one.
    rows.notes.tally["unreadable"] += int(np.maximum(np.delete(counts, good) - 1, 0).sum())
    if len(good) and not counts[good].any():
        raise InputError(f"{rows.notes.file}: {rows.label('count')} counts no trips in any row")
    # From here on, `good` names a row once for each of its flights.
    good, ranks, lags = _spread(good, counts[good], departures, rows)
    if len(good) > FLIGHTS // 10:
        # The choice is made among all files together, but a month of trips is best cut down at once.
        leaving = np.nan_to_num(departures.seconds[good]) + lags
        kept = chosen(leaving, departures.basis, departures.zone, options, rows.notes)
        good, ranks, lags = good[kept], ranks[kept], lags[kept]
        check_count(len(good), FLIGHTS, "flights", rows.notes.file, *(FEWER_HOURS if role else ()), _SAMPLE)
    points, requests = np.stack(ends, axis=1), []
    speeds, heights = filled(given_speeds[good], "speed", rows), filled(given_heights[good], "height", rows)
    for k, rank, lag, speed, height in zip(good.tolist(), ranks.tolist(), lags.tolist(), speeds, heights):
        id = f"{ids[k]} #{rank + 1}" if ids[k] and counts[k] > 1 else ids[k]
        request = labels.request(id, [k], float(departures.seconds[k]) + lag)
        request.points, request.speed, request.height, request.lag = points[k], speed, height, lag
        if request.filed is not None:
            request.filed += lag
        requests.append(request)
    return Traffic(requests, departures.basis, departures.zone)


def _counts(rows: TableReader) -> np.ndarray:
    """Return the number of flights in each row. Fractions are carried over, which keeps the total."""
    if "count" not in rows.columns:
        return np.ones(len(rows), int)
    counts = rows.amounts("count")
    rows.reject(counts < 0, "count", "is not a number of trips")
    counts = np.where(counts > 0, counts, 0)
    check_count(counts.sum(), limits.COUNTED_TRIPS, "trips", rows.notes.file)
    if (counts % 1).any():
        rows.notes.assume(f"{rows.label('count')}: fractions of a trip are carried over to the next row")
    return np.diff(np.floor(counts.cumsum() + 0.5), prepend=0).astype(int)


def _spread(
    good: np.ndarray, counts: np.ndarray, departures: Times, rows: TableReader
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each flight's row, its place among that row's flights, and its seconds after the row's time."""
    ranks = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    times, minutes = np.unique(departures.seconds[good]), rows.options.spread
    seconds = 0.0
    if "count" in rows.columns:
        seconds = _period(times, rows) if minutes is None else minutes * 60
        rows.notes.assume(
            f"{rows.label('count')} counts the trips of each row, {counts.sum():,} in all, which depart "
            f"evenly over {spoken(seconds)} from the row's time or the start",
            Remedy("spread"),
        )
    elif np.isnan(times).all() and len(good) > 1:
        seconds = (minutes or 0) * 60
        how = f"evenly over {spoken(seconds)}" if seconds else "all at once"
        rows.notes.assume(f"the trips have no times, and depart {how}", Remedy("spread"))
    phases = (np.cumsum(counts > 0) - 1) * _STAGGER % 1
    return good.repeat(counts), ranks, (ranks + phases.repeat(counts)) / counts.repeat(counts) * seconds


def _period(times: np.ndarray, rows: TableReader) -> float:
    """Return the seconds that a row of counts stands for: as its header says, or the table's interval."""
    by_date = rows.first_of("departure", "time", "filed", "date") == "date"
    if by_date or {"day", "daily"} & set(words(rows.header("count"))):
        return DAY
    gaps = np.diff(times)
    gap = float(gaps.min()) if len(gaps) else 0
    is_usual = _SHORTEST_PERIOD <= gap <= _USUAL_SPREAD or gap == DAY
    return gap if is_usual and not (gaps % min(gap, _USUAL_SPREAD)).any() else _USUAL_SPREAD


def _reject_repeats(rows: TableReader, ids: list[str]) -> None:
    """Fault identical rows with an id, which were pasted twice. With no id they may be a fleet."""
    repeated = {id for id, count in Counter(ids).items() if id and count > 1}
    first: dict[int, int] = {}
    for k, row in enumerate(rows.table.rows() if repeated else ()):
        if ids[k] in repeated and (earlier := first.setdefault(hash(row), k)) != k:
            rows.faults.setdefault(k, f"repeats {rows.table.place(earlier)}")
