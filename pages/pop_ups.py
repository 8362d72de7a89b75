"""What about flights that file late?"""

import streamlit as st

from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import left_out, study_controls
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import heading, headline, sections
from tfmp.plots import popups
from tfmp.studies.popups import run_sentence

work = session()
status = heading("What about flights that file late?")
section = sections("popups_section", "One run", "Experiment")
st.caption(
    "Flights can be planned a batch at a time; the horizon is the time between plans. A pop-up is a flight "
    "that files after its batch was planned."
)
if section == "Experiment":
    study_controls.pop_ups(work)
    st.stop()

run = solves.solved(status)
headline(run_sentence(run.scenario, run.result))
left_out.line(run.scenario)
if not any(flight.popup for flight in run.result.flights):
    settings, minutes = work.settings, work.scenario.step_minutes
    horizon, share = settings.horizon or max(1, round(10 / minutes)), max(0.3, settings.popup_fraction)
    method = settings.method if settings.rule.uses_horizon else "auto"
    example = settings.replace(horizon=horizon, popup_fraction=share, method=method, booking_window=None)
    label = f"Plan every {horizon * minutes:g} min, with {share:.0%} filing late"
    st.button(label, on_click=work.use_settings, args=(example,), type="primary", help="Sets the sidebar.")
left, right = st.columns([5, 2], gap="medium")
with left:
    chart(popups.timeline(run.scenario, run.result), "popup_timeline")
    st.caption("A thick line is a flight's wait on the ground, and the dot at its end is the take-off.")
with right:
    chart(popups.against_the_rest(run.flights), "popup_delays")
    st.caption("A box holds the middle half of the flights. Its dashed line is the mean.")
