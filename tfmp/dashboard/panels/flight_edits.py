"""The Scenario page's ways to change the scenario: stories, undo, and adding or removing flights."""

from collections.abc import Callable
from datetime import datetime, time
from typing import Any

import streamlit as st

from tfmp.dashboard.session import starting_points
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model import InputError, Scenario
from tfmp.scenarios.clock import is_dated, moment
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ExtraFlight


def attempt(
    work: Session, draft: Callable[[], Draft], source: bool = False, taking_back: bool = False
) -> None:
    """Make an edit and redraw, or say why it cannot be made and leave all as it was."""
    try:
        with st.spinner("Building the scenario…"):
            work.edit(draft(), source, taking_back=taking_back)
    except InputError as error:
        st.error(plain(error))
    else:
        st.rerun()


def undo_and_reset(work: Session) -> None:
    """Draw the buttons that take back one edit, or all of them."""
    st.button(
        "Undo",
        on_click=work.undo,
        disabled=not work.history,
        icon=":material/undo:",
        help="Take back the last change.",
    )
    st.button(
        "Reset",
        on_click=lambda: work.edit(work.source, taking_back=True),
        disabled=work.draft == work.source,
        icon=":material/restart_alt:",
        help="Drop all edits.",
    )


def stories(work: Session) -> None:
    """Draw a button for each of the paper's two demand levels and for each story."""
    current = starting_points.start_of(work.source)
    with st.grid(2, min_column_width=170, gap=("small", "xsmall")):
        for start in starting_points.STARTS.values():
            with st.container(gap="xxsmall"):
                st.button(
                    start.title,
                    width="stretch",
                    type="primary" if start is current else "secondary",
                    on_click=work.edit,
                    args=(start.draft, True),
                )
                st.caption(f"{start.blurb} {starting_points.needs_in_words(start)}")


def time_input(scenario: Scenario, label: str, step: int, key: str, help: str) -> int:
    """Ask for a step, as a clock time if the scenario has a start time and otherwise in minutes.

    A time before the scenario's start gives a negative step.
    """
    start, shown = moment(scenario, 0), moment(scenario, step)
    last = moment(scenario, max((flight.departure for flight in scenario.flights), default=0))
    # Undated traffic that runs past midnight has no calendar to pick from.
    if not (start and shown and last and (is_dated(scenario) or start.date() == shown.date() == last.date())):
        minutes = st.number_input(
            f"{label} minute", 0.0, 1e7, step * scenario.step_minutes, 1.0, "%g", key, help
        )
        return round(minutes / scenario.step_minutes)
    start = start.replace(tzinfo=None)
    if start.date() == shown.date() == last.date():
        picked = st.time_input(label, shown.time(), key, help, step=60) or time()
        when = datetime.combine(start.date(), picked)
    else:
        when = st.datetime_input(label, shown.replace(tzinfo=None), key=key, help=help, step=60) or start
    return round((when - start).total_seconds() / scenario.step_seconds)


def flight_edits(work: Session) -> None:
    """Draw the forms that add a flight and remove flights."""
    scenario, draft = work.scenario, work.draft
    gone = st.multiselect(
        "Flights to remove",
        list(scenario.by_id),
        key=f"remove {work.revision}",
        help="They are then counted as left out.",
    )
    if st.button("Remove flights", disabled=not gone):
        attempt(work, lambda: draft.without_flights(gone), taking_back=True)
    geometry = scenario.geometry
    origins = {f.origin: f.operator for f in scenario.flights if geometry and f.origin in geometry.vertiports}
    if not geometry or not origins:
        st.caption("Adding a flight needs a map with a vertiport on it.")
        return
    width, depth = (metres / 1000 for metres in geometry.grid.size)
    with st.form(f"add {work.revision}"):
        with st.grid(2, min_column_width=140):
            name = st.text_input("New flight", f"Extra-{work.revision + 1}", help="Its id.")
            origin = st.selectbox(
                "From", list(origins), help="It belongs to the operator that flies from there."
            )
            east = st.number_input("To km east", 0.0, width, width / 2, 0.5, help="The delivery site.")
            north = st.number_input("To km north", 0.0, depth, depth / 2, 0.5, help="The delivery site.")
            first = min(flight.departure for flight in scenario.flights)
            soon = first + round(10 / scenario.step_minutes)
            step = time_input(scenario, "Leaving at", soon, f"leaving {work.revision}", "As requested.")
        if st.form_submit_button("Add flight", type="primary"):
            trip: dict[str, Any] = {
                "origin": origin,
                "east_km": east,
                "north_km": north,
                "departure": max(0, step),
            }
            attempt(
                work,
                lambda: draft.starting_earlier(max(0, -step)).with_flight(
                    ExtraFlight(id=name, operator=origins[origin], **trip)
                ),
            )
