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


def _joined(firsts: str, seconds: str) -> str:
    return " ".join(f"{a}{b} {b}{a}" for a in firsts.split() for b in ("", *seconds.split()))


_SIDES = {
    "lower": "lower floor plancher bottom base lowerlimit limiteinferieure min minimum low inf",
    "upper": "upper ceiling plafond top upperlimit limitesuperieure max maximum high sup",
}
_MOMENT = "time datetime date at heure"
_KEYS = {
    "name": "name nom title titre label libelle zone zonename nomzone",
    "identifier": "identifier identifiant id ref code",
    "unit": "uom unit units unite uomdimensions heightunit altitudeunit",
    "radius": "radius rayon",
    "width": "width largeur",
    "start": _joined("start begin from debut effective activation starts", _MOMENT)
    + " validfrom activefrom effectivefrom effectivestart validitystart",
    "end": _joined("end until to fin expiry expiration expires expire ends", _MOMENT)
    + " validto validuntil activeto activeuntil effectiveto effectiveuntil effectiveend validityend",
}
for _side, _names in _SIDES.items():
    _KEYS[_side] = _joined(_names, "val value limit altitude alt height hauteur level")
    _KEYS[f"{_side}unit"] = " ".join(
        name + end for name in _names.split() for end in ("uom", "unit", "units")
    )
    _ENDS = "reference", "verticalreference", "ref", "code", "datum"
    _KEYS[f"{_side}reference"] = " ".join(
        name + end for name in (*_names.split(), "") for end in _ENDS[: 5 if name else 2]
    )
    _KEYS[_side] = " ".join(
        key for key in _KEYS[_side].split() if key not in ("min", "max", "low", "high", "inf", "sup")
    )
_KEYS["upper"] += " height hauteur altitude"
_SPELLINGS = {meaning: list(dict.fromkeys(keys.split())) for meaning, keys in _KEYS.items()}
_KNOWN = {*" ".join(_KEYS.values()).split(), "limitedapplicability", "dailyperiod", "altitudemode"}
_LIMITS = {*_SPELLINGS["lower"], *_SPELLINGS["upper"]}
_LIMITING = re.compile(
    "^alt|altitude|height|haut|limit|ceil|floor|level|time|heure|horaire|hours|schedule|period|lower|upper|expir|valid|effect"
)
_KINDS = "type", "restriction", "kind", "category", "fencetype", "zonetype", "geofencetype", "mode", "fence"
_KEEP_IN = re.compile(
    r"\b(inclusi(on|ve)|include|keep ?in|stay ?in(side)?|geocage|flight geography|operating area)\b"
)
_MARKS = UNIT_WORDS | SEA_WORDS | GROUND_WORDS | {"utc"}
_SURFACE = {"sfc", "gnd", "sol", "surface", "ground"}
_UNLIMITED = {"unl", "unlimited", "unltd", "unlim", "illimite"}
# OpenAIP numbers its units and its references.
_OPENAIP_UNITS, _OPENAIP_DATUMS = {"0": "m", "1": "ft", "6": "FL"}, {"0": "agl", "1": "amsl", "2": "amsl"}


@lru_cache(maxsize=1024)
def _bare(key: str) -> str:
    """Return a key without its unit: 'Ceiling (ft AGL)' gives 'ceiling'."""
    parts = [word for word in words(key) if word != "de"]
    while len(parts) > 1 and parts[-1] in _MARKS and parts[-1] != "min":
        parts.pop()
    return "".join(parts).removesuffix("min") if parts[:1] in (["start"], ["end"]) else "".join(parts)


