"""JSON records as a table."""

from typing import Any

from tfmp.importers import limits
from tfmp.importers.formats import NAMES
from tfmp.importers.limits import check_count
from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.tabular.tables import TextTable, header_score, make_table
from tfmp.importers.values.cells import as_text, clean
from tfmp.model import InputError


def recognises(file: File) -> bool:
    """Return whether it is JSON of any kind."""
    return file.json is not None


def read(file: File, source: Source) -> None:
    """Read its table."""
    source.tables = [table := read_records(file.json, file.name)]
    if isinstance(file.json, dict):
        single = (key for key, value in file.json.items() if not isinstance(value, list))
        source.unread += [key for key in single if not any(name.startswith(key) for name in table.header)]


def read_records(document: Any, name: str) -> TextTable:
    """Return the table in a list of records or rows, perhaps under a key, or in pandas' other layouts."""
    if isinstance(document, dict):
        document = _unwrapped(document)
    if not isinstance(document, list) or not all(isinstance(item, dict | list | None) for item in document):
        raise InputError(f"{name}: is JSON, but not a list of records, nor in another format: {NAMES}")
    check_count(len(document), limits.ROWS, "records", name)
    if document and all(isinstance(item, list) for item in document):
        return make_table(((k, list(map(as_text, row))) for k, row in enumerate(document, 1)), "record", name)
    records = [item if isinstance(item, dict) else {} for item in document]
    return tabulate(dict(enumerate(records, 1)), "record", name)


def tabulate(records: dict[int, dict[str, Any]], counting: str, name: str) -> TextTable:
    """Return a table of numbered records. {"origin": {"lat": 1}} gives the column 'origin lat'."""
    flat = [_flat(record) if dict in map(type, record.values()) else record for record in records.values()]
    keys: dict[str, Any] = {}
    for record in flat:
        keys |= record
        check_count(len(keys), limits.COLUMNS, "keys", name)
    rows = ([as_text(record.get(key)) for key in keys] for record in flat)
    return TextTable([clean(key) for key in keys], zip(records, rows), counting, name)


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat.update(_flat(value, f"{prefix}{key} "))
        else:
            flat[prefix + key] = value
    return flat


def _unwrapped(document: dict[str, Any]) -> Any:
    values = list(document.values())
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [document["columns"], *document["data"]]
    if header_score(list(document)):
        if all(isinstance(value, dict) for value in values):
            return [{key: column.get(index) for key, column in document.items()} for index in values[0]]
        if all(isinstance(value, list) and len(value) == len(values[0]) for value in values):
            return [dict(zip(document, row)) for row in zip(*values)]
    lists = [value for value in values if isinstance(value, list) and value and isinstance(value[0], dict)]
    if not lists:
        return [document] if header_score(list(document)) else None
    records = max(lists, key=lambda items: (header_score(list(_flat(items[0]))), len(items)))
    # What is said once, such as a track's callsign, holds for every record.
    shared = {key: value for key, value in document.items() if key in ("callsign", "icao24", "operator")}
    return [shared | item if isinstance(item, dict) else item for item in records]
