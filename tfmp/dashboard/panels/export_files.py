"""The Export page's files for spreadsheets and programs."""

from functools import partial

import streamlit as st

from tfmp.analysis.exports import EXPORTS, Subject
from tfmp.dashboard.panels.encounters import chosen_within
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.widgets import download, plain
from tfmp.execution.service import service


def data_files(run: Solved) -> None:
    """Offer the schedule on screen, in each format."""
    result = run.result
    subject = Subject(
        run.scenario, result, run.baseline, run.unrouted, chosen_within(), service().program_file
    )
    st.subheader("The data", anchor=False)
    st.caption(f"The schedule of {len(result.flights):,} flights now on screen: {plain(result.quality)}.")
    with st.container(horizontal=True, gap="xsmall"):
        for export in EXPORTS.values():
            obstacle = export.obstacle(subject)
            content = partial(export.content, subject)
            download(
                export.label, content, export.file, disabled=bool(obstacle), help=obstacle or export.help
            )
    for export in EXPORTS.values():
        if not export.obstacle(subject) and (warning := export.warning(subject)):
            st.warning(plain(warning), icon=":material/warning:")
    st.radio(
        "The camera on each chart saves",
        ["png", "svg"],
        format_func=str.upper,
        horizontal=True,
        key="image_format",
        persist_state="session",
        help="Hover over any chart to find it.",
    )
