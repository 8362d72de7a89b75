"""Gzip and zip, and the checks that refuse an oversized file before it is parsed."""

import gzip
import io
import lzma
import zipfile
import zlib

from tfmp.importers import limits
from tfmp.model import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"PAR1": "a Parquet file; save it as CSV",
    b"%PDF": "a PDF document, not a table or a map file",
    b"\x89PNG": "a picture, not a table or a map file",
    b"\xff\xd8\xff": "a picture, not a table or a map file",
    b"SQLite format": "a GeoPackage or a database; export it as GeoJSON or CSV",
    b"\x00\x00\x27\x0a": "a shapefile; export it as GeoJSON",
    b"\x80\x04\x95": "a Python pickle, which is never opened; save it as CSV",
    b"\x80\x05\x95": "a Python pickle, which is never opened; save it as CSV",
    b"\x1f\x8b": "packed more than twice; unpack it first",
    b"PK\x03\x04": "packed more than twice; unpack it first",
}


def unpack(data: bytes, name: str) -> bytes | zipfile.ZipFile:
    """The content of a plain, gzipped or zipped file; or the archive, if it is an Excel workbook."""
    try:
        for _ in range(2):
            if data.startswith(b"\x1f\x8b"):
                with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
                    # Seeking measures it without holding it in memory.
                    _check_size(packed.seek(limits.UNPACKED_BYTES + 1), name)
                    packed.seek(0)
                    data = packed.read()
            elif data.startswith(b"PK\x03\x04"):
                archive = _open_zip(data, name)
                if "xl/workbook.xml" in archive.namelist():
                    return archive
                with archive.open(_only_member(archive, name)) as member:
                    data = member.read(limits.UNPACKED_BYTES)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{name}: cannot be unpacked: it is damaged, cut short or protected by a password"
        ) from None
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(f"{name}: is {what}")
    return data


def _open_zip(data: bytes, name: str) -> zipfile.ZipFile:
    if data.count(b"PK\x01\x02") > limits.ARCHIVE_MEMBERS:
        raise InputError(f"{name}: holds more than the limit of {limits.ARCHIVE_MEMBERS:,} files")
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile stops at a member's stated size, so an archive cannot understate it.
    _check_size(sum(member.file_size for member in archive.infolist()), name)
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in archive.infolist()):
        raise InputError(f"{name}: is packed by an unusual method; unpack it first")
    return archive


def _check_size(size: int, name: str) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(f"{name}: unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MB")


def _only_member(archive: zipfile.ZipFile, name: str) -> str:
    names = [n for n in archive.namelist() if not n.endswith(("/", ".DS_Store")) and "__MACOSX" not in n]
    if "content.xml" in names:
        raise InputError(f"{name}: is an OpenDocument file; save it as .xlsx or CSV")
    if any(n.lower().endswith(".shp") for n in names):
        raise InputError(f"{name}: is a shapefile; export it as GeoJSON")
    # A KMZ keeps icons and pictures beside its one document.
    names = [n for n in names if n.lower().endswith(".kml")] or names
    if len(names) != 1:
        raise InputError(f"{name}: holds {len(names)} files, not one; unpack it and give those that you want")
    return names[0]
