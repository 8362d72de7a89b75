"""A file as an archive, text, JSON or XML, each worked out once for all the formats that ask."""

import codecs
import io
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError
from zipfile import ZipFile

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from tfmp.importers import limits
from tfmp.importers.limits import check_count, too_deep
from tfmp.importers.notes import Notes
from tfmp.importers.sources.tables import Table
from tfmp.io.files import decode, is_mostly_utf8, parse_json
from tfmp.model import InputError, Scenario

_DECLARED = re.compile(rb'<\?xml[^>]{0,100}encoding=["\']([\w-]{1,30})["\']')
_CODE_PAGES = ("iso8859", "cp", "mac", "koi8", "gb", "big5", "euc", "shift_jis")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_CHUNK = 2**22


class File:
    """Unpacked content. `json` and `xml` are None for a file that does not open like them."""

    def __init__(self, content: bytes | ZipFile, notes: Notes) -> None:
        self.name, self.archive = notes.file, content if isinstance(content, ZipFile) else None
        self.text = read_text(content, notes) if isinstance(content, bytes) else ""
        self.opening = self.text[:10_000].lstrip()

    @cached_property
    def json(self) -> Any:
        """The document."""
        return _parse_lines(self.text, self.name) if re.match(r'\{|\[\s*([\[\]{"]|$)', self.opening) else None

    @cached_property
    def xml(self) -> Any:
        """The root element, with no namespaces."""
        return _parse(self.text, self.name) if self.opening.startswith("<") else None


class Area(NamedTuple):
    """A zone as its file has it: polygons and circles in GeoJSON's terms."""

    place: str
    properties: dict[str, Any]
    parts: list[dict[str, Any]]
    system: str | None


@dataclass
class Source:
    """A parsed file. No option bears on it."""

    name: str
    notes: Notes
    tables: list[Table] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    scenario: Scenario | None = None


def read_text(content: bytes, notes: Notes) -> str:
    """A file's text, without the wrapping that copying adds. Its lines keep their numbers."""
    text = _decoded(content, notes)
    if fence := re.match(r"```\w*", text):
        text = text[fence.end() :].rstrip().removesuffix("```")
    if comment := re.match(r"//[^\r\n]*", text):
        text = text[comment.end() :]
    return text


def _decoded(content: bytes, notes: Notes) -> str:
    if declared := _DECLARED.match(content):
        with suppress(LookupError, ValueError):
            if (encoding := codecs.lookup(declared[1].decode()).name).startswith(_CODE_PAGES):
                return content.decode(encoding)
    head = content[:200]
    if 0 < 8 * head.count(0) < len(head) and not head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        # Padding from a fixed-width export, which would pass for UTF-16.
        content = content.replace(b"\0", b"")
    if b"\0" not in content[:200] and is_mostly_utf8(content):
        notes.assume("it is UTF-8 with some stray bytes, which are read as Windows-1252")
        return _STRAY_BYTE.sub(_as_windows, content.decode("utf-8-sig", "surrogateescape"))
    text, encoding = decode(content, notes.file)
    if encoding == "cp1252":
        notes.assume("it is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8")
    return text


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _parse(text: str, name: str) -> Element:
    check_count(text.count("<") - text.count("</"), limits.XML_ELEMENTS, "XML elements", name)
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > limits.NESTING:
                raise too_deep(name)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{name}: declares XML entities, which are never expanded or fetched") from None
    except ParseError as error:
        raise InputError(f"{name}: is not well-formed XML: {error}") from None
    return element


def _parse_lines(text: str, name: str) -> Any:
    """A document or, where there is a record on each line, a list of them."""
    check_json(text, name)
    if re.match(r"\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*\{", text[:100_000]):
        # The commas go at the ends of the lines, so that an error still names the right one.
        text = "[" + re.sub(r"\}(?=[ \t]*[\r\n]\s*\{)", "},", text) + "]"
    return parse_json(text, name)


def check_json(text: str, name: str) -> None:
    """Refuse JSON with too many records or levels, at a fraction of the cost of parsing it."""
    check_count(text.count("{") - 1, limits.ROWS, "records", name)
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
