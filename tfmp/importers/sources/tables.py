"""A table of text, and finding its header among titles and rows of units."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.notes import counted
from tfmp.importers.values.cells import UNIT_WORDS, clean, words
from tfmp.importers.values.columns import form_of, roles_in
from tfmp.model.limits import FLIGHTS

# A row's number in its file, and its cells.
Row = tuple[int, list[str]]
# The header is looked for among this many rows.
HEAD = 50


class Path(NamedTuple):
    """A line from a map file: rows of x, y and height (NaN if none), and a time for each or for none."""

    points: np.ndarray
    times: list[str]
    # 'ground' or 'sea', where the file says what heights are measured from.
    datum: str | None
    system: str | None


@dataclass
class Table:
    """Rows under a header, which is blank if the file has none. Lines of a map file have a path each."""

    header: list[str]
    rows: list[list[str]]
    numbers: list[int]
    # What `numbers` count: line, row, record or feature.
    counting: str
    sheet: str = ""
    decimal_comma: bool = False
    paths: list[Path] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        """Where a row is in its file."""
        return f"{self.counting} {self.numbers[row]}"

    def label(self, column: int) -> str:
        """A column's name for messages."""
        return f"column {self.header[column][:40]!r}" if self.header[column] else f"column {column + 1}"

    def cells(self, column: int, most: int | None = None) -> list[str]:
        """A column's cleaned cells."""
        return [clean(row[column]) if column < len(row) else "" for row in self.rows[:most]]


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that are not blank."""
    return (row for row in rows if "".join(row[1]).strip(" \t\xa0\0\x1a"))


def header_score(cells: Sequence[str]) -> int:
    """How many roles a row names; 0 if it looks like data."""
    cells = [clean(cell) for cell in cells[: limits.COLUMNS]]
    roles = len(roles_in(cells))
    return roles if roles >= 2 and roles > sum(map(_has_figures, cells)) else 0


def make_table(rows: Iterable[Row], counting: str, name: str, at_least: int = 0) -> Table:
    """The table in a file's rows, of which there are known to be `at_least` so many."""
    rest = filled(rows)
    head = list(islice(rest, HEAD))
    for _, cells in head:
        check_count(len(_trimmed(cells)), limits.COLUMNS, "columns", name)
    header, first, after = _find_header([cells for _, cells in head])
    most, what = row_limit(header)
    check_count(at_least - after, most, what, name)
    body = list(islice(chain(head[after:], rest), most + 1))
    check_count(len(body), most, what, name)
    table = Table(header, [cells for _, cells in body], [number for number, _ in body], counting)
    if first:
        table.remarks.append(
            f"the table starts at {counting} {head[first][0]}; {counted(first, counting)} above it skipped"
        )
    return table


def row_limit(header: Sequence[str]) -> tuple[int, str]:
    """The most rows that a table with this header may have, and what they are."""
    roles = roles_in(header)
    one_each = form_of(roles) == "flights" and "sector" not in roles
    return (FLIGHTS, "flights") if one_each else (limits.ROWS, "rows")


def _find_header(head: list[list[str]]) -> tuple[list[str], int, int]:
    """The column names, the first row of the table, and the first row of its data."""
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
    """'Origin' above 'lat' and 'lon', as merged cells leave it."""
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
