"""Whether '1.200' is a fraction or thousands, decided once for a whole column."""

import re
from collections.abc import Iterable

from tfmp.importers.notes import Notes

# Figures that are followed by nothing, or by a unit.
_FIGURES = re.compile(r"[-+]?[\d.,]*\d(?= ?[A-Za-z]|$)")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?= ?[A-Za-z]|$)")
_THOUSANDS = re.compile(r"[-+]?\d{1,3}([.,])\d{3}(\1\d{3})+")
_OTHER_MARK = {".": ",", ",": "."}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that some cells show, as '12,5' and '1.200.000' do; None if not just one."""
    marks = set()
    for text in cells:
        if (found := _FIGURES.match(text)) and not _EITHER_WAY.match(text):
            signs = re.findall("[.,]", found[0])
            if grouped := _THOUSANDS.fullmatch(found[0]):
                marks.add(_OTHER_MARK[grouped[1]])
            elif signs and signs.count(signs[-1]) == 1:
                marks.add(signs[-1])
    return marks.pop() if len(marks) == 1 else None


def ungrouped(cells: list[str], usual_mark: str | None, label: str, notes: Notes) -> list[str]:
    """Return a column without its marks of thousands, so that `cells.number` reads each cell right.

    Where no cell shows the decimal mark, it is the `usual_mark`; with none, the numbers are whole.
    """
    distinct = dict.fromkeys(cells)
    if not (doubtful := {text: found[1] for text in distinct if (found := _EITHER_WAY.match(text))}):
        return cells
    shown = decimal_mark(distinct)
    whole = {text: text.replace(mark, "") for text, mark in doubtful.items() if mark != (shown or usual_mark)}
    if not shown:
        example = next(iter(whole or doubtful))
        reading = whole.get(example, f"a fraction, and not as {example.replace(doubtful[example], '')}")
        notes.assume(f"{label}: numbers such as {example[:40]!r} are read as {reading}")
    return [whole.get(text, text) for text in cells]
