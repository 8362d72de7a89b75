"""Text, numbers and units as people type them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any

from tfmp.importers.options import UNITS, Quantity

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\xa0\u2028\u2029\u202f]+")
_INVISIBLE = re.compile(r"[\ufeff\u200b\u2060\ud800-\udfff]")
# East Asian keyboards type full-width digits and signs. A cell with other letters is a name, and stays.
_WIDE_FIGURES = re.compile(r"(?=.*[０-９：．])[\W\d]*\d[!-~！-～\s°]*$")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_ACCOUNTING = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")
_MISSING = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none"})
_SPELLINGS = {
    "m": "m meter meters metre metres",
    "ft": "ft feet foot pied pieds",
    "km": "km",
    "mm": "mm millimeters millimetres",
    "cm": "cm",
    "FL": "fl",
    "m/s": "mps",
    "km/h": "kmh kph kmph",
    "kt": "kt kts kn knot knots noeud noeuds",
    "mph": "mph",
    "ms": "ms msec millis millisecond milliseconds",
    "us": "us usec μs micros microsecond microseconds",
    "s": "s sec secs second seconds seconde secondes",
    "min": "min mins mn minute minutes",
    "h": "h hr hrs hours heures",
}
_UNIT_OF = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}
# Where one spelling has two meanings, the quantity settles it.
_UNIT_FOR = {("speed", "ms"): "m/s", ("time", "m"): "min"}
UNIT_WORDS = frozenset(_UNIT_OF)


def word_set(text: str) -> frozenset[str]:
    """Return the words between the spaces of a text."""
    return frozenset(text.split())


SEA_WORDS = word_set("amsl msl asl wgs84 hae ngf qnh absolute sea sealevel mer w84 ellipsoid")
GROUND_WORDS = word_set("agl asfc sfc gnd sol ground relative rel ato takeoff home terrain ascent")


def clean(text: str) -> str:
    """Return one line of printable text, with accents composed and no stray spaces."""
    if text.isascii() and text.isprintable():
        return text.strip()
    text = _CONTROL.sub(" ", _INVISIBLE.sub("", _COLOUR_CODE.sub("", text)))
    if len(text) < 100 and _WIDE_FIGURES.match(text):
        text = text.translate(_NARROW)
    return unicodedata.normalize("NFC", text).strip()


def as_text(value: Any) -> str:
    """Return a JSON value as the cell of a table."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value[:4]))}]"
    return "" if value is None else str(value)


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Return a name's words, in lower case with no accents: 'HeureDépart (m/s)' gives heure, depart, mps."""
    text = unicodedata.normalize("NFKD", text[:200].replace("œ", "oe"))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    text = re.sub(r"(?<![a-z])km[/_ ]h\b", " kmh", re.sub(r"(?<![a-z])m[/_ ]s\b", " mps", text))
    return tuple(re.findall(r"[^\W_]+", text))


def unit_in(text: str, quantity: Quantity) -> str | None:
    """Return the unit of this quantity that a header or a suffix names."""
    for word in reversed(words(text)):
        unit = _UNIT_FOR.get((quantity, word)) or _UNIT_OF.get(word)
        if unit in UNITS[quantity]:
            return unit
    return None


def is_missing(text: str) -> bool:
    """Return whether a cell that should hold a number or a time says that there is none."""
    return text.lower() in _MISSING


def number(text: str) -> float:
    """Return a finite number. A lone point or comma is the decimal mark. Raises `ValueError`."""
    try:
        value = float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        text = unicodedata.normalize("NFKC", text[:60]).replace("−", "-").replace("’", "'")
        text = _ACCOUNTING.sub(r"-\1\2", text)
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
        value = float(text) if _NUMBER.fullmatch(text) else math.nan
    if not math.isfinite(value):
        raise ValueError("is not a number")
    return value


def is_number(text: str) -> bool:
    """Return whether `number` reads this."""
    try:
        number(text)
    except ValueError:
        return False
    return True


def measure(text: str, quantity: Quantity) -> tuple[float, str | None]:
    """Return a number and the unit written with it, if any: '400 ft', 'FL65', '12,5'. Raises `ValueError`."""
    if not text[-1:].isalpha() and not text[:1].isalpha():
        return number(text), None
    if quantity == "height" and text[:2].upper() == "FL":
        return number(text[2:]), "FL"
    parts = re.fullmatch(r"([^A-Za-z]+)([A-Za-z].*)", text[:60])
    if not parts or not set(words(parts[2])) <= UNIT_WORDS | SEA_WORDS | GROUND_WORDS:
        raise ValueError("is not a number")
    unit = unit_in(parts[2], quantity)
    if unit is None and set(words(parts[2])) & UNIT_WORDS:
        raise ValueError(f"is not in a unit of {quantity}")
    return number(parts[1].strip()), unit


class Names:
    """Hands out distinct names: 'A', then 'A (2)'."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def distinct(self, wanted: str) -> str:
        """Return the name, or the name with the first number that is free."""
        name = wanted
        while name in self._uses:
            self._uses[wanted] += 1
            name = f"{wanted} ({self._uses[wanted]})"
        self._uses[name] = 1
        return name
