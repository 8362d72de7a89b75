"""What can I take away?"""

from functools import partial

import streamlit as st

from tfmp.dashboard import exporting, solving
from tfmp.dashboard.state import session
from tfmp.dashboard.widgets import download, heading
from tfmp.dashboard.workspace import workspace_panel
from tfmp.plots.report import report_html

work = session()
status = heading("What can I take away?")
files = st.container()
# Drawn first, so that work can be saved even if it has no schedule.
with st.grid(2, min_column_width=320, border=True):
    workspace_panel(work)

with files:
    run = solving.solved(status)
    with st.grid(2, min_column_width=320, border=True):
        with st.container():
            pinned = list(work.pinned.values())
            download(
                "Report (HTML)",
                partial(report_html, run.scenario, run.result, run.baseline, pinned),
                "report.html",
            )
        with st.container():
            exporting.data_files(run)
