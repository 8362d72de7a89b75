"""Views of a solved scenario that several pages show."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from tfmp.dashboard.charts import chart
from tfmp.dashboard.solving import Solved
from tfmp.model import Scenario
from tfmp.model.objectives import FIGURES
from tfmp.plots.maps import Shading, traffic_map
from tfmp.plots.streets import street_map
from tfmp.studies.compare import metric_label, metric_value, waiting_by_sector
from tfmp.studies.tables import sector_load

NO_MAP = "This scenario has no geometry, so there is no map. Every other chart works."


def key_figures(run: Solved) -> None:
    """The totals, each with its change against the baseline."""
    operators = run.result.settings.penalised == "operators"
    last = "worst_operator_delay" if operators else "time_order_deviation"
    with st.grid(5, min_column_width=140):
        for metric in ("total_delay_cost", "total_delay", "reversals", "overtaking", last):
            value, delta = metric_value(run.scenario, run.result, metric), None
            if run.baseline and (before := metric_value(run.scenario, run.baseline, metric)) != value:
                delta = f"{value / before - 1:+.1%}" if before else f"{value:+g}"
            shown = f"{value:,.0f}" if value == round(value) else f"{value:,.2f}"
            hint = f"{FIGURES[metric].help} The change is against the baseline: no fairness, no rerouting."
            st.metric(
                metric_label(metric),
                shown,
                delta,
                "inverse",
                help=hint,
                delta_description="vs baseline" if delta else None,
            )


def layer_choice(scenario: Scenario, key: str) -> int | None:
    """One layer, or None for all."""
    assert scenario.geometry
    grid = scenario.geometry.grid

    def name(layer: int) -> str:
        return (
            "All layers"
            if layer < 0
            else f"{layer * grid.layer_metres:g} to {(layer + 1) * grid.layer_metres:g} m"
        )

    layer = st.selectbox(
        "Layer", range(-1, grid.layers), format_func=name, key=key, width=140, help="The height band shown."
    )
    return None if layer < 0 else layer


def sector_map(
    run: Solved, key: str, flight: str | None = None, on_click: Callable[[list[Any]], None] | None = None
) -> None:
    """The map with its controls: what to shade by, the layer and the minute."""
    scenario, minutes = run.scenario, run.scenario.step_minutes
    if scenario.geometry is None:
        st.info(NO_MAP)
        return
    figure = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        measure = st.selectbox(
            "Shade by",
            ["Delay", "Load"],
            key=f"{key}_by",
            width=105,
            help="Minutes waited for a sector, or spent in it.",
        )
        layer = layer_choice(scenario, f"{key}_layer")
        one_minute = st.toggle("By minute", key=f"{key}_timed", help="Show one moment, not the whole period.")
        streets = st.toggle(
            "Streets", key=f"{key}_streets", help="Fetches map tiles from CARTO, so it needs the internet."
        )
    step = None
    if one_minute and run.result.flights:
        first, last = min(f.departure for f in scenario.flights), max(f.times[-1] for f in run.result.flights)
        moment = st.slider(
            "Minute",
            first * minutes,
            last * minutes,
            (first + last) // 2 * minutes,
            minutes,
            "%g",
            help="The moment shown.",
        )
        step = round(moment / minutes)
    if measure == "Delay":
        shading = Shading(waiting_by_sector(scenario, run.explainer, step), "Minutes waited for it")
    elif step is None:
        load = sector_load(scenario, run.result.schedule)
        shading = Shading(
            {sector: steps.total() * minutes for sector, steps in load.items()}, "Minutes flown in it"
        )
    else:
        load = sector_load(scenario, run.result.schedule)
        shading = Shading({sector: steps[step] for sector, steps in load.items()}, "Drones in it")
    with figure:
        drawn = traffic_map(scenario, run.result, shading, layer, flight, height=430)
        chart(street_map(drawn, scenario.geometry.grid) if streets else drawn, key, on_click)


def solver_details(run: Solved) -> None:
    """For those who want the numbers behind the badge."""
    result = run.result
    with st.expander("Solver details"):
        facts = {
            "Objective": result.objective,
            "lower bound": result.bound,
            "seconds": round(result.seconds, 2),
        }
        st.markdown(
            ", ".join(f"{name} **{value:,.6g}**" for name, value in facts.items() if value is not None)
        )
        st.caption(
            "The objective is the delay cost plus λ times the fairness "
            "penalty. No schedule can cost less than "
            "the bound. Every schedule is checked against all capacities before it is shown."
        )
