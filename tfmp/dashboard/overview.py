"""The first page: what does this traffic cost, and how fair is it?"""

import streamlit as st

from tfmp.analysis.sentences import assumptions, headlines
from tfmp.analysis.slot_changes import slot_changes_sentence
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import encounters, left_out, levers, places, views
from tfmp.dashboard.panels.hours import by_hour
from tfmp.dashboard.runs import solves, study_runs
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session import starting_points
from tfmp.dashboard.session.choices import choose
from tfmp.dashboard.session.state import Session, session
from tfmp.dashboard.widgets import heading, headline, plain
from tfmp.model import Geometry
from tfmp.plots import delays
from tfmp.scenarios import districts


def overview() -> None:
    """Draw the map, with the answer and its figures beside it."""
    work = session()
    run = solves.solved(heading("Who waits, and how close do drones come?"), reference=work.unedited)
    left, right = st.container(key="overview").columns([3, 2], gap="medium")
    with left:
        views.sector_map(run, "overview_map")
    with right:
        with st.container():
            views.place_panel(run)
        st.caption(_introduction(work))
        headline(headlines.waiting(run.scenario, run.result))
        with st.container():
            left_out.remedies(work)
            if unedited := views.unedited_run(work, run):
                st.markdown(plain(headlines.edits(work.draft, run.scenario, run.result, unedited)))
            elif work.unedited and not run.final:
                st.caption("What the edits cost follows when the search ends.")
        levers.levers(work)
        views.figures(run, unedited, edited=work.unedited is not None)
        encounters.sentence(run)
        st.container(key="findings").markdown(plain(" ".join(_effects(run))))
        with st.container():
            if run.scenario.geometry and run.result.flights and not views.shows_exposure():
                _neighbourhood(run.scenario.geometry)
        if run.result.flights:
            study_runs.other_days(run)
    by_hour(run)
    if run.result.totals.total_delay:
        _delay_charts(run)
    views.solver_details(run)


def _introduction(work: Session) -> str:
    """Say what is on the map."""
    start = starting_points.start_of(work.source)
    about = assumptions.traffic(work.scenario)
    if start and work.draft.recipe == start.draft.recipe:
        about = start.blurb
    return f"**{plain(work.title)}.** {plain(about)}"


def _effects(run: Solved) -> list[str]:
    scenario, result = run.scenario, run.result
    lines = headlines.effects(scenario, result, run.baseline, run.unrouted)
    if result.settings.rule.replans:
        lines.append(slot_changes_sentence(scenario, result, run.unfrozen))
    return lines


def _delay_charts(run: Solved) -> None:
    with st.grid(2, min_column_width=320, gap="medium"):
        with st.container():
            st.subheader("How long flights wait", anchor=False)
            chart(delays.distribution(run.flights, height=240), "delays")
        if len(run.scenario.operators) > 1:
            with st.container():
                st.subheader("By operator", anchor=False)
                chart(delays.by_operator(run.flights, height=240), "delays_by_operator")


def _neighbourhood(geometry: Geometry) -> None:
    """Offer the neighbourhood view. This box stays when presenting hides the map's controls."""

    def chosen() -> None:
        choose("place", st.session_state.pop("neighbourhood"))
        choose("shade", "Overflights")
        places.choose_square(None)

    question = "And over my neighbourhood?"
    st.selectbox(
        question,
        districts.area_names(geometry),
        None,
        key="neighbourhood",
        on_change=chosen,
        placeholder=question,
        label_visibility="collapsed",
    )
