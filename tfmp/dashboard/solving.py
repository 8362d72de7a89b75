"""A page's solved scenario: the best answer so far, with its badge, Stop and Keep searching."""

import time
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.dashboard.state import Session, session
from tfmp.dashboard.widgets import plain, rerun_when
from tfmp.io.cache import task_key
from tfmp.model import Diagnosis, Result, Scenario, Settings
from tfmp.studies.explain import Explainer
from tfmp.studies.tables import flight_table
from tfmp.studies.task import Task
from tfmp.workers.service import Solve, better, service

# A page waits this long for any answer, and this long for a better one than the very first.
_FIRST_SECONDS, _SETTLE_SECONDS = 2.0, 0.12
_LONGER = "Found by a longer search; a link gives the usual search's schedule."


@dataclass(frozen=True)
class Solved:
    """A result with what pages derive from it. `baseline` has no fairness and no rerouting."""

    scenario: Scenario
    result: Result
    baseline: Result | None = None
    final: bool = True

    @cached_property
    def flights(self) -> pd.DataFrame:
        """The flight table."""
        return flight_table(self.scenario, self.result, self.baseline)

    @cached_property
    def explainer(self) -> Explainer:
        """Why flights wait."""
        return Explainer(self.scenario, self.result)


def solved(
    status: DeltaGenerator, scenario: Scenario | None = None, settings: Settings | None = None
) -> Solved:
    """Draw the status line and return the answer. If there is no schedule yet, the page ends here."""
    work = session()
    own = scenario is None
    scenario, settings = scenario or work.scenario, (settings or work.settings).effective()
    place = scenario.fingerprint, settings
    kept, deeper = work.kept.get(place), st.session_state.get("deeper")
    deeper = deeper[1] if deeper and deeper[0] == place else None
    plain_settings = settings.baseline().replace(reroute=False)
    wanted = {"main": deeper or (None if kept else Task(scenario, settings))}
    wanted["baseline"] = Task(scenario, plain_settings) if plain_settings != settings else None
    solves = _follow(work, {name: task for name, task in wanted.items() if task})

    main, base = solves.get("main"), solves.get("baseline")
    while main and main.running and not kept:
        if time.monotonic() - main.began > (_SETTLE_SECONDS if main.best else _FIRST_SECONDS):
            break
        time.sleep(0.02)
    running = bool(main and main.running)
    seen = [(solve, solve.running, solve.best) for solve in solves.values()]
    result = kept.result if kept else None
    if main and (best := main.best):
        result = better(result, best.replace(settings=settings)) if kept else best
    if own and main and not running and result and (deeper or main.failure):
        note = f"{main.failure} This is the best schedule found until then." if main.failure else _LONGER
        work.keep(result, note, settings)
        st.session_state.pop("deeper", None)
        kept = work.kept.get(place)

    with status:
        _status(work, scenario, settings, result, running, kept.note if kept else "", own)
        if any(was for _, was, _ in seen):
            rerun_when(
                lambda: any(s.running != was or (s is main and s.best is not old) for s, was, old in seen)
            )
    if result is None or result.metrics is None:
        if result and result.diagnosis:
            _no_schedule(work, result.diagnosis, own)
        elif main and main.failure:
            st.error(plain(main.failure))
            st.button("Try again", on_click=lambda: st.session_state.pop("solves"))
        st.stop()
    baseline = base.best if base and base.complete and base.best and base.best.metrics else None
    last = st.session_state.get("solved")
    if not (
        last
        and last.result is result
        and last.scenario is scenario
        and last.baseline is baseline
        and last.final != running
    ):
        st.session_state["solved"] = Solved(scenario, result, baseline, not running)
    return st.session_state["solved"]


def _follow(work: Session, tasks: dict[str, Task]) -> dict[str, Solve]:
    """The session remembers its solves, so that one that failed is not started again and again."""
    known: dict[str, Solve] = st.session_state.get("solves", {})
    keys = {name: task_key(task) for name, task in tasks.items()}
    pending = [name for name in tasks if keys[name] not in known or known[keys[name]].running]
    fresh = dict(zip(pending, service().follow(work.visitor, [tasks[name] for name in pending])))
    solves = {name: fresh.get(name) or known[keys[name]] for name in tasks}
    st.session_state["solves"] = {keys[name]: solve for name, solve in solves.items()}
    return solves


def _status(
    work: Session,
    scenario: Scenario,
    settings: Settings,
    result: Result | None,
    running: bool,
    note: str,
    own: bool,
) -> None:
    def stop() -> None:
        if result and result.metrics:
            work.keep(result, "Stopped early: this is the best schedule found so far.", settings)
        st.session_state.pop("deeper", None)

    def search_on() -> None:
        assert result
        rounds = st.session_state["rounds"] = st.session_state.get("rounds", 0) + 1
        work.keep(result, "", settings)
        longer = settings.replace(effort=8, seed=settings.seed + rounds)
        task = (
            Task(scenario, settings) if settings.horizon else Task(scenario, longer, result.schedule or None)
        )
        st.session_state["deeper"] = (scenario.fingerprint, settings), task

    if result is None:
        st.badge("Solving…" if running else "No answer", color="gray", icon=":material/hourglass_top:")
    elif running:
        known = result.gap is not None and result.gap < 0.9
        st.badge(
            f"Searching: {result.quality if known else 'a valid schedule, bound to follow'}",
            color="orange",
            icon=":material/autorenew:",
        )
    else:
        st.badge(
            result.quality.capitalize(),
            color="green" if result.status == "optimal" else "blue" if result.metrics else "red",
            icon=":material/check_circle:" if result.metrics else None,
        )
    if own and result and running:
        st.button(
            "Stop",
            on_click=stop,
            type="tertiary",
            icon=":material/stop_circle:",
            help="Keep this schedule.",
        )
    elif own and result and result.status in ("feasible", "unknown") and (settings.horizon is None or note):
        st.button(
            "Keep searching",
            on_click=search_on,
            type="tertiary",
            icon=":material/search:",
            help="Look for a better schedule, or a proof.",
        )
    if note and not running:
        st.caption(plain(note))
    if result and (widened := sum(flight.over_max_delay for flight in result.flights)):
        st.badge(f"{widened} flights needed more than the maximum delay", color="orange")


def _no_schedule(work: Session, diagnosis: Diagnosis, own: bool) -> None:
    st.error(plain(diagnosis.message))
    with st.container(horizontal=True):
        if own and diagnosis.max_delay is not None:
            label = f"Allow {diagnosis.max_delay * work.scenario.step_minutes:g} min of delay"
            st.button(
                label,
                type="primary",
                on_click=lambda: work.edit(work.draft.with_limits(max_delay=diagnosis.max_delay)),
            )
        if own and diagnosis.capacity is not None:
            label = f"Raise capacities to {diagnosis.capacity}"
            st.button(label, on_click=lambda: work.edit(work.draft.with_limits(capacity=diagnosis.capacity)))
        if own and work.history:
            st.button("Undo the last edit", on_click=work.undo)
