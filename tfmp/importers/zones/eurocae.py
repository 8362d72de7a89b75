"""What EUROCAE ED-269 and ED-318 add to GeoJSON. An ED-269 zone is recast in ED-318's terms."""

from typing import Any

from tfmp.importers.sources import features
from tfmp.importers.sources.file import File, Source
from tfmp.importers.values.cells import as_text, clean, unit_in


def recognises(file: File) -> bool:
    """ED-269."""
    return any(map(is_ed269, _objects(features.features_in(file.json))))


def read(file: File, source: Source) -> None:
    """Its zones."""
    found = features.features_in(file.json) or []
    found = [as_feature(zone) if isinstance(zone, dict) and is_ed269(zone) else zone for zone in found]
    source.tables, source.areas = features.sort_features(
        found, "feature", features.system_of(file.json), source.notes
    )


def is_ed269(zone: dict[str, Any]) -> bool:
    """Whether this is an ED-269 zone, whose geometry is a list of volumes."""
    return any("horizontalProjection" in volume for volume in _objects(zone.get("geometry")))


def as_feature(zone: dict[str, Any]) -> dict[str, Any]:
    """An ED-269 zone as an ED-318 feature."""
    parts = []
    for volume in _objects(zone["geometry"]):
        unit = as_text(volume.get("uomDimensions"))
        layer = {"uom": unit}
        for side in ("lower", "upper"):
            layer[side] = as_text(volume.get(f"{side}Limit"))
            layer[f"{side}Reference"] = as_text(volume.get(f"{side}VerticalReference"))
        for shape in _objects(volume.get("horizontalProjection")):
            if as_text(shape.get("type")).lower() == "circle":
                # ED-269 gives a radius in the unit of the heights; ED-318 gives it in metres.
                radius = f"{as_text(shape.get('radius'))} {unit_in(unit, 'height') or 'm'}"
                shape = {"type": "Point", "coordinates": shape.get("center"), "extent": {"radius": radius}}
            parts.append(shape | {"layer": layer})
    properties = {key: value for key, value in zone.items() if key != "geometry"}
    return {"properties": properties, "geometry": {"geometries": parts}}


def text_of(name: Any) -> str:
    """A name, which ED-318 gives in several languages; English if it is there."""
    if versions := _objects(name):
        english = [version for version in versions if as_text(version.get("lang")).startswith("en")]
        name = (english or versions)[0].get("text")
    return clean(as_text(name))


def restricts(properties: dict[str, Any]) -> bool:
    """False for a zone that is published only for information."""
    return all(as_text(properties.get(key)).upper() != "NO_RESTRICTION" for key in ("restriction", "type"))


def applicability(properties: dict[str, Any]) -> list[tuple[str, str, list[dict[str, Any]]]]:
    """The start, end and weekly schedule of each period in which a zone applies; none if it always does."""
    periods = []
    for period in _objects(properties.get("limitedApplicability") or properties.get("applicability")):
        if as_text(period.get("permanent")).upper() in ("YES", "TRUE"):
            return []
        daily = _objects(period.get("schedule") or period.get("dailyPeriod"))
        start, end = (clean(as_text(period.get(key))) for key in ("startDateTime", "endDateTime"))
        periods.append((start, end, [entry for entry in daily if any(entry.values())]))
    return periods


def _objects(value: Any) -> list[dict[str, Any]]:
    """Feeds differ on whether a single object stands in a list."""
    return [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, dict)]
