"""The first page: what does this traffic cost, and how fair is it?"""

import streamlit as st

from tfmp.analysis import headlines
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import views
from tfmp.dashboard.runs import solves, study_runs
from tfmp.dashboard.session import starting_points
from tfmp.dashboard.session.choices import choose
from tfmp.dashboard.session.state import Session, session
from tfmp.dashboard.widgets import heading, headline, plain
from tfmp.model import Geometry, Result
from tfmp.plots import delays
from tfmp.scenarios import naming


def overview() -> None:
    """Draw the map, with the answer and its figures beside it."""
    work = session()
    run = solves.solved(heading("Which drones wait, and what does it cost?"), reference=work.unedited)
    left, right = st.container(key="overview").columns([3, 2], gap="medium")
    with left:
        views.sector_map(run, "overview_map")
    with right:
        with st.container():
            asked = views.place_panel(run)
        st.caption(_introduction(work))
        headline(headlines.overview(run.scenario, run.result, run.baseline, run.unrouted))
        if run.reference:
            st.markdown(_effect_of_edits(work, run.result, run.reference))
        views.key_figures(run)
        with st.container():
            if run.scenario.geometry and run.result.flights and not asked:
                _neighbourhood(run.scenario.geometry)
        if run.result.flights:
            study_runs.other_days(run)
    with st.grid(2, min_column_width=320, gap="medium"):
        with st.container():
            st.subheader("How long flights wait", anchor=False)
            chart(delays.distribution(run.flights, height=240), "delays")
        with st.container():
            st.subheader("By operator", anchor=False)
            chart(delays.by_operator(run.flights, height=240), "delays_by_operator")
    views.solver_details(run)


def _introduction(work: Session) -> str:
    """Say what is on the map."""
    start = starting_points.start_of(work.source)
    about = start.blurb if start and work.draft.recipe == start.draft.recipe else work.scenario.name + "."
    if work.draft.loaded:
        about = f"Your own scenario, of {len(work.scenario.flights):,} flights."
        if work.scenario.notes:
            about += " Its assumptions are on the Scenario page."
    lost = f" {len(work.left_out):,} flights cannot be served, and are left out." if work.left_out else ""
    return f"**{plain(work.title)}.** {plain(about)}{lost}"


def _neighbourhood(geometry: Geometry) -> None:
    """Offer the neighbourhood view. This box stays when presenting hides the map's controls."""

    def chosen() -> None:
        choose("place", st.session_state.pop("neighbourhood"))
        choose("shade", "Overflights")

    question = "And over my neighbourhood?"
    st.selectbox(
        question,
        sorted({place.name for place in naming.places_of(geometry)}),
        None,
        key="neighbourhood",
        on_change=chosen,
        placeholder=question,
        label_visibility="collapsed",
    )


def _effect_of_edits(work: Session, result: Result, without: Result) -> str:
    worse = result.totals.total_delay_cost > without.totals.total_delay_cost
    return f":{'red' if worse else 'green'}-background[{headlines.edits(work.draft, result, without)}]"
