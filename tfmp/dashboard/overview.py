"""The first page: what does this traffic cost, and how fair is it?"""

import streamlit as st

from tfmp.analysis.sentences import assumptions, headlines
from tfmp.analysis.sentences.conditions import traffic_in_brief
from tfmp.analysis.slot_changes import slot_changes_sentence
from tfmp.analysis.tables import operator_table
from tfmp.dashboard.charts import titled_chart
from tfmp.dashboard.panels import encounters, left_out, levers, places, views
from tfmp.dashboard.panels.hours import by_hour
from tfmp.dashboard.runs import solves, study_runs
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.runs.todays_rule import todays_or_earlier
from tfmp.dashboard.session import starting_points
from tfmp.dashboard.session.choices import choose
from tfmp.dashboard.session.state import Session, session
from tfmp.dashboard.widgets import heading, headline, plain
from tfmp.model import Geometry, Result
from tfmp.plots import delays
from tfmp.scenarios import districts


def overview() -> None:
    """Draw the answer over the map, the key figures and the delays. Further findings follow as charts."""
    work = session()
    run = solves.solved(heading("Who waits, and how close do drones come?"), reference=work.unedited)
    scenario, result = run.scenario, run.result
    today = todays_or_earlier(work, run) if result.flights else None
    headline(headlines.against_today(scenario, result, today), conditions=_conditions(work, run))
    left, right = st.container(key="overview").columns([4, 3], gap="medium")
    with left:
        views.sector_map(run, "overview_map")
    with right:
        with st.container():
            views.place_panel(run)
            left_out.remedies(work)
            if unedited := views.unedited_run(work, run):
                st.markdown(plain(headlines.edits(work.draft, scenario, result, unedited)))
            elif work.unedited and not run.final:
                st.caption("What the edits cost follows when the search ends.")
        views.figures(run, unedited, edited=work.unedited is not None)
        with st.container():
            _distribution(run, today)
        levers.levers(work)
        if scenario.geometry and result.flights and not views.shows_exposure():
            _neighbourhood(scenario.geometry)
    by_hour(run)
    if result.flights:
        _further_findings(run)
    views.solver_details(run)


def _conditions(work: Session, run: Solved) -> str:
    """Say what is on the map, and how it was planned."""
    start = starting_points.start_of(work.source)
    about = f"{traffic_in_brief(run.scenario)}."
    if start and work.draft.recipe == start.draft.recipe:
        about = start.blurb
    return f"{about} {assumptions.planning(run.scenario, run.result.settings)}."


def _distribution(run: Solved, today: Result | None) -> None:
    others = today.flights if today and today is not run.result else ()
    todays = [flight.total_delay * run.scenario.step_minutes for flight in others]
    if run.result.totals.total_delay or any(todays):
        finding = headlines.how_many_wait(run.scenario, run.result)
        titled_chart(finding, delays.distribution(run.flights, 240, todays), "delays")


def _further_findings(run: Solved) -> None:
    scenario, result = run.scenario, run.result
    with st.grid(2, min_column_width=320, gap="medium", key="further"):
        if result.totals.total_delay and len(scenario.operators) > 1:
            with st.container():
                finding = headlines.equity(operator_table(run.flights))
                titled_chart(finding, delays.by_operator(run.flights, height=220), "delays_by_operator")
        with st.container():
            encounters.against_no_management(run)
    lines = headlines.effects(scenario, result, run.baseline, run.unrouted)
    if result.settings.rule.replans:
        lines.append(slot_changes_sentence(scenario, result, run.unfrozen))
    st.container(key="findings").markdown(plain(" ".join(lines)))
    study_runs.other_days(run)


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
