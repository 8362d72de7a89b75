"""What surrounds every page: navigation, the sidebar, the link, and a net for errors."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from tfmp.dashboard import charts, link
from tfmp.dashboard.sidebar import sidebar
from tfmp.dashboard.state import begin
from tfmp.dashboard.widgets import plain, scenario_download
from tfmp.model import InputError
from tfmp.workers.service import service

_LOGO = Path(__file__).with_name("logo.svg").read_text(encoding="utf-8")
# The theme has no setting for side margins. The poller and the preloader should take no room, and
# Streamlit's own Stop, which leaves a blank page, must not be taken for the solver's.
_STYLE = """<style>
@media (min-width: 900px) { .stMainBlockContainer { padding-inline: 2.5rem; max-width: 1500px } }
div:has(> .st-key-polling), .st-key-preload, [data-testid=stStatusWidget] button { display: none }
</style>"""


def run(pages: Sequence[Any]) -> None:
    """Draw the chosen page."""
    # An emoji, unlike a Material icon, is not fetched from another host.
    st.set_page_config(
        page_title="tfmp: fair drone traffic", page_icon="🚁", layout="wide", initial_sidebar_state=260
    )
    st.html(_STYLE)
    st.logo(_LOGO, size="large")
    service()
    charts.preload()
    page = st.navigation(pages, position="top")
    work = begin()
    asked_for = st.session_state.pop("asked_for", None)
    for other in pages:
        if other.url_path == asked_for:
            st.switch_page(other)
    sidebar(work)
    address = link.encode(work.draft, work.settings, work.choices)
    if address != st.query_params.to_dict():
        st.query_params.from_dict(address)
    with st.sidebar:
        st.caption(f"{plain(work.scenario.name)}: {len(work.scenario.flights):,} flights")
        if "file" in address:
            st.caption("A link cannot carry this scenario, and a reload loses it. Share its file instead.")
            scenario_download(work.scenario, "sidebar_scenario")
    if work.notices:
        with st.container():
            for notice in work.notices:
                st.warning(plain(notice))
            st.button("Dismiss", on_click=work.notices.clear)
    try:
        page.run()
    except InputError as error:
        st.error(plain(error))
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error("This page met an error of ours. Your work is safe; the server's log has the details.")
