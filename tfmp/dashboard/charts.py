"""Plotly figures that change in place.

`st.plotly_chart` takes a chart down and draws it anew, several times over, whenever its figure changes.
That flickers, loses the zoom and makes a slider slow, so a small component of ours calls `Plotly.react`.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

from tfmp.plots import ground


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    # Declared only so that Streamlit serves the copy of plotly.js that came with the Python package.
    files = declare_component(f"plotly-{plotly.__version__}", Path(plotly.__file__).with_name("package_data"))
    base = st.get_option("server.baseUrlPath").strip("/")
    url = f"component/{files.name}/plotly.min.js"
    if base:
        url = f"/{base}/{url}"
    script = (Path(__file__).with_name("assets") / "charts.js").read_text(encoding="utf-8")
    return st.components.v2.component(
        "chart",
        js=script.replace("PLOTLY_URL", url) + ground.declutter_script(),
        isolate_styles=False,
    )


def preload() -> None:
    """Have the browser fetch Plotly while the first answer is still being solved."""
    _component()(key="preload")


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
