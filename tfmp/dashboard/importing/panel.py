"""Upload, check, correct and use. Nothing changes until the one button is pressed."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from tfmp.airspace.toulouse import Recipe
from tfmp.dashboard.charts import chart
from tfmp.dashboard.importing import controls
from tfmp.dashboard.importing.memory import keep_only, remembered
from tfmp.dashboard.importing.report import show_error, show_left_out, show_notes
from tfmp.dashboard.importing.zones import zone_ticks
from tfmp.dashboard.widgets import plain
from tfmp.importers.assembly.drafts import draft
from tfmp.importers.assembly.scenario import Imported, route, with_capacity
from tfmp.importers.contents import Content, choose_table, interpret, open_source
from tfmp.importers.flights.rows import map_columns
from tfmp.importers.formats import NAMES, SUFFIXES
from tfmp.importers.notes import counted
from tfmp.importers.options import ImportOptions
from tfmp.importers.sources.file import Source
from tfmp.importers.templates import TEMPLATES, visits_csv
from tfmp.io.files import MAX_FILE_BYTES
from tfmp.model import InputError, Scenario, Zone
from tfmp.plots.maps import traffic_map

_PREVIEW_ROWS = 200


def import_panel(
    current: Scenario,
    recipe: Recipe | None,
    use_scenario: Callable[[Scenario], None],
    use_zones: Callable[[tuple[Zone, ...]], None],
) -> None:
    """Draw the panel. Zones alone go to `use_zones` if the current scenario was generated from `recipe`."""
    uploads = _uploader(current)
    keep_only([upload.file_id for upload in uploads])
    if not uploads:
        st.session_state.pop("import_ticks", None)
        _show_last_import()
        return
    st.session_state.pop("import_last", None)
    outcome, corrections = st.container(), st.container()
    try:
        with corrections:
            sources = [_open(upload) for upload in uploads]
            left, right = outcome.columns([2, 3], gap="medium")
            offer = left.container()
            imported, inputs, only_zones = _prepare(uploads, sources, current, left)
    except InputError as error:
        with outcome:
            show_error(error)
        return
    with right:
        _preview(imported.scenario, inputs)
    with outcome:
        show_notes(imported.notes)
    with offer:
        pressed = _offer(imported, only_zones)
    if pressed:
        # A new uploader is empty, so that the same zones are not offered twice.
        st.session_state["import_round"] = st.session_state.get("import_round", 0) + 1
        st.session_state["import_last"] = _summary(imported), imported.notes.left_out
        if only_zones and recipe is not None:
            use_zones(imported.zones)
        else:
            use_scenario(imported.scenario)


def _uploader(current: Scenario) -> list[UploadedFile]:
    uploads = st.file_uploader(
        "Flights, no-fly zones, or a saved scenario",
        accept_multiple_files=True,
        max_upload_size=MAX_FILE_BYTES // 2**20,
        type=SUFFIXES,
        help=f"{NAMES}. Zones alone apply to the current flights.",
        key=f"import_files_{st.session_state.get('import_round', 0)}",
    )
    if not uploads:
        tables: dict[str, tuple[Any, str]] = {
            f"Template: {form}": (text, f"A table with a row for each of the {form}, to fill in.")
            for form, text in TEMPLATES.items()
        }
        tables["Current flights"] = (
            partial(visits_csv, current),
            "The current routes as sector visits, to edit.",
        )
        with st.container(horizontal=True):
            for label, (data, help) in tables.items():
                name = label.lower().replace(":", "").replace(" ", "-") + ".csv"
                st.download_button(
                    label, data, name, "text/csv", help=help, on_click="ignore", icon=":material/download:"
                )
    return uploads


def _open(upload: UploadedFile) -> Source:
    return remembered(("Opening", upload.file_id), None, lambda: open_source(upload.getvalue(), upload.name))


def _prepare(
    uploads: list[UploadedFile], sources: list[Source], current: Scenario, outcome: Any
) -> tuple[Imported, Hashable, bool]:
    """The import, all that its map depends on, and whether it only adds zones to the current scenario."""
    boxes = [st.container() for _ in sources]
    has_flights = any(source.tables for source in sources)
    clock: dict[str, Any] = {}
    grid, flying, capacity = clock, clock, clock
    if has_flights or any(source.areas for source in sources):
        with st.expander("Grid, capacity and time" if has_flights else "Time", icon=":material/tune:"):
            if has_flights:
                grid, flying, capacity = controls.airspace_controls()
            clock = controls.clock_controls()
    read, faults = [], []
    for upload, source, box in zip(uploads, sources, boxes):
        # Every file's controls are drawn before any fault is raised, or they would lose their values.
        try:
            with box:
                read.append(_read(upload.file_id, source, clock))
        except InputError as error:
            faults.append(error)
    if faults:
        raise faults[0]
    contents = [content for content, _ in read]
    only_zones = not any(content.traffic or content.scenario for content in contents)
    options = ImportOptions(**clock, **grid)
    inputs: Hashable = (
        *(key for _, key in read),
        options.model_dump_json(),
        only_zones and current.fingerprint,
    )
    drafted = remembered(("Laying the grid", ""), inputs, lambda: draft(contents, options, current))
    with outcome:
        st.markdown("\n".join("- " + plain(f"{content.name}: {content.summary}") for content in contents))
        ticked = zone_ticks(drafted.candidates, drafted.timeline.step / 60) if drafted.candidates else ()
    routing = options.replace(zone=ticked, **flying)
    inputs = inputs, routing.model_dump_json()
    routed = remembered(("Routing the flights", ""), inputs, lambda: route(drafted, routing))
    final = routing.replace(**capacity)
    imported = remembered(
        ("Setting capacities", ""),
        (inputs, final.model_dump_json()),
        lambda: with_capacity(routed, drafted, final),
    )
    return imported, inputs, only_zones


def _read(upload: str, source: Source, clock: dict[str, Any]) -> tuple[Content, Hashable]:
    """A file's content as the user has corrected it, and all that it depends on."""
    options, key = ImportOptions(), f"import_{upload}"
    if not source.scenario:
        # Open from the start where the file cannot be read unaided, and then left as the user sets it.
        unaided = remembered(("Reading", upload), None, lambda: _unaided(source))
        label = f"Correct how {plain(source.name)} is read"
        with st.expander(label, expanded=unaided is None, icon=":material/table_edit:"):
            options = options.replace(sheet=controls.sheet_control(source, key))
            if table := choose_table(source, options):
                detected = remembered(
                    ("Finding columns", upload), table.sheet, lambda: map_columns(table, options, source.name)
                )
                options = options.replace(column=controls.column_controls(table, detected, key))
            options = options.replace(**controls.reading_controls(source, key), **clock)
        if unaided and options.model_dump() == ImportOptions().model_dump():
            return unaided, upload
    inputs = upload, options.model_dump_json()
    return remembered(("Reading again", upload), inputs, lambda: interpret(source, options)), inputs


