"""The first stage: a file's bytes become tables, areas or a scenario. Its content tells its format."""

import re
from dataclasses import dataclass, field
from typing import Any

from tfmp.importers.cells import clean
from tfmp.importers.delimited import read_delimited
from tfmp.importers.excel import read_workbook
from tfmp.importers.features import Area, features_in, sort_features, system_of
from tfmp.importers.kml import read_kml
from tfmp.importers.notes import Notes, first_of
from tfmp.importers.records import read_records
from tfmp.importers.tables import Table
from tfmp.importers.text import read_text
from tfmp.importers.unpacking import check_json, unpack
from tfmp.io.documents import parse_scenario
from tfmp.io.files import MAX_FILE_BYTES, parse_json
from tfmp.model import InputError, Scenario

_OUR_FORMAT = re.compile(r'\s*\{\s*"format"\s*:\s*"tfmp-')


@dataclass
class Source:
    """A parsed file. No option bears on it."""

    name: str
    notes: Notes
    tables: list[Table] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    scenario: Scenario | None = None


def open_source(data: bytes, name: str) -> Source:
    """Parse a file's content; `name` is for messages."""
    name = clean(name)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{name}: is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    source = Source(name, Notes(name))
    content = unpack(data, name)
    if isinstance(content, bytes):
        _parse(content, source)
    else:
        source.tables = read_workbook(content, name)
    if not (source.scenario or source.areas or any(table.rows for table in source.tables)):
        if source.notes.left_out:
            raise InputError(f"no flight or zone can be read: {first_of(source.notes.left_out)}")
        raise InputError(f"{name}: holds no flights or zones: it has no rows or features")
    return source


def _parse(content: bytes, source: Source) -> None:
    name = source.name
    text = read_text(content, source.notes)
    opening = text[:10_000].lstrip()
    if not opening and not text.strip():
        raise InputError(f"{name}: is empty")
    if opening.startswith("<"):
        source.tables, source.areas = sort_features(read_kml(text, name), "placemark", None, source.notes)
    elif _OUR_FORMAT.match(opening):
        source.scenario = parse_scenario(text.encode(), name)
    elif re.match(r'\{|\[\s*([\[\]{"]|$)', opening):
        _read_json(text, source)
    else:
        source.tables = [read_delimited(text, name)]


def _read_json(text: str, source: Source) -> None:
    name = source.name
    check_json(text, name)
    document = _parse_lines(text, name)
    if isinstance(document, dict) and (
        str(document.get("format")).startswith("tfmp-") or {"flights", "capacity"} <= document.keys()
    ):
        source.scenario = parse_scenario(text.encode(), name)
    elif (features := features_in(document)) is not None:
        source.tables, source.areas = sort_features(features, "feature", system_of(document), source.notes)
    else:
        source.tables = [read_records(document, name)]


def _parse_lines(text: str, name: str) -> Any:
    """A document or, where there is a record on each line, a list of them."""
    if re.match(r"\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*\{", text[:100_000]):
        # The commas go at the ends of the lines, so that an error still names the right one.
        text = "[" + re.sub(r"\}(?=[ \t]*[\r\n]\s*\{)", "},", text) + "]"
    return parse_json(text, name)
