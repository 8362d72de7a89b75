"""What about flights that file late?"""

import streamlit as st

from tfmp.dashboard import experiments, solving
from tfmp.dashboard.charts import chart
from tfmp.dashboard.state import session
from tfmp.dashboard.widgets import heading, plain, sections
from tfmp.plots import popups
from tfmp.studies import headlines

work = session()
status = heading("What about flights that file late?")
if sections("popups_section", "One run", "Experiment") == "Experiment":
    experiments.experiment(work)
    st.stop()

settings = work.settings
if settings.horizon is None:
    settings = settings.replace(horizon=10, popup_fraction=settings.popup_fraction or 0.3)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Pop-ups need a horizon, so this shows one of 10 steps "
            f"with {settings.popup_fraction:.0%} filing late."
        )
        st.button(
            "Put these in the sidebar",
            on_click=work.use_settings,
            args=(settings,),
            type="tertiary",
            icon=":material/tune:",
        )
run = solving.solved(status, work.scenario if settings != work.settings else None, settings)
st.markdown(plain(headlines.popups(run.scenario, run.result)))
left, right = st.columns([5, 2], gap="medium")
with left:
    chart(popups.timeline(run.scenario, run.result), "popup_timeline")
with right:
    chart(popups.against_the_rest(run.flights), "popup_delays")
