"""What does fairness cost?"""

from typing import get_args

import streamlit as st

from tfmp.dashboard import fronts
from tfmp.dashboard.charts import chart
from tfmp.dashboard.state import session
from tfmp.dashboard.widgets import heading, plain, table
from tfmp.model.objectives import objective_name
from tfmp.model.settings import Fairness
from tfmp.plots.fronts import front_chart
from tfmp.studies import headlines

if st.session_state.pop("open_schedule", False):
    st.switch_page("pages/schedule.py")
work, names = session(), objective_name
measures: tuple[Fairness, ...] = get_args(Fairness)[1:]
heading("What does fairness cost?")
answer = st.empty()
with st.container(horizontal=True, vertical_alignment="bottom"):
    usual = work.settings.fairness if work.settings.fairness in measures else measures[0]
    shown = st.selectbox(
        "Measure",
        measures,
        measures.index(usual),
        names,
        width=210,
        help="The unfairness on the vertical axis.",
    )
    others = st.multiselect(
        "Also penalise",
        [m for m in measures if m != shown],
        format_func=names,
        help="One more curve for each.",
    )
    presets = st.toggle(
        "Both demand levels", help="The paper's two presets, in place of the current scenario."
    )
traced, whole = fronts.traced(work, [shown, *others], presets)
if not traced:
    st.stop()

label, scenario, front = traced[0]
answer.markdown(plain(headlines.trade_off(scenario, front)))


def open_clicked(place: list[int]) -> None:
    """Open the schedule behind a point."""
    curve, point = place
    own, _, clicked = traced[curve]
    fronts.open_point(work, own, clicked.baseline if point < 0 else clicked.points[point])


left, right = st.columns([5, 2], gap="medium")
with left:
    chart(front_chart(traced, shown), "front", open_clicked)
with right, st.container(border=True):
    percent = st.slider(
        "How fair for at most this much more cost?",
        0,
        50,
        5,
        format="%d%%",
        help="Against the baseline's delay cost.",
    )
    choice = front.fairest_within(percent)
    st.markdown(plain(headlines.affordable(scenario, front, choice)))
    st.button(
        "Open this schedule", on_click=fronts.open_point, args=(work, label, choice), disabled=not whole
    )
    st.caption(
        "Click any point to open its schedule. Hollow points are not proved optimal; hover for the gap. "
        "The baseline has many equally cheap schedules, so how fair it comes out is partly chance."
    )
st.subheader(f"Mean delay by operator (min), at up to {percent}% more cost")
table(fronts.operator_effects(traced, percent))
