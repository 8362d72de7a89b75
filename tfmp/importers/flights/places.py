"""Names as the ends of trips: first the user's own places and districts, then towns near the other places."""

import re

import numpy as np

from tfmp.importers.flights.rows import PlaceList, TableReader
from tfmp.importers.notes import some_of
from tfmp.importers.options import Role
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.coordinates import EARTH
from tfmp.model import InputError
from tfmp.scenarios.geonames import Town
from tfmp.scenarios.towns import find_town, is_region, plain_name, towns_named

# The places of one table lie within this many metres of one of them, and most within the second.
_REGION_METRES, _LOCAL_METRES = 300_000, 40_000
# A city this large is meant by its name wherever it lies.
_WELL_KNOWN_PEOPLE = 100_000
_MOST_NAMES, _MOST_CENTRES, _MOST_SAID = 2_000, 200, 40
_MAYBE_DISTRICTS = Remedy("districts", purpose="if they are districts")
_NUMERIC_CODE = re.compile(r"0*(\d[\d.]*?)(?:\.0)?")

# A place's name, and its latitude and longitude.
Site = tuple[str, tuple[float, ...]]


def locate_names(rows: TableReader, roles: list[Role], near: np.ndarray | None) -> list[np.ndarray]:
    """Return rows of latitude and longitude for each column of names. `near` is a known position, if any."""
    columns = [rows.names(role) for role in roles]
    own = _own_sites({name for cells in columns for name in cells}, rows)
    asked = [_with_regions(cells, role, own, rows) for role, cells in zip(roles, columns)]
    names = [name for name in dict.fromkeys(name for cells in asked for name in cells) if name]
    near = np.array(next(iter(own.values()))[1]) if own else near
    others = [name for name in names if name not in own]
    sites = own | (_towns(others, near, rows) if len(others) <= _MOST_NAMES else {})
    # Somewhere a village is called Depot or Central, so a few matches prove nothing.
    if not own and 2 * len(sites) <= len(names):
        unknown = next((name for name in names if name not in sites), "")
        role = next(role for role, cells in zip(roles, asked) if unknown in cells or not unknown)
        searched = "".join(f" nor a place in {places.title}" for places in rows.places)
        raise RefusalError(
            f"{rows.notes.file}: {rows.label(role)} holds {unknown[:40]!r}, not a position such as "
            f"'43.60, 1.44'{searched} nor a town near the other places{_why_not(unknown)}. Add columns of "
            "latitude and longitude, or of sector and minutes, or a table of the places",
            *([] if rows.places else [_MAYBE_DISTRICTS]),
        )
    for role, cells, written in zip(roles, asked, columns):
        cause = (
            "is none of the given places, and no town near them"
            if own
            else "is no town near the other places"
        )
        rows.reject(np.array([name not in sites for name in cells]), role, cause)
        rows.supplied[role] = [own[name][0] if name in own else name for name in written]
    return [
        np.array([sites[name][1] if name in sites else (np.nan,) * 2 for name in cells]) for cells in asked
    ]


def locate_name(name: str, rows: TableReader, near: np.ndarray | None) -> Site:
    """Return the place that the user has typed for a depot."""
    if not (site := (_own_sites({name}, rows) or _towns([name], near, rows)).get(name)):
        fault = f"{name[:40]!r} is not a position such as '43.60, 1.44' nor a town near the orders"
        raise RefusalError(fault + _why_not(name), Remedy("depot"))
    return site


def place_key(name: str) -> str:
    """Return what a user's place is matched by. Spreadsheets turn the code '007' into 7, or 7.0."""
    code = _NUMERIC_CODE.fullmatch(name)
    return code[1] if code else plain_name(name)


def _own_sites(names: set[str], rows: TableReader) -> dict[str, Site]:
    """Return the user's places of these names. In each list, the column that has most of them comes first."""
    spelled, sites = {name: place_key(name) for name in sorted(names) if rows.places}, dict[str, Site]()
    for places in rows.places:
        indexes = {header: _rows_by_name(cells, places) for header, cells in places.keys.items()}
        held = {header: len(index.keys() & spelled.values()) for header, index in indexes.items()}
        for header in sorted(held, key=lambda header: -held[header]):
            found = {name: indexes[header].get(plain) for name, plain in spelled.items() if name not in sites}
            for name, k in found.items():
                if k is not None:
                    sites[name] = (
                        (places.labels and places.labels[k]) or name,
                        tuple(places.points[k].tolist()),
                    )
                    rows.notes.assume(f"places are found by {header[:40]!r} in {places.title}")
    return sites


def _rows_by_name(cells: list[str], places: PlaceList) -> dict[str, int]:
    usable = np.flatnonzero(np.isfinite(places.points).all(axis=1)).tolist()
    return {name: k for k in reversed(usable) if (name := place_key(cells[k]))}


def _with_regions(names: list[str], end: Role, own: dict[str, Site], rows: TableReader) -> list[str]:
    """Return the names of towns, each followed by the country or region in its row."""
    role = rows.first_of("origin_region" if end == "origin" else "destination_region", "region")
    known = {region for region in set(rows.cells(role)) if is_region(region)}
    return [
        f"{name}, {region}" if name and region in known and name not in own else name
        for name, region in zip(names, rows.cells(role))
    ]


def _towns(names: list[str], near: np.ndarray | None, rows: TableReader) -> dict[str, Site]:
    """Return the centres of the towns of these names, and say which were taken."""
    towns = _resolve(names, near)
    taken = [
        (town.label if name in (town.name, town.label) else f"{name[:40]!r} as {town.label}")
        + f" ({town.latitude:.2f}, {town.longitude:.2f})"
        for name, town in towns.items()
    ]
    if taken:
        rows.notes.warn(
            f"places are taken as the centres of towns: {some_of(taken, _MOST_SAID, '; ')}. For a namesake, "
            "add its country to the name, or give its latitude and longitude",
            *([] if rows.places else [_MAYBE_DISTRICTS]),
        )
    return {name: (town.name, (town.latitude, town.longitude)) for name, town in towns.items()}


def _why_not(name: str) -> str:
    """Return why a name is no town, as a city's look-up says it, or where the town is."""
    try:
        return f" (there is {find_town(name).town.label})" if name[:1].isalpha() else ""
    except InputError as error:
        return f" ({error})"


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
