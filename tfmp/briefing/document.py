"""One HTML file of text, tables and charts, which opens with no internet and prints on A4."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from numbers import Real
from typing import TypeAlias

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from tfmp.analysis.sentences.wording import number
from tfmp.plots.ground import declutter_script

# A string is HTML.
Part: TypeAlias = str | pd.DataFrame | go.Figure

_DRAW = """
const font = { family: getComputedStyle(document.body).fontFamily, color: "#23262f" };
const axis = { tickfont: { size: 11 }, title: { font: { size: 12 } }, ticklabelstandoff: 4 };
const template = { layout: { font, legend: { font: { size: 11 } }, xaxis: axis, yaxis: axis } };
Promise.all([...document.querySelectorAll(".chart")].map(async (box) => {
  const { data, layout } = JSON.parse(box.dataset.figure), plot = box.firstChild;
  Object.assign(layout, { width: box.clientWidth, height: box.clientHeight, template, dragmode: false });
  await Plotly.newPlot(plot, data, layout, { displayModeBar: false });
  declutter(plot);
})).then(() => {
  // A sheet of a note is one page of A4, which is a little over 1,000 px high, however much it holds.
  for (const sheet of document.querySelectorAll(".sheet")) {
    sheet.style.zoom = Math.min(1, 980 / sheet.offsetHeight);
  }
  document.body.ariaBusy = "false";
});
"""


def page(title: str, parts: Iterable[Part]) -> str:
    """Return a self-contained page under its title."""
    return document(title, f"<h1>{escape(title)}</h1>{html(*parts)}")


def document(title: str, body: str) -> str:
    """Wrap HTML in a complete file. It is as wide as the paper on any screen, so it prints as it looks."""
    style = (files("tfmp.briefing") / "document.css").read_text(encoding="utf-8")
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=760">'
        f'<title>{escape(title)}</title><style>{style}</style><body aria-busy="true">{body}'
        "<noscript>The charts need JavaScript: open this file in a browser.</noscript>"
        f"<script>{get_plotlyjs()}</script><script>{declutter_script()}{_DRAW}</script></body></html>"
    )


def html(*parts: Part) -> str:
    """Return the HTML of the parts, one after another."""
    return "\n".join(
        part if isinstance(part, str) else _table(part) if isinstance(part, pd.DataFrame) else _chart(part)
        for part in parts
    )


def box(kind: str, *parts: Part) -> str:
    """Wrap parts in a class of document.css. `keep` holds them on one page."""
    return f'<div class="{kind}">{html(*parts)}</div>'


def tagged(tag: str, *texts: str) -> str:
    """Put each plain text in an element of its own."""
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def section(heading: str, *sentences: str) -> str:
    """Return a heading and paragraphs of plain text."""
    return tagged("h2", heading) + tagged("p", *sentences)


def bullets(texts: Iterable[str]) -> str:
    """Return a list of plain texts."""
    return f"<ul>{tagged('li', *texts)}</ul>"


def note(*sentences: str) -> str:
    """Return plain texts in small grey type."""
    return box("note", tagged("p", *sentences))


def _chart(figure: go.Figure) -> str:
    data = escape(figure.to_json(), quote=False).replace("'", "&#39;")
    height = figure.layout.height or 420
    return f"<div class=chart style='height:{height}px' data-figure='{data}'><div></div></div>"


def _table(frame: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        return "" if pd.isna(value) else number(float(value)) if isinstance(value, Real) else str(value)

    rows = "".join(f"<tr>{tagged('td', *map(cell, row))}</tr>" for row in frame.to_numpy(object))
    classes = ["table"]
    if len(frame.columns) > 6:
        classes.append("wide")
    if len(frame) <= 16:
        classes.append("keep")
    head = tagged("th", *map(str, frame.columns))
    return box(" ".join(classes), f"<table><thead><tr>{head}</tr></thead>{rows}</table>")
