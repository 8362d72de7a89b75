"""Loading a table of depots, or the hours of demand, from a file. The readers are imported when needed."""

import streamlit as st

from tfmp.dashboard.panels.flight_edits import attempt
from tfmp.dashboard.panels.input_form import changed
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.io.files import MAX_FILE_BYTES
from tfmp.model import InputError
from tfmp.scenarios.day import Day
from tfmp.scenarios.recipe import Recipe

_MEGABYTES = MAX_FILE_BYTES // 2**20


def depots_file(work: Session, recipe: Recipe) -> None:
    """Read a table of depots, say what was found, and offer to use it."""
    upload = st.file_uploader("A table with a row to a depot", max_upload_size=_MEGABYTES, key="depots_file")
    st.caption(
        "It needs name, latitude, longitude and rate. It may have operator, pads, radius_km, opens, closes, "
        "cap_per_hour, height_metres, lead_minutes and priority_share. Choose their city first. "
        "Links to this scenario will hold the depots."
    )
    if upload is None:
        return
    from tfmp.importers.demand_tables import read_depots

    try:
        depots, remarks = read_depots(upload.getvalue(), upload.name, recipe)
    except InputError as error:
        st.error(plain(error))
        return
    st.caption(plain("; ".join([f"Depots found: {len(depots):,}", *remarks]) + "."))
    if st.button("Use these depots", type="primary", disabled=depots == recipe.warehouses):
        attempt(work, lambda: changed(work, {"depots": depots}))


def profile_file(work: Session) -> None:
    """Read the hours of demand from a table of weights or from orders, and offer to use them."""
    label = "Or a table of hour and weight, or any file of your orders"
    if (upload := st.file_uploader(label, max_upload_size=_MEGABYTES, key="profile_file")) is None:
        return
    from tfmp.importers.demand_tables import read_profile

    try:
        # Reading orders takes a while, so it is done once for a file.
        if st.session_state.get("profile_read", ("",))[0] != upload.file_id:
            with st.spinner("Reading the file…"):
                st.session_state["profile_read"] = (
                    upload.file_id,
                    *read_profile(upload.getvalue(), upload.name),
                )
    except InputError as error:
        st.error(plain(error))
        return
    _, profile, remarks = st.session_state["profile_read"]
    st.caption(plain("; ".join([f"Demand runs {Day(profile, 0)}", *remarks]) + "."))
    if st.button("Use this file's hours", type="primary"):
        attempt(work, lambda: changed(work, {"profile": profile}))
