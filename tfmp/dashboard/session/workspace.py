"""A visitor's work as a whole: saved to a file, opened from one, kept on the server, or cleared."""

import streamlit as st

from tfmp.dashboard.runs.solves import forget_shared
from tfmp.dashboard.session import link
from tfmp.dashboard.session.choices import choose
from tfmp.dashboard.session.state import Session, forget
from tfmp.dashboard.widgets import download, heading, plain
from tfmp.io.documents import parse_scenario
from tfmp.io.files import decode, parse_json
from tfmp.io.migrations import without_facts
from tfmp.io.store import MOST_BYTES, MOST_DAYS
from tfmp.io.workspace import Workspace, parse_workspace, workspace_text
from tfmp.model import InputError
from tfmp.scenarios.draft import Draft


def saved(work: Session) -> str:
    """Return the content of the workspace file."""
    return workspace_text(
        Workspace(
            draft=work.draft,
            scenario=work.scenario,
            settings=work.settings,
            runs=tuple(work.pinned.values()),
            answers=tuple(work.answers.values()),
        )
    )


def open_file(work: Session, data: bytes, name: str) -> None:
    """Open a workspace or a scenario file. Nothing changes unless the whole file is good."""
    document = parse_json(decode(data, name)[0], name)
    if isinstance(document, dict) and document.get("format") == "tfmp-scenario":
        work.edit(Draft(loaded=parse_scenario(data, name)), source=True)
        return
    opened = parse_workspace(data, name)
    work.edit(opened.editable(), source=True, settings=opened.settings)
    for run in opened.runs:
        work.notices += run.corrections
        name = run.name
        while work.pinned.get(name, run).result.schedule != run.result.schedule:
            name += " (opened)"
        work.pinned[name] = run.replace(name=name)
    for answer in opened.answers:
        work.answers.setdefault(answer.study, answer)


def workspace_panel(work: Session) -> None:
    """Draw two cards: the workspace file, and what the server keeps."""
    with st.container():
        st.subheader("Workspace", anchor=False)
        st.caption("One file with the scenario and its edits, the settings, pinned runs and studies.")
        download("Save workspace", lambda: saved(work), "workspace.json")
        if _opened(work, "Open a workspace", "Its pinned runs join yours. Undo brings your scenario back."):
            st.rerun()
    with st.container():
        st.subheader("Kept for you", anchor=False)
        st.caption(
            "Your edits, files, pinned runs and studies outlast a reload and a restart. The server keeps "
            f"them for this browser alone, until {MOST_DAYS} days after your last visit. "
            f"They take {work.store.size / 2**20:,.2f} MB of the {MOST_BYTES // 2**20} MB that you may use."
        )
        with st.popover("Clear my work", icon=":material/delete:"):
            st.markdown("This deletes all of it from the server, with your results, and cannot be undone.")
            st.button("Delete everything", on_click=_clear, args=(work,), type="primary")


def _clear(work: Session) -> None:
    forget(work)
    forget_shared()


def missing_scenario(work: Session) -> None:
    """Ask for the scenario, in place of any page, when a link names one that this visitor lacks."""
    heading("This link needs its scenario")
    st.markdown(
        "It was made on someone's own flights or zones, which a link cannot carry, or on work that has "
        "since been cleared. Ask its sender for the scenario file or the workspace, and open that here. "
        "The link's settings then apply."
    )
    mark, settings = (work.missing or "").partition("-"), work.settings
    if _opened(work, "Scenario file or workspace", "Both are saved on the Export page."):
        forms = work.scenario, without_facts(work.scenario)
        if mark[1] and not any(form.fingerprint.startswith(mark[0]) for form in forms):
            work.notices.append("This is not the scenario that the link was made on, so the numbers differ.")
        work.use_settings(settings)
        st.rerun()
    with st.container(horizontal=True):
        importing = st.button("Import my own files instead")
        if st.button("See the Toulouse example instead") or importing:
            work.missing, work.settings = None, link.START_SETTINGS
            if importing:
                choose("scenario_section", "Load a file")
                st.switch_page("pages/scenario.py")
            st.rerun()


def _opened(work: Session, label: str, help: str) -> bool:
    upload = st.file_uploader(label, key=f"workspace {work.revision}", help=help)
    if upload is None:
        return False
    try:
        open_file(work, upload.getvalue(), upload.name)
    except InputError as error:
        st.error(plain(error))
        return False
    return True
