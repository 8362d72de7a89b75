"""Views of a solved scenario that several pages show."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from tfmp.analysis import exposure
from tfmp.analysis.compare import waiting_by_sector
from tfmp.analysis.sentences.assumptions import planning
from tfmp.analysis.sentences.encounter_text import square_of
from tfmp.analysis.sentences.headlines import ONE_OF_MANY
from tfmp.analysis.sentences.key_figures import key_figures
from tfmp.analysis.tables import sector_load
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import depot_terms, encounters, places
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import choose, chosen, linked
from tfmp.dashboard.session.state import Session, session
from tfmp.dashboard.widgets import plain
from tfmp.model import Resource, Scenario
from tfmp.model.figures.units import cost_scale
from tfmp.model.run import Run
from tfmp.plots import ground
from tfmp.plots.maps import WAITED, Shading, encounter_shading, traffic_map
from tfmp.plots.streets import street_map
from tfmp.plots.timelines import demand_and_capacity
from tfmp.scenarios import districts, naming
from tfmp.scenarios.clock import clock

NO_MAP = "This scenario has no geometry, so there is no map. Every other chart works."
_EXPOSURES = {"Overflights": exposure.OVERFLIGHTS, "Hovering": exposure.HOVERING}
# Each shading of the map, with the title of its slide.
_SHOWS = {
    "Waiting": "The sectors that drones wait for",
    "Traffic": "Where drones fly",
    "Encounters": "Where drones come close to each other",
    "Overflights": "Where drones pass most often",
    "Hovering": "Where drones hover",
}
_SHADES = tuple(_SHOWS)
_MOST_MOMENTS = 1500


def unedited_run(work: Session, run: Solved) -> Run | None:
    """Return the same settings' run on the scenario without its edits, if it has any."""
    if work.unedited and run.reference:
        return Run.model_construct(name="Unedited", scenario=work.unedited, result=run.reference)
    return None


def figures(run: Solved, unedited: Run | None = None, edited: bool = False) -> None:
    """Show the key figures. Their change is against the baseline, unless the scenario was edited.

    The baseline has the edits too, so against it a closure would look like a gain. So would losing
    flights, and then no change is shown.
    """
    measure, before, note, caveat = run.result.settings.penalised, [], "", None
    within = encounters.chosen_within()
    if unedited and len(unedited.result.flights) == len(run.result.flights):
        before = key_figures(unedited.scenario, unedited.result, measure, within)
        note = "Changes are against the same traffic with no closure or edit added."
    elif run.baseline and not edited:
        before = key_figures(run.scenario, run.baseline, measure, within)
        note, caveat = "Changes are against the same traffic with no fairness or rerouting.", ONE_OF_MANY
        if not run.result.settings.rule.optimises:
            planned = planning(run.scenario, run.baseline.settings).lower()
            note = f"Changes are against the cheapest schedule {planned}."
    earlier = {figure.name: figure for figure in before}
    shown = key_figures(run.scenario, run.result, measure, within)
    with st.grid(4, min_column_width=85, gap="xsmall", key="figures"):
        for figure in shown:
            old, meaning = earlier.get(figure.name), figure.meaning
            if delta := old and figure.change_from(old):
                meaning += f" The change is from {old.shown}."
            st.metric(figure.name, figure.shown, delta or None, "inverse", help=meaning, delta_arrow="off")
    if any(figure.change_from(earlier.get(figure.name, figure)) for figure in shown):
        st.caption(note, help=caveat)


def layer_choice(scenario: Scenario, key: str, **options: Any) -> int | None:
    """Let the user choose a layer. Return None for all layers."""
    assert scenario.geometry
    grid = scenario.geometry.grid

    def name(layer: int) -> str:
        return "All layers" if layer < 0 else naming.layer_name(grid, layer).capitalize() or "The one layer"

    layer = linked(
        st.selectbox,
        "Layer",
        key=key,
        default=-1,
        options=range(-1, grid.layers),
        format_func=name,
        width=125,
        help=f"The band of heights that is shown. Each is {grid.layer_metres:g} m deep.",
        **options,
    )
    return None if layer < 0 else layer


def busiest_sectors(run: Solved) -> list[Resource]:
    """Return the sectors in use: first those that cause the most waiting, then those with the most visits."""
    visits = run.explainer.visits
    ranked = dict.fromkeys(resource for resource, _ in run.explainer.bottlenecks() if resource in visits)
    ranked |= dict.fromkeys(sorted(visits, key=lambda resource: (-len(visits[resource]), resource)))
    return [resource for resource in ranked if resource[0] == "sector"]


