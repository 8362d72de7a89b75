"""When a zone applies: dates, times of day and weekly schedules, and the steps that they come to."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any, NamedTuple

from tfmp.importers.notes import Notes
from tfmp.importers.options import ImportOptions
from tfmp.importers.values.cells import as_text, clean, is_missing, is_number, unit_in
from tfmp.importers.values.times import DAY, Moment, is_whole_day, parse_time, read_times
from tfmp.importers.zones import eurocae
from tfmp.importers.zones.properties import Properties

_WEEK = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_EVERY_DAY = frozenset(range(7))
# ED-318's events, and their names in astral.
_EVENTS = {"bmct": "dawn", "sr": "sunrise", "ss": "sunset", "eect": "dusk"}
_EVENTS |= {name: name for name in _EVENTS.values()}
# What files write for no start or no end.
_NO_TIME = re.compile(
    r"0|0\.0+|-1|(0000-00-00|0001-01-01|1970-01-01|1899-12-3).*|perm(anent)?|ufn|h24|always|indefinite",
    re.IGNORECASE,
)
_COMPACT_DATE = re.compile(r"20\d\d[01]\d[0-3]\d")
_YEAR_2040 = 2.21e9


class Daily(NamedTuple):
    """Seconds since midnight, or events of the sun, on some days of the week, of which Monday is 0."""

    days: frozenset[int]
    start: float | str
    end: float | str
    zone: tzinfo | None
    # The zone's longitude and latitude, for the sun.
    place: Sequence[float]

    def on(self, midnight: datetime) -> tuple[float, float]:
        """Return when the stretch that starts on a day opens and closes, in seconds since 1970."""
        try:
            opens = self._moment(self.start, midnight)
            ends = (self._moment(self.end, midnight + timedelta(days=days)) for days in range(3))
            return opens, next(end for end in ends if end > opens)
        except (ValueError, StopIteration):
            # Near a pole the sun may not rise or set.
            return midnight.timestamp(), midnight.timestamp() + DAY

    def _moment(self, when: float | str, midnight: datetime) -> float:
        if not isinstance(when, str):
            return (midnight + timedelta(seconds=when)).timestamp()
        from astral import Observer, sun

        longitude, latitude = self.place
        solar = timezone(timedelta(minutes=round(longitude * 4)))
        return float(
            getattr(sun, when)(Observer(latitude, longitude), midnight.date(), tzinfo=solar).timestamp()
        )


class Period(NamedTuple):
    """A stretch of time, open where an end is None, within which a zone applies always or by a schedule."""

    start: Moment | None
    end: Moment | None
    schedule: tuple[Daily, ...] = ()


def read_periods(
    given: dict[str, Any], known: Properties, place: Sequence[float], options: ImportOptions, notes: Notes
) -> list[Period]:
    """Return a zone's periods; none if it is permanent. Raises `ValueError`."""
    if known.text("permanent").lower() in ("1", "yes", "true"):
        return []
    unit = unit_in(known.find("start")[0] or known.find("end")[0], "time")
    periods = []
    for start, end, schedule in eurocae.applicability(given) or _windows(known):
        start, end = ("" if _NO_TIME.fullmatch(text) else text for text in (start, end))
        by_sun = bool({start.lower(), end.lower()} & _EVENTS.keys())
        first, last = (None, None) if by_sun else _span(start, end, unit, options, notes)
        if by_sun or any(moment and moment.basis == "clock" for moment in (first, last)):
            periods.append(
                Period(None, None, (_daily({"startTime": start, "endTime": end}, place, options),))
            )
        elif first and last and first.basis == last.basis and last.seconds <= first.seconds:
            raise ValueError(f"it ends at {end[:40]!r}, which is not after its start")
        elif first or last or schedule:
            periods.append(Period(first, last, tuple(_daily(entry, place, options) for entry in schedule)))
        else:
            return []
    return periods


