"""Plotly figures that change in place.

`st.plotly_chart` takes a chart down and draws it anew, several times over, whenever its figure changes.
That flickers, loses the zoom and makes a slider slow, so a small component of ours calls `Plotly.react`.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import plotly.graph_objects as go
import streamlit as st

from tfmp.dashboard import plotly_script
from tfmp.dashboard.page_words import page_words
from tfmp.dashboard.talk.keeping import KEEP_SCRIPT, keep
from tfmp.dashboard.widgets import finding
from tfmp.plots.scripts import assets


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    script = (Path(__file__).with_name("assets") / "charts.js").read_text(encoding="utf-8")
    return st.components.v2.component(
        "chart",
        js=plotly_script.loader() + assets("labels.js", "theme.js") + KEEP_SCRIPT + script,
        isolate_styles=False,
    )


def chart(
    figure: go.Figure,
    key: str,
    on_click: Callable[[list[Any]], None] | None = None,
    selectable: bool = False,
    *,
    main: bool = False,
    claim: str = "",
    conditions: str = "",
    for_slide: go.Figure | Literal[False] | None = None,
) -> None:
    """Show a figure. `on_click` is given a point's customdata; `selected` reads a selectable one's.

    "Add to talk" keeps it under its `claim`. Only a `main` chart, which shows what the headline says, takes
    the headline; any other falls back on the page's question. Without `conditions` it has the page's.
    `for_slide` is another figure to keep in its place, or False if it makes no slide.
    """
    page = page_words()
    claim = (page.claim if main else claim) or page.question

    def clicked() -> None:
        if on_click and (point := st.session_state[key].get("clicked")):
            on_click(point)

    def kept() -> None:
        if view := st.session_state[key].get("keep"):
            drawn = json.loads((for_slide or figure).to_json())
            for axis, span in view["ranges"].items():
                drawn["layout"].setdefault(axis, {}).update(range=span, autorange=False)
            keep(page, claim, conditions, figure=drawn)

    data = {
        "figure": figure.to_json(),
        "image": {"format": st.session_state.get("image_format", "png"), "filename": key, "scale": 2},
        "clickable": on_click is not None,
        "selectable": selectable,
        "claim": None if for_slide is False else claim,
    }
    _component()(
        key=key,
        data=data,
        height=figure.layout.height,
        on_clicked_change=clicked,
        on_selected_change=lambda: None,
        on_keep_change=kept,
    )


def titled_chart(title: str, figure: go.Figure, key: str, conditions: str = "") -> None:
    """Show a figure under its finding, which is also the claim of its slide."""
    finding(title)
    chart(figure, key, claim=title, conditions=conditions)


def selected(key: str) -> list[list[Any]]:
    """Return the customdata of the points selected in a chart."""
    return st.session_state.get(key, {}).get("selected") or []
