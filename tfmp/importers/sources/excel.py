"""The sheets of an .xlsx workbook, as text."""

import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.tables import HEAD, Row, make_table
from tfmp.importers.values.cells import as_text, clean
from tfmp.model import InputError

_LAST_ROW = 2**20


def recognises(file: File) -> bool:
    """A zip with a workbook in it."""
    return file.archive is not None


def read(file: File, source: Source) -> None:
    """A table for each visible sheet that has rows."""
    import openpyxl  # Slow to import, and most files are not workbooks.

    archive, name = file.archive, file.name
    assert archive
    try:
        fewest = _check(archive, name)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which do not bear on values.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)
            tables = []
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    tables.append(make_table(_rows(sheet), "row", name, fewest))
                    tables[-1].sheet = clean(sheet.title)
    except InputError:
        raise
    except Exception:  # On a damaged workbook openpyxl lets through whatever its parsers raise.
        raise InputError(f"{name}: is a damaged Excel workbook; save it again, or as CSV") from None
    source.tables = [table for table in tables if table.rows]


def _check(archive: zipfile.ZipFile, name: str) -> int:
    """Refuse what can be refused unparsed. Returns a number of rows that every sheet has."""
    rows, filled = 0, []
    for path in archive.namelist():
        if path.endswith((".xml", ".rels")):
            with archive.open(path) as member:
                content = member.read(limits.UNPACKED_BYTES)
            if b"<!ENTITY" in content:
                raise InputError(f"{name}: declares XML entities, which are never expanded")
            rows += content.count(b"</row>")
            check_count(rows - HEAD, limits.ROWS, "rows", name)
            if b"sheetData" in content:
                filled.append(content.count(b"</v></c></row>") + content.count(b"</is></c></row>"))
    return min(filled, default=0)


def _rows(sheet: Any) -> Iterator[Row]:
    # Many programs write a wrong extent, which would cut the sheet short.
    sheet.reset_dimensions()
    for number, cells in enumerate(sheet.iter_rows(max_row=_LAST_ROW), 1):
        if cells:
            yield number, [_text(cell) for cell in cells[: limits.COLUMNS + 1]]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.year <= 1900:
        # A time of day that has run past midnight.
        value -= datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, int) and set(cell.number_format) == {"0"}:
        # The id 007 is stored as 7 with the format 000.
        return str(value).zfill(len(cell.number_format))
    return as_text(value)
