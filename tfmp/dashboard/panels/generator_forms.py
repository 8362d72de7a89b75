"""The Scenario page's forms for the generator: the traffic, and how it is operated."""

import math
from typing import Any

import pandas as pd
import streamlit as st

from tfmp.dashboard.panels.flight_edits import attempt
from tfmp.dashboard.session import link
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model import Scenario, Separation, limits
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.recipe import Recipe, Warehouse

_RECIPE_LABELS = {
    "minutes": "Duration (min)",
    "speed": "Speed (m/s)",
    "layers": "Layers",
    "sector_capacity": "Sector capacity",
    "departure_capacity": "Take-offs a minute",
    "arrival_capacity": "Landings a minute",
    "battery_minutes": "Battery (min)",
    "max_delay": "Maximum delay (min)",
    "seed": "Seed",
}
_WAREHOUSE_LABELS = {"east_km": "km east", "north_km": "km north", "rate": "Flights an hour"}
_SEPARATION_LABELS = {
    "horizontal_metres": "Apart by (m)",
    "vertical_metres": "Or in height (m)",
    "margin_seconds": "Time margin (s)",
}
_NO_SECTOR_LIMIT = "Separated paths set no limit on sectors."
_OPERATOR_HELP = "Who flies from the depot. Several depots may share an operator."
# Solving time on the low preset, against that with 60 s steps. `python -m benchmarks steps` measures it.
_STEP_COSTS = {60: "quickest", 30: "about 5× as long", 20: "4×, less often proved", 10: "6×, seldom proved"}


def generator(work: Session) -> None:
    """Draw the form for the demand, the depots and the airspace's limits."""
    recipe = work.draft.recipe
    if recipe is None:
        _loaded_limits(work)
        return
    with st.form(f"generator {work.revision}", border=False):
        st.caption("Edit a cell to move a depot or change its demand, or add a row. Others' flights stay.")
        columns: dict[str, Any] = {
            name: st.column_config.NumberColumn(label, help=Warehouse.model_fields[name].description)
            for name, label in _WAREHOUSE_LABELS.items()
        }
        rows = pd.DataFrame([dict(w) for w in recipe.warehouses], columns=list(Warehouse.model_fields))
        rows["operator"] = [warehouse.operator_name for warehouse in recipe.warehouses]
        edited = st.data_editor(
            rows,
            num_rows="dynamic",
            hide_index=True,
            column_order=("name", "operator", *columns),
            column_config=columns
            | {"name": "Depot", "operator": st.column_config.TextColumn("Operator", help=_OPERATOR_HELP)},
            row_height=28,
            key=f"warehouses {work.revision}",
        )
        values: dict[str, Any] = {}
        with st.grid(3, min_column_width=120, gap="xsmall"):
            for name, label in _RECIPE_LABELS.items():
                value = float(recipe.speed) if name == "speed" else getattr(recipe, name)
                unused = name == "sector_capacity" and recipe.separation is not None
                hint = _NO_SECTOR_LIMIT if unused else _help(name)
                values[name] = st.number_input(
                    label, value=value, step=type(value)(1), help=hint, disabled=unused
                )
        if st.form_submit_button("Generate", type="primary"):
            warehouses = [
                row | {"operator": None} if row["operator"] == row["name"] else row
                for row in edited.dropna(how="all").to_dict("records")
            ]
            attempt(work, lambda: _with(work, recipe.replace(warehouses=warehouses, **values)))


def operations(work: Session) -> None:
    """Draw the form for round trips, priorities, filing, the buffer and the step. Times are in minutes."""
    st.subheader("Operations", anchor=False)
    recipe, scenario = work.draft.recipe, work.scenario
    if scenario.separation:
        _separation(work, scenario.separation)
    # Outside the form, so that the stay follows it at once.
    trips = recipe is not None and st.toggle(
        "Round trips", recipe.round_trips, f"trips {work.revision}", _help("round_trips")
    )
    with st.form(f"operations {work.revision}", border=False):
        if recipe is None:
            st.caption(
                "Round trips, priorities, filing times and the step come from your files: "
                "set them under Load a file. The buffer can be changed here."
            )
            buffer = _buffer(scenario)
            if st.form_submit_button("Apply", type="primary"):
                attempt(work, lambda: work.draft.with_terms(buffer=_steps(buffer, scenario.step_seconds)))
            return
        with st.grid(2, min_column_width=150, gap="xsmall"):
            stay = st.number_input(
                "Stay at the site (min)",
                0.0,
                600.0,
                recipe.stay_minutes,
                0.5,
                "%g",
                help=_help("stay_minutes") if trips else "Turn round trips on first.",
                disabled=not trips,
            )
            buffer = _buffer(scenario)
            share = st.number_input(
                "Priority flights (%)",
                0.0,
                100.0,
                100 * recipe.priority_share,
                5.0,
                "%g",
                help="Such as medical ones. Being passed by one is no reversal." + _separate_shares(recipe),
            )
            priority = st.number_input(
                "Their delay counts (×)", value=recipe.priority, step=1.0, format="%g", help=_help("priority")
            )
        leads = _leads(recipe)
        step = st.radio(
            "Length of a step" if recipe.separation else "Length of a step, and the time to solve",
            list(_STEP_COSTS),
            list(_STEP_COSTS).index(recipe.step_seconds),
            "{} s".format,
            captions=None if recipe.separation else list(_STEP_COSTS.values()),
            horizontal=True,
            help="Drones take off only at the start of a step, so shorter steps let them wait less."
            if recipe.separation
            else "A drone holds each sector for at least one step, so long steps make flights seem longer "
            "than they are. Shorter steps are truer, and slower to solve.",
        )
        if st.form_submit_button("Apply", type="primary"):
            fields = {"round_trips": trips, "stay_minutes": stay, "step_seconds": step}
            fields |= {"priority_share": share / 100, "priority": priority, "buffer": _steps(buffer, step)}
            warehouses = [w.replace(lead_minutes=leads[w.operator_name]) for w in recipe.warehouses]
            attempt(work, lambda: _with(work, recipe.replace(warehouses=warehouses, **fields)))


