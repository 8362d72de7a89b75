"""Rows that stand for many flights: how many, and over what period they depart."""

import math
import re
from typing import NamedTuple

import numpy as np

from tfmp.importers import limits
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.selection import FEWER_HOURS, chosen, time_of_day
from tfmp.importers.flights.traffic import FlightRequest
from tfmp.importers.limits import check_count
from tfmp.importers.notes import spoken
from tfmp.importers.remedies import Remedy
from tfmp.importers.values.cells import is_number, words
from tfmp.importers.values.times import DAY, Times
from tfmp.model import InputError
from tfmp.model.limits import FLIGHTS

FEWER_FLIGHTS = *FEWER_HOURS, Remedy("sample", purpose="to keep some at random")
_HOUR = 3600
# The seconds that a count stands for, by a word of its header.
_PERIODS = {
    r"hour(ly)?|heure": _HOUR,
    r"day|daily|jour": DAY,
    r"week(ly)?|semaine": 7 * DAY,
    r"month(ly)?|mois": 30 * DAY,
    r"year(ly)?|annual|annum": 365 * DAY,
}
_SHORTEST_PERIOD, _LONGEST_PART_OF_DAY = 300, 6 * _HOUR
# These may count trips, or the goods of one trip.
_MAY_COUNT = re.compile(r"parcel|package|shipment|colis|volume|quantit|qty|freq|total|trip|deliver|order")
# Steps of the golden ratio keep the first flights of all rows apart, however many rows there are.
_STAGGER = (math.sqrt(5) - 1) / 2


class Departure(NamedTuple):
    """A flight of a row, with its number from 1 (0 if it is alone) and its seconds after the row's time."""

    row: int
    number: int
    lag: float

    def applied(self, request: FlightRequest) -> FlightRequest:
        """Make the request of the row into that of this flight."""
        request.id = f"{request.id} #{self.number}" if request.id and self.number else request.id
        request.departure, request.lag = request.departure + self.lag, self.lag
        request.filed = None if request.filed is None else request.filed + self.lag
        return request


def departures_of(rows: TableReader, ids: list[str], times: Times, counted: bool = True) -> list[Departure]:
    """Report the faulty rows, and return the flights of the others. Unless `counted`, a row is one flight."""
    counted = counted and "count" in rows.columns
    counts = _counts(rows, times) if counted else np.ones(len(rows), int)
    good = np.array(rows.report(ids, "unreadable"), int)
    # A row that is left out loses all its trips, and its omission counts only one.
    rows.notes.tally["unreadable"] += int(np.maximum(np.delete(counts, good) - 1, 0).sum())
    if len(good) and not (counts := counts[good]).any():
        raise InputError(f"{rows.notes.file}: {rows.label('count')} counts no trips in any row")
    if not len(good):
        return []
    ranks = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    phases = (np.cumsum(counts > 0) - 1) * _STAGGER % 1
    periods = (
        _periods(good, times, int(counts.sum()), rows) if counted else _untimed_period(good, times, rows)
    )
    lags = (ranks + phases.repeat(counts)) / counts.repeat(counts) * periods.repeat(counts)
    good, numbers = good.repeat(counts), (ranks + 1) * (counts > 1).repeat(counts)
    if len(good) > FLIGHTS // 10:
        # The choice is made among all files together, but a month of trips is best cut down at once.
        leaving = np.nan_to_num(times.seconds[good]) + lags
        kept = chosen(leaving, times.basis, times.zone, rows.options, rows.notes)
        good, numbers, lags = good[kept], numbers[kept], lags[kept]
        remedies = FEWER_FLIGHTS[-1:] if np.isnan(times.seconds).all() else FEWER_FLIGHTS
        check_count(len(good), FLIGHTS, "flights", rows.notes.file, *remedies)
    return list(map(Departure, good.tolist(), numbers.tolist(), lags.tolist()))


