"""The name, height limits and radius of a zone, under the keys that files use for them."""

import math
import re
from functools import lru_cache
from typing import Any

from tfmp.importers.notes import Notes
from tfmp.importers.options import UNITS, ImportOptions
from tfmp.importers.remedies import GROUND_LEVEL, Remedy
from tfmp.importers.sources.maps.features import RESTRICTING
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
from tfmp.importers.values.times import CLOCK, is_whole_day
from tfmp.importers.zones import eurocae


def _either(names: str) -> str:
    return f"(?:{'|'.join(names.split())})"


_HEIGHT = _either("limite? val(?:ue)? alt(?:itude)? height hauteur level vertical distvert? elev(?:ation)?")
_MOMENT = _either("time date at heure valid(?:ity)? active activation effective")
_UNIT, _REFERENCE = _either("uom units? unite"), _either("ref(?:erence)? code datum")
_SIDES = {
    "lower": (
        _either("lower floor plancher bottom base inferieure?"),
        _either("min(?:imum)? low(?:est)? inf lo"),
    ),
    "upper": (
        _either("upper ceiling plafond top superieure?"),
        _either("max(?:imum)? high(?:est)? sup up hi"),
    ),
}
_NAMES = "name nom title titre label libelle zone zonename nomzone"
_IDENTIFIERS = "identifier identifiant id ref code zoneid"
_START = _either("start(?:s|ing)? begins? from debut")
_END = _either("end(?:s|ing)? until to till fin expiry expiration expires?")
# The keys of each meaning, with their words run together. Of two keys in one zone, the earlier here holds.
_KEYS = [
    *(("name", key) for key in _NAMES.split()),
    *(("identifier", key) for key in _IDENTIFIERS.split()),
    ("unit", f"{_HEIGHT}*{_UNIT}(?:dimensions)?"),
    ("reference", f"{_HEIGHT}*(?:reference|datum|referencedatum)"),
    ("radius", "(?:zone|circle|buffer)?(?:radius|rayon)(?:nm)?|buffer(?:dist|distance|size)?(?:nm)?"),
    ("radiusunit", f"radius{_UNIT}|{_UNIT}radius"),
    ("width", "width|largeur"),
    ("start", f"{_MOMENT}*{_START}{_MOMENT}*|(?:date|time)?(?:effective|activation)(?:date|time|at)*"),
    ("end", f"{_MOMENT}*{_END}{_MOMENT}*"),
    ("windows", "(?:time|active|activation)?(?:windows|periods|intervals)|activations"),
    ("permanent", "(?:is)?permanent"),
]
for _side, (_plain, _vague) in _SIDES.items():
    # A word such as 'max' names a limit only beside one such as 'altitude'.
    _named = f"{_HEIGHT}*(?:{_plain}|{_vague}){_HEIGHT}*"
    _KEYS += [
        (_side, f"{_HEIGHT}*{_plain}{_HEIGHT}*"),
        (_side, f"(?!{_vague}$){_named}"),
        (f"{_side}unit", f"{_named}{_UNIT}|{_UNIT}{_named}"),
        (f"{_side}reference", f"{_named}{_REFERENCE}+|{_REFERENCE}{_named}"),
    ]
_KEYS.append(("upper", "height|hauteur|altitude"))
_READ_ELSEWHERE = {"applicability", "limitedapplicability", "collection", "altitudemode"}
_KINDS = "type", "restriction", "kind", "category", "fencetype", "zonetype", "geofencetype", "mode", "fence"
# A military operating area is no place to stay inside, so those words count only alone.
_KEEP_IN = re.compile(
    r"\b(inclusi(on|ve)|include|keep ?in|stay ?in(side)?|geocage|flight geography)\b|^operating area$"
)
# The ways in which aeronautical publications spell feet and sea level, and words that add nothing.
_SPELLINGS = (
    (r"(?<=\d) ?(F\b|['’′])", " ft "),
    (r"(?<![A-Z])ALT\b", " AMSL"),
    (r"\bHEI\b", "AGL"),
    (r"(?<![A-Z])STD\b|\b(ABOVE|MEAN|LEVEL)\b", ""),
    (r"(?<=\d)[, ](?=\d{3}(?!\d))|(?<=^\d)\.(?=\d00\b(?! ?(KM|NM)))", ""),
)
_NAUTICAL_MILE = 1852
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


