"""Why is it late?"""

import streamlit as st

from tfmp.analysis.sentences import headlines
from tfmp.analysis.tables import operator_table
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import left_out, schedule_panels
from tfmp.dashboard.runs import solves
from tfmp.dashboard.widgets import heading, headline, sections, table
from tfmp.plots import delays

with (status := heading("Why is it late?")):
    section = sections("schedule_section", "Flights", "Sectors", "Bottlenecks", "Operators")
run = solves.solved(status)
if not run.result.flights:
    headline(headlines.waiting(run.scenario, run.result))
    st.stop()
answer = st.empty()
left_out.line(run.scenario)
if section == "Operators":
    operators = operator_table(run.flights)
    headline(headlines.equity(operators), answer)
    if whose := headlines.whose_queue(run.scenario, run.explainer):
        st.caption(whose)
    with st.grid(2, min_column_width=320):
        chart(delays.shares(operators), "operator_shares", main=True)
        chart(
            delays.spread_by_operator(run.flights),
            "operator_delays",
            claim="How long each operator's drones wait",
        )
    table(operators)
else:
    headline(headlines.causes(run.scenario, run.result, run.explainer), answer)
    {
        "Flights": schedule_panels.flights,
        "Sectors": schedule_panels.sectors,
        "Bottlenecks": schedule_panels.bottlenecks,
    }[section](run)