def _windows(known: Properties) -> list[tuple[str, str, list[dict[str, Any]]]]:
    """Return the start and end of each of a zone's windows: a list of pairs or objects, or else its one."""
    key, listed = known.find("windows")
    with suppress(ValueError, RecursionError):
        listed = json.loads(listed) if isinstance(listed, str) else listed
    if not listed:
        return [(known.moment("start"), known.moment("end"), [])]
    found: list[tuple[str, str, list[dict[str, Any]]]] = []
    for window in listed if isinstance(listed, list) else [listed]:
        if isinstance(window, dict):
            window = [Properties(window).moment(side) for side in ("start", "end")]
        ends = window.split("/") if isinstance(window, str) else window
        if not (isinstance(ends, list) and len(ends) == 2 and any(ends)):
            raise ValueError(f"its {key[:40]!r} are not a list of starts and ends")
        found.append((clean(as_text(ends[0])), clean(as_text(ends[1])), []))
    return found


def read_validity(given: dict[str, Any], options: ImportOptions, notes: Notes) -> Period:
    """Return when the collection of zones holds. Raises `ValueError`."""
    ends = given.get("collection")
    start, end = map(as_text, ends) if isinstance(ends, list) and len(ends) == 2 else ("", "")
    return Period(*_span(start, end, None, options, notes))


def _span(
    start: str, end: str, unit: str | None, options: ImportOptions, notes: Notes
) -> tuple[Moment | None, Moment | None]:
    first, last = (_moment(text, unit, options, notes) for text in (start, end))
    if last and last.basis == "dated" and (is_whole_day(end) or _COMPACT_DATE.fullmatch(end)):
        last = last._replace(seconds=last.seconds + DAY)
    return first, last


def _moment(text: str, unit: str | None, options: ImportOptions, notes: Notes) -> Moment | None:
    # Feeds write the year 9999 for no end.
    if is_missing(text) or (text[4:5] == "-" and text[:4] > "2199"):
        return None
    if not is_number(text) or _COMPACT_DATE.fullmatch(text):
        try:
            return parse_time(text, options.dates == "month-first", options.tzinfo)
        except ValueError as error:
            raise ValueError(f"its time {text[:40]!r} {error}") from None
    unit = notes.weigh("unit time", options.unit.get("time"), unit)
    times = read_times([text], "zones' times", unit, "min", options, notes)
    # A year or a code, read as minutes or as seconds since 1970, would open the zone by mistake.
    if not unit and times.seconds[0] > (_YEAR_2040 if times.basis == "dated" else DAY):
        raise ValueError(f"its time {text[:40]!r} is a number of no known kind")
    if math.isnan(times.seconds[0]):
        raise ValueError(f"its time {text[:40]!r} {times.faults.get(text, 'is not a time')}")
    return Moment(float(times.seconds[0]), times.basis, times.zone)


def _daily(entry: dict[str, Any], place: Sequence[float], options: ImportOptions) -> Daily:
    given = entry.get("day") or ["ANY"]
    names = {as_text(day).strip().upper()[:3] for day in (given if isinstance(given, list) else [given])}
    if not names <= {*_WEEK, "ANY"}:
        raise ValueError(f"its schedule has the unknown day {min(names - {*_WEEK, 'ANY'})!r}")
    ends: list[float | str] = []
    zone = None
    for side, otherwise in (("start", "00:00"), ("end", "24:00")):
        text = clean(as_text(entry.get(f"{side}Time") or entry.get(f"{side}Event"))) or otherwise
        if event := _EVENTS.get(text.lower()):
            ends.append(event)
            continue
        try:
            moment = parse_time(text, zone=options.tzinfo)
        except ValueError:
            moment = None
        if moment is None or moment.basis != "clock":
            raise ValueError(f"its daily time {text[:40]!r} is not a time of day")
        ends.append(moment.seconds)
        zone = zone or moment.zone
    days = _EVERY_DAY if "ANY" in names else frozenset(map(_WEEK.index, names))
    return Daily(days, ends[0], ends[1], zone, place)
