"""What changed?"""

from functools import partial

import streamlit as st

from tfmp.analysis import compare, exports
from tfmp.analysis.sentences import headlines
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import encounters, left_out, pins
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import download, heading, headline, table, text_table
from tfmp.plots import delays
from tfmp.plots.maps import Shading, traffic_map

work = session()
now = solves.solved(heading("What changed?"))
left, right = st.columns(2, gap="medium")
with left:
    pins.pin_form(work, now)
with right:
    before, after = pins.chosen_pair(pins.runs_to_compare(work, now))
if pins.alike(before, after):
    same = f"{before.name} and {after.name} are the same schedule."
    headline("There is nothing to compare yet." if before is after else same)
    st.caption(pins.next_step(work, now))
    st.stop()

flights, within = compare.flight_changes(before, after), encounters.chosen_within()
headline(headlines.change(before, after, flights))
if (
    before.scenario.dropped == after.scenario.dropped
    and before.scenario.requested == after.scenario.requested
):
    left_out.line(after.scenario)
else:
    for run in (before, after):
        left_out.line(run.scenario, run.name)
with st.container(horizontal=True, vertical_alignment="center"):
    download(
        "Comparison (Excel)", partial(exports.comparison_excel, before, after, within), "comparison.xlsx"
    )
    first_comparison = len(work.pinned.names()) < 2 and before.name == "Baseline"
    hint = pins.next_step(work, now) if first_comparison else ""
    st.caption(f"Before: {before.result.quality}. After: {after.result.quality}. {hint}")
left, right = st.columns(2, gap="medium")
with left:
    if len(settings := compare.differences(before, after)):
        text_table(settings)
    text_table(compare.metric_changes(before, after, within))
with right:
    if after.scenario.geometry and compare.on_same_map(before.scenario, after.scenario):
        shading = Shading(
            compare.waiting_changes(before, after), "Change in total minutes waited", signed=True
        )
        chart(traffic_map(after.scenario, after.result, shading, routes=False, height=460), "difference_map")
if len(pinned := list(work.pinned.values())) > 2:
    st.subheader("All pinned runs", anchor=False)
    text_table(compare.side_by_side(pinned, within))
if len(moved := flights[(flights["Change (min)"] != 0) | flights["Rerouted"]]):
    st.subheader("Who wins and who loses", anchor=False)
    with st.grid(2, min_column_width=320):
        chart(delays.winners_and_losers(moved), "winners_and_losers")
        table(moved, height=320)
