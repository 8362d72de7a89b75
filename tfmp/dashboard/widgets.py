"""Small pieces that every page uses."""

import re
from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st


def plain(text: object) -> str:
    """Users' text, made safe from Markdown, emoji codes and automatic links."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))
    # Links and colon codes are found after unescaping, so a word joiner has to break them up.
    return re.sub(r"(\\[:@]|(?<=www)\\\.)(?=\S)", "\u2060\\1\u2060", escaped)


def chart(
    figure: go.Figure, key: str, on_select: Callable[[], None] | None = None, many: bool = False
) -> Any:
    """Show a figure. Its camera saves it in the browser, in the format chosen in the sidebar."""
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": ["autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": {
            "format": st.session_state.get("image_format", "png"),
            "filename": key,
            "scale": 2,
        },
    }
    return st.plotly_chart(
        figure,
        key=key,
        config=config,
        on_select=on_select or "ignore",
        selection_mode=("points", "box", "lasso") if many else "points",
    )


def picked(key: str) -> list[list[Any]]:
    """The customdata of the points selected in a chart."""
    points = st.session_state[key]["selection"]["points"] if key in st.session_state else []
    found = (point["customdata"] for point in points if point.get("customdata") is not None)
    return [list(data.values()) if isinstance(data, dict) else data for data in found]
