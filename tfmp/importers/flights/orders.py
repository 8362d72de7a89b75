"""A list of orders, which gives where each goes but not the depot that it leaves from."""

import numpy as np

from tfmp.importers.flights.places import locate_name
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.options import Role
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.cells import is_number, number, word_set, words
from tfmp.importers.values.coordinates import legs, pair, stated_order

_FURTHEST_METRES, _FIRST_ROWS = 500_000, 2_000
_OF_ORDERS = word_set(
    "order orders orderid customer recipient parcel delivery deliveries address commande client adresse"
)
_DELIVERED_TO: dict[Role, Role] = {
    "latitude": "destination_latitude",
    "longitude": "destination_longitude",
    "position": "destination_position",
}


class NoDepotError(RefusalError):
    """Orders need a depot. `sites` are their rows of latitude and longitude, for a map to choose it on."""

    sites: np.ndarray


def take_as_orders(rows: TableReader) -> bool:
    """Make a table's one position the destination, if its rows are orders and not the points of a track."""
    seems = _seem_orders(rows)
    if rows.options.depot and not seems:
        rows.notes.contradicted.add("depot")
    if not (rows.options.depot or (seems and "id" not in rows.options.column)):
        return False
    rows.columns = {_DELIVERED_TO.get(role, role): column for role, column in rows.columns.items()}
    rows.notes.used |= {f"column {role}" for role in _DELIVERED_TO}
    return True


def _seem_orders(rows: TableReader) -> bool:
    """Return whether a column counts orders or tells each row's apart. A track has one order throughout."""
    table, columns = rows.table, rows.columns

    def differ(column: int) -> bool:
        cells = table.cells(column, _FIRST_ROWS)
        return 2 * len(set(cells)) > len(cells)

    def is_of_orders(column: int) -> bool:
        if not _OF_ORDERS & set(words(table.header[column])):
            return False
        # 'distance_to_customer' changes along a track too, but it is a measure.
        is_measure = any(is_number(text) and number(text) % 1 for text in table.sample(column))
        return column == columns.get("count") or (differ(column) and not is_measure)

    # Under 'order', waypoints are numbered from the start, and a shop's orders are not.
    numbered = "sequence" in columns and {"0", "1"} & set(table.cells(columns["sequence"], _FIRST_ROWS))
    if numbered or rows.first_of("aircraft", "height") or ("id" in columns and not differ(columns["id"])):
        return False
    return any(map(is_of_orders, range(len(table.header))))


def depot_for(rows: TableReader, sites: np.ndarray) -> np.ndarray:
    """Return the user's depot as the origin of each order. It is an error if there is none."""
    known = sites[np.isfinite(sites).all(axis=1)]
    if not (typed := rows.options.depot):
        error = NoDepotError(
            f"{rows.notes.file}: the orders have places to deliver to, but no origin or depot",
            Remedy("depot", purpose="to give its latitude and longitude, or its town"),
            Remedy("column", role="origin", purpose="if a column holds it"),
        )
        error.sites = known
        raise error
    rows.notes.used.add("depot")
    if "depot" not in rows.notes.contradicted:
        rows.notes.needed.add("depot")
    try:
        name, point = "Depot", pair(typed)[:: -1 if stated_order(typed) == "lon-lat" else 1]
    except ValueError:
        name, point = locate_name(typed, rows, known[len(known) // 2] if len(known) else None)
    if abs(point[0]) > 90 or abs(point[1]) > 180:
        raise RefusalError(f"{typed[:40]!r} is not on Earth; give the latitude first", Remedy("depot"))
    if len(known) and (metres := legs(np.array([point, known[len(known) // 2]]))[0]) > _FURTHEST_METRES:
        fault = f"the depot is {metres / 1000:,.0f} km from the orders; give its latitude first"
        raise RefusalError(fault, Remedy("depot"))
    rows.supplied["origin"] = [name] * len(rows)
    rows.notes.assume(f"every order leaves from {name}, at {point[0]:.4f}, {point[1]:.4f}", Remedy("depot"))
    return np.tile(point, (len(rows), 1))
