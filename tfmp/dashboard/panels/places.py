"""What stands beside the map: the sector that was clicked, or who is flown over."""

import streamlit as st

from tfmp.analysis import exposure
from tfmp.analysis.bottlenecks import has_slots, relieve
from tfmp.analysis.sentences import headlines
from tfmp.dashboard.charts import chart
from tfmp.dashboard.runs.background import study
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import choose, chosen, linked
from tfmp.dashboard.widgets import plain
from tfmp.model import Grid, Resource
from tfmp.plots import delays
from tfmp.scenarios import naming
from tfmp.scenarios.naming import Square

# Up to this many flights a second solve takes seconds, so a click starts it.
_AT_ONCE = 300
_NOWHERE = -1, -1


def choose_square(square: Square | None) -> None:
    """Put a square of the map in the link, or take it out. Either way, no encounter stays chosen."""
    choose("encounter", None)
    choose("square", square or _NOWHERE, _NOWHERE)


def chosen_square(grid: Grid) -> Square | None:
    """Return the square that was clicked, if this grid has it."""
    column, row = chosen("square", _NOWHERE)
    return (column, row) if 0 <= column < grid.columns and 0 <= row < grid.rows else None


def square_panel(run: Solved, square: Square, layer: int | None) -> None:
    """Explain a square's sector in the given layer, or else in the layer with the most waiting."""
    assert run.scenario.geometry
    explainer = run.explainer
    layers = range(run.scenario.geometry.grid.layers) if layer is None else [layer]
    sectors: list[Resource] = [("sector", Grid.sector(*square, z)) for z in layers]
    waited = {sector: sum(explainer.waited_for.get(sector, {}).values()) for sector in sectors}
    worst = max(sectors, key=lambda sector: (waited[sector], len(explainer.visits.get(sector, ()))))
    sector_panel(run, worst, closable=True)
    if rest := sum(waited.values()) - waited[worst]:
        st.caption(f"Flights wait {rest * run.scenario.step_minutes:.3g} min more for its other layers.")


def sector_panel(run: Solved, sector: Resource, closable: bool = False) -> None:
    """Say who waits for a sector, and what one more slot there would save."""
    scenario, result = run.scenario, run.result
    name = naming.labels(scenario, [sector])[sector] if scenario.geometry else f"Sector {sector[1]}"
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.markdown(f"**{plain(name)}**", help=f"Sector {plain(sector[1])}")
        if closable:
            st.button("Close", on_click=choose_square, args=(None,), type="tertiary", icon=":material/close:")
    st.markdown(plain(headlines.queue(scenario, run.explainer, sector)))
    relievable = sector in run.explainer.waited_for and has_slots(scenario, sector)
    if relievable and not run.final:
        st.caption("What one more slot would save follows when the search ends.")
    elif relievable:
        found, _ = study(
            ("one more", scenario.fingerprint, result.settings, result.objective, sector),
            "What would one more slot save?",
            lambda runner: relieve(scenario, result, [sector], runner),
            1,
            at_once=len(scenario.flights) <= _AT_ONCE,
        )
        for _, relieved in found:
            st.markdown(plain(headlines.one_more_slot(scenario, result, relieved)))


def close_exposure() -> None:
    """End the neighbourhood view."""
    choose("shade", None)
    choose("place", None)


def exposure_panel(run: Solved, measure: str, height: int = 250) -> None:
    """Rank the places by their exposure, and give the figures of the chosen one."""
    geometry = run.scenario.geometry
    assert geometry
    places = exposure.by_place(run.scenario, run.result, run.baseline)
    if places.empty:
        st.info("This map has no named places.")
        return

    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = linked(
            st.selectbox,
            "Neighbourhood",
            key="place",
            default=None,
            options=sorted(places["Place"]),
            placeholder="Choose one, or click the map",
            help=exposure.method(geometry),
        )
        st.button(
            "Close", key="close_exposure", on_click=close_exposure, type="tertiary", icon=":material/close:"
        )
    st.markdown(plain(said := exposure.sentence(geometry, places, name)))
    if places[measure].any():
        claim = said if measure == exposure.OVERFLIGHTS else "The places over which drones hover longest"
        chart(delays.exposure(places, measure, height, name), "exposure", claim=claim)
    caveat = exposure.method(geometry)
    st.caption(caveat if places[measure].any() else f"{caveat} No drone hovers.")
