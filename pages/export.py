"""What can I take away?"""

import streamlit as st

from tfmp.dashboard import briefing, exporting, solving
from tfmp.dashboard.state import session
from tfmp.dashboard.widgets import heading
from tfmp.dashboard.workspace import workspace_panel

work = session()
status = heading("What can I take away?")
files = st.container()
# Drawn first, so that work can be saved even if it has no schedule.
with st.grid(2, min_column_width=320, border=True):
    workspace_panel(work)

with files:
    run = solving.solved(status, reference=work.unedited)
    with st.grid(2, min_column_width=320, border=True):
        with st.container():
            briefing.panel(work, run)
        with st.container():
            exporting.data_files(run)
