"""Decoding, with the mishaps that files meet on their way between programs."""

import codecs
import re
from contextlib import suppress

from tfmp.importers.notes import Notes
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.io.files import decode, is_mostly_utf8

_DECLARED = re.compile(rb'<\?xml[^>]{0,100}encoding=["\']([\w-]{1,30})["\']')
_DECLARABLE = ("iso8859", "cp", "mac", "koi8", "gb", "big5", "euc", "shift_jis")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WIDE_MARKS = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE
_WESTERN = "àâæçéèêëîïôœùûüÿ äöüß áéíñóúü áâãàçéêíóôõú àèéìòù åäöé æøåé àçèéíïòóúü"
# The accents of each language that a code page serves. Files hold too few for a statistical guess.
_LATIN = {
    "Windows-1252": _WESTERN,
    "Windows-1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "Windows-1254": "çğıİöşü",
    "Windows-1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
    "ISO-8859-2": "ąćęłńóśźż áčďéěíňóřšťúůýž čćđšž",
    "MacRoman": _WESTERN,
    "CP850": _WESTERN,
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "koi8_r", "cp932", "gb18030", "cp950", "cp949"]
_SIGNS = frozenset("°º’‘“”«»–—…€·×\xa0")


def is_binary(data: bytes) -> bool:
    """Return whether this is no text in any encoding. UTF-16 has many zeros, but few other controls."""
    head = data[:1000]
    return (
        not head.startswith(_WIDE_MARKS) and len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50
    )


def is_utf8(data: bytes) -> bool:
    """Return whether all of this is valid UTF-8."""
    return data.decode(errors="ignore").encode() == data


def read_text(content: bytes, encoding: str | None, notes: Notes) -> str:
    """Return a file's text, without the wrapping that copying adds. Its lines keep their numbers."""
    text = _decoded(content, encoding, notes)
    if fence := re.match(r"\s*```\w*", text):
        text = text[fence.end() :].rstrip().removesuffix("```")
    if comment := re.match(r"//[^\r\n]*", text):
        text = text[comment.end() :]
    return text.rstrip("\x1a\0") if text.endswith(("\x1a", "\0")) else text


def _decoded(content: bytes, encoding: str | None, notes: Notes) -> str:
    if encoding:
        notes.used.add("encoding")
        try:
            return content.decode(encoding).lstrip("\ufeff")
        except UnicodeError:
            raise RefusalError(
                f"{notes.file}: is not {encoding} text; try another code page, or none", Remedy("encoding")
            ) from None
    if declared := _DECLARED.match(content):
        with suppress(LookupError, ValueError):
            if (encoding := codecs.lookup(declared[1].decode()).name).startswith(_DECLARABLE):
                return content.decode(encoding)
    head = content[:200]
    if 0 < 8 * head.count(0) < len(head) and not head.startswith(_WIDE_MARKS):
        # Padding from a fixed-width export, which would pass for UTF-16.
        content = content.replace(b"\0", b"")
    if b"\0" in content[:200] or head.startswith(_WIDE_MARKS):
        return decode(content, notes.file)[0]
    with suppress(UnicodeDecodeError):
        return content.decode().lstrip("\ufeff")
    if is_mostly_utf8(content) or head.startswith(codecs.BOM_UTF8):
        notes.assume("it is UTF-8 with some stray bytes, which are read as Windows-1252")
        return _STRAY_BYTE.sub(_as_windows, content.decode("utf-8-sig", "surrogateescape"))
    return content.decode(guessed_code_page(content, notes), "replace")


def guessed_code_page(content: bytes, notes: Notes) -> str:
    """Return the code page that best fits some text which is not UTF-8, and remark on it."""
    accented = _accented_words(content)
    encoding = _code_page(accented)
    example = max(accented, key=len).decode(encoding, "replace")[:40]
    notes.assume(
        f"it is not UTF-8, so it is read as {encoding}, which gives names like {example!r}",
        Remedy("encoding"),
    )
    return encoding


def _accented_words(content: bytes) -> list[bytes]:
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 40) if first else 0
    found = re.findall(rb"(?:[\x80-\xff][\[-`{-~@]?|[A-Za-z])+", content[start : start + 1_000_000])
    return [word for word in dict.fromkeys(found) if not word.isascii()][:500]


def _code_page(accented: list[bytes]) -> str:
    sample = b" ".join(accented)
    letters, others = (len(re.findall(kind, sample)) for kind in (rb"[A-Za-z]", rb"[\x80-\xff]"))
    if 2 * letters >= others or len(sample) < 3:
        tries = [(page, accents) for page, languages in _LATIN.items() for accents in languages.split()]
        # A list of places may mix languages.
        for page, accents in [*tries, *_LATIN.items()]:
            if _is_spelled_with(sample.decode(page, "replace"), accents):
                return page
        # In East Asian code pages, half of a character may be a Latin letter.
        if letters >= others or len(sample) < 3:
            return "Windows-1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join([sample] * (1 + 200 // len(sample))), cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "Windows-1252"


def _is_spelled_with(text: str, accents: str) -> bool:
    """Return whether a text fits these accents. A wrong code page puts odd signs inside words."""
    misplaced = any(
        (two.isupper() and not two.isascii() and one.isalpha() and (one.islower() or three.islower()))
        or ((one + three).isalpha() and two in "°“”«»…·")
        for one, two, three in zip(text, text[1:], f"{text[2:]} ")
    )
    used = {letter for letter in text if not letter.isascii()} - _SIGNS
    return used <= set(accents + accents.upper()) and not misplaced


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
