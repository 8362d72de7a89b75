"""A table read by role, keeping the first fault of each row."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from tfmp.analysis.sentences.wording import count
from tfmp.importers.notes import Notes
from tfmp.importers.options import UNITS, ImportOptions, Quantity, Role
from tfmp.importers.remedies import Choice, RefusalError, Remedy
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import is_missing, measure, number, unit_in, words
from tfmp.importers.values.choosing import Fit, choose
from tfmp.importers.values.numbers import ungrouped
from tfmp.importers.values.ranges import split_ranges, weekdays_in
from tfmp.importers.values.roles import describe_columns, is_time, map_columns
from tfmp.importers.values.times import CLOCK, DAY, Times, read_times, settle_dates

T = TypeVar("T")

# Our own export guards text that a spreadsheet would run as a formula.
_GUARDED = re.compile(r"'+[-=+@]")
_LONGEST_NAME = 400
_DATED: tuple[Role, ...] = "date", "departure", "time", "filed"
_WHOLE_HOUR = re.compile(r"^(\d\d?)(?:[.,]0+)?$")
_END_HEADERS = {"end", "endtime", "timeend", "endhour", "totime", "timeto", "until", "fin", "heurefin"}
_HOUR_HEADERS = {"hour", "hourofday", "heure"}


class PlaceList(NamedTuple):
    """A user's places: the columns that may name them, their usual names, and their positions."""

    title: str
    keys: dict[str, list[str]]
    labels: list[str] | None
    points: np.ndarray
    table: TextTable | None = None


