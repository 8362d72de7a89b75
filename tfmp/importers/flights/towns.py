"""The names of towns as the ends of trips. Of several namesakes, the one near the other places is meant."""

import numpy as np

from tfmp.importers.flights.rows import TableReader
from tfmp.importers.notes import some_of
from tfmp.importers.options import Role
from tfmp.importers.values.coordinates import EARTH
from tfmp.model import InputError
from tfmp.scenarios.geonames import Town
from tfmp.scenarios.towns import towns_named

# The places of one table lie within this many metres of one of them, and most within the second.
_REGION_METRES, _LOCAL_METRES = 300_000, 40_000
# A city this large is meant by its name wherever it lies.
_WELL_KNOWN_PEOPLE = 100_000
_MOST_NAMES, _MOST_CENTRES, _MOST_SAID = 2_000, 200, 40


def locate_towns(rows: TableReader, roles: list[Role], near: np.ndarray | None) -> list[np.ndarray]:
    """Return rows of latitude and longitude for each column of names. `near` is a known position, if any."""
    columns = [rows.cells(role) for role in roles]
    names = [name for name in dict.fromkeys(name for cells in columns for name in cells) if name]
    towns = _resolve(names, near) if len(names) <= _MOST_NAMES else {}
    # Somewhere a village is called Depot or Central, so a few matches prove nothing.
    if 2 * len(towns) <= len(names):
        unknown = next((name for name in names if name not in towns), "")
        role = next(role for role, cells in zip(roles, columns) if unknown in cells or not unknown)
        raise InputError(
            f"{rows.notes.file}: {rows.label(role)} holds {unknown[:40]!r}, not a position such as "
            "'43.60, 1.44' nor a town near the other places; add columns of latitude and longitude, or of "
            "sector and minutes"
        )
    taken = [
        (town.label if name == town.name else f"{name[:40]!r} as {town.label}")
        + f" ({town.latitude:.2f}, {town.longitude:.2f})"
        for name, town in towns.items()
    ]
    rows.notes.warn(
        f"places are taken as the centres of towns: {some_of(taken, _MOST_SAID, '; ')}. For a namesake, "
        "add its country to the name, or give its latitude and longitude"
    )
    places = {name: (town.latitude, town.longitude) for name, town in towns.items()}
    for role, cells in zip(roles, columns):
        rows.reject(np.array([name not in towns for name in cells]), role, "is no town near the other places")
    return [np.array([places.get(name, (np.nan, np.nan)) for name in cells]) for cells in columns]


def _resolve(names: list[str], near: np.ndarray | None) -> dict[str, Town]:
    """Return the town that each name means, leaving out the names that mean none."""
    namesakes = {name: towns for name in names if name[0].isalpha() and (towns := towns_named(name, True))}
    if not namesakes:
        return {}
    every = [town for towns in namesakes.values() for town in towns]
    owners = np.repeat(np.arange(len(namesakes)), [len(towns) for towns in namesakes.values()])
    latitudes, longitudes = np.array([(town.latitude, town.longitude) for town in every]).T

    def distances(latitude: float, longitude: float) -> np.ndarray:
        same = np.ones(len(every))
        return np.asarray(EARTH.inv(longitude * same, latitude * same, longitudes, latitudes)[2])

    def names_around(metres: np.ndarray) -> int:
        return len(set(owners[metres < _REGION_METRES].tolist()))

    # Of centres that have as many names around them, the first is kept, which is the largest town.
    largest = sorted(every, key=lambda town: -town.population)[:_MOST_CENTRES]
    centres = [(town.latitude, town.longitude) for town in largest] if near is None else [near]
    metres = max((distances(*centre) for centre in centres), key=names_around)
    chosen = {}
    for owner, (name, towns) in enumerate(namesakes.items()):
        away = metres[owners == owner]
        nearest = int(np.maximum(away, _LOCAL_METRES).argmin())
        if away[nearest] < _REGION_METRES:
            chosen[name] = towns[nearest]
        elif towns[0].population >= _WELL_KNOWN_PEOPLE:
            chosen[name] = towns[0]
    return chosen
