"""Columns of positions: which number is the latitude, and whether they are degrees at all."""

import math
from collections.abc import Callable

import numpy as np

from tfmp.importers.flights.places import locate_names
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.options import Role
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.cells import words
from tfmp.importers.values.coordinates import angle, are_projected, pair, stated_order, unproject
from tfmp.importers.values.roles import is_position
from tfmp.scenarios.places import is_near_a_town, nearest_town

# The roles of a latitude, a longitude, and the cells that may hold both.
Roles = tuple[Role, Role, tuple[Role, ...]]
ORIGIN: Roles = "origin_latitude", "origin_longitude", ("origin_position", "origin", "position")
DESTINATION: Roles = "destination_latitude", "destination_longitude", ("destination_position", "destination")
POINT: Roles = "latitude", "longitude", ("position",)

_OTHER = {"lat-lon": "lon-lat", "lon-lat": "lat-lon"}
_WORDED = {"lat-lon": "latitude, longitude", "lon-lat": "longitude, latitude"}
# Traffic this close to a town lies where it should.
_NEAR_METRES = 20_000
# Traffic this far from any town lies where hardly anyone flies.
_NOWHERE_METRES = 150_000
# Web Mercator ends just short of this many metres.
_LARGEST_PROJECTED = 2.1e7
NOTATIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "degrees": lambda values: values,
    "radians": lambda values: (np.degrees(values) + 180) % 360 - 180,
    "e7": lambda values: values / 1e7,
    "e6": lambda values: values / 1e6,
    "ddmm": lambda values: np.trunc(values / 100) + np.fmod(values, 100) / 60,
}
_NOTATION_NAMES = {
    "radians": "radians",
    "e7": "degrees times 10^7",
    "e6": "degrees times 10^6",
    "ddmm": "degrees and minutes run together",
}


def read_positions(rows: TableReader, *ends: Roles) -> tuple[list[np.ndarray], list[Role]]:
    """Return rows of latitude and longitude for each end, and the roles that held coordinates."""
    named = {end: role for end in ends if (role := _of_names(rows, *end))} if POINT not in ends else {}
    written = [end for end in ends if end not in named]
    found, roles = _coordinates(rows, written, POINT not in ends) if written else ([], [])
    if named:
        towns = locate_names(rows, list(named.values()), _middle(found[0]) if found else None)
        by_end = dict(zip(written, found)) | dict(zip(named, towns))
        found = [by_end[end] for end in ends]
    return found, roles


def system_for(rows: TableReader) -> str | None:
    """Return the system of projected coordinates, as the user or else the file gives it."""
    return rows.notes.weigh("coordinates", rows.options.projected, rows.table.system)


def _of_names(rows: TableReader, latitude: Role, longitude: Role, cells: tuple[Role, ...]) -> Role | None:
    """Return the role of an end's column, if it gives that end by name alone."""
    paired = rows.first_of(latitude, longitude) or (
        latitude == "origin_latitude" and rows.first_of(*POINT[:2])
    )
    if paired or not (role := rows.first_of(*cells)):
        return None
    return None if any(map(is_position, rows.table.sample(rows.columns[role]))) else role


def _coordinates(rows: TableReader, ends: list[Roles], are_ends: bool) -> tuple[list[np.ndarray], list[Role]]:
    read = [_as_written(rows, *end) for end in ends]
    orders, options = [order for _, order, _ in read], rows.options
    grid_like = {"x", "y", "easting", "northing"} & set(words(rows.header(read[0][2])))
    written = np.concatenate([points[:, ::-1] if order == "lon-lat" else points for points, order, _ in read])
    notation = find_notation(written, not grid_like, rows.label(read[0][2]), rows)
    read = [(NOTATIONS[notation](points), order, role) for points, order, role in read]
    if are_projected(NOTATIONS[notation](written)):
        east_first = [points[:, ::-1] if order == "lat-lon" else points for points, order, _ in read]
        found = [unproject(points, system_for(rows), rows.notes.file)[:, ::-1] for points in east_first]
    else:
        if options.coordinates in _OTHER:
            orders = [rows.notes.weigh("coordinates", options.coordinates, order) for order in orders]
        elif None in orders:
            role = read[orders.index(None)][2]
            doubtful = np.concatenate([points for points, order, _ in read if order is None])
            guess = _guess_order(doubtful, rows, role)
            orders = [order or guess for order in orders]
        found = [
            points if order == "lat-lon" else points[:, ::-1] for (points, _, _), order in zip(read, orders)
        ]
        if all(order for _, order, _ in read) and is_swapped(np.concatenate(found), str(orders[0]), rows):
            found = [points[:, ::-1] for points in found]
    for points, (_, _, role) in zip(found, read):
        for k in np.flatnonzero(off_earth(points) & ~np.isnan(points).any(axis=1)).tolist():
            rows.faults.setdefault(
                k, f"latitude {points[k, 0]:g}, longitude {points[k, 1]:g} is not on Earth"
            )
        # A track only loses its points with no fix.
        if are_ends and np.abs(_middle(points)).max() > 1:
            rows.reject(
                (points == 0).all(axis=1), role, "is part of the position 0, 0, which stands for none"
            )
    return found, [role for _, _, role in read]


