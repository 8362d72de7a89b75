"""What changed?"""

import streamlit as st

from tfmp.dashboard import solving
from tfmp.dashboard.charts import chart
from tfmp.dashboard.state import MOST_PINNED, session
from tfmp.dashboard.widgets import heading, plain, table
from tfmp.plots import delays
from tfmp.plots.maps import Shading, traffic_map
from tfmp.studies import compare, headlines
from tfmp.studies.compare import Run

work = session()
now = solving.solved(heading("What changed?"))
answer = st.empty()
runs = {"Now": Run.model_construct(name="Now", scenario=now.scenario, result=now.result)}
if now.baseline:
    runs["Baseline"] = Run.model_construct(name="Baseline", scenario=now.scenario, result=now.baseline)
runs |= {f"📌 {name}": run for name, run in work.pinned.items()}

names = list(runs)
with st.container(horizontal=True, vertical_alignment="bottom"):
    first = st.selectbox(
        "Before", names, len(names) - 1, help="A pinned run, the baseline, or the present one."
    )
    second = st.selectbox("After", names, help="The run to hold against it.")
    name = st.text_input(
        "Name for this run",
        placeholder=f"Run {len(work.pinned) + 1}",
        max_chars=60,
        help="A name that is taken replaces that run.",
    )
    if st.button("Pin", type="primary", icon=":material/push_pin:", disabled=len(work.pinned) >= MOST_PINNED):
        name = name.strip() or next(
            f"Run {k}" for k in range(1, MOST_PINNED + 2) if f"Run {k}" not in work.pinned
        )
        work.pinned[name] = Run(name=name, scenario=now.scenario, result=now.result)
        st.rerun()
    if first.startswith("📌") and st.button("Unpin", help="Forget the Before run."):
        del work.pinned[runs[first].name]
        st.rerun()
before, after = runs[first], runs[second]
if before is after:
    answer.markdown("Pin this run, change the scenario or a slider, and come back to see the difference.")
    st.stop()

flights = compare.flight_changes(before, after)
answer.markdown(plain(headlines.change(before, after, flights)))
left, right = st.columns([1, 1], gap="medium")
with left:
    table(compare.metric_changes(before, after), placeholder="")
    if len(settings := compare.differences(before, after)):
        table(settings)
with right:
    if after.scenario.geometry:
        shading = Shading(compare.waiting_changes(before, after), "Change in minutes waited", signed=True)
        chart(traffic_map(after.scenario, after.result, shading, routes=False, height=440), "difference_map")
st.subheader("Who wins and who loses")
moved = flights[(flights["Change (min)"] != 0) | flights["Rerouted"]]
with st.grid(2, min_column_width=320):
    chart(delays.winners_and_losers(moved), "winners_and_losers")
    table(moved, height=320)
