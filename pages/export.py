"""What can I take away?"""

import streamlit as st

from tfmp.dashboard.panels import briefing_card, export_files
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.state import session
from tfmp.dashboard.session.workspace import workspace_panel
from tfmp.dashboard.widgets import heading

work = session()
status = heading("What can I take away?")
files = st.container()
# Drawn first, so that work can be saved even if it has no schedule.
with st.grid(2, min_column_width=320, border=True):
    workspace_panel(work)

with files:
    run = solves.solved(status, reference=work.unedited, strict=True)
    with st.grid(2, min_column_width=320, border=True):
        with st.container():
            briefing_card.panel(work, run)
        with st.container():
            export_files.data_files(run)