@lru_cache(maxsize=1024)
def _rank(key: str) -> int:
    """Return the place of a key in `_KEYS`, or -1."""
    return next((k for k, (_, pattern) in enumerate(_KEYS) if re.fullmatch(pattern, _bare(key))), -1)


@lru_cache(maxsize=1024)
def meaning_of(key: str) -> str:
    """Return what a key holds, such as 'name', 'upper' or 'radius'; blank if that is not known."""
    return _KEYS[_rank(key)][0] if _rank(key) >= 0 else ""


@lru_cache(maxsize=1024)
def _respelled(text: str) -> str:
    """Return a height as `measure` reads it: '1,500F ALT' gives '1500 ft AMSL'."""
    text = text.upper()[:100]
    for pattern, plain in _SPELLINGS:
        text = re.sub(pattern, plain, text)
    return " ".join(text.split())


class Properties:
    """A zone's properties by meaning."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._given = {_bare(key): (key, value) for key, value in given.items() if value not in (None, "")}
        # The keys and values of each meaning, the best first.
        self._found: dict[str, list[tuple[str, Any]]] = {}
        self.volumes: list[Properties] = []
        self._unknown: dict[str, Any] = {}
        for key, value in sorted(self._given.values(), key=lambda item: _rank(item[0])):
            if meaning := meaning_of(key):
                self._found.setdefault(meaning, []).append((key, value))
            # Limits may stand a level down, in a volume of their own.
            elif inner := [
                p for p in eurocae.objects(value) if not _SIDES.keys().isdisjoint(map(meaning_of, p))
            ]:
                self.volumes += map(Properties, inner)
            elif _bare(key) not in _READ_ELSEWHERE:
                self._unknown[key] = value

    def find(self, meaning: str) -> tuple[str, Any]:
        """Return the key as written and its value, or ('', None)."""
        return self._found[meaning][0] if meaning in self._found else ("", None)

    def text(self, meaning: str) -> str:
        """Return a value as text; blank if there is none."""
        return eurocae.text_of(self._found[meaning][0][1]) if meaning in self._found else ""

    def moment(self, side: str) -> str:
        """Return the start or the end as text. Its date and its time of day may have a key each."""
        if len(self._found.get(side, ())) < 2:
            return self.text(side)
        texts = [eurocae.text_of(value) for _, value in self._found[side]]
        clocks = [text for text in texts if CLOCK.fullmatch(text)]
        days = [text for text in texts if text not in clocks]
        if days and clocks and is_whole_day(days[0]):
            return f"{days[0]} {clocks[0]}"
        return next(iter(days or clocks), "")

    def unread(self, has_circles: bool = True) -> dict[str, str]:
        """Return the keys that have no known meaning, or that repeat a limit, each with its value."""
        repeats = {key: value for side in _SIDES for key, value in self._found.get(side, ())[1:]}
        if not has_circles:
            repeats |= {key: value for key, value in self._found.get("radius", ()) if "buffer" in key.lower()}
        found = {
            key: str(value)[:200] if isinstance(value, str | list) else ""
            for key, value in (self._unknown | repeats).items()
        }
        return found | {key: value for volume in self.volumes for key, value in volume.unread().items()}

    def is_restricted(self) -> bool:
        """Return whether it is marked as closed to flight."""
        return bool(RESTRICTING.search(self.kind()))

    def is_fence(self) -> bool:
        """Return whether it is marked as an area to stay inside."""
        if as_text(self._given.get("inclusion", ("", ""))[1]).lower() in ("true", "1", "yes"):
            return True
        return bool(_KEEP_IN.search(self.kind())) and not self.is_restricted()

    def kind(self) -> str:
        """Return the words that say what sort of zone it is."""
        return " ".join(
            word for key in _KINDS if key in self._given for word in words(as_text(self._given[key][1]))
        )

    def radius(self, meaning: str = "radius") -> float:
        """Return a radius or a width in metres. Raises `ValueError`."""
        key, text = self.find(meaning)[0], self.text(meaning)
        try:
            value, unit = measure(_respelled(text).removesuffix("NM").strip(), "height")
        except ValueError:
            raise ValueError(f"its radius {text[:40]!r} is not a number of metres") from None
        stated = f"{key} {self.text('radiusunit')}"
        scale = UNITS["height"][unit or unit_in(stated, "height") or "m"]
        if text.upper().endswith("NM") or (not unit and "nm" in words(stated)):
            scale = _NAUTICAL_MILE
        if not 0 < value * scale <= 2e6:
            raise ValueError(f"its radius {text[:40]!r} is not above 0 and within 2,000 km")
        return value * scale

    def limit(
        self, side: str, options: ImportOptions, notes: Notes, usual: str | None = None
    ) -> float | None:
        """Return the lower or upper limit in metres above the ground, if given. Raises `ValueError`."""
        key, value = self.find(side)
        unit, reference = (self.text(f"{side}{what}") or self.text(what) for what in ("unit", "reference"))
        if isinstance(value, dict):
            unit, reference = (
                as_text(value.get(one, value.get(other)))
                for one, other in (("unit", "units"), ("referenceDatum", "reference"))
            )
            unit, reference = _OPENAIP_UNITS.get(unit, unit), _OPENAIP_DATUMS.get(reference, reference)
            value = value.get("value")
        as_written = clean(as_text(value))
        text = as_written if isinstance(value, float) else _respelled(as_written)
        unit, reference = _respelled("ft" if unit.upper() == "F" else unit), _respelled(reference)
        said = set(words(re.sub(r"(?<=\d)(?=[A-Za-z])", " ", text)))
        # The FAA writes -9998 for no ceiling.
        if (said | set(words(reference))) & _UNLIMITED or text == "-9998":
            return math.inf if side == "upper" else 0
        if is_missing(text):
            return None
        try:
            height, written = (0, None) if said and said <= _SURFACE else measure(text, "height")
        except ValueError:
            raise ValueError(f"its {side} limit {as_written[:40]!r} is not a height") from None
        if height <= 0 and side == "upper":
            raise ValueError(f"its upper limit is {as_written[:40]!r}, which would close nothing")
        stated = written or unit_in(key, "height") or unit_in(unit, "height") or usual
        if height and not stated:
            if not (is_missing(unit) or set(words(unit)) <= _MARKS):
                raise ValueError(f"its unit {unit[:40]!r} is not one of height")
            if not (stated := notes.weigh("unit height", options.unit.get("height"), None)):
                notes.warn(
                    "zones' height limits name no unit, so they are read in metres",
                    Remedy("unit", role="height"),
                )
        height *= UNITS["height"][stated or "m"]
        if not math.isfinite(height):
            raise ValueError(f"its {side} limit {as_written[:40]!r} is not a height")
        marks = said if said & (SEA_WORDS | GROUND_WORDS) else set(words(f"{key} {unit} {reference}"))
        if marks & {"wgs84", "w84", "hae", "ellipsoid"}:
            notes.warn(
                "some zones' limits are above the WGS 84 ellipsoid, which is up to 100 m from sea level, "
                "and are not converted",
                Remedy("ground", purpose="to give the ground's height above the ellipsoid"),
            )
        if height and (stated == "FL" or SEA_WORDS & marks):
            if options.ground is None:
                notes.warn(
                    "some zones' limits are above sea level, and the ground is taken to be at sea level",
                    GROUND_LEVEL,
                )
            notes.used.add("ground")
            height -= options.ground or 0
        return height
