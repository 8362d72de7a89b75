"""What a format reads, a `File`, and what it fills, a `Source`."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError
from zipfile import ZipFile

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from tfmp.importers import limits
from tfmp.importers.limits import LimitError, check_count, too_deep
from tfmp.importers.notes import Notes
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.sources.text import is_binary, read_text
from tfmp.io.files import parse_json
from tfmp.model import InputError, Scenario
from tfmp.model.limits import FLIGHTS

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_CHUNK = 2**22


class File:
    """Bytes, and what they are as text, JSON or XML, each worked out once for all the formats that ask."""

    def __init__(self, data: bytes, name: str, encoding: str | None = None) -> None:
        self.data, self.name, self.encoding, self.notes = data, name, encoding, Notes(name)
        self.archive: ZipFile | None = None
        # The files of the same name in its archive, by suffix.
        self.beside: dict[str, bytes] = {}

    def release(self) -> None:
        """Free its content once it is read."""
        self.data, self.archive = b"", None
        for form in ("text", "json", "xml"):
            vars(self).pop(form, None)

    @property
    def members(self) -> list[str]:
        """Return the paths in it, if it is a zip."""
        return self.archive.namelist() if self.archive else []

    @cached_property
    def text(self) -> str:
        """Return the decoded text, which is blank for a binary file."""
        return "" if self.archive or is_binary(self.data) else read_text(self.data, self.encoding, self.notes)

    @cached_property
    def opening(self) -> str:
        """Return the start of its text."""
        return self.text[:20_000].lstrip()

    @cached_property
    def json(self) -> Any:
        """Return the document; None if it does not open like JSON."""
        return _parse_lines(self.text, self.name) if re.match(r'\{|\[\s*([\[\]{"]|$)', self.opening) else None

    @cached_property
    def xml(self) -> Any:
        """Return the root element, with no namespaces; None if it does not open like XML."""
        return _parse(self.text, self.name) if self.opening.startswith("<") else None


class Area(NamedTuple):
    """A zone as its file has it: polygons, circles and lines in GeoJSON's terms."""

    place: str
    properties: dict[str, Any]
    parts: list[dict[str, Any]]
    system: str | None = None
    # Whether some of its outline could not be read.
    incomplete: bool = False


# For the rows of each closed line: the zone that it may outline, and whether it seems to.
Outlines = dict[tuple[int, ...], tuple[Area, bool]]


class MissionPoint(NamedTuple):
    """Degrees and metres, the speed in m/s of the leg that ends here, and seconds to wait here."""

    latitude: float
    longitude: float
    height: float
    # What the height is measured from: 'ground' or 'sea'.
    datum: str = "ground"
    speed: float | None = None
    hold: float = 0


class Mission(NamedTuple):
    """A planned flight with no clock time. `ground` is the level of its take-off, if the file has it."""

    waypoints: list[MissionPoint]
    ground: float | None = None
    # The speed that the planning program expected, for legs whose speed the mission does not set.
    expected_speed: float | None = None
    # If it ends by flying back to its start: the least height above the ground, and the speed.
    way_back: tuple[float, float | None] | None = None


@dataclass
class Source:
    """A parsed file. No option but the encoding bears on it."""

    name: str
    notes: Notes
    format: str = ""
    tables: list[TextTable] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    outlines: Outlines = field(default_factory=dict)
    mission: Mission | None = None
    scenario: Scenario | None = None
    # The names of keys and commands that its format's reader passed over.
    unread: list[str] = field(default_factory=list)


def library(module: str, file: File) -> Any:
    """Return a reader that is slow to import, and that a slim installation may lack."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("_", "-")
        raise InputError(
            f"{file.name}: needs a reader that is not installed; run: pip install {package}"
        ) from None


@contextmanager
def refusing(file: File, kind: str) -> Iterator[None]:
    """Yield on a damaged file, libraries let through whatever their parsers raise."""
    try:
        yield
    except InputError:
        raise
    except Exception:
        raise InputError(f"{file.name}: is a damaged {kind}; save or export it again") from None


def _parse(text: str, name: str) -> Element:
    check_count(text.count("<") - text.count("</"), limits.XML_ELEMENTS, "XML elements", name)
    check_count(text.count("<Polygon"), limits.ZONES, "zones", name)
    check_count(text.count("<LineString"), FLIGHTS, "flights", name)
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > limits.NESTING:
                raise too_deep(name)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise LimitError(f"{name}: declares XML entities, which are never expanded or fetched") from None
    except ParseError as error:
        raise InputError(f"{name}: is not well-formed XML: {error}") from None
    return element


def _parse_lines(text: str, name: str) -> Any:
    """Return a document or, where there is a record on each line, a list of them."""
    check_json(text, name)
    if re.match(r"\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*\{", text[:100_000]):
        # The commas go at the ends of the lines, so that an error still names the right one.
        text = "[" + re.sub(r"\}(?=[ \t]*[\r\n]\s*\{)", "},", text) + "]"
    return parse_json(text, name)


def check_json(text: str, name: str) -> None:
    """Refuse JSON with too many records, shapes or levels, at a fraction of the cost of parsing it."""
    check_count(text.count("{") - 1, limits.ROWS, "records", name)
    check_count(text.count('Polygon"'), limits.ZONES, "zones", name)
    check_count(text.count('LineString"'), FLIGHTS, "flights", name)
    if "\\" in text:
        text = text.replace("\\\\", "").replace('\\"', "")
    depth = quotes = 0
    for start in range(0, len(text), _CHUNK):
        chunk = text[start : start + _CHUNK].encode("ascii", "ignore").translate(None, _NOT_STRUCTURE)
        if not chunk:
            continue
        marks = np.frombuffer(chunk, np.uint8)
        quoted = (np.cumsum(marks == ord('"'), dtype=np.int32) + quotes) & 1
        opens, closes = (marks == ord("[")) | (marks == ord("{")), (marks == ord("]")) | (marks == ord("}"))
        levels = depth + np.cumsum((opens.astype(np.int8) - closes) * (quoted == 0), dtype=np.int32)
        if levels.max() > limits.NESTING:
            raise too_deep(name)
        depth, quotes = int(levels[-1]), int(quoted[-1])