def sector_map(
    run: Solved,
    key: str,
    flight: str | None = None,
    on_flight: Callable[[str], None] | None = None,
    height: int = 560,
) -> None:
    """Draw the map under its controls, which all pages share. `place_panel` answers a click on it."""
    scenario, geometry = run.scenario, run.scenario.geometry
    if geometry is None:
        st.caption("This scenario has no geometry, so there is no map. These are its busiest sectors.")
        if sectors := [sector for _, sector in busiest_sectors(run)[:4]]:
            drawn = demand_and_capacity(scenario, run.result, sectors)
            chart(drawn, f"{key}_sectors", claim="Demand against capacity in the busiest sectors")
        return
    _leave_exposure_behind(key)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"controls_{key}"):
        shade = linked(
            st.selectbox,
            "Shade by",
            key="shade",
            default=_SHADES[0],
            options=_SHADES,
            format_func=lambda name: f"Show {name.lower()}",
            width=160,
            label_visibility="collapsed",
        )
        exposed = shade in _EXPOSURES
        layer = layer_choice(scenario, "layer", label_visibility="collapsed", disabled=exposed)
        hint = (
            "Exposure counts every layer and the whole period."
            if exposed
            else "Show one moment, not the whole period."
        )
        timed = linked(st.toggle, "Moment", key="timed", default=False, help=hint, disabled=exposed)
        hint = "Fetches map tiles from CARTO, so it needs the internet."
        streets = linked(st.toggle, "Streets", key="streets", default=False, private=True, help=hint)
        step = _moment(run) if timed and not exposed and run.result.flights else None
    met = [] if exposed else encounters.on_map(run, geometry.grid, layer, step)

    def clicked(point: list[Any]) -> None:
        square = point[-2], point[-1]
        if on_flight and point[0] == "flight":
            on_flight(scenario.flights[point[1]].id)
        elif point[0] == "encounter":
            places.choose_square(None)
            encounters.choose_pair(met[point[1]])
        elif exposed:
            choose("place", naming.name_at(geometry, square))
        else:
            places.choose_square(square)

    outlined = [square] if not exposed and (square := places.chosen_square(geometry.grid)) else []
    if not exposed and (pair := encounters.chosen_pair(run)):
        outlined = [square_of(geometry.grid, pair)]
    routes = shade in ("Waiting", "Traffic")
    if shade == "Encounters":
        shading = encounter_shading(geometry.grid, met, layer)
    else:
        shading = _shading(run, shade, step)
    layer, idle = None if exposed else layer, depot_terms.idle_depots(session())
    drawn = traffic_map(scenario, run.result, shading, layer, flight, routes, height, outlined, met, idle)
    if exposed and (name := chosen("place", "", options=districts.area_names(geometry))):
        drawn.add_trace(ground.highlight(districts.area_of(geometry, name)))
    part = [naming.layer_name(geometry.grid, layer)] if layer is not None else []
    part += [clock(scenario, step)] if step is not None else []
    chart(
        street_map(drawn, geometry.grid) if streets else drawn,
        key,
        clicked,
        main=shade == "Waiting" and not any(part),
        claim=", ".join(filter(None, [_SHOWS[shade], *part])),
        for_slide=drawn,
    )


def shows_exposure() -> bool:
    """Return whether the map is in its neighbourhood view."""
    return chosen("shade", _SHADES[0]) in _EXPOSURES


def _leave_exposure_behind(map_key: str) -> None:
    """End the neighbourhood view on another page's map or in another scenario. A link still opens it."""
    now = map_key, session().source
    if st.session_state.setdefault("map_shown", now) != now and shows_exposure():
        places.close_exposure()
    st.session_state["map_shown"] = now


def _moment(run: Solved) -> int:
    first = min(flight.departure for flight in run.scenario.flights)
    last = max(flight.times[-1] for flight in run.result.flights)
    steps = range(first, last + 1, 1 + (last - first) // _MOST_MOMENTS)
    return linked(
        st.select_slider,
        "Moment",
        key="moment",
        default=steps[len(steps) // 2],
        options=steps,
        format_func=lambda step: plain(clock(run.scenario, step)),
        label_visibility="collapsed",
    )


def _shading(run: Solved, shade: str, step: int | None) -> Shading:
    scenario = run.scenario
    if measure := _EXPOSURES.get(shade):
        return Shading(exposure.by_square(scenario, run.result, measure), measure)
    if shade == "Waiting":
        return Shading(waiting_by_sector(scenario, run.explainer, step), WAITED)
    load = sector_load(scenario, run.result.schedule)
    if step is not None:
        return Shading({sector: steps[step] for sector, steps in load.items()}, "Drones in a sector")
    flown = {sector: steps.total() * scenario.step_minutes for sector, steps in load.items()}
    return Shading(flown, "Minutes flown in a sector")


def place_panel(run: Solved) -> bool:
    """Show the ranking if the map shows exposure, or else what was clicked. Return whether the latter."""
    if (geometry := run.scenario.geometry) is None:
        return False
    if measure := _EXPOSURES.get(chosen("shade", _SHADES[0])):
        places.exposure_panel(run, measure)
    elif pair := encounters.chosen_pair(run):
        with st.container(border=True, key="encounter_story", gap="xsmall"):
            encounters.pair_panel(run, pair)
        return True
    elif square := places.chosen_square(geometry.grid):
        layer = chosen("layer", -1, options=range(geometry.grid.layers))
        with st.container(border=True, key="sector_story", gap="xsmall"):
            places.square_panel(run, square, None if layer < 0 else layer)
            depot_terms.in_square(session(), square)
        return True
    return False


def solver_details(run: Solved) -> None:
    """Show the numbers behind the badge."""
    result = run.result
    scale = cost_scale(run.scenario, result.settings)
    facts = {"Objective": result.objective, "Lower bound": result.bound}
    with st.expander("Solver details"):
        known = [
            f"{name}: **{value * scale:,.6g} min**." for name, value in facts.items() if value is not None
        ]
        st.markdown(f"{' '.join(known)} Solved in **{result.seconds:,.2f} s**.")
        st.caption(
            "The objective is the delay cost plus λ times the unfairness. No schedule has a lower objective "
            "than the bound. Every schedule is checked against all limits before it is shown."
        )
