"""What can I take away?"""

import streamlit as st

from tfmp.dashboard.panels import briefing_card, export_files
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.state import session
from tfmp.dashboard.session.workspace import kept_panel, workspace_panel
from tfmp.dashboard.widgets import heading

work = session()
status = heading("What can I take away?")
left, right = st.columns([6, 5])
briefing, schedule = left.container(border=True, height="stretch"), right.container(border=True)
rest = st.container()
# Drawn first, so that work can be saved even if it has no schedule.
with right.container(border=True):
    workspace_panel(work)
with st.container(horizontal=True, vertical_alignment="center", wrap=False):
    kept_panel(work)

with briefing:
    run = solves.solved(status, reference=work.unedited, strict=True)
    briefing_card.panel(work, run)
with schedule:
    export_files.spreadsheets(run)
with rest, st.expander("Other formats: maps, tracks, BlueSky, the integer program and pictures"):
    export_files.other_formats(run)
