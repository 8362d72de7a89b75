"""Small pieces that every page uses."""

import logging
import re
import secrets
from base64 import b64encode
from collections.abc import Callable, Collection
from html import escape
from pathlib import Path
from typing import Any, cast

import pandas as pd
import streamlit as st
from pandas.api.types import is_numeric_dtype
from streamlit.delta_generator import DeltaGenerator

from tfmp.dashboard.page_words import begin_page, page_words
from tfmp.dashboard.session.choices import linked
from tfmp.execution.service import service
from tfmp.io.documents import scenario_text
from tfmp.model import InputError, Scenario

# A headline of up to so many letters takes two lines of the largest type at most.
_SHORT_LETTERS = 150


def plain(text: object) -> str:
    """Escape users' text against Markdown, emoji codes and automatic links."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))
    # Links and colon codes are found after unescaping, so a word joiner has to break them up.
    # A clock time is neither, and stays as it is for whoever copies it or searches for it.
    return re.sub(r"(\\:(?!\d\d\b)|\\@|(?<=www)\\\.)(?=\S)", "\u2060\\1\u2060", escaped)


def heading(question: str) -> DeltaGenerator:
    """Draw the page's title, and return the place beside it, for the solver's status."""
    begin_page(question)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.title(question, anchor=False, width="content")
        return st.container(horizontal=True, vertical_alignment="center", width="content", key="status")


def headline(sentence: str, place: DeltaGenerator | None = None, conditions: str = "") -> None:
    """Draw the page's answer, and under it the conditions that decide its figures."""
    page_words().claim = sentence
    outer = (place or st).container(key="long_headline" if len(sentence) > _SHORT_LETTERS else None)
    with outer.container(key="headline"):
        st.markdown(plain(sentence))
        if conditions:
            st.caption(plain(conditions))


def finding(words: str) -> None:
    """Draw a further finding, as the title of the chart that follows."""
    st.html(f'<h2 class="tfmp-finding">{escape(words.removesuffix("."))}</h2>')


def table(frame: pd.DataFrame, **options: Any) -> Any:
    """Draw a sortable table, with at most two decimals."""
    return st.dataframe(frame.round(2), hide_index=True, **options)


def text_table(frame: pd.DataFrame, changes: Collection[str] = ()) -> None:
    """Draw a short table whole, in the page's own type, with long cells wrapped. `changes` are signed."""

    def cell(heading: str, value: object) -> str:
        if isinstance(value, str):
            return f"<td>{escape(value)}</td>"
        number = round(float(cast(float, value)), 1 if "%" in heading else 2)
        if pd.isna(number):
            return "<td></td>"
        if number and heading in changes:
            return f'<td class="number {"up" if number > 0 else "down"}">{number:+,.10g}</td>'
        return f'<td class="number">{number + 0:,.10g}</td>'  # Adding 0 turns -0.0 into 0.0.

    head = "".join(
        f'<th class="{"number" if is_numeric_dtype(frame[name]) else "text"}">{escape(name)}</th>'
        for name in frame.columns
    )
    rows = "".join(f"<tr>{''.join(map(cell, frame.columns, row))}</tr>" for row in frame.to_numpy(object))
    st.html(f'<table class="tfmp-table"><tr>{head}</tr>{rows}</table>')


def download(
    label: str,
    content: Callable[[], str | bytes],
    name: str,
    key: str | None = None,
    ready: bool = True,
    **options: Any,
) -> None:
    """Draw a button that makes its file when pressed, or says why it cannot. Until `ready`, a press waits.

    `st.download_button` would make the file from the page as it was before the click. That loses text which
    was typed but not entered, and a failure shows no reason.
    """
    key = key or f"download {label}"
    st.button(label, key, on_click=ask_for_file, args=(key,), icon=":material/download:", **options)
    send_file(key, content, name, ready)


def ask_for_file(key: str) -> None:
    """Have the `send_file` with this key make its file."""
    st.session_state["download"] = {"button": key}


def send_file(key: str, content: Callable[[], str | bytes], name: str, ready: bool = True) -> None:
    """Make a file and have the browser save it, if it was asked for."""
    state = st.session_state

    def saved() -> None:
        if state["saving"].get("saved") == state.get("download", {}).get("id"):
            cancel_download()

    if (file := state.get("download", {})).get("button") != key:
        return
    if not ready:
        st.caption("The download starts as soon as it is ready.")
        return
    if "id" not in file:
        try:
            with st.spinner("Making the file…"):
                made = content()
        except Exception as error:
            cancel_download()
            st.error(plain(f"{name} could not be made. {_cause(error)}"))
            return
        data = made.encode(errors="replace") if isinstance(made, str) else made
        file.update(id=secrets.token_hex(8), name=name, base64=b64encode(data).decode())
    _saver()(key="saving", data=file, on_saved_change=saved)


def cancel_download() -> None:
    """Forget the file that was asked for."""
    st.session_state.pop("download", None)


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger(__name__).error("A download failed", exc_info=error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. The command line can write larger files."
    return f"It met an error of ours ({type(error).__name__}). The server's log has the details."


@st.cache_resource(show_spinner=False)
def _saver() -> Callable[..., Any]:
    script = (Path(__file__).with_name("assets") / "download.js").read_text(encoding="utf-8")
    return st.components.v2.component("download", js=script, isolate_styles=False)


def scenario_download(scenario: Scenario, key: str) -> None:
    """Offer the scenario file."""
    download(
        "Scenario file",
        lambda: scenario_text(scenario),
        "scenario.json",
        key,
        help="All flights and capacities.",
    )


def sections(key: str, *names: str) -> str:
    """Draw tabs and return the chosen one, so that only it needs to be computed."""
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


def rerun_when(changed: Callable[[], bool], least_seconds: float = 0) -> None:
    """Redraw the page when background work has news. The more visitors wait, the less often each asks."""

    @st.fragment(run_every=min(3, max(0.4, least_seconds, 0.15 * service().waiting)))
    def poll() -> None:
        if changed():
            st.rerun()

    # A page may wait for several things at once, and each needs a key of its own.
    earlier = st.session_state.get("pollers", 0)
    st.session_state["pollers"] = earlier + 1
    with st.container(key=f"polling{earlier or ''}"):
        poll()
