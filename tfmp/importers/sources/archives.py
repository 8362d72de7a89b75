"""Gzip and zip, to any mix and within one budget, so that a file past a limit is refused unparsed."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from tfmp.importers import limits
from tfmp.importers.limits import LimitError
from tfmp.importers.sources.file import File
from tfmp.importers.values.cells import clean
from tfmp.model import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)
# What a KMZ or a folder keeps beside its data, and the parts of a shapefile that are read with it.
_BESIDE = (
    ".png .jpg .jpeg .gif .svg .tif .tiff .dae .ds_store .db .ini .dbf .shx .prj .cpg .sbn .sbx .qix .qmd"
)


@contextmanager
def unpacking(name: str) -> Iterator[None]:
    """Turn an archive's faults into ours."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{name}: cannot be unpacked: it is damaged, cut short or protected by a password"
        ) from None


class Unpacker:
    """Opens one upload. `is_whole` tells an archive that is a document, as a workbook is."""

    def __init__(self, name: str, is_whole: Callable[[File], bool]) -> None:
        self._name, self._is_whole = name, is_whole
        self._bytes, self._members = limits.UNPACKED_BYTES, limits.ARCHIVE_MEMBERS

    def files(self, file: File, depth: int = 0) -> list[File]:
        """Return the file itself, or all that is packed in it."""
        if not file.data.startswith((b"\x1f\x8b", b"PK\x03\x04")):
            return [file]
        if depth >= limits.ARCHIVE_DEPTH:
            raise LimitError(f"{file.name}: is packed more than the limit of {depth} times; unpack it first")
        with unpacking(file.name):
            if file.data.startswith(b"PK"):
                file.archive = self._open_zip(file)
                if self._is_whole(file):
                    return [file]
                inner = _members(file, file.archive)
            else:
                with gzip.GzipFile(fileobj=io.BytesIO(file.data)) as packed:
                    # Seeking measures it without holding it in memory.
                    self._spend(packed.seek(self._bytes + 1))
                    packed.seek(0)
                    inner = [File(packed.read(), file.name, file.encoding)]
        return [found for member in inner for found in self.files(member, depth + 1)]

    def _open_zip(self, file: File) -> zipfile.ZipFile:
        self._members -= file.data.count(b"PK\x01\x02")
        if self._members < 0:
            raise LimitError(f"{self._name}: holds more than the limit of {limits.ARCHIVE_MEMBERS:,} files")
        archive = zipfile.ZipFile(io.BytesIO(file.data))
        self._spend(sum(member.file_size for member in archive.infolist()))
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in archive.infolist()):
            raise InputError(f"{file.name}: is packed by an unusual method; unpack it first")
        return archive

    def _spend(self, size: int) -> None:
        self._bytes -= size
        if self._bytes < 0:
            raise LimitError.unpacked(self._name)


def member(file: File, path: str) -> bytes:
    """Return one file of an archive, and no more of it than its stated size."""
    assert file.archive
    with unpacking(file.name), file.archive.open(path) as packed:
        return packed.read(file.archive.getinfo(path).file_size)


def _members(file: File, archive: zipfile.ZipFile) -> list[File]:
    every = sorted({path for path in archive.namelist() if not path.endswith("/") and "__MACOSX" not in path})
    paths = [path for path in every if not path.lower().endswith((*_BESIDE.split(), ".shp.xml"))]
    if not paths:
        raise InputError(f"{file.name}: is an archive with no table or map file in it")
    found = []
    for path in paths:
        name = f"{file.name}/{clean(path)}" if len(paths) > 1 else file.name
        found.append(inner := File(member(file, path), name, file.encoding))
        if path.lower().endswith(".shp"):
            parts = (other for other in every if other[:-3] == path[:-3] and other != path)
            inner.beside = {PurePosixPath(other).suffix.lower(): member(file, other) for other in parts}
    return found
