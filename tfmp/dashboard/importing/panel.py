"""Upload, check, correct and use. Nothing changes until the one button is pressed."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import streamlit as st
from streamlit.typing import UploadedFile

from tfmp.analysis.sentences.wording import count
from tfmp.dashboard.charts import chart
from tfmp.dashboard.importing import controls, files
from tfmp.dashboard.importing.districts import chosen_districts
from tfmp.dashboard.importing.files import Corrected
from tfmp.dashboard.importing.memory import remembered
from tfmp.dashboard.importing.questions import depot_map, moving_depot, offer_answers
from tfmp.dashboard.importing.report import show_error, show_files, show_notes
from tfmp.dashboard.importing.zones import zone_ticks
from tfmp.dashboard.panels.flight_edits import attempt
from tfmp.dashboard.session.state import Session
from tfmp.importers.assembly.drafts import draft
from tfmp.importers.assembly.glance import in_words
from tfmp.importers.assembly.scenario import Imported, route, with_capacity
from tfmp.importers.assembly.timeline import called_by
from tfmp.importers.contents import Content
from tfmp.importers.districts import DistrictFile
from tfmp.importers.flights.orders import NoDepotError
from tfmp.importers.formats import NAMES
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import Remark, remarks_of
from tfmp.model import District, InputError, Scenario
from tfmp.plots.maps import traffic_map

_PREVIEW_ROWS, _MAP_HEIGHT = 200, 440


class _Prepared(NamedTuple):
    """`inputs` is all that the map depends on. With `only_zones`, the flights are the current ones."""

    imported: Imported
    scenario: Scenario
    contents: list[Content]
    glance: dict[str, str]
    inputs: Hashable
    only_zones: bool
    files: list[Corrected]
    questions: list[tuple[list[Remark], Corrected]]
    districts: DistrictFile | None


class _UnreadError(Exception):
    """Some files cannot be read as they are corrected."""

    def __init__(self, error: InputError, file: Corrected) -> None:
        self.error, self.file = error, file


def import_panel(work: Session) -> None:
    """Draw the panel. Flights become the visitor's new source, and zones alone are added to their edits."""
    current = work.scenario
    left, right = st.columns(2, gap="medium")
    with left:
        uploads = files.uploader(current)
    if not uploads:
        last = st.session_state.get("import_last")
        if last and {zone.name for zone in last.zones} <= {zone.name for zone in work.draft.zones}:
            with right:
                st.success(f"The zones are applied: {_summary(last)}.")
                show_notes(last.notes)
        else:
            right.caption(f"These are read as they are, zipped or not: {NAMES}.")
        return
    picture = right.container()
    try:
        ready = _prepare(uploads, current, right)
    except _UnreadError as unread:
        _ask(unread.error, unread.file, left, picture)
        return
    except InputError as error:
        with left:
            show_error(error)
        return
    with right:
        districts = _districts(ready)
    with picture:
        _preview(ready, tuple(districts))
    with left:
        if alert := ready.imported.notes.zone_alert:
            st.warning(alert, icon=":material/warning:")
        pressed = _offer(ready, current)
        for remarks, file in ready.questions:
            offer_answers(remarks, file)
        show_files(ready.contents, ready.glance)
        show_notes(ready.imported.notes)
    if pressed:
        # Zones that have been applied are not offered again.
        files.hold([] if ready.only_zones else uploads, emptied=True)
        st.session_state["import_last"] = ready.imported if ready.only_zones else None
        if ready.only_zones:
            attempt(work, lambda: ready.imported.added_to(work.draft, current))
        elif districts:
            attempt(work, lambda: ready.imported.draft().with_districts(districts), source=True)
        else:
            attempt(work, lambda: ready.imported.draft().with_districts_of(work.draft), source=True)


def _ask(error: InputError, file: Corrected, left: Any, picture: Any) -> None:
    """Say why a file cannot be read, and offer the answers to its question if it has one."""
    if isinstance(error, NoDepotError) and len(error.sites):
        left.info("These orders have places to deliver to, but no origin.", icon=":material/warehouse:")
        with picture:
            depot_map(error.sites, file, _MAP_HEIGHT)
    else:
        with left:
            if not offer_answers(remarks_of(error)[:1], file):
                show_error(error)


def _districts(ready: _Prepared) -> list[District]:
    """Draw the choice of the columns of any uploaded districts, and return those on the new map."""
    if (file := ready.districts) and (geometry := ready.scenario.geometry):
        return chosen_districts(lambda: file.on(geometry.grid), ready.inputs, "import_districts")
    return []


