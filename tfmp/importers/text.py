"""Decoding, with the mishaps that files meet on their way between programs."""

import codecs
import re
from contextlib import suppress

from tfmp.importers.notes import Notes
from tfmp.io.files import decode, is_mostly_utf8

_DECLARED = re.compile(rb'<\?xml[^>]{0,100}encoding=["\']([\w-]{1,30})["\']')
_CODE_PAGES = ("iso8859", "cp", "mac", "koi8", "gb", "big5", "euc", "shift_jis")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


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
