"""Times as people and programs write them. What one cell leaves open, its column often settles."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np

from tfmp.importers.notes import Notes
from tfmp.importers.options import UNITS, ImportOptions
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.cells import is_missing, is_number, number, words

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
_EXCEL_EPOCH = datetime(1899, 12, 30)
# 1 January 2000 and 2064, in Excel's days.
EXCEL_DAYS = 36_526, 60_000
_COMPACT = re.compile(r"(20\d\d[01]\d[0-3]\d)([0-2]\d[0-5]\d(?:[0-5]\d)?)")
_LIKE = {"dated": "a date and time", "clock": "a time of day", "elapsed": "a plain number"}
# Times of day with a longer gap than this among them lie on two sides of midnight.
_NIGHT_GAP = 16 * 3600
_YEAR_1990, _YEAR_2200 = 6.3e8, 7.3e9
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Moment(NamedTuple):
    """Seconds from the basis, and the time zone if the text or the user named one."""

    seconds: float
    basis: Basis
    zone: tzinfo | None = None


def parse_time(text: str, month_first: bool = False, zone: tzinfo | None = None) -> Moment:
    """Return a date and time, or a time of day. With no zone at all it counts as UTC. Raises `ValueError`."""
    if len(text) > 60:
        raise ValueError(_UNREADABLE)
    try:
        when = datetime.fromisoformat(text)
    except ValueError:
        text = " ".join(text.split())
        if CLOCK.fullmatch(text):
            seconds, named = _time_of_day(text)
            return Moment(seconds, "clock", named or zone)
        when = _date_and_time(text, month_first)
    if not 1900 < when.year < 2200:
        raise ValueError("is not in a likely year")
    if when.tzinfo is None:
        return Moment(when.replace(tzinfo=zone or UTC).timestamp(), "dated", zone)
    return Moment(when.timestamp(), "dated", when.tzinfo)


def given_time(
    text: str, flag: str, options: ImportOptions, notes: Notes, zone: tzinfo | None = None
) -> Moment:
    """Return a time that the user has typed for an option. `zone` holds if they named none."""
    month_first = settle_dates([text], options, notes).dates == "month-first"
    try:
        return parse_time(text.strip(), month_first, options.tzinfo or zone)
    except ValueError as error:
        raise RefusalError(f"{text[:40]!r} {error}", Remedy(flag)) from None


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
        hours = hours % 12 + (12 if parts["half"].lower() == "p" else 0)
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
        century = 2000 if len(year) <= 2 else 0
        midnight = datetime(century + int(year), _month(month), int(day), tzinfo=zone)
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
    """Return the first two numbers of a date like 03/04/2025, whose order has to be settled."""
    # '08.30-09.30' is a range of time.
    parts = re.search(r"(?<![\d/.-])(\d\d?)[-/.](\d\d?)[-/.]\d\d(?!\.\d\d$)", text[:30])
    return (int(parts[1]), int(parts[2])) if parts else None


class Times(NamedTuple):
    """Seconds from the basis, NaN where there are none, and why a cell could not be read."""

    seconds: np.ndarray
    basis: Basis
    zone: tzinfo | None
    faults: dict[str, str]
    # For a column of ranges, the seconds that each lasts.
    lengths: np.ndarray | None = None


def read_times(
    cells: list[str], label: str, unit: str | None, usual_unit: str, options: ImportOptions, notes: Notes
) -> Times:
    """Return the times in a column. Plain numbers are in `unit` or, with none, in `usual_unit`."""
    if stated := _stated_zone(label):
        options = options.replace(timezone=stated)
    texts = {text: k for k, text in enumerate(dict.fromkeys(cells))}
    numbers = {text: number(text) for text in texts if ":" not in text and is_number(text)}
    numeric, given = _numeric(numbers, label, unit, usual_unit, options, notes), options.tzinfo
    month_first = (options.dates or settle_dates(texts, options, notes).dates) == "month-first"
    # Arrays, as a record for each of a million times would outweigh the table.
    seconds, kinds, faults = np.full(len(texts), np.nan), np.full(len(texts), -1), {}
    known: dict[tuple[Basis, tzinfo | None], int] = {}
    for text, k in texts.items():
        try:
            if not is_missing(text):
                moment = numeric(text) or parse_time(text, month_first, given)
                if not -DAY * 366 < moment.seconds < _YEAR_2200:
                    raise ValueError("is not a likely time")
                seconds[k], kinds[k] = moment.seconds, known.setdefault(moment[1:], len(known))
        except ValueError as error:
            faults[text] = str(error)
    order = np.fromiter(map(texts.__getitem__, cells), int, len(cells))
    bases: Counter[Basis] = Counter()
    for (basis, _), kind in known.items():
        bases[basis] += int((kinds[order] == kind).sum())
    basis = max(bases, key=bases.__getitem__, default="elapsed")
    zones = {kind: zone for (named, zone), kind in known.items() if named == basis}
    unlike = ~np.isin(kinds, [-1, *zones])
    faults |= dict.fromkeys(compress(texts, unlike), f"is not {_LIKE[basis]}, as the others are")
    seconds[unlike] = np.nan
    zoned = [kind for kind, zone in zones.items() if zone]
    if zoned and len(zoned) < len(zones):
        notes.assume(f"{label}: only some times name a zone; the rest are taken as UTC", Remedy("timezone"))
    zone = given or (zones[min(zoned, key=lambda kind: seconds[kinds == kind].min())] if zoned else None)
    for kind, named in zones.items():
        if basis == "clock" and zone and named != zone:
            seconds[kinds == kind] += utc_offset(zone, options, notes) - utc_offset(named, options, notes)
    seconds = seconds[order]
    if basis == "dated" and given:
        local = np.isin(kinds, [kind for kind, named in zones.items() if named == given])[order]
        _second_hour(seconds, np.flatnonzero(local), given, label, notes)
    return Times(seconds, basis, zone, faults)


def _stated_zone(label: str) -> str | None:
    """Return the zone that a header names, as in 'departure (UTC)' or 'time UTC+2'."""
    if named := next((word for word in words(label) if word in ("utc", "gmt", "zulu", "cet", "cest")), None):
        shift = re.search(r"(?:utc|gmt) ?([-+](?:1[0-2]|0?\d))(?::?00)?(?![\d:])", label.lower())
        if shift or not re.search(r"(utc|gmt) ?[-+]\d", label.lower()):
            hours = int(shift[1]) if shift else _NAMED_OFFSETS.get(named, 0)
            # These names count hours to the west.
            return "CET" if named == "cet" else f"Etc/GMT{-hours:+}" if hours else "UTC"
    return None


def _second_hour(seconds: np.ndarray, rows: np.ndarray, zone: tzinfo, label: str, notes: Notes) -> None:
    """Put each time of the hour that comes twice, when clocks go back, nearest to the row before."""
    quarters, index = np.unique(seconds[rows] // 900, return_inverse=True)
    walls = (at(quarter * 900, zone) for quarter in quarters.tolist())
    shifts = np.array([wall.replace(fold=1).timestamp() - wall.timestamp() for wall in walls])[index]
    if not shifts.any():
        return

    def walk(first: float) -> list[float]:
        path = [first]
        for time, shift in zip(seconds[rows[1:]].tolist(), shifts[1:].tolist()):
            path.append(time + shift if abs(time + shift - path[-1]) < abs(time - path[-1]) else time)
        return path

    paths = (walk(seconds[rows[0]] + shift) for shift in (0, shifts[0]))
    seconds[rows] = min(paths, key=lambda path: np.abs(np.diff(path)).sum())
    notes.assume(
        f"{label}: clocks go back in {zone}; the order of the rows tells which of the two hours is meant"
    )


def at(seconds: float, zone: tzinfo | None) -> datetime:
    """Return the date and time at some seconds since 1970. Windows refuses `fromtimestamp` before then."""
    return (_EPOCH + timedelta(seconds=seconds)).astimezone(zone or UTC)


def is_whole_day(text: str) -> bool:
    """Return whether a dated text has no time of day, so that 'until' takes in all of that day."""
    return not is_number(text) and not re.search(r":|\dh|T\d|[ap]m", text)


def across_midnight(times: Times, label: str, notes: Notes) -> Times:
    """Move early times of day to the next day, if they follow others late in the evening."""
    known = np.unique(times.seconds[~np.isnan(times.seconds)])
    if times.basis != "clock" or len(known) < 2 or known[-1] > DAY or np.diff(known).max() <= _NIGHT_GAP:
        return times
    evening = known[np.diff(known).argmax() + 1]
    notes.assume(
        f"{label}: the times run across midnight, so those before "
        f"{evening // 3600:02.0f}:{evening % 3600 // 60:02.0f} are on the next day; add dates if they are not"
    )
    return times._replace(seconds=np.where(times.seconds < evening, times.seconds + DAY, times.seconds))


def settle_dates(texts: Iterable[str], options: ImportOptions, notes: Notes) -> ImportOptions:
    """Return the options with the order of day and month settled, by all the dates of a file together."""
    pairs = {pair: text for text in texts if not text[:4].isdigit() and (pair := day_and_month(text))}
    days_first, months_first = (sum(pair[k] > 12 for pair in pairs) for k in (0, 1))
    doubtful = [text for (first, second), text in pairs.items() if first != second]
    stated = (
        None if days_first == months_first else "day-first" if days_first > months_first else "month-first"
    )
    order = notes.weigh("dates", options.dates, stated) if doubtful else options.dates
    if doubtful and not order:
        notes.warn(
            f"dates such as {doubtful[0]!r} are read day first",
            Remedy("dates", "month-first", purpose="if not"),
        )
    return options.replace(dates=order or "day-first")


def utc_offset(zone: tzinfo | None, options: ImportOptions, notes: Notes) -> float:
    """Return the seconds by which a zone is ahead of UTC, on the date of `--start` if it has one."""
    start = given_time(options.start, "start", options, notes) if options.start else None
    if start and start.basis == "dated":
        days = [at(start.seconds, zone)]
    else:
        days = [datetime(2025, month, 1, tzinfo=zone or UTC) for month in (1, 7)]
    offsets = [(day.utcoffset() or timedelta()).total_seconds() for day in days]
    if len(set(offsets)) > 1:
        notes.warn(
            f"the times of day are in two time zones, and with no date the offset of {zone} is unknown, so "
            f"it is taken as UTC{offsets[0] / 3600:+g}, as in January",
            Remedy("start", purpose="to give the date"),
        )
    return offsets[0]


def _numeric(
    numbers: dict[str, float], label: str, unit: str | None, usual: str, options: ImportOptions, notes: Notes
) -> Callable[[str], Moment | None]:
    """Return a reader of the times that are bare numbers; it gives None for the others."""
    if not numbers:
        return lambda text: None
    values = np.fromiter(numbers.values(), float)
    middle = float(np.sort(values)[len(values) // 2])

    def spelled(spell: Callable[[str], str]) -> Callable[[str], Moment | None]:
        return lambda text: parse_time(spell(text), zone=options.tzinfo) if text in numbers else None

    if all(map(_COMPACT.fullmatch, numbers)):
        return spelled(lambda text: f"{text[:8]}T{text[8:]}")
    # Microseconds since a drone was switched on are as large as seconds since 1970, but start far lower.
    if middle >= _YEAR_1990 and middle * UNITS["time"][unit or "s"] >= _YEAR_1990:
        per_second = next((scale for scale in (1, 1e3, 1e6) if middle < 1e11 * scale), 1e9)
        least = 1e8 * per_second
        return lambda text: (
            Moment(numbers[text] / per_second, "dated", UTC) if numbers.get(text, 0) >= least else None
        )
    if unit is None and EXCEL_DAYS[0] <= values.min() <= values.max() < EXCEL_DAYS[1] and _are_days(values):
        notes.assume(
            f"{label}: numbers such as {middle:g} are read as Excel dates",
            Remedy("unit", "s", role="time", purpose="if not"),
        )
        return spelled(lambda text: str(_EXCEL_EPOCH + timedelta(seconds=round(numbers[text] * DAY))))
    if unit is None and _are_hhmm(numbers):
        notes.assume(f"{label}: numbers such as {min(numbers)} are read as hours and minutes")
        return spelled(lambda text: f"{text[:2]}:{text[2:]}")
    if unit is None:
        name = "seconds" if usual == "s" else "minutes"
        notes.assume(f"{label}: plain numbers are read as {name} from the start", Remedy("unit", role="time"))
    scale = UNITS["time"][unit or usual]
    return lambda text: Moment(numbers[text] * scale, "elapsed") if text in numbers else None


def _are_days(values: np.ndarray) -> bool:
    """Return whether numbers are Excel's days. Seconds since midnight are whole or far apart."""
    return bool((values % 1).any() and np.ptp(values) < 32)


def _are_hhmm(numbers: dict[str, float]) -> bool:
    fit = all(re.fullmatch(r"[0-2]\d[0-5]\d", text) for text in numbers)
    return fit and min(numbers).startswith("0")
