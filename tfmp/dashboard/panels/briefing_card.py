"""The Export page's card for the briefing: its title, its parts, and the file."""

from functools import partial

import streamlit as st

from tfmp.briefing.content import LONGEST_TITLE, PARTS, TITLE, Briefing, front_measure
from tfmp.briefing.layout import briefing_html
from tfmp.dashboard.runs import fronts
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import linked
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.shell import shared_link
from tfmp.dashboard.widgets import download


def panel(work: Session, run: Solved) -> None:
    """Draw the card. A part with nothing to show is disabled, with the reason."""
    st.subheader("The briefing", anchor=False)
    st.caption("One file to hand over. It opens with no internet, and prints on A4.")
    title = linked(
        st.text_input,
        "Title",
        key="briefing_title",
        default="",
        private=True,
        placeholder=TITLE,
        max_chars=LONGEST_TITLE,
        help="It heads the first page. Press Enter to set it.",
    )
    pinned, answers = list(work.pinned.values()), list(work.answers.values())
    unmapped = "" if run.scenario.geometry else "This scenario has no map."
    lacking = {
        "trade-off": "" if run.scenario.flights else "This scenario has no flights.",
        "exposure": unmapped,
        "playback": unmapped,
        "pinned": "" if pinned else "Pin a run on the Compare page first.",
        "studies": "" if answers else "Run one on the Studies page first.",
    }
    parts = []
    with st.container(horizontal=True, gap="xsmall"):
        for part, name in PARTS.items():
            if reason := lacking.get(part):
                st.checkbox(name, disabled=True, help=reason, width=170)
            if reason or linked(st.checkbox, name, key=f"part {part}", default=True, private=True, width=170):
                parts.append(part)
    front, tracing = None, False
    if "trade-off" in parts and run.scenario.flights:
        # It follows the page's own search, whose schedules it then finds in the cache.
        measures = [front_measure(run.result.settings)]
        traced, whole = fronts.traced(work, measures, False) if run.final else ([], False)
        if whole:
            front = traced[0][2]
        else:
            tracing = len(run.scenario.flights) <= fronts.AT_ONCE
            parts.remove("trade-off")
            st.caption(
                "Waiting for the trade-off. Untick it to download at once."
                if tracing
                else "The trade-off is left out until it has been traced."
            )
    briefing = Briefing(
        run.scenario,
        run.result,
        run.baseline,
        run.unrouted,
        front,
        pinned,
        answers,
        title,
        parts,
        draft=work.draft,
        unedited=run.reference,
        left_out=work.left_out,
        arguments=("workspace.json", "result.json"),
        link=shared_link(work),
    )
    content = partial(briefing_html, briefing)
    download("Briefing (HTML report)", content, "briefing.html", type="primary", disabled=tracing)
