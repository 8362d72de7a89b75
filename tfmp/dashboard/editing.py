"""The Scenario page's panels: presets and stories, the generator, and what-if edits."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from tfmp.airspace.draft import Draft, ExtraFlight
from tfmp.airspace.stories import STORIES
from tfmp.airspace.toulouse import PRESETS, Recipe, Warehouse
from tfmp.dashboard import link
from tfmp.dashboard.charts import selected
from tfmp.dashboard.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model import CapacityChange, Grid, InputError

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


def attempt(work: Session, draft: Callable[[], Draft], source: bool = False) -> None:
    """Make an edit and redraw, or say why it cannot be made and leave all as it was."""
    try:
        with st.spinner("Building the scenario…"):
            work.edit(draft(), source)
    except InputError as error:
        st.error(plain(error))
    else:
        st.rerun()


def undo_and_reset(work: Session) -> None:
    """Step back, or drop every edit."""
    st.button(
        "Undo",
        on_click=work.undo,
        disabled=not work.history,
        icon=":material/undo:",
        help="Take back the last change.",
    )
    st.button(
        "Reset",
        on_click=lambda: work.edit(work.source),
        disabled=work.draft == work.source,
        icon=":material/restart_alt:",
        help="Drop all edits.",
    )


def stories(work: Session) -> None:
    """The paper's two demand levels, and ready-made what-ifs."""
    blurbs = {
        "low": "25 flights an hour from each warehouse, for an hour.",
        "high": "50 an hour, for half an hour.",
    }
    choices = [
        (f"{name.capitalize()} demand", blurbs[name], Draft(recipe=recipe), None)
        for name, recipe in PRESETS.items()
    ]
    with st.grid(2, min_column_width=170):
        for title, blurb, draft, settings in (*choices, *STORIES.values()):
            with st.container(border=True, height="stretch", gap="xsmall"):
                pressed = st.button(
                    title, width="stretch", type="primary" if draft == work.source else "secondary"
                )
                st.caption(blurb)
            if pressed:
                if settings:
                    work.use_settings(settings.replace(weight=work.settings.weight))
                work.edit(draft, source=True)
                st.rerun()


def generator(work: Session) -> None:
    """Demand by operator, warehouses, and the airspace's limits."""
    recipe = work.draft.recipe
    if recipe is None:
        _loaded_limits(work)
        return
    with st.form(f"generator {work.revision}", border=False):
        st.caption(
            "Edit a cell to move a warehouse or change its demand, or "
            "add a row. The others' flights stay as they are."
        )
        labels = {"east_km": "km east", "north_km": "km north", "rate": "Flights an hour"}
        columns: dict[str, Any] = {
            n: st.column_config.NumberColumn(label, help=Warehouse.model_fields[n].description)
            for n, label in labels.items()
        }
        rows = pd.DataFrame([dict(w) for w in recipe.warehouses], columns=list(Warehouse.model_fields))
        edited = st.data_editor(
            rows, num_rows="dynamic", hide_index=True, column_config=columns | {"name": "Operator"}
        )
        values: dict[str, Any] = {}
        with st.grid(3, min_column_width=120):
            for name, label in _RECIPE_LABELS.items():
                field = Recipe.model_fields[name]
                value = float(recipe.speed) if name == "speed" else getattr(recipe, name)
                values[name] = st.number_input(
                    label, value=value, step=type(value)(1), help=field.description
                )
        if st.form_submit_button("Generate", type="primary"):
            warehouses = edited.dropna(how="all").to_dict("records")
            attempt(
                work,
                lambda: work.draft.replace(recipe=link.check_size(Recipe(warehouses=warehouses, **values))),
            )


def _loaded_limits(work: Session) -> None:
    loaded = work.draft.loaded
    assert loaded
    st.caption("This scenario came from a file. Choose a preset or a story to generate one.")
    with st.form(f"limits {work.revision}", border=False):
        capacity = {
            kind: st.number_input(
                f"{kind.capitalize()} capacity", 0, value=value, help="Flights in each step."
            )
            for kind, value in loaded.capacity
        }
        most = st.number_input(
            "Maximum delay (steps)", 0, value=loaded.max_delay, help="The latest that any flight may arrive."
        )
        if st.form_submit_button("Apply", type="primary"):
            attempt(
                work, lambda: work.draft.replace(loaded=loaded.replace(capacity=capacity, max_delay=most))
            )


