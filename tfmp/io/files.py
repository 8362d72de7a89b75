"""The one place where bytes are read, decoded and written."""

import codecs
import json
import os
import secrets
import shutil
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from tfmp.model import InputError

MAX_FILE_BYTES = 200 * 2**20
_SAMPLE_BYTES = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: str | Path) -> bytes:
    """Return a file's content, unless it is over the size limit."""
    try:
        with open(path, "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    return data


def decode(data: bytes, name: str) -> tuple[str, str]:
    """Return the text and its encoding: as marked, else UTF-16 or UTF-8 if it is that, else Windows-1252."""
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    if marked:
        candidates = marked[:1]
    elif data[:200].count(0) > len(data[:200]) / 4:
        candidates = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252"]
    for encoding in candidates:
        try:
            return data.decode(encoding).lstrip("\ufeff"), encoding
        except UnicodeDecodeError as error:
            position = error.start
        if encoding == "utf-8" and is_mostly_utf8(data):
            line = data.count(b"\n", 0, position) + 1
            raise InputError(
                f"{name}: line {line}: byte 0x{data[position]:02X} is not UTF-8, though the rest of the file "
                "is; retype that character and save the file as UTF-8"
            )
    raise InputError(f"{name}: byte {position} is not {' or '.join(candidates)} text; save the file as UTF-8")


def is_mostly_utf8(data: bytes) -> bool:
    """Return whether a file was edited in two encodings, and more of its accents are UTF-8 than not."""
    sample = data[:_SAMPLE_BYTES]
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample, final=len(sample) == len(data))
    stray = text.count("\ufffd") - sample.count("\ufffd".encode())
    return 0 < 2 * stray <= len(text) - len(text.encode("ascii", "ignore"))


def parse_json(text: str, name: str, unique_keys: bool = False) -> Any:
    """Return a JSON document, or raise an error with its line and column."""
    if not text.strip():
        raise InputError(f"{name}: is empty")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats if unique_keys else None)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}: line {error.lineno}, column {error.colno}: not JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{name}: is nested too deeply") from None
    except ValueError:
        raise InputError(f"{name}: holds a number with too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" (id {str(fields['id'])[:40]!r})" if "id" in fields else ""
        raise InputError(f"the key {twice[:40]!r} appears twice in one object{owner}; keep one")
    return fields


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one whole."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # A device or a pipe must not be replaced.
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with open(draft, "xb") as file:
                with suppress(OSError):  # There may be no old file, or no permissions on this disk.
                    shutil.copymode(target, draft)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
