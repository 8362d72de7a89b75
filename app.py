"""The dashboard's entry: its pages, with the most used in the top bar."""

import streamlit as st

from tfmp.dashboard import plotly_script, server

# These come before the slow imports, so that the browser and the solver get ready meanwhile.
plotly_script.preload()
server.prepare()

from tfmp.dashboard import shell  # noqa: E402
from tfmp.dashboard.overview import overview  # noqa: E402

shell.run(
    {
        "": [
            st.Page(overview, title="Overview", default=True),
            st.Page("pages/scenario.py", title="Scenario"),
            st.Page("pages/compare.py", title="What if?"),
            st.Page("pages/trade_off.py", title="Trade-off"),
            st.Page("pages/learn.py", title="Learn"),
            st.Page("pages/playback.py", title="Playback"),
            st.Page("pages/export.py", title="Export"),
        ],
        "More": [
            st.Page("pages/schedule.py", title="Schedule"),
            st.Page("pages/studies.py", title="Studies"),
            st.Page("pages/pop_ups.py", title="Pop-ups"),
        ],
    }
)
