"""Plotly figures that change in place.

`st.plotly_chart` takes a chart down and draws it anew, several times over, whenever its figure changes.
That flickers, loses the zoom and makes a slider slow, so a small component of ours calls `Plotly.react`.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from tfmp.dashboard import plotly_script
from tfmp.plots import ground


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    script = (Path(__file__).with_name("assets") / "charts.js").read_text(encoding="utf-8")
    return st.components.v2.component(
        "chart",
        js=plotly_script.loader() + script + ground.declutter_script(),
        isolate_styles=False,
    )


def chart(
    figure: go.Figure, key: str, on_click: Callable[[list[Any]], None] | None = None, selectable: bool = False
) -> None:
    """Show a figure. `on_click` is given a point's customdata; `selected` reads a selectable one's."""

    def clicked() -> None:
        if on_click and (point := st.session_state[key].get("clicked")):
            on_click(point)

    data = {
        "figure": figure.to_json(),
        "image": {"format": st.session_state.get("image_format", "png"), "filename": key, "scale": 2},
        "clickable": on_click is not None,
        "selectable": selectable,
    }
    _component()(
        key=key,
        data=data,
        height=figure.layout.height,
        on_clicked_change=clicked,
        on_selected_change=lambda: None,
    )


def selected(key: str) -> list[list[Any]]:
    """Return the customdata of the points selected in a chart."""
    return st.session_state.get(key, {}).get("selected") or []