def capacity_edits(work: Session, map_key: str, layer: int | None) -> None:
    """Close the sectors chosen on the map, or give them another capacity, for a time."""
    scenario, minutes = work.scenario, work.scenario.step_minutes
    layers = range(scenario.geometry.grid.layers if scenario.geometry else 0) if layer is None else [layer]
    clicked = [Grid.sector(p[1], p[2], z) for p in selected(map_key) if p[0] == "cell" for z in layers]
    used = sorted({sector for flight in scenario.flights for sector, _ in flight.route} | set(clicked))
    st.caption(
        "Click a sector on the map, or name it here. For several, Shift-click or use the map's box tool."
    )
    sectors = st.multiselect(
        "Sectors", used, clicked, wrap=True, help="x is the column, y the row and z the layer."
    )
    last = max((flight.arrival for flight in scenario.flights), default=60)
    with st.container(horizontal=True):
        start = st.number_input(
            "From minute", 0.0, value=last // 4 * minutes, step=minutes, format="%g", help="When it begins."
        )
        end = st.number_input(
            "Until minute",
            0.0,
            value=(last // 4 + 10) * minutes,
            step=minutes,
            format="%g",
            help="When it is over.",
        )
        capacity = st.number_input("Capacity", 0, help="Drones allowed at a time; 0 closes the sectors.")
    if st.button("Change capacity" if capacity else "Close sectors", type="primary", disabled=not sectors):
        window: dict[str, Any] = {
            "kind": "sector",
            "start": round(start / minutes),
            "end": round(end / minutes),
            "capacity": capacity,
        }
        attempt(
            work,
            lambda: work.draft.replace(
                changes=(*work.draft.changes, *(CapacityChange(resource=s, **window) for s in sectors))
            ),
        )
    if work.draft.changes:
        rows = [(c.resource, c.start * minutes, c.end * minutes, c.capacity) for c in work.draft.changes]
        st.dataframe(
            pd.DataFrame(rows, columns=["Sector", "From (min)", "Until (min)", "Capacity"]),
            hide_index=True,
            height=180,
        )


def flight_edits(work: Session) -> None:
    """Add a flight, or remove some."""
    scenario, draft = work.scenario, work.draft
    gone = st.multiselect(
        "Flights to remove",
        list(scenario.by_id),
        key=f"remove {work.revision}",
        help="Undo brings them back.",
    )
    if st.button("Remove flights", disabled=not gone):
        added = [extra for extra in draft.added if extra.id not in gone]
        attempt(work, lambda: draft.replace(removed=(*draft.removed, *gone), added=added))
    geometry = scenario.geometry
    origins = {f.origin: f.operator for f in scenario.flights if geometry and f.origin in geometry.vertiports}
    if not geometry or not origins:
        st.caption("Adding a flight needs a map with a vertiport on it.")
        return
    width, depth = (metres / 1000 for metres in geometry.grid.size)
    with st.form(f"add {work.revision}"):
        with st.grid(2, min_column_width=140):
            name = st.text_input("New flight", f"Extra-{work.revision + 1}", help="Its id.")
            origin = st.selectbox(
                "From", list(origins), help="It belongs to the operator that flies from there."
            )
            east = st.number_input("To km east", 0.0, width, width / 2, 0.5, help="The delivery site.")
            north = st.number_input("To km north", 0.0, depth, depth / 2, 0.5, help="The delivery site.")
            minute = st.number_input("Leaving at minute", 0, value=10, help="The requested departure.")
        if st.form_submit_button("Add flight", type="primary"):
            trip: dict[str, Any] = {
                "origin": origin,
                "east_km": east,
                "north_km": north,
                "departure": round(minute / scenario.step_minutes),
            }
            attempt(
                work,
                lambda: draft.replace(
                    added=(*draft.added, ExtraFlight(id=name, operator=origins[origin], **trip))
                ),
            )
