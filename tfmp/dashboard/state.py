"""What one visitor is working on. Nothing here is shared, except scenarios made from a recipe alone."""

import secrets
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import streamlit as st

from tfmp.airspace.draft import Draft
from tfmp.airspace.planner import LeftOut
from tfmp.dashboard import link
from tfmp.io.store import Shelf, Store
from tfmp.model import InputError, Result, Scenario, Settings
from tfmp.studies.answer import Answer
from tfmp.studies.compare import Run

T = TypeVar("T")

MOST_UNDO, MOST_PINNED, _MOST_KEPT = 20, 20, 30


class Kept(NamedTuple):
    """A result that stands in for the usual solve of its settings, and why."""

    result: Result
    note: str


@dataclass
class Session:
    """The scenario with its history, the settings, and the runs put aside."""

    draft: Draft
    scenario: Scenario
    left_out: list[LeftOut]
    settings: Settings
    # What Reset returns to: the draft as last loaded, or chosen as a preset or a story.
    source: Draft
    history: list[Draft] = field(default_factory=list)
    pinned: dict[str, Run] = field(default_factory=dict)
    kept: dict[tuple[str, Settings], Kept] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    # The pages' own controls, as text: those that a link carries, and the others.
    choices: dict[str, str] = field(default_factory=dict)
    private_choices: dict[str, str] = field(default_factory=dict)
    store: Store = field(default_factory=lambda: Store(secrets.token_hex(16)))
    # Counts edits, so that widgets keyed on it start afresh.
    revision: int = 0
    settings_changed: bool = True
    visitor: str = field(default_factory=lambda: secrets.token_hex(8))

    def shelf(self, name: str, kind: type[T]) -> Shelf[T]:
        """A dict of this visitor's that outlives a reload and a restart."""
        return self.store.shelf(name, kind)

    @property
    def answers(self) -> Shelf[Answer]:
        """The last finished study of each kind."""
        return self.shelf("answers", Answer)

    def edit(self, draft: Draft, source: bool = False) -> None:
        """Work on another draft. If it cannot be built, this raises and nothing changes."""
        before = self.draft
        self._show(draft)
        self.history = [*self.history, before][-MOST_UNDO:]
        self.source = draft if source else self.source

    def undo(self) -> None:
        """Go back one edit."""
        if self.history:
            self._show(self.history.pop())

    def use_settings(self, settings: Settings) -> None:
        """Move the sidebar's controls."""
        self.settings, self.settings_changed = settings, True

    def keep(self, result: Result, note: str, settings: Settings | None = None) -> None:
        """Show this result whenever the present scenario has these settings."""
        settings = (settings or self.settings).effective()
        self.kept[self.scenario.fingerprint, settings] = Kept(result.replace(settings=settings), note)
        self.kept = dict(list(self.kept.items())[-_MOST_KEPT:])

    def _show(self, draft: Draft) -> None:
        self.scenario, self.left_out = _build(draft)
        self.draft = draft
        self.revision += 1


def session() -> Session:
    """This visitor's session."""
    if "session" not in st.session_state:
        # Until app.py has run once, Streamlit serves a link to a file in pages/ without it. Go through it.
        st.session_state["asked_for"] = (st.context.url or "").rpartition("/")[2]
        st.switch_page("app.py", query_params=st.query_params.to_dict())
    return st.session_state["session"]


def begin() -> Session:
    """This visitor's session, begun from the address bar if it is new."""
    if "session" not in st.session_state:
        draft, settings, notices = link.decode(st.query_params.to_dict())
        try:
            built = _build(draft)
        except InputError as error:
            notices.append(f"The link's scenario could not be built, so this is the default one. {error}")
            built = _build(draft := link.START)
        st.session_state["session"] = Session(
            draft,
            *built,
            settings,
            Draft(recipe=draft.recipe),
            notices=notices,
            choices=link.choices(st.query_params.to_dict()),
        )
    return st.session_state["session"]


def _build(draft: Draft) -> tuple[Scenario, list[LeftOut]]:
    return draft.build() if draft.loaded or draft.zones else _generated(draft.model_dump_json(), draft)


@st.cache_resource(max_entries=16, show_spinner=False)
def _generated(key: str, _draft: Draft) -> tuple[Scenario, list[LeftOut]]:
    """Built once, however many visitors ask at the same moment."""
    return _draft.build()
