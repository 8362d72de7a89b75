"""Times as people and programs write them. What one cell leaves open, its column often settles."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Literal, NamedTuple

import numpy as np

from tfmp.importers.notes import Notes
from tfmp.importers.options import UNITS, ImportOptions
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
_SERIALS = 36_526, 60_000
_COMPACT = re.compile(r"(20\d\d[01]\d[0-3]\d)([0-2]\d[0-5]\d(?:[0-5]\d)?)")
_LIKE = {"dated": "a date and time", "clock": "a time of day", "elapsed": "a plain number"}
# Times of day with a longer gap than this among them lie on two sides of midnight.
_NIGHT_GAP = 16 * 3600
_YEAR_2200 = 7.3e9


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


class Times(NamedTuple):
    """Seconds from the basis, NaN where there are none, and why a cell could not be read."""

    seconds: np.ndarray
    basis: Basis
    zone: tzinfo | None
    faults: dict[str, str]


def read_times(
    cells: list[str], label: str, unit: str | None, usual_unit: str, options: ImportOptions, notes: Notes
) -> Times:
    """The times in a column. Plain numbers are in `unit` or, with none, taken to be in `usual_unit`."""
    texts = [text for text in dict.fromkeys(cells) if not is_missing(text)]
    numbers = {text: number(text) for text in texts if ":" not in text and is_number(text)}
    moments = _numeric(numbers, label, unit, usual_unit, options, notes)
    month_first = settle_dates(texts, options, notes).dates == "month-first"
    faults = {}
    for text in texts:
        try:
            moments[text] = moments.get(text) or parse_time(text, month_first, options.tzinfo)
            if not -DAY * 366 < moments[text].seconds < _YEAR_2200:
                del moments[text]
                raise ValueError("is not a likely time")
        except ValueError as error:
            faults[text] = str(error)
    bases = Counter(moments[text].basis for text in cells if text in moments)
    basis: Basis = bases.most_common(1)[0][0] if bases else "elapsed"
    faults |= {t: f"is not {_LIKE[basis]}, as the others are" for t, m in moments.items() if m.basis != basis}
    moments = {text: moment for text, moment in moments.items() if moment.basis == basis}
    zoned = [moment for moment in moments.values() if moment.zone]
    if zoned and len(zoned) < len(moments):
        notes.assume(f"{label}: only some times name a zone; the rest are taken as UTC (--timezone)")
    zone = options.tzinfo or (min(zoned, key=lambda moment: moment.seconds).zone if zoned else None)
    values = {text: moment.seconds for text, moment in moments.items()}
    if basis == "clock" and zone and not options.timezone:
        values = {t: m.seconds + _offset(zone) - _offset(m.zone) for t, m in moments.items()}
    seconds = np.array([values.get(text, np.nan) for text in cells], float)
    return Times(seconds, basis, zone, faults)


def across_midnight(times: Times, label: str, notes: Notes) -> Times:
    """Times of day late in the evening and early in the morning belong to one night."""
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
    """The options with the order of day and month settled, by all the dates of a file together."""
    if options.dates:
        return options
    pairs = {pair: text for text in texts if not text[:4].isdigit() and (pair := day_and_month(text))}
    days_first, months_first = (sum(pair[k] > 12 for pair in pairs) for k in (0, 1))
    doubtful = [text for (first, second), text in pairs.items() if first != second]
    if doubtful and days_first == months_first:
        notes.assume(f"dates such as {doubtful[0]!r} are read day first; if not, use --dates month-first")
    return options.replace(dates="month-first" if months_first > days_first else "day-first")


def _offset(zone: tzinfo | None) -> float:
    return ((zone or UTC).utcoffset(None) or timedelta()).total_seconds()


def _numeric(
    numbers: dict[str, float], label: str, unit: str | None, usual: str, options: ImportOptions, notes: Notes
) -> dict[str, Moment]:
    """Times written as bare numbers. Those left out of the answer are not times."""
    if not numbers:
        return {}
    values = np.array(list(numbers.values()))
    middle = float(np.sort(values)[len(values) // 2])
    texts: dict[str, str] = {}
    if all(map(_COMPACT.fullmatch, numbers)):
        texts = {text: f"{text[:8]}T{text[8:]}" for text in numbers}
    elif middle >= 1e8:
        per_second = next((scale for scale in (1, 1e3, 1e6) if middle < 1e11 * scale), 1e9)
        return {t: Moment(v / per_second, "dated", UTC) for t, v in numbers.items() if v >= 1e8 * per_second}
    elif unit is None and _SERIALS[0] <= values.min() <= values.max() < _SERIALS[1] and _are_days(values):
        notes.assume(
            f"{label}: numbers such as {middle:g} are read as Excel dates; if not, use --unit time=s"
        )
        texts = {t: str(_EXCEL_EPOCH + timedelta(seconds=round(v * DAY))) for t, v in numbers.items()}
    elif unit is None and _are_hhmm(numbers):
        notes.assume(f"{label}: numbers such as {min(numbers)} are read as hours and minutes")
        texts = {text: f"{text[:2]}:{text[2:]}" for text in numbers}
    else:
        if unit is None:
            name = "seconds" if usual == "s" else "minutes"
            notes.assume(f"{label}: plain numbers are read as {name} from the start (--unit time=...)")
        scale = UNITS["time"][unit or usual]
        return {text: Moment(value * scale, "elapsed") for text, value in numbers.items()}
    moments = {}
    for text, spelled in texts.items():
        try:
            moments[text] = parse_time(spelled, zone=options.tzinfo)
        except ValueError:
            continue
    return moments


def _are_days(values: np.ndarray) -> bool:
    """Seconds since midnight fall in the same range, but are whole or far apart."""
    return bool((values % 1).any() and np.ptp(values) < 32)


def _are_hhmm(numbers: dict[str, float]) -> bool:
    fit = all(re.fullmatch(r"[0-2]\d[0-5]\d", text) for text in numbers)
    return fit and min(numbers).startswith("0")
