"""The section "Write a note": two pages to hand over."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.briefing.note import LONGEST_QUESTION, LONGEST_RECOMMENDATION, note_html
from tfmp.dashboard.runs import background
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import linked
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.what_if.assumptions import ranked_assumptions
from tfmp.dashboard.what_if.comparison import FOCUS_KEY, comparison, draws_control
from tfmp.dashboard.what_if.options import options_answer
from tfmp.dashboard.widgets import download, headline, plain


def section(work: Session, now: Solved, progress: DeltaGenerator) -> None:
    """Draw the user's own words beside what the note will say, and the button that makes it."""
    compared = comparison(work, now)
    if compared.focus is None:
        headline("A note compares options with a base, and there are none yet.")
        st.caption("Make one under “Options”, and come back.")
        return
    left, right = st.columns(2, gap="large")
    with left:
        question, recommendation = _own_words()
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            _option_control([option.name for option in compared.options], compared.usual_focus)
            draws = draws_control(compared.base)
        button = st.container()
    with progress:
        answer = options_answer(work, compared, draws)
    option = compared.focus
    with right, st.container(border=True):
        st.markdown("**Page one: the options, and who is affected**")
        findings = (
            [each.finding or f"{each.title}." for each in answer.charts if each.option == option.name]
            if answer
            else []
        )
        st.markdown(plain(" ".join(findings)) or "Solving the first draw…")
        st.markdown("**Page two: what the answer rests on**")
        rests_on = ranked_assumptions(compared.base, option, draws, st.container())
        if rests_on:
            st.markdown(plain(rests_on.sentences[0]))
        else:
            st.caption("Until they are tested, the note says that the assumptions were not varied.")
    with button:
        # A study that was stopped half-way is not stored, and so never reaches a note.
        finished = [each if each and each in work.answers.values() else None for each in (answer, rests_on)]
        download(
            "Two-page note",
            lambda: note_html(finished[0], option.name, finished[1], question, recommendation),  # type: ignore[arg-type]
            "note.html",
            ready=bool(finished[0]) and not background.is_running("sensitivity"),
            type="primary",
            help="One file, which opens with no internet and prints on two pages of A4.",
        )


def _own_words() -> tuple[str, str]:
    question = linked(
        st.text_input,
        "Your question",
        key="note_question",
        default="",
        private=True,
        placeholder="Should we allow a second operator, and on what conditions?",
        max_chars=LONGEST_QUESTION,
        help="It heads the note.",
    )
    recommendation = linked(
        st.text_area,
        "Your recommendation",
        key="note_recommendation",
        default="",
        private=True,
        max_chars=LONGEST_RECOMMENDATION,
        height=170,
        help="It stands first in the note, in your own words.",
    )
    return question, recommendation


def _option_control(names: Sequence[str], usual: str) -> None:
    linked(
        st.selectbox,
        "The option in detail",
        key=FOCUS_KEY,
        default=usual,
        private=True,
        options=names,
        help="The note lists every option, and shows this one's operators, map and assumptions.",
    )
