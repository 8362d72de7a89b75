"""A visitor's work as a whole: saved to a file, opened from one, kept on the server, or cleared."""

from contextlib import suppress

import streamlit as st

from tfmp.analysis.sentences.wording import listed
from tfmp.dashboard.runs.solves import forget_shared
from tfmp.dashboard.session import link
from tfmp.dashboard.session.choices import DISTANCE_KEYS, MOST_METRES, TITLE_KEY, choose
from tfmp.dashboard.session.state import Session, forget
from tfmp.dashboard.widgets import download, heading, plain
from tfmp.execution.displayed import main_settings
from tfmp.io.documents import parse_scenario
from tfmp.io.files import decode, parse_json
from tfmp.io.migrations import without_facts
from tfmp.io.store import MOST_BYTES, MOST_DAYS
from tfmp.io.workspace import Workspace, parse_workspace, workspace_text
from tfmp.model import InputError, Result
from tfmp.model.run import unused_name
from tfmp.scenarios.draft import Draft

# Street tiles come from the internet, so each visitor switches them on for themselves.
_PERSONAL = ("streets",)
_GO_BACK = "Go back to my work"


def saved(work: Session) -> str:
    """Return the content of the workspace file."""
    return workspace_text(_on_screen(work))


def _on_screen(work: Session) -> Workspace:
    controls = dict(work.choices)
    private = {key: text for key, text in work.private_choices.items() if key not in _PERSONAL}
    title = private.pop(TITLE_KEY, "")
    texts = {name: controls.pop(key, "") for name, key in DISTANCE_KEYS.items()}
    # A link may have brought any text, which the pages ignore unless it is a distance that they offer.
    distances = {
        name: int(text) for name, text in texts.items() if text in map(str, range(1, MOST_METRES[name] + 1))
    }
    return Workspace(
        draft=work.draft,
        scenario=work.scenario,
        settings=work.settings,
        runs=tuple(work.pinned.values()),
        answers=tuple(work.answers.values()),
        results=_results_on_screen(work),
        results_chosen=work.chosen.get(work.scenario, work.settings) is not None,
        title=title,
        distances=distances,
        controls=controls,
        private_controls=private,
        talk=tuple(work.talk.slides.values()),
    )


def _results_on_screen(work: Session) -> tuple[Result, ...]:
    """Return none while the usual search is under way: the receiver's will end on the same schedule."""
    chosen, results = work.chosen.get(work.scenario, work.settings), work.last_shown
    question = work.scenario.problem_id, main_settings(work.settings)
    is_current = bool(results) and (results[0].problem_id, results[0].settings) == question
    if not is_current:
        results = chosen.results if chosen else ()
    return tuple(result for result in results if result.metrics)


def open_file(work: Session, data: bytes, name: str) -> None:
    """Open a workspace or a scenario file. Nothing changes unless the whole file is good."""
    document = parse_json(decode(data, name)[0], name)
    if isinstance(document, dict) and document.get("format") == "tfmp-scenario":
        work.edit(Draft(loaded=parse_scenario(data, name)), source=True)
        return
    opened = parse_workspace(data, name)
    replaced = _replaced_by(work, opened)
    before = workspace_text(_on_screen(work).replace(runs=())) if replaced else ""  # Pinned runs all stay.
    _show(work, opened)
    work.notices += opened.corrections
    if work.draft != opened.draft:
        work.notices.append(
            "This version would build the workspace's scenario differently, so it is shown as it was saved, "
            "like a loaded file. Flights that its edits left out cannot be brought back."
        )
    if replaced:
        work.stored_dict("replaced", bytes)["workspace"] = before.encode()
        work.notices.append(
            f"The workspace replaced {listed(replaced)}. “{_GO_BACK}”, on Export, brings back what you had."
        )


