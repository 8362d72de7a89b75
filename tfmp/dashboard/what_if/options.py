"""The section "Options": who gains and who loses, against a base."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.analysis import compare, exports
from tfmp.analysis.encounters import BETWEEN_OPERATORS, ENCOUNTERS
from tfmp.analysis.sentences import headlines
from tfmp.analysis.sentences.wording import abbreviated, count, listed
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import encounters
from tfmp.dashboard.runs import background, study_runs
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.runs.study_runs import titled
from tfmp.dashboard.session.choices import choose, linked
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.what_if import controls
from tfmp.dashboard.what_if.comparison import FOCUS_KEY, Comparison, comparison, remembered
from tfmp.dashboard.widgets import download, finding, headline, plain, table, text_table
from tfmp.io.answer import Answer
from tfmp.model import InputError
from tfmp.model.figures.time_lost import TIME_LOST
from tfmp.model.run import Run
from tfmp.plots import delays
from tfmp.studies.framework.sample import Estimate
from tfmp.studies.what_if.figures import FIGURES, LEFT_OUT, OTHERS, REVERSALS, WORST, brackets_sentence
from tfmp.studies.what_if.options import Options
from tfmp.studies.what_if.suggestions import idle_depot
from tfmp.studies.what_if.variants import Variant, options_of

_MOST_DIFFERENCES = 5
_TOTALS = {
    LEFT_OUT: "Requests that are not flown, because of opening hours, a cap, a closure or the battery.",
    TIME_LOST: "How much later a drone lands than with no management: its wait, plus any slowing by sectors.",
    OTHERS[TIME_LOST]: "The wait plus any slowing by sectors, without the operators that are reported apart.",
    ENCOUNTERS: "Pairs of drones that come close in a draw, if all fly exactly on time.",
    BETWEEN_OPERATORS: "Those close encounters in which the two drones belong to different operators.",
    REVERSALS: "How often a drone gets somewhere before one that was due there first.",
    WORST: "The average wait of the operator that waits longest in each draw.",
}


def section(work: Session, now: Solved, progress: DeltaGenerator) -> None:
    """Draw the controls, then the option in focus, then all options."""
    compared = comparison(work, now)
    draws = controls.option_controls(work, now, compared)
    for fault in compared.faults:
        st.warning(plain(fault))
    if compared.focus is None:
        _first_steps(work, compared)
        return
    with progress:
        answer = options_answer(work, compared, draws)
    if len(compared.options) > 1:
        names = [option.name for option in compared.options]
        more = {"options": names, "format_func": plain, "required": True, "label_visibility": "collapsed"}
        linked(st.pills, "Option", key=FOCUS_KEY, default=compared.usual_focus, private=True, **more)
    name, study = compared.focus.name, _study(compared, draws)
    for warning in study.warnings:
        st.warning(plain(warning), icon=":material/warning:")
    _what_differs(compared, study, name)
    if answer is None:
        if background.is_running(study.name):
            st.caption("Solving the first draw…")
        return
    _affected(answer, name)
    if len(compared.options) > 1:
        _all_options(answer)
    if {compared.base.name, name} <= compared.runs.keys():
        _flight_by_flight(compared.runs[compared.base.name], compared.runs[name])
    with st.expander("How this was worked out"):
        if answer.differences and answer.differences.rows:
            text_table(answer.differences.to_frame())
        study_runs.details(answer, answer.study)


def options_answer(work: Session, compared: Comparison, draws: int) -> Answer | None:
    """Start the draws, and return their answer so far. Until the first, that of the runs as they are."""
    study, answer = _study(compared, draws), None
    runs = [compared.runs.get(each.name) for each in study.solved]
    # A single draw of runs that are solved already needs no solving.
    if draws > 1 or not all(runs):
        with study_runs.refusals():
            answer = study_runs.ask(study, "Compare the options", at_once=True)
    if answer is None and (solved := [run for run in runs if run]) == runs:
        key = compared.key, study.within, tuple(run.result.objective for run in solved)
        answer = remembered("first answer", key, lambda: study.answer_of(solved))
        return study_runs.keep(answer, work, work.scenario) if draws == 1 else answer
    return answer


def _study(compared: Comparison, draws: int) -> Options:
    within = encounters.chosen_within()
    make = partial(Options.of, compared.base, compared.options, draws=draws, within=within)
    return remembered("options", (compared.key, draws, within), make)


def _first_steps(work: Session, compared: Comparison) -> None:
    """Say how to make an option, and offer some."""
    suggested = controls.suggestions(compared)
    depot, is_pinned = idle_depot(compared.base), bool(work.pinned.names())
    headline(
        f"{depot} does not fly yet. What would it do to the others, and on what conditions?"
        if depot
        else "Change anything, and see who gains and who loses."
    )
    ready, own = st.columns([2, 1], gap="large")
    with ready:
        if answer := _first_look(compared.base, suggested):
            titled(next(each for each in answer.charts if each.kind == "changes"), "whatif_first", 400)
            study_runs.conditions(answer)
        else:
            finding(f"Start from {count(len(suggested), 'ready-made option')}")
            st.markdown("\n".join(f"- {plain(name)}" for name in suggested))
    with own:
        about = f"Compares {plain(listed(f'“{name}”' for name in suggested))} over many draws."
        more: dict[str, Any] = {"type": "primary", "width": "stretch", "help": about}
        st.button("Compare these options", on_click=controls.add, args=(work, compared, suggested), **more)
        first = "This run is pinned, and is the base." if is_pinned else "**Pin** this run, as the base."
        st.container(border=True).markdown(
            f"**Or make your own**\n\n1. {first}\n"
            "2. Change anything: the sidebar, a depot, a closure, your own files.\n"
            "3. Come back here. Pin that run too, to keep it as an option."
        )


def _first_look(base: Variant, suggested: dict[str, dict[str, Any]]) -> Answer | None:
    """Return what the ready-made options do on one draw, if there are several and the scenario is small."""
    within = encounters.chosen_within()

    def study() -> Options:
        return Options.of(base, options_of(base, suggested), draws=1, within=within)

    with suppress(InputError):
        answer = study_runs.first_look(remembered("first look", (base.fingerprint, within), study))
        return answer if answer and any(each.kind == "changes" for each in answer.charts) else None
    return None


def _what_differs(compared: Comparison, study: Options, name: str) -> None:
    rows = study.differences.rows
    said = [
        f"**{plain(what)}** {plain(before)} → {plain(after)}"
        for own, what, before, after in rows
        if own == name
    ]
    if len(said) > _MOST_DIFFERENCES:
        said[_MOST_DIFFERENCES:] = [f"{len(said) - _MOST_DIFFERENCES} more, under “How this was worked out”"]
    st.caption(f"Against “{plain(compared.base.name)}”: {' · '.join(said) or 'no input differs'}")


def _affected(answer: Answer, name: str) -> None:
    """Draw the option's sentence, its operators beside its map, and its totals."""
    charts = {each.kind: each for each in answer.charts if each.option == name}
    base, *options = (dict(zip(answer.table.columns, row)) for row in answer.table.rows)
    row = next(row for row in options if row["option"] == name)
    if "before-after" not in charts:
        headline(str(row.get("reason") or base["reason"]))
        return
    headline(charts["before-after"].finding)
    study_runs.conditions(answer)
    left, right = st.columns(2, gap="large")
    drawn = charts.get("map")
    # A map on which nothing changes gives its place to the totals.
    changed = drawn is not None and bool(drawn.series[0].x)
    with left:
        titled(charts["before-after"], "whatif_operators")
    with right:
        if drawn and changed:
            titled(drawn, "whatif_map", 400)
        else:
            finding("The totals" + (". Overflights do not change" if drawn else ""))
    # The totals fill whichever column is short, or else stand under both.
    gap = right if not changed else left if len(charts["before-after"].series[0].x) <= 2 else None
    with gap or st.container(), st.grid(2 if gap else 3, min_column_width=120, gap="xsmall"):
        # These two would pass a newcomer's own queue for an effect on the others.
        mixed = (TIME_LOST, WORST) if OTHERS[TIME_LOST] in row else ()
        for key, meaning in _TOTALS.items():
            if key not in mixed:
                _total(key, meaning, row)