def _prepare(uploads: list[UploadedFile], current: Scenario, beside_map: Any) -> _Prepared:
    groups = files.open_all(uploads)
    sources = [source for group in groups for opened in group for source in opened.sources]
    common: dict[str, Any] = {}
    grid, flying, rules, repeats = common, common, common, common
    timing, departing = st.container(), beside_map.container()
    if any(source.tables or source.mission for source in sources):
        with timing.expander("Grid, capacity and time", icon=":material/tune:"):
            grid, flying, rules = controls.airspace_controls()
            common = controls.clock_controls()
        with timing.expander("Choose a period, or fold days into one hour", icon=":material/date_range:"):
            common |= controls.period_controls()
    elif any(source.areas for source in sources):
        with timing.expander("Time", icon=":material/tune:"):
            common = controls.clock_controls()
    corrected = [files.corrected(group, common) for group in groups]
    keys = (
        *(file.inputs for file in corrected),
        hash(current.geometry.districts if current.geometry else ()),
    )
    places, districts = remembered(("Finding places", ""), keys, lambda: files.own_places(corrected, current))
    contents, questions, faults = list[Content](), [], []
    for file in (file for file in corrected if not file.are_districts):
        try:
            contents += (read := files.read(file, places, keys))
        except InputError as error:
            faults.append(_UnreadError(error, file))
        else:
            questions.append(([remark for remark in read[0].notes.assumed if remark.choices], file))
    if faults:
        # Districts may be what another file's names need, so the question about polygons comes first.
        raise min(faults, key=lambda fault: fault.file.table is not None)
    if districts and not any(content.traffic or content.scenario for content in contents):
        raise InputError("add a file of flights too, or load districts alone under City")
    requests = [
        (content.name, r) for content in contents if content.traffic for r in content.traffic.requests
    ]
    if untimed := [called_by(name, request) for name, request in requests if math.isnan(request.departure)]:
        with departing:
            repeats = controls.repeat_controls() | {"depart": controls.departure_controls(untimed)}
    only_zones = not any(content.traffic or content.scenario for content in contents)
    options = ImportOptions(**common, **grid, **repeats)
    inputs: Hashable = (
        *keys,
        options.model_dump_json(),
        current.fingerprint if only_zones else current.geometry and current.geometry.grid,
    )
    drafted = remembered(("Laying the grid", ""), inputs, lambda: draft(contents, options, current))
    glance = remembered(("Measuring the flights", ""), inputs, lambda: in_words(drafted))
    with beside_map:
        routing = options.replace(zone=zone_ticks(drafted), **flying)
    inputs = inputs, routing.model_dump_json()
    routed = remembered(("Routing the flights", ""), inputs, lambda: route(drafted, routing))
    final = routing.replace(**rules)
    imported, scenario = remembered(
        ("Setting capacities", ""),
        (inputs, final.model_dump_json()),
        lambda: ((done := with_capacity(routed, drafted, final)), done.annotated),
    )
    return _Prepared(
        imported, scenario, contents, glance, inputs, only_zones, corrected, questions, districts
    )


def _preview(ready: _Prepared, districts: tuple[District, ...]) -> None:
    scenario, inputs = ready.scenario, (ready.inputs, districts)
    if geometry := scenario.geometry:

        def draw() -> Any:
            shown = (
                scenario.replace(geometry=geometry.replace(districts=districts)) if districts else scenario
            )
            return traffic_map(shown, height=_MAP_HEIGHT)

        drawn = remembered(("Drawing the map", ""), inputs, draw)
        orders = next((file for file in ready.files if file.options.depot), None)
        chart(
            drawn,
            "import_map",
            moving_depot(geometry.grid, orders) if orders else None,
            for_slide=False,
        )
        if orders:
            st.caption("Click the map to move the depot.")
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
    text = count(len(scenario.flights), "flight")
    if len(scenario.operators) > 1:
        text += f" of {len(scenario.operators):,} operators"
    if zones:
        text += f", with {count(zones, 'zone')}"
    if imported.notes.left_out:
        text += f"; {len(imported.notes.left_out):,} left out"
    return text


def _offer(ready: _Prepared, current: Scenario) -> bool:
    in_use = not ready.only_zones and all(
        getattr(ready.scenario, mark) == getattr(current, mark) for mark in ("traffic_id", "problem_id")
    )
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.markdown(f"**{_summary(ready.imported)}.**")
        if in_use:
            st.badge("In use: Overview has its schedule", icon=":material/check:", color="green")
        return not in_use and st.button(
            "Apply these zones" if ready.only_zones else "Use this scenario",
            type="primary",
            disabled=ready.only_zones and not ready.imported.zones,
            help="The current scenario stays as it is until you press this.",
            key="import_use",
        )
