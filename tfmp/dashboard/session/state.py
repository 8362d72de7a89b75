"""What one visitor is working on. Nothing here is shared, except scenarios made from a recipe alone."""

import re
import secrets
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from tfmp.analysis.sentences.wording import listed
from tfmp.dashboard.session import link, starting_points
from tfmp.dashboard.session.chosen_schedules import ChosenSchedules
from tfmp.dashboard.session.saved_session import Drafts, SavedSession, UndoStep, draft_key
from tfmp.dashboard.session.talk import Talk
from tfmp.execution.displayed import chosen_by_link
from tfmp.execution.service import service
from tfmp.io.answer import Answer
from tfmp.io.store import Store, StoredDict, open_store, sweep
from tfmp.model import InputError, LeftOut, Result, Scenario, Settings, limits
from tfmp.model.figures import units
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.lost_edits import lost_edits

T = TypeVar("T")

COOKIE = "tfmp_visitor"
MOST_UNDO, MOST_PINNED = 20, 20
# The name under which a link holds chosen schedules, among the pages' controls.
_SCHEDULES = "schedules"


@dataclass
class Session:
    """One browser tab: the scenario with its history, the settings, and the visitor's stored work."""

    # The browser keeps this, and it opens the store. It is never in a link.
    secret: str = field(repr=False)
    store: Store
    draft: Draft
    scenario: Scenario
    left_out: list[LeftOut]
    settings: Settings
    # What Reset returns to: the draft as last loaded, or chosen as a preset or a story.
    source: Draft
    key: str
    history: list[UndoStep] = field(default_factory=list)
    # The finished results that a page last showed for the visitor's scenario, with the main one first.
    last_shown: tuple[Result, ...] = ()
    notices: list[str] = field(default_factory=list)
    # The pages' own controls, as text: those that a link carries, and the others.
    choices: dict[str, str] = field(default_factory=dict)
    private_choices: dict[str, str] = field(default_factory=dict)
    # The link's mark of a scenario that this visitor does not have. No page shows until that is settled.
    missing: str | None = None
    # Counts edits, so that widgets keyed on it start afresh.
    revision: int = 0
    visitor: str = field(default_factory=lambda: secrets.token_hex(8))
    # The keys of widgets whose new value may not have reached the browser yet.
    unsent: set[str] = field(default_factory=set)
    saved: SavedSession | None = None
    # The notice of the edits that the last change could not keep. The next change makes it untrue.
    _loss: str = ""
    _unedited: tuple[str, Scenario | None] = "", None

    def __post_init__(self) -> None:
        # What decides the schedule on screen, besides the searches: see `execution.displayed`.
        self.chosen = ChosenSchedules(self.store, self.notices.append)

    def stored_dict(self, name: str, kind: type[T]) -> StoredDict[T]:
        """Return a dict of this visitor's that outlives a reload and a restart."""
        return self.store.stored_dict(name, kind)

    @property
    def answers(self) -> StoredDict[Answer]:
        """The last finished study of each kind."""
        return self.stored_dict("answers", Answer)

    @property
    def pinned(self) -> StoredDict[Run]:
        """The runs put aside, oldest first."""
        return self.stored_dict("pinned", Run)

    @property
    def talk(self) -> Talk:
        """The views that were kept as slides."""
        return Talk(self.store)

    @property
    def live(self) -> dict[Any, Any]:
        """Running work, in memory. It is shared by this visitor's tabs, and outlives a reload."""
        return self.store.live

    @property
    def drafts(self) -> Drafts:
        """The drafts that this visitor has worked on."""
        return Drafts(self.store)

    @property
    def title(self) -> str:
        """The scenario's short name."""
        return starting_points.title(self.draft, self.source)

    @property
    def address(self) -> dict[str, str]:
        """The link to this view. The mark of a scenario that it cannot carry tells nothing of its content."""
        code = self.chosen.link_code(self.scenario, self.settings)
        address = link.encode(self.draft, self.settings, self.choices | ({_SCHEDULES: code} if code else {}))
        if self.missing:
            return address | {link.FILE: self.missing}
        mark = f"{self.scenario.fingerprint[:10]}-{self.key}"
        return address | {link.FILE: mark} if link.FILE in address else address

    @property
    def unedited(self) -> Scenario | None:
        """The scenario without the closures and flights that were edited in, if there are any."""
        if self._unedited[0] != self.key:
            plain = self.draft.reference(self.left_out)
            self._unedited = self.key, _build(plain)[0] if plain else None
        return self._unedited[1]

    def edit(
        self, draft: Draft, source: bool = False, settings: Settings | None = None, taking_back: bool = False
    ) -> None:
        """Work on another draft, or with `source` on a new one. If it cannot be built, nothing changes.

        The visitor is told of any edit that it lacks, unless they are `taking_back` that edit.
        """
        before = self.draft, self.scenario
        self._go(draft, draft if source else None, settings)
        is_story = any(before[0] == start.draft for start in starting_points.STARTS.values())
        if not (taking_back or is_story) and (lost := lost_edits(*before, self.draft, self.scenario)):
            self._loss = f"This change could not keep {listed(lost)}. Undo brings your work back."
            self.notices.append(self._loss)

    def reopen(self, key: str, settings: Settings | None = None) -> None:
        """Go back to a stored draft."""
        if found := self.drafts.get(key):
            self._go(*found, settings)

    def undo(self) -> None:
        """Go back one edit."""
        while self.history:
            step = self.history.pop()
            with suppress(InputError):
                if found := self.drafts.get(step.draft):
                    self._show(*found)
                    self.settings = step.settings or self.settings
                    return

    def use_settings(self, settings: Settings) -> None:
        """Move the sidebar's controls."""
        self.settings = settings

    def take_link_schedules(self) -> None:
        """Choose the schedules that the link holds, once its scenario is here."""
        code = self.choices.pop(_SCHEDULES, "")
        if code and (chosen := chosen_by_link(code, self.scenario, self.settings)):
            self.chosen.put(self.scenario, self.settings, chosen)

    def save(self) -> None:
        """Store what the address does not hold, if it has changed. Moving a slider writes nothing."""
        saved = self._to_save()
        if saved != self.saved:
            self.stored_dict("desk", SavedSession)["last"] = self.saved = saved

    def _to_save(self) -> SavedSession:
        return SavedSession(
            draft=self.key,
            history=tuple(self.history),
            choices=self.choices if link.FILE in self.address else {},
            private_choices=self.private_choices,
        )

    def _go(self, draft: Draft, source: Draft | None, settings: Settings | None = None) -> None:
        before, origin, was, missing = self.draft, self.source, self.settings, self.missing
        if self.key not in self.drafts:
            self.drafts.put(before, origin)
        step = UndoStep(draft=self.key)
        self._show(draft, source or origin)
        wanted = settings or (
            starting_points.settings_for(self.settings, origin, source) if source else self.settings
        )
        if wanted != self.settings:
            step, self.settings = step.replace(settings=was), wanted
        if step.draft != self.key and not missing:
            self.history = [*self.history, step][-MOST_UNDO:]

    def _show(self, draft: Draft, source: Draft) -> None:
        scenario, self.left_out = _build(draft)
        self.settings = same_minutes(self.settings, self.scenario, scenario)
        if source != self.source:  # A name from one scenario must not ride along in a link to another.
            self.choices = link.impersonal(self.choices)
        self.scenario, self.draft, self.source, self.missing = scenario, draft, source, None
        self.key = self.drafts.put(draft, source)
        self.notices[:] = [notice for notice in self.notices if notice != self._loss]
        self.revision += 1


