"""A table read by role, keeping the first fault of each row."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import TypeVar

import numpy as np

from tfmp.importers.notes import Notes, counted, listed
from tfmp.importers.options import UNITS, ImportOptions, Quantity, Role
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import is_missing, is_number, measure, number, unit_in, words
from tfmp.importers.values.columns import recognise, roles_in
from tfmp.importers.values.coordinates import pair
from tfmp.importers.values.times import CLOCK, Times, parse_time, read_times, settle_dates
from tfmp.model import InputError

T = TypeVar("T")

_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}(?!\d)")
# Our own export guards text that a spreadsheet would run as a formula.
_GUARDED = re.compile(r"'+[-=+@]")
_LONGEST_NAME = 400
_DATED: tuple[Role, ...] = "date", "departure", "time", "filed"
_PLACE_OR_TIME = {"depart", "departure", "dep", "start", "decollage", "takeoff"}
_ARRIVING = {"arrivee", "arrival", "arr", "end", "fin", "landing", "atterrissage"}


class TableReader:
    """The values of a table by role. A row with a fault is reported once and then skipped."""

    def __init__(
        self, table: TextTable, options: ImportOptions, notes: Notes, beside_zones: bool = False
    ) -> None:
        """Find the columns. `beside_zones` says that the options may be meant for zones instead."""
        self.table, self.notes, self.beside_zones = table, notes, beside_zones
        # Whether positions are degrees times 10^7, which goes with heights in millimetres.
        self.mavlink = False
        self.columns = map_columns(table, options, notes.file)
        dated = (self.cells(role) for role in _DATED if role in self.columns)
        self.options = settle_dates(chain(*dated, *(path.times for path in table.paths)), options, notes)
        self.faults = {
            k: f"has {cells} cells where the table has {len(table.header)} columns; "
            "a cell that holds the separator needs quotation marks"
            for k, cells in table.overlong.items()
        }
        for role, column in self.columns.items():
            if role not in options.column and table.header.count(table.header[column]) > 1:
                notes.assume(f"{table.label(column)} appears twice; the first is read (--column {role}=...)")
            if errors := table.errors(column):
                notes.assume(
                    f"{table.label(column)}: {counted(len(errors), 'error')} such as {errors[0]} read "
                    "as empty"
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
        raise InputError(
            f"{self.notes.file}: no column with values is known to hold the {roles[0].replace('_', ' ')}; "
            f"{describe_columns(self.table)}. Name it with --column {roles[0]}=HEADER or its number"
        )

    def header(self, role: Role) -> str:
        """Return the header of a role's column, if there is one."""
        return self.table.header[self.columns[role]] if role in self.columns else ""

    def label(self, role: Role) -> str:
        """Return a role's column, for messages."""
        return self.table.label(self.columns[role])

    def cells(self, role: Role | None) -> list[str]:
        """Return a role's cells; blank if it has no column."""
        return self.table.cells(self.columns[role]) if role in self.columns else [""] * len(self)

    def names(self, role: Role | None) -> list[str]:
        """Return names and ids, as typed."""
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

    def parse(self, role: Role, read: Callable[[str], T], nothing: T, required: bool = False) -> list[T]:
        """Return each cell's value, or `nothing` where it is blank or `read` raises `ValueError`."""
        values = []
        for k, text in enumerate(self.cells(role)):
            try:
                values.append(read(text))
            except ValueError as error:
                values.append(nothing)
                if required or not is_missing(text):
                    self._fault(k, role, text, str(error))
        return values

    def numbers(self, role: Role, read: Callable[[str], float], required: bool = False) -> np.ndarray:
        """Do as `parse`, with NaN for nothing. `read` must take a plain number as it stands."""
        plain = self.table.plain_numbers(self.columns[role])
        return np.array(self.parse(role, read, math.nan, required), float) if plain is None else plain

    def unit(self, role: Role, quantity: Quantity) -> str | None:
        """Return the unit that the user or the header gives."""
        return self.options.unit.get(quantity) or unit_in(self.header(role), quantity)

    def measures(self, role: Role, quantity: Quantity, usual: str, why: str = "") -> np.ndarray:
        """Return metres, metres a second or seconds; NaN where there is none."""
        if role not in self.columns:
            return np.full(len(self), np.nan)
        stated, scales, assumed = self.unit(role, quantity), UNITS[quantity], set()

        def read(text: str) -> float:
            if "," in text and _THOUSANDS.match(text):
                decimal = self.table.decimal_comma or quantity != "height"
                text = text if decimal else text.replace(",", "")
                assumed.add(
                    f"a comma before three digits is read as {'a decimal mark' if decimal else 'thousands'}"
                )
            value, written = measure(text, quantity)
            if not (written or stated):
                assumed.add(f"it names no unit, so it is read in {usual}{why} (--unit {quantity}=...)")
            return value * scales[written or stated or usual]

        if (values := self.table.plain_numbers(self.columns[role])) is None:
            values = np.array(self.parse(role, read, math.nan), float)
        else:
            values *= read("1")
        for text in sorted(assumed):
            self.notes.assume(f"{self.label(role)}: {text}")
        return values

    def times(self, role: Role, usual_unit: str, required: bool = True) -> Times:
        """Return a role's times, joined to the date column where they are times of day."""
        cells = self.cells(role)
        if "date" in self.columns and role != "date":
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
        return times

    def report(self, ids: list[str]) -> list[int]:
        """Record the faulty rows as left out, and return the others."""
        for k, reason in sorted(self.faults.items()):
            self.notes.omit(self.table.place(k), ids[k], reason)
        return [k for k in range(len(self)) if k not in self.faults]

    def _fault(self, k: int, role: Role, text: str, cause: str) -> None:
        self.faults.setdefault(
            k, f"{self.label(role)}: {text[:40]!r} {cause}" if text else f"{self.label(role)} is empty"
        )


