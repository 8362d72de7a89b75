"""The Scenario page's closures: close a district or some sectors for a time, list them, and reopen them."""

import math

import streamlit as st

from tfmp.airspace import naming
from tfmp.airspace.draft import Draft
from tfmp.dashboard.charts import selected
from tfmp.dashboard.editing import attempt, time_input
from tfmp.dashboard.state import Session
from tfmp.model import CapacityChange, Grid, InputError, limits

_ROWS = 5


def closure_form(work: Session, map_key: str, layer: int | None) -> None:
    """Close the places that are named or clicked, or give them another capacity, for a time."""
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