def _counts(rows: TableReader, times: Times) -> np.ndarray:
    """Return the number of flights in each row. Fractions are carried over, which keeps the total."""
    counts = rows.amounts("count")
    rows.reject(counts < 0, "count", "is not a number of trips")
    counts = np.where(counts > 0, counts, 0)
    if times.lengths is not None and _stated_period(rows) == _HOUR:
        rows.notes.assume(f"{rows.label('count')} is a rate, so it is multiplied by the hours of its row")
        counts *= np.nan_to_num(times.lengths / _HOUR, nan=1)
    check_count(counts.sum(), limits.COUNTED_TRIPS, "trips", rows.notes.file)
    if (counts % 1).any():
        rows.notes.assume(f"{rows.label('count')}: fractions of a trip are carried over to the next row")
    return np.diff(np.floor(counts.cumsum() + 0.5), prepend=0).astype(int)


def ask_for_count(rows: TableReader, times: Times) -> None:
    """Ask about the unread numbers that may count trips: any, if the rows are pairs of places or periods."""
    hourly = len(rows) > 1 and not np.nan_to_num(times.seconds % _HOUR).any()
    are_periods = times.lengths is not None or hourly or not rows.first_of("departure", "time", "filed")
    bare = are_periods and not (rows.first_of("id", "aircraft") or rows.table.paths)

    def may_count(header: str, sample: list[str]) -> bool:
        said = words(header)
        hinted = _MAY_COUNT.search(" ".join(said)) and not {"id", "number", "no"} & set(said)
        return all(map(is_number, sample)) and bool(hinted or (bare and all(map(str.isdigit, sample))))

    rows.ask_for("count", may_count)


def _untimed_period(good: np.ndarray, times: Times, rows: TableReader) -> np.ndarray:
    """Return the seconds over which single trips depart: none, unless they have no times."""
    minutes = rows.options.spread
    if not np.isnan(times.seconds[good]).all() or (minutes is None and (len(good) < 2 or rows.table.paths)):
        return np.zeros(len(good))
    rows.notes.used.add("spread")
    how = f"evenly over {spoken(minutes * 60)}" if minutes else "all at once"
    rows.notes.assume(f"the trips have no times, and depart {how}", Remedy("spread"))
    return np.full(len(good), (minutes or 0) * 60)


def _periods(good: np.ndarray, times: Times, total: int, rows: TableReader) -> np.ndarray:
    """Return the seconds that each row of counts stands for: as the user, its range or the table says."""
    rows.notes.used.add("spread")
    minutes = rows.options.spread
    seconds = (
        _usual_period(times._replace(seconds=times.seconds[good]), rows) if minutes is None else minutes * 60
    )
    periods, over = np.full(len(good), float(seconds)), f"{spoken(seconds)} from the row's time or the start"
    if minutes is None and times.lengths is not None:
        periods, over = np.nan_to_num(times.lengths[good], nan=seconds), "the row's range of time"
    rows.notes.assume(
        f"{rows.label('count')} counts the trips of each row, {total:,} in all, "
        f"which depart evenly over {over}",
        Remedy("spread"),
    )
    return periods


def _usual_period(times: Times, rows: TableReader) -> float:
    """Return the interval of regular times, else the period in the counts' header, else an hour."""
    stated = _stated_period(rows)
    starts = np.unique(times.seconds[~np.isnan(times.seconds)])
    gaps = np.diff(starts)
    gap = float(gaps.min()) if len(gaps) else 0
    at_midnight = gap >= DAY - _HOUR and not time_of_day(starts, times.basis, times.zone).any()
    if at_midnight or rows.first_of("departure", "time", "filed", "date") == "date":
        # Two dates a week apart may be two single days; three show an interval. Months differ in length.
        return stated or (max(gap, DAY) if len(gaps) > 1 and gaps.max() <= 1.11 * gap else DAY)
    if _SHORTEST_PERIOD <= gap <= _HOUR and not (gaps % gap).any():
        return gap
    if _HOUR < gap <= _LONGEST_PART_OF_DAY and not (gaps % gap).any() and (gaps == gap).sum() > 1:
        return min(gap, stated or gap)
    return _HOUR if len(gaps) else stated or _HOUR


def _stated_period(rows: TableReader) -> int | None:
    """Return the seconds that the header of the counts names."""
    said = " ".join(words(rows.header("count")))
    return next(
        (seconds for word, seconds in _PERIODS.items() if re.search(rf"(\b|per)({word})\b", said)), None
    )
