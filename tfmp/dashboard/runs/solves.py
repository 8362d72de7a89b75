"""A page's solved scenario: the best answer so far, beside its baseline, redrawn as it improves."""

import time
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd
import streamlit as st
from streamlit import runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tfmp.analysis.explain import Explainer
from tfmp.analysis.tables import flight_table
from tfmp.dashboard.runs import status as status_line
from tfmp.dashboard.session.choices import choose, chosen
from tfmp.dashboard.session.state import Session, session
from tfmp.dashboard.widgets import plain, rerun_when
from tfmp.execution.cache import task_key
from tfmp.execution.displayed import Chosen, comparison, displayed, link_code
from tfmp.execution.service import Solve, service
from tfmp.execution.task import Task
from tfmp.model import Result, Scenario, Settings

# A page waits this long for any schedule, and this long for a search to better the first that it has.
_FIRST_SECONDS, _SETTLE_SECONDS = 2.0, 0.25
# A page that has not asked for news for this long counts as closed: when others wait, and when nobody does.
_AWAY_SECONDS, _GONE_SECONDS = 20, 90
# Pages take the cores from searches, so a better schedule is drawn less often the more visitors wait.
_REDRAW_SECONDS_EACH = 1.5
# Up to this size, what is derived from a result is kept for whoever next comes to it.
_MOST_FLIGHTS_SHARED = 2000


@dataclass(frozen=True)
class Solved:
    """A result with what pages derive from it. Visitors may share one, so nothing in it is changed."""

    scenario: Scenario
    result: Result
    # Optimised, with no fairness and no rerouting. None if the result is that, or until it is known.
    baseline: Result | None = None
    final: bool = True
    # The same fairness with no rerouting, when both are on.
    unrouted: Result | None = None
    # The same live run with no freeze, when it has one.
    unfrozen: Result | None = None
    # The same settings on the page's reference scenario.
    reference: Result | None = None

    @cached_property
    def flights(self) -> pd.DataFrame:
        """The table with a row to each flight."""
        return flight_table(self.scenario, self.result, self.baseline, self.unrouted)

    @cached_property
    def explainer(self) -> Explainer:
        """The explanations of why flights wait."""
        return Explainer(self.scenario, self.result)


@dataclass
class _Tab:
    """What a tab remembers from one run of its page to the next."""

    # Its searches by key, so that one that failed is not started again and again.
    solves: dict[str, Solve] = field(default_factory=dict)
    polled: float = 0
    # The last answer and the last link's code, each with what it was computed from.
    last: tuple[object, Solved] | None = None
    code: tuple[object, str | None] = (None, "")


def solved(
    status: DeltaGenerator,
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    reference: Scenario | None = None,
) -> Solved:
    """Draw the status line and return the answer. If there is no schedule yet, the page ends here.

    A page that gives no `scenario` shows the visitor's, with the buttons that act on it.
    """
    work, editable = session(), scenario is None
    tab: _Tab = st.session_state.setdefault("solving", _Tab())
    scenario = scenario or work.scenario
    tasks = comparison(scenario, settings or work.settings, reference)
    settings, choice = tasks["main"].settings, work.chosen_for(tasks["main"])
    searches = {**tasks, "main": choice.search if choice else tasks["main"]}
    solves = _follow(work, tab, {role: task for role, task in searches.items() if task})
    main = solves.get("main")
    if main and not (choice and choice.improvable):
        _await(main)

    # This is read before the answers, so that one that comes in between is not missed.
    running = [solve for solve in solves.values() if solve.running]
    searching, best = main in running, main and main.best
    shown, choices = _displayed(work, tasks, solves, final=not running)
    result = shown.get("main")
    if editable and result and main and not searching and (main.failure or (choice and choice.improvable)):
        # The cache holds neither a longer search nor a failed one under these settings.
        failed = f"{main.failure} This is the best schedule found until then."
        work.keep(result, failed if main.failure else "Found by a longer search.", settings)
        choice = choices["main"] = work.chosen[scenario.fingerprint, settings]
    in_link = not editable or _update_link(tab, scenario, shown, solves, choices, final=not running)

    with status:
        comparing = any(solves.get(role) in running for role in ("baseline", "unrouted", "unfrozen"))
        status_line.badge(result, searching, comparing)
        if editable and result:
            status_line.buttons(work, settings, result, searching, bool(choice))
        notes = [choice.note] if choice and choice.note else []
        if not in_link:
            notes.append("A link gives the usual search's figures.")
        if notes and not searching:
            st.caption(plain(" ".join(notes)))
        if running:
            _redraw_on_news(tab, running, main, best, result is not None)
    if result is None or result.metrics is None:
        if result and result.diagnosis:
            status_line.no_schedule(work, result.diagnosis, editable)
        elif main and main.failure:
            st.error(plain(main.failure))
            st.button("Try again", on_click=tab.solves.clear)
        st.stop()
    beside = {role: found for role, found in shown.items() if role != "main"}
    run = Solved(scenario, result, final=not running, **beside)
    key = scenario.fingerprint, result, run.final, tuple(beside.items())
    if not tab.last or tab.last[0] != key:
        small = run.final and len(scenario.flights) <= _MOST_FLIGHTS_SHARED
        tab.last = key, _shared(hash(key), run) if small else run
    return tab.last[1]


