"""How does the day unfold?"""

import streamlit as st

from tfmp.analysis.sentences import headlines
from tfmp.analysis.tables import excess_demand
from tfmp.dashboard.panels import encounters, left_out, views
from tfmp.dashboard.runs import solves
from tfmp.dashboard.widgets import heading, headline
from tfmp.plots.playback import playback_html

run = solves.solved(heading("How does the day unfold?"))
headline(headlines.relief(run.scenario, run.result, excess_demand(run.scenario)))
left_out.line(run.scenario)
if run.scenario.geometry is None:
    st.info(views.NO_MAP)
elif run.result.flights:
    st.iframe(
        playback_html(run.scenario, run.result, st.context.theme.type == "dark", encounters.chosen_within()),
        alt="The traffic, played on two maps",
    )
encounters.sentence(run)
