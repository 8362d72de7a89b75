"""A visitor's talk, kept in their store."""

import secrets
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from tfmp.io.slide import MOST_SLIDES, Slide
from tfmp.io.store import Store
from tfmp.model import InputError

# So many removed slides stay in the store, for Undo.
_MOST_REMOVED = 20


class Talk:
    """Slides in order. Each has an id of its own, which always stands for the same picture."""

    def __init__(self, store: Store) -> None:
        self._lock = store.lock
        self._stored, self._order = store.stored_dict("slides", Slide), store.stored_dict("talk", list[str])
        self._colours = store.stored_dict("talk_colours", dict[str, str])

    @property
    def colours(self) -> dict[str, str]:
        """The operators' colours on the slides, which the live pages keep after a reload."""
        return dict(self._colours.get("operators", {}))

    @colours.setter
    def colours(self, colours: Mapping[str, str]) -> None:
        self._colours["operators"] = dict(colours)

    @property
    def slides(self) -> dict[str, Slide]:
        """The slides by id, in the talk's order."""
        with self._lock:
            return {key: self._stored[key] for key in self._order.get("order", []) if key in self._stored}

    def add(self, slide: Slide) -> int:
        """Put a slide at the end, and return its number."""
        with self._lock:
            order = [*self.slides, secrets.token_hex(6)]
            if len(order) > MOST_SLIDES:
                raise InputError(f"The talk has {MOST_SLIDES} slides, which is the most. Remove one first.")
            self._stored[order[-1]] = slide
            self._set_order(order)
        return len(order)

    def replace(self, slides: Iterable[Slide]) -> None:
        """Make these the talk."""
        with self._lock:
            self._set_order([])
            for slide in slides:
                self.add(slide)

    def edit(self, changes: Mapping[str, Mapping[str, Any]], removed: Collection[str] = ()) -> None:
        """Put slides in the order of `changes`, with its new words. Those that another tab added go last."""
        with self._lock:
            known = {key: words for key, words in changes.items() if key in self._stored}
            for key, words in known.items():
                if any(getattr(self._stored[key], name) != value for name, value in words.items()):
                    self._stored[key] = self._stored[key].replace(**words)
            others = [key for key in self.slides if key not in known and key not in removed]
            self._set_order([*known, *others][:MOST_SLIDES])

    def _set_order(self, order: list[str]) -> None:
        self._order["order"] = order
        for key in [key for key in self._stored.names() if key not in order][:-_MOST_REMOVED]:
            del self._stored[key]
