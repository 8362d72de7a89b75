"""The Scenario page's closures: close a district or some sectors for a time, list them, and reopen them."""

import math

import streamlit as st

from tfmp.dashboard.charts import selected
from tfmp.dashboard.panels.flight_edits import attempt, time_input
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model import CapacityChange, Grid, InputError, Scenario, Zone, limits
from tfmp.scenarios import naming
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.restrictions import Restriction, restrictions

_ROWS = 5


def closure_form(work: Session, map_key: str, layer: int | None) -> list[tuple[int, int]]:
    """Draw the form that closes or limits the chosen places for a time, and return their squares."""
    scenario, revision = work.scenario, work.revision
    sectors = _chosen_sectors(work, map_key, layer)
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

    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(
            "Change capacity" if capacity else "Close sectors", type="primary", disabled=not sectors
        )
        st.caption(f"{len(sectors):,} chosen." if sectors else "Choose where first.")
    if pressed:
        attempt(work, closed)
    return list({cell[:2] for sector in sectors if (cell := Grid.cell(sector))})


def _chosen_sectors(work: Session, map_key: str, layer: int | None) -> list[str]:
    scenario, key = work.scenario, f"where {work.revision}"
    if (geometry := scenario.geometry) is None:
        used = sorted({sector for flight in scenario.flights for sector, _ in flight.route})
        return st.multiselect("Sectors", used, key=key, help="Those that some flight uses.")
    places = st.multiselect(
        "Districts",
        sorted({place.name for place in naming.places_of(geometry)}),
        key=key,
        placeholder="Choose by name, or click the map",
        help="A district is the squares that are nearer to it than to any other place. "
        "On the map, Shift-click or use the box tool to choose several squares.",
    )
    squares = [square for name in places for square in naming.squares_of(geometry, name)]
    squares += [(point[1], point[2]) for point in selected(map_key) if point[0] == "cell"]
    layers = range(geometry.grid.layers) if layer is None else [layer]
    return [Grid.sector(x, y, z) for x, y in dict.fromkeys(squares) for z in layers]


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
            pressed = st.button("Remove" if each.capacity else "Reopen", f"reopen {first + k}")
        if pressed:
            attempt(work, lambda each=each: reopened(work.draft, scenario, each))  # type: ignore[misc]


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
    return draft.replace(loaded=loaded, zones=zones(draft.zones), changes=changes(draft.changes))
