"""A page's solved scenario: the best answer so far, beside its baseline, redrawn as it improves."""

import time
from collections.abc import Iterable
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
from tfmp.dashboard.session.state import Kept, Session, session
from tfmp.dashboard.widgets import plain, rerun_when
from tfmp.execution.cache import task_key
from tfmp.execution.displayed import Standings, compared, link_code
from tfmp.execution.service import Solve, better, service
from tfmp.execution.solution_pool import best_for
from tfmp.execution.task import Task
from tfmp.model import Result, Scenario, Settings

# A page waits this long for any schedule, and this long for a search to better the first that it has.
_FIRST_SECONDS, _SETTLE_SECONDS = 2.0, 0.25
# A page that has not asked for news this long is not watched: when others wait, and when nobody does.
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
    # The same settings on the page's reference scenario.
    reference: Result | None = None

    @cached_property
    def flights(self) -> pd.DataFrame:
        """The flight table."""
        return flight_table(self.scenario, self.result, self.baseline, self.unrouted)

    @cached_property
    def explainer(self) -> Explainer:
        """Why flights wait."""
        return Explainer(self.scenario, self.result)


@dataclass
class _Tab:
    """What is remembered between a tab's runs."""

    standings: Standings
    # So that one that failed is not started again and again.
    solves: dict[str, Solve] = field(default_factory=dict)
    polled: float = 0
    last: tuple[object, Solved] | None = None
    code: tuple[object, str | None] = (None, "")


def solved(
    status: DeltaGenerator,
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    reference: Scenario | None = None,
) -> Solved:
    """Draw the status line and return the answer. If there is no schedule yet, the page ends here."""
    work, tab, own = session(), _tab(), scenario is None
    scenario, roles = scenario or work.scenario, compared(settings or work.settings)
    settings = roles["main"]
    tasks = {role: Task(scenario, wanted) for role, wanted in roles.items()}
    place, deeper = (scenario.fingerprint, settings), st.session_state.get("deeper")
    if deeper := deeper and deeper[0] == place and deeper[1]:
        tasks["main"] = deeper
    elif place in work.kept:
        del tasks["main"]
    solves = _follow(work, tab, tasks | ({"reference": Task(reference, settings)} if reference else {}))
    main = solves.get("main")
    if main and place not in work.kept:
        _await(main)

    # Read before the answers, so that one that comes in between is not missed.
    running = [solve for solve in solves.values() if solve.running]
    searching, best = main in running, main and main.best
    if own and main and not searching and (deeper or main.failure):
        _keep_ended(work, main, settings)
    kept = work.kept.get(place)
    shown, sent = _shown(work, tab, scenario, roles, solves, kept, final=not running)
    result = shown.get("main")
    carried = not own or _link(tab, scenario, shown, solves, {*sent, *["main"] * bool(kept)}, not running)

    with status:
        status_line.badge(result, searching, any(solves.get(role) in running for role in list(roles)[1:]))
        if own and result:
            status_line.buttons(work, settings, result, searching, bool(kept))
        note = kept.note if kept else "The schedule that the link brought." * ("main" in sent)
        if not searching and (note := note + " A link gives the usual search's figures." * (not carried)):
            st.caption(plain(note))
        if running:
            _redraw_on_news(tab, running, main, best, result is not None)
    if result is None or result.metrics is None:
        if result and result.diagnosis:
            status_line.no_schedule(work, result.diagnosis, own)
        elif main and main.failure:
            st.error(plain(main.failure))
            st.button("Try again", on_click=tab.solves.clear)
        st.stop()
    beside = {role: found for role, found in shown.items() if role != "main" and found.metrics}
    if reference and (other := solves["reference"]).trusted and other.best and other.best.metrics:
        beside["reference"] = best_for(reference, other.best, [result])
    run = Solved(scenario, result, final=not running, **beside)
    key = scenario.fingerprint, result, run.final, tuple(beside.items())
    if not tab.last or tab.last[0] != key:
        small = run.final and len(scenario.flights) <= _MOST_FLIGHTS_SHARED
        tab.last = key, _shared(hash(key), run) if small else run
    return tab.last[1]


def offer(scenario: Scenario, results: Iterable[Result]) -> None:
    """Make a study's finished schedules candidates for this visitor's other settings."""
    _tab().standings.met.add(scenario, *results)


def met(scenario: Scenario) -> list[Result]:
    """The finished schedules of a scenario that this visitor has seen or pinned."""
    pinned = [run.result for run in session().pinned.values() if run.result.problem_id == scenario.problem_id]
    return [*_tab().standings.met.of(scenario), *pinned]


def _tab() -> _Tab:
    if "solving" not in st.session_state:
        st.session_state["solving"] = _Tab(Standings(chosen("schedules", "")))
    return st.session_state["solving"]


@st.cache_resource(max_entries=32, show_spinner=False)
def _shared(key: int, _run: Solved) -> Solved:
    return _run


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
    fresh = dict(zip(pending, service().follow(work.visitor, [tasks[role] for role in pending], watching)))
    solves = {role: fresh.get(role) or ended[keys[role]] for role in tasks}
    tab.solves = {keys[role]: solve for role, solve in solves.items()}
    return solves


def _await(main: Solve) -> None:
    while main.running and not main.trusted:
        if time.monotonic() - main.began > (_SETTLE_SECONDS if main.best else _FIRST_SECONDS):
            return
        time.sleep(0.02)


def _keep_ended(work: Session, main: Solve, settings: Settings) -> None:
    """A longer search, or one that failed, is not in the cache under these settings."""
    st.session_state.pop("deeper", None)
    if result := _with_kept(work.kept.get((work.scenario.fingerprint, settings)), main, settings):
        failed = f"{main.failure} This is the best schedule found until then."
        work.keep(result, failed if main.failure else "Found by a longer search.", settings)


def _with_kept(kept: Kept | None, main: Solve | None, settings: Settings) -> Result | None:
    best = main.best if main else None
    return (better(kept.result, best.replace(settings=settings)) if best else kept.result) if kept else best


def _shown(
    work: Session,
    tab: _Tab,
    scenario: Scenario,
    roles: dict[str, Settings],
    solves: dict[str, Solve],
    kept: Kept | None,
    final: bool,
) -> tuple[dict[str, Result], list[str]]:
    """The result of each role that has one, and the roles whose schedule a link brought."""
    own, sent, met = {}, [], tab.standings.met
    for role, settings in roles.items():
        solve, brought = solves.get(role), tab.standings.sent(scenario, settings)
        best = solve.best if solve and (role == "main" or solve.trusted) else None
        if role == "main" and kept:
            best = _with_kept(kept, solve, settings)
        elif brought:
            best = brought.bounded_by(best.bound if best else None)
            sent.append(role)
        if best:
            own[role] = best
        if solve and solve.complete and solve.best:
            met.add(scenario, solve.best)
    pinned = [run.result for run in work.pinned.values() if run.result.problem_id == scenario.problem_id]
    shown = tab.standings.settle(scenario, own, {*sent, *["main"] * bool(kept)}, pinned)
    if final:
        met.add(scenario, *shown.values())
    return shown, sent


def _link(
    tab: _Tab,
    scenario: Scenario,
    shown: dict[str, Result],
    solves: dict[str, Solve],
    fixed: set[str],
    final: bool,
) -> bool:
    """Put in the link whatever a newcomer's searches would not give. False if it does not fit."""
    results = [result for role, result in shown.items() if final or role in fixed]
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
