"""The section "What decides this answer?": the assumptions, ranked."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.dashboard.panels import encounters
from tfmp.dashboard.runs import study_runs
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import choose, linked
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.what_if.comparison import FOCUS_KEY, NOW, comparison, draws_control, remembered
from tfmp.dashboard.widgets import headline, plain, text_table
from tfmp.io.answer import Answer
from tfmp.studies.what_if.figures import FIGURES
from tfmp.studies.what_if.sensitivity import Sensitivity
from tfmp.studies.what_if.variants import Variant


def section(work: Session, now: Solved, progress: DeltaGenerator) -> None:
    """Draw the choice of an answer, then the ranking of its assumptions."""
    compared = comparison(work, now)
    options = {option.name: option for option in compared.options}

    def refocus() -> None:
        if st.session_state["explained"]:
            choose(FOCUS_KEY, st.session_state["explained"], private=True)
            choose("explained", None, private=True)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="controls_assumptions"):
        name = linked(
            st.selectbox,
            "The answer",
            key="explained",
            default=compared.focus.name if compared.focus else "",
            private=True,
            options=["", *options],
            format_func=lambda name: f"The effect of “{name}”" if name else "The run on screen",
            on_change=refocus,
            help="A figure of the run on screen, or the difference between an option and the base.",
            width=400,
        )
        base = compared.base
        if not name:
            on_screen = work.key, work.settings
            base = remembered(
                "on screen", on_screen, lambda: Variant(name=NOW, draft=work.draft, settings=work.settings)
            )
        draws, figure = draws_control(base), st.container(width="content")
        answer = ranked_assumptions(base, options.get(name), draws, progress)
    if answer is None:
        headline("An interval covers chance, but not the assumptions. Which of them decide this answer?")
        st.caption(
            "Demand, the room in a sector, pads, the grid's position, heights, speed, the step, notice and "
            "the solver's settings are each changed by a plausible amount, where they apply."
        )
        return
    charts = {each.figure: each for each in answer.charts}
    if not charts:
        headline(answer.sentences[0])
        return
    with figure:
        key = linked(
            st.selectbox,
            "Figure",
            key="explained_figure",
            default=next(iter(charts)),
            options=list(charts),
            format_func=lambda key: FIGURES[key].label,
            help="The figure whose assumptions are ranked.",
            width=260,
        )
    for warning in answer.warnings:
        st.warning(plain(warning))
    headline(charts[key].finding)
    study_runs.conditions(answer)
    study_runs.titled(charts[key].replace(title=""), "assumptions_chart")
    for sentence in answer.sentences[1:]:
        st.warning(plain(sentence))
    with st.expander("The figures, and how they were worked out"):
        text_table(answer.shown.to_frame().fillna(""))
        study_runs.details(answer, answer.study)


def ranked_assumptions(
    base: Variant, option: Variant | None, draws: int, progress: DeltaGenerator
) -> Answer | None:
    """Draw the button, and return the answer so far."""
    within = encounters.chosen_within()
    key = base.fingerprint, option and (option.name, option.fingerprint), draws, within
    with study_runs.refusals():
        study = remembered(
            "assumptions", key, lambda: Sensitivity.about(base, option, draws=draws, within=within)
        )
        return study_runs.ask(study, "Test the assumptions", place=progress)
    return None
