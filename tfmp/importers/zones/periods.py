"""When a zone applies: dates, times of day and weekly schedules, and the steps that they come to."""

import math
from datetime import tzinfo
from typing import Any, NamedTuple

from tfmp.importers.notes import Notes
from tfmp.importers.options import ImportOptions
from tfmp.importers.values.cells import as_text, clean, is_missing, is_number, unit_in
from tfmp.importers.values.times import DAY, Moment, parse_time, read_times
from tfmp.importers.zones import eurocae
from tfmp.importers.zones.properties import Properties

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
