"""The dashboard's entry, and its Overview page: what does this traffic cost, and how fair is it?"""

import streamlit as st

from tfmp.dashboard import shell, solving, views
from tfmp.dashboard.charts import chart
from tfmp.dashboard.widgets import heading, plain
from tfmp.plots import delays
from tfmp.studies import headlines


def overview() -> None:
    """The answer in a sentence, the figures, the map and the delays."""
    run = solving.solved(heading("Who waits, and what does it cost?"))
    st.markdown(plain(headlines.overview(run.scenario, run.result, run.baseline)))
    views.key_figures(run)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        views.sector_map(run, "overview_map")
    with right:
        st.subheader("How long flights wait")
        chart(delays.distribution(run.flights, height=200), "delays")
        st.subheader("By operator")
        chart(delays.by_operator(run.flights, height=185), "delays_by_operator")
    views.solver_details(run)


shell.run(
    [
        st.Page(overview, title="Overview", default=True),
        st.Page("pages/scenario.py", title="Scenario"),
        st.Page("pages/schedule.py", title="Schedule"),
        st.Page("pages/playback.py", title="Playback"),
        st.Page("pages/trade_off.py", title="Trade-off"),
        st.Page("pages/pop_ups.py", title="Pop-ups"),
        st.Page("pages/compare.py", title="Compare"),
        st.Page("pages/learn.py", title="Learn"),
        st.Page("pages/export.py", title="Export"),
    ]
)
