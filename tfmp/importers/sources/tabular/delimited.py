"""CSV and TSV, whatever the separator and the line ends."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.tabular.tables import HEAD, Row, TextTable, filled, header_score, make_table
from tfmp.importers.values.numbers import decimal_mark
from tfmp.model import InputError

# The comma is last, as it also stands inside decimals and positions.
_SEPARATORS = "\t;|,"
_LINE_END = re.compile(r"\r\n?|\n")
_SAMPLE = 100_000
_LONGEST_LINE = 1_000_000


def recognises(file: File) -> bool:
    """Return whether it is any text but XML."""
    return bool(file.opening or file.text.strip()) and file.xml is None


def read(file: File, source: Source) -> None:
    """Read the table in a text."""
    source.tables = [read_table(file.text, file.name)]


def read_table(text: str, name: str) -> TextTable:
    """Return the table in a text, whose separator it finds."""
    check_count(max(text.count("\n"), text.count("\r")) - HEAD, limits.ROWS, "rows", name)
    for start in range(0, len(text) - _LONGEST_LINE, _LONGEST_LINE):
        if not re.search("[\r\n]", text[start : start + _LONGEST_LINE]):
            raise InputError(f"{name}: has a line of more than {_LONGEST_LINE:,} characters")
    if stated := re.match(r'"?sep=([^\w\r\n" ])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text[:_SAMPLE], candidate))
    table = make_table(_rows(text, separator, name), "line", name)
    shown = decimal_mark(text for column in range(len(table.header)) for text in table.sample(column))
    table.decimal_mark = shown or ("," if separator == ";" else ".")
    return table


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """Return how good a header this separator finds, then whether it gives most rows several cells."""
    reader = csv.reader(io.StringIO(sample, newline=None), delimiter=separator, skipinitialspace=True)
    head = [cells for _, cells in islice(filled(enumerate(reader)), HEAD)]
    widths = Counter(map(len, reversed(head))).most_common(1)
    return max(map(header_score, head), default=0), min(widths[0][0], 3) if widths else 0


def _rows(text: str, separator: str, name: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A cell may hold a line break, but one that holds whole rows has swallowed them.
            if reader.line_num > line and any(_holds_rows(cell, separator, cells) for cell in cells):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}: line {line}: a quotation mark is not closed, or a cell is too long"
        ) from None


def _lines(text: str) -> Iterator[str]:
    """Yield the lines a piece at a time, as `StringIO` takes four bytes a letter."""
    start = 0
    while start < len(text):
        found = _LINE_END.search(text, start + _LONGEST_LINE)
        end = found.end() if found else len(text)
        yield from io.StringIO(text[start:end], newline=None)
        start = end


def _holds_rows(cell: str, separator: str, cells: list[str]) -> bool:
    return any(part.count(separator) >= max(2, len(cells) - 1) for part in cell.split("\n")[1:])
