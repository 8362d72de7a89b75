"""The Scenario page's closures: close places for a time or for good, list them, and reopen them."""

import math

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
from tfmp.model import CapacityChange, Geometry, Grid, InputError, Scenario, Zone, limits
from tfmp.scenarios import districts, naming
from tfmp.scenarios.cities import AIRPORT_CAVEAT
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.restrictions import Restriction, restrictions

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
        draft = work.draft.replace(changes=(*work.draft.changes, *changes))
        attempt(work, lambda: draft.with_places_closed(names, within_km))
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
    longest = min(end - start + scenario.max_delay, limits.MAX_DELAY_STEPS)
    outlast = (
        not capacity
        and end - start > scenario.max_delay / 2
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
        changes = (
            CapacityChange(kind="sector", resource=sector, start=start, end=end, capacity=capacity)
            for sector in sectors
        )
        draft = work.draft.replace(changes=(*work.draft.changes, *changes))
        return draft.with_limits(max_delay=longest) if outlast else draft

    if _pressed("Change capacity" if capacity else "Close sectors", len(sectors)):
        attempt(work, closed)


def closure_list(work: Session) -> None:
    """List every closure and limit in force, the latest first."""
    scenario = work.scenario
    if not (found := restrictions(scenario)[::-1]):
        return
    st.subheader("In force", anchor=False)
    if not work.settings.reroute and any(each.end < limits.LAST_STEP for each in found):
        st.caption("Flights wait for a timed closure to end. With rerouting allowed, some can fly round it.")
    pages = math.ceil(len(found) / _ROWS)
    rows = st.container(gap="xxsmall")
    first = _ROWS * (st.pagination(pages, key=f"closures {work.revision}") - 1) if pages > 1 else 0
    for k, each in enumerate(found[first : first + _ROWS]):
        with rows.container(horizontal=True, vertical_alignment="center", wrap=False):
            icon = "block" if each.start == 0 and each.end >= limits.LAST_STEP else "schedule"
            st.markdown(f":material/{icon}: {plain(each.words(scenario))}", width="stretch")
            of_airport = (
                bool(work.draft.recipe and work.draft.recipe.airport_radius) and AIRPORT_CAVEAT in each.name
            )
            pressed = st.button(
                "Remove" if each.capacity else "Reopen",
                f"reopen {first + k}",
                help="The airports' circles are set under City." if of_airport else None,
                disabled=of_airport,
            )
        if pressed:
            attempt(work, lambda each=each: reopened(work.draft, scenario, each))  # type: ignore[misc]


def effects(work: Session, status: DeltaGenerator) -> None:
    """Say what the closures cost in waiting and in distance, and who is flown over instead."""
    run = solves.solved(status, reference=work.unedited)
    if unedited := unedited_run(work, run):
        st.info(plain(headlines.edits(work.draft, run.scenario, run.result, unedited)))


def reopened(draft: Draft, scenario: Scenario, gone: Restriction) -> Draft:
    """Return the draft without one restriction. What another zone closes at the same time stays closed."""
    window = gone.start, gone.end
    others = (r for r in restrictions(scenario) if r != gone and r[2:] == gone[2:])
    freed = set(gone.resources).difference(*(other.resources for other in others))

    def changes(old: tuple[CapacityChange, ...]) -> list[CapacityChange]:
        return [
            c for c in old if (c.start, c.end, c.capacity) != gone[2:] or (c.kind, c.resource) not in freed
        ]

    def zones(old: tuple[Zone, ...]) -> list[Zone]:
        kept = []
        for zone in old:
            windows = [each for each in zone.windows or [(0, limits.LAST_STEP)] if each != window]
            if zone.name != gone.name or len(windows) == max(1, len(zone.windows)):
                kept.append(zone)
            elif windows:
                kept.append(zone.replace(windows=windows))
        return kept

    if loaded := draft.loaded:
        geometry = loaded.geometry and loaded.geometry.replace(zones=zones(loaded.geometry.zones))
        loaded = loaded.replace(capacity_changes=changes(loaded.capacity_changes), geometry=geometry)
    closed = [place for place in draft.closed if place.title != gone.name]
    return draft.replace(
        loaded=loaded, zones=zones(draft.zones), changes=changes(draft.changes), closed=closed
    )
