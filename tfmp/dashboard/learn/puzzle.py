"""A puzzle to try by hand, whose best schedule stays hidden until it is asked for."""

import streamlit as st

from tfmp.analysis.open_program import at_once, solve_each
from tfmp.analysis.sentences.verdict import bill, is_match, verdict
from tfmp.analysis.sentences.wording import number
from tfmp.dashboard.learn.board import board
from tfmp.dashboard.learn.case import Case, case_with_sidebar, in_worker, pick
from tfmp.dashboard.session.choices import chosen, linked
from tfmp.dashboard.widgets import headline, plain
from tfmp.model import Result
from tfmp.model.checks.gate import measured
from tfmp.model.checks.marking import faults

_YOURS, _BEST = "Yours", "The best"
_OWN_TASK = "This puzzle has been changed. Delay the drones until none clash, at the lowest cost."
_HOW = (
    "Drag a drone to delay its take-off, or a bar's right end to hold it in the air. "
    "Or Tab to a bar, and use ← → and ↑ ↓."
)


def puzzles() -> None:
    """Draw the chosen puzzle: its task, its board, and the cost of the visitor's answer."""
    case = case_with_sidebar(pick())
    answer, revealed = case.answer, st.session_state.get(f"reveal {case.key}", False)
    yours = measured(case.scenario, at_once(case.settings), answer)
    solved = _solved(case) if revealed else {}
    # A scenario with no schedule has nothing to show, and its diagnosis stands in for the verdict.
    others = {name: result for name, result in solved.items() if result.metrics}
    headline(_OWN_TASK if case.changed else case.puzzle.lesson if revealed else case.puzzle.task)

    left, right = st.columns([7, 3], gap="medium")
    with left, st.container(gap="xsmall"):
        top = st.container()
        shown = _pick_schedule(case, others) if others else _YOURS
        if shown == _YOURS:
            st.container(key="controls_board").caption(_HOW)
        with top:
            board(case, others[shown].schedule if shown in others else answer, editable=shown == _YOURS)
    with right, st.container(gap="xsmall"):
        _costs(case, yours, shown, others.get(shown))
        _prediction(case, revealed)
        st.toggle(
            "Show the best schedule",
            key=f"reveal {case.key}",
            help="Ask the solver. A link opens with this off, so you can hand one in.",
        )
        if best := solved.get(_BEST):
            say = st.success if is_match(yours, best) and best.metrics else st.info
            say(plain(best.diagnosis.message if best.diagnosis else verdict(case.scenario, yours, best)))
        with st.container(horizontal=True, gap="xsmall", key="controls_answer"):
            _typed_waits(case)
            st.button("Start again", on_click=case.clear_answer, help="Put every drone back on time.")


def _solved(case: Case) -> dict[str, Result]:
    """Return the best schedule and those of the puzzle's rivals, all priced by the puzzle's settings."""
    usual = at_once(case.settings)
    rivals = case.puzzle.rivals
    settings = (usual, *(usual.replace(**changes) for changes in rivals.values()))
    best, *found = in_worker(solve_each, case.scenario, settings)
    priced = {name: measured(case.scenario, usual, result.schedule) for name, result in zip(rivals, found)}
    return {_BEST: best} | {name: result for name, result in priced.items() if result}


def _pick_schedule(case: Case, others: dict[str, Result]) -> str:
    key = f"shown {case.key}"
    options = [_YOURS, *others]
    shown = st.segmented_control(
        "Schedule", options, default=_BEST, key=key, required=True, wrap=True, label_visibility="collapsed"
    )
    return shown if shown in options else _YOURS


def _costs(case: Case, yours: Result | None, name: str, other: Result | None) -> None:
    """Draw the visitor's cost, beside that of any other schedule on the board, and explain the latter."""
    with st.grid(2 if other else 1, min_column_width=100, gap="xsmall"):
        st.metric(
            "Your cost",
            number(yours.objective or 0) if yours else "Not valid",
            help="The delay cost, plus λ times the unfairness, under this puzzle's settings.",
        )
        if other:
            st.metric(f"{name} ({other.quality})" if name == _BEST else name, number(other.objective or 0))
    if on_board := other or yours:
        st.container(key="bill").markdown(plain(" ".join(bill(case.scenario, on_board))))
    else:
        first, *more = faults(case.scenario, case.answer, at_once(case.settings))
        st.warning(plain(f"{first} That is the first of {1 + len(more)} faults." if more else first))


def _prediction(case: Case, revealed: bool) -> None:
    """Ask for a prediction, or mark it. It is about the puzzle as it was set, so a changed one has none."""
    puzzle, key = case.puzzle, f"{case.key}.prediction"
    if case.changed:
        return
    if not revealed:
        linked(
            st.radio,
            f"**Predict.** {puzzle.question}",
            key=key,
            default=None,
            options=puzzle.answers,
            horizontal=True,
            help="Choose before you look. The link holds your prediction and your waits.",
        )
    elif guess := chosen(key, "", puzzle.answers):
        mark = "which is right" if guess == puzzle.answer else f"and the answer is “{puzzle.answer}”"
        st.markdown(f"You predicted “{guess}”, {mark}.")


def _typed_waits(case: Case) -> None:
    box = st.popover("Type the waits", key="typed_waits", on_change="rerun")
    if not box.open:  # Its many boxes would slow every move.
        return
    for flight in case.scenario.flights:
        name, row = plain(flight.id), box.container(horizontal=True, gap="xsmall")
        labels = [f"{name} waits (min)", *(f"{name} over {plain(sector)}" for sector, _ in flight.route)]
        for key, label in zip(case.wait_keys(flight), labels):
            with row:
                linked(
                    st.number_input,
                    label,
                    key=key,
                    default=0,
                    min_value=0,
                    max_value=case.scenario.max_delay,
                    width=140,
                    help="Its minutes on the ground."
                    if label == labels[0]
                    else "Its minutes of holding there.",
                )
