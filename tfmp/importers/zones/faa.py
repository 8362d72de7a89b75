"""The FAA's UAS facility maps. A cell's CEILING is the height up to which flight is allowed."""

from typing import Any

from tfmp.importers.sources.file import File
from tfmp.importers.sources.maps import geojson
from tfmp.importers.values.cells import as_text

_FAA_KEYS = {"MAP_EFF", "APT1_FAAID", "APT1_ICAO", "APT1_LAANC", "ARPT_COUNT"}
read = geojson.read


def recognises(file: File) -> bool:
    """Return whether its first feature has the properties of an FAA cell."""
    first = next(iter(geojson.features_in(file.json)), None)
    return (
        isinstance(first, dict)
        and isinstance(first.get("properties"), dict)
        and bool(as_zone(first["properties"]))
    )


def as_zone(properties: dict[str, Any]) -> dict[str, Any] | None:
    """Return the closed air above a cell, if these are a cell's properties."""
    cell = {key.strip().upper(): as_text(value) for key, value in properties.items()}
    if "CEILING" not in cell or not _FAA_KEYS & cell.keys():
        return None
    airport, allowed = cell.get("APT1_FAAID") or cell.get("APT1_ICAO") or "FAA", cell["CEILING"] or "0"
    unit = cell.get("UNIT") or "feet"
    return {
        "name": f"{airport}: " + ("no flight" if allowed == "0" else f"above {allowed} {unit.lower()}"),
        "identifier": cell.get("OBJECTID"),
        "type": "REQ_AUTHORIZATION",
        "floor": allowed,
        "ceiling": "UNL",
        "unit": unit,
    }
