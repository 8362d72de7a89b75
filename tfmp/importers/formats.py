"""The table of formats. Each is a module with `recognises(file)` and `read(file, source)`."""

from typing import NamedTuple


class Format(NamedTuple):
    """A kind of file. Its content tells it; the suffixes only guide the uploader."""

    name: str
    module: str
    suffixes: str


# The first to recognise a file reads it.
FORMATS = (
    Format("Excel", "sources.excel", "xlsx xlsm"),
    Format("A tfmp scenario", "sources.scenario", "json"),
    Format("ED-269", "zones.eurocae", "json"),
    Format("GeoJSON and ED-318", "sources.features", "geojson json"),
    Format("JSON records", "sources.records", "json jsonl ndjson"),
    Format("KML", "sources.kml", "kml kmz xml"),
    Format("CSV", "sources.delimited", "csv tsv txt dat log"),
)
SUFFIXES = sorted({"gz", "zip"}.union(*(format.suffixes.split() for format in FORMATS)))
NAMES = "; ".join(format.name for format in FORMATS)
