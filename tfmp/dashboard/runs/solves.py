"""A page's solved scenario: the best answer so far, beside its baseline, redrawn as it improves."""

import time
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.analysis.explain import Explainer
from tfmp.analysis.tables import flight_table
from tfmp.dashboard import streamlit_internals
from tfmp.dashboard.page_words import page_words
from tfmp.dashboard.runs import no_schedule
from tfmp.dashboard.runs import status as status_line
from tfmp.dashboard.session.state import Session, session
from tfmp.dashboard.widgets import plain, rerun_when
from tfmp.execution.cache import task_key
from tfmp.execution.displayed import chosen_by_role, comparison, displayed
from tfmp.execution.service import Solve, service
from tfmp.execution.solution_pool import better
from tfmp.execution.task import Task
from tfmp.io.chosen import Chosen
from tfmp.model import Result, Scenario, Settings

# A page waits this long for any schedule, and this long for a search to better the first that it has.
_FIRST_SECONDS, _SETTLE_SECONDS = 2.0, 0.1
# A page that has not asked for news for this long counts as closed: when others wait, and when nobody does.
_AWAY_SECONDS, _GONE_SECONDS = 20, 90
# A shipped schedule is as good as the finished one, so the browser is left in peace to draw it first.
_TRUSTED_SECONDS = 2.0
# Pages take the cores from searches, so a better schedule is drawn less often the more visitors wait.
_REDRAW_SECONDS_EACH = 1.5
# Up to this size, what is derived from a result is kept for whoever next comes to it.
_MOST_FLIGHTS_SHARED = 2000
# A search may miss the schedule that the diagnosis found under a longer maximum delay, and need a longer one.
_MOST_WIDENINGS = 3
# The effort of the search that "Keep searching" starts.
_LONGER_EFFORT = 8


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
    """What a tab remembers of one scenario's searches, from one run of its page to the next."""

    # Its name in the queue of the service.
    visitor: str
    # Its searches by key, so that one that failed is not started again and again.
    solves: dict[str, Solve] = field(default_factory=dict)
    polled: float = 0
    # The last answer, with what it was computed from.
    last: tuple[object, Solved] | None = None
    # If there is no schedule: the scenario's fingerprint, its copy with a longer maximum delay, and the
    # searches of that copy.
    longer: "tuple[str, Scenario, _Tab] | None" = None


@dataclass
class _Progress:
    """The searches behind a page at one moment, and what they give it to show."""

    tab: _Tab
    scenario: Scenario
    settings: Settings
    solves: dict[str, Solve]
    running: list[Solve]
    # The main search's best answer.
    best: Result | None
    shown: dict[str, Result]
    chosen: Chosen | None

    @property
    def result(self) -> Result | None:
        return self.shown.get("main")

    @property
    def searching(self) -> bool:
        return self.solves.get("main") in self.running


def solved(
    status: DeltaGenerator,
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    reference: Scenario | None = None,
    strict: bool = False,
) -> Solved:
    """Draw the status line and return the answer. If there is no schedule to show, the page ends here.

    A page that gives no `scenario` shows the visitor's, with the buttons that act on it. If that has no
    schedule, the answer is for a copy with a longer maximum delay, unless the page is `strict`.
    """
    work, editable = session(), scenario is None
    tab: _Tab = st.session_state.setdefault("solving", _Tab(work.visitor))
    asked = now = _progress(work, tab, scenario or work.scenario, settings or work.settings, reference)
    if editable:
        _end_longer_search(work, asked)
    for _ in range(_MOST_WIDENINGS if editable and not strict else 0):
        if not (now.result and now.result.diagnosis and now.result.diagnosis.max_delay):
            break
        # The reference keeps the shorter limit, so it would not be like for like.
        now = _progress(work, *_longer(now, now.result.diagnosis.max_delay), now.settings, None)
    _drop_longer(now.tab)
    if editable:
        finished = now is asked and not now.running
        roles = sorted(now.shown.keys() - {"reference"}, key=lambda role: (role != "main", role))
        work.last_shown = tuple(now.shown[role] for role in roles) if finished else ()

    with status:
        _status_line(work, asked, now, editable)
    if now.result is None or now.result.metrics is None:
        _without_schedule(work, asked, now, editable, with_map=not strict)
        st.stop()
    if now is not asked and asked.result:
        no_schedule.past_the_limit(work, asked.result, now.scenario, now.result)
    page_words().run = now.scenario, now.result
    beside = {role: found for role, found in now.shown.items() if role != "main"}
    run = Solved(now.scenario, now.result, final=not now.running, **beside)
    key = now.scenario.fingerprint, now.result, run.final, tuple(beside.items())
    if not tab.last or tab.last[0] != key:
        small = run.final and len(now.scenario.flights) <= _MOST_FLIGHTS_SHARED
        tab.last = key, _shared(hash(key), run) if small else run
    return tab.last[1]


def _progress(
    work: Session, tab: _Tab, scenario: Scenario, settings: Settings, reference: Scenario | None
) -> _Progress:
    """Start or rejoin the searches for these settings, wait a moment for them, and see what they have."""
    tasks = comparison(scenario, settings, reference)
    chosen = work.chosen.get(scenario, settings)
    fixed = chosen_by_role(chosen, tasks)
    solves = _follow(work, tab, _searches(tasks, chosen))
    if "main" not in fixed:
        _await(solves["main"])

    # This is read before the answers, so that one that comes in between is not missed.
    running = [solve for solve in solves.values() if solve.running]
    # A run is compared only with answers that are finished, or as good as finished.
    searched = {role: s.best for role, s in solves.items() if (role == "main" or s.trusted) and s.best}
    main, best = tasks["main"].settings, searched.get("main")
    if chosen and chosen.search_round and best:
        fixed["main"] = better(fixed["main"], best.replace(settings=main))
    shown = displayed(scenario, searched, fixed, reference)
    return _Progress(tab, scenario, main, solves, running, best, shown, chosen)