def _unaided(source: Source) -> Content | None:
    try:
        return interpret(source, ImportOptions())
    except InputError:
        return None


def _preview(scenario: Scenario, inputs: Hashable) -> None:
    if scenario.geometry:
        chart(remembered(("Drawing the map", ""), inputs, lambda: traffic_map(scenario)), "import_map")
        return
    st.caption("These flights name sectors but no positions, so there is no map.")
    rows = [
        {
            "Flight": flight.id,
            "Operator": flight.operator,
            "Departs (min)": flight.departure * scenario.step_minutes,
            "Sectors (min)": ", ".join(
                f"{name} ({stay * scenario.step_minutes:g})" for name, stay in flight.route
            ),
        }
        for flight in scenario.flights[:_PREVIEW_ROWS]
    ]
    st.dataframe(rows, hide_index=True)


def _summary(imported: Imported) -> str:
    scenario, zones = imported.scenario, len({zone.name for zone in imported.zones})
    text = f"{counted(len(scenario.flights), 'flight')} of {counted(len(scenario.operators), 'operator')}"
    return f"{text}, with {counted(zones, 'zone')}" if zones else text


def _offer(imported: Imported, only_zones: bool) -> bool:
    lost = len(imported.notes.left_out)
    st.markdown(f"**{_summary(imported)}.**" + f" {lost:,} left out, as listed below." * bool(lost))
    return st.button(
        "Apply these zones" if only_zones else "Use this scenario",
        type="primary",
        disabled=only_zones and not imported.zones,
        help="The current scenario stays as it is until you press this.",
        key="import_use",
    )


def _show_last_import() -> None:
    if last := st.session_state.get("import_last"):
        summary, left_out = last
        st.success(f"The last import gave {summary}." + f" {len(left_out):,} left out:" * bool(left_out))
        if left_out:
            show_left_out(left_out)