def same_minutes(settings: Settings, old: Scenario, new: Scenario) -> Settings:
    """Return settings whose horizon, booking window, freeze and λ stay the same in minutes."""
    if old.step_seconds == new.step_seconds:
        return settings
    settings = units.with_weight(new, settings, units.weight_in_minutes(old, settings))
    spans = {"horizon": (settings.horizon, 1), "booking_window": (settings.booking_window, 0)}
    spans["freeze"] = settings.freeze, 0
    return settings.replace(
        **{
            name: min(max(least, round(steps * old.step_seconds / new.step_seconds)), limits.LAST_STEP)
            for name, (steps, least) in spans.items()
            if steps is not None
        }
    )


def session() -> Session:
    """Return this visitor's session."""
    if "session" not in st.session_state:
        # Until app.py has run once, Streamlit serves a link to a file in pages/ without it. Go through it.
        st.session_state["asked_for"] = (st.context.url or "").rpartition("/")[2]
        st.switch_page("app.py", query_params=st.query_params.to_dict())
    return st.session_state["session"]


def begin() -> Session:
    """Return this visitor's session, begun from the address bar and the cookie if it is new."""
    if "session" not in st.session_state:
        _sweep_hourly()
        cookie = st.context.cookies.get(COOKIE)
        secret = str(cookie) if _is_secret(cookie) else secrets.token_hex(16)
        st.session_state["session"] = opened(st.query_params.to_dict(), secret)
    elif (work := st.session_state["session"]).store.closed:  # Another tab cleared this visitor's work.
        _begin_again({}, work.secret)
    return st.session_state["session"]


