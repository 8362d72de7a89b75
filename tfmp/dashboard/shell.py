"""What surrounds every page: navigation, the sidebar, the link, and a net for errors."""

import logging
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from tfmp.dashboard import streamlit_internals
from tfmp.dashboard.session import link
from tfmp.dashboard.session.state import COOKIE, Session, begin, recognise
from tfmp.dashboard.session.workspace import missing_scenario
from tfmp.dashboard.sidebar import sidebar, summary
from tfmp.dashboard.talk.window import talk_window
from tfmp.dashboard.widgets import cancel_download, plain
from tfmp.io.store import MOST_DAYS
from tfmp.model import InputError
from tfmp.plots.style import SEEN_OPERATORS

_LOGO, _STYLE, _TOOLBAR = (
    (Path(__file__).with_name("assets") / name).read_text(encoding="utf-8")
    for name in ("logo.svg", "style.css", "toolbar.js")
)


def run(groups: Mapping[str, Sequence[Any]]) -> None:
    """Draw the chosen page."""
    # An emoji, unlike a Material icon, is not fetched from another host.
    st.set_page_config(
        page_title="tfmp: fair drone traffic", page_icon="🚁", layout="wide", initial_sidebar_state=260
    )
    st.html(f"<style>{_STYLE}</style>")
    st.logo(_LOGO, size="large")
    page = st.navigation(groups, position="top")
    _mark_group(groups, page)
    work, st.session_state["pollers"] = begin(), 0
    if "operator_colours" not in st.session_state:
        st.session_state["operator_colours"] = work.talk.colours
    SEEN_OPERATORS.set(st.session_state["operator_colours"])
    if st.session_state.get("page") != page.url_path:
        st.session_state["page"] = page.url_path
        cancel_download()
    asked_for = st.session_state.pop("asked_for", None)
    for other in (other for pages in groups.values() for other in pages):
        if other.url_path == asked_for:
            st.switch_page(other)
    st.session_state.setdefault("first_page", page.url_path)
    address = work.address
    if address != st.query_params.to_dict():
        st.query_params.from_dict(address)
    _toolbar(work, link.FILE in address, page.title)
    try:
        talk_window(work)
        puzzles = page.url_path == "learn"  # They need no scenario, and have a sidebar of their own.
        if not (work.missing or puzzles):
            sidebar(work)
        _notices(work)
        missing_scenario(work) if work.missing and not puzzles else page.run()
    except InputError as error:
        st.error(plain(error))
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error("This page met an error of ours. Your work is safe; the server's log has the details.")
    finally:
        work.save()
        if not streamlit_internals.is_rerun(sys.exception()):
            work.unsent.clear()


def shared_link(work: Session) -> str:
    """Return the Overview's URL for this view, or "" if a link cannot carry the scenario."""
    if link.FILE in (address := work.address) or not st.context.url:
        return ""
    return link.url(st.context.url.rpartition("/")[0], address)


def _mark_group(groups: Mapping[str, Sequence[Any]], page: Any) -> None:
    """Streamlit marks the open page in the menu, but not the closed group that holds it."""
    menu = [pages for name, group in groups.items() for pages in ([group] if name else ([p] for p in group))]
    place = next(k for k, pages in enumerate(menu, 1) if page in pages)
    mark = "background: rgb(151 166 195 / 25%); font-weight: 600"
    st.html(f"<style>[data-testid=stTopNav] > :nth-child({place}) button {{ {mark} }}</style>")


def _notices(work: Session) -> None:
    unsaved = next(iter(work.store.unsaved.values()), None)
    if not (work.notices or unsaved):
        return
    with st.container():
        if unsaved:
            st.warning(
                f"Some of your work would not outlast a restart: {unsaved}. Save a workspace on Export."
            )
        for notice in work.notices:
            st.warning(plain(notice))
        if work.notices:
            st.button("Dismiss", on_click=work.notices.clear)


def _toolbar(work: Session, needs_file: bool, page: str) -> None:
    lacks = []
    if needs_file and page == "Learn":
        lacks.append("It holds the puzzles with your answers. It cannot carry your own scenario.")
    elif needs_file:
        lacks.append(
            "A link cannot carry this scenario, so only this browser can open it. "
            "Send the scenario file or your workspace with it: both are on the Export page."
        )
    elif page == "What if?" and work.pinned.names():
        lacks.append("Pinned runs stay with you. To share them, save the workspace on the Export page.")
    whole = (
        "It opens this page with the same scenario, settings and numbers, and holds nothing else of yours."
    )
    data = {
        "visitor": {"cookie": COOKIE, "secret": work.secret, "seconds": MOST_DAYS * 86_400},
        "cleared": st.session_state.get("cleared"),
        "note": " ".join(lacks) or whole,
        "partial": bool(lacks),
        "summary": summary(work),
    }
    _component()(
        key="toolbar",
        data=data,
        on_reconnected_change=lambda: None,
        on_secret_change=lambda: recognise(st.session_state["toolbar"].get("secret")),
    )


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    return st.components.v2.component("toolbar", js=_TOOLBAR, isolate_styles=False)
