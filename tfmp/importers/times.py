"""One time, as people and programs write it."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Literal, NamedTuple

from tfmp.importers.cells import words

DAY = 86_400
# What seconds are counted from: 1970, midnight, or the start of the traffic.
Basis = Literal["dated", "clock", "elapsed"]

CLOCK = re.compile(
    r"(?P<h>\d{1,2})(?: ?[:h] ?(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?| ?h|(?= ?[ap]\.?m)) ?"
    r"(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>(?:z|utc|gmt|cest|cet)?(?:[-+]\d\d?(?::?\d\d)?)?)",
    re.IGNORECASE,
)
# Three parts in some order, then perhaps a time of day.
DATE = re.compile(
    r"(?:[^\W\d]{3,9}\.?,? )??(\d{1,4}|[^\W\d]{3,9})\.?[-/. ](\d{1,2}|[^\W\d]{3,9})\.?,?[-/. ](\d{4}|\d\d?)"
    r"(?:(?:,? +(?:[àa]t? |- )?|T)(.+))?"
)
_MONTHS = "jan,feb fev,mar,apr avr,may mai,jun juin,jul juil,aug aou,sep,oct,nov,dec"
_NAMED_OFFSETS = {"cet": 1, "cest": 2}
_UNREADABLE = "is not a time such as 08:30 or 2025-06-02T08:30"


class Moment(NamedTuple):
    """Seconds from the basis, and the time zone if the text or the user named one."""

    seconds: float
    basis: Basis
    zone: tzinfo | None = None


def parse_time(text: str, month_first: bool = False, zone: tzinfo | None = None) -> Moment:
    """A date and time, or a time of day. With no zone at all it counts as UTC. Raises `ValueError`."""
    if len(text) > 60:
        raise ValueError(_UNREADABLE)
    try:
        when = datetime.fromisoformat(text)
    except ValueError:
        text = " ".join(text.split())
        if CLOCK.fullmatch(text):
            seconds, own = _time_of_day(text)
            return Moment(seconds, "clock", own or zone)
        when = _date_and_time(text, month_first)
    if not 1900 < when.year < 2200:
        raise ValueError("is not in a likely year")
    if when.tzinfo is None:
        return Moment(when.replace(tzinfo=zone or UTC).timestamp(), "dated", zone)
    return Moment(when.timestamp(), "dated", when.tzinfo)


def _time_of_day(text: str) -> tuple[float, tzinfo | None]:
    parts = CLOCK.fullmatch(text)
    if not parts:
        raise ValueError(_UNREADABLE)
    hours, minutes, seconds = (
        int(parts["h"]),
        int(parts["m"] or 0),
        float((parts["s"] or "0").replace(",", ".")),
    )
    # Timetables write 24:10 or 25:00 for the small hours of the next day.
    if hours >= (13 if parts["half"] else 48) or minutes > 59 or seconds > 60:
        raise ValueError("is not a time of day")
    if parts["half"]:
        hours = hours % 12 + 12 * (parts["half"].lower() == "p")
    return hours * 3600 + minutes * 60 + seconds, _zone(parts["zone"].lower())


def _zone(text: str) -> tzinfo | None:
    if not text:
        return None
    offset = timedelta(hours=_NAMED_OFFSETS.get(text, 0))
    if shift := re.search(r"([-+])(\d\d?):?(\d\d)?$", text):
        offset = int(f"{shift[1]}1") * timedelta(hours=int(shift[2]), minutes=int(shift[3] or 0))
    if abs(offset) > timedelta(hours=15):
        raise ValueError("has an impossible time zone")
    return timezone(offset)


def _date_and_time(text: str, month_first: bool) -> datetime:
    parts = DATE.fullmatch(text)
    if not parts:
        raise ValueError(_UNREADABLE)
    first, second, third, rest = parts.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif not first.isdigit() or (month_first and second.isdigit()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    seconds, zone = _time_of_day(rest) if rest else (0, None)
    try:
        midnight = datetime(int(year) + 2000 * (len(year) <= 2), _month(month), int(day), tzinfo=zone)
        return midnight + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        raise ValueError("is not a date in the calendar") from None


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    name = "".join(words(text))
    return next(
        (k for k, stems in enumerate(_MONTHS.split(","), 1) if name.startswith(tuple(stems.split()))), 0
    )


def day_and_month(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date like 03/04/2025, whose order has to be settled."""
    parts = re.search(r"(?<![\d/.-])(\d\d?)[-/.](\d\d?)[-/.]\d\d", text[:30])
    return (int(parts[1]), int(parts[2])) if parts else None
