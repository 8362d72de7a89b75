"""Counts of trips that run across a table, as a matrix or with a column to an hour, recast as a row each."""

from collections.abc import Iterator

from tfmp.importers.sources.tabular.tables import HOUR_HEADER, Row, TextTable
from tfmp.importers.values.cells import clean, is_missing, is_number, words
from tfmp.importers.values.columns import form_of, recognise, roles_in

_TOTALS = {"total", "totals", "sum", "all", "grand"}


def lengthened(table: TextTable) -> TextTable:
    """Return a table with one count to a row. Any other table is returned as it is."""
    header, skipped = table.header, 0
    if table.paths or len(header) < 3:
        return table
    across = [k for k, name in enumerate(header) if HOUR_HEADER.fullmatch(name)]
    if across[1:] and form_of(roles_in(header)) == "flights" and _are_counts(table, across):
        kept = [k for k, name in enumerate(header) if k not in across and not _is_total(name)]
        names = [*(header[k] for k in kept), "departure"]
        remark = "each column that is named after a time counts the trips from then"
    else:
        if not any(header):  # Zones that are numbered look like no header.
            header, skipped = list(map(clean, next(table.rows(), ()))), 1
        kept, across = [0], [k for k, name in enumerate(header) if k and name and not _is_total(name)]
        if not _is_matrix(table, header, across):
            return table
        names = ["origin", "destination"][:: -1 if roles_in(header[:1]) == {"destination"} else 1]
        remark = (
            f"it is read as a matrix of trips, with a row to each {names[0]} and a column to each {names[1]}"
        )

    def rows() -> Iterator[Row]:
        for number, cells in list(zip(table.numbers, table.rows()))[skipped:]:
            for k in () if _is_total(cells[0]) else across:
                if not is_missing(text := clean(cells[k])) and text != "0":
                    yield number, [*(cells[c] for c in kept), header[k], text]

    long = TextTable([*names, "trips"], rows(), table.counting, table.name)
    long.sheet, long.decimal_mark, long.remarks = table.sheet, table.decimal_mark, [*table.remarks, remark]
    return long


def _is_matrix(table: TextTable, header: list[str], across: list[int]) -> bool:
    """Return whether the columns are counts named as the rows are, or counts beside one end of a trip."""
    named = [header[k] for k in across]
    if len(named) < 2 or 2 * sum(map(bool, map(recognise, named))) > len(named) - 1:
        return False
    one_end = roles_in(header[:1]) in ({"origin"}, {"destination"}) and not roles_in(named)
    shared = set(map(words, named)) & set(
        map(words, table.cells(0, len(header) + 1)[not any(table.header) :])
    )
    return (one_end or 2 * len(shared) > len(named)) and _are_counts(table, across)


def _are_counts(table: TextTable, columns: list[int]) -> bool:
    cells = [text for column in columns for text in table.sample(column)]
    return 2 * sum(is_number(text) for text in cells) > len(cells)


def _is_total(name: str) -> bool:
    return bool(words(name)) and set(words(name)) <= _TOTALS