def _separation(work: Session, separation: Separation) -> None:
    """Draw the form for the distances of separated paths."""
    with st.form(f"separation {work.revision}", border=False):
        with st.grid(3, min_column_width=110, gap="xsmall"):
            values = {
                name: st.number_input(
                    label,
                    value=float(getattr(separation, name)),
                    step=10.0,
                    format="%g",
                    help=Separation.model_fields[name].description,
                )
                for name, label in _SEPARATION_LABELS.items()
            }
        if st.form_submit_button("Set the separation"):
            attempt(work, lambda: work.draft.with_separation(Separation(**values)))


def _buffer(scenario: Scenario) -> float:
    # A buffer that is set already stays within reach, since it still keeps drones away from closures.
    unused = scenario.separation is not None and not scenario.buffer
    return st.number_input(
        "Safety buffer (min)",
        0.0,
        value=scenario.buffer * scenario.step_minutes,
        step=0.5,
        format="%.3g",
        help="On separated paths, the time margin takes the buffer's place."
        if unused
        else "How long a sector stays reserved after a drone has left it, rounded up to whole steps. "
        "With one drone to a sector, any buffer rules out meeting head on.",
        disabled=unused,
    )


def _leads(recipe: Recipe) -> dict[str, float | None]:
    st.markdown(
        ":small[Files this many minutes before take-off]",
        help="It matters under first filed, first served, and with a planning horizon. "
        "With all blank, every flight is known from the start; otherwise a blank is 0.",
    )
    with st.grid(4, min_column_width=90, gap="xsmall", key="leads"):
        return {
            name: st.number_input(plain(name), 0.0, 100_000.0, minutes, 5.0, "%g", placeholder="–")
            for name, minutes in {w.operator_name: w.lead_minutes for w in recipe.warehouses}.items()
        }


def _separate_shares(recipe: Recipe) -> str:
    exceptions = (w for w in recipe.warehouses if w.priority_share is not None)
    return "".join(f" {plain(w.name)} keeps its share of {w.priority_share:.0%}." for w in exceptions)


def _loaded_limits(work: Session) -> None:
    loaded = work.scenario
    st.caption("This scenario came from a file. Choose a preset or a story to generate one.")
    each = "a minute" if loaded.step_seconds == 60 else f"in {loaded.step_seconds:g} s"
    labels = {"sector": "Sector capacity", "departure": f"Take-offs {each}", "arrival": f"Landings {each}"}
    with st.form(f"limits {work.revision}", border=False):
        capacity = dict(loaded.capacity)
        for kind, value in loaded.capacity:
            if kind == "sector" and loaded.separation and value == limits.UNLIMITED:
                st.number_input(
                    labels[kind], value=None, placeholder="No limit", help=_NO_SECTOR_LIMIT, disabled=True
                )
            else:
                capacity[kind] = st.number_input(
                    labels[kind], 0, value=value, help="Drones allowed at one sector or pad."
                )
        most = st.number_input(
            _RECIPE_LABELS["max_delay"],
            0.0,
            limits.MAX_DELAY_STEPS * loaded.step_minutes,
            loaded.max_delay * loaded.step_minutes,
            1.0,
            "%g",
            help=_help("max_delay"),
        )
        if st.form_submit_button("Apply", type="primary"):
            steps = _steps(most, loaded.step_seconds)
            changed = {
                f"{kind}_capacity": capacity[kind] for kind, old in loaded.capacity if capacity[kind] != old
            }
            attempt(work, lambda: work.draft.with_terms(max_delay=steps, **changed))


def _help(name: str) -> str | None:
    return Recipe.model_fields[name].description


def _steps(minutes: float, step_seconds: float) -> int:
    """Round minutes up to whole steps, with a tolerance so that 0.167 min is one step of 10 s."""
    return math.ceil(minutes * 60 / step_seconds - 0.02)


def _with(work: Session, recipe: Recipe) -> Draft:
    return work.draft.with_recipe(link.check_size(recipe))
