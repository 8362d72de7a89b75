"""Which column of a table has which role, by the user's word, the headers and the first cells."""

import re
from collections.abc import Callable
from functools import partial
from typing import cast

from tfmp.importers.notes import Notes, listed
from tfmp.importers.options import ImportOptions, Role
from tfmp.importers.remedies import Remedy
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import is_missing, is_number, number, words
from tfmp.importers.values.choosing import Fit, choose
from tfmp.importers.values.columns import INFERRED, SLOT_NAMES, recognise, roles_in
from tfmp.importers.values.coordinates import angle, pair
from tfmp.importers.values.ranges import split_ranges, weekdays_in
from tfmp.importers.values.times import EXCEL_DAYS, parse_time
from tfmp.model import InputError
from tfmp.scenarios.towns import is_region

_PLACE_OR_TIME = {"depart", "departure", "dep", "start", "decollage", "takeoff", "pickup"}
_ARRIVING = {"arrivee", "arrival", "arr", "end", "fin", "landing", "atterrissage"}
# Degrees. Two sensors on one drone agree to within this, and the two ends of a trip do not.
_APART = 0.002

# A wrong column for one of these changes the traffic, so a second known name is as likely as the first.
_TELLING = re.compile(r"count|departure|(origin|destination)_(latitude|longitude|position)")

# A rank by which the lowest wins, a column, and the role that its header suggests.
Ranked = tuple[int, int, Role]


def map_columns(table: TextTable, options: ImportOptions, notes: Notes | None = None) -> dict[Role, int]:
    """Return the column of each role: as the user says, else as the header suggests."""
    ranked = sorted(
        (found[1] + _demerit(meant, table, column), column, meant)
        for column, header in enumerate(table.header)
        if (found := recognise(header))
        and table.has_values(column)
        and (meant := _by_content(*found, table, column))
    )
    ranked = _as_two_ends(ranked, table, notes or Notes()) + ranked
    suggested = {role: column for _, column, role in reversed(ranked)}
    named = {role: _find(table, text) for role, text in options.column.items() if text.strip()}
    for role, column_named in named.items():
        # A number fits any table, so it may be meant for another. A header that is found here is not.
        clashes = options.column[role].strip().isdigit() and suggested.get(role, column_named) != column_named
        if notes:
            (notes.contradicted if clashes or column_named is None else notes.needed).add(f"column {role}")
    chosen = {role: column for role, column in named.items() if column is not None}
    if notes and (lost := next((role for role in named if role not in chosen), None)):
        wanted = options.column[lost].strip()[:40]
        raise InputError(f"{notes.file}: has no column {wanted!r} for {lost}; {describe_columns(table)}")
    for role in dict.fromkeys(role for _, _, role in ranked if role not in options.column):
        if free := [(rank, k) for rank, k, meant in ranked if meant == role and k not in chosen.values()]:
            chosen[role] = _best(role, free, table, notes) if notes and free[1:] else free[0][1]
    return dict(sorted(chosen.items(), key=lambda item: item[1]))


def _best(role: Role, ranked: list[tuple[int, int]], table: TextTable, notes: Notes) -> int:
    """Return the one of several columns that holds a role, or ask."""
    telling = bool(_TELLING.fullmatch(role))
    fits = [
        Fit(table.name_of(k), table.cells(k, 2_000), (rank >= INFERRED if telling else rank,))
        for rank, k in ranked
    ]
    # Rival departures, such as the planned and the estimated, give much the same traffic.
    is_tie = telling and role != "departure" and ranked[0][0] == ranked[1][0]
    choose(role, fits, notes, decisive=role == "count" or is_tie)
    return ranked[0][1]


def _as_two_ends(ranked: list[Ranked], table: TextTable, notes: Notes) -> list[Ranked]:
    """Return the roles of two positions whose headers name no direction, as 'lab_lat' and 'clinic_lat'."""
    axes = {
        axis: [column for rank, column, role in ranked if role == axis and rank == INFERRED]
        for axis in ("latitude", "longitude")
    }
    placing = [role for _, _, role in ranked if role.endswith(("latitude", "longitude"))]
    if len(placing) != 4 or any(len(columns) != 2 for columns in axes.values()):
        return []
    firsts = [
        [next(angle(text) for text in table.sample(column) if _reads(angle, text)) for column in columns]
        for columns in axes.values()
    ]
    if not all(map(all, firsts)) or max(abs(one - other) for one, other in firsts) < _APART:
        return []
    start, end = map(table.label, axes["latitude"])
    notes.warn(f"each row is taken as a trip from the position in {start} to that in {end}", Remedy("column"))
    return [
        (0, column, cast(Role, f"{side}_{axis}"))
        for axis, columns in axes.items()
        for side, column in zip(("origin", "destination"), columns)
    ]