class Properties:
    """A zone's properties by meaning."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._given = {_bare(key): (key, value) for key, value in given.items() if value not in (None, "")}
        # Limits may stand a level down, in a volume of their own.
        self.volumes = [
            Properties(inner)
            for bare, (_, value) in self._given.items()
            if bare not in _KNOWN and isinstance(value, dict | list)
            for inner in (value if isinstance(value, list) else [value])
            if isinstance(inner, dict) and any(_bare(key) in _LIMITS for key in inner)
        ]

    def find(self, meaning: str) -> tuple[str, Any]:
        """Return the key as written and its value, or ('', None)."""
        for key in _SPELLINGS[meaning]:
            if key in self._given:
                return self._given[key]
        return "", None

    def text(self, meaning: str) -> str:
        """Return a value as text; blank if there is none."""
        return eurocae.text_of(self.find(meaning)[1])

    def unread(self) -> list[str]:
        """Return the keys that seem to be about heights or times, but have no known meaning."""
        known = _KNOWN | {
            bare
            for bare, (_, value) in self._given.items()
            if self.volumes and isinstance(value, dict | list)
        }
        return [key for bare, (key, _) in self._given.items() if bare not in known and _LIMITING.search(bare)]

    def is_fence(self) -> bool:
        """Return whether it is marked as an area to stay inside."""
        if as_text(self._given.get("inclusion", ("", ""))[1]).lower() in ("true", "1", "yes"):
            return True
        return bool(_KEEP_IN.search(f"{self.kind()} {' '.join(words(self.text('name')))}"))

    def kind(self) -> str:
        """Return the words that say what sort of zone it is."""
        return " ".join(
            word for key in _KINDS if key in self._given for word in words(as_text(self._given[key][1]))
        )

    def radius(self, meaning: str = "radius") -> float:
        """Return a radius or a width in metres. Raises `ValueError`."""
        key, text = self.find(meaning)[0], self.text(meaning)
        try:
            value, unit = measure(text, "height")
        except ValueError:
            raise ValueError(f"its radius {text[:40]!r} is not a number of metres") from None
        scale = 1852 if "nm" in words(key) else UNITS["height"][unit or unit_in(key, "height") or "m"]
        if not 0 < value * scale <= 2e6:
            raise ValueError(f"its radius {text[:40]!r} is not above 0 and within 2,000 km")
        return value * scale

    def limit(
        self, side: str, options: ImportOptions, notes: Notes, usual: str | None = None
    ) -> float | None:
        """Return the lower or upper limit in metres above the ground, if given. Raises `ValueError`."""
        key, value = self.find(side)
        unit, reference = self.text(f"{side}unit") or self.text("unit"), self.text(f"{side}reference")
        if isinstance(value, dict):
            unit, reference = (
                as_text(value.get(one, value.get(other)))
                for one, other in (("unit", "units"), ("referenceDatum", "reference"))
            )
            unit, reference = _OPENAIP_UNITS.get(unit, unit), _OPENAIP_DATUMS.get(reference, reference)
            value = value.get("value")
        text = clean(as_text(value))
        said = set(words(re.sub(r"(?<=\d)(?=[A-Za-z])", " ", text)))
        # The FAA writes -9998 for no ceiling.
        if (said | set(words(reference))) & _UNLIMITED or text == "-9998":
            return math.inf if side == "upper" else 0
        if is_missing(text):
            return None
        if said and said <= _SURFACE:
            return 0
        try:
            height, written = measure(text, "height")
        except ValueError:
            raise ValueError(f"its {side} limit {text[:40]!r} is not a height") from None
        stated = (
            written
            or unit_in(key, "height")
            or unit_in(unit, "height")
            or usual
            or options.unit.get("height")
        )
        if height and not stated:
            notes.assume("zones' height limits name no unit, so they are read in metres (--unit height=...)")
        height *= UNITS["height"][stated or "m"]
        if not math.isfinite(height):
            raise ValueError(f"its {side} limit {text[:40]!r} is not a height")
        marks = said if said & (SEA_WORDS | GROUND_WORDS) else set(words(f"{key} {reference}"))
        if marks & {"wgs84", "w84", "hae", "ellipsoid"}:
            notes.assume(
                "some zones' limits are above the WGS 84 ellipsoid, which is up to 100 m from sea "
                "level (50 m in "
                "France), and are not converted; give the ground's height above the ellipsoid with --ground"
            )
        if height and (stated == "FL" or SEA_WORDS & marks):
            if options.ground is None:
                notes.assume(
                    "some zones' limits are above sea level, and the ground is taken to be at sea level; "
                    "give its real level with --ground"
                )
            height -= options.ground or 0
        return height