def map_columns(table: TextTable, options: ImportOptions, name: str) -> dict[Role, int]:
    """Return the column of each role: as the user says, else as the header suggests."""
    ranked = sorted(
        (found[1] + _demerit(meant, table, column), column, meant)
        for column, header in enumerate(table.header)
        if (found := recognise(header)) and (meant := _by_content(found[0], table, column))
    )
    chosen = {role: _find(table, text, role, name) for role, text in options.column.items() if text.strip()}
    mapping: dict[Role, int] = {}
    for _, column, role in ranked:
        free = role not in mapping and role not in options.column and column not in chosen.values()
        if free and table.has_values(column):
            mapping[role] = column
    return dict(sorted((mapping | chosen).items(), key=lambda item: item[1]))


def _demerit(role: Role, table: TextTable, column: int) -> int:
    """Return a penalty on the rank of a stopwatch beside a clock, or of a height that is mostly text."""
    if role not in ("time", "height"):
        return 0
    sample = [text for text in table.cells(column, 2_000) if not is_missing(text)]
    if role == "height":
        numeric = sum(text.lstrip("-FL")[:1].isdigit() for text in sample)
        return 200 if 2 * numeric < min(len(table), 2_000) else 0
    dated = "date" in "".join(words(table.header[column]))
    stopwatch = not dated and all(is_number(text) and number(text) < 1e9 for text in sample[:5])
    return (100 if stopwatch else 0) + (200 if len(set(sample)) < 2 else 0)


def _by_content(role: Role, table: TextTable, column: int) -> Role | None:
    """Return the role that a column's cells bear out: 'Départ' heads places as often as times."""
    sample = [text for text in table.cells(column, 20) if text]
    header = set(words(table.header[column]))
    if role == "departure" and header <= _PLACE_OR_TIME and sample and not any(map(is_time, sample)):
        return "origin" if all(_is_place(text) for text in sample) else role
    if role == "destination" and header & _ARRIVING and any(map(is_time, sample)):
        return None
    if role == "time" and header & {"time", "temps"} and "entry" not in header:
        others = roles_in(table.header)
        if "sector" in others and not others & {"minutes", "latitude"} and all(map(is_number, sample)):
            return "minutes"
    return role


def is_time(text: str) -> bool:
    """Return whether a cell could be a time."""
    for month_first in (False, True):
        with suppress(ValueError):
            return bool(parse_time(text, month_first))
    return is_number(text)


def _is_place(text: str) -> bool:
    with suppress(ValueError):
        return bool(pair(text))
    return text[0].isalpha()


def _find(table: TextTable, text: str, role: Role, name: str) -> int:
    text = text.strip()
    if re.fullmatch("[0-9]{1,4}", text) and 1 <= int(text) <= len(table.header):
        return int(text) - 1
    for column, header in enumerate(table.header):
        if header and words(header) == words(text):
            return column
    raise InputError(f"{name}: has no column {text[:40]!r} for {role}; {describe_columns(table)}")


def describe_columns(table: TextTable) -> str:
    """Return the columns that there are, for messages."""
    if any(table.header):
        return f"its columns are {listed(table.header, 12)}"
    return f"it has no header, and its first row is {listed(next(table.rows(), ()), 12)}"
