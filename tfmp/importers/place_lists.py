"""The user's own lists of places, which name the ends of the trips in another table."""

from collections.abc import Sequence

from tfmp.importers.flights.places import place_key
from tfmp.importers.flights.positions import POINT, read_positions
from tfmp.importers.flights.rows import PlaceList, TableReader
from tfmp.importers.notes import Notes
from tfmp.importers.options import ImportOptions
from tfmp.importers.sources.file import Source
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import words
from tfmp.importers.values.columns import form_of
from tfmp.importers.values.roles import map_columns

_MOST_PLACES = 100_000


def place_lists(sources: Sequence[Source], options: ImportOptions) -> list[PlaceList]:
    """Return the tables of untimed positions that name another table's origins or destinations."""
    tables = [table for source in sources for table in source.tables if not table.paths]
    if len(tables) < 2:
        return []
    wanted, lists = {place_key(options.depot or "")}, []
    for table in tables:
        columns = map_columns(table, options)
        if form_of(columns) == "flights":
            for end in ("origin", "destination"):
                if end in columns and not {f"{end}_latitude", f"{end}_position"} & columns.keys():
                    wanted |= set(map(place_key, table.sample(columns[end])))
    wanted.discard("")
    for table in tables if wanted else ():
        columns = map_columns(table, ImportOptions())
        if form_of(columns) == "track points" and "time" not in columns and len(table) <= _MOST_PLACES:
            placing = {columns.get("latitude", columns.get("position")), columns.get("longitude")}
            keys = {table.header[k]: table.cells(k) for k in range(len(table.header)) if k not in placing}
            if any(wanted.intersection(map(place_key, set(cells))) for cells in keys.values()):
                lists.append(_listed(table, keys, options))
    return lists


def _listed(table: TextTable, keys: dict[str, list[str]], options: ImportOptions) -> PlaceList:
    rows = TableReader(table, ImportOptions(coordinates=options.coordinates), Notes(table.name))
    [points], _ = read_positions(rows, POINT)
    points[list(rows.faults)] = float("nan")
    labels = next((cells for header, cells in keys.items() if {"name", "nom"} & set(words(header))), None)
    return PlaceList(f"the sheet {table.sheet!r}" if table.sheet else table.name, keys, labels, points, table)
