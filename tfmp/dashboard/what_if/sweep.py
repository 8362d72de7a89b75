"""The section "Sweep an input": a curve with its band, whose points open their runs."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.dashboard.panels import encounters
from tfmp.dashboard.runs import background, study_runs
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.runs.study_runs import titled
from tfmp.dashboard.session.choices import choose, linked
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.what_if.comparison import NOW, draws_control, remembered
from tfmp.dashboard.what_if.controls import offered_inputs
from tfmp.dashboard.widgets import headline, plain, text_table
from tfmp.io.answer import Answer
from tfmp.model import InputError
from tfmp.model.objectives import MEASURES
from tfmp.scenarios import inputs
from tfmp.studies.what_if.sweep import Sweep, parse_sweep, usual_values
from tfmp.studies.what_if.variants import Variant


def section(work: Session, now: Solved, progress: DeltaGenerator) -> None:
    """Draw the choice of an input and its values, then the curves."""
    base, entries = remembered("sweepable", (work.key, work.settings), lambda: _sweepable(work))
    answer = None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="controls_sweep"):
        name = linked(
            st.selectbox,
            "Input",
            key="sweep",
            default=next(iter(entries)),
            options=list(entries),
            format_func=lambda name: entries[name].label,
            on_change=lambda: choose("sweep_values", None),
            help="Everything else stays as it is on screen. Type to search.",
            width=260,
        )
        entry = entries[name]
        usual = remembered("usual values", (base.fingerprint, name), lambda: usual_values(entry, base))
        typed = linked(
            st.text_input,
            f"Values ({entry.unit})" if entry.unit else "Values",
            key="sweep_values",
            default="",
            placeholder=", ".join(map(entry.text, usual)),
            help=f"{entry.help} Leave this blank for a usual range, or type values with commas between them.",
            width=300,
        )
        draws, within, problems = draws_control(base), encounters.chosen_within(), list[str]()
        values = parse_sweep(f"{name}={typed}")[1] or usual
        with study_runs.refusals(problems.append):
            key = base.fingerprint, name, tuple(values), draws, within
            study = remembered(
                "sweep", key, lambda: Sweep.over(base, name, values, False, draws=draws, within=within)
            )
            answer = study_runs.ask(study, "Sweep", place=progress)
    if problems:
        st.warning(problems[0])
    elif answer:
        _curves(work, study, answer)
    else:
        headline(f"How does the answer move with “{entry.label}”?")
        st.caption("Each value is tried on the same random samples of this traffic, which are called draws.")


def _sweepable(work: Session) -> tuple[Variant, dict[str, inputs.Input]]:
    """Return the run on screen, and the inputs that have a usual range."""
    settings = work.settings
    if settings.fairness == "none":  # The same run, in which λ can be swept.
        settings = settings.replace(fairness=next(iter(MEASURES)), weight=0)
    base = Variant(name=NOW, draft=work.draft, settings=settings)
    entries = offered_inputs(base).items()
    return base, {
        name: entry for name, entry in entries if entry.usual or entry.choices or entry.kind is bool
    }


def _curves(work: Session, study: Sweep, answer: Answer) -> None:
    def open_run(point: list[Any]) -> None:
        variant = study.variants[study.order[point[0]]]
        try:
            work.edit(variant.draft, settings=variant.settings)
            st.session_state["asked_for"] = ""  # The shell then goes to the Overview.
        except InputError as error:
            work.notices.append(str(error))

    for warning in answer.warnings:
        st.warning(plain(warning))
    headline(answer.sentences[0])
    study_runs.conditions(answer)
    for each in answer.charts[:1]:
        titled(each.replace(title=""), "sweep_chart", 360, open_run)
        st.caption("The band is the 95% interval. Click a point to open that run.")
    for sentence in answer.sentences[max(1, len(answer.charts)) :]:
        st.warning(plain(sentence))
    if background.is_running(answer.study):
        return
    with st.grid(2, min_column_width=340, gap="large"):
        for number, each in enumerate(answer.charts[1:]):
            with st.container():
                titled(each, f"sweep_further_{number}", 280, open_run)
    with st.expander("The figures, and how they were worked out"):
        text_table(answer.shown.to_frame().fillna(""))
        study_runs.details(answer, answer.study)
