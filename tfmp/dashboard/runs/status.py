"""The line beside a page's title: how good the schedule is, with Stop and Keep searching."""

import streamlit as st

from tfmp.analysis.sentences.wording import duration
from tfmp.dashboard.session.state import Session
from tfmp.execution.displayed import Chosen
from tfmp.execution.task import Task
from tfmp.model import Result, Settings


def badge(result: Result | None, searching: bool, comparing: bool, longer_limit: float | None) -> None:
    """Draw how good the result is. `comparing` means that only the baseline is still being solved.

    `longer_limit` is the maximum delay in minutes, if the result has a longer one than the visitor set.
    """
    if result is None:
        st.badge("Solving…" if searching else "No answer", color="gray", icon=":material/hourglass_top:")
        return
    bounded = result.gap is not None and result.gap < 0.9
    if searching:
        text = f"Searching: {result.quality if bounded else 'a valid schedule, bound to follow'}"
        st.badge(text, color="orange", icon=":material/autorenew:")
    elif result.metrics is None:
        st.badge(result.quality.capitalize(), color="red")
    else:
        quality = result.quality if bounded or result.gap is None else "valid, with no useful bound"
        rule = result.settings.rule
        text = quality.capitalize() if rule.proves else rule.name
        if longer_limit is not None:
            text += f" if {duration(longer_limit)} of delay is allowed"
        st.badge(
            f"{text}; solving the baseline" if comparing else text,
            color="green" if result.status == "optimal" and longer_limit is None else "blue",
            icon=":material/autorenew:" if comparing else ":material/check_circle:",
        )
    if widened := sum(flight.over_max_delay for flight in result.flights):
        flights = "1 flight" if widened == 1 else f"{widened:,} flights"
        st.badge(f"{flights} needed more than the maximum delay", color="orange")


def buttons(work: Session, settings: Settings, result: Result, searching: bool, chosen: bool) -> None:
    """Draw Stop, or Keep searching where that could help."""

    def stop() -> None:
        work.keep(result, "Stopped early: this is the best schedule found so far.", settings)

    def search_on() -> None:
        rounds = st.session_state["rounds"] = st.session_state.get("rounds", 0) + 1
        work.keep(result, "", settings)
        task = Task(work.scenario, settings)
        if settings.horizon is None:
            longer = settings.replace(effort=8, seed=settings.seed + rounds)
            task = Task(work.scenario, longer, result.schedule or None)
        work.chosen[work.scenario.fingerprint, settings] = Chosen(result, "", task, improvable=True)

    if not settings.rule.proves:
        return
    if searching:
        st.button(
            "Stop", on_click=stop, type="tertiary", icon=":material/stop_circle:", help="Keep this schedule."
        )
    elif result.status in ("feasible", "unknown") and (settings.horizon is None or chosen):
        st.button(
            "Keep searching",
            on_click=search_on,
            type="tertiary",
            icon=":material/search:",
            help="Look for a better schedule, or a proof.",
        )
