"""The Scenario page's City section: the city and its size, the depots, and real districts."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.analysis.compare import waiting_by_sector
from tfmp.analysis.sentences import headlines
from tfmp.analysis.sentences.wording import count
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import depot_terms
from tfmp.dashboard.panels.flight_edits import attempt
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session import link
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import headline, plain
from tfmp.io.files import MAX_FILE_BYTES
from tfmp.model import Geometry, InputError
from tfmp.plots.maps import WAITED, Shading, traffic_map
from tfmp.scenarios import cities, depots, naming
from tfmp.scenarios.districts import residents_in_words
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import INVENTED, Recipe
from tfmp.scenarios.towns import TownMatch

_EDIT, _MOVE, _ADD, _REMOVE = "Edit", "Move", "Add", "Remove"
_DISTRICT_SUFFIXES = "geojson json zip gpkg shp shx dbf prj cpg kml kmz parquet gz"


def city_section(work: Session) -> None:
    """Draw the section's controls."""
    _city_form(work)
    _namesakes(work)
    if work.draft.recipe:
        st.caption(f"{INVENTED} Set how much there is under Generate.")
        _depot_tools(work, work.draft.recipe)
        if fault := st.session_state.pop("depot_fault", None):
            st.error(plain(fault))
    elif work.scenario.geometry and st.button(
        "Generate traffic on this map",
        help="Replace your flights with invented deliveries. The map, its zones and its districts stay.",
    ):
        attempt(work, work.draft.with_generated_traffic, source=True)
    if work.scenario.geometry:
        _districts(work, work.scenario.geometry)


def solved_map(
    work: Session, status: DeltaGenerator, answer: DeltaGenerator, key: str, layer: int | None
) -> None:
    """Solve the scenario, say how long drones wait, and draw the map whose clicks place the depots."""
    run = solves.solved(status)
    headline(headlines.waiting(run.scenario, run.result), answer)
    shading = Shading(waiting_by_sector(run.scenario, run.explainer), WAITED)
    drawn = traffic_map(
        run.scenario, run.result, shading, layer, height=480, idle=depot_terms.idle_depots(work)
    )
    chart(drawn, key, partial(place_depot, work) if work.draft.recipe else None, main=True)


