"""Flights as their file has them: degrees, metres and seconds, before any grid or step."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from tfmp.importers.flights.rows import TableReader
from tfmp.importers.notes import Notes, listed
from tfmp.importers.values.cells import is_missing, is_number, number, words
from tfmp.importers.values.times import DAY, Basis, Times
from tfmp.model.limits import PRIORITY

_LEVELS = dict.fromkeys(
    ["normal", "normale", "standard", "routine", "low", "basse", "no", "non", "false", "faux"], 1.0
)
_LEVELS |= dict.fromkeys(
    ["high", "haute", "urgent", "urgence", "medical", "emergency", "priority", "yes", "oui", "true", "vrai"],
    5.0,
)


@dataclass
class FlightRequest:
    """One flight. It has `visits`, or else `points`: two to plan between, or a path to follow."""

    id: str
    place: str
    departure: float
    filed: float | None = None
    # For a flight with no departure of its own: the seconds by which it follows the one that it is given.
    lag: float = 0
    priority: float = 1
    operator: str = ""
    origin: str = ""
    destination: str = ""
    # Rows of latitude and longitude.
    points: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    follows_path: bool = False
    # A mission's points are meant, so none is a bad fix.
    planned: bool = False
    # For each point, where the file has them: metres above the ground, and seconds since departure.
    heights: np.ndarray | None = None
    seconds: np.ndarray | None = None
    speed: float = 0
    height: float = 0
    # (sector, seconds in it).
    visits: list[tuple[str, float]] = field(default_factory=list)
    holding: float | None = None

    def part(self, kept: np.ndarray | slice) -> "FlightRequest":
        """Return the flight along some of its points, which departs at the first of them."""
        heights = None if self.heights is None else self.heights[kept]
        part = replace(self, points=self.points[kept], heights=heights)
        if self.seconds is not None and len(seconds := self.seconds[kept]):
            part.seconds = seconds - seconds[0]
            part.departure, part.lag = self.departure + seconds[0], self.lag + seconds[0]
        return part


class Traffic(NamedTuple):
    """The flights of one file, and what their times are counted from."""

    requests: list[FlightRequest]
    basis: Basis
    zone: tzinfo | None


class Labels:
    """What any form may say of a flight besides its route: operator, ends' names, filing time, priority."""

    def __init__(self, rows: TableReader, departures: Times, used: tuple[str, ...] = ()) -> None:
        """Read the columns. `used` are the roles that hold something else, such as positions for names."""
        self._table = rows.table
        self._operators = rows.names("operator")
        self._origins = rows.names(None if "origin" in used else "origin")
        self._destinations = rows.names(None if "destination" in used else "destination")
        self._filings = [] if "filed" in used else _filings(rows, departures)
        self._priorities = _priorities(rows)
        note_spellings(self._operators, "operators", rows.notes)

    def request(self, id: str, rows: list[int], departure: float) -> FlightRequest:
        """Return a flight of these rows, in the order flown, with no route yet."""
        filed = (self._filings[k] for k in rows)
        return FlightRequest(
            id=id,
            place=self._table.place(min(rows)),
            departure=departure,
            filed=next((time for time in filed if not np.isnan(time)), None) if self._filings else None,
            priority=max(self._priorities[k] for k in rows) or 1 if self._priorities else 1,
            operator=next(filter(None, (self._operators[k] for k in rows)), ""),
            origin=next(filter(None, (self._origins[k] for k in rows)), ""),
            destination=next(filter(None, (self._destinations[k] for k in reversed(rows))), ""),
        )


def note_spellings(names: list[str], what: str, notes: Notes) -> None:
    """Remark on names that differ only in case, accents or spacing, which is usually a slip."""
    spellings = defaultdict(list)
    for name in filter(None, dict.fromkeys(names)):
        spellings["".join(words(name)) or name].append(name)
    if alike := [name for group in spellings.values() if len(group) > 1 for name in group]:
        notes.assume(f"{listed(alike)} are kept as different {what}; spell them alike if they are one")


def _priorities(rows: TableReader) -> list[float]:
    """Return each row's priority, or 0 if it gives none."""
    if "priority" not in rows.columns:
        return []

    def read(text: str) -> float:
        if level := _LEVELS.get("".join(words(text))):
            if level > 1:
                rows.notes.assume(
                    f"{rows.label('priority')}: {text.lower()!r} counts as {level:g}, and others as 1"
                )
            return level
        if not is_number(text) or not 0 < number(text) <= PRIORITY:
            raise ValueError(
                f"is not a priority: give a number above 0 and up to {PRIORITY:,}, where 1 is usual"
            )
        if number(text) != 1:
            rows.notes.assume(
                f"{rows.label('priority')}: a higher number goes first, and multiplies the cost of delay"
            )
        return number(text)

    return rows.parse("priority", read, 0.0)


def _filings(rows: TableReader, departures: Times) -> list[float]:
    if "filed" not in rows.columns:
        return []
    filings = rows.times("filed", "min", required=False)
    filed, leaves = filings.seconds, departures.seconds
    if filings.basis != departures.basis:
        if not all(map(is_missing, rows.cells("filed"))):
            rows.notes.assume(
                f"{rows.label('filed')} is not written as the departures are (with a date, as a time "
                "of day or "
                "as a number), so it is ignored and every flight is known from the start"
            )
        return []
    if filings.basis == "clock":
        filed = np.where((leaves - filed > DAY * 2 / 3) & (leaves >= DAY), filed + DAY, filed)
    if filings.basis == "clock" or "date" in rows.columns:
        # Filed the evening before.
        filed = np.where((filed - leaves > DAY / 2) & (filed - leaves < DAY), filed - DAY, filed)
    rows.reject(filed > leaves, "filed", "is after the departure")
    return filed.tolist()


def no_times(rows: TableReader) -> Times:
    """Return the departures of a table that has none."""
    return Times(np.full(len(rows), np.nan), "elapsed", None, {})
