"""What is asked of the sky?"""

import streamlit as st

from tfmp.analysis.blocking import requested_conflicts
from tfmp.analysis.sentences import assumptions, headlines
from tfmp.analysis.tables import excess_demand
from tfmp.dashboard.charts import chart
from tfmp.dashboard.importing import import_panel
from tfmp.dashboard.panels import city, closures, depot_terms, flight_edits, generator_forms, left_out, views
from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import heading, headline, plain, scenario_download, sections
from tfmp.plots.maps import Shading, traffic_map

work = session()
scenario = work.scenario
status = heading("What is asked of the sky?")
with status:
    flight_edits.undo_and_reset(work)
left, right = st.columns([1, 1], gap="medium")
with left:
    section = sections(
        "scenario_section",
        "City",
        "Stories",
        "Generate",
        "Operations",
        "Close sectors",
        "Flights",
        "Load a file",
    )
if section == "Load a file":
    import_panel(work)
    st.stop()

excess = excess_demand(scenario)
key, layer = f"scenario_map_{work.revision}", None
solving = section == "City" and scenario.geometry is not None
with right:
    answer = st.container()
    if not solving:
        headline(headlines.demand(scenario, excess), answer)
    left_out.remedies(work)
    left_out.listing(work)
    figure = st.container()
    with st.container(horizontal=True, key="controls_scenario"):
        if scenario.geometry:
            layer = views.layer_choice(scenario, "scenario_layer", label_visibility="collapsed")
        scenario_download(scenario, "scenario_file")
        with st.popover("Assumptions"):
            st.markdown("\n".join(f"- {plain(line)}" for line in assumptions.in_force(scenario)))
picking, picked = section == "Close sectors", []
with left:
    if picking:
        picked = closures.closure_form(work, key, layer)
        closures.closure_list(work)
    elif section == "City":
        city.city_section(work)
    elif section == "Stories":
        flight_edits.stories(work)
    elif section == "Generate":
        generator_forms.generator(work)
    elif section == "Operations":
        generator_forms.operations(work)
    else:
        flight_edits.flight_edits(work)
with figure:
    if solving:
        city.solved_map(work, status, answer, key, layer)
    elif scenario.geometry:
        shading = Shading(excess, "Minutes of flying over capacity")
        if scenario.separation:
            shading = Shading(requested_conflicts(scenario), "Pairs of paths that would conflict")
        idle = depot_terms.idle_depots(work)
        drawn = traffic_map(scenario, None, shading, layer, None, not picking, 480, picked, idle=idle)
        chart(drawn, key, selectable=picking, main=True)
    else:
        st.info(views.NO_MAP)
if picking and work.draft.closes_for_good:
    with left:
        closures.effects(work, status)
