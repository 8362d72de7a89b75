"""Counts of trips that run across a table, as a matrix or with a column to an hour, recast as a row each."""

from collections.abc import Iterator

from tfmp.importers.sources.tabular.tables import HOUR_HEADER, Row, TextTable, is_total
from tfmp.importers.values.cells import clean, is_missing, is_number, words
from tfmp.importers.values.columns import form_of, roles_in


def lengthened(table: TextTable) -> TextTable:
    """Return a table with one count to a row. Any other table is returned as it is."""
    roles = roles_in(table.header)
    if table.paths or len(table.header) < 3:
        return table
    # Zones that are numbered look like no header.
    first = 0 if any(table.header) else 1
    header = list(map(clean, next(table.rows(), ()))) if first else table.header
    header = [name.split(" (")[0] if HOUR_HEADER.match(name) else name for name in header]
    hours = [k for k, name in enumerate(header) if HOUR_HEADER.fullmatch(name) and _is_counts(table, k)]
    if hours[1:] and form_of(roles) == "flights":
        kept, across = [k for k, name in enumerate(header) if k not in hours and not is_total(name)], hours
        names = [*(header[k] for k in kept), "departure"]
        remark = "each column that is named after a time counts the trips from then"
    elif (len(roles) < 2 or len(table) <= len(header)) and (matrix := _matrix(table, header)):
        kept, across = matrix
        names = ["origin", "destination"][:: -1 if roles_in([header[kept[0]]]) == {"destination"} else 1]
        remark = f"it is read as a matrix, with a row to each {names[0]} and a column to each {names[1]}"
    else:
        return table

    def rows() -> Iterator[Row]:
        for number, cells in list(zip(table.numbers, table.rows()))[first:]:
            for k in () if is_total(cells[kept[0]]) else across:
                # The hours with no trips show how long the others are.
                if not is_missing(text := clean(cells[k])) and (text != "0" or across is hours):
                    yield number, [*(cells[c] for c in kept), header[k], text]

    long = TextTable([*names, "trips"], rows(), table.counting, table.name)
    long.sheet, long.decimal_mark, long.remarks = table.sheet, table.decimal_mark, [*table.remarks, remark]
    return long


def _matrix(table: TextTable, header: list[str]) -> tuple[list[int], list[int]] | None:
    """Return a matrix's column of places, and its columns of counts.

    Those are named as the rows are, or stand beside a column that is called the origin or the destination.
    """
    counts = [k for k, name in enumerate(header) if name and not is_total(name) and _is_counts(table, k)]
    for side in dict.fromkeys((0, *(k for k in range(len(header)) if k not in counts))):
        across = [k for k in counts if k != side]
        named = [header[k] for k in across]
        places = table.cells(side, len(header) + 1)[not any(table.header) :]
        alike = 2 * len(set(map(words, named)) & set(map(words, places))) > len(named)
        # Numbers beside one end of a trip may also be the other end's position, or stand beside its name.
        whole = all(text.isdigit() for k in across for text in table.sample(k))
        alone = all(k in counts or k == side or is_total(name) for k, name in enumerate(header))
        one_end = whole and alone and roles_in([header[side]]) in ({"origin"}, {"destination"})
        # A place may be called Hub or Depot, as a column of origins is.
        if across[1:] and (alike or (one_end and not roles_in(named))):
            return [side], across
    return None


def _is_counts(table: TextTable, column: int) -> bool:
    cells = table.sample(column)
    return 2 * sum(map(is_number, cells)) > len(cells) or not cells
