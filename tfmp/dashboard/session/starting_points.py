"""The scenarios that a visitor can start from, and what to call a draft."""

from typing import Any

from tfmp.model import Settings
from tfmp.model.rules import RULES
from tfmp.scenarios.cities import TOULOUSE
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import PRESETS
from tfmp.scenarios.stories import STORIES, Story

_BLURBS = {
    "low": "Invented deliveries in Toulouse: 25 an hour from each of four depots, for an hour.",
    "high": "Invented deliveries in Toulouse: 50 an hour from each depot, for half an hour.",
}
STARTS = {
    name: Story(f"{name.capitalize()} demand", _BLURBS[name], Draft(recipe=recipe), Settings())
    for name, recipe in PRESETS.items()
} | STORIES


def start_of(draft: Draft) -> Story | None:
    """Return the preset or story that a draft is, or that it only adds edits to."""
    for start in STARTS.values():
        if draft.recipe == start.draft.recipe and set(draft.changes).issuperset(start.draft.changes):
            return start
    return None


def story_of(draft: Draft) -> Story | None:
    """Return the preset or story that a draft is, or a story whose depots are in another city."""
    if (start := start_of(draft)) or draft.recipe is None:
        return start
    names = draft.recipe.depots.keys()
    if names == PRESETS["low"].depots.keys():
        return None
    return next(
        (s for s in STORIES.values() if s.draft.recipe and s.draft.recipe.depots.keys() == names), None
    )


def title(draft: Draft, source: Draft) -> str:
    """Return a draft's name in a list."""
    start = start_of(source)
    if start:
        name = start.title
    elif source.recipe and (story := story_of(source)):
        name = f"{story.title}, in {source.recipe.city.name}"
    elif source.recipe:
        name = "Generated traffic" if source.recipe.city == TOULOUSE else source.recipe.city.name
    else:
        name = source.loaded.name if source.loaded else ""
    origin = start.draft if start else source
    if draft.separation and not origin.separation:
        name, draft = f"{name}, on paths", draft.with_separation(None)
    return name if draft == origin else f"{name}, edited"


def needs(start: Story | None) -> dict[str, Any]:
    """Return the settings without which a story has no point. All others stay as the visitor has them."""
    return start.settings.model_dump(exclude_defaults=True) if start else {}


def needs_in_words(start: Story) -> str:
    """Return what choosing a story changes in the sidebar."""
    changes = []
    if start.settings.reroute:
        changes.append("Turns rerouting on.")
    if "method" in needs(start):
        changes.append("Sets the rule.")
    return " ".join(changes)


def settings_for(settings: Settings, old: Draft, new: Draft) -> Settings:
    """Return the settings on going from one source to another. What a story set ends with that story."""
    if start_of(new) is None and story_of(new) is story_of(old):
        return settings
    usual = Settings()
    ended = {n: getattr(usual, n) for n, v in needs(story_of(old)).items() if getattr(settings, n) == v}
    changes = ended | needs(story_of(new))
    if not RULES[changes.get("method", settings.method)].uses_booking_window:
        changes["booking_window"] = None
    return settings.replace(**changes)
