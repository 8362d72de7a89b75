"""What a study found, as plain data: enough to show, store and print it again with no solving."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from tfmp.model.base import OpenRecord, newer, summary_html

if TYPE_CHECKING:
    import pandas as pd

Cell = int | float | str | None


class Series(OpenRecord):
    """Means, each with half the width of its 95% interval. `key` picks the colour."""

    name: str
    key: str = ""
    x: tuple[float | str, ...]
    y: tuple[float | None, ...]
    margin: tuple[float | None, ...]
    # Only a chart of `points` has intervals along x too.
    x_margin: tuple[float | None, ...] = newer((), version=3)


class Chart(OpenRecord):
    """`x` is what was varied and `y` what was measured. A `ranking` has one horizontal bar to a series."""

    title: str
    kind: Literal["ranking", "bars", "lines", "points"]
    x_title: str = ""
    y_title: str
    series: tuple[Series, ...]
    # A level of y to mark.
    target: float | None = None
    # The one of the answer's sentences that it illustrates, which a page shows beside it.
    finding: str = ""


class Table(OpenRecord):
    """Rows under headings. A missing figure is None."""

    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]]) -> "Table":
        """Return the table of rows that name their cells."""
        columns = tuple(dict.fromkeys(name for row in rows for name in row))
        return cls(columns=columns, rows=tuple(tuple(map(row.get, columns)) for row in rows))

    def to_frame(self) -> "pd.DataFrame":
        """Return the frame of this table, with NaN for a missing figure."""
        import pandas as pd

        rows = [[float("nan") if cell is None else cell for cell in row] for row in self.rows]
        return pd.DataFrame(rows, columns=list(self.columns))


class Answer(OpenRecord):
    """A study's findings over the draws that are done. Its text may hold users' names, unescaped."""

    # Which study this is: "rules", "capacity", "stress", "safety", "popups" or "other-days".
    study: str
    question: str
    # The name of the scenario that was studied.
    scenario: str
    # The first is the headline.
    sentences: tuple[str, ...]
    # The first is the main one.
    charts: tuple[Chart, ...]
    # For people: plain headings, and figures as "1.20 ± 0.15".
    shown: Table
    # For programs: the CSV.
    table: Table
    # How the draws were made, what the intervals mean, and how far from proved the solves were.
    method: tuple[str, ...]
    draws: int
    # Names all that the study was asked, so that a page knows a stored answer for its own.
    request: str = ""
    # The command that makes it again, where one does.
    command: str = ""
    # How far from proved the study's solves were, in a few words; and whether all its searches were proved.
    quality: str = ""
    proved: bool = False
    # The marks of the scenario that was open when it was run, by which a briefing tells which studies belong.
    traffic_id: str = ""
    problem_id: str = ""

    def to_frame(self) -> "pd.DataFrame":
        """Return the table that the command writes: a row to an arm."""
        return self.table.to_frame()

    def _repr_html_(self) -> str:
        """Return a short summary, for Jupyter."""
        return summary_html(
            self.question, {"Answer": " ".join(self.sentences), "Method": " ".join(self.method)}
        )
