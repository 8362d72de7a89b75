"""A column of times. What one cell leaves open, the others often settle."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from tfmp.importers.cells import is_missing, is_number, number
from tfmp.importers.notes import Notes
from tfmp.importers.options import UNITS, ImportOptions
from tfmp.importers.times import DAY, Basis, Moment, day_and_month, parse_time

_EXCEL_EPOCH = datetime(1899, 12, 30)
# 1 January 2000 and 2064, in Excel's days.
_SERIALS = 36_526, 60_000
_COMPACT = re.compile(r"(20\d\d[01]\d[0-3]\d)([0-2]\d[0-5]\d(?:[0-5]\d)?)")
_LIKE = {"dated": "a date and time", "clock": "a time of day", "elapsed": "a plain number"}
# Times of day with a longer gap than this among them lie on two sides of midnight.
_NIGHT_GAP = 16 * 3600
_YEAR_2200 = 7.3e9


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
