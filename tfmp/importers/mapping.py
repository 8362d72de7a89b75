"""The column of each role in a table, by the user's word, its header and its content."""

import re
from contextlib import suppress

from tfmp.importers.cells import is_number, words
from tfmp.importers.columns import recognise, roles_in
from tfmp.importers.coordinates import pair
from tfmp.importers.notes import listed
from tfmp.importers.options import ImportOptions, Role
from tfmp.importers.tables import Table
from tfmp.importers.times import parse_time
from tfmp.model import InputError

_PLACE_OR_TIME = {"depart", "departure", "dep", "start", "decollage", "takeoff"}
_ARRIVING = {"arrivee", "arrival", "arr", "end", "fin", "landing", "atterrissage"}


def map_columns(table: Table, options: ImportOptions, name: str) -> dict[Role, int]:
    """The column of each role: as the user says, else as the header suggests."""
    ranked = sorted(
        (found[1], column, meant)
        for column, header in enumerate(table.header)
        if (found := recognise(header)) and (meant := _by_content(found[0], table, column))
    )
    chosen = {role: _find(table, text, role, name) for role, text in options.column.items() if text.strip()}
    mapping: dict[Role, int] = {}
    for _, column, role in ranked:
        free = role not in mapping and role not in options.column and column not in chosen.values()
        if free and any(column < len(row) and row[column].strip() for row in table.rows):
            mapping[role] = column
    return dict(sorted((mapping | chosen).items(), key=lambda item: item[1]))


def _by_content(role: Role, table: Table, column: int) -> Role | None:
    """'Départ' and 'arrival' head places as often as times, and 'time' beside a sector may be a duration."""
    sample = [text for text in table.cells(column, 20) if text]
    header = set(words(table.header[column]))
    if role == "departure" and header <= _PLACE_OR_TIME and sample and not any(map(_is_time, sample)):
        return "origin" if all(_is_place(text) for text in sample) else role
    if role == "destination" and header & _ARRIVING and any(map(_is_time, sample)):
        return None
    if role == "time" and header & {"time", "temps"} and "entry" not in header:
        others = roles_in(table.header)
        if "sector" in others and not others & {"minutes", "latitude"} and all(map(is_number, sample)):
            return "minutes"
    return role


def _is_time(text: str) -> bool:
    for month_first in (False, True):
        with suppress(ValueError):
            return bool(parse_time(text, month_first))
    return is_number(text)


def _is_place(text: str) -> bool:
    with suppress(ValueError):
        return bool(pair(text))
    return text[0].isalpha()


def _find(table: Table, text: str, role: Role, name: str) -> int:
    text = text.strip()
    if re.fullmatch("[0-9]{1,4}", text) and 1 <= int(text) <= len(table.header):
        return int(text) - 1
    for column, header in enumerate(table.header):
        if header and words(header) == words(text):
            return column
    raise InputError(f"{name}: has no column {text[:40]!r} for {role}; {describe_columns(table)}")


def describe_columns(table: Table) -> str:
    """The columns that there are, for messages."""
    if any(table.header):
        return f"its columns are {listed(table.header, 12)}"
    return f"it has no header, and its first row is {listed(table.rows[0], 12)}"
