"""The requests that a scenario leaves out: how many, which, and how to bring them back."""

from functools import partial

import streamlit as st

from tfmp.analysis.sentences import assumptions
from tfmp.dashboard.panels.flight_edits import attempt
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model import Cause, Scenario
from tfmp.scenarios.restrictions import why_left_out

_MOST_LISTED = 1000


def line(scenario: Scenario) -> None:
    """Say how many requests the page's figures leave out, if any."""
    if missing := assumptions.missing_flights(scenario):
        st.caption(f":material/warning: {plain(missing)}")


def listing(work: Session) -> None:
    """List the requests that the generator or an edit left out, each with its reason."""
    if not work.left_out:
        return
    with st.expander("The flights that are left out"):
        rows = [
            {"Flight": each.id, "Operator": each.operator, "Reason": why_left_out(work.scenario, each)}
            for each in work.left_out[:_MOST_LISTED]
        ]
        st.dataframe(rows, hide_index=True, height=min(240, 38 + 35 * len(rows)))
        if len(rows) < len(work.left_out):
            st.caption(f"These are the first {len(rows):,} of {len(work.left_out):,}.")


def remedies(work: Session) -> None:
    """Say how to bring back the flights that are left out, with a button where one press does it."""
    draft, advice = work.draft, []
    recipe, battery = draft.recipe, assumptions.battery_needed(work.left_out)
    # What a file lacked when it was made, no edit can bring back.
    ours = {request.cause for request in work.left_out}
    for entry in work.scenario.dropped:
        if entry.cause == Cause.BATTERY and recipe and battery:
            which = "them all" if len(ours) == 1 else "the longer trips"
            if st.button(f"Fly {which}, with {battery} min of battery", type="primary"):
                attempt(work, partial(draft.with_recipe, recipe.replace(battery_minutes=battery)))
        elif entry.cause == Cause.REMOVED and entry.cause in ours:
            if st.button("Put the removed flights back"):
                attempt(work, partial(draft.replace, removed=()), taking_back=True)
        elif entry.cause in (Cause.CLOSED, Cause.REMOVED) and entry.cause not in ours:
            advice.append("The file was saved without some flights. Load the original to bring them back.")
        elif entry.cause not in (Cause.CLOSED_HOURS, Cause.CAP):  # Those are terms that the user chose.
            advice.append(entry.remedy)
    if grounded := assumptions.grounded_depots(work.scenario):
        advice.insert(0, grounded)
    if any(advice):
        st.warning(plain(" ".join(dict.fromkeys(advice))))
