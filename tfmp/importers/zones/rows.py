"""Zones in the rows of a table: a circle to a row, or a corner to a row."""

from collections import defaultdict
from contextlib import suppress

from tfmp.importers.flights.roles import map_columns
from tfmp.importers.options import ImportOptions, Role
from tfmp.importers.sources.file import Area, Outlines
from tfmp.importers.sources.maps.features import seems_zone
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import is_number, number
from tfmp.importers.values.columns import form_of
from tfmp.importers.values.coordinates import angle, pair, stated_order
from tfmp.importers.zones.properties import Properties, meaning_of

# The zone that some rows make.
ZoneRows = dict[tuple[int, ...], Area]


def circles_in(table: TextTable, options: ImportOptions) -> ZoneRows:
    """Return a zone for each row, if the table has a position, a radius and no time."""
    if not any(meaning_of(name) == "radius" for name in table.header):
        return {}
    zones: ZoneRows = {}
    for k, (point, properties) in enumerate(_untimed_points(table, options)[0]):
        centre = {"type": "Point", "coordinates": point}
        zones[k,] = Area(table.place(k), {"type": "PROHIBITED"} | properties, [centre])
    return zones


def corners_in(table: TextTable, options: ImportOptions) -> Outlines:
    """Return the runs of rows that end where they start, or that their columns mark as a zone's corners."""
    rows, columns = _untimed_points(table, options)
    if not rows:
        return {}
    names = (name for name in table.header if meaning_of(name) in ("name", "identifier"))
    # A name that no two rows share is that of a corner.
    key = next((name for name in names if len({row[name] for _, row in rows}) < len(rows)), "")
    groups = defaultdict(list)
    for k, (_, properties) in enumerate(rows):
        groups[properties.get(key)].append(k)
    order = table.cells(columns["sequence"]) if "sequence" in columns else []
    outlines: Outlines = {}
    for members in groups.values():
        if order and all(is_number(order[k]) for k in members):
            members.sort(key=lambda k: number(order[k]))
        ring, properties = [rows[k][0] for k in members], rows[members[0]][1]
        known = Properties(properties)
        closed = len(ring) > 3 and ring[0] == ring[-1]
        if closed or known.is_restricted() or (known.text("upper") and "height" not in columns):
            polygon = {"type": "Polygon", "coordinates": [list(filter(None, ring))]}
            area = Area(table.place(min(members)), properties, [polygon], table.system, not all(ring))
            outlines[tuple(members)] = area, not closed or seems_zone(properties, {})
    return outlines


def _untimed_points(
    table: TextTable, options: ImportOptions
) -> tuple[list[tuple[list[float] | None, dict[str, str]]], dict[Role, int]]:
    """Return each row's longitude and latitude with its other cells, and the columns; none for flights."""
    columns = {} if table.paths else map_columns(table, options)
    axes: list[Role] = ["longitude", "latitude"] if "latitude" in columns else ["position"]
    if form_of(columns) != "track points" or "time" in columns or not columns.keys() >= set(axes):
        return [], columns
    placing, rows = [columns[axis] for axis in axes], []
    for k, row in enumerate(zip(*map(table.cells, range(len(table.header))))):
        point = None
        with suppress(ValueError):
            if k not in table.overlong:
                point = _point([row[column] for column in placing], options)
        rows.append((point, {name: row[c] for c, name in enumerate(table.header) if c not in placing}))
    return rows, columns


def _point(cells: list[str], options: ImportOptions) -> list[float]:
    if len(cells) == 2:
        return list(map(angle, cells))
    point = list(pair(cells[0]))
    return point if (stated_order(cells[0]) or options.coordinates) == "lon-lat" else point[::-1]