def off_earth(points: np.ndarray) -> np.ndarray:
    """Return which rows of latitude and longitude are out of range."""
    return ~(np.abs(points) <= (90, 180)).all(axis=1)


def is_swapped(points: np.ndarray, order: str, rows: TableReader) -> bool:
    """Return whether rows of latitude and longitude make sense only the other way round. A doubt is noted."""
    middle, notes = _middle(points), rows.notes
    impossible = 90 < abs(middle[0]) <= 180 and abs(middle[1]) <= 90
    if rows.options.coordinates in _OTHER or rows.table.system:
        if impossible:
            raise RefusalError(
                f"{notes.file}: a latitude of {middle[0]:g} is impossible, so latitude and longitude "
                f"seem swapped",
                Remedy("coordinates", _OTHER[order], purpose="if so"),
            )
        return False
    if impossible:
        why = f"a latitude of {middle[0]:g} is impossible"
    elif town := _better_swapped(middle):
        metres = nearest_town(*middle)[1]
        why = f"as written they are {metres / 1000:,.0f} km from any town, and swapped they are at {town}"
        if metres < _NOWHERE_METRES:
            notes.warn(
                f"latitude and longitude may be swapped: {why}",
                Remedy("coordinates", _OTHER[order], purpose="if so"),
            )
            return False
    else:
        return False
    notes.warn(
        f"latitude and longitude are taken as swapped: {why}", Remedy("coordinates", order, purpose="if not")
    )
    return True


def find_notation(points: np.ndarray, may_be_angles: bool, label: str, rows: TableReader) -> str:
    """Return the key in `NOTATIONS` of how some rows of latitude and longitude are written."""
    given = rows.options.coordinates
    notation = given if given in NOTATIONS else "degrees"
    known = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
    if given in NOTATIONS and len(known):
        plain = not (are_projected(known) or _possible(known, "rad" in label.lower()))
        rows.notes.weigh("coordinates", given, "degrees" if plain else None)
    if (
        len(known)
        and may_be_angles
        and not (given in NOTATIONS or rows.options.projected or rows.table.system)
    ):
        possible = _possible(known, "rad" in label.lower())
        towns = {name: nearest_town(*_middle(NOTATIONS[name](known))) for name in possible}
        near = [name for name in possible if towns[name][1] < _NOWHERE_METRES]
        fitting = near or [name for name in possible if name != "ddmm"]
        example = "positions such as {:.10g}, {:.10g}".format(*known[0])
        if len(fitting) > 1 or (fitting == ["radians"] and not near and "rad" not in label.lower()):
            raise RefusalError(
                f"{rows.notes.file}: {label}: {example} make no sense as degrees, and may be "
                f"{' or '.join(_NOTATION_NAMES[name] for name in fitting)}",
                *(
                    Remedy("coordinates", name, purpose=f"for {_NOTATION_NAMES.get(name, name)}")
                    for name in (*fitting, "degrees")
                ),
            )
        if fitting:
            town, metres = towns[notation := fitting[0]]
            rows.notes.assume(
                f"{example} are read as {_NOTATION_NAMES[notation]}, which is {metres / 1000:,.0f} km "
                f"from {town}",
                Remedy("coordinates"),
            )
    rows.mavlink = notation == "e7"
    return notation