def _total(key: str, meaning: str, row: dict[str, Any]) -> None:
    """Draw one figure of all operators together. Its change is red or green only if it is clear."""
    if row.get(key) is None:
        return
    figure = FIGURES[key]
    change = Estimate(row.get(f"{key}_change"), row.get(f"{key}_change_margin"), row["draws"])
    st.metric(
        figure.label,
        abbreviated(figure.text(Estimate(row[key], None, 1))),
        figure.signed(change).replace("−", "-"),  # Streamlit tells a fall by the hyphen.
        "inverse" if change.clear else "off",
        delta_arrow="off",
        help=meaning,
    )


def _all_options(answer: Answer) -> None:
    st.header("All options", anchor=False)
    with st.grid(2, min_column_width=400, gap="large"):
        for number, each in enumerate(each for each in answer.charts if each.kind == "changes"):
            with st.container():
                titled(
                    each,
                    f"whatif_options_{number}",
                    None,
                    lambda point: choose(FOCUS_KEY, point[0], private=True),
                )
    text_table(answer.shown.to_frame().fillna(""))
    st.caption(brackets_sentence(answer.draws))


def _flight_by_flight(before: Run, after: Run) -> None:
    """Compare the two schedules that are on screen or pinned, which are one draw."""
    opened = st.expander("These two schedules, flight by flight", key="flight_by_flight", on_change="rerun")
    if not opened.open:
        return
    flights, within = compare.flight_changes(before, after), encounters.chosen_within()
    with opened:
        st.markdown(plain(change := headlines.change(before, after, flights)))
        with st.container(horizontal=True, vertical_alignment="center"):
            excel = partial(exports.comparison_excel, before, after, within)
            download("Comparison (Excel)", excel, "comparison.xlsx")
            st.caption(f"Before: {before.result.quality}. After: {after.result.quality}.")
        text_table(compare.metric_changes(before, after, within), compare.CHANGES)
        if len(moved := flights[(flights["Change (min)"] != 0) | flights["Rerouted"]]):
            with st.grid(2, min_column_width=320):
                chart(
                    delays.winners_and_losers(moved),
                    "winners_and_losers",
                    claim="The change in each flight's delay",
                    conditions=f"One draw. {change}",
                )
                table(moved, height=320)
