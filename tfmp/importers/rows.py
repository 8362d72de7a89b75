"""A table read by role, keeping the first fault of each row."""

import math
import re
from collections.abc import Callable
from itertools import chain
from typing import TypeVar

import numpy as np

from tfmp.importers.cells import is_missing, measure, unit_in
from tfmp.importers.mapping import describe_columns, map_columns
from tfmp.importers.notes import Notes
from tfmp.importers.options import UNITS, ImportOptions, Quantity, Role
from tfmp.importers.tables import Table
from tfmp.importers.time_columns import Times, read_times, settle_dates
from tfmp.importers.times import CLOCK
from tfmp.model import InputError

T = TypeVar("T")

_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}(?!\d)")
# Our own export guards text that a spreadsheet would run as a formula.
_GUARDED = re.compile(r"'+[-=+@]")
_LONGEST_NAME = 400
_DATED: tuple[Role, ...] = "date", "departure", "time", "filed"


class Rows:
    """The values of a table by role. A row with a fault is reported once and then skipped."""

    def __init__(self, table: Table, options: ImportOptions, notes: Notes) -> None:
        self.table, self.notes = table, notes
        self.columns = map_columns(table, options, notes.file)
        dated = (self.cells(role) for role in _DATED if role in self.columns)
        self.options = settle_dates(chain(*dated, *(path.times for path in table.paths)), options, notes)
        self.faults: dict[int, str] = {}
        width = len(table.header)
        for k, row in enumerate(table.rows):
            if len(row) > width and "".join(row[width:]).strip():
                self.faults[k] = (
                    f"has {len(row)} cells where the table has {width} columns; "
                    "a cell that holds the separator needs quotation marks"
                )
        for role, column in self.columns.items():
            if role not in options.column and table.header.count(table.header[column]) > 1:
                notes.assume(f"{table.label(column)} appears twice; the first is read (--column {role}=...)")

    def __len__(self) -> int:
        return len(self.table.rows)

    def first_of(self, *roles: Role) -> Role | None:
        """The first of these roles that has a column."""
        return next((role for role in roles if role in self.columns), None)

    def require(self, *roles: Role) -> Role:
        """The first of these roles that has a column; it is an error if none has."""
        if role := self.first_of(*roles):
            return role
        raise InputError(
            f"{self.notes.file}: no column with values is known to hold the {roles[0].replace('_', ' ')}; "
            f"{describe_columns(self.table)}. Name it with --column {roles[0]}=HEADER or its number"
        )

    def header(self, role: Role) -> str:
        """The header of a role's column, if there is one."""
        return self.table.header[self.columns[role]] if role in self.columns else ""

    def label(self, role: Role) -> str:
        """A role's column, for messages."""
        return self.table.label(self.columns[role])

    def cells(self, role: Role | None) -> list[str]:
        """A role's cells; blank if it has no column."""
        return self.table.cells(self.columns[role]) if role in self.columns else [""] * len(self)

    def names(self, role: Role | None) -> list[str]:
        """Names and ids, as typed."""
        names = [text[1:] if text[:1] == "'" and _GUARDED.match(text) else text for text in self.cells(role)]
        for k, name in enumerate(names):
            if len(name) > _LONGEST_NAME:
                self.faults.setdefault(k, f"its {role} is longer than {_LONGEST_NAME} characters")
        return names

    def reject(self, wrong: np.ndarray, role: Role, cause: str) -> None:
        """Fault the marked rows for what they have in a role's column."""
        for k in np.flatnonzero(wrong).tolist():
            self._fault(k, role, cause)

    def parse(self, role: Role, read: Callable[[str], T], nothing: T, required: bool = False) -> list[T]:
        """Each cell's value, or `nothing` where it is blank or `read` raises `ValueError`."""
        values = []
        for k, text in enumerate(self.cells(role)):
            try:
                values.append(read(text))
            except ValueError as error:
                values.append(nothing)
                if required or not is_missing(text):
                    self._fault(k, role, str(error))
        return values

    def unit(self, role: Role, quantity: Quantity) -> str | None:
        """The unit that the user or the header gives."""
        return self.options.unit.get(quantity) or unit_in(self.header(role), quantity)

    def measures(self, role: Role, quantity: Quantity, usual: str, why: str = "") -> np.ndarray:
        """Metres, metres a second or seconds; NaN where there is none."""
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
            value, own = measure(text, quantity)
            if not (own or stated):
                assumed.add(f"it names no unit, so it is read in {usual}{why} (--unit {quantity}=...)")
            return value * scales[own or stated or usual]

        values = np.array(self.parse(role, read, math.nan), float)
        for text in sorted(assumed):
            self.notes.assume(f"{self.label(role)}: {text}")
        return values

    def times(self, role: Role, usual_unit: str, required: bool = True) -> Times:
        """A role's times, joined to the date column where they are times of day."""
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
                self._fault(k, role, "is not a time")
        return times

    def report(self, ids: list[str]) -> list[int]:
        """Record the faulty rows as left out, and return the others."""
        for k, reason in sorted(self.faults.items()):
            self.notes.omit(self.table.place(k), ids[k], reason)
        return [k for k in range(len(self)) if k not in self.faults]

    def _fault(self, k: int, role: Role, cause: str) -> None:
        row, column = self.table.rows[k], self.columns[role]
        text = row[column].strip() if column < len(row) else ""
        self.faults.setdefault(
            k, f"{self.label(role)}: {text[:40]!r} {cause}" if text else f"{self.label(role)} is empty"
        )
