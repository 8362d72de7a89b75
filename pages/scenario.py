"""What is asked of the sky?"""

import pandas as pd
import streamlit as st

from tfmp.airspace.draft import Draft
from tfmp.dashboard import editing, views
from tfmp.dashboard.charts import chart
from tfmp.dashboard.importing import import_panel
from tfmp.dashboard.state import session
from tfmp.dashboard.widgets import heading, plain, scenario_download, sections, table
from tfmp.plots.maps import Shading, traffic_map
from tfmp.studies import headlines
from tfmp.studies.tables import excess_demand

work = session()
scenario = work.scenario
excess = excess_demand(scenario)
heading("What is asked of the sky?")
st.markdown(plain(headlines.demand(scenario, excess)))
with st.container(horizontal=True, vertical_alignment="center"):
    section = sections("scenario_section", "Stories", "Generate", "Close sectors", "Flights", "Load a file")
    st.space("stretch")
    editing.undo_and_reset(work)
    scenario_download(scenario, "scenario_file")

if section == "Load a file":
    import_panel(
        scenario,
        work.draft.recipe,
        lambda loaded: editing.attempt(work, lambda: Draft(loaded=loaded), source=True),
        lambda zones: editing.attempt(work, lambda: work.draft.replace(zones=(*work.draft.zones, *zones))),
    )
else:
    left, right = st.columns([1, 1], gap="medium")
    key, layer = f"scenario_map_{work.revision}", None
    with right:
        if scenario.geometry:
            figure = st.container()
            layer = views.layer_choice(scenario, "scenario_layer")
            with figure:
                closing, shading = section == "Close sectors", Shading(excess, "Flight-minutes over capacity")
                drawn = traffic_map(scenario, None, shading, layer, routes=not closing, height=450)
                chart(drawn, key, selectable=closing)
        else:
            st.info(views.NO_MAP)
    with left:
        if section == "Stories":
            editing.stories(work)
        elif section == "Generate":
            editing.generator(work)
        elif section == "Close sectors":
            editing.capacity_edits(work, key, layer)
        else:
            editing.flight_edits(work)
if work.left_out:
    st.warning(f"{len(work.left_out)} flights cannot be flown and are left out.")
    table(pd.DataFrame(work.left_out, columns=["Flight", "Reason"]))