def opened(address: Mapping[str, str], secret: str) -> Session:
    """The address says what is shown; the store adds what this visitor had besides."""
    store = open_store(secret)
    draft, settings, notices = link.decode(address)
    mark = address.get(link.FILE)
    key = draft_key(draft) if mark is None else mark.rpartition("-")[2]
    found = Drafts(store).get(key)
    start = starting_points.start_of(draft)
    draft, source = found or (draft, start.draft if start else Draft(recipe=draft.recipe))
    try:
        built = _build(draft)
    except InputError as error:
        notices.append(f"The link's scenario could not be built, so this is the default one. {error}")
        built = _build(draft := (source := link.START))
    work = Session(
        secret, store, draft, *built, settings, source, key if found else draft_key(draft), notices=notices
    )
    work.choices, work.missing = link.choices(address), None if found or mark is None else mark[:40] or "1"
    if saved := work.stored_dict("desk", SavedSession).get("last"):
        work.private_choices, work.history = dict(saved.private_choices), list(saved.history)
        if saved.draft == work.key:
            work.choices = saved.choices | work.choices
        elif saved.draft in work.drafts:
            work.history = [*work.history, UndoStep(draft=saved.draft)][-MOST_UNDO:]
    if not work.missing:
        work.take_link_schedules()
    work.saved = work._to_save()
    return work


def recognise(secret: object) -> None:
    """Open this tab again as the visitor whom the browser names.

    The server goes by the cookie, but a proxy may drop that, and two first tabs each get a new one.
    """
    if _is_secret(secret) and secret != session().secret:
        _begin_again(st.query_params.to_dict(), str(secret))


def forget(work: Session) -> None:
    """Delete all of a visitor's work, cached results included, and begin again on the default scenario."""
    for running in list(work.live.values()):
        if hasattr(running, "stop"):
            running.stop()
    work.store.close()
    service().forget(work.store.owner)
    _generated.clear()
    _begin_again({}, work.secret)
    st.session_state["cleared"] = secrets.token_hex(4)  # The toolbar tells this visitor's other tabs.


def _begin_again(address: Mapping[str, str], secret: str) -> None:
    st.session_state.clear()
    st.session_state["session"] = opened(address, secret)


def _is_secret(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch("[0-9a-f]{32}", value) is not None


@st.cache_resource(ttl=3600, show_spinner=False)
def _sweep_hourly() -> None:
    threading.Thread(target=sweep, daemon=True).start()


def _build(draft: Draft) -> tuple[Scenario, list[LeftOut]]:
    return draft.build() if draft.is_private else _generated(draft.model_dump_json(), draft)


@st.cache_resource(max_entries=16, show_spinner=False)
def _generated(key: str, _draft: Draft) -> tuple[Scenario, list[LeftOut]]:
    """Built once, however many visitors ask at the same moment."""
    return _draft.build()