def _searches(tasks: dict[str, Task], chosen: Chosen | None) -> dict[str, Task]:
    """Return the searches to run. A chosen schedule needs none, unless it came in a link with no bound."""
    if chosen is None or chosen.how == "link":
        return tasks
    fixed, (scenario, settings, _) = chosen_by_role(chosen, tasks), tasks["main"]
    searches = {role: task for role, task in tasks.items() if role not in fixed}
    if not chosen.search_round:
        return searches
    longer = settings.replace(effort=_LONGER_EFFORT, seed=settings.seed + chosen.search_round)
    return {"main": Task(scenario, longer, fixed["main"].schedule or None)} | searches


def _end_longer_search(work: Session, now: _Progress) -> None:
    """Once the longer search that the user asked for has ended, what it found is their choice."""
    if now.chosen and now.chosen.search_round and now.result and not now.searching:
        if failure := now.solves["main"].failure:
            work.notices.append(failure)
        work.chosen.put(now.scenario, now.settings, Chosen(results=(now.result,), how="longer-search"))
        st.rerun()  # The address must now hold this schedule.


def _longer(now: _Progress, max_delay: int) -> tuple[_Tab, Scenario]:
    """Return the scenario with a longer maximum delay, and the place where its searches are remembered."""
    tab, fingerprint = now.tab, now.scenario.fingerprint
    if not tab.longer or (tab.longer[0], tab.longer[1].max_delay) != (fingerprint, max_delay):
        _drop_longer(tab)
        tab.longer = fingerprint, now.scenario.replace(max_delay=max_delay), _Tab(f"{tab.visitor}+")
    return tab.longer[2], tab.longer[1]


def _drop_longer(tab: _Tab) -> None:
    """Stop the searches under a longer maximum delay, once no page needs them."""
    if tab.longer:
        _drop_longer(tab.longer[2])
        service().follow(tab.longer[2].visitor, [])
        tab.longer = None


def _status_line(work: Session, asked: _Progress, now: _Progress, editable: bool) -> None:
    comparing = any(now.solves.get(role) in now.running for role in now.solves if role != "reference")
    limit = None if now is asked else now.scenario.max_delay * now.scenario.step_minutes
    status_line.badge(now.result, now.searching, comparing, limit)
    if editable and asked.result:
        status_line.buttons(work, asked.settings, asked.result, asked.searching, asked.chosen)
    main = now.solves.get("main")
    if main and main.failure and now.result and now.result.metrics:
        st.caption(plain(f"{main.failure} This is the best schedule found until then."))
        st.button("Try again", on_click=now.tab.solves.clear, type="tertiary", icon=":material/refresh:")
    for progress in [asked] if now is asked else [asked, now]:
        if progress.running:
            _redraw_on_news(progress)


def _without_schedule(
    work: Session, asked: _Progress, now: _Progress, editable: bool, with_map: bool
) -> None:
    main, diagnosis = now.solves.get("main"), asked.result and asked.result.diagnosis
    if main and main.failure:
        st.error(plain(main.failure))
        st.button("Try again", on_click=now.tab.solves.clear)
    if diagnosis and editable:
        no_schedule.explain(work, diagnosis, with_map)
    elif diagnosis:
        st.warning(plain(diagnosis.message))


@st.cache_resource(max_entries=32, show_spinner=False)
def _shared(key: int, _run: Solved) -> Solved:
    return _run


def forget_shared() -> None:
    """Drop the answers that visitors share, since they may hold what one of them wants deleted."""
    _shared.clear()


def _follow(work: Session, tab: _Tab, tasks: dict[str, Task]) -> dict[str, Solve]:
    is_connected, tab.polled = streamlit_internals.connection_check(), time.monotonic()

    def watching() -> bool:
        if not is_connected():
            return False
        return time.monotonic() - tab.polled < (_AWAY_SECONDS if service().waiting > 1 else _GONE_SECONDS)

    keys = {role: task_key(task) for role, task in tasks.items()}
    ended = {key: solve for key, solve in tab.solves.items() if solve.complete or solve.failure}
    pending = [role for role in tasks if keys[role] not in ended]
    followed = service().follow(tab.visitor, [tasks[role] for role in pending], watching, work.store.owner)
    fresh = dict(zip(pending, followed))
    solves = {role: fresh.get(role) or ended[keys[role]] for role in tasks}
    tab.solves = {keys[role]: solve for role, solve in solves.items()}
    return solves


def _await(main: Solve) -> None:
    while main.running and not main.trusted:
        if time.monotonic() - main.began > (_SETTLE_SECONDS if main.best else _FIRST_SECONDS):
            return
        time.sleep(0.02)


def _redraw_on_news(now: _Progress) -> None:
    tab, running, main, best = now.tab, now.running, now.solves.get("main"), now.best
    others = max(0, service().waiting - 1) if now.result else 0
    due = time.monotonic() + _REDRAW_SECONDS_EACH * others

    def news() -> bool:
        tab.polled = time.monotonic()
        ended = [not solve.running for solve in running]
        return all(ended) or (tab.polled >= due and (any(ended) or bool(main and main.best is not best)))

    rerun_when(news, _TRUSTED_SECONDS if all(solve.trusted for solve in running) else 0)
