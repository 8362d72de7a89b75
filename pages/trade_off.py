"""What does fairness cost?"""

import streamlit as st

from tfmp.analysis.sentences.conditions import conditions_line
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import left_out
from tfmp.dashboard.runs import fronts
from tfmp.dashboard.runs.study_runs import other_days
from tfmp.dashboard.session.choices import linked
from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import heading, headline, plain, text_table
from tfmp.model.objectives import MEASURES, objective_name
from tfmp.plots.fronts import front_chart
from tfmp.studies import pareto

if st.session_state.pop("open_schedule", False):
    st.switch_page("pages/schedule.py")
work, measures = session(), list(MEASURES)
heading("What does fairness cost?")
answer, left, right = st.container(), *st.columns([5, 2], gap="medium")
with left:
    picture = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom", key="controls_front"):
        shown = linked(
            st.selectbox,
            "Measure",
            key="measure",
            default=work.settings.fairness if work.settings.fairness in measures else measures[0],
            options=measures,
            format_func=objective_name,
            width=200,
            help="The unfairness on the vertical axis.",
        )
        others: list[str] = linked(
            st.multiselect,
            "Also penalise",
            key="also",
            default=[],
            options=[measure for measure in measures if measure != shown],
            format_func=objective_name,
            width=260,
            help="One more curve for each.",
        )
        why = "The paper's two presets in place of the current scenario, in the sidebar's airspace."
        presets = linked(st.toggle, "Both demand levels", key="both", default=False, help=why)
with answer:
    sentence = st.empty()
    traced, whole = fronts.traced(work, [shown, *others], presets)
if not traced:
    st.stop()

label, scenario, front = traced[0]
finding = pareto.front_sentence(scenario, front)
headline(f"At {label}: {finding}" if label else finding, sentence)
left_out.line(scenario)


def open_clicked(place: list[int]) -> None:
    """Open the schedule behind a point."""
    curve, point = place
    demand, _, clicked = traced[curve]
    fronts.open_point(work, demand, clicked.baseline if point < 0 else clicked.points[point])


with right:
    with st.container(border=True):
        percent = linked(
            st.slider,
            "Budget: extra delay cost",
            key="budget",
            default=5,
            min_value=0,
            max_value=50,
            format="%d%%",
            help="What you would pay for fairness, above the cheapest schedule. It is shaded on the chart.",
        )
        choice = front.fairest_within(percent)
        st.markdown(plain(pareto.budget_sentence(scenario, front, choice)))
        st.button(
            "Open this schedule", on_click=fronts.open_point, args=(work, label, choice), disabled=not whole
        )
    note = "Click a point to open its schedule. Hollow ones are not proved optimal."
    if work.settings.method != front.baseline.settings.method:
        note += " All are optimised, whatever the sidebar's rule."
    if presets:
        airspace = "on separated paths" if scenario.separation else "in sectors"
        note += f" The curves are of the Toulouse presets, {airspace}."
    st.caption(note, help="The baseline is the cheapest schedule, planned with no regard for fairness.")
    st.caption(f"**{objective_name(shown)}.** {MEASURES[shown].help}")
about = dict.fromkeys(conditions_line(each) for _, each, _ in traced)
with picture:
    chart(front_chart(traced, shown, percent), "front", open_clicked, main=True, conditions=" ".join(about))
if whole and not presets and (weights := [point.settings.weight for point in front.headline]):
    other_days(front.baseline.settings.replace(fairness=shown), weights)
st.header(f"Mean delay by operator (min), at up to {percent}% more cost", anchor=False)
text_table(fronts.operator_effects(traced, percent))
