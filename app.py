"""The dashboard's entry: its pages, grouped by what a person is doing."""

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
            st.Page("pages/learn.py", title="Learn"),
        ],
        "Inspect": [
            st.Page("pages/schedule.py", title="Schedule"),
            st.Page("pages/playback.py", title="Playback"),
        ],
        "Decide": [
            st.Page("pages/studies.py", title="Studies"),
            st.Page("pages/trade_off.py", title="Trade-off"),
            st.Page("pages/pop_ups.py", title="Pop-ups"),
        ],
        "Hand over": [
            st.Page("pages/export.py", title="Export"),
        ],
    }
)
