"""Parquet as a table, and GeoParquet as features."""

import io
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from tfmp.importers import limits
from tfmp.importers.limits import LimitError, check_count
from tfmp.importers.sources.file import File, Source, library, refusing
from tfmp.importers.sources.maps.features import sort_features
from tfmp.importers.sources.maps.gis import as_features
from tfmp.importers.sources.tabular.tables import Row, TextTable
from tfmp.importers.values.cells import as_text, clean


def recognises(file: File) -> bool:
    """Return whether its first bytes are those of Parquet."""
    return file.data.startswith(b"PAR1")


def read(file: File, source: Source) -> None:
    """Read the table or the features, if the footer shows that they are within the limits."""
    parquet = library("pyarrow.parquet", file)
    with refusing(file, "Parquet file"):
        opened = parquet.ParquetFile(io.BytesIO(file.data))
        about = opened.metadata
        check_count(about.num_rows, limits.ROWS, "rows", file.name)
        check_count(about.num_columns, limits.COLUMNS, "columns", file.name)
        if (
            sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
            > limits.UNPACKED_BYTES
        ):
            raise LimitError.unpacked(file.name)
        if geo := json.loads((about.metadata or {}).get(b"geo", "{}")):
            columns, main = opened.read(use_threads=False).to_pydict(), geo["primary_column"]
            system = geo["columns"][main].get("crs")
            shapes = _shapes(columns.pop(main), geo["columns"][main].get("encoding", "WKB"))
            features = as_features(shapes, columns, system and json.dumps(system), file.name)
            sort_features(list(features), "row", None, source)
        else:
            header = [clean(name) for name in opened.schema_arrow.names]
            source.tables = [TextTable(header, _rows(opened), "row", file.name)]


def _shapes(values: list[Any], encoding: str) -> np.ndarray:
    """Return shapes from well-known binary, or from GeoParquet 1.1's nested lists of x, y and z."""
    if encoding == "WKB":
        return shapely.from_wkb(values, on_invalid="ignore")

    def nested(value: Any) -> list[Any]:
        if isinstance(value, dict):
            return [value[axis] for axis in "xyz" if axis in value]
        return list(map(nested, value))

    return np.array([shape({"type": encoding, "coordinates": nested(v)}) if v else None for v in values])


def _rows(opened: Any) -> Iterator[Row]:
    batches = opened.iter_batches(2_000, use_threads=False)
    yield from enumerate((list(row) for batch in batches for row in zip(*map(_texts, batch.columns))), 1)


def _texts(column: Any) -> list[str]:
    if str(column.type).startswith(("duration", "binary", "large_binary")) or column.type.num_fields:
        return [as_text(value) for value in column.to_pylist()]
    return column.cast("string").fill_null("").to_pylist()
