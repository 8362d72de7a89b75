"""The Export page's card for the briefing: its title, a list of what goes in, and the file."""

from dataclasses import replace
from functools import partial

import streamlit as st

from tfmp.analysis.sentences.wording import listed
from tfmp.briefing.content import LONGEST_TITLE, OTHER_WORK, PARTS, TITLE, Briefing, front_measure
from tfmp.briefing.layout import briefing_html
from tfmp.dashboard.panels.encounters import chosen_within
from tfmp.dashboard.panels.views import unedited_run
from tfmp.dashboard.runs import fronts
from tfmp.dashboard.runs.background import is_running
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import TITLE_KEY, choose, chosen, linked
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.shell import shared_link
from tfmp.dashboard.widgets import download, plain


def panel(work: Session, run: Solved) -> None:
    """Draw the card."""
    st.header("The briefing", anchor=False)
    st.caption("One file for someone who was not in the room. It opens with no internet, and prints on A4.")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        title = linked(
            st.text_input,
            "Title",
            key=TITLE_KEY,
            default="",
            private=True,
            placeholder=TITLE,
            max_chars=LONGEST_TITLE,
            help="It heads the first page.",
        )
        button = st.container(width="content")
    briefing = Briefing(
        run.scenario,
        run.result,
        run.baseline,
        run.unrouted,
        pinned=list(work.pinned.values()),
        answers=list(work.answers.values()),
        title=title,
        draft=work.draft,
        unedited=unedited_run(work, run),
        within=chosen_within(),
        arguments=("workspace.json", "result.json"),
        link=shared_link(work),
    )
    contents, ready = st.container(gap="xxsmall"), run.final
    if chosen("part trade-off", True) and run.result.totals.total_delay and run.final:
        # It follows the page's own search, whose schedules it then finds in the cache.
        traced, whole = fronts.traced(work, [front_measure(run.result.settings)], False)
        briefing = replace(briefing, front=traced[0][2] if whole else None)
        ready = whole or not is_running("fronts")
        if briefing.front:
            fronts.offer_better(work, run, briefing.front)
    with contents:
        briefing = replace(briefing, parts=_chosen_parts(briefing, ready))
    with button:
        download(
            "Briefing (HTML report)",
            partial(briefing_html, briefing),
            "briefing.html",
            ready=ready,
            type="primary",
        )
    st.button(
        "Or write a two-page note on your options",
        on_click=_open_note,
        type="tertiary",
        icon=":material/arrow_forward:",
        help="Your question and recommendation, the options compared, and what the answer rests on.",
    )


def _open_note() -> None:
    choose("whatif", "Write a note")
    st.session_state["asked_for"] = "compare"  # The shell then goes to that page.


def _chosen_parts(briefing: Briefing, ready: bool) -> list[str]:
    """List what goes in, with a box for each part. A part with nothing to say gives the reason."""
    st.markdown(f"**What goes in:** a summary of “{plain(briefing.scenario.short_name)}”, the annex, and:")
    parts = [*PARTS, OTHER_WORK] if chosen(f"part {OTHER_WORK}", False) else list(PARTS)
    possible = replace(briefing, parts=parts).settled()
    empty = possible.empty_parts
    if ready and not briefing.front and chosen("part trade-off", True):
        empty.setdefault("trade-off", "It has not been traced.")
    names = {
        "studies": [answer.question for answer in possible.answers],
        "pinned": [run.name for run in possible.pinned],
    }
    for part, name in PARTS.items():
        label = f"{name}: {plain(listed(f'“{each}”' for each in names[part]))}" if names.get(part) else name
        if part in empty:
            st.checkbox(f"{name}. {empty[part]}", disabled=True)
        elif not linked(st.checkbox, label, key=f"part {part}", default=True, private=True):
            parts.remove(part)
    others = [
        f"“{run.name}” ({run.scenario.short_name})" for run in briefing.pinned if not briefing.is_about(run)
    ]
    others += [
        f"“{study.question}” ({study.scenario})" for study in briefing.answers if not briefing.is_about(study)
    ]
    if others:
        label = f"Work on other scenarios: {plain(listed(others))}"
        linked(st.checkbox, label, key=f"part {OTHER_WORK}", default=False, private=True)
    return parts
