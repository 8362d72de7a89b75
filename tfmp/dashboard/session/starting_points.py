"""The scenarios that a visitor can start from, and what to call a draft."""

from typing import Any

from tfmp.model import Settings
from tfmp.model.rules import RULES
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import PRESETS
from tfmp.scenarios.stories import STORIES, Story

_BLURBS = {
    "low": "Parcel drones over Toulouse: 25 an hour from each of four warehouses, for an hour.",
    "high": "Parcel drones over Toulouse: 50 an hour from each warehouse, for half an hour.",
}
STARTS = {
    name: Story(f"{name.capitalize()} demand", _BLURBS[name], Draft(recipe=recipe), Settings())
    for name, recipe in PRESETS.items()
} | STORIES


def start_of(draft: Draft) -> Story | None:
    """The preset or story that a draft is, or that it only adds edits to."""
    for start in STARTS.values():
        own = start.draft
        if draft.recipe == own.recipe and draft.changes[: len(own.changes)] == own.changes:
            return start
    return None


def title(draft: Draft, source: Draft) -> str:
    """A draft's name in a list."""
    start = start_of(source)
    name = start.title if start else source.loaded.name if source.loaded else "Generated traffic"
    return name if draft == (start.draft if start else source) else f"{name}, edited"


def needs(start: Story | None) -> dict[str, Any]:
    """The settings without which a story has no point. All others stay as the visitor has them."""
    return start.settings.model_dump(exclude_defaults=True) if start else {}


def needs_in_words(start: Story) -> str:
    """What choosing a story changes in the sidebar."""
    settings = start.settings
    changes = ["Turns rerouting on."] * settings.reroute
    return " ".join(changes + ["Sets the rule."] * (settings.method != "auto"))


def settings_for(settings: Settings, old: Draft, new: Draft) -> Settings:
    """The settings on going from one source to another: what a story set ends with that story."""
    usual = Settings()
    ended = {n: getattr(usual, n) for n, v in needs(start_of(old)).items() if getattr(settings, n) == v}
    changes = ended | needs(start_of(new))
    if not RULES[changes.get("method", settings.method)].uses_booking_window:
        changes["booking_window"] = None
    return settings.replace(**changes)
