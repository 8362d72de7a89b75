"""The Export page's files for spreadsheets and programs."""

from functools import partial
from typing import Any

import streamlit as st

from tfmp.analysis.exports import EXPORTS, Export, Subject
from tfmp.analysis.sentences.wording import count
from tfmp.dashboard.panels.encounters import chosen_within
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.widgets import download, plain
from tfmp.execution.service import service

_SPREADSHEETS = ("excel", "csv")


def spreadsheets(run: Solved) -> None:
    """Offer the schedule on screen in the formats that most people want."""
    st.header("The schedule", anchor=False)
    st.caption(f"{count(len(run.result.flights), 'flight')} as now on screen: {plain(run.result.quality)}.")
    with st.container(horizontal=True, gap="xsmall"):
        for name in _SPREADSHEETS:
            _offer(EXPORTS[name], run, type="primary" if name == _SPREADSHEETS[0] else "secondary")


def _offer(export: Export, run: Solved, **look: Any) -> None:
    """Draw a format's button, which is disabled with the reason if the schedule cannot be written in it."""
    subject = Subject(
        run.scenario, run.result, run.baseline, run.unrouted, chosen_within(), service().program_file
    )
    obstacle, content = export.obstacle(subject), partial(export.content, subject)
    download(
        export.label, content, export.file, disabled=bool(obstacle), help=obstacle or export.help, **look
    )
    if not obstacle and (warning := export.warning(subject)):
        st.warning(plain(warning), icon=":material/warning:")


def other_formats(run: Solved) -> None:
    """Offer the remaining formats, and the choice of format for pictures."""
    with st.container(horizontal=True, gap="xsmall"):
        for name, export in EXPORTS.items():
            if name not in _SPREADSHEETS:
                _offer(export, run)
    st.radio(
        "The camera on each chart saves",
        ["png", "svg"],
        format_func=str.upper,
        horizontal=True,
        key="image_format",
        persist_state="session",
        help="Hover over any chart to find it.",
    )
