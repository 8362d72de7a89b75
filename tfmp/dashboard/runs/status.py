"""The line beside a page's title: how good the schedule is, and the buttons that choose another."""

from collections.abc import Callable

import streamlit as st

from tfmp.analysis.sentences.wording import count, duration
from tfmp.dashboard.session.state import Session
from tfmp.io.chosen import Chosen, How
from tfmp.model import Result, Settings
from tfmp.model.result import USELESS_GAP

_ORIGINS: dict[How, str] = {
    "stopped": "Stopped early: this is the best schedule found so far.",
    "longer-search": "Found by a longer search.",
    "front": "The schedule chosen from the trade-off.",
    "link": "The schedule that the link brought.",
    "workspace": "The schedule that the workspace brought.",
    "earlier-visit": "The schedule that you chose earlier.",
}


def badge(result: Result | None, searching: bool, comparing: bool, longer_limit: float | None) -> None:
    """Draw how good the result is. `comparing` means that only the baseline is still being solved.

    `longer_limit` is the maximum delay in minutes, if the result has a longer one than the visitor set.
    """
    if result is None:
        st.badge("Solving…" if searching else "No answer", color="gray", icon=":material/hourglass_top:")
        return
    bounded = result.gap is not None and result.gap < USELESS_GAP
    if searching:
        text = f"Searching: {result.quality if bounded else 'a valid schedule, bound to follow'}"
        st.badge(text, color="orange", icon=":material/autorenew:")
    elif result.metrics is None:
        st.badge(result.quality.capitalize(), color="red")
    else:
        rule = result.settings.rule
        text = result.quality.capitalize() if rule.proves else rule.name
        if longer_limit is not None:
            text += f" if {duration(longer_limit)} of delay is allowed"
        st.badge(
            f"{text}; solving the baseline" if comparing else text,
            color="green" if result.status == "optimal" and longer_limit is None else "blue",
            icon=":material/autorenew:" if comparing else ":material/check_circle:",
        )
    if widened := sum(flight.over_max_delay for flight in result.flights):
        st.badge(f"{count(widened, 'flight')} needed more than the maximum delay", color="orange")


def buttons(
    work: Session, settings: Settings, result: Result, searching: bool, chosen: Chosen | None
) -> None:
    """Draw Stop, or Keep searching where that could help, and say where a chosen schedule came from."""
    scenario = work.scenario

    def stop() -> None:
        work.chosen.put(scenario, settings, Chosen(results=(result,), how="stopped"))

    def search_on() -> None:
        rounds = st.session_state["rounds"] = st.session_state.get("rounds", 0) + 1
        work.chosen.put(scenario, settings, Chosen(results=(result,), how="stopped", search_round=rounds))

    if settings.rule.proves and searching:
        _button("Stop", stop, "stop_circle", "Keep this schedule.")
    elif settings.is_ceiling and result.status in ("feasible", "unknown"):
        _button("Keep searching", search_on, "search", "Look for a better schedule, or a proof.")
    if chosen and not searching:
        note = _ORIGINS[chosen.how] if result.metrics else "A longer search found none either."
        about = f"{note} Let go of it, and show the one that these settings give by themselves."
        _button("Solve afresh", lambda: work.chosen.drop(scenario, settings), "restart_alt", about)
        if chosen.how != "workspace":  # A workspace's pages look as its sender saw them.
            fits = work.chosen.link_code(scenario, settings) is not None
            st.caption(note if fits else f"{note} A link cannot hold it, but a workspace does.")


def _button(label: str, on_click: Callable[[], None], icon: str, help: str) -> None:
    st.button(label, on_click=on_click, type="tertiary", icon=f":material/{icon}:", help=help)
