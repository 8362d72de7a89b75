"""The city that traffic is generated in: found by its name or position, or taken from a scenario's map."""

import re
from typing import Self

import shapely
from pydantic import Field, model_validator

from tfmp.model import Grid, InputError, Place, Zone
from tfmp.model.base import FieldError, Real, Record, Whole
from tfmp.model.scenario import Name
from tfmp.scenarios import places
from tfmp.scenarios.districts import circle, polygons_of
from tfmp.scenarios.geonames import Town
from tfmp.scenarios.towns import TownMatch, find_town, towns_named
from tfmp.scenarios.water import water_on

SMALLEST_KM, LARGEST_KM = 4, 60
AIRPORT_CAVEAT = "an illustration, not the legal zone"
_NUMBER = r"([-+]?\d+(?:\.\d*)?)\s*°?\s*"
_POSITION = re.compile(rf"\(?\s*{_NUMBER}([NS]?)\s*[,;\s]\s*{_NUMBER}([EW]?)\s*\)?", re.IGNORECASE)
# The shores are only this accurate, so a position on a quay may seem to be in the water.
_SHORE_METRES = 500
# A position is named after a town that is this near.
_TOWN_METRES = 10_000
_FEWEST_NAMES, _WIDER_KM = 3, (22, 18)


class City(Record):
    """A name, and the map around a point. The defaults are the size of the paper's map."""

    name: Name
    latitude: Real = Field(ge=-80, le=80)
    longitude: Real = Field(ge=-180, le=180)
    columns: Whole = Field(default=16, ge=1, le=2_000)
    rows: Whole = Field(default=14, ge=1, le=2_000)
    cell_metres: Real = Field(default=1000, ge=10)
    layer_metres: Real = Field(default=65, ge=1, le=1e5)

    @model_validator(mode="after")
    def _within_the_limit(self) -> Self:
        if max(self.size_km) > LARGEST_KM:
            width, height = self.size_km
            raise ValueError(
                f"an area of {width:g} km by {height:g} km is past the limit of {LARGEST_KM} km a side"
            )
        return self

    @property
    def size_km(self) -> tuple[float, float]:
        """Return the map's width and height."""
        return self.columns * self.cell_metres / 1000, self.rows * self.cell_metres / 1000

    def grid(self, layers: int = 1) -> Grid:
        """Return the map's sectors."""
        return Grid(layers=layers, **self.model_dump(exclude={"name"}))

    def with_size(self, width_km: float, height_km: float) -> "City":
        """Return the city on a map of another size, rounded to whole sectors."""
        if not all(SMALLEST_KM <= side <= LARGEST_KM for side in (width_km, height_km)):
            raise FieldError(
                "area",
                f"each side should be from {SMALLEST_KM} to {LARGEST_KM} km, "
                f"not {width_km:g} by {height_km:g}",
            )
        most = int(LARGEST_KM * 1000 / self.cell_metres)
        columns, rows = (min(most, round(km * 1000 / self.cell_metres)) for km in (width_km, height_km))
        return self.replace(columns=columns, rows=rows)

    def places(self) -> tuple[Place, ...]:
        """Return the names on its map."""
        return places.TOULOUSE_PLACES if self == TOULOUSE else places.places_on(self.grid())


TOULOUSE = City(name="Toulouse", latitude=places.TOULOUSE_CENTRE[0], longitude=places.TOULOUSE_CENTRE[1])


def find_city(text: str) -> tuple[City, TownMatch | None]:
    """Return the city of a typed name or of 'latitude,longitude', and for a name the towns that have it."""
    if position := _POSITION.fullmatch(text.strip().replace("−", "-")):
        return _city_at(_signed(*position.group(1, 2)), _signed(*position.group(3, 4))), None
    if re.fullmatch(r"[-+\d\s.,;°'\"′″NSEW]*\d[-+\d\s.,;°'\"′″NSEW]*", text):
        raise InputError("a position should be a latitude and a longitude in degrees, such as 45.76,4.84")
    match = find_town(text)
    return city_of(match.town), match


def _signed(degrees: str, letter: str) -> float:
    """Return degrees north or east. A sign and a compass letter must agree, as in '-34.6 S'."""
    if letter.upper() in ("S", "W") and not degrees.startswith("+"):
        return -abs(float(degrees))
    if letter and degrees.startswith("-" if letter.upper() in "NE" else "+"):
        raise InputError(f"in '{degrees} {letter}' the sign and the letter disagree; give only one of them")
    return float(degrees)


def typed_name(city: City) -> str:
    """Return what to type to find a city again: its name in full, or else its position."""
    here = city.latitude, city.longitude
    town = next((town for town in towns_named(city.name) if (town.latitude, town.longitude) == here), None)
    return town.label if town and towns_named(town.label)[0] == town else f"{city.latitude},{city.longitude}"


def city_of(town: Town) -> City:
    """Return the map around a town. That of Toulouse is the paper's."""
    if (town.name, town.country) == (TOULOUSE.name, "FR"):
        return TOULOUSE
    city = City(name=town.name, latitude=town.latitude, longitude=town.longitude)
    # A map with hardly a name on it is not recognised. A wider one may take in an airport or a river.
    return city if len(city.places()) >= _FEWEST_NAMES else city.with_size(*_WIDER_KM)


def city_on(grid: Grid) -> City:
    """Return the city whose map is this grid."""
    name = _name_at(grid.latitude, grid.longitude)
    return City(name=name, **grid.model_dump(exclude={"layers"}))


def _city_at(latitude: float, longitude: float) -> City:
    city = City(name="here", latitude=latitude, longitude=longitude)
    grid = city.grid()
    if not water_on(grid).land.dwithin(shapely.box(0, 0, *grid.size).centroid, _SHORE_METRES):
        town, metres = places.best_known_town(latitude, longitude)
        raise InputError(
            f"{_in_degrees(latitude, longitude)} is at sea or in a lake, {metres / 1000:,.0f} km from "
            f"{town}; give the latitude first, with south and west as negative numbers"
        )
    return city.replace(name=_name_at(latitude, longitude))


def _name_at(latitude: float, longitude: float) -> str:
    town, metres = places.best_known_town(latitude, longitude)
    return town if metres <= _TOWN_METRES else _in_degrees(latitude, longitude)


def _in_degrees(latitude: float, longitude: float) -> str:
    north, east = "S" if latitude < 0 else "N", "W" if longitude < 0 else "E"
    return f"{abs(latitude):.3f}° {north} {abs(longitude):.3f}° {east}"


def airport_zones(grid: Grid, radius_km: float) -> tuple[Zone, ...]:
    """Return a no-fly circle around each airport that is near enough for it to reach the map."""
    if not radius_km:
        return ()
    return tuple(
        Zone(
            name=f"{radius_km:g} km around {airport.name} ({AIRPORT_CAVEAT})",
            polygons=polygons_of(circle(airport.position, 1000 * radius_km)),
            illustrative=True,
        )
        for airport in places.airports_near(grid, 1000 * radius_km)
    )
