"""Zones in the rows of a table: a circle to a row, or a corner to a row."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from tfmp.importers.options import ImportOptions, Role
from tfmp.importers.sources.file import Area, Outlines
from tfmp.importers.sources.maps.features import seems_zone
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import clean, is_number, number
from tfmp.importers.values.columns import form_of
from tfmp.importers.values.coordinates import angle, pair, stated_order
from tfmp.importers.values.roles import map_columns
from tfmp.importers.zones.properties import Properties, meaning_of

# The zone that some rows make.
ZoneRows = dict[tuple[int, ...], Area]
# A longitude and a latitude, if they can be read.
Position = list[float] | None
_PLACING: tuple[Role, ...] = "latitude", "longitude", "position"


def circles_in(table: TextTable, options: ImportOptions) -> ZoneRows:
    """Return a zone for each row, if the table has a position, a radius and no time."""
    if not any(meaning_of(name) == "radius" for name in table.header):
        return {}
    points, columns = _untimed_points(table, options)
    return {
        (k,): Area(
            table.place(k), {"type": "PROHIBITED"} | cells, [{"type": "Point", "coordinates": points[k]}]
        )
        for k, cells in _cells_of(range(len(points)), table, columns).items()
    }


def corners_in(table: TextTable, options: ImportOptions) -> Outlines:
    """Return the runs of rows that end where they start, or that their columns mark as a zone's corners."""
    points, columns = _untimed_points(table, options)
    groups = _grouped(table, columns, points) if points else []
    firsts, outlines = _cells_of([rows[0] for rows in groups], table, columns), {}
    for rows in groups:
        ring, known = [points[k] for k in rows], Properties(properties := firsts[rows[0]])
        closed = len(ring) > 3 and ring[0] == ring[-1]
        if closed or known.is_restricted() or (known.text("upper") and "height" not in columns):
            polygon = {"type": "Polygon", "coordinates": [list(filter(None, ring))]}
            area = Area(table.place(min(rows)), properties, [polygon], table.system, not all(ring))
            outlines[tuple(rows)] = area, not closed or seems_zone(properties, {})
    return outlines


def _grouped(table: TextTable, columns: dict[Role, int], points: list[Position]) -> list[list[int]]:
    """Return the rows of each outline, in order."""
    meanings = [meaning_of(name) for name in table.header]
    labels = [table.cells(k) for k, meaning in enumerate(meanings) if meaning in ("name", "identifier")]
    keys = next((cells for cells in labels if 2 * len(set(cells)) <= len(cells)), None)
    if keys is None:
        # Rows with a name each are separate sites, unless they close a ring. Ids may number the corners.
        sites = "name" in meanings and points[0] != points[-1]
        keys = table.cells(meanings.index("name")) if sites else [""] * len(points)
    groups = defaultdict(list)
    for k, key in enumerate(keys):
        groups[key].append(k)
    if "sequence" in columns and all(map(is_number, order := table.cells(columns["sequence"]))):
        return [sorted(rows, key=lambda k: number(order[k])) for rows in groups.values()]
    return list(groups.values())


def _untimed_points(table: TextTable, options: ImportOptions) -> tuple[list[Position], dict[Role, int]]:
    """Return each row's position, and the columns. A table of trips or of timed points gives none."""
    columns = {} if table.paths else map_columns(table, options)
    axes: list[Role] = ["longitude", "latitude"] if "latitude" in columns else ["position"]
    if form_of(columns) != "track points" or "time" in columns or not columns.keys() >= set(axes):
        return [], columns
    points: list[Position] = [None] * len(table)
    for k, cells in enumerate(zip(*(table.cells(columns[axis]) for axis in axes))):
        with suppress(ValueError):
            points[k] = None if k in table.overlong else _point(cells, options)
    return points, columns


def _cells_of(rows: Iterable[int], table: TextTable, columns: dict[Role, int]) -> dict[int, dict[str, str]]:
    """Return the cells of some rows by their headers, but for those of the position."""
    wanted, placing = set(rows), {columns.get(role) for role in _PLACING}
    return {
        k: {name: clean(row[c]) for c, name in enumerate(table.header) if c not in placing}
        for k, row in enumerate(table.rows() if wanted else ())
        if k in wanted
    }


def _point(cells: tuple[str, ...], options: ImportOptions) -> list[float]:
    if len(cells) == 2:
        return list(map(angle, cells))
    point = list(pair(cells[0]))
    return point if (stated_order(cells[0]) or options.coordinates) == "lon-lat" else point[::-1]
