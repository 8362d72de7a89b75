"""Names for the map, from GeoNames (CC BY 4.0) and airportsdata (MIT), both offline."""

import json
import math
import re
from functools import cache, lru_cache

import airportsdata
import numpy as np

from tfmp.airspace.projection import to_metres
from tfmp.model import Grid, Place
from tfmp.scenarios.towns import mapped_table

_MOST_TOWNS, _MOST_AIRPORTS = 60, 4
_EARTH_METRES, _NEAR_METRES = 6_371_000, 10_000
# On a map no wider than this, the point of a city this large stands for its centre alone.
_CITY_METRES, _CITY_PEOPLE = 50_000, 400_000

# Names, and for each a row of latitude, longitude and people.
Gazetteer = tuple[list[str], np.ndarray]


def places_on(grid: Grid) -> tuple[Place, ...]:
    """Return the main airports, towns and districts on a grid, largest first and no two close together.

    A grid with no town on it gets the nearest one within about 10 km, so that its sectors have names.
    """
    width, height = grid.size
    reach = math.hypot(width, height) / 220_000 + 0.1
    chosen: list[Place] = []
    outside: list[Place] = []
    for kind, (names, rows), most in (
        ("airport", _airports(), _MOST_AIRPORTS),
        (
            "town",
            _villages(math.floor(grid.latitude - reach), math.floor(grid.latitude + reach)),
            _MOST_TOWNS,
        ),
    ):
        near = np.flatnonzero(np.abs(rows[:, 0] - grid.latitude) <= reach)
        limit = len(chosen) + most
        for k, x, y in zip(near, *to_metres(grid, *rows[near, :2].T)):
            if len(chosen) == limit:
                break
            if -_NEAR_METRES < x < width + _NEAR_METRES and -_NEAR_METRES < y < height + _NEAR_METRES:
                is_centre = rows[k, 2] >= _CITY_PEOPLE and width < _CITY_METRES
                name = f"{names[k]} centre" if is_centre else names[k]
                place = Place(name=name, kind=kind, position=(round(x), round(y)))  # type: ignore[arg-type]
                if not (0 < x < width and 0 < y < height):
                    if kind == "town":
                        outside.append(place)
                elif all(math.dist((x, y), other.position) > max(width, height) / 16 for other in chosen):
                    chosen.append(place)
    if outside and not any(place.kind == "town" for place in chosen):
        chosen.append(min(outside, key=lambda place: math.dist(place.position, (width / 2, height / 2))))
    return tuple(chosen)


def nearest_town(latitude: float, longitude: float) -> tuple[str, float]:
    """Return the name of the nearest town of 5,000 people or more, and about how many metres away it is."""
    names, rows = _towns()
    degrees = rows[:, :2]
    north, east = np.radians(degrees - (latitude, longitude)).T
    widths = np.cos(np.radians(degrees[:, 0])) * math.cos(math.radians(latitude))
    haversine = np.sin(north / 2) ** 2 + widths * np.sin(east / 2) ** 2
    nearest = int(haversine.argmin())
    return names[nearest], 2 * _EARTH_METRES * math.asin(min(1, math.sqrt(abs(haversine[nearest]))))


@cache
def _towns() -> Gazetteer:
    return _read("cities5000.json", -90, 90)


@lru_cache(maxsize=8)
def _villages(south: int, north: int) -> Gazetteer:
    """Return the places of 500 people or more between two latitudes."""
    return _read("cities500.json", max(-90, south), min(90, north))


def _read(table: str, south: int, north: int) -> Gazetteer:
    """Return the places between two whole degrees of latitude, both included, largest first."""
    bands = "|".join(str(k) if k >= 0 else f"-{-k - 1}" for k in range(south, north + 1))
    row = rf'"latitude": ((?:{bands})\.\d+), "longitude": ([^,]+), "countrycode": "\w*", "population": (\d+)'
    with mapped_table(table) as text:
        found = [
            (-int(m[3]), text[text.rfind(b'"name": ', 0, m.start()) + 8 : m.start() - 2], m[1], m[2])
            for m in re.finditer(row.encode(), text)
        ]
    found.sort(key=lambda place: place[0])
    names = json.loads(b"[" + b",".join(place[1] for place in found) + b"]")
    return names, np.array([(float(north), float(east), -few) for few, _, north, east in found]).reshape(
        -1, 3
    )


@cache
def _airports() -> Gazetteer:
    """Return the airports with an IATA code, which leaves out most airstrips."""
    airports = airportsdata.load("IATA").values()
    return [airport["name"] for airport in airports], np.array([(a["lat"], a["lon"], 0) for a in airports])