def _possible(points: np.ndarray, says_radians: bool) -> list[str]:
    """Return the notations that some positions may be in, if degrees make no sense."""
    size, spread = np.abs(_middle(points)), np.abs(points - _middle(points)).max(axis=1)
    names = []
    # Read as degrees, radians put every flight within a few hundred metres, in the Gulf of Guinea.
    if (size <= (math.pi / 2, math.tau)).all() and (
        says_radians or (size.max() > 0.02 and np.median(spread) < 0.003)
    ):
        names = ["radians"]
    elif size.max() > _LARGEST_PROJECTED and not (points % 1).any():
        names = ["e7", "e6"]
    elif size.max() > 360 and (np.abs(points) % 100 < 60).all() and np.median(spread) < 100:
        names = ["ddmm"]
    return [name for name in names if not off_earth(NOTATIONS[name](_middle(points)[None]))[0]]


def _as_written(
    rows: TableReader, latitude: Role, longitude: Role, cells: tuple[Role, ...]
) -> tuple[np.ndarray, str | None, Role]:
    """Return the two numbers from left to right, their order if the file states it, and their role."""
    if latitude == "origin_latitude" and not rows.first_of(latitude, longitude) and rows.first_of(*POINT[:2]):
        latitude, longitude = POINT[:2]
    role = rows.first_of(*cells)
    if role is None or rows.first_of(latitude, longitude):
        left, right = sorted((rows.require(latitude), rows.require(longitude)), key=rows.columns.__getitem__)
        points = np.column_stack([rows.numbers(side, angle, required=True) for side in (left, right)])
        return points, "lat-lon" if left == latitude else "lon-lat", latitude
    points = np.array(rows.parse(role, pair, (math.nan, math.nan), required=True))
    readable = np.flatnonzero(~np.isnan(points[:, 0]))
    texts = rows.cells(role)
    if not len(readable):
        raise RefusalError(
            f"{rows.notes.file}: {rows.label(role)} holds {texts[0][:40]!r}, not a position such as "
            f"'43.60, 1.44'; add columns {latitude} and {longitude}, or sector and minutes",
            Remedy("column"),
        )
    whole = rows.header(role).lower().replace("lng", "lon")
    named = None
    if "lat" in whole and "lon" in whole:
        named = "lat-lon" if whole.index("lat") < whole.index("lon") else "lon-lat"
    cell_orders = [stated_order(text) if not text[-1:].isdigit() else None for text in texts]
    order = cell_orders[readable[0]] or named
    # A cell that states its order keeps it, whatever the others do.
    contrary = [k for k, stated in enumerate(cell_orders) if stated and order and stated != order]
    points[contrary] = points[contrary, ::-1]
    return points, order, role


def _guess_order(points: np.ndarray, rows: TableReader, role: Role) -> str:
    first, second = middle = _middle(points)
    example = next(text for text in rows.cells(role) if text)
    # Programs write (x, y) in brackets; people and web maps write latitude first.
    order = "lon-lat" if example[0] in "([" else "lat-lon"
    if max(abs(first), abs(second)) > 90:
        return "lon-lat" if abs(first) > 90 else "lat-lon"
    if _better_swapped(middle if order == "lat-lon" else middle[::-1]):
        order = _OTHER[order]
    town, metres = nearest_town(*(middle if order == "lat-lon" else middle[::-1]))
    rows.notes.assume(
        f"positions such as {example[:40]!r} are read as {_WORDED[order]}, which is {metres / 1000:,.0f} km "
        f"from {town}",
        Remedy("coordinates", _OTHER[order], purpose="if not"),
    )
    return order


def _better_swapped(middle: np.ndarray) -> str | None:
    """Return the town at the swapped position, if there is one and none at the position itself."""
    if not (np.abs(middle) <= 90).all() or is_near_a_town(middle[0], middle[1], _NEAR_METRES):
        return None
    (_, here), (town, there) = nearest_town(*middle), nearest_town(*middle[::-1])
    return town if there < _NEAR_METRES < here and here > 2 * there else None


def _middle(points: np.ndarray) -> np.ndarray:
    """Return a position amid the others. It is one of them, so it is right across the date line too."""
    known = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
    return known[known[:, 0].argsort()[len(known) // 2]] if len(known) else np.zeros(2)
