"""How does the day unfold?"""

import streamlit as st

from tfmp.analysis.sentences import headlines
from tfmp.analysis.tables import excess_demand
from tfmp.dashboard.panels import encounters, film, left_out, views
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.choices import chosen
from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import heading, headline
from tfmp.plots.playback import film_claim, film_conditions, film_of

work = session()
run = solves.solved(heading("How does the day unfold?"))
if run.scenario.geometry is None or not run.result.flights:
    headline(headlines.relief(run.scenario, run.result, excess_demand(run.scenario)))
    left_out.line(run.scenario)
    if run.scenario.geometry is None:
        st.info(views.NO_MAP)
    encounters.sentence(run)
    st.stop()

answer, pickers = st.container(key="playback_top").columns([3, 2], vertical_alignment="center")
with pickers:
    runs, within = film.chosen_runs(work, run), encounters.chosen_within()
if runs is None:
    st.caption("Serving the flights in order of filing…")
    st.stop()
headline(film_claim(runs, within), answer, conditions := film_conditions(runs))
film.player(film_of(runs, within, chosen("flight", "")), conditions)
st.caption(headlines.relief(run.scenario, run.result, excess_demand(run.scenario)))
encounters.sentence(run)
