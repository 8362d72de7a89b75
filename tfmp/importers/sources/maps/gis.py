"""Shapefiles and GeoPackage through GDAL, as GeoJSON features in degrees."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.sources.file import File, Source, library, refusing
from tfmp.importers.sources.maps.features import sort_features
from tfmp.importers.sources.text import guessed_code_page, is_utf8
from tfmp.importers.values.coordinates import unproject
from tfmp.io.files import is_mostly_utf8
from tfmp.model import InputError

_SHAPEFILE, _SQLITE = b"\x00\x00\x27\x0a", b"SQLite format 3\0"


def recognises(file: File) -> bool:
    """Return whether its first bytes are those of a shapefile or a GeoPackage."""
    return file.data.startswith(_SHAPEFILE) or (file.data.startswith(_SQLITE) and file.data[68:70] == b"GP")


def read(file: File, source: Source) -> None:
    """Read every layer that has shapes."""
    pyogrio, data, encoding = library("pyogrio", file), file.data, file.encoding
    if data.startswith(_SHAPEFILE):
        if not {".shx", ".dbf"} <= file.beside.keys():
            raise InputError(
                f"{file.name}: is part of a shapefile; zip it with its .shx, .dbf and .prj files"
            )
        file.notes.used.add("encoding")
        encoding, packed = encoding or _unstated_encoding(file), io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for suffix, content in (file.beside | {".shp": data}).items():
                archive.writestr(f"layer{suffix}", content)
        data = packed.getvalue()
    features: list[dict[str, Any]] = []
    with refusing(file, "shapefile or GeoPackage"), warnings.catch_warnings():
        # GDAL warns of what it mends, and of the missing suffix of a file in memory.
        warnings.simplefilter("ignore")
        layers = {
            name: pyogrio.read_info(data, layer=name) for name, kind in pyogrio.list_layers(data) if kind
        }
        for what, kind in (("zones", "Polygon"), ("flights", "Line"), ("rows", "")):
            count = sum(info["features"] for info in layers.values() if kind in info["geometry_type"])
            check_count(count, limits.ZONES if kind else limits.ROWS, what, file.name)
        for name, info in layers.items():
            check_count(len(info["fields"]), limits.COLUMNS, "columns", file.name)
            meta, _, shapes, columns = pyogrio.raw.read(
                data, layer=name, datetime_as_string=True, max_features=limits.ROWS, encoding=encoding
            )
            values = {field: column.tolist() for field, column in zip(meta["fields"], columns)}
            # A GeoPackage that names no system gives it the id -1 or 0, which GDAL calls undefined.
            system = None if "undefined" in str(meta["crs"])[:40].lower() else meta["crs"]
            features += as_features(shapely.from_wkb(shapes, on_invalid="ignore"), values, system, file.name)
    sort_features(features, "feature", None, source)


def _unstated_encoding(file: File) -> str | None:
    """Return the code page of a shapefile's table if it names none, since GDAL would take it for Latin-1."""
    table = file.beside[".dbf"]
    records = table[int.from_bytes(table[8:10], "little") :]
    # The header's 30th byte may name one, but programs write 0x57 whatever they use.
    if file.beside.get(".cpg", b"").strip() or table[29:30] not in (b"\0", b"\x57") or records.isascii():
        return None
    return "UTF-8" if is_utf8(records) or is_mostly_utf8(records) else guessed_code_page(records, file.notes)


def as_features(
    shapes: np.ndarray, columns: dict[str, list[Any]], system: str | None, name: str
) -> Iterator[dict[str, Any]]:
    """Yield features from an array of shapes and their attributes."""
    if system:
        points = shapely.get_coordinates(shapes, include_z=True)
        points[:, :2] = unproject(points, system, name)
        shapes = shapely.set_coordinates(shapes, points)
    for k, shape in enumerate(shapes):
        given = {key: values[k] for key, values in columns.items()}
        properties = {key: v for key, v in given.items() if not (isinstance(v, float) and np.isnan(v))}
        yield {"properties": properties, "geometry": as_geojson(shape)}


def as_geojson(shape: shapely.Geometry | None) -> Any:
    """Return a shape as JSON would give it; None for none."""
    return _listed(shape.__geo_interface__) if shape else None


def _listed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _listed(item) for key, item in value.items()}
    return [_listed(item) for item in value] if isinstance(value, tuple | list) else value
