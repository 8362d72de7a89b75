"""The table of formats. `python -m tfmp.importers.formats` prints it for docs/importing.md."""

from typing import NamedTuple


class Format(NamedTuple):
    """A module with `recognises(file)` and `read(file, source)`. Suffixes only guide the uploader."""

    name: str
    module: str
    suffixes: str
    reads: str
    assumes: str
    flags: str = ""


# The first to recognise a file reads it, so a special kind stands above the general one.
FORMATS = (
    Format(
        "Excel",
        "sources.tabular.excel",
        "xlsx xlsm",
        "A table. A merged cell fills its rows, and `#REF!` is empty",
        "The visible sheet with the most known headers",
        "--sheet",
    ),
    Format(
        "Old Excel, OpenDocument", "sources.tabular.xls_ods", "xls ods", "As Excel", "As Excel", "--sheet"
    ),
    Format(
        "Parquet",
        "sources.tabular.parquet",
        "parquet",
        "A table, or GeoParquet's shapes",
        "As CSV or GeoJSON",
    ),
    Format(
        "Zipped shapefile, GeoPackage",
        "sources.maps.gis",
        "zip gpkg",
        "Every layer as GeoJSON is, from its own coordinate system",
        "Degrees, if it names no system",
        "--coordinates",
    ),
    Format(
        "DJI WPML",
        "missions.wpml",
        "kmz wpml",
        "A [mission](#missions): waylines, hovers and the finish action",
        "One drone flies the waylines in turn. The ground is at the take-off reference point",
        "--ground",
    ),
    Format("tfmp scenario", "sources.scenario", "json", "All of it; zones may be added", "Nothing"),
    Format(
        "QGroundControl plan, QGC WPL 110",
        "missions.mavlink",
        "plan waypoints txt",
        "A mission from home, with its surveys, jumps and geofence; or a list of fences",
        "The ground is at home. Sea-level heights that lie below home are above home",
        "--ground --speed",
    ),
    Format(
        "ED-269, ED-318",
        "zones.eurocae",
        "json geojson",
        "[Zones](#zones) with layers, schedules, sunrise and sunset, and the collection's validity",
        "`USPACE` and `NO_RESTRICTION` zones stay open",
        "--zone",
    ),
    Format(
        "FAA UAS facility map",
        "zones.faa",
        "geojson",
        "Each cell is closed from its `CEILING` up, in a shapefile or GeoPackage too",
        "The map holds on any date",
        "--skip-zone",
    ),
    Format(
        "GeoJSON",
        "sources.maps.geojson",
        "geojson json",
        "Lines and timed points as flights; polygons, and points with a `radius`, as zones",
        "A closed line is a round trip and a polygon a no-fly zone, unless its properties say otherwise",
        "--closed-lines --polygons",
    ),
    Format(
        "JSON records",
        "sources.tabular.records",
        "json jsonl ndjson",
        "A table, in any of pandas' layouts",
        "As CSV",
    ),
    Format(
        "KML",
        "sources.maps.kml",
        "kml kmz xml",
        "As GeoJSON, with `gx:Track`, folders' time spans, and boxes drawn in the air",
        "With no `altitudeMode`, a line has no heights",
        "--reference",
    ),
    Format(
        "GPX",
        "sources.maps.gpx",
        "gpx",
        "Each track or route as a flight",
        "Heights are above sea level, and the lowest is the ground",
        "--ground --reference",
    ),
    Format(
        "OpenAir",
        "zones.openair",
        "openair air txt",
        "Zones with arcs, circles and activation times",
        "Bare limits are feet above sea level. `AA NONE`, class G and information regions stay open",
        "--ground --zone",
    ),
    Format(
        "Litchi",
        "missions.litchi",
        "csv",
        "A mission: waypoints, speeds and stays",
        "It takes off under its first waypoint and lands under its last",
        "--speed",
    ),
    Format(
        "CSV",
        "sources.tabular.delimited",
        "csv tsv tab txt dat log",
        "A [table](#tables) of trips, a log, sector visits or zones",
        "Headers give the roles and units",
        "--column --unit --encoding",
    ),
)
SUFFIXES = sorted({"gz", "zip"}.union(*(format.suffixes.split() for format in FORMATS)))
NAMES = ", ".join(sorted((format.name for format in FORMATS), key=str.lower))


def markdown() -> str:
    """Return the table for the manual."""
    lines = ["| Format | What is read | What is assumed | Overrule it with |", "|---|---|---|---|"]
    for name, _, suffixes, reads, assumes, flags in sorted(FORMATS, key=lambda format: format.name.lower()):
        endings = " ".join(f".{suffix}" for suffix in suffixes.split())
        remedy = ", ".join(f"`{flag}`" for flag in flags.split())
        lines.append(f"| {name} (`{endings}`) | {reads} | {assumes} | {remedy} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(markdown())
