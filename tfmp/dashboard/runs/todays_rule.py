"""What today's rule, first filed, gives on the flights that are on screen."""

import time
from contextlib import suppress

import streamlit as st

from tfmp.dashboard import streamlit_internals
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import rerun_when
from tfmp.execution.displayed import main_settings
from tfmp.execution.service import service
from tfmp.execution.task import Task
from tfmp.model import InputError, Result

TODAYS_RULE = "first-filed"
_BRIEF_SECONDS = 0.15


def todays_result(work: Session, now: Solved, patience: float = 1.0) -> Result | None:
    """Return what the sidebar would show under today's rule.

    If that takes more than `patience` seconds, return None; the page is drawn again when it is there.
    """
    if now.result.settings.method == TODAYS_RULE:
        return now.result
    task = Task(now.scenario, main_settings(now.result.settings.with_rule(TODAYS_RULE)))
    asked, solve = st.session_state.get("todays_rule", (None, None))
    if asked != (key := (now.scenario.fingerprint, task.settings)) or not (solve.complete or solve.failure):
        watching = streamlit_internals.connection_check()
        [solve] = service().follow(f"{work.visitor} today", [task], watching, work.store.owner)
        st.session_state["todays_rule"] = key, solve
    while solve.running and not solve.trusted and time.monotonic() - solve.began < patience:
        time.sleep(0.02)
    if solve.running and not solve.trusted:
        rerun_when(lambda: not solve.running)
        return None
    if solve.failure:
        del st.session_state["todays_rule"]
        raise InputError(solve.failure)
    if not (solve.best and solve.best.metrics):
        raise InputError("Today's rule finds no schedule for these flights.")
    return solve.best


def todays_or_earlier(work: Session, now: Solved) -> Result | None:
    """Return today's rule's result without holding up the page, or None if there is none yet.

    While a moved slider's search runs, the last result on the same flights stands in. So the search has
    the cores, and the headline does not flicker.
    """
    fingerprint, earlier = st.session_state.get("todays_earlier", (None, None))
    if fingerprint != now.scenario.fingerprint:
        earlier = None
    if now.final or earlier is None or now.result.settings.method == TODAYS_RULE:
        with suppress(InputError):
            earlier = todays_result(work, now, _BRIEF_SECONDS if now.final else 0) or earlier
    st.session_state["todays_earlier"] = now.scenario.fingerprint, earlier
    return earlier
