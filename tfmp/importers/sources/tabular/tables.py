"""A table of text, and finding its header among titles and rows of units."""

import re
from array import array
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np

from tfmp.analysis.sentences.wording import count
from tfmp.importers import limits
from tfmp.importers.limits import LimitError, check_count
from tfmp.importers.values.cells import UNIT_WORDS, clean, is_missing, is_number, words
from tfmp.importers.values.columns import roles_in

# A row's number in its file, and its cells.
Row = tuple[int, list[str]]
# The header is looked for among this many rows.
HEAD = 50
# A header such as '08:00' or '8h-9h', over the counts of that hour.
HOUR_HEADER = re.compile(r"(?i)(\d\d?(?:[:h]\d\d(?::00)?|h| ?[ap]m))(?: ?[-–] ?\d\d?(?:[:h]\d\d|h| ?[ap]m))?")
_BATCH, _SAMPLE = 2_000, 20
_ERRORS = frozenset({"#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"})


class Polyline(NamedTuple):
    """A line from a map file: rows of x, y and height (NaN if none), and a time for each or for none."""

    points: np.ndarray
    times: list[str]
    # 'ground' or 'sea', where the file says what heights are measured from, or 'clamped' to ignore them.
    datum: str | None


class TextTable:
    """Rows under a header, which is blank if the file has none. Lines of a map file have a path each."""

    def __init__(self, header: list[str], rows: Iterable[Row], counting: str, name: str) -> None:
        """Store the rows. `counting` is what their numbers count: line, row, record or feature."""
        self.header, self.counting, self.name = header, counting, name
        self.sheet, self.decimal_mark = "", "."
        self.paths: list[Polyline] = []
        # The coordinate system that a map file declares.
        self.system: str | None = None
        self.remarks: list[str] = []
        self.numbers = array("l")
        # How many cells each row has that runs past the header, and how many rows fall short of it.
        self.overlong: dict[int, int] = {}
        self.short = 0
        # A column is a few long strings, as a string to a cell would take six times the memory.
        self._columns: list[list[str]] = [[] for _ in header]
        rows, size = iter(rows), 0
        while batch := list(islice(rows, _BATCH)):
            size += self._store(batch)
            check_count(len(self), limits.ROWS, "rows", name)
            if size > 2 * limits.UNPACKED_BYTES:
                raise LimitError.unpacked(name)

    def _store(self, batch: list[Row]) -> int:
        numbers, rows = zip(*batch)
        width, size = len(self.header), 0
        if set(map(len, rows)) != {width}:
            self.overlong |= {
                k: len(row) for k, row in enumerate(rows, len(self)) if "".join(row[width:]).strip()
            }
            self.short += sum(len(row) < width for row in rows)
            rows = tuple(row[:width] + [""] * (width - len(row)) for row in rows)
        for chunks, cells in zip(self._columns, zip(*rows)):
            joined = "\0".join(cells)
            chunks.append(joined if joined.count("\0") < len(cells) else "\0".join(map(clean, cells)))
            size += len(joined)
        self.numbers.extend(numbers)
        return size

    def __len__(self) -> int:
        return len(self.numbers)

    def place(self, row: int) -> str:
        """Return where a row is in its file."""
        return f"{self.counting} {self.numbers[row]}"

    def label(self, column: int) -> str:
        """Return a column's name for messages."""
        return f"column {self.header[column][:40]!r}" if self.header[column] else f"column {column + 1}"

    def name_of(self, column: int) -> str:
        """Return what a user would type for a column: its header, or its number if that is not enough."""
        name = self.header[column]
        is_enough = (
            words(name) and not name.isdigit() and list(map(words, self.header)).count(words(name)) == 1
        )
        return name if is_enough else str(column + 1)

    def cells(self, column: int, most: int | None = None) -> list[str]:
        """Return a column's cleaned cells. Equal neighbours share one string."""
        found: list[str] = []
        for chunk in self._columns[column][: most and 1 + most // _BATCH]:
            raw = chunk.split("\0")
            tidy = str.strip if chunk.isascii() and chunk.replace("\0", "").isprintable() else clean
            cleaned = {text: "" if text in _ERRORS else tidy(text) for text in set(raw)}
            found += map(cleaned.__getitem__, raw)
        return found[:most] if most else found

    def sample(self, column: int) -> list[str]:
        """Return the filled cells among the first few of a column."""
        first = self._columns[column][0].split("\0", _SAMPLE)[:_SAMPLE] if len(self) else []
        return [text for text in map(clean, first) if not (is_missing(text) or text in _ERRORS)]

    def plain_numbers(self, column: int) -> np.ndarray | None:
        """Return a column's values if each cell is a bare decimal number, which is far quicker to read."""
        chunks = self._columns[column]
        if not chunks or any(
            chunk.encode("ascii", "replace").translate(None, b"0123456789.- \0") for chunk in chunks
        ):
            return None
        try:
            values = np.concatenate([np.array(chunk.split("\0"), float) for chunk in chunks])
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    def has_values(self, column: int) -> bool:
        """Return whether any cell of a column is filled."""
        return any(chunk.strip("\0 \t\xa0") for chunk in self._columns[column])

    def errors(self, column: int) -> list[str]:
        """Return the spreadsheet errors in a column, which `cells` gives as empty."""
        return [
            text
            for chunk in self._columns[column]
            if "#" in chunk
            for text in chunk.split("\0")
            if text in _ERRORS
        ]

    def rows(self) -> Iterator[tuple[str, ...]]:
        """Yield each row's cells, as written."""
        if not self.header:
            yield from [()] * len(self)
        for chunks in zip(*self._columns):
            yield from zip(*(chunk.split("\0") for chunk in chunks))

    def take(self, kept: Collection[int]) -> "TextTable":
        """Return a table of some of the rows."""
        order, wanted = sorted(kept), set(kept)
        rows = ((self.numbers[k], list(row)) for k, row in enumerate(self.rows()) if k in wanted)
        table = TextTable(self.header, rows, self.counting, self.name)
        table.decimal_mark, table.system = self.decimal_mark, self.system
        table.paths = [self.paths[k] for k in order] if self.paths else []
        table.overlong = {new: self.overlong[k] for new, k in enumerate(order) if k in self.overlong}
        return table


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows that are not blank."""
    return (row for row in rows if "".join(row[1]).strip(" \t\xa0\0\x1a"))


def header_score(cells: Sequence[str]) -> int:
    """Return how many roles a row names; 0 if it looks like data."""
    cells = [clean(cell) for cell in cells[: limits.COLUMNS]]
    roles = len(roles_in(cells))
    figures = sum(_has_figures(cell) and not HOUR_HEADER.fullmatch(cell) for cell in cells)
    return roles if roles >= 2 and roles > figures else 0


def make_table(rows: Iterable[Row], counting: str, name: str) -> TextTable:
    """Return the table in a file's rows."""
    rest = filled(rows)
    head = list(islice(rest, HEAD))
    for _, cells in head:
        check_count(len(_trimmed(cells)), limits.COLUMNS, "columns", name)
    header, first, after = _find_header([cells for _, cells in head])
    # Files that were joined end to end repeat their header.
    again = head[first][1] if after > first else None
    totals: list[int] = []
    body = _without_total((row for row in chain(head[after:], rest) if row[1] != again), totals)
    table = TextTable(header, body, counting, name)
    table.remarks += [f"{counting} {number} holds totals, and is skipped" for number in totals]
    if first:
        table.remarks.append(
            f"the table starts at {counting} {head[first][0]}; {count(first, counting)} above it skipped"
        )
    return table


def is_total(name: str) -> bool:
    """Return whether a row or a column of this name sums up the others."""
    return bool(words(name)) and set(words(name)) <= {"total", "totals", "totaux", "sum", "all", "grand"}


def _without_total(rows: Iterator[Row], totals: list[int]) -> Iterator[Row]:
    """Yield the rows, but put the number of a last one that sums up the others in `totals`."""
    if (last := next(rows, None)) is None:
        return
    for row in rows:
        yield last
        last = row
    name, *others = (cell.strip() for cell in last[1])
    # An operator may be called Total too, but its row is full.
    if is_total(name) and "" in others and all(is_number(cell) for cell in others if cell):
        totals.append(last[0])
    else:
        yield last


def _find_header(head: list[list[str]]) -> tuple[list[str], int, int]:
    """Return the column names, the first row of the table, and the first row of its data."""
    if not head:
        return [], 0, 0
    head = [[clean(cell) for cell in cells[: limits.COLUMNS]] for cells in head]
    scores = [header_score(cells) for cells in head]
    first = scores.index(max(scores))
    if not scores[first]:
        width = Counter(len(_trimmed(cells)) for cells in reversed(head)).most_common(1)[0][0]
        first = next(k for k, cells in enumerate(head) if 2 * len(_trimmed(cells)) > width or not width)
        if any(map(_has_figures, head[first])):
            return [""] * max(len(_trimmed(cells)) for cells in head), first, first
    header, after = head[first], first + 1
    for top in (first - 1, first):
        if 0 <= top < len(head) - 1 and header_score(joined := _grouped(*head[top : top + 2])) > max(scores):
            header, first, after = joined, top, top + 2
            break
    if after < len(head) and _is_units(head[after]):
        pairs = zip_longest(header, head[after], fillvalue="")
        header, after = (
            [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs],
            after + 1,
        )
    return header, first, after


def _grouped(groups: list[str], names: list[str]) -> list[str]:
    """Join two header rows, such as 'Origin' above 'lat' and 'lon', as merged cells leave them."""
    if any(map(_has_figures, names)):
        return []
    header, group = [], ""
    for above, name in zip_longest(groups, names, fillvalue=""):
        group = above or group
        header.append(joined if roles_in([joined := f"{group} {name}".strip()]) else name)
    return header


def _is_units(cells: list[str]) -> bool:
    if any(map(_has_figures, cells)):
        return False
    known = UNIT_WORDS | {"deg", "degrees", "utc", "hh", "unit", "units"}
    return any(
        "°" in cell or re.fullmatch(r"[(\[].*[)\]]|-", cell) or known & set(words(cell)) for cell in cells
    )


def _has_figures(cell: str) -> bool:
    return cell.lstrip("-+([ ")[:1].isdigit()


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]
