"""What a study found, as plain data: enough to show, store and print it again with no solving."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from tfmp.model.base import OpenRecord, newer, summary_html
from tfmp.model.geometry import Geometry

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
    # A few words beside each value.
    notes: tuple[str, ...] = newer((), version=4)


class Chart(OpenRecord):
    """`x` is what was varied and `y` what was measured.

    | Kind | Its series |
    |---|---|
    | `ranking` | One to each horizontal bar |
    | `bars`, `lines`, `points` | One to each colour |
    | `curve` | One to each line, whose intervals are a band |
    | `before-after` | Three: the values before, those after, and the changes |
    | `changes` | One: the changes, which are coloured where they are clear |
    | `tornado` | One to each assumption: the figure at each value that was tried. `target` is the base's |
    | `map` | One: the change over each square, by the name of its lowest sector |
    """

    title: str
    kind: Literal["ranking", "bars", "lines", "points", "curve", "before-after", "changes", "tornado", "map"]
    x_title: str = ""
    y_title: str
    # What follows a figure that is written beside its bar, such as ' min' or '%'.
    suffix: str = Field(default="", exclude_if=lambda suffix: not suffix)
    series: tuple[Series, ...]
    # A level of y to mark.
    target: float | None = None
    # The one of the answer's sentences that it illustrates, which a page shows beside it.
    finding: str = ""
    # The column of the answer's table that a what-if's chart draws, and the option that it is about.
    figure: str = newer("", version=4)
    option: str = newer("", version=4)
    # The ground under a `map`.
    geometry: Geometry | None = newer(None, version=4)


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

    # Which study this is: the `name` of its class, such as "rules" or "sweep".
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
    # The mark of the one schedule that it is about, if it is about one.
    schedule_id: str = ""
    # The conditions that decide the headline's figure, in one line that goes wherever the headline goes.
    # An older reader skips it and loses no figure, so it needs no new version.
    conditions: str = newer("", version=1)
    # Why the runs of a what-if may not be alike enough to compare. These come before any figure.
    warnings: tuple[str, ...] = newer((), version=4)
    # What each option of a what-if changes.
    differences: Table | None = newer(None, version=4)

    def to_frame(self) -> "pd.DataFrame":
        """Return the table that the command writes: a row to an arm."""
        return self.table.to_frame()

    def _repr_html_(self) -> str:
        """Return a short summary, for Jupyter."""
        facts = {
            "Answer": " ".join((*self.warnings, *self.sentences)),
            "Conditions": self.conditions,
            "Method": " ".join(self.method),
        }
        return summary_html(self.question, {name: text for name, text in facts.items() if text})
