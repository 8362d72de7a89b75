"""Small pieces that every page uses."""

import re
from collections.abc import Callable
from html import escape
from typing import Any, cast

import pandas as pd
import streamlit as st
from pandas.api.types import is_numeric_dtype
from streamlit.delta_generator import DeltaGenerator

from tfmp.dashboard.session.choices import linked
from tfmp.execution.service import service
from tfmp.io.documents import scenario_text
from tfmp.model import Scenario


def plain(text: object) -> str:
    """Users' text, made safe from Markdown, emoji codes and automatic links."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))
    # Links and colon codes are found after unescaping, so a word joiner has to break them up.
    # A clock time is neither, and stays as it is for whoever copies it or searches for it.
    return re.sub(r"(\\:(?!\d\d\b)|\\@|(?<=www)\\\.)(?=\S)", "\u2060\\1\u2060", escaped)


def heading(question: str) -> DeltaGenerator:
    """The page's title. Returns the place beside it, for the solver's status."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.title(question, anchor=False, width="content")
        return st.container(horizontal=True, vertical_alignment="center", width="content", key="status")


def headline(sentence: str, place: DeltaGenerator | None = None) -> None:
    """The page's answer."""
    (place or st).container(key="headline").markdown(plain(sentence))


def table(frame: pd.DataFrame, **options: Any) -> Any:
    """A sortable table, with at most two decimals."""
    return st.dataframe(frame.round(2), hide_index=True, **options)


def text_table(frame: pd.DataFrame) -> None:
    """A short table shown whole, in the page's own type, with long cells wrapped."""

    def cell(heading: str, value: object) -> str:
        if isinstance(value, str):
            return f"<td>{escape(value)}</td>"
        number = round(float(cast(float, value)), 1 if "%" in heading else 2)
        trend = ("up" if number > 0 else "down" * (number < 0)) * heading.startswith("Change")
        shown = "" if pd.isna(number) else f"{'+' * (trend == 'up')}{number + 0:,.10g}"
        return f'<td class="number {trend}">{shown}</td>'

    head = "".join(
        f'<th class="{"number" * is_numeric_dtype(frame[name])}">{escape(name)}</th>'
        for name in frame.columns
    )
    rows = "".join(f"<tr>{''.join(map(cell, frame.columns, row))}</tr>" for row in frame.to_numpy(object))
    st.html(f'<table class="tfmp-table"><tr>{head}</tr>{rows}</table>')


def download(
    label: str, content: Callable[[], str | bytes], name: str, key: str | None = None, **options: Any
) -> None:
    """A button that makes its file only when pressed."""
    st.download_button(
        label, content, name, key=key, on_click="ignore", icon=":material/download:", **options
    )


def scenario_download(scenario: Scenario, key: str) -> None:
    """The scenario file."""
    download(
        "Scenario file",
        lambda: scenario_text(scenario),
        "scenario.json",
        key,
        help="All flights and capacities.",
    )


def sections(key: str, *names: str) -> str:
    """Tabs of which only the chosen one is computed."""
    return linked(
        st.segmented_control,
        "Section",
        key=key,
        default=names[0],
        options=names,
        required=True,
        wrap=True,
        label_visibility="collapsed",
    )


def rerun_when(changed: Callable[[], bool]) -> None:
    """Redraw the page when background work has news. The more visitors wait, the less often each asks."""

    @st.fragment(run_every=min(3, max(0.4, 0.15 * service().waiting)))
    def poll() -> None:
        if changed():
            st.rerun()

    # A page may wait for several things at once, and each needs a key of its own.
    earlier = st.session_state.get("pollers", 0)
    st.session_state["pollers"] = earlier + 1
    with st.container(key=f"polling{earlier or ''}"):
        poll()
