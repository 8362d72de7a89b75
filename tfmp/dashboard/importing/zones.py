"""A tick box for each zone over the traffic."""

import streamlit as st

from tfmp.airspace.reframing import LARGE_SHARE
from tfmp.dashboard.widgets import plain
from tfmp.importers.assembly.drafts import ImportDraft
from tfmp.importers.assembly.overlay import Candidate
from tfmp.importers.assembly.scenario import USUAL_CAPACITY
from tfmp.model import Geometry, Scenario
from tfmp.scenarios.clock import period

_MOST_SHOWN, _MOST_UNSCROLLED = 60, 6


def zone_ticks(draft: ImportDraft) -> tuple[str, ...]:
    """Draw a tick box for each zone, and return the names of those that apply."""
    if not (draft.candidates and draft.grid):
        return ()
    candidates, geometry = draft.candidates, Geometry(grid=draft.grid, start_time=draft.timeline.start_time)
    # The flights are not routed yet, but the clock is known.
    empty = Scenario(
        step_seconds=draft.timeline.step, max_delay=0, capacity=USUAL_CAPACITY, flights=(), geometry=geometry
    )
    # Kept apart from the widgets, whose state is lost while a search hides them.
    ticks: dict[str, bool] = st.session_state.setdefault("import_ticks", {})

    def ticked(zone: Candidate) -> bool:
        grounds_all = zone.share > LARGE_SHARE and not min(part.floor_metres for part in zone.parts)
        return ticks.get(zone.name, not (zone.why_open or grounds_all))

    def take(name: str) -> None:
        ticks[name] = st.session_state[f"import_zone_{name}"]

    st.markdown("**Zones**", help="A ticked zone closes the sectors that it touches, for its time window.")
    found = sorted(candidates, key=lambda zone: -round(zone.share, 4))
    many = len(found) > _MOST_UNSCROLLED
    if many:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            wanted = st.text_input(
                "Find", help="List only the zones with this in their name.", key="import_find"
            )
            found = [zone for zone in found if wanted.strip().casefold() in zone.name.casefold()]
            for label, value in (("Tick all", True), ("Untick all", False)):
                every = dict.fromkeys((zone.name for zone in found), value)
                st.button(label, on_click=ticks.update, args=(every,), help="All the zones that are found.")
    with st.container(height=220 if many else "content", border=many):
        for zone in found[:_MOST_SHOWN]:
            key = f"import_zone_{zone.name}"
            st.session_state[key] = ticked(zone)
            label = f"{plain(zone.name)} :gray[{_describe(zone, empty)}]"
            st.checkbox(label, key=key, on_change=take, args=(zone.name,))
        if len(found) > _MOST_SHOWN:
            st.caption(f"{len(found) - _MOST_SHOWN:,} smaller zones are not listed; find them by name.")
    return tuple(zone.name for zone in candidates if ticked(zone))


def _describe(zone: Candidate, scenario: Scenario) -> str:
    floor = min(part.floor_metres for part in zone.parts)
    ceilings = [part.ceiling_metres for part in zone.parts]
    heights = (
        f"from {floor:.0f} m up"
        if None in ceilings
        else f"{floor:.0f} to {max(filter(None, ceilings), default=0):.0f} m"
    )
    windows = zone.parts[0].windows
    when = period(scenario, *windows[0]) if windows else "at all times"
    if len(windows) > 1:
        when += " and later"
    share = f"{zone.share:.0%} of the map" if zone.share >= 0.01 else "under 1% of the map"
    return ", ".join(filter(None, (share if zone.share else "all outside it", heights, when, zone.why_open)))
