"""Names for the map, from GeoNames (CC BY 4.0) and airportsdata (MIT), both offline."""

import math
from functools import cache, lru_cache
from operator import attrgetter
from typing import Literal

import airportsdata
import numpy as np

from tfmp.airspace.projection import to_metres
from tfmp.model import Grid, Place
from tfmp.scenarios.geonames import TOWNS, VILLAGES, settlements_in

_MOST_TOWNS, _MOST_AIRPORTS = 60, 4
_EARTH_METRES, _NEAR_METRES = 6_371_000, 10_000
# On a map no wider than this, the point of a city this large stands for its centre alone.
_CITY_METRES, _CITY_PEOPLE = 50_000, 400_000

# Names, and for each a row of latitude, longitude and people.
Gazetteer = tuple[list[str], np.ndarray]

TOULOUSE_CENTRE = 43.6048, 1.4428
# The names on the paper's map. Listing them saves loading the tables when the app starts.
TOULOUSE_PLACES = (
    Place(name="Airport", kind="airport", position=(1626, 9703)),
    Place(name="Toulouse", kind="town", position=(8070, 6940)),
    Place(name="Blagnac", kind="town", position=(3716, 10551)),
    Place(name="Balma", kind="town", position=(12572, 7703)),
    Place(name="Saint-Orens", kind="town", position=(15380, 1118)),
    Place(name="Ramonville", kind="town", position=(10595, 488)),
    Place(name="L'Union", kind="town", position=(11214, 13180)),
    Place(name="Saint-Jean", kind="town", position=(12984, 13711)),
    Place(name="Beauzelle", kind="town", position=(2546, 13927)),
)
# Toulouse in more detail, in degrees. GeoNames' tables hold none of its inner districts, so those points are
# model-labelled, not survey data.
_LANDMARKS: tuple[tuple[str, Literal["town", "airport"], float, float], ...] = (
    ("Toulouse centre", "town", 43.6043, 1.4437),
    ("Blagnac Airport", "airport", 43.6291, 1.3638),
    ("Montrabé", "town", 43.6448, 1.5238),
    ("Pin-Balma", "town", 43.6281, 1.5336),
    ("Mirail", "town", 43.575, 1.402),
    ("Rangueil", "town", 43.574, 1.462),
    ("Minimes", "town", 43.620, 1.436),
    ("Purpan", "town", 43.609, 1.400),
    ("Borderouge", "town", 43.640, 1.453),
    ("Montaudran", "town", 43.574, 1.487),
    ("Saint-Cyprien", "town", 43.596, 1.426),
    ("Roseraie", "town", 43.620, 1.470),
    ("Côte Pavée", "town", 43.594, 1.468),
    ("Lardenne", "town", 43.593, 1.385),
    ("Empalot", "town", 43.580, 1.442),
    ("Lalande", "town", 43.648, 1.428),
    ("Saint-Simon", "town", 43.560, 1.378),
    ("Sept Deniers", "town", 43.620, 1.411),
    ("Saint-Martin", "town", 43.610, 1.372),
    ("Lafourguette", "town", 43.562, 1.414),
    ("Pouvourville", "town", 43.548, 1.452),
    ("Croix-Daurade", "town", 43.639, 1.470),
    ("Quint-Fonsegrives", "town", 43.585, 1.527),
)


@lru_cache(maxsize=32)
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
        ("town", _gazetteer(VILLAGES), _MOST_TOWNS),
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


@lru_cache(maxsize=32)
def with_landmarks(grid: Grid, places: tuple[Place, ...]) -> tuple[Place, ...]:
    """Add Toulouse's landmarks, each replacing any place on its spot. A region's map has no room for them."""
    width, height = grid.size
    *_, latitudes, longitudes = zip(*_LANDMARKS)
    known = [
        Place(name=name, kind=kind, position=(round(x), round(y)))
        for (name, kind, *_), x, y in zip(_LANDMARKS, *to_metres(grid, latitudes, longitudes))
        if 0 < x < width < 50_000 and 0 < y < height < 50_000
    ]
    renamed = [next((k for k in known if math.dist(k.position, p.position) < 200), p) for p in places]
    return tuple(dict.fromkeys((*renamed, *known)))


def airports_near(grid: Grid, metres: float) -> list[Place]:
    """Return the airports that are on a grid, or within a distance of it."""
    (names, rows), (width, height) = _airports(), grid.size
    near = np.flatnonzero(np.abs(rows[:, 0] - grid.latitude) <= (width + height + metres) / 110_000)
    return [
        Place(name=names[k], kind="airport", position=(round(x), round(y)))
        for k, x, y in zip(near, *to_metres(grid, *rows[near, :2].T))
        if math.hypot(max(0, -x, x - width), max(0, -y, y - height)) < metres
    ]


def best_known_town(latitude: float, longitude: float) -> tuple[str, float]:
    """Return what `nearest_town` does, but a city within 10 km rather than one of its quarters."""
    city, metres = nearest_town(latitude, longitude, people=250_000)
    return (city, metres) if metres <= _NEAR_METRES else nearest_town(latitude, longitude)


def nearest_town(latitude: float, longitude: float, people: int = 0) -> tuple[str, float]:
    """Return the name of the nearest town of 5,000 people or more, and about how many metres away it is."""
    names, rows = _gazetteer(TOWNS)
    # The largest are first, so each keeps its place.
    metres = _metres_to(rows[rows[:, 2] >= people], latitude, longitude)
    return names[int(metres.argmin())], float(metres.min())


def is_near_a_town(latitude: float, longitude: float, metres: float) -> bool:
    """Return whether 5,000 people live in one town this near. It needs only the table that maps need."""
    _, rows = _gazetteer(VILLAGES)
    return bool(_metres_to(rows[rows[:, 2] > 5_000], latitude, longitude).min() < metres)


def _metres_to(rows: np.ndarray, latitude: float, longitude: float) -> np.ndarray:
    north, east = np.radians(rows[:, :2] - (latitude, longitude)).T
    widths = np.cos(np.radians(rows[:, 0])) * math.cos(math.radians(latitude))
    haversine = np.sin(north / 2) ** 2 + widths * np.sin(east / 2) ** 2
    return 2 * _EARTH_METRES * np.arcsin(np.minimum(1, np.sqrt(np.abs(haversine))))


@cache
def _gazetteer(table: str) -> Gazetteer:
    """Return the places of a table, largest first."""
    found = settlements_in(table)
    columns = (map(attrgetter(key), found) for key in ("latitude", "longitude", "population"))
    rows = np.column_stack([np.fromiter(column, float, len(found)) for column in columns])
    order = np.argsort(-rows[:, 2], kind="stable")
    return np.array([place.name for place in found], object)[order].tolist(), rows[order]


@cache
def _airports() -> Gazetteer:
    """Return the airports with an IATA code, which leaves out most airstrips."""
    airports = airportsdata.load("IATA").values()
    return [airport["name"] for airport in airports], np.array([(a["lat"], a["lon"], 0) for a in airports])