def _replaced_by(work: Session, opened: Workspace) -> list[str]:
    """Name what the visitor would no longer see."""
    lost = []
    if not work.missing and work.draft not in (link.START, opened.draft):
        lost.append(f"your scenario “{work.title}”")
    studies = [(work.answers.get(answer.study), answer) for answer in opened.answers]
    lost += [
        f"your study “{mine.question}” of {mine.scenario}" for mine, new in studies if mine and mine != new
    ]
    if (title := work.private_choices.get(TITLE_KEY)) and title != opened.title:
        lost.append(f"your title “{title}”")
    if opened.talk and any(slide not in opened.talk for slide in work.talk.slides.values()):
        lost.append("your talk")
    controls = _controls(opened)
    if any(controls.get(key) != text for key, text in work.choices.items()) and not work.missing:
        lost.append("your choices on the pages")
    return lost


def _controls(opened: Workspace) -> dict[str, str]:
    return opened.controls | {DISTANCE_KEYS[name]: str(metres) for name, metres in opened.distances.items()}


def _show(work: Session, opened: Workspace) -> None:
    """Put the sender's work on every page. Where two pinned runs share a name, the sender's keeps it."""
    work.edit(opened.editable(), source=True, settings=opened.settings)
    work.chosen.drop(work.scenario, work.settings)
    if opened.chosen:
        work.chosen.put(work.scenario, work.settings, opened.chosen)
    private = opened.private_controls | ({TITLE_KEY: opened.title} if opened.title else {})
    work.choices = _controls(opened)
    work.private_choices = {key: text for key, text in private.items() if key not in _PERSONAL} | {
        key: text for key, text in work.private_choices.items() if key in _PERSONAL
    }
    for run in opened.runs:
        mine = work.pinned.pop(run.name, None)
        if mine and not mine.is_like(run):
            name = unused_name(f"{mine.name}, yours", [*work.pinned.names(), *(r.name for r in opened.runs)])
            work.pinned[name] = mine.replace(name=name)
            work.notices.append(f"The workspace has a run “{run.name}” too, so yours is now “{name}”.")
        work.pinned[run.name] = run
    for answer in opened.answers:
        work.answers[answer.study] = answer
    if opened.talk:
        work.talk.replace(opened.talk)


def _go_back(work: Session) -> None:
    with suppress(KeyError, InputError):
        _show(work, parse_workspace(work.stored_dict("replaced", bytes).pop("workspace"), "workspace.json"))
        work.notices.clear()


def workspace_panel(work: Session) -> None:
    """Draw the card that saves and opens the workspace file."""
    st.header("Your workspace", anchor=False)
    st.caption("One file with all of it: the scenario, its schedule, pinned runs, studies, talk and title.")
    download("Save workspace", lambda: saved(work), "workspace.json", type="primary")
    if _opened(work, "Open a workspace", "Its pinned runs join yours, and the rest replaces yours."):
        st.rerun()
    if work.stored_dict("replaced", bytes).names():
        about = "Show what you had before you opened the last workspace."
        st.button(_GO_BACK, on_click=_go_back, args=(work,), icon=":material/undo:", help=about)


def kept_panel(work: Session) -> None:
    """Say what the server keeps, and offer to delete it."""
    st.caption(
        "Your edits, files, pinned runs, studies and talk outlast a reload and a restart. The server "
        f"keeps them for this browser alone, until {MOST_DAYS} days after your last visit. "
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
    choices = dict(work.choices)
    if _opened(work, "Scenario file or workspace", "Both are saved on the Export page."):
        forms = work.scenario, without_facts(work.scenario)
        if mark[1] and not any(form.fingerprint.startswith(mark[0]) for form in forms):
            work.notices.append("This is not the scenario that the link was made on, so the numbers differ.")
        work.use_settings(settings)
        work.choices |= choices
        work.take_link_schedules()
        st.rerun()
    with st.container(horizontal=True):
        importing = st.button("Import my own files instead")
        if st.button("See the Toulouse example instead") or importing:
            work.missing, work.settings = None, link.START_SETTINGS
            work.take_link_schedules()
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
