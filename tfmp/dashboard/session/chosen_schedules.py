"""The schedules that a visitor has chosen, each for one scenario and its settings."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from cachetools import FIFOCache

from tfmp.execution.displayed import link_code, main_settings
from tfmp.io.chosen import Chosen
from tfmp.io.store import Store
from tfmp.model import InputError, Scenario, Settings

_MOST_CHOSEN = 30


class _Entry(NamedTuple):
    chosen: Chosen
    link_code: str | None


class ChosenSchedules:
    """One tab's choices. The address carries them over a reload, and the store those too large for it."""

    def __init__(self, store: Store, tell: Callable[[str], None]) -> None:
        self._entries = FIFOCache[tuple[str, Settings], _Entry](_MOST_CHOSEN)
        self._stored, self._tell = store.stored_dict("kept", Chosen), tell

    def get(self, scenario: Scenario, settings: Settings) -> Chosen | None:
        """Return what was chosen for this question, in this tab or on an earlier visit."""
        entry = self._entry(scenario, settings)
        return entry.chosen if entry else None

    def link_code(self, scenario: Scenario, settings: Settings) -> str | None:
        """Return what a link must hold for this question, or None if a link cannot hold it."""
        entry = self._entry(scenario, settings)
        return entry.link_code if entry else ""

    def put(self, scenario: Scenario, settings: Settings, chosen: Chosen) -> None:
        """Show these results whenever this scenario has these settings."""
        self.drop(scenario, settings := main_settings(settings))
        entry = self._entries[scenario.problem_id, settings] = _Entry(chosen, link_code(scenario, chosen))
        if entry.link_code is None:
            self._stored[f"{scenario.problem_id} {settings.model_dump_json()}"] = chosen
            self._stored.retain(_MOST_CHOSEN)

    def drop(self, scenario: Scenario, settings: Settings) -> None:
        """Go back to what the searches give."""
        self._entries.pop((scenario.problem_id, main_settings(settings)), None)
        for name in self._stored_for(scenario, main_settings(settings)):
            self._stored.pop(name, None)

    def _entry(self, scenario: Scenario, settings: Settings) -> _Entry | None:
        key = scenario.problem_id, main_settings(settings)
        if key not in self._entries:
            for stored in self._stored_for(scenario, key[1]).values():
                with suppress(InputError):
                    chosen = Chosen.checked(scenario, stored.results, stored.how, self._tell)
                    self._entries[key] = _Entry(chosen, link_code(scenario, chosen))
        return self._entries.get(key)

    def _stored_for(self, scenario: Scenario, settings: Settings) -> dict[str, Chosen]:
        """Every version has ended an item's name with its settings. Its results name their scenario."""
        names = [name for name in self._stored.names() if name.endswith(settings.model_dump_json())]
        return {
            name: stored
            for name in names
            if (stored := self._stored.get(name)) and stored.results[0].problem_id == scenario.problem_id
        }
