"""The Scenario page's closures: close places for a time or for good, list them, and reopen them."""

import math
from operator import attrgetter

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.analysis.sentences import headlines
from tfmp.analysis.sentences.wording import count
from tfmp.dashboard.charts import selected
from tfmp.dashboard.panels.flight_edits import attempt, time_input
from tfmp.dashboard.panels.views import unedited_run
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model import CapacityChange, Geometry, Grid, InputError, limits
from tfmp.scenarios import districts, naming
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.restrictions import restrictions

_ROWS = 5


def closure_form(work: Session, map_key: str, layer: int | None) -> list[tuple[int, int]]:
    """Draw the form that closes or limits the chosen places, and return their squares."""
    scenario, geometry = work.scenario, work.scenario.geometry
    if geometry is None:
        used = sorted({sector for flight in scenario.flights for sector, _ in flight.route})
        key = f"where {work.revision}"
        _timed_form(work, st.multiselect("Sectors", used, key=key, help="Those that some flight uses."))
        return []
    names, within_km = _chosen_places(work, geometry)
    clicked = [(point[1], point[2]) for point in selected(map_key) if point[0] == "cell"]
    named = [square for name in names for square in naming.squares_of(geometry, name, within_km)]
    squares = list(dict.fromkeys(named + clicked))
    for_good = st.toggle(
        "For good",
        key=f"for good {work.revision}",
        help="Close every layer at all times. Routes then go round, and no flight can start or end there.",
    )
    layers = range(geometry.grid.layers) if layer is None or for_good else [layer]
    if not for_good:
        _timed_form(work, [Grid.sector(x, y, z) for x, y in squares for z in layers])
    elif _pressed("Close for good", len(squares) * len(layers)):
        changes = [
            CapacityChange(
                kind="sector", resource=Grid.sector(x, y, z), start=0, end=limits.LAST_STEP, capacity=0
            )
            for x, y in clicked
            for z in layers
        ]
        attempt(work, lambda: work.draft.with_changes(changes).with_places_closed(names, within_km))
    return squares


def _chosen_places(work: Session, geometry: Geometry) -> tuple[list[str], float]:
    """Ask for districts or, on a map with no outlines, for named points and a distance from them."""
    with st.container(horizontal=True):
        names = st.multiselect(
            "Districts" if geometry.districts else "Places",
            districts.area_names(geometry),
            key=f"where {work.revision}",
            placeholder="Choose by name, or click the map",
            help="Every square that a place touches is chosen. "
            "On the map, Shift-click or use the box tool to choose several squares.",
        )
        if geometry.districts:
            return names, districts.NEAR_KM
        hint = "This map has no district outlines, so a place is a circle around its named point."
        return names, st.number_input(
            "Within (km)", 0.1, 50.0, districts.NEAR_KM, 0.5, "%g", help=hint, width=130
        )


def _pressed(label: str, sectors: int) -> bool:
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(label, type="primary", disabled=not sectors)
        st.caption(f"{count(sectors, 'sector')} chosen." if sectors else "Choose where first.")
    return pressed


def _timed_form(work: Session, sectors: list[str]) -> None:
    scenario, revision = work.scenario, work.revision
    departures = [flight.departure for flight in scenario.flights] or [0]
    usual = (3 * min(departures) + max(departures)) // 4
    with st.grid(3, min_column_width=120, gap="xsmall"):
        start = time_input(scenario, "From", usual, f"from {revision}", "When it begins.")
        usual += math.ceil(10 / scenario.step_minutes)
        end = time_input(scenario, "Until", usual, f"until {revision}", "When it is over.")
        capacity = st.number_input("Capacity", 0, help="Drones allowed at a time; 0 closes the sectors.")
    longest = min(end - max(0, start) + scenario.max_delay, limits.MAX_DELAY_STEPS)
    outlast = (
        not capacity
        and end - max(0, start) > scenario.max_delay / 2
        and st.checkbox(
            f"Let flights wait it out: allow up to {longest * scenario.step_minutes:,.0f} min of delay",
            True,
            key="outlast",
            help=f"The most is now {scenario.max_delay * scenario.step_minutes:g} min. "
            "If one flight cannot arrive within it, there is no schedule.",
        )
    )

    def closed() -> Draft:
        if end <= start:
            raise InputError("“Until” should be later than “From”.")
        early = max(0, -start)
        changes = (
            CapacityChange(
                kind="sector", resource=sector, start=start + early, end=end + early, capacity=capacity
            )
            for sector in sectors
        )
        draft = work.draft.starting_earlier(early).with_changes(changes)
        return draft.with_limits(max_delay=longest) if outlast else draft

    if _pressed("Change capacity" if capacity else "Close sectors", len(sectors)):
        attempt(work, closed)


def closure_list(work: Session) -> None:
    """List every closure and limit in force, in order of time."""
    scenario = work.scenario
    if not (found := sorted(restrictions(scenario), key=attrgetter("start"))):
        return
    st.header("In force", anchor=False)
    if not work.settings.reroute and any(each.end < limits.LAST_STEP for each in found):
        st.caption("Flights wait for a timed closure to end. With rerouting allowed, some can fly round it.")
    pages = math.ceil(len(found) / _ROWS)
    rows = st.container(gap="xxsmall")
    first = _ROWS * (st.pagination(pages, key=f"closures {work.revision}") - 1) if pages > 1 else 0
    for k, each in enumerate(found[first : first + _ROWS]):
        with rows.container(horizontal=True, vertical_alignment="center", wrap=False):
            icon = "block" if each.start == 0 and each.end >= limits.LAST_STEP else "schedule"
            st.markdown(f":material/{icon}: {plain(each.words(scenario))}", width="stretch")
            reopened = work.draft.reopening(each)
            pressed = st.button(
                "Remove" if each.capacity else "Reopen",
                f"reopen {first + k}",
                help="The airports' circles and the depots are set under City."
                if reopened is work.draft
                else None,
                disabled=reopened is work.draft,
            )
        if pressed:
            attempt(work, reopened.replace, taking_back=True)


def effects(work: Session, status: DeltaGenerator) -> None:
    """Say what the closures cost in waiting and in distance, and who is flown over instead."""
    run = solves.solved(status, reference=work.unedited)
    if unedited := unedited_run(work, run):
        st.info(plain(headlines.edits(work.draft, run.scenario, run.result, unedited)))
