"""The name, height limits and radius of a zone, under the keys that files use for them."""

import math
import re
from functools import lru_cache
from typing import Any

from tfmp.importers.notes import Notes
from tfmp.importers.options import UNITS, ImportOptions
from tfmp.importers.values.cells import (
    GROUND_WORDS,
    SEA_WORDS,
    UNIT_WORDS,
    as_text,
    clean,
    is_missing,
    measure,
    unit_in,
    words,
)
from tfmp.importers.zones import eurocae

_KEYS = {
    "name": "name nom title titre label libelle zone zonename nomzone",
    "identifier": "identifier identifiant id ref code",
    "lower": "lower lowerlimit floor plancher bottom base minaltitude minalt minheight altitudemin altmin "
    "heightmin hauteurmin limiteinferieure loweraltitude lowerheight",
    "upper": "upper upperlimit ceiling plafond top maxaltitude maxalt maxheight altitudemax altmax "
    "heightmax hauteurmax limitesuperieure upperaltitude upperheight height hauteur altitude",
    "lowerreference": "lowerreference lowerverticalreference lowerref reference verticalreference",
    "upperreference": "upperreference upperverticalreference upperref reference verticalreference",
    "unit": "uom unit units unite uomdimensions heightunit altitudeunit",
    "radius": "radius rayon",
    "start": "start starttime startdatetime startdate begin from validfrom activefrom debut datedebut "
    "heuredebut",
    "end": "end endtime enddatetime enddate until to validto validuntil activeto activeuntil fin "
    "datefin heurefin",
}
_SPELLINGS = {meaning: keys.split() for meaning, keys in _KEYS.items()}
_KNOWN = {*" ".join(_KEYS.values()).split(), "limitedapplicability", "altitudemode"}
_LIMITING = re.compile(
    "^alt|altitude|height|haut|limit|ceil|floor|level|time|heure|horaire|hours|schedule|period"
)
_MARKS = UNIT_WORDS | SEA_WORDS | GROUND_WORDS | {"utc"}
_SURFACE = {"sfc", "gnd", "sol", "surface", "ground"}
_UNLIMITED = {"unl", "unlimited", "unltd", "illimite"}
# OpenAIP numbers its units and its references.
_OPENAIP_UNITS, _OPENAIP_DATUMS = {"0": "m", "1": "ft", "6": "FL"}, {"0": "agl", "1": "amsl", "2": "amsl"}


@lru_cache(maxsize=1024)
def _bare(key: str) -> str:
    """A key without its unit: 'Ceiling (ft AGL)' gives 'ceiling'."""
    parts = [word for word in words(key) if word != "de"]
    while len(parts) > 1 and parts[-1] in _MARKS and parts[-1] != "min":
        parts.pop()
    return "".join(parts).removesuffix("min") if parts[:1] in (["start"], ["end"]) else "".join(parts)


class Properties:
    """A zone's properties by meaning."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._given = {_bare(key): (key, value) for key, value in given.items() if value not in (None, "")}

    def find(self, meaning: str) -> tuple[str, Any]:
        """The key as written and its value, or ('', None)."""
        for key in _SPELLINGS[meaning]:
            if key in self._given:
                return self._given[key]
        return "", None

    def text(self, meaning: str) -> str:
        """A value as text; blank if there is none."""
        return eurocae.text_of(self.find(meaning)[1])

    def unread(self) -> list[str]:
        """The keys that seem to be about heights or times, but have no known meaning."""
        return [
            key for bare, (key, _) in self._given.items() if bare not in _KNOWN and _LIMITING.search(bare)
        ]

    def radius(self) -> float:
        """In metres. Raises `ValueError`."""
        key, text = self.find("radius")[0], self.text("radius")
        try:
            value, unit = measure(text, "height")
        except ValueError:
            raise ValueError(f"its radius {text[:40]!r} is not a number of metres") from None
        scale = 1852 if "nm" in words(key) else UNITS["height"][unit or unit_in(key, "height") or "m"]
        if not 0 < value * scale <= 2e6:
            raise ValueError(f"its radius {text[:40]!r} is not above 0 and within 2,000 km")
        return value * scale

    def limit(self, side: str, options: ImportOptions, notes: Notes) -> float | None:
        """The lower or upper limit in metres above the ground, if there is one. Raises `ValueError`."""
        key, value = self.find(side)
        unit, reference = self.text("unit"), self.text(f"{side}reference")
        if isinstance(value, dict):
            unit, reference = as_text(value.get("unit")), as_text(value.get("referenceDatum"))
            unit, reference = _OPENAIP_UNITS.get(unit, unit), _OPENAIP_DATUMS.get(reference, reference)
            value = value.get("value")
        text = clean(as_text(value))
        said = set(words(text))
        if is_missing(text) or said & _UNLIMITED:
            return None
        if said and said <= _SURFACE:
            return 0
        try:
            height, own = measure(text, "height")
        except ValueError:
            raise ValueError(f"its {side} limit {text[:40]!r} is not a height") from None
        stated = own or unit_in(key, "height") or unit_in(unit, "height") or options.unit.get("height")
        if height and not stated:
            notes.assume("zones' height limits name no unit, so they are read in metres (--unit height=...)")
        height *= UNITS["height"][stated or "m"]
        if not math.isfinite(height):
            raise ValueError(f"its {side} limit {text[:40]!r} is not a height")
        if stated == "FL" or SEA_WORDS & (said | set(words(f"{key} {reference}"))):
            if options.ground is None:
                notes.assume(
                    "some zones' limits are above sea level, and the ground is taken to be at sea level; "
                    "give its real level with --ground"
                )
            height -= options.ground or 0
        return height