@st.cache_resource(max_entries=32, show_spinner=False)
def _shared(key: int, _run: Solved) -> Solved:
    return _run


def forget_shared() -> None:
    """Drop the answers that visitors share, since they may hold what one of them wants deleted."""
    _shared.clear()


def _follow(work: Session, tab: _Tab, tasks: dict[str, Task]) -> dict[str, Solve]:
    context, tab.polled = get_script_run_ctx(), time.monotonic()
    connection = context.session_id if context else ""

    def watching() -> bool:
        if runtime.exists() and not runtime.get_instance().is_active_session(connection):
            return False
        return time.monotonic() - tab.polled < (_AWAY_SECONDS if service().waiting > 1 else _GONE_SECONDS)

    keys = {role: task_key(task) for role, task in tasks.items()}
    ended = {key: solve for key, solve in tab.solves.items() if solve.complete or solve.failure}
    pending = [role for role in tasks if keys[role] not in ended]
    followed = service().follow(work.visitor, [tasks[role] for role in pending], watching, work.store.owner)
    fresh = dict(zip(pending, followed))
    solves = {role: fresh.get(role) or ended[keys[role]] for role in tasks}
    tab.solves = {keys[role]: solve for role, solve in solves.items()}
    return solves


def _await(main: Solve) -> None:
    while main.running and not main.trusted:
        if time.monotonic() - main.began > (_SETTLE_SECONDS if main.best else _FIRST_SECONDS):
            return
        time.sleep(0.02)


def _displayed(
    work: Session, tasks: dict[str, Task], solves: dict[str, Solve], final: bool
) -> tuple[dict[str, Result], dict[str, Chosen]]:
    """Return the result of each role, and the schedules that the visitor chose."""
    scenario, reference = (
        tasks["main"].scenario,
        tasks["reference"].scenario if "reference" in tasks else None,
    )
    roles = [role for role in tasks if role != "reference"]
    # A run is compared only with answers that are finished, or as good as finished.
    searched = {role: s.best for role, s in solves.items() if s.best and (role == "main" or s.trusted)}
    choices = {role: choice for role in roles if (choice := work.chosen_for(tasks[role]))}
    work.pool.add(scenario, *(searched[role] for role in roles if role in searched and solves[role].complete))
    shown = displayed(scenario, searched, choices, work.known_schedules(scenario), reference)
    if final:
        work.pool.add(scenario, *(shown[role] for role in roles if role in shown))
    return shown, choices


def _update_link(
    tab: _Tab,
    scenario: Scenario,
    shown: dict[str, Result],
    solves: dict[str, Solve],
    choices: dict[str, Chosen],
    final: bool,
) -> bool:
    """Put in the link whatever a fresh solve would not give, and return whether that fits."""
    shown = {role: result for role, result in shown.items() if role != "reference"}
    results = [result for role, result in shown.items() if final or role in choices]
    usual = [
        s.best for role in shown if (s := solves.get(role)) and s.complete and s.best and not s.task.start
    ]
    if tab.code[0] != (results, usual):
        tab.code = (results, usual), link_code(scenario, results, usual)
    if (code := tab.code[1] or "") != chosen("schedules", ""):
        choose("schedules", code, "")
        st.rerun()
    return tab.code[1] is not None


def _redraw_on_news(tab: _Tab, running: list[Solve], main: Solve | None, best: object, drawn: bool) -> None:
    others = max(0, service().waiting - 1)
    due = time.monotonic() + _REDRAW_SECONDS_EACH * others * drawn

    def news() -> bool:
        tab.polled = time.monotonic()
        ended = [not solve.running for solve in running]
        return all(ended) or (tab.polled >= due and (any(ended) or bool(main and main.best is not best)))

    rerun_when(news)
