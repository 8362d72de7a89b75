"""Save and reopen all of a visitor's work."""

import streamlit as st

from tfmp.dashboard.state import Session
from tfmp.dashboard.widgets import download, plain
from tfmp.io.workspace import Workspace, parse_workspace, workspace_text
from tfmp.model import InputError


def workspace_panel(work: Session) -> None:
    """A download, and an upload that changes nothing unless the whole file is good."""

    def saved() -> str:
        runs = tuple(work.pinned.values())
        return workspace_text(
            Workspace(draft=work.draft, scenario=work.scenario, settings=work.settings, runs=runs)
        )

    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("Workspace")
        st.caption(
            "The scenario with its edits, the settings and the pinned runs, "
            "in one file. The address bar is the link to this view."
        )
        download("Save workspace", saved, "workspace.json")
    upload = right.file_uploader(
        "Open a workspace", key=f"workspace {work.revision}", help="Its pinned runs join yours."
    )
    if upload:
        try:
            opened = parse_workspace(upload.getvalue(), upload.name)
            work.edit(opened.editable(), source=True)
        except InputError as error:
            st.error(plain(error))
            return
        work.use_settings(opened.settings)
        for run in opened.runs:
            name = run.name
            while work.pinned.get(name, run).result.schedule != run.result.schedule:
                name += " (opened)"
            work.pinned[name] = run.replace(name=name)
        st.rerun()
