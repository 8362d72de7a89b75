"""What if?"""

import streamlit as st

from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.state import session
from tfmp.dashboard.what_if import assumptions, note, options, sweep
from tfmp.dashboard.widgets import heading, sections

parts = {
    "Options": options.section,
    "Sweep an input": sweep.section,
    "What decides this answer?": assumptions.section,
    "Write a note": note.section,
}
work = session()
status = heading("What if?")
with st.container(horizontal=True, vertical_alignment="center", key="whatif_sections"):
    part = sections("whatif", *parts)
    progress = st.container()
parts[part](work, solves.solved(status), progress)
