"""What if?"""

import streamlit as st

from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.state import session
from tfmp.dashboard.what_if import assumptions, note, options, sweep
from tfmp.dashboard.widgets import sections

parts = {
    "Options": options.section,
    "Sweep an input": sweep.section,
    "What decides this answer?": assumptions.section,
    "Write a note": note.section,
}
work = session()
with st.container(horizontal=True, vertical_alignment="center", gap="small", key="whatif_heading"):
    st.title("What if?", anchor=False, width="content")
    part = sections("whatif", *parts)
    progress = st.container()
    status = st.container(horizontal=True, vertical_alignment="center", width="content", key="status")
parts[part](work, solves.solved(status), progress)
