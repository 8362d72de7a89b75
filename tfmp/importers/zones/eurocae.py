"""What EUROCAE ED-269 and ED-318 add to GeoJSON. An ED-269 zone is recast in ED-318's terms."""

from typing import Any

from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.maps.geojson import features_in, read_collection
from tfmp.importers.values.cells import as_text, clean, unit_in

_OPEN = {
    "NO_RESTRICTION": "marked as no restriction",
    "USPACE": "of U-space, where drones fly",
    "INACTIVE": "active only by notice",
}
# Classes and types of airspace that restrict nobody, and OpenAIP's numbers for them.
_OPEN |= dict.fromkeys(("FIR", "UIR", "FIS", "CLASS_G"), "of an information region or open airspace")
_OPENAIP_TYPES, _OPENAIP_CLASS_G = {"10": "FIR", "11": "UIR", "27": "FIR", "33": "FIS"}, "6"


def recognises(file: File) -> bool:
    """Return whether it has ED-269's volumes or ED-318's layers."""
    for zone in objects(features_in(file.json)[:100]):
        shapes = objects(zone.get("geometry"))
        shapes += [part for shape in shapes for part in objects(shape.get("geometries"))]
        if any("horizontalProjection" in shape or isinstance(shape.get("layer"), dict) for shape in shapes):
            return True
    return False


def read(file: File, source: Source) -> None:
    """Read its zones, which hold while the collection does."""
    found = [
        as_feature(zone) if isinstance(zone, dict) and is_ed269(zone) else zone
        for zone in features_in(file.json)
    ]
    read_collection(file.json, found, source)
    for about in objects(file.json.get("metadata") if isinstance(file.json, dict) else None):
        validity = [clean(as_text(about.get(key))) for key in ("validFrom", "validTo")]
        for area in source.areas:
            area.properties["collection"] = validity


def is_ed269(zone: dict[str, Any]) -> bool:
    """Return whether this is an ED-269 zone, whose geometry is a list of volumes."""
    return any("horizontalProjection" in volume for volume in objects(zone.get("geometry")))


def as_feature(zone: dict[str, Any]) -> dict[str, Any]:
    """Return an ED-269 zone as an ED-318 feature."""
    parts = []
    for volume in objects(zone["geometry"]):
        unit = as_text(volume.get("uomDimensions"))
        layer = {"uom": unit}
        for side in ("lower", "upper"):
            layer[side] = as_text(volume.get(f"{side}Limit"))
            layer[f"{side}Reference"] = as_text(volume.get(f"{side}VerticalReference"))
        for shape in objects(volume.get("horizontalProjection")):
            if as_text(shape.get("type")).lower() == "circle":
                # ED-269 gives a radius in the unit of the heights; ED-318 gives it in metres.
                radius = f"{as_text(shape.get('radius'))} {unit_in(unit, 'height') or 'm'}"
                shape = {"type": "Point", "coordinates": shape.get("center"), "extent": {"radius": radius}}
            parts.append(shape | {"layer": layer})
    properties = {key: value for key, value in zone.items() if key != "geometry"}
    return {"properties": properties, "geometry": {"geometries": parts}}


def text_of(name: Any) -> str:
    """Return a name, which ED-318 gives in several languages; English if it is there."""
    if not isinstance(name, str) and (versions := objects(name)):
        english = [version for version in versions if as_text(version.get("lang")).startswith("en")]
        name = (english or versions)[0].get("text")
    return clean(as_text(name))


def why_open(properties: dict[str, Any]) -> str:
    """Return why a zone closes nothing unless it is chosen; blank for one that restricts flight."""
    kinds = [
        as_text(value).strip().upper().replace("-", "").replace(" ", "_")
        for key, value in properties.items()
        if key.lower() in ("restriction", "type", "category")
    ]
    if "icaoClass" in properties:
        unclassified = kinds == ["0"] and as_text(properties["icaoClass"]) == _OPENAIP_CLASS_G
        kinds = ["CLASS_G"] if unclassified else [_OPENAIP_TYPES.get(kind, kind) for kind in kinds]
    return "" if "PROHIBITED" in kinds else next((_OPEN[kind] for kind in kinds if kind in _OPEN), "")


def applicability(properties: dict[str, Any]) -> list[tuple[str, str, list[dict[str, Any]]]]:
    """Return the start, end and weekly schedule of each period of a zone; none if it is permanent."""
    periods = []
    for period in objects(properties.get("limitedApplicability") or properties.get("applicability")):
        if as_text(period.get("permanent")).upper() in ("YES", "TRUE"):
            return []
        daily = objects(period.get("schedule") or period.get("dailyPeriod"))
        start, end = (clean(as_text(period.get(key))) for key in ("startDateTime", "endDateTime"))
        periods.append((start, end, [entry for entry in daily if any(entry.values())]))
    return periods


def objects(value: Any) -> list[dict[str, Any]]:
    """Return the objects in a value. Feeds differ on whether a single one stands in a list."""
    return [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, dict)]
