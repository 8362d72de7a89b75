"""Old Excel workbooks and OpenDocument spreadsheets, through calamine."""

import json
import re
import subprocess
import sys
from itertools import accumulate

from tfmp.importers import limits
from tfmp.importers.limits import LimitError, check_count
from tfmp.importers.sources.archives import member
from tfmp.importers.sources.file import File, Source, library
from tfmp.importers.sources.tabular.excel import Merge, sheet_table
from tfmp.importers.sources.tabular.tables import HEAD
from tfmp.model import InputError

_SECONDS = 120
# calamine may end its process on a damaged file, so it gets one of its own.
_READER = """
import io, json, sys, python_calamine as calamine
book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
sheets = [book.get_sheet_by_index(k) for k in range(len(book.sheet_names))]
found = [
    (s.name, about.visible == calamine.SheetVisibleEnum.Visible, s.to_python(False), s.merged_cell_ranges)
    for s, about in zip(sheets, book.sheets_metadata)
]
def plain(value):
    return {"seconds": value.total_seconds()} if hasattr(value, "total_seconds") else value.isoformat()
sys.stdout.write(json.dumps(found, default=plain))
"""
_ROW, _CELL = re.compile(rb"<table:table-row\b"), re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*)>")


def recognises(file: File) -> bool:
    """Return whether it is a compound file, or a zip with OpenDocument's content in it."""
    return file.data.startswith(b"\xd0\xcf\x11\xe0") or "content.xml" in file.members


def read(file: File, source: Source) -> None:
    """Read a table for each visible sheet that has rows."""
    library("python_calamine", file)
    merges = _survey(member(file, "content.xml"), file.name) if file.archive else []
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _READER],
            input=file.data,
            capture_output=True,
            timeout=_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError:
        raise InputError(
            f"{file.name}: is damaged, protected by a password or not a spreadsheet; save it as .xlsx or CSV"
        ) from None
    for k, (title, visible, rows, ranges) in enumerate(json.loads(done.stdout)):
        if visible:
            merged = [Merge(top + 1, bottom + 1, left) for (top, left), (bottom, _) in ranges or ()]
            merged += merges[k] if k < len(merges) else []
            if table := sheet_table(enumerate(rows, 1), title, merged, file.name):
                source.tables.append(table)


def _survey(content: bytes, name: str) -> list[list[Merge]]:
    """Return each sheet's merged cells. The limits are checked here, as a cell may repeat without end."""
    if b"<!ENTITY" in content:
        raise LimitError(f"{name}: declares XML entities, which are never expanded")
    check_count(content.count(b"</table:table-row>") - HEAD, limits.ROWS, "rows", name)
    sheets = []
    for sheet in re.split(rb"<table:table[ >]", content)[1:]:
        merges, number, widest = [], 1, 0
        for row in _ROW.split(sheet)[1:]:
            repeats = _count(b"rows-repeated", row[: row.find(b">")])
            if b"value-type" in row:
                cells = _CELL.findall(row)
                ends = list(accumulate(_count(b"columns-repeated", cell) for cell in cells))
                widest = max([widest, *(end for end, cell in zip(ends, cells) if b"value-type" in cell)])
                check_count(number + repeats - HEAD, limits.ROWS, "rows", name)
                check_count(widest, limits.COLUMNS, "columns", name)
                check_count(widest * (number + repeats), limits.SHEET_CELLS, "cells", name)
                spans = ((_count(b"rows-spanned", cell), end) for end, cell in zip(ends, cells))
                merges += [Merge(number, number + span - 1, end - 1) for span, end in spans if span > 1]
            number += repeats
        sheets.append(merges)
    return sheets


def _count(what: bytes, attributes: bytes) -> int:
    found = what in attributes and re.search(what + rb"""\s*=\s*["'](\d{1,12})""", attributes)
    return int(found[1]) if found else 1
