"""The Scenario page's forms for the generator: the traffic, and how it is operated."""

from typing import Any

import pandas as pd
import streamlit as st

from tfmp.dashboard.panels import demand_files
from tfmp.dashboard.panels.flight_edits import attempt
from tfmp.dashboard.panels.input_form import InputForm, changed
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.model import InputError, Separation
from tfmp.scenarios import day, inputs
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.inputs import DEPOT_TERMS, TRAFFIC
from tfmp.scenarios.recipe import Recipe, Warehouse

# The inputs of each form, in the order shown. Those that traffic from a file does not have are left out.
_TRAFFIC = (
    *("minutes", "pads", "radius", "speed", "battery_minutes", "layers", "heights"),
    *("sector_capacity", "departure_capacity", "arrival_capacity", "max_delay", "seed"),
)
_SHORT_LABELS = {
    "radius": "Radius (km)",
    "departure_capacity": "Take-offs / min",
    "arrival_capacity": "Landings / min",
    "max_delay": "Max. delay (min)",
}
_OF_A_FILE = ("pads", "sector_capacity", "departure_capacity", "arrival_capacity", "max_delay")
_COLUMNS = (
    *("operator", "rate", "opens", "closes", "cap_per_hour", "height_metres", "pads", "radius_km"),
    *("lead_minutes", "priority_share", "east_km", "north_km"),
)
_SEPARATION_LABELS = {
    "horizontal_metres": "Apart by (m)",
    "vertical_metres": "Or in height (m)",
    "margin_seconds": "Time margin (s)",
}
_PROFILES = {"flat": "Flat", "meals": "Meals"}
_OWN_PROFILE = "Your own"
_NO_BUFFER = "On separated paths, the time margin takes its place."
_MOST_LEADS = 12


def generator(work: Session) -> None:
    """Draw the forms for the demand, the depots and the airspace's limits."""
    if recipe := work.draft.recipe:
        _profile(work, recipe)
    else:
        st.caption("This scenario came from a file. Choose a preset or a story to generate one.")
    with st.form(f"generator {work.revision}", border=False):
        form, rows = InputForm(work), _depot_table(work, recipe) if recipe else None
        with st.grid(4, min_column_width=105, gap="xsmall"):
            for name in _TRAFFIC if recipe else _OF_A_FILE:
                form.add(
                    name, _SHORT_LABELS.get(name, ""), placeholder="The city" if name == "radius" else "–"
                )

        def asked() -> Draft:
            form.changes |= {} if rows is None else {"depots": _depots(rows)}
            return form.draft()

        if st.form_submit_button("Generate" if recipe else "Apply", type="primary"):
            attempt(work, asked)
    if not recipe and (geometry := work.scenario.geometry) and geometry.start_time:
        hint = "Replace your flights with invented deliveries on this map, as busy by the hour as yours are."
        if st.button("Generate a day with these hours", help=hint):
            attempt(work, lambda: _with_hours_of_file(work), source=True)


def _with_hours_of_file(work: Session) -> Draft:
    demand = Recipe(separation=work.draft.separation, profile=day.profile_of(work.scenario))
    return work.draft.with_generated_traffic(demand)


def _profile(work: Session, recipe: Recipe) -> None:
    """Offer the profiles that are shipped, and the ways to bring one's own hours and depots."""
    entry = TRAFFIC["profile"]
    now = _PROFILES.get(entry.text(recipe.profile), _OWN_PROFILE)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        picked = st.segmented_control(
            entry.label,
            list(dict.fromkeys([*_PROFILES.values(), now])),
            default=now,
            required=True,
            key=f"profile {work.revision}",
            help=entry.help,
        )
        with st.popover("Your own hours"):
            with st.form(f"hours {work.revision}", border=False):
                weights = st.text_area(
                    "The weight of each hour",
                    day.weights_text(recipe.profile).replace(",", ", "),
                    placeholder="9-17=1, 17-20=2.5",
                    help="9=2 gives the hour from 09:00 a weight of 2, and 9-17=2 every hour up to 17:00. "
                    "Only the proportions matter. An hour that is not named has no demand.",
                )
                if st.form_submit_button("Use these weights"):
                    attempt(work, lambda: changed(work, {"profile": weights}))
            demand_files.profile_file(work)
        with st.popover("Load depots"):
            demand_files.depots_file(work, recipe)
    if recipe.profile == day.MEALS:
        st.caption(
            "From couriers' meal orders, published by Grubhub and Georgia Tech.", help=day.MEALS_CREDIT
        )
    if picked != now:
        attempt(work, lambda: changed(work, {"profile": picked}))


