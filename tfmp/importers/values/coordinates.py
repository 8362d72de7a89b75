"""Positions as text, and projected coordinates."""

import re
from functools import lru_cache

import numpy as np
from pyproj import Geod, Transformer
from pyproj.exceptions import ProjError

from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.cells import number
from tfmp.model import InputError

EARTH = Geod(ellps="WGS84")

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-NSEWO]?) ?{_PART}(?:(?: ?[°º:] ?| ){_PART}(?:(?: ?['′’:] ?| ){_PART})?)?"
    r" ?[°º'′’\"″”]{0,2} ?([NSEWO]?)"
)
# Degrees, minutes and perhaps seconds with nothing between, beside a compass letter.
_COMPACT = re.compile(r"^([NSEW] ?|(?=.*[NSEW]$))(\d{2,3}?)(\d\d)(\d\d)?(?=([.,]\d+)?[ ,]?[NSEW]?$)")
_WKT = re.compile(r"(?:SRID=\d+;)?POINT ?Z?M? ?\((.*)\)")
_NOT_A_POSITION = "is not a position such as '43.60, 1.44'"


def angle(text: str) -> float:
    """Return decimal degrees, from those, 43°36'17"N or 4336.283N. Raises `ValueError`."""
    try:
        return number(text)
    except ValueError:
        parts = _ANGLE.fullmatch(_COMPACT.sub(_spaced, text[:60].upper()))
    if not parts or (parts[1] and parts[5] and parts[1] + parts[5] not in ("-S", "-W")):
        raise ValueError("is not a number of degrees")
    degrees, minutes, seconds = (number(part or "0") for part in parts.group(2, 3, 4))
    if max(minutes, seconds) >= 60:
        raise ValueError("has 60 or more minutes or seconds")
    sign = -1 if (parts[1] or parts[5]) in ("-", "S", "W", "O") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


def _spaced(compact: re.Match[str]) -> str:
    return compact[1] + " ".join(filter(None, compact.group(2, 3, 4)))


def pair(text: str) -> tuple[float, float]:
    """Return the two numbers of a position in one cell, as they stand. Raises `ValueError`."""
    text = text[:200].upper()
    inner = wkt[1] if (wkt := _WKT.fullmatch(text)) else text.strip("()[] ")
    # NMEA sets its compass letters apart, and flight plans run the two halves together.
    inner = re.sub(r"^([\d.]+),?([NS]),?([\d.]+),?([EW])$", r"\1\2;\3\4", inner)
    for separator in (r";|/", r", ", r"(?<=\d{2}[NSEW])[ ,]|(?<=[ °\"″][NSEW])[ ,]", r" +", r","):
        parts = re.split(separator, inner.strip())
        if len(parts) in (2, 3):
            # '43,6' is one number, not the position 43, 6.
            if separator == "," and "." not in inner and max(map(len, parts)) < 6:
                break
            try:
                return angle(parts[0].strip()), angle(parts[1].strip())
            except ValueError:
                continue
    raise ValueError(_NOT_A_POSITION)


def stated_order(text: str) -> str | None:
    """Return the order that a cell itself gives, by being WKT or by its compass letters."""
    text = text[:200].upper()
    if _WKT.fullmatch(text):
        return "lon-lat"
    letters = re.findall(r"(?<![A-Z])[NSEWO](?![A-Z])", text)
    if len(letters) != 2 or (letters[0] in "NS") == (letters[1] in "NS"):
        return None
    return "lat-lon" if letters[0] in "NS" else "lon-lat"


def legs(points: np.ndarray) -> np.ndarray:
    """Return the metres from each row of latitude and longitude to the next."""
    return np.array(EARTH.line_lengths(points[:, 1], points[:, 0]) if len(points) > 1 else [], float)


def are_projected(points: np.ndarray) -> bool:
    """Return whether most of these rows of two coordinates are too large for degrees."""
    sizes = np.abs(points[~np.isnan(points).any(axis=1)]).max(axis=1, initial=0)
    return bool(2 * (sizes > 360).sum() > (sizes > 0).sum())


def unproject(points: np.ndarray, system: str | None, where: str) -> np.ndarray:
    """Return rows of easting and northing as rows of longitude and latitude."""
    if system is None:
        x, y = points[np.nanargmax(np.abs(points).sum(axis=1))]
        raise RefusalError(
            f"{where}: coordinates such as {x:.0f}, {y:.0f} are projected, not degrees; export them in "
            "WGS 84 or name their system",
            Remedy("coordinates", "EPSG:2154", purpose="if it is Lambert-93"),
        )
    try:
        return np.column_stack(_transformer(system).transform(points[:, 0].tolist(), points[:, 1].tolist()))
    except ProjError:
        raise InputError(f"{where}: {system.upper()[:40]} is not a known coordinate system") from None


@lru_cache(maxsize=8)
def _transformer(system: str) -> Transformer:
    return Transformer.from_crs(system, "epsg:4326", always_xy=True)
