"""A table of circular zones, which is the easy way to write some by hand."""

from contextlib import suppress
from typing import Any

from tfmp.importers.options import ImportOptions
from tfmp.importers.sources.file import Area
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import words
from tfmp.importers.values.columns import recognise
from tfmp.importers.values.coordinates import angle


def circles_in(table: TextTable, options: ImportOptions) -> dict[int, Area]:
    """Return a zone for each row, if the table has a latitude, a longitude, a radius and no time."""
    roles = {found[0]: k for k, name in enumerate(table.header) if (found := recognise(name))}
    sized = any(words(name)[:1] in (("radius",), ("rayon",)) for name in table.header)
    if (
        not sized
        or table.paths
        or "time" in roles | options.column
        or not {"latitude", "longitude"} <= roles.keys()
    ):
        return {}
    areas = {}
    for k, row in enumerate(zip(*map(table.cells, range(len(table.header))))):
        point: dict[str, Any] = {"type": "Point"}
        with suppress(ValueError):
            if k not in table.overlong:
                point["coordinates"] = [angle(row[roles[axis]]) for axis in ("longitude", "latitude")]
        areas[k] = Area(table.place(k), {"type": "PROHIBITED"} | dict(zip(table.header, row)), [point])
    return areas
