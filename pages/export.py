"""What can I take away?"""

from functools import partial

import streamlit as st

from tfmp.dashboard import solving
from tfmp.dashboard.state import session
from tfmp.dashboard.widgets import download, heading, plain, scenario_download
from tfmp.dashboard.workspace import workspace_panel
from tfmp.io import exports
from tfmp.io.documents import result_text
from tfmp.model import limits
from tfmp.plots.report import report_html
from tfmp.workers.service import service

work = session()
status = heading("What can I take away?")
files = st.container()
with st.container(border=True):
    workspace_panel(work)

with files:
    run = solving.solved(status)
    scenario, result = run.scenario, run.result
    st.markdown(
        f"These files hold the schedule of {len(result.flights):,} "
        f"flights now on screen: {plain(result.quality)}."
    )
    with st.grid(2, min_column_width=320, border=True):
        with st.container():
            st.subheader("For people")
            st.caption(
                "The report is one file with the findings, charts and playback. It opens with no internet."
            )
            with st.container(horizontal=True):
                download(
                    "Report (HTML)",
                    partial(report_html, scenario, result, run.baseline, list(work.pinned.values())),
                    "report.html",
                    type="primary",
                )
                download(
                    "Schedule (Excel)",
                    partial(exports.schedule_excel, scenario, result, run.baseline),
                    "schedule.xlsx",
                )
                download(
                    "Schedule (CSV)",
                    partial(exports.schedule_csv, scenario, result, run.baseline),
                    "schedule.csv",
                )
            st.radio(
                "The camera on each chart saves",
                ["png", "svg"],
                format_func=str.upper,
                horizontal=True,
                key="image_format",
                persist_state="session",
                help="Hover over any chart to find it.",
            )
        with st.container():
            st.subheader("For programs")
            st.caption("The integer program is the paper's, for all flights at once.")
            with st.container(horizontal=True):
                scenario_download(scenario, "export_scenario")
                download("Result (JSON)", partial(result_text, result), "result.json")
                download(
                    "Routes (GeoJSON)",
                    partial(exports.routes_geojson, scenario, result, run.baseline),
                    "routes.geojson",
                    disabled=not scenario.geometry,
                )
                options = (
                    o for f in scenario.flights for o in f.options[: None if result.settings.reroute else 1]
                )
                fits = (
                    0
                    < sum(len(o.route) + 2 for o in options) * (scenario.max_delay + 1)
                    <= limits.TEXTBOOK_CELLS
                )
                for kind in ("lp", "mps"):
                    program = partial(service().program_file, scenario, result.settings, kind)
                    download(
                        f"Program ({kind.upper()})",
                        program,
                        f"program.{kind}",
                        disabled=not fits,
                        help=None if fits else "Empty, or too large.",
                    )
