"""The Export page's files for spreadsheets and programs."""

from functools import partial

import streamlit as st

from tfmp.analysis import downloads
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.widgets import download, plain, scenario_download
from tfmp.execution.service import service
from tfmp.io.documents import result_text
from tfmp.model import InputError, limits


def data_files(run: Solved) -> None:
    """Offer the schedule on screen, in each format."""
    scenario, result = run.scenario, run.result
    solved = scenario, result, run.baseline, run.unrouted
    st.subheader("The data", anchor=False)
    st.caption(f"The schedule of {len(result.flights):,} flights now on screen: {plain(result.quality)}.")
    with st.container(horizontal=True, gap="xsmall"):
        download("Schedule (Excel)", partial(downloads.schedule_excel, *solved), "schedule.xlsx")
        download("Schedule (CSV)", partial(downloads.schedule_csv, *solved), "schedule.csv")
        download(
            "Routes (GeoJSON)",
            partial(downloads.routes_geojson, *solved),
            "routes.geojson",
            disabled=not scenario.geometry,
            help=None if scenario.geometry else "This scenario has no map.",
        )
        scenario_download(scenario, "export_scenario")
        download("Result (JSON)", partial(result_text, result), "result.json")
    _program(run)
    st.radio(
        "The camera on each chart saves",
        ["png", "svg"],
        format_func=str.upper,
        horizontal=True,
        key="image_format",
        persist_state="session",
        help="Hover over any chart to find it.",
    )


def _program(run: Solved) -> None:
    """Write the program on request, since a download that fails or takes minutes would say nothing."""
    scenario, settings = run.scenario, run.result.settings
    options = (o for f in scenario.flights for o in f.options[: None if settings.reroute else 1])
    fits = 0 < sum(len(o.route) + 2 for o in options) * (scenario.max_delay + 1) <= limits.TEXTBOOK_CELLS
    about = "The paper's integer program, for all flights at once." if fits else "It is empty, or too large."
    row, wanted = st.container(horizontal=True, gap="xsmall"), (scenario.fingerprint, settings)
    if st.session_state.get("programs_of") != wanted:
        st.session_state.update(programs_of=wanted, programs={})
    written: dict[str, bytes] = st.session_state["programs"]
    for kind in ("lp", "mps"):
        label = f"Program ({kind.upper()})"
        if kind in written:
            with row:
                download(label, partial(written.__getitem__, kind), f"program.{kind}", type="primary")
        elif row.button(f"Write the {label[0].lower()}{label[1:]}", disabled=not fits, help=about):
            try:
                with st.spinner("Writing the program…"):
                    written[kind] = service().program_file(scenario, settings, kind)
            except InputError as error:
                st.error(plain(error))
            else:
                st.rerun()
