"""What about flights that file late?"""

import streamlit as st

from tfmp.analysis.sentences.conditions import conditions_line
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
terms = "Flights are planned a batch at a time. A pop-up is a flight that files after its batch was planned."
if section == "Experiment":
    study_controls.pop_ups(work)
    st.stop()

settings, minutes = work.settings.effective(), work.scenario.step_minutes
# With no batches there are no pop-ups, so the page then shows an example.
if settings.horizon and (settings.popup_fraction or any(f.filed is not None for f in work.scenario.flights)):
    run = solves.solved(status)
    headline(run_sentence(run.scenario, run.result), conditions=terms)
else:
    horizon, share = settings.horizon or max(1, round(10 / minutes)), max(0.3, work.settings.popup_fraction)
    example = work.settings if settings.rule.uses_horizon else work.settings.with_rule("auto")
    example = example.replace(horizon=horizon, popup_fraction=share, booking_window=None)
    words = f"every {horizon * minutes:g} min, with {share:.0%} filing late"
    with status:
        st.button(f"Plan {words}", on_click=work.use_settings, args=(example,), help="Sets the sidebar.")
    run = solves.solved(status, work.scenario, example)
    conditions = f"{terms} The sidebar's settings give none, so this example plans {words}."
    headline(run_sentence(run.scenario, run.result), conditions=conditions)
    terms = f"An example that plans {words}. {terms}"
for_slides = f"{conditions_line(run.scenario, run.result)} {terms}"
left_out.line(run.scenario)
left, right = st.columns([5, 2], gap="medium")
with left:
    chart(popups.timeline(run.scenario, run.result), "popup_timeline", main=True, conditions=for_slides)
    st.caption("A thick line is a flight's wait on the ground, and the dot at its end is the take-off.")
with right:
    chart(popups.against_the_rest(run.flights), "popup_delays", main=True, conditions=for_slides)
    st.caption("A box holds the middle half of the flights. Its dashed line is the mean.")
