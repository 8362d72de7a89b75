"""A tick box for each zone over the traffic."""

import streamlit as st

from tfmp.dashboard.widgets import plain
from tfmp.importers.assembly.overlay import LARGE_SHARE, Candidate

_MOST_SHOWN, _MOST_UNSCROLLED = 60, 6


def zone_ticks(candidates: list[Candidate], step_minutes: float) -> tuple[str, ...]:
    """The names of the zones that apply."""
    # Kept apart from the widgets, whose state is lost while a search hides them.
    ticks: dict[str, bool] = st.session_state.setdefault("import_ticks", {})

    def ticked(zone: Candidate) -> bool:
        return ticks.get(zone.name, zone.restricts and zone.share <= LARGE_SHARE)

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
            label = f"{plain(zone.name)} :gray[{_describe(zone, step_minutes)}]"
            st.checkbox(label, key=key, on_change=take, args=(zone.name,))
        if len(found) > _MOST_SHOWN:
            st.caption(f"{len(found) - _MOST_SHOWN:,} smaller zones are not listed; find them by name.")
    return tuple(zone.name for zone in candidates if ticked(zone))


def _describe(zone: Candidate, step_minutes: float) -> str:
    floor = min(part.floor_metres for part in zone.parts)
    ceilings = [part.ceiling_metres for part in zone.parts]
    heights = (
        f"from {floor:.0f} m up"
        if None in ceilings
        else f"{floor:.0f} to {max(filter(None, ceilings), default=0):.0f} m"
    )
    windows = zone.parts[0].windows
    when = f"from minute {windows[0][0] * step_minutes:g}" if windows else "always"
    if windows and windows[0][1] * step_minutes < 1e6:
        when += f" to {windows[0][1] * step_minutes:g}" + " and later" * (len(windows) > 1)
    share = f"{zone.share:.0%}" if zone.share >= 0.01 else "under 1%"
    return f"{share} of the map, {heights}, {when}" + ", for information only" * (not zone.restricts)
