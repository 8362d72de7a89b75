"""Runs put aside by name, and the choice of two of them."""

from collections.abc import Mapping
from itertools import count

import streamlit as st

from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import choose, linked
from tfmp.dashboard.session.state import MOST_PINNED, Session
from tfmp.dashboard.widgets import plain
from tfmp.model.run import Run, unused_name

_SIDES = {"compare_before": "Before", "compare_after": "After"}


def pin_form(work: Session, now: Solved) -> None:
    """Name the run on screen and keep it. The row never changes, so nothing moves under the pointer."""
    taken = work.pinned.names()
    usual = next(name for k in count(1) if (name := f"Run {k}") not in taken)

    def pin() -> None:
        name = unused_name(st.session_state["run_name"].strip() or usual, work.pinned.names())
        if len(taken) >= MOST_PINNED:
            work.notices.append(f"{MOST_PINNED} runs are pinned, which is the most. Unpin one first.")
            return
        work.pinned[name] = Run(name=name, scenario=now.scenario, result=now.result)
        st.session_state["run_name"] = ""
        for key in _SIDES:
            choose(key, None, private=True)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="controls_pin"):
        st.text_input(
            "Name for this run",
            key="run_name",
            placeholder=usual,
            max_chars=60,
            help="A name that is taken gets a number, so that both runs stay.",
        )
        st.button("Pin", type="primary", icon=":material/push_pin:", on_click=pin)
        with st.popover("Manage", disabled=not taken):
            for name in taken:
                with st.container(horizontal=True, vertical_alignment="center", width=320):
                    st.markdown(plain(name), width="stretch")
                    st.button("Unpin", f"unpin {name}", on_click=_unpin, args=(work, name))


def _unpin(work: Session, name: str) -> None:
    work.pinned.pop(name, None)


def alike(one: Run | Solved, other: Run | Solved) -> bool:
    """Return whether two runs fly the same scenario in the same way."""
    same = one.scenario.fingerprint == other.scenario.fingerprint
    return same and one.result.schedule == other.result.schedule


def next_step(work: Session, now: Solved) -> str:
    """Say how to get a second run."""
    pinned = any(alike(run, now) for run in work.pinned.values())
    first = "This run is pinned. Now" if pinned else "Pin this run,"
    return f"{first} change the scenario or a slider, and come back to see the difference."


def runs_to_compare(work: Session, now: Solved) -> dict[str, Run]:
    """Return the runs by label, oldest first."""
    results = {"Baseline": now.baseline, "Now": now.result}
    runs = {
        name: Run.model_construct(name=name, scenario=now.scenario, result=result)
        for name, result in results.items()
        if result
    }
    present = runs.pop("Now")
    return runs | {f"{name} (pinned)": run for name, run in work.pinned.items()} | {"Now": present}


def usual_pair(runs: Mapping[str, Run]) -> tuple[str, str]:
    """Return the labels of the last two runs. The present one counts only if it differs from the last pin."""
    names, now = list(runs), runs["Now"]
    if len(names) > 1 and names[-2] != "Baseline":
        last = runs[names[-2]]
        same = last.scenario.problem_id == now.scenario.problem_id
        if same and last.result.settings == now.result.settings:
            names.pop()
    return names[max(0, len(names) - 2)], names[-1]


def chosen_pair(runs: Mapping[str, Run]) -> tuple[Run, Run]:
    """Draw the two boxes and return their runs. Once either is touched, both hold until the next pin."""

    def hold() -> None:
        for key in _SIDES:
            choose(key, st.session_state[key], private=True)

    with st.container(horizontal=True, gap="xsmall", wrap=False, key="controls_pair"):
        before, after = (
            linked(
                st.selectbox,
                label,
                key=key,
                default=usual,
                private=True,
                options=list(runs),
                on_change=hold,
                help="A pinned run, the one on screen now, or its baseline: the cheapest schedule, "
                "with no fairness and no rerouting.",
            )
            for (key, label), usual in zip(_SIDES.items(), usual_pair(runs))
        )
    return runs[before], runs[after]