class TableReader:
    """The values of a table by role. A row with a fault is reported once and then skipped."""

    def __init__(
        self,
        table: TextTable,
        options: ImportOptions,
        notes: Notes,
        beside_zones: bool = False,
        places: Sequence[PlaceList] = (),
    ) -> None:
        """Find the columns. `beside_zones` says that the options may be meant for zones instead."""
        self.table, self.notes, self.beside_zones = table, notes, beside_zones
        self.places = places
        # Names that stand in for a role's cells, such as those of the places that its codes mean.
        self.supplied: dict[Role | None, list[str]] = {}
        # Whether positions are degrees times 10^7, which goes with heights in millimetres.
        self.mavlink = False
        self.columns = map_columns(table, options, notes)
        # The roles whose values have been read, and the columns with no role that are accounted for.
        self.used: set[Role | None] = set()
        self._accounted: set[int] = set()
        dated = (table.cells(self.columns[role]) for role in _DATED if role in self.columns)
        self.options = settle_dates(chain(*dated, *(path.times for path in table.paths)), options, notes)
        self.faults = {
            k: f"has {cells} cells where the table has {len(table.header)} columns; "
            "a cell that holds the separator needs quotation marks"
            for k, cells in table.overlong.items()
        }
        for column in self.columns.values():
            if errors := table.errors(column):
                notes.assume(
                    f"{table.label(column)}: {count(len(errors), 'error')} such as {errors[0]} read as empty"
                )

    def __len__(self) -> int:
        return len(self.table)

    def first_of(self, *roles: Role) -> Role | None:
        """Return the first of these roles that has a column."""
        return next((role for role in roles if role in self.columns), None)

    def require(self, *roles: Role) -> Role:
        """Return the first of these roles that has a column; it is an error if none has."""
        if role := self.first_of(*roles):
            return role
        raise RefusalError(
            f"{self.notes.file}: no column with values is known to hold the {roles[0].replace('_', ' ')}; "
            f"{describe_columns(self.table)}",
            Remedy("column", role=roles[0], purpose="to name it"),
        )

    def header(self, role: Role) -> str:
        """Return the header of a role's column, if there is one."""
        return self.table.header[self.columns[role]] if role in self.columns else ""

    def label(self, role: Role) -> str:
        """Return a role's column, for messages."""
        return self.table.label(self.columns[role])

    def cells(self, role: Role | None) -> list[str]:
        """Return a role's cells; blank if it has no column."""
        self.used.add(role)
        return self.table.cells(self.columns[role]) if role in self.columns else [""] * len(self)

    def names(self, role: Role | None) -> list[str]:
        """Return names and ids, as typed."""
        if role in self.supplied:
            return self.supplied[role]
        names = [text[1:] if text[:1] == "'" and _GUARDED.match(text) else text for text in self.cells(role)]
        for k, name in enumerate(names):
            if len(name) > _LONGEST_NAME:
                self.faults.setdefault(k, f"its {role} is longer than {_LONGEST_NAME} characters")
        return names

    def reject(self, wrong: np.ndarray, role: Role, cause: str) -> None:
        """Fault the marked rows for what they have in a role's column."""
        cells = self.cells(role) if wrong.any() else []
        for k in np.flatnonzero(wrong).tolist():
            self._fault(k, role, cells[k], cause)

    def parse(
        self,
        role: Role,
        read: Callable[[str], T],
        nothing: T,
        required: bool = False,
        cells: list[str] | None = None,
    ) -> list[T]:
        """Return each cell's value, or `nothing` where it is blank or `read` raises `ValueError`."""
        values = []
        for k, text in enumerate(cells or self.cells(role)):
            try:
                values.append(read(text))
            except ValueError as error:
                values.append(nothing)
                if required or not is_missing(text):
                    self._fault(k, role, text, str(error))
        return values

    def numbers(self, role: Role, read: Callable[[str], float], required: bool = False) -> np.ndarray:
        """Do as `parse`, with NaN for nothing. `read` must take a plain number as it stands."""
        self.used.add(role)
        plain = self.table.plain_numbers(self.columns[role])
        return np.array(self.parse(role, read, math.nan, required), float) if plain is None else plain

    def amounts(self, role: Role) -> np.ndarray:
        """Return the numbers of a column that may mark its thousands. Each row must have one."""
        return np.array(self.parse(role, number, math.nan, True, self._ungrouped(role)), float)

    def _ungrouped(self, role: Role) -> list[str]:
        return ungrouped(self.cells(role), self.table.decimal_mark, self.label(role), self.notes)

    def unit(self, role: Role, quantity: Quantity) -> str | None:
        """Return the unit that the user or the header gives."""
        stated = unit_in(self.header(role), quantity)
        return self.notes.weigh(f"unit {quantity}", self.options.unit.get(quantity), stated)

    def measures(self, role: Role, quantity: Quantity, usual: str, why: str = "") -> np.ndarray:
        """Return metres, metres a second or seconds; NaN where there is none."""
        if role not in self.columns:
            return np.full(len(self), np.nan)
        self.used.add(role)
        stated, scales, assumed = self.unit(role, quantity), UNITS[quantity], set()

        def read(text: str) -> float:
            value, written = measure(text, quantity)
            if not (written or stated):
                assumed.add(usual)
            return value * scales[written or stated or usual]

        values = self.table.plain_numbers(self.columns[role]) if self.table.decimal_mark == "." else None
        if values is None:
            # No drone flies thousands of metres a second, so there a lone mark is the decimal one.
            cells = self._ungrouped(role) if quantity == "height" else None
            values = np.array(self.parse(role, read, math.nan, cells=cells), float)
        else:
            with np.errstate(over="ignore"):  # An absurd value is refused later, with its row.
                values *= read("1")
        if assumed:
            self.notes.assume(
                f"{self.label(role)}: it names no unit, so it is read in {usual}{why}",
                Remedy("unit", role=quantity),
            )
        return values

    def times(self, role: Role, usual_unit: str, required: bool = True) -> Times:
        """Return a role's times, joined to the date column where they are times of day."""
        cells, lengths = split_ranges(self._with_ends(role))
        weekdays = weekdays_in(self.cells("date"), self.header("date")) if "date" in self.columns else None
        if weekdays is not None and role == "date":
            cells = ["00:00"] * len(cells)
        if "".join(words(self.header(role))) in _HOUR_HEADERS and "time" not in self.options.unit:
            cells = [_WHOLE_HOUR.sub(r"\1:00", text) for text in cells]
        if "date" in self.columns and role != "date" and weekdays is None:
            days = (re.sub(r"[T ]00:00(:00)?$", "", day) for day in self.cells("date"))
            cells = [
                f"{day} {text}" if day and CLOCK.fullmatch(text) else text for day, text in zip(days, cells)
            ]
        times = read_times(
            cells, self.label(role), self.unit(role, "time"), usual_unit, self.options, self.notes
        )
        for k in np.flatnonzero(np.isnan(times.seconds)).tolist():
            if cells[k] in times.faults:
                self.faults.setdefault(k, f"{self.label(role)}: {cells[k][:40]!r} {times.faults[cells[k]]}")
            elif required:
                self._fault(k, role, cells[k], "is not a time")
        if weekdays is not None and times.basis == "clock":
            self.notes.assume(f"{self.label('date')}: the days of the week follow each other, as one week")
            times = times._replace(seconds=times.seconds + DAY * weekdays)
        return times._replace(lengths=lengths)

    def _with_ends(self, role: Role) -> list[str]:
        """Return a role's times. Where counted trips have a column for the end too, they are ranges."""
        starts, table = self.cells(role), self.table
        for k, header in enumerate(table.header if role == "departure" and "count" in self.columns else ()):
            if "".join(words(header)) in _END_HEADERS and k not in self.columns.values():
                ranges = [f"{start} to {end}" for start, end in zip(starts, table.cells(k))]
                if (lengths := split_ranges(ranges)[1]) is not None and not np.isnan(lengths).any():
                    self._accounted.add(k)
                    return ranges
        return starts

    def _candidates(self, role: Role, may_hold: Callable[[str, list[str]], bool]) -> dict[int, list[str]]:
        """Return the first cells of the columns with no role that may hold one that is still open."""
        if role in self.columns or role in self.options.column:
            return {}
        table = self.table
        free = {k: table.sample(k) for k in range(len(table.header)) if k not in self.columns.values()}
        return {k: sample for k, sample in free.items() if sample and may_hold(table.header[k], sample)}

    def ask_for(self, role: Role, may_hold: Callable[[str, list[str]], bool]) -> None:
        """Ask whether a column with no role has this one, if `may_hold` its header and its first cells."""
        likely = self._candidates(role, may_hold)
        self._accounted.update(likely)
        choose(
            role, [Fit(self.table.name_of(k), cells, weak=True) for k, cells in likely.items()], self.notes
        )

    def refuse_unknown_times(self, role: Role) -> None:
        """Refuse to read a table as untimed if a column that has no role is full of times."""
        timed = self._candidates(role, lambda _, cells: all(":" in text and is_time(text) for text in cells))
        if choices := [Choice(self.table.name_of(k), tuple(cells[:3])) for k, cells in timed.items()]:
            raise RefusalError(
                f"{self.notes.file}: no column is known to hold the {role}, but "
                f"{self.table.label(min(timed))} holds times",
                Remedy("column", choices[0].column, role, "to read them"),
                choices=choices,
            )

    def unused(self) -> dict[str, str]:
        """Return the headers of the filled columns that have not been read, each with its first value."""
        # A track's speed follows from its times.
        used = self._accounted | {
            column for role, column in self.columns.items() if role in {*self.used, "speed"}
        }
        return {
            name: "".join(self.table.sample(k)[:1])
            for k, name in enumerate(self.table.header)
            if name and k not in used and self.table.has_values(k)
        }

    def report(self, ids: list[str], cause: str = "") -> list[int]:
        """Record the faulty rows as left out, and return the others. See `Omission` for `cause`."""
        for k, reason in sorted(self.faults.items()):
            self.notes.omit(self.table.place(k), ids[k], reason, cause)
        return [k for k in range(len(self)) if k not in self.faults]

    def _fault(self, k: int, role: Role, text: str, cause: str) -> None:
        self.faults.setdefault(
            k, f"{self.label(role)}: {text[:40]!r} {cause}" if text else f"{self.label(role)} is empty"
        )
