"""What a page shows when no schedule keeps to the maximum delay: why not, the map, and the remedies."""

import streamlit as st

from tfmp.analysis.sentences.wording import count, duration
from tfmp.dashboard.charts import chart
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model import Diagnosis, Grid, InputError, Result, Scenario
from tfmp.plots.maps import traffic_map
from tfmp.scenarios.draft import Draft


def past_the_limit(work: Session, refused: Result, longer: Scenario, result: Result) -> None:
    """Say that the page shows `result`, which has a longer maximum delay, and offer the remedies."""
    assert refused.diagnosis
    scenario = work.scenario
    limit, allowed = (duration(each.max_delay * each.step_minutes) for each in (scenario, longer))
    late = sum(flight.total_delay > scenario.max_delay for flight in result.flights)
    verdict = "No schedule exists" if refused.status == "infeasible" else "No schedule was found"
    with st.container(border=True, gap="xsmall", key="past_the_limit"):
        st.markdown(
            f":orange[:material/warning:] **{verdict} within the maximum delay of {limit}.** "
            f"This page allows {allowed} instead, and {late:,} of {count(len(result.flights), 'flight')} "
            f"{'waits' if late == 1 else 'wait'} longer than {limit}."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            _remedies(work, refused.diagnosis.replace(max_delay=longer.max_delay))
            with st.popover("Why?", type="tertiary"):
                st.markdown(plain(refused.diagnosis.message))


def explain(work: Session, diagnosis: Diagnosis, with_map: bool) -> None:
    """Draw the cause and the remedies, over a map that outlines the sectors at fault."""
    st.warning(plain(diagnosis.message))
    with st.container(horizontal=True):
        _remedies(work, diagnosis)
    if with_map and work.scenario.geometry:
        cells = [Grid.cell(name) for kind, name in diagnosis.resources if kind == "sector"]
        squares = list(dict.fromkeys(cell[:2] for cell in cells if cell))
        chart(traffic_map(work.scenario, outlined=squares), "no_schedule_map", claim=diagnosis.message)
        outlines = " The sectors at fault are outlined." if squares else ""
        st.caption(f"These are the routes as requested.{outlines}")


def _remedies(work: Session, diagnosis: Diagnosis) -> None:
    """Draw a button for each way out. The solver has confirmed a longer delay and a higher capacity."""
    scenario, draft = work.scenario, work.draft

    def edit(edited: Draft) -> None:
        try:
            work.edit(edited, taking_back=True)
        except InputError as error:
            work.notices.append(str(error))

    if diagnosis.max_delay is not None:
        label = f"Allow {duration(diagnosis.max_delay * scenario.step_minutes)} of delay"
        st.button(
            label, type="primary", on_click=lambda: edit(draft.with_limits(max_delay=diagnosis.max_delay))
        )
    if diagnosis.capacity is not None:
        label = f"Raise capacities to {diagnosis.capacity}"
        st.button(label, on_click=lambda: edit(draft.with_limits(capacity=diagnosis.capacity)))
    if not work.settings.reroute and any(scenario.by_id[name].alternatives for name in diagnosis.flights):
        st.button("Try rerouting", on_click=lambda: work.use_settings(work.settings.replace(reroute=True)))
    if diagnosis.max_delay is None and 0 < len(diagnosis.flights) < len(scenario.flights):
        label = f"Leave out {count(len(diagnosis.flights), 'flight')}"
        st.button(label, on_click=lambda: edit(draft.without_flights(diagnosis.flights)))
    if work.history:
        st.button("Undo the last edit", on_click=work.undo)
