"""The sheets of an .xlsx workbook, as text."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from tfmp.importers import limits
from tfmp.importers.limits import LimitError, check_count
from tfmp.importers.sources.archives import member
from tfmp.importers.sources.file import File, Source, library, refusing
from tfmp.importers.sources.tabular.tables import HEAD, Row, TextTable, header_score, make_table
from tfmp.importers.values.cells import as_text, clean

_LAST_ROW = 2**20
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
# A time of day that has run past midnight is stored as a day just after the workbook's epoch.
_EPOCHS = {"1899": datetime(1899, 12, 31), "1900": datetime(1899, 12, 31), "1904": datetime(1904, 1, 1)}


class Merge(NamedTuple):
    """Cells merged down a column. Rows count from 1, and columns from 0."""

    top: int
    bottom: int
    column: int


def recognises(file: File) -> bool:
    """Return whether it is a zip with a workbook in it."""
    return "xl/workbook.xml" in file.members


def read(file: File, source: Source) -> None:
    """Read a table for each visible sheet that has rows."""
    openpyxl = library("openpyxl", file)
    column_of = openpyxl.utils.column_index_from_string
    with refusing(file, "Excel workbook"), warnings.catch_warnings():
        # openpyxl warns of styles and extensions, which do not bear on values.
        warnings.simplefilter("ignore")
        merged = _survey(file)
        book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False)
        # A sheet that is read as a stream does not tell its merged cells.
        parts = [path for path in merged if "worksheets/" in path]
        for k, sheet in enumerate(book.worksheets):
            path = getattr(sheet, "_worksheet_path", None) or "".join(parts[k : k + 1])
            merges = [Merge(int(a), int(b), column_of(c.decode()) - 1) for c, a, b in merged.get(path, ())]
            if sheet.sheet_state == "visible" and (
                table := sheet_table(_rows(sheet), sheet.title, merges, file.name)
            ):
                source.tables.append(table)


def sheet_table(
    rows: Iterable[tuple[int, list[Any]]], title: str, merges: list[Merge], name: str
) -> TextTable:
    """Return the table in the values of any spreadsheet's rows."""
    table = make_table(_unmerged(((k, list(map(_text, cells))) for k, cells in rows), merges), "row", name)
    table.sheet = clean(title)
    return table


def _survey(file: File) -> dict[str, list[tuple[bytes, ...]]]:
    """Refuse what can be refused unparsed. Returns the merged cells of each part."""
    rows, merged = 0, {}
    for path in file.members:
        if path.endswith((".xml", ".rels")):
            content = member(file, path)
            if b"<!ENTITY" in content:
                raise LimitError(f"{file.name}: declares XML entities, which are never expanded")
            rows += content.count(b"</row>")
            check_count(rows - HEAD, limits.ROWS, "rows", file.name)
            if b"sheetData" in content:
                merged[path] = _MERGED.findall(content)
    return merged


def _rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    # Many programs write a wrong extent, which would cut the sheet short.
    sheet.reset_dimensions()
    for number, cells in enumerate(sheet.iter_rows(max_row=_LAST_ROW), 1):
        if cells:
            yield number, [_value(cell) for cell in cells[: limits.COLUMNS + 1]]


def _value(cell: Any) -> Any:
    if isinstance(cell.value, int) and set(cell.number_format) == {"0"}:
        # The id 007 is stored as 7 with the format 000.
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value.isoformat() if isinstance(cell.value, datetime | time) else cell.value


def _text(value: Any) -> str:
    if isinstance(value, str):
        if value[:4] in _EPOCHS and re.fullmatch(r"(1899-12|190[04]-01)-\d\dT[\d:.]+", value):
            value = datetime.fromisoformat(value) - _EPOCHS[value[:4]]
        else:
            return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), value) if "_x" in value else value
    if isinstance(value, timedelta | dict):
        minutes, seconds = divmod(
            round(value["seconds"] if isinstance(value, dict) else value.total_seconds(), 3), 60
        )
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return as_text(value)


def _unmerged(rows: Iterable[Row], merges: list[Merge]) -> Iterator[Row]:
    starting: dict[int, list[Merge]] = {}
    for merge in merges:
        starting.setdefault(merge.top, []).append(merge)
    held: dict[int, tuple[int, str]] = {}
    for number, cells in rows:
        for column, (bottom, text) in held.items():
            if number <= bottom and any(cells):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        # A heading merged over two rows of a header is said once.
        if number in starting and not header_score(cells):
            held |= {m.column: (m.bottom, cells[m.column]) for m in starting[number] if m.column < len(cells)}
        yield number, cells