def _city_form(work: Session) -> None:
    recipe = work.draft.recipe or Recipe()
    with st.form(f"city {work.revision}", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.text_input(
                "City",
                placeholder=f"{recipe.city.name}, or type another" if work.draft.recipe else "Type a name",
                max_chars=200,
                help="A name, as in Lyon or 'Paris, Texas', or a latitude and longitude, as in 45.76,4.84.",
            ).strip()
            pressed = st.form_submit_button("Show", type="primary")
        with st.grid(3, min_column_width=110, gap="xsmall"):
            limit = f"From {cities.SMALLEST_KM} to {cities.LARGEST_KM} km. "
            limit += "Your edits stay, as far as they are on the new map."
            width, height = (
                st.number_input(f"{side} (km)", value=km, step=1.0, format="%g", help=limit)
                for side, km in zip(("Width", "Height"), recipe.city.size_km)
            )
            radius = st.number_input(
                "Airport no-fly (km)",
                0.0,
                15.0,
                recipe.airport_radius,
                1.0,
                "%g",
                help=f"The radius of a closed circle around each airport. It is {cities.AIRPORT_CAVEAT}.",
            )
        if recipe.airport_radius:
            st.caption(f"The circle around each airport is {cities.AIRPORT_CAVEAT}.")

    if not pressed:
        return
    try:
        if not (name or work.draft.recipe):
            raise InputError("Type a city's name or its position.")
        city, match = cities.find_city(name) if name else (recipe.city, None)
    except InputError as error:
        st.error(plain(error))
        return
    if name:
        st.session_state["namesakes"] = match
    same = work.draft.recipe and (city.latitude, city.longitude) == (
        recipe.city.latitude,
        recipe.city.longitude,
    )

    def asked() -> Draft:
        sized = recipe.city if same else depots.with_room_for_depots(recipe, city)
        draft = work.draft.in_city(
            sized if (width, height) == recipe.city.size_km else sized.with_size(width, height)
        )
        return draft if radius == recipe.airport_radius else draft.with_airport_radius(radius)

    attempt(work, asked, source=not same)


def _namesakes(work: Session) -> None:
    """Say which town a name was taken for, and offer the others."""
    match: TownMatch | None = st.session_state.get("namesakes")
    recipe = work.draft.recipe
    if not (match and recipe):
        return
    towns = dict(zip(match.choices(), (match.town, *match.others)))
    here = recipe.city.latitude, recipe.city.longitude
    shown = next((label for label, town in towns.items() if (town.latitude, town.longitude) == here), None)
    if shown and not match.others:
        st.caption(f"This is {plain(shown)}.")
    elif shown:
        label = st.selectbox(
            "Several towns have this name. The largest is taken first",
            list(towns),
            list(towns).index(shown),
            key=f"namesake {work.revision}",
            help="Add a country or a US state to the name to find any other.",
        )
        if label != shown:
            city = depots.with_room_for_depots(recipe, cities.city_of(towns[label]))
            attempt(work, lambda: work.draft.in_city(city), source=True)


def _depot_tools(work: Session, recipe: Recipe) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        action = st.segmented_control(
            "Depots: a click on the map will",
            (_EDIT, _MOVE, _ADD, _REMOVE),
            default=_EDIT,
            required=True,
            key="depot_action",
            help="Edit shows a depot's terms. "
            "A depot goes to the middle of the square that you click. Undo takes a click back.",
        )
        depot = None
        if action in (_EDIT, _MOVE):
            depot = st.selectbox(
                "The depot", list(recipe.depots), key="depot_chosen", help="Or click it, in Edit."
            )
        elif action == _ADD:
            st.selectbox(
                "For the operator",
                list(dict.fromkeys(warehouse.operator_name for warehouse in recipe.warehouses)),
                key="depot_operator",
                accept_new_options=True,
                help="An operator may have several depots. Type a name to add a new operator.",
            )
    if action == _EDIT and depot:
        depot_terms.terms_form(work, depot)


def place_depot(work: Session, clicked: list[Any]) -> None:
    """Choose, move, add or remove a depot at the square that was clicked. If that cannot be done, say why."""
    if (recipe := work.draft.recipe) is None:
        return
    state, point = st.session_state, naming.centre(recipe.grid, *clicked[-2:])
    action, nearest = state.get("depot_action"), depot_terms.depot_near(recipe, point, cells=1.5)
    try:
        if action == _ADD:
            operator = (state.get("depot_operator") or "").strip() or "Operator"
            changed = depots.with_depot_added(recipe, operator, point)
        elif action == _MOVE:
            changed = depots.with_depot_moved(recipe, state.get("depot_chosen") or "", point)
        elif nearest is None:
            raise InputError("there is no depot at that square")
        elif action == _REMOVE:
            changed = depots.without_depot(recipe, nearest)
        else:
            state["depot_chosen"] = nearest
            return
        work.edit(work.draft.with_recipe(link.check_size(changed)))
    except InputError as error:
        state["depot_fault"] = f"The depots stay as they were: {error}."


def _districts(work: Session, geometry: Geometry) -> None:
    grid = geometry.grid
    uploads = st.file_uploader(
        "Districts: GeoJSON, a shapefile or a GeoPackage",
        _DISTRICT_SUFFIXES.split(),
        accept_multiple_files=True,
        max_upload_size=MAX_FILE_BYTES // 2**20,
        key=f"districts {grid.latitude} {grid.longitude}",
        help="Your city's outlines, with their names and, if you have them, their populations. "
        "For a shapefile, give a zip, or its .shp, .shx, .dbf and .prj files together.",
    )
    if uploads:
        _district_columns(work, geometry, uploads)
    if not geometry.districts:
        st.caption("With no outlines, the map draws no borders, and places are named as points.")
        return
    counted = any(district.population for district in geometry.districts)
    people = residents_in_words(geometry) if counted else "no populations"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"The map has {count(len(geometry.districts), 'district')}, with {people}.")
        if st.button("Remove districts", type="tertiary", icon=":material/close:"):
            attempt(work, lambda: work.draft.with_districts(()), taking_back=True)


def _district_columns(work: Session, geometry: Geometry, uploads: list[Any]) -> None:
    """Show the columns that were found, let the user correct them, and apply the file."""
    from tfmp.dashboard.importing.districts import uploaded_districts  # The readers are slow to import.

    found = uploaded_districts(uploads, geometry.grid)
    if st.button("Use districts", type="primary", disabled=not found or tuple(found) == geometry.districts):
        attempt(work, lambda: work.draft.with_districts(found))
