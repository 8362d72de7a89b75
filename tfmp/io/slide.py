"""A slide of a talk. It holds its own figures, so no later change to a scenario reaches it."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from tfmp.io.film import Film
from tfmp.model.base import OpenRecord

MOST_SLIDES, MOST_LETTERS = 60, 1000

_TRACES = ("scatter", "bar", "box", "heatmap", "histogram")
# The parts of a layout that only draw. The others fetch images and tiles, run commands, or size the chart.
_LAYOUT = re.compile(
    r"[xy]axis\d*|annotations|shapes|title|font|margin|(show)?legend\d*|coloraxis|uniformtext|meta"
    r"|(bar|box)(mode|gap|groupgap|norm)|hover(mode|label)"
)
_KEY = re.compile(r"(?!constructor$|prototype$)[a-z][a-z0-9_]*")
# Plotly reads some HTML in any text, links included. This finds each "<" but those of our own formatting.
_MARKUP = re.compile(r'<(?!/?(?:b|br|extra|span)>|span style="color:#[0-9A-Fa-f]{6}">)')
_DEEPEST = 12


def _inert(value: Any, depth: int = 0) -> Any:
    if depth > _DEEPEST:
        raise ValueError("is nested more deeply than a chart can be")
    if isinstance(value, str):
        return _MARKUP.sub("&lt;", value)
    if isinstance(value, dict):
        return {key: _inert(part, depth + 1) for key, part in value.items() if _KEY.fullmatch(key)}
    if isinstance(value, list):
        return [_inert(part, depth + 1) for part in value]
    if isinstance(value, float) and not abs(value) < float("inf"):
        return None
    return value


def inert_figure(figure: dict[str, Any]) -> dict[str, Any]:
    """Return a Plotly figure that can only draw: it has no link, no markup but ours, and nothing to fetch."""
    traces, layout = figure.get("data"), figure.get("layout", {})
    if not (isinstance(traces, list) and isinstance(layout, dict)):
        raise ValueError("should be a chart, with its data and its layout")
    if not all(isinstance(trace, dict) and trace.get("type", "scatter") in _TRACES for trace in traces):
        raise ValueError(f"should hold only traces of these types: {', '.join(_TRACES)}")
    return _inert(
        {"data": traces, "layout": {key: part for key, part in layout.items() if _LAYOUT.fullmatch(key)}}
    )


Words = Annotated[str, Field(max_length=MOST_LETTERS)]


class Slide(OpenRecord):
    """One claim, one chart or film, and the conditions of the claim. All its words are plain text."""

    claim: Words
    conditions: Words = ""
    # A slide that is `held_back` shows only its question, until the next key press.
    question: Words = ""
    held_back: bool = False
    figure: Annotated[dict[str, Any], AfterValidator(inert_figure)] | None = None
    film: Film | None = None
    # The live page behind it: its path, the parts of its link, and the controls that a link leaves out.
    page: str = Field(default="", pattern=r"^[a-z_]{0,40}$")
    address: dict[str, str] = Field(default_factory=dict)
    private_controls: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_picture(self) -> Self:
        if (self.figure is None) == (self.film is None):
            raise ValueError("should have either a figure or a film")
        return self

    @property
    def words(self) -> dict[str, Any]:
        """What the browser needs besides the picture."""
        return self.model_dump(include={"claim", "conditions", "question", "held_back"})

    @property
    def picture(self) -> dict[str, Any]:
        """The figure or the film, under its name."""
        return {"figure": self.figure} if self.film is None else {"film": self.film}
