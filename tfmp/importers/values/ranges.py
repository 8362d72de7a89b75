"""Whether a column holds times or ranges of time, and days of the week."""

import re

import numpy as np

from tfmp.importers.values.cells import words
from tfmp.importers.values.times import DAY, parse_time

_CLOCK = r"\d\d?(?: ?[:h.] ?\d\d(?::00)?| ?h|(?<=\d\d)[0-5]\d)?(?: ?[ap]\.?m\.?)?"
_RANGE = re.compile(rf"(\S*\d[-/.]\d+[-/.]\d+ )?({_CLOCK})( ?[-–—] ?| to | à )({_CLOCK})", re.IGNORECASE)
_HOUR, _FIRST_FEW = 3600, 50
_WEEKDAYS = "mon lun,tue mar die,wed mer mit mie,thu jeu don jue,fri ven fre vie,sat sam sab,sun dim son dom"


def split_ranges(cells: list[str]) -> tuple[list[str], np.ndarray | None]:
    """Return the start of each cell, and its length in seconds or NaN. With no ranges, there are no lengths.

    '08:00-09:00' could also be a time nine hours behind UTC. It is that only if the whole column says so:
    every cell ends alike, give or take summer time, and the lengths would not all be a few hours.
    """
    if not any(map(_RANGE.fullmatch, cells[:_FIRST_FEW])):
        return cells, None
    spans = {text: span for text in dict.fromkeys(cells) if (span := _span(text))}
    ends, lengths = {end for _, end, _ in spans.values()}, {length for _, _, length in spans.values()}
    could_be_zone = all(re.search(r":\d\d-\d\d(:[034][05])?$", text) for text in spans)
    alike = len(lengths) == 1 and max(lengths) <= 4 * _HOUR
    if not spans or (
        could_be_zone and max(ends) <= 12 * _HOUR and max(ends) - min(ends) <= _HOUR and not alike
    ):
        return cells, None
    starts, _, seconds = zip(*(spans.get(text, (text, 0, np.nan)) for text in cells))
    return list(starts), np.array(seconds)


def _span(text: str) -> tuple[str, float, float] | None:
    """Return a range's start as text, its end in seconds since midnight, and its length."""
    if not (found := _RANGE.fullmatch(text)):
        return None
    day, first, _, last = found.groups("")
    first, last = (re.sub(r"\.(?=\d)", ":", clock) for clock in (first, last))
    if (half := re.search(r"[ap]\.?m", last, re.IGNORECASE)) and not re.search(r"[ap]", first, re.IGNORECASE):
        # In '2-3pm' both are after noon, but in '11-1pm' only the end is.
        hours = [int(re.split(r"\D", clock)[0]) % 12 for clock in (first, last)]
        first += half[0] if hours[0] <= hours[1] else "am" if half[0][0] in "pP" else "pm"
    first, last = (
        f"{clock[:2]}:{clock[2:] or '00'}" if clock.isdigit() else clock for clock in (first, last)
    )
    try:
        start, end = parse_time(first).seconds, parse_time(last).seconds
    except ValueError:
        return None
    # '08:00-08:59' takes in its last minute.
    return day + first, end, (end + 60 * (end % 300 == 240) - start) % DAY or DAY


def weekdays_in(cells: list[str], header: str) -> np.ndarray | None:
    """Return each cell's days after the first of them, if the column names days of the week."""
    days: dict[str, int] = {}
    for text in filter(None, dict.fromkeys(cells)):
        stem = "".join(words(text))[:3]
        named = (k for k, stems in enumerate(_WEEKDAYS.split(",")) if stem in stems.split())
        numbered = text in tuple("01234567") and "week" in "".join(words(header))
        if (
            day := int(text) if numbered else next(named, None) if text.rstrip(".").isalpha() else None
        ) is None:
            return None
        days[text] = day
    first = min(days.values(), default=0)
    return np.array([days.get(text, first) - first for text in cells]) if days else None
