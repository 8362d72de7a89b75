"""A table with a line or a polygon in a cell of each row, as WKT or GeoJSON, recast as features."""

import json
import re
from typing import Any

import shapely

from tfmp.importers.sources.file import Source
from tfmp.importers.sources.maps.features import sort_features
from tfmp.importers.sources.maps.gis import as_geojson
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.columns import form_of, roles_in

_SHAPE = re.compile(
    r"""(?:SRID=(\d+);|\{.*?type["']: ?["'])?"""
    r"""(?:MULTI)?(LINESTRING|POLYGON|GEOMETRYCOLLECTION)(?:["']| ?Z?M? ?\()""",
    re.IGNORECASE,
)


def read_shape_cells(source: Source) -> None:
    """Replace the first table that has a column of shapes by its zones and lines."""
    for table in source.tables:
        if not table.paths and (found := _shape_column(table)):
            column, system = found
            features = [
                {
                    "properties": {
                        name: cell for k, (name, cell) in enumerate(zip(table.header, row)) if k != column
                    },
                    "geometry": _geometry(row[column]),
                }
                for row in zip(*map(table.cells, range(len(table.header))))
            ]
            others, source.tables = [other for other in source.tables if other is not table], []
            sort_features(features, table.counting, system, source, table.numbers)
            for lines in source.tables:
                lines.sheet, lines.decimal_mark, lines.remarks = (
                    table.sheet,
                    table.decimal_mark,
                    table.remarks,
                )
            source.tables += others
            return


def _shape_column(table: TextTable) -> tuple[int, str | None] | None:
    """Return the column of shapes, and the coordinate system that they declare."""
    trips = form_of(roles_in(table.header)) == "flights"
    for column in range(len(table.header)):
        for found in filter(None, map(_SHAPE.match, table.sample(column))):
            # A polygon beside a trip's two ends is the area that it serves, and not a zone.
            if not trips or found[2].upper() == "LINESTRING":
                return column, found[1] and f"epsg:{found[1]}"
    return None


def _geometry(text: str) -> Any:
    """Return a cell's shape in GeoJSON's terms; None if it has none."""
    try:
        if text.startswith("{"):
            # Python writes a dictionary into a cell with single quotes.
            found = json.loads(text if '"' in text else text.translate(str.maketrans("'()", '"[]')))
            return found.get("geometry", found)
        return as_geojson(shapely.from_wkt(text.rpartition(";")[2], on_invalid="fix"))
    except (ValueError, RecursionError, NotImplementedError, shapely.GEOSException):
        return None
