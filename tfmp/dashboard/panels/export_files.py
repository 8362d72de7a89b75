"""The Export page's files for spreadsheets and programs."""

from functools import partial

import streamlit as st

from tfmp.analysis.exports import EXPORTS, Export, Subject
from tfmp.dashboard.panels.encounters import chosen_within
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.widgets import download, plain
from tfmp.execution.service import service
from tfmp.model import InputError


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
            if export.slow:
                _on_request(export, subject, obstacle)
            else:
                content = partial(export.content, subject)
                download(
                    export.label, content, export.file, disabled=bool(obstacle), help=obstacle or export.help
                )
    st.radio(
        "The camera on each chart saves",
        ["png", "svg"],
        format_func=str.upper,
        horizontal=True,
        key="image_format",
        persist_state="session",
        help="Hover over any chart to find it.",
    )


def _on_request(export: Export, subject: Subject, obstacle: str | None) -> None:
    """Write a slow file behind a button first, since a download that takes minutes would say nothing."""
    wanted = subject.scenario.fingerprint, subject.settings
    if st.session_state.get("programs_of") != wanted:
        st.session_state.update(programs_of=wanted, programs={})
    written: dict[str, bytes] = st.session_state["programs"]
    label = f"Write the {export.label[0].lower()}{export.label[1:]}"
    if export.file in written:
        download(export.label, partial(written.__getitem__, export.file), export.file, type="primary")
    elif st.button(label, disabled=bool(obstacle), help=obstacle or export.help):
        try:
            with st.spinner("Writing the program…"):
                written[export.file] = export.content(subject)
        except InputError as error:
            st.error(plain(error))
        else:
            st.rerun()
