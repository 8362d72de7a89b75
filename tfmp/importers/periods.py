"""When a zone applies: dates, times of day and weekly schedules, and the steps that they come to."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

from tfmp.importers import eurocae
from tfmp.importers.cells import as_text, clean, is_missing, is_number, unit_in
from tfmp.importers.notes import Notes
from tfmp.importers.options import ImportOptions
from tfmp.importers.time_columns import read_times
from tfmp.importers.timeline import Timeline
from tfmp.importers.times import DAY, Moment, parse_time
from tfmp.importers.zone_properties import Properties
from tfmp.model.limits import LAST_STEP

_WEEK = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_EVERY_DAY = frozenset(range(7))


class Daily(NamedTuple):
    """Seconds since midnight on some days of the week, of which Monday is 0."""

    days: frozenset[int]
    start: float
    end: float
    zone: tzinfo | None


class Period(NamedTuple):
    """A stretch of time, open where an end is None, within which a zone applies always or by a schedule."""

    start: Moment | None
    end: Moment | None
    schedule: tuple[Daily, ...] = ()


def read_periods(
    given: dict[str, Any], known: Properties, options: ImportOptions, notes: Notes
) -> list[Period]:
    """A zone's periods; none if it is permanent. Raises `ValueError`."""
    unit = options.unit.get("time") or unit_in(known.find("start")[0] or known.find("end")[0], "time")
    periods = []
    for start, end, schedule in eurocae.applicability(given) or [
        (known.text("start"), known.text("end"), [])
    ]:
        first, last = (_moment(text, unit, options, notes) for text in (start, end))
        if last and last.basis == "dated" and ":" not in end and not is_number(end) and len(end) <= 11:
            # Until 3 June takes in 3 June.
            last = last._replace(seconds=last.seconds + DAY)
        if any(moment and moment.basis == "clock" for moment in (first, last)):
            periods.append(
                Period(None, None, (_daily({"startTime": start, "endTime": end}, options, notes),))
            )
        elif first and last and first.basis == last.basis and last.seconds <= first.seconds:
            raise ValueError(f"it ends at {end[:40]!r}, which is not after its start")
        elif first or last or schedule:
            periods.append(Period(first, last, tuple(_daily(entry, options, notes) for entry in schedule)))
        else:
            return []
    return periods


def _moment(text: str, unit: str | None, options: ImportOptions, notes: Notes) -> Moment | None:
    # Feeds write the year 9999 for no end.
    if is_missing(text) or (text[4:5] == "-" and text[:4] > "2199"):
        return None
    times = read_times([text], "zones' times", unit, "min", options, notes)
    if math.isnan(times.seconds[0]):
        raise ValueError(f"its time {text[:40]!r} {times.faults.get(text, 'is not a time')}")
    return Moment(float(times.seconds[0]), times.basis, times.zone)


def _daily(entry: dict[str, Any], options: ImportOptions, notes: Notes) -> Daily:
    given = entry.get("day") or ["ANY"]
    names = {as_text(day).strip().upper()[:3] for day in (given if isinstance(given, list) else [given])}
    if not names <= {*_WEEK, "ANY"}:
        raise ValueError(f"its schedule has the unknown day {min(names - {*_WEEK, 'ANY'})!r}")
    if entry.get("startEvent") or entry.get("endEvent"):
        notes.assume(
            "where a zone starts or ends with daylight, it is taken to do so at midnight, closing more"
        )
    ends = []
    for key, otherwise in (("startTime", "00:00"), ("endTime", "24:00")):
        text = clean(as_text(entry.get(key))) or otherwise
        try:
            moment = parse_time(text, zone=options.tzinfo)
        except ValueError:
            moment = None
        if moment is None or moment.basis != "clock":
            raise ValueError(f"its daily time {text[:40]!r} is not a time of day")
        ends.append(moment)
    start, end = ends
    days = _EVERY_DAY if "ANY" in names else frozenset(map(_WEEK.index, names))
    return Daily(
        days, start.seconds, end.seconds + DAY * (end.seconds <= start.seconds), start.zone or end.zone
    )


def first_opening(periods: list[Period]) -> float | None:
    """When the first of these periods starts to apply, in seconds since 1970, if any names a clock time."""
    openings = []
    for period in periods:
        dated = period.start.seconds if period.start and period.start.basis == "dated" else None
        if period.schedule:
            begin = dated or 0
            openings += [
                max(start, begin) for start, end in _days(period, begin, begin + 8 * DAY, UTC) if end > begin
            ]
        elif dated is not None:
            openings.append(dated)
    return min(openings, default=None)


def windows(periods: list[Period], timeline: Timeline) -> tuple[tuple[int, int], ...] | None:
    """The steps in which a zone is closed: () if always, None if never while there is traffic."""
    if not periods:
        return ()
    spans = []
    for period in periods:
        first = timeline.seconds(period.start) if period.start else -math.inf
        last = timeline.seconds(period.end) if period.end else math.inf
        if not period.schedule:
            spans.append((first, last))
        for start, end in _days(
            period, timeline.origin, timeline.origin + timeline.reach, timeline.zone or UTC
        ):
            spans.append((max(first, start - timeline.origin), min(last, end - timeline.origin)))
    merged: list[tuple[int, int]] = []
    for first, last in sorted(spans):
        if first < last and last > 0 and first < timeline.reach:
            start = math.floor(max(first, 0) / timeline.step)
            end = math.ceil(min(last / timeline.step, LAST_STEP))
            if merged and start <= merged[-1][1]:
                start, end = merged[-1][0], max(end, merged.pop()[1])
            merged.append((start, end))
    if merged and merged[0][0] == 0 and merged[0][1] * timeline.step >= timeline.reach:
        return ()
    return tuple(merged) or None


def _days(period: Period, begin: float, end: float, usual: tzinfo) -> Iterator[tuple[float, float]]:
    """Each stretch of a schedule about a span of time, all in seconds since 1970."""
    for daily in period.schedule:
        today = datetime.fromtimestamp(begin, daily.zone or usual).replace(
            hour=0, minute=0, second=0, microsecond=0
        )
        for days in range(-2, int((end - begin) // DAY) + 2):
            if (midnight := today + timedelta(days=days)).weekday() in daily.days:
                opens, closes = (
                    midnight + timedelta(seconds=seconds) for seconds in (daily.start, daily.end)
                )
                yield opens.timestamp(), closes.timestamp()
