"""The import's questions, each answered by one click: a column, what polygons are, or where the depot is."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from tfmp.airspace.projection import to_degrees, to_metres
from tfmp.dashboard.charts import chart
from tfmp.dashboard.importing import controls
from tfmp.dashboard.importing.files import Corrected
from tfmp.dashboard.importing.memory import remembered
from tfmp.dashboard.widgets import plain
from tfmp.importers.assembly.grid import round_up
from tfmp.importers.assembly.scenario import USUAL_CAPACITY
from tfmp.importers.remedies import Remark
from tfmp.model import Geometry, Grid, Scenario
from tfmp.plots import style
from tfmp.plots.maps import traffic_map
from tfmp.scenarios import naming
from tfmp.scenarios.places import places_on

# The map for choosing a depot has at most this many squares a side, and shows at most this many orders.
_SQUARES, _MOST_SITES, _LEAST_METRES = 40, 2_000, 4_000


def offer_answers(remarks: Iterable[Remark], file: Corrected) -> bool:
    """Draw a button for each answer to a file's questions, and return whether it has any.

    A button sets the control that holds its answer.
    """
    asked = False
    for number, remark in enumerate(remarks):
        role, table, answers = remark.remedies[0].role if remark.remedies else "", file.table, {}
        if table and remark.choices:
            question = f"Which column of {plain(table.name)} holds the {controls.role_title(role).lower()}?"
            keys = {
                table.name_of(k): controls.column_key(file.key, table, k) for k in range(len(table.header))
            }
            cleared = {keys[choice.column]: "" for choice in remark.choices}
            for column, values in remark.choices:
                answers[f"{column[:40]}: {', '.join(values)}…"] = cleared | {keys[column]: role}
        elif any(remedy.input == "districts" and remedy.value for remedy in remark.remedies):
            key, name = f"{file.key}_polygons", plain(file.sources[0].name)
            question = f"The polygons of {name} have populations and no limits. What are they?"
            answers = {"Districts": {key: controls.DISTRICTS}, "No-fly zones": {key: "zones"}}
        if answers:
            asked = True
            st.markdown(f"**{question}**")
            with st.container(horizontal=True):
                for label, state in answers.items():
                    key = f"answer {file.key} {number} {label}"
                    st.button(plain(label), key, on_click=st.session_state.update, args=(state,))
    return asked


def depot_map(sites: np.ndarray, file: Corrected, height: int) -> None:
    """Draw where some orders go, on a map whose click says where they leave from."""
    st.markdown("**Where is the depot?** Click it on the map, or type it under “Depot”.")
    grid, drawn = remembered(("Drawing the orders", ""), sites.tobytes(), lambda: _orders_map(sites, height))
    chart(drawn, "import_depot_map", moving_depot(grid, file), for_slide=False)


def moving_depot(grid: Grid, file: Corrected) -> Callable[[list[Any]], None]:
    """Return what puts a file's depot at the square of a map that is clicked."""

    def move(clicked: list[Any]) -> None:
        latitude, longitude = to_degrees(grid, *naming.centre(grid, *clicked[-2:]))
        st.session_state[f"{file.key}_depot"] = f"{float(latitude):.4f}, {float(longitude):.4f}"

    return move


def _orders_map(sites: np.ndarray, height: int) -> tuple[Grid, go.Figure]:
    sites = sites[:: 1 + len(sites) // _MOST_SITES]
    latitude, longitude = np.quantile(sites, 0.5, axis=0, method="midpoint").tolist()
    grid = Grid(latitude=latitude, longitude=longitude, columns=1, rows=1, layers=1)
    # A stray order does not widen the map, which leaves room for a depot outside the others.
    reach = np.quantile(np.abs(np.array(to_metres(grid, *sites.T)) - grid.cell_metres / 2), 0.95)
    side = float(np.clip(3 * reach, _LEAST_METRES, 400_000))
    cell = round_up(side / _SQUARES)
    grid = grid.replace(cell_metres=cell, columns=round(1.2 * side / cell), rows=round(side / cell))
    geometry = Geometry(grid=grid, places=places_on(grid))
    empty = Scenario(step_seconds=60, max_delay=0, capacity=USUAL_CAPACITY, flights=(), geometry=geometry)
    east, north = np.array(to_metres(grid, *sites.T)) / 1000
    orders = go.Scatter(
        x=east,
        y=north,
        mode="markers",
        name="Orders",
        hoverinfo="skip",
        marker={"size": 9, "color": style.CHOSEN},
    )
    return grid, traffic_map(empty, height=height).add_trace(orders)