def _depot_table(work: Session, recipe: Recipe) -> pd.DataFrame:
    """Draw the depots, a row to each. Rows can be edited, added and deleted."""
    columns: dict[str, Any] = {"name": st.column_config.TextColumn("Depot", pinned=True)}
    for name in _COLUMNS:
        term = DEPOT_TERMS[name]
        column = st.column_config.NumberColumn if term.is_number else st.column_config.TextColumn
        columns[name] = column(term.title, help=term.help)
    rows = pd.DataFrame([dict(depot) for depot in recipe.warehouses], columns=list(columns))
    rows["operator"] = [depot.operator_name for depot in recipe.warehouses]
    return st.data_editor(
        rows.astype({name: float if DEPOT_TERMS[name].is_number else object for name in _COLUMNS}),
        num_rows="dynamic",
        hide_index=True,
        column_config=columns,
        row_height=28,
        height=min(28 * len(rows) + 66, 235),
        placeholder="",
        key=f"warehouses {work.revision}",
    )


def _depots(rows: pd.DataFrame) -> tuple[Warehouse, ...]:
    depots = []
    for number, row in enumerate(rows.dropna(how="all").to_dict("records"), 1):
        try:
            depots.append(Warehouse(**row | {"operator": None} if row["operator"] == row["name"] else row))
        except InputError as error:
            raise InputError(f"Row {number} of the depots: {error}") from None
    return tuple(depots)


def operations(work: Session) -> None:
    """Draw the form for round trips, priorities, filing, the buffer, the step and the grid."""
    st.header("Operations", anchor=False)
    recipe, scenario = work.draft.recipe, work.scenario
    if scenario.separation:
        _separation(work, scenario.separation)
    # Outside the form, so that the stay follows it at once.
    entry = TRAFFIC["round_trips"]
    trips = recipe is not None and st.toggle(
        entry.label, recipe.round_trips, f"trips {work.revision}", entry.help
    )
    with st.form(f"operations {work.revision}", border=False):
        form = InputForm(work)
        if recipe is None:
            st.caption(
                "Round trips, priorities and the step come from your files: set them under Load a file."
            )
        with st.grid(3, min_column_width=130, gap="xsmall"):
            # A buffer that is set already stays within reach, since it still keeps drones away from closures.
            form.add("buffer", unused=_NO_BUFFER if scenario.separation and not scenario.buffer else "")
            if recipe:
                form.changes["round_trips"] = trips
                form.add("step")
                form.add("stay_minutes", unused="" if trips else "Turn round trips on first.")
                form.add("priority_share")
                form.add("priority", unused="")
            if TRAFFIC["grid_shift"].applies(work.draft, work.settings):
                form.add("grid_shift")
        _leads(work, form)
        form.submit()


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


def _leads(work: Session, form: InputForm) -> None:
    """Ask for each operator's notice, or with many operators for all in one box."""
    leads = inputs.leads_of(work.draft)
    if len(leads) > _MOST_LEADS:
        form.add("lead")
        return
    st.markdown(
        ":small[Files this many minutes before take-off]",
        help="It matters under first filed, first served, and with a planning horizon. "
        "With all blank, every flight is known from the start; otherwise a blank is 0.",
    )
    with st.grid(4, min_column_width=90, gap="xsmall", key="leads"):
        shown = {name: "" if minutes is None else f"{minutes:g}" for name, minutes in leads.items()}
        typed = {
            name: st.text_input(plain(name), text, placeholder="–").strip() for name, text in shown.items()
        }
    if edited := {name: text or 0 for name, text in typed.items() if text != shown[name]}:
        form.changes["lead"] = edited if any(typed.values()) else None
