"""Columns of positions: which number is the latitude, and whether they are degrees at all."""

import math

import numpy as np

from tfmp.airspace.places import nearest_town
from tfmp.importers.flights.rows import Rows
from tfmp.importers.notes import Notes
from tfmp.importers.options import ImportOptions, Role
from tfmp.importers.values.coordinates import angle, are_projected, pair, stated_order, unproject
from tfmp.model import InputError

# The roles of a latitude, a longitude, and the cells that may hold both.
Roles = tuple[Role, Role, tuple[Role, ...]]
ORIGIN: Roles = "origin_latitude", "origin_longitude", ("origin_position", "origin", "position")
DESTINATION: Roles = "destination_latitude", "destination_longitude", ("destination_position", "destination")
POINT: Roles = "latitude", "longitude", ("position",)

_OTHER = {"lat-lon": "lon-lat", "lon-lat": "lat-lon"}
_WORDED = {"lat-lon": "latitude, longitude", "lon-lat": "longitude, latitude"}
# Traffic this close to a town lies where it should.
_NEAR_METRES = 20_000


def read_positions(rows: Rows, *ends: Roles) -> tuple[list[np.ndarray], list[Role]]:
    """Rows of latitude and longitude for each end, and the role that each was read from."""
    read = [_as_written(rows, *end) for end in ends]
    written = np.concatenate([points for points, _, _ in read])
    orders = [order for _, order, _ in read]
    options, notes = rows.options, rows.notes
    if are_projected(written):
        east_first = [points[:, ::-1] if order == "lat-lon" else points for points, order, _ in read]
        found = [unproject(points, options.projected, notes.file)[:, ::-1] for points in east_first]
    else:
        if options.coordinates in _OTHER:
            orders = [options.coordinates] * len(read)
        elif None in orders:
            role = read[orders.index(None)][2]
            doubtful = np.concatenate([points for points, order, _ in read if order is None])
            guess = _guess_order(doubtful, rows, role)
            orders = [order or guess for order in orders]
        found = [
            points if order == "lat-lon" else points[:, ::-1] for (points, _, _), order in zip(read, orders)
        ]
        if all(order for _, order, _ in read):
            check_order(np.concatenate(found), str(orders[0]), options, notes)
    for points, (_, _, role) in zip(found, read):
        for k in np.flatnonzero(off_earth(points) & ~np.isnan(points).any(axis=1)).tolist():
            rows.faults.setdefault(
                k, f"latitude {points[k, 0]:g}, longitude {points[k, 1]:g} is not on Earth"
            )
        if np.abs(_middle(points)).max() > 1:
            rows.reject(
                (points == 0).all(axis=1), role, "is part of the position 0, 0, which stands for none"
            )
    return found, [role for _, _, role in read]


def off_earth(points: np.ndarray) -> np.ndarray:
    """Which rows of latitude and longitude are out of range."""
    return ~(np.abs(points) <= (90, 180)).all(axis=1)


def check_order(points: np.ndarray, order: str, options: ImportOptions, notes: Notes) -> None:
    """Refuse or query rows of latitude and longitude that make more sense swapped."""
    middle = _middle(points)
    if 90 < abs(middle[0]) <= 180 and abs(middle[1]) <= 90:
        raise InputError(
            f"{notes.file}: a latitude of {middle[0]:g} is impossible, so latitude and longitude "
            f"seem swapped; use --coordinates {_OTHER[order]}"
        )
    if options.coordinates not in _OTHER and (town := _better_swapped(middle)):
        notes.assume(
            f"latitude and longitude may be swapped: as read, the flights are far from any town, and swapped "
            f"they are at {town}; if so, use --coordinates {_OTHER[order]}"
        )


def _as_written(
    rows: Rows, latitude: Role, longitude: Role, cells: tuple[Role, ...]
) -> tuple[np.ndarray, str | None, Role]:
    """The two numbers from left to right, their order if the file states it, and their role."""
    if latitude == "origin_latitude" and not rows.first_of(latitude, longitude) and rows.first_of(*POINT[:2]):
        latitude, longitude = POINT[:2]
    role = rows.first_of(*cells)
    if role is None or rows.first_of(latitude, longitude):
        left, right = sorted((rows.require(latitude), rows.require(longitude)), key=rows.columns.__getitem__)
        points = np.column_stack([rows.parse(side, angle, math.nan, required=True) for side in (left, right)])
        return points, "lat-lon" if left == latitude else "lon-lat", latitude
    points = np.array(rows.parse(role, pair, (math.nan, math.nan), required=True))
    readable = np.flatnonzero(~np.isnan(points[:, 0]))
    texts = rows.cells(role)
    if not len(readable):
        raise InputError(
            f"{rows.notes.file}: {rows.label(role)} holds {texts[0][:40]!r}, not a position such as "
            f"'43.60, 1.44'; add columns {latitude} and {longitude}, or sector and minutes, or use --column"
        )
    whole = rows.header(role).lower().replace("lng", "lon")
    named = None
    if "lat" in whole and "lon" in whole:
        named = "lat-lon" if whole.index("lat") < whole.index("lon") else "lon-lat"
    own = [stated_order(text) if not text[-1:].isdigit() else None for text in texts]
    order = own[readable[0]] or named
    # A cell that states its order keeps it, whatever the others do.
    contrary = [k for k, stated in enumerate(own) if stated and order and stated != order]
    points[contrary] = points[contrary, ::-1]
    return points, order, role


def _guess_order(points: np.ndarray, rows: Rows, role: Role) -> str:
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
        f"from {town}; if not, use --coordinates {_OTHER[order]}"
    )
    return order


def _better_swapped(middle: np.ndarray) -> str | None:
    """The town at the swapped position, if there is one and none at the position itself."""
    if not (np.abs(middle) <= 90).all():
        return None
    (_, here), (town, there) = nearest_town(*middle), nearest_town(*middle[::-1])
    return town if there < _NEAR_METRES < here and here > 2 * there else None


def _middle(points: np.ndarray) -> np.ndarray:
    """A position amid the others. It is one of them, so it is right across the date line too."""
    known = points[np.isfinite(points).all(axis=1)]
    return known[known[:, 0].argsort()[len(known) // 2]] if len(known) else np.zeros(2)
