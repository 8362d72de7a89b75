"""A visitor's drafts and undo history on disk, so that a reload or a restart finds them again."""

import hashlib
import json
from contextlib import suppress
from typing import Any

from pydantic import Field

from tfmp.dashboard.session import starting_points
from tfmp.io.store import Store
from tfmp.model import InputError, Scenario, Settings
from tfmp.model.base import OpenRecord
from tfmp.scenarios.draft import Draft

MOST_DRAFTS, MOST_LOADED = 60, 10


class UndoStep(OpenRecord):
    """A state that Undo can return to. It has settings only if leaving it changed them."""

    draft: str
    settings: Settings | None = None


class SavedSession(OpenRecord):
    """What a visitor last had open, apart from what the address holds."""

    draft: str
    history: tuple[UndoStep, ...] = ()
    choices: dict[str, str] = Field(default_factory=dict)
    private_choices: dict[str, str] = Field(default_factory=dict)


class _StoredDraft(OpenRecord):
    """A draft. Its loaded scenario, which may be large, is stored once for all the edits made to it."""

    title: str
    source: str
    loaded: str | None
    edits: dict[str, Any]


def draft_key(draft: Draft) -> str:
    """Return a short name that only equal drafts share."""
    content = json.dumps([draft.loaded and draft.loaded.fingerprint, _edits(draft)])
    return hashlib.sha256(content.encode()).hexdigest()[:12]


def _edits(draft: Draft) -> dict[str, Any]:
    return draft.model_dump(mode="json", exclude={"loaded"})


class Drafts:
    """The drafts that a visitor has worked on lately, each with the source that Reset returns to."""

    def __init__(self, store: Store) -> None:
        self._lock = store.lock
        self._stored, self._loaded = (
            store.stored_dict("drafts", _StoredDraft),
            store.stored_dict("scenarios", Scenario),
        )

    def __contains__(self, key: str) -> bool:
        return key in self._stored

    def put(self, draft: Draft, source: Draft) -> str:
        """Store a draft as the latest, and return its key."""
        with self._lock:
            for each in [draft] if draft is source else [source, draft]:
                loaded, key = each.loaded.fingerprint if each.loaded else None, draft_key(each)
                if each.loaded and loaded and loaded not in self._loaded.names():
                    self._loaded[loaded] = each.loaded
                self._stored.pop(key, None)
                self._stored[key] = _StoredDraft(
                    title=starting_points.title(each, source),
                    source=draft_key(source),
                    loaded=loaded,
                    edits=_edits(each),
                )
            self._tidy()
        return key

    def get(self, key: str) -> tuple[Draft, Draft] | None:
        """Return a draft and its source, unless it has been dropped or damaged."""
        draft = self._read(key)
        return (draft, self._read(self._stored[key].source) or draft) if draft else None

    def latest(self) -> dict[str, str]:
        """Return the title of the last draft made from each source, by key, the newest first."""
        by_source: dict[str, tuple[str, str]] = {}
        with self._lock:
            for key, stored in reversed(list(self._stored.items())):
                by_source.setdefault(stored.source, (key, stored.title))
        return dict(by_source.values())

    def _read(self, key: str) -> Draft | None:
        with suppress(KeyError, InputError):
            stored = self._stored[key]
            return Draft(loaded=self._loaded[stored.loaded] if stored.loaded else None, **stored.edits)
        return None

    def _tidy(self) -> None:
        self._stored.retain(MOST_DRAFTS)
        newest = list(dict.fromkeys(f.loaded for f in reversed(list(self._stored.values())) if f.loaded))
        for key, stored in list(self._stored.items()):
            if stored.loaded in newest[MOST_LOADED:]:
                del self._stored[key]
        for name in set(self._loaded.names()) - set(newest[:MOST_LOADED]):
            del self._loaded[name]
