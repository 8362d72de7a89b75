"""The table of formats. `python -m tfmp.importers.formats` prints it for docs/importing.md."""

from typing import NamedTuple


class Format(NamedTuple):
    """A module with `recognises(file)` and `read(file, source)`. Suffixes only guide the uploader."""

    name: str
    module: str
    suffixes: str
    reads: str


# The first to recognise a file reads it, so a special kind stands above the general one.
FORMATS = (
    Format(
        "Excel",
        "sources.tabular.excel",
        "xlsx xlsm",
        "A table. A merged cell fills its rows, and `#REF!` is empty",
    ),
    Format("Old Excel, OpenDocument", "sources.tabular.xls_ods", "xls ods", "As Excel"),
    Format("Parquet", "sources.tabular.parquet", "parquet", "A table, or GeoParquet's shapes"),
    Format("Zipped shapefile, GeoPackage", "sources.maps.gis", "zip gpkg", "Every layer, as GeoJSON"),
    Format(
        "DJI WPML",
        "missions.wpml",
        "kmz wpml",
        "One drone flies the waylines in turn, then the finish action, from under the first waypoint",
    ),
    Format("tfmp scenario", "sources.scenario", "json", "Zones may be added"),
    Format(
        "QGroundControl plan, QGC WPL 110",
        "missions.mavlink",
        "plan waypoints txt",
        "A mission from home, with surveys and jumps, or fences. Sea-level heights below home are above home",
    ),
    Format(
        "ED-269, ED-318",
        "zones.eurocae",
        "json geojson",
        "Zones with layers, schedules and the collection's validity. `USPACE` and `NO_RESTRICTION` stay open",
    ),
    Format(
        "FAA UAS facility map",
        "zones.faa",
        "geojson",
        "Each cell is closed from its `CEILING` up, on any date",
    ),
    Format(
        "GeoJSON",
        "sources.maps.geojson",
        "geojson json",
        "Lines and points as flights, and polygons as zones. Timed points replace a line that traces them",
    ),
    Format("JSON records", "sources.tabular.records", "json jsonl ndjson", "A table, in pandas' layouts"),
    Format(
        "KML",
        "sources.maps.kml",
        "kml kmz xml",
        "As GeoJSON, with `gx:Track`, folders' times and boxes. With no `altitudeMode`, heights are ignored",
    ),
    Format("GPX", "sources.maps.gpx", "gpx", "Tracks and routes, with heights above sea level"),
    Format(
        "OpenAir",
        "zones.openair",
        "openair air txt",
        "Zones with arcs and activation times. Bare limits are feet above sea level. `AA NONE` stays open",
    ),
    Format("Litchi", "missions.litchi", "csv", "A mission from under its first waypoint to under its last"),
    Format("CSV", "sources.tabular.delimited", "csv tsv tab txt dat log", "A [table](#tables)"),
)
SUFFIXES = sorted({"gz", "zip"}.union(*(format.suffixes.split() for format in FORMATS)))
NAMES = ", ".join(sorted((format.name for format in FORMATS), key=str.lower))


def markdown() -> str:
    """Return the table for the manual."""
    lines = ["| Format | What is read, and assumed |", "|---|---|"]
    for name, _, suffixes, reads in sorted(FORMATS, key=lambda format: format.name.lower()):
        endings = " ".join(f".{suffix}" for suffix in suffixes.split())
        lines.append(f"| {name} (`{endings}`) | {reads} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(markdown())
