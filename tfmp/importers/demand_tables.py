"""The generator's demand from files: a table of depots, and a profile of the hours of the day."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from tfmp.analysis.sentences.wording import count
from tfmp.importers.assembly.drafts import draft
from tfmp.importers.assembly.scenario import assemble
from tfmp.importers.contents import interpret, open_sources
from tfmp.importers.flights.orders import NoDepotError
from tfmp.importers.notes import Notes, listed
from tfmp.importers.options import UNITS, ImportOptions
from tfmp.importers.remedies import RefusalError
from tfmp.importers.sources.file import Source
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import UNIT_WORDS, is_missing, measure, number, unit_in, words
from tfmp.importers.values.choosing import Fit, choose
from tfmp.importers.values.coordinates import angle
from tfmp.importers.values.numbers import ungrouped
from tfmp.model import InputError, Scenario
from tfmp.model.base import FieldError
from tfmp.scenarios import day, depots
from tfmp.scenarios.inputs import DEPOT_TERMS
from tfmp.scenarios.recipe import MOST_DEPOTS, Recipe, Warehouse

_NEEDED = ("name", "latitude", "longitude", "rate")
# Each column's headers, in lower case and without a unit. Its own name is always one of them.
_DEPOT_HEADERS = {
    "name": "depot, hub, warehouse, depot name, hub name",
    "latitude": "lat",
    "longitude": "lon, lng, long",
    "rate": "demand, flights an hour, flights per hour, orders per hour, rate per hour",
    "operator": "company",
    "pads": "pad",
    "radius_km": "radius, delivery radius",
    "opens": "open, opening, opens at, opening time",
    "closes": "close, closing, closes at, closing time",
    "cap_per_hour": "cap, hourly cap",
    "height_metres": "height, altitude, cruise height",
    "lead_minutes": "lead, notice",
    "priority_share": "share with priority",
}
_PROFILE_HEADERS = {
    "hour": "time, clock",
    "weight": "share, orders, demand, requests, percent, per cent",
}
# A weight to a line, under a heading or not. A comma could part an hour from its weight, so it has none.
_COLUMN_OF_24 = re.compile(r"(?:[^\d\n]+\n)?((?:[\d.]+[ \r]*\n){23}[\d.]+)")
# The columns whose cells or headers may name another unit: what they measure, and their own unit.
_MEASURES: dict[str, tuple[Any, str]] = {
    "radius_km": ("height", "km"),
    "height_metres": ("height", "m"),
    "lead_minutes": ("time", "min"),
}


def read_depots(
    data: bytes, name: str, recipe: Recipe, encoding: str | None = None
) -> tuple[tuple[Warehouse, ...], list[str]]:
    """Return a table's depots on a recipe's map, and remarks. A fault is named by its row."""
    tables = [table for source in open_sources(data, name, encoding) for table in source.tables]
    table = max(tables, key=lambda table: len(_columns(table, _DEPOT_HEADERS)), default=None)
    columns = _columns(table, _DEPOT_HEADERS) if table is not None else {}
    if table is None or (missing := [column for column in _NEEDED if column not in columns]):
        has = f"; it has {listed(filter(None, table.header))}" if table and any(table.header) else ""
        lacks = "is not a table" if table is None else f"has no column {missing[0]!r}"
        raise InputError(f"{name}: {lacks}. A table of depots needs name, latitude, longitude and rate{has}")
    if not 0 < len(table) <= MOST_DEPOTS:
        raise InputError(f"{name}: should have from 1 to {MOST_DEPOTS} depots, not {len(table):,}")
    notes = Notes(name)
    _note_unused(table, columns, notes)
    _refuse_rivals(table, notes)
    found: dict[str, Warehouse] = {}
    for row, cells in enumerate(_rows(table, columns, notes)):
        try:
            if row in table.overlong:
                raise InputError(f"has {table.overlong[row]} cells, and the header has {len(table.header)}")
            if cells["name"] in found:
                raise InputError("an earlier row has the same name")
            found[cells["name"]] = _depot(cells, {key: table.header[k] for key, k in columns.items()}, recipe)
        except InputError as error:
            who = f" ({cells['name']:.40})" if cells["name"] else ""
            raise InputError(f"{name}: {table.place(row)}{who}: {error}") from None
    if overnight := [d.name for d in found.values() if d.opens and d.closes and d.closes < d.opens]:
        notes.assume(f"the closing time of {listed(overnight)} is taken to be on the next morning")
    return tuple(found.values()), [*(f"{name}: {remark}" for remark in table.remarks), *notes.assumptions]


def read_profile(data: bytes, name: str, encoding: str | None = None) -> tuple[day.Profile, list[str]]:
    """Return the profile in a table of `hour` and `weight`, a list of 24 or a file of orders, and remarks."""
    weights, remarks = _demand_by_hour(data, name, encoding)
    try:
        return day.parse_profile(weights), remarks
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _demand_by_hour(data: bytes, name: str, encoding: str | None) -> tuple[list[Any] | Scenario, list[str]]:
    if column := _COLUMN_OF_24.fullmatch(data[:2000].decode("utf-8-sig", "replace").strip()):
        return column[1].split(), [f"{name}: its 24 weights are taken to start at 00:00"]
    sources, notes = open_sources(data, name, encoding), Notes(name)
    for table in (table for source in sources for table in source.tables):
        columns = _columns(table, _PROFILE_HEADERS)
        if len(table.header) == 2 and len(table) <= 48:
            columns = columns if len(columns) == 2 else {"hour": 0, "weight": 1}
        if len(columns) == 2 and len(table.header) <= 3:
            rows = _rows(table, columns, notes)
            if blank := [row["hour"] for row in rows if not row["weight"]]:
                notes.assume(f"no weight is given for {listed(blank)}, so there is no demand then")
            return _weights(table, rows, name), notes.assumptions
    orders = _orders(sources)
    return orders, [f"{name}: the hours of demand are those of its {count(len(orders.flights), 'flight')}"]


def _orders(sources: list[Source], depot: str | None = None) -> Scenario:
    """Return the flights of a file, of which only the times matter. None of the import's flags is offered."""
    options = ImportOptions(battery=0, depot=depot)
    try:
        return assemble(draft(interpret([sources], options), options), options).annotated
    except RefusalError as error:
        if isinstance(error, NoDepotError) and len(error.sites):
            return _orders(sources, "{:f}, {:f}".format(*error.sites[len(error.sites) // 2]))
        raise InputError(". ".join(remark.text for remark in error.remarks)) from None


def _weights(table: TextTable, rows: list[dict[str, str]], name: str) -> list[float]:
    weights: dict[int, float] = {}
    for row, cells in enumerate(rows):
        try:
            hours = day.whole_hours(cells["hour"])
            if weights.keys() & hours:
                raise InputError(f"{cells['hour']} comes twice")
            if (weight := _amount("weight", (cells["weight"] or "0").removesuffix("%"), "")) < 0:
                raise FieldError("weight", f"should be 0 or more, not {cells['weight']}")
            weights |= dict.fromkeys(hours, weight)
        except InputError as error:
            raise InputError(f"{name}: {table.place(row)}: {error}") from None
    return [weights.get(hour, 0) for hour in range(24)]


def _spelling(header: str) -> str:
    """Return a header in lower case, without its unit or what stands in brackets."""
    return " ".join(word for word in words(re.sub(r"[(\[].*", "", header)) if word not in UNIT_WORDS)


def _columns(table: TextTable, headers: Mapping[str, str]) -> dict[str, int]:
    """Return the place of each column that a table has."""
    spellings = [_spelling(header) for header in table.header]
    found = {}
    for column, others in headers.items():
        known = (spelling for spelling in (_spelling(column), *others.split(", ")) if spelling in spellings)
        if spelling := next(known, None):
            found[column] = spellings.index(spelling)
    return found


def _note_unused(table: TextTable, columns: Mapping[str, int], notes: Notes) -> None:
    """Note the columns that are not read. One that looks like a term is refused, and not lost."""
    unused = [h for k, h in enumerate(table.header) if k not in columns.values() and table.has_values(k)]
    terms = {_spelling(column): column for column in _DEPOT_HEADERS}
    for header in unused:
        for meant in get_close_matches(_spelling(header), terms, 1, 0.8):
            fault = (
                "is there twice"
                if terms[meant] in columns
                else f"is not known; did you mean {terms[meant]!r}?"
            )
            raise InputError(f"{notes.file}: the column {header[:40]!r} {fault}")
    if unused:
        notes.assume(f"columns not used: {listed(header or 'one with no name' for header in unused)}")


def _refuse_rivals(table: TextTable, notes: Notes) -> None:
    """Refuse a table with two columns for one term, unless one of them bears the term's own name."""
    for term, others in _DEPOT_HEADERS.items():
        fits = [
            Fit(header, table.cells(k), (spelling != _spelling(term),))
            for k, header in enumerate(table.header)
            if (spelling := _spelling(header)) in (_spelling(term), *others.split(", "))
        ]
        try:
            choose(term, fits, notes)
        except RefusalError as error:
            raise InputError(f"{error.remarks[0].text}; call the right one {term!r}") from None


def _rows(table: TextTable, columns: Mapping[str, int], notes: Notes) -> list[dict[str, str]]:
    """Return each row's cells by column. A cell that says that it has no value is blank."""
    cells = {}
    for column, k in columns.items():
        if errors := table.errors(k):
            raise InputError(f"{notes.file}: {table.label(k)} holds the spreadsheet error {errors[0]}")
        texts = table.cells(k)
        if column not in ("name", "operator"):
            texts = ["" if is_missing(text) else text for text in texts]
        if column in ("rate", "cap_per_hour", "lead_minutes", "weight"):
            texts = ungrouped(texts, table.decimal_mark, table.label(k), notes)
        cells[column] = texts
    return [dict(zip(cells, row)) for row in zip(*cells.values())]


def _depot(cells: Mapping[str, str], headers: Mapping[str, str], recipe: Recipe) -> Warehouse:
    """Return a row's depot. A blank notice is the one that the recipe has for its operator, or for all."""
    for column in _NEEDED:
        if not cells[column]:
            raise InputError(f"{column}: is blank")
    terms: dict[str, Any] = {}
    for column, text in cells.items():
        if text and column != "name":
            term = DEPOT_TERMS[column]
            terms[column] = term.parse(_amount(column, text, headers[column]) if term.is_number else text)
    place = depots.place_at(recipe, cells["name"], terms.pop("latitude"), terms.pop("longitude"))
    leads = {depot.operator_name: depot.lead_minutes for depot in recipe.warehouses}
    common = next(iter(leads.values())) if len(set(leads.values())) == 1 else None
    terms.setdefault("lead_minutes", leads.get(terms.get("operator") or cells["name"], common))
    depot = Warehouse(name=cells["name"], **place | terms)
    recipe.replace(warehouses=[depot])  # This checks its radius against the battery, while the row is known.
    return depot


def _amount(column: str, text: str, header: str) -> float:
    """Return a cell's number, in the column's own unit."""
    try:
        if column in ("latitude", "longitude"):
            return angle(text)
        if column == "priority_share" and "%" in text + header:
            return number(text.removesuffix("%").strip()) / 100
        if column not in _MEASURES:
            return number(text.strip())
        quantity, own = _MEASURES[column]
        value, unit = measure(text, quantity)
        unit = unit or unit_in(header, quantity) or own
        return round(value * UNITS[quantity][unit] / UNITS[quantity][own], 6)
    except ValueError as error:
        raise InputError(f"{column}: {text[:40]!r} {error}") from None