def _demerit(role: Role, table: TextTable, column: int) -> int:
    """Return a penalty on the rank of a stopwatch beside a clock, or of a height that is mostly text."""
    if role not in ("time", "height"):
        return 0
    sample = [text for text in table.cells(column, 2_000) if not is_missing(text)]
    if role == "height":
        numeric = sum(text.lstrip("-FL")[:1].isdigit() for text in sample)
        return 200 if 2 * numeric < min(len(table), 2_000) else 0
    dated = "date" in "".join(words(table.header[column]))
    stopwatch = not dated and all(is_number(text) and number(text) < 1e9 for text in sample[:5])
    return (100 if stopwatch else 0) + (200 if len(set(sample)) < 2 else 0)


def _by_content(role: Role, rank: int, table: TextTable, column: int) -> Role | None:
    """Return the role that a column's cells bear out: 'Départ' heads places as often as times."""
    sample, header = table.sample(column), set(words(table.header[column]))
    if rank >= INFERRED and role.endswith(("latitude", "longitude")):
        return role if any(_reads(angle, text) for text in sample) else None
    if rank >= INFERRED and role.endswith("position"):
        # 'Pickup location' heads names as often as positions.
        return role if any(map(is_position, sample)) else cast(Role, role.partition("_")[0])
    if rank >= INFERRED and role in ("departure", "filed", "date", "time"):
        # A plain number under 'pickup wait time' is a duration.
        moments = (text for text in sample if role == "time" or not is_number(text) or _is_stamp(text))
        return role if any(map(is_time, moments)) else None
    if "".join(words(table.header[column])) in SLOT_NAMES.split():
        # A slot may be 'morning', or a number.
        return role if any(is_time(text) and not is_number(text) for text in sample) else None
    if role == "date" and header & {"week", "weekday", "dayofweek"}:
        return role if weekdays_in(sample, table.header[column]) is not None else None
    if role.endswith("region") and not any(map(is_region, sample)):
        return None
    if role == "count" and not any(map(is_number, sample)):
        return None
    if role == "departure" and header <= _PLACE_OR_TIME and sample and not any(map(is_time, sample)):
        return "origin" if all(is_position(text) or text[0].isalpha() for text in sample) else role
    if role == "destination" and header & _ARRIVING and any(map(is_time, sample)):
        return None
    if role == "time" and header & {"time", "temps"} and "entry" not in header:
        others = roles_in(table.header)
        if "sector" in others and not others & {"minutes", "latitude"} and all(map(is_number, sample)):
            return "minutes"
    return role


def _is_stamp(text: str) -> bool:
    """Return whether a plain number is a moment: seconds since 1970, or Excel's days."""
    return number(text) > 1e9 or (EXCEL_DAYS[0] <= number(text) < EXCEL_DAYS[1] and number(text) % 1 > 0)


def is_time(text: str) -> bool:
    """Return whether a cell could be a time."""
    text = split_ranges([text])[0][0]
    return _reads(parse_time, text) or _reads(partial(parse_time, month_first=True), text) or is_number(text)


def is_position(text: str) -> bool:
    """Return whether a cell holds a latitude and a longitude."""
    return _reads(pair, text)


def _reads(parse: Callable[[str], object], text: str) -> bool:
    try:
        parse(text)
    except ValueError:
        return False
    return True


def _find(table: TextTable, text: str) -> int | None:
    """Return the column of a header, or of a number from 1."""
    text = text.strip()
    if re.fullmatch("[0-9]{1,4}", text) and 1 <= int(text) <= len(table.header):
        return int(text) - 1
    return next((k for k, header in enumerate(table.header) if header and words(header) == words(text)), None)


def describe_columns(table: TextTable) -> str:
    """Return the columns that there are, for messages."""
    if any(table.header):
        return f"its columns are {listed(table.header, 12)}"
    return f"it has no header, and its first row is {listed(next(table.rows(), ()), 12)}"
