"""The terms of the depot that was clicked on a map."""

import math

import streamlit as st

from tfmp.dashboard.panels.input_form import InputForm
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model.geometry import Point
from tfmp.scenarios.inputs import DEPOT_TERMS
from tfmp.scenarios.naming import Square, centre
from tfmp.scenarios.recipe import Recipe, Warehouse

_TERMS = ("rate", "pads", "radius_km", "opens", "closes", "cap_per_hour", "height_metres", "lead_minutes")


def depot_near(recipe: Recipe, point: Point, cells: float) -> str | None:
    """Return the nearest depot that is within so many cells of a point, east and north alike."""
    depots, reach = recipe.depots, cells * recipe.city.cell_metres
    near = [name for name, at in depots.items() if all(abs(a - b) <= reach for a, b in zip(at, point))]
    return min(near, key=lambda name: math.dist(depots[name], point), default=None)


def idle_depots(work: Session) -> list[str]:
    """Return the generator's depots that have no flights, which a map would not otherwise show."""
    flying = {flight.origin for flight in work.scenario.flights}
    return [name for name in (work.draft.recipe.depots if work.draft.recipe else ()) if name not in flying]


def in_square(work: Session, square: Square) -> None:
    """Draw the terms of the depot in a square of the map, if there is one."""
    recipe = work.draft.recipe
    if recipe and (name := depot_near(recipe, centre(recipe.grid, *square), cells=0.5)):
        st.markdown(f"**The depot {plain(name)}**")
        terms_form(work, name)


def terms_form(work: Session, name: str) -> None:
    """Draw a depot's terms, to edit. A blank shows what the depot has in common with the others."""
    recipe = work.draft.recipe
    assert recipe
    depot = next(warehouse for warehouse in recipe.warehouses if warehouse.name == name)
    blanks = {
        "pads": f"{recipe.pads}",
        "radius_km": f"{recipe.radius_km:g}" if recipe.radius_km else "The city",
        "opens": "Any time",
        "closes": "Any time",
        "cap_per_hour": "No cap",
        "height_metres": " or ".join(f"{height:g}" for height in recipe.cruise_heights),
    }
    with st.form(f"terms {name} {work.revision}", border=False):
        form = InputForm(work)
        with st.grid(4, min_column_width=105, gap="xsmall"):
            for column in _TERMS:
                form.add(f"{name}.{column}", DEPOT_TERMS[column].title, placeholder=blanks.get(column, "–"))
        with st.container(horizontal=True, vertical_alignment="center"):
            form.submit("Set its terms")
            st.caption(plain(_orders(work, depot)))


def _orders(work: Session, depot: Warehouse) -> str:
    if not depot.rate:
        return f"{depot.name} has no demand yet, so it does not fly."
    flown = sum(flight.origin == depot.name for flight in work.scenario.flights)
    lost = sum(request.origin == depot.name for request in work.left_out)
    return f"{depot.name} flies {flown:,} of its {flown + lost:,} orders."
