"""Runs put aside by name."""

from collections.abc import Callable
from itertools import count

import streamlit as st

from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.state import MOST_PINNED, Session
from tfmp.dashboard.widgets import plain
from tfmp.model.run import Run, unused_name


def pin_form(work: Session, now: Solved, then: Callable[[], None]) -> None:
    """Name the run on screen and keep it, with the draft from which further draws of it are made."""
    taken = work.pinned.names()
    usual = next(name for k in count(1) if (name := f"Run {k}") not in taken)

    def pin() -> None:
        name = unused_name(st.session_state["run_name"].strip() or usual, work.pinned.names())
        if len(taken) >= MOST_PINNED:
            work.notices.append(f"{MOST_PINNED} runs are pinned, which is the most. Unpin one first.")
            return
        draft = work.draft.model_dump(mode="json")
        work.pinned[name] = Run(name=name, scenario=now.scenario, result=now.result, draft=draft)
        st.session_state["run_name"] = ""
        then()

    st.text_input(
        "Name for this run",
        key="run_name",
        placeholder=usual,
        max_chars=60,
        help="A pinned run stays while you change anything else. A name that is taken gets a number.",
    )
    st.button("Pin", type="primary", icon=":material/push_pin:", on_click=pin)


def pin_list(work: Session) -> None:
    """List the pinned runs, each with the button that drops it."""
    for name in work.pinned.names():
        with st.container(horizontal=True, vertical_alignment="center", width=320):
            st.markdown(plain(name), width="stretch")
            st.button("Unpin", f"unpin {name}", on_click=_unpin, args=(work, name))


def _unpin(work: Session, name: str) -> None:
    work.pinned.pop(name, None)
